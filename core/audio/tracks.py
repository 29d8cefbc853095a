"""One audio file."""

import os
from pathlib import Path

import numpy as np
import soundfile

from ..errors import SoundvaneError
from ..numeric import Array
from ..storage.text import cannot


def native_name(path: Path) -> str | bytes:
    """A path as libsndfile takes it, even if it is not valid Unicode."""
    return str(path) if os.name == "nt" else os.fsencode(path)


class Track:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.warnings: list[str] = []
        try:
            path.open("rb").close()
            self._file = soundfile.SoundFile(native_name(path))
        except OSError as error:
            raise cannot("read", path, error) from error
        except (soundfile.SoundFileError, TypeError) as error:
            raise SoundvaneError(
                f"{path} is not an audio file, or its header is damaged. Give a WAV, RF64, W64, CAF, AIFF or FLAC file."
            ) from error
        self.sample_rate_hz: int = self._file.samplerate
        self.channel_count: int = self._file.channels
        self.frame_count: int = self._file.frames

    def read(self, start: int, frames: int) -> Array:
        try:
            if self._file.tell() != start:
                self._file.seek(start)
            return np.asarray(self._file.read(frames, dtype="float32", always_2d=True))
        except soundfile.SoundFileError as error:
            raise SoundvaneError(
                f"{self.path} cannot be read past {start / self.sample_rate_hz:.1f} s ({error}). "
                "Copy it again, or analyse the part before that."
            ) from error

    def close(self) -> None:
        self._file.close()
