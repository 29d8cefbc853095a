"""Saving results without putting anything irreplaceable at risk."""

from collections.abc import Iterable
from pathlib import Path

from ...core.errors import SoundvaneError
from ...core.storage.atomic import write_text

_AUDIO_MARKS = (b"RIFF", b"RIFX", b"RF64", b"BW64", b"riff", b"FORM", b"caff", b"fLaC")


def require_replaceable(path: Path, is_calibration: bool = False) -> None:
    """A slip in an output name must not cost a take, a calibration, or a profile or survey."""
    try:
        if not path.is_file():
            return
        with path.open("rb") as file:
            opening = file.read(64)
    except OSError:
        return
    if opening.startswith(_AUDIO_MARKS) or b'"soundvane-take"' in opening:
        raise SoundvaneError(f"{path} belongs to a recording, and results never replace one. Choose another name.")
    if path.suffix.lower() == ".toml" or (b'"soundvane-calibration"' in opening and not is_calibration):
        raise SoundvaneError(f"{path} is an input to Soundvane, and results never replace one. Choose another name.")


def format_of(path: Path, otherwise: str) -> str:
    """The output format that a file's ending asks for."""
    return {".csv": "csv", ".json": "json"}.get(path.suffix.lower(), otherwise)


def save_result(path: Path, text: str | Iterable[str], is_calibration: bool = False) -> None:
    require_replaceable(path, is_calibration)
    write_text(path, text)
