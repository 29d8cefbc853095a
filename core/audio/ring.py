"""The last seconds of a live signal, for one writer and any number of readers that it never waits for."""

from typing import Any

import numpy as np

from ..numeric import Array
from .source import Block

RING_S = 12
_HEADER_BYTES = 64


class Ring:
    """Lives in `memory`, which may be shared between processes, or in memory of its own."""

    def __init__(self, sample_rate_hz: int, channel_count: int, memory: Any = None) -> None:
        memory = memory or bytearray(self.bytes_needed(sample_rate_hz, channel_count))
        self._written = np.frombuffer(memory, np.int64, count=1)
        self._samples = np.frombuffer(memory, np.float32, offset=_HEADER_BYTES).reshape(-1, channel_count)
        self._margin = sample_rate_hz // 2  # The writer may be filling this much ahead of its counter.

    @staticmethod
    def bytes_needed(sample_rate_hz: int, channel_count: int) -> int:
        return _HEADER_BYTES + 4 * RING_S * sample_rate_hz * channel_count

    @property
    def written(self) -> int:
        return int(self._written[0])

    @property
    def oldest(self) -> int:
        return max(0, self.written - len(self._samples) + self._margin)

    def write(self, samples: Array) -> None:
        at = self.written % len(self._samples)
        fitting = min(len(samples), len(self._samples) - at)
        self._samples[at : at + fitting] = samples[:fitting]
        self._samples[: len(samples) - fitting] = samples[fitting:]
        self._written[0] += len(samples)

    def read(self, start: int, frames: int) -> Block:
        """A copy of up to `frames` from `start` on. If those were overwritten, the block starts later."""
        while True:
            if start < self.oldest:
                start = self.oldest + self._margin
            at, count = start % len(self._samples), max(0, min(frames, self.written - start))
            head = self._samples[at : at + count]
            samples = np.concatenate([head, self._samples[: count - len(head)]])
            if start >= self.oldest:
                return Block(samples, start)
