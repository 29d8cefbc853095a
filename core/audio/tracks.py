"""One audio file. It is only ever opened for reading."""

import os
import re
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import soundfile

from ..errors import SoundvaneError
from ..numeric import Array
from ..storage.text import cannot
from .riff import Layout, read_layout

# The two steps of decoding stay in the processor's cache.
_DECODE_SAMPLES = 2**18


def native_name(path: Path) -> str | bytes:
    """A path as libsndfile takes it, even if it is not valid Unicode."""
    return str(path) if os.name == "nt" else os.fsencode(path)


class Track:
    """Plain WAV and RF64 are read directly, to get past a wrong header. libsndfile reads the rest."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._decoder: soundfile.SoundFile | None = None
        with ExitStack() as stack:
            try:
                self._file = stack.enter_context(path.open("rb"))
                self.layout = read_layout(self._file)
                if self.layout is None:
                    self._decoder = stack.enter_context(soundfile.SoundFile(native_name(path)))
            except OSError as error:
                raise cannot("read", path, error) from error
            except (soundfile.SoundFileError, TypeError) as error:
                raise SoundvaneError(
                    f"{path} is not an audio file, or is damaged or cut short. "
                    "Give a WAV, RF64, W64, CAF, AIFF or FLAC file."
                ) from error
            self.close = stack.pop_all().close
        if self._decoder is not None:
            facts, fault = (
                (self._decoder.samplerate, self._decoder.channels, self._decoder.frames),
                _fault_in(self._decoder),
            )
        else:
            assert self.layout
            facts, fault = (
                (self.layout.sample_rate_hz, self.layout.channel_count, self.layout.frame_count),
                self.layout.fault,
            )
        self.sample_rate_hz, self.channel_count, self.frame_count = map(int, facts)
        self.warnings = [f"{path.name} {fault}."] if fault else []

    def read(self, start: int, frames: int) -> Array:
        try:
            if self.layout:
                return self._read_plain(self.layout, start, frames)
            assert self._decoder is not None
            if self._decoder.tell() != start:
                self._decoder.seek(start)
            return np.asarray(self._decoder.read(frames, dtype="float32", always_2d=True))
        except (soundfile.SoundFileError, OSError) as error:
            raise SoundvaneError(
                f"{self.path} is damaged or ends early, between {start / self.sample_rate_hz:.1f} s and "
                f"{(start + frames) / self.sample_rate_hz:.1f} s ({error}). Copy it again, or analyse the part before."
            ) from error

    def _read_plain(self, layout: Layout, start: int, frames: int) -> Array:
        samples, width = np.empty(frames * self.channel_count, np.float32), layout.frame_bytes // self.channel_count
        raw = np.zeros(8 + width * min(len(samples), _DECODE_SAMPLES), np.uint8)
        self._file.seek(layout.offset + start * layout.frame_bytes)
        for at in range(0, len(samples), _DECODE_SAMPLES):
            part = samples[at : at + _DECODE_SAMPLES]
            stored = raw[8 : 8 + width * len(part)]
            if self._file.readinto(stored.data) < len(stored):
                raise OSError("it has become shorter")
            if layout.encoding == "int24":
                # Each sample is read with the byte before it, which is then masked off.
                part[:] = np.ndarray(len(part), "<i4", raw, 7, (3,)) & -256
                part *= 2.0**-31
            else:
                with np.errstate(over="ignore", invalid="ignore"):
                    part[:] = stored.view(np.dtype(layout.encoding).newbyteorder("<"))
                if layout.encoding.startswith("int"):
                    part *= 2.0 ** (1 - 8 * width)
        return samples.reshape(frames, self.channel_count)


def _fault_in(decoder: soundfile.SoundFile) -> str | None:
    """libsndfile notes a size that the file does not bear out in its log, and nowhere else."""
    sizes = re.findall(r"^\s*(?:data|SSND|riff) *: *(\d+) \(should be (\d+)\)", decoder.extra_info, re.MULTILINE)
    return (
        "ends early. It is read as far as it goes" if any(int(said) > int(found) + 8 for said, found in sizes) else None
    )
