"""The command line and the window. The commands are the public interface; no Python name here is."""

__all__: list[str] = []
