"""A test signal on its way to an output."""

import numpy as np

from ..numeric import Array

_FADE_OUT_FRAMES = 512


class Playback:
    """Gives silence until `play`. One thread may call `next` while another plays and stops."""

    def __init__(self) -> None:
        self._current: list[Array] = [np.zeros(0, np.float32)]

    def play(self, signal: Array) -> None:
        self._current = [np.clip(signal, -1, 1).astype(np.float32)]

    def stop(self) -> None:
        rest = self._current[0][:_FADE_OUT_FRAMES]
        self.play(rest * np.linspace(1, 0, len(rest)))

    def next(self, frames: int) -> Array:
        current, output = self._current, np.zeros(frames, np.float32)
        part, current[0] = current[0][:frames], current[0][frames:]
        output[: len(part)] = part
        return output
