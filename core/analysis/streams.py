"""Sample streams with memory, and decimation between them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..numeric import Array

_ALIAS_REJECTION_DB = 86.0
_OUTPUTS_PER_PRODUCT = 4


class Stream:
    """The recent past of a multichannel signal, addressed by absolute sample index.

    Before index `start` the signal is taken to have been `level`, for at least `memory` samples.
    """

    def __init__(self, level: Array, start: int, memory: int, block: int) -> None:
        self.memory = memory
        self._buffer = np.empty((2 * memory + block, len(level)), np.float32)
        self._buffer[:memory] = level
        self._first = start - memory
        self.start = self.end = start

    def extend(self, count: int) -> Array:
        """Room for the next `count` samples, at most `block` of them, for the caller to fill."""
        filled = self.end - self._first
        if filled + count > len(self._buffer):
            self._buffer[: self.memory] = self._buffer[filled - self.memory : filled]
            self._first, filled = self.end - self.memory, self.memory
        self.end += count
        return self._buffer[filled : filled + count]

    @contextmanager
    def borrowing(self, samples: Array) -> Iterator[None]:
        """Read a long block where it lies. Its first `memory` samples must be the last that were added."""
        own, self._buffer, self._first = self._buffer, samples, self.end - self.memory
        self.end = self._first + len(samples)
        yield
        own[: self.memory] = samples[-self.memory :]
        self._buffer, self._first = own, self.end - self.memory

    def frames(self, start: int, size: int, hop: int) -> Array:
        """A view (frames, size, channels) of every complete frame from index `start` on."""
        count = max(0, (self.end - start - size) // hop + 1)
        row, item = self._buffer.strides
        shape = (count, size, self._buffer.shape[1])
        offset = (start - self._first) * row if count else 0
        return np.ndarray(shape, np.float32, self._buffer, offset, (hop * row, row, item))


class Decimator:
    """A zero-phase low-pass and down-sampler: output j is centred on input j × factor."""

    def __init__(self, factor: int, passband_hz: float, rate_hz: float, input_start: int) -> None:
        transition = (rate_hz / factor - 2 * passband_hz) / rate_hz
        half = math.ceil((_ALIAS_REJECTION_DB - 8) / (2.285 * 2 * np.pi * transition) / 2)
        taps = np.sinc(np.arange(-half, half + 1) / factor)
        taps *= np.kaiser(len(taps), 0.1102 * (_ALIAS_REJECTION_DB - 8.7))
        # A few shifted copies of the filter turn the convolution into matrix products, which BLAS does well.
        self.span = len(taps) + (_OUTPUTS_PER_PRODUCT - 1) * factor
        self._matrix = np.zeros((_OUTPUTS_PER_PRODUCT, self.span), np.float32)
        for row in range(_OUTPUTS_PER_PRODUCT):
            self._matrix[row, row * factor : row * factor + len(taps)] = taps / taps.sum()
        self._factor, self._half = factor, half
        self.output_start = (input_start - half) // factor

    def run(self, source: Stream, target: Stream) -> None:
        start = target.end * self._factor - self._half
        frames = source.frames(start, self.span, _OUTPUTS_PER_PRODUCT * self._factor)
        if len(frames):
            room = target.extend(len(frames) * _OUTPUTS_PER_PRODUCT)
            np.matmul(self._matrix, frames, out=room.reshape(len(frames), _OUTPUTS_PER_PRODUCT, -1))
