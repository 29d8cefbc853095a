"""Where samples come from and where they are kept."""
