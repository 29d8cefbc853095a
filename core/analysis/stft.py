"""The streaming multi-resolution STFT."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ..numeric import Array
from .plan import Plan, Resolution
from .streams import Decimator, Stream

# Spectra (frames, bins, channels), which it may overwrite, to mean square values (frames, rows, quantities).
Estimator = Callable[[Array], Array]

_BLOCK = 2**16
_BATCH_SAMPLES = 8192  # Frames are transformed in batches that stay in the processor's cache.
_OFFSET_S = 0.25
_OFFSET_BINS = 80


@dataclass(frozen=True, eq=False)
class Frames:
    """Consecutive frames of one resolution, centred at `times_s`.

    `coverage` is the share of each window that lies inside the signal: less than 1 only at its two ends.
    """

    resolution: int
    times_s: Array
    coverage: Array
    values: Array


class _Transform:
    def __init__(self, resolution: Resolution, estimator: Estimator, stream: Stream, channels: int) -> None:
        self._resolution, self._estimator, self._stream = resolution, estimator, stream
        size = len(resolution.window)
        self._next = (stream.start - size // 2) // resolution.hop + 1
        self._window = np.repeat(resolution.window[:, None], channels, axis=1).astype(np.float32)
        self._batch = np.empty((max(1, _BATCH_SAMPLES // size), size, channels), np.float32)
        leak = np.fft.rfft(resolution.window)[1 : min(_OFFSET_BINS, resolution.weights.shape[1])]
        self._offset_leak = (leak / resolution.window.sum()).astype(np.complex64)[:, None]
        self._energy = np.append(0, np.cumsum(resolution.window**2)) / np.sum(resolution.window**2)

    def run(self, index: int, duration_s: float) -> Frames | None:
        size, hop, rate_hz = len(self._window), self._resolution.hop, self._resolution.rate_hz
        frames = self._stream.frames(self._next * hop - size // 2, size, hop)
        if not len(frames):
            return None
        step = len(self._batch)
        values = np.concatenate([self._estimate(frames[at : at + step]) for at in range(0, len(frames), step)])
        centres = (self._next + np.arange(len(frames))) * hop
        self._next += len(frames)
        coverage = np.ones(len(frames))
        if centres[0] < size or centres[-1] + size > duration_s * rate_hz:
            ends = np.array([[0], [duration_s * rate_hz]]) - (centres - size // 2)
            coverage = np.diff(np.interp(ends, np.arange(size + 1), self._energy), axis=0)[0]
        return Frames(index, centres / rate_hz, coverage, values)

    def _estimate(self, frames: Array) -> Array:
        spectra = scipy.fft.rfft(np.multiply(frames, self._window, out=self._batch[: len(frames)]), axis=1)
        # Take out what the window's side lobes carry from a DC offset into the lowest bands.
        spectra[:, 1 : len(self._offset_leak) + 1] -= self._offset_leak * spectra[:, :1]
        return self._estimator(spectra[:, : self._resolution.weights.shape[1]])


class MultiResolutionStft:
    """Cuts a signal into frames on a fixed grid, so the result does not depend on how the signal arrives.

    Beyond its two ends the signal continues at its DC offset: the first and last samples count fully, and
    an offset makes no step.
    """

    def __init__(self, plan: Plan, estimators: Sequence[Estimator]) -> None:
        self._plan, self._estimators = plan, estimators
        self._opening: list[Array] = []
        self._streams: list[Stream] = []
        self._decimators: list[Decimator] = []
        self._transforms: list[_Transform] = []
        self._count = 0

    @property
    def duration_s(self) -> float:
        return self._count / self._plan.sample_rate_hz

    def process(self, samples: Array) -> Iterator[Frames]:
        """Feed finite samples, shape (frames, channels)."""
        self._count += len(samples)
        if self._streams:
            yield from self._feed(samples)
        elif len(samples):
            self._opening.append(samples.copy() if self.duration_s < _OFFSET_S else samples)
            if self.duration_s >= _OFFSET_S:
                yield from self._open()

    def finish(self) -> Iterator[Frames]:
        """The frames that overlap the end of the signal."""
        if self._opening:
            yield from self._open()
        if self._streams:
            decimated = self._streams[1]
            size = self._offset_size(self._plan.decimation[0])
            offset = _offset(decimated.frames(decimated.end - size, size, size)[0])
            padding = math.ceil((self._plan.window_s.max() + 0.1) * self._plan.sample_rate_hz)
            yield from self._feed(np.broadcast_to(offset, (padding, len(offset))))

    def _offset_size(self, decimation: int) -> int:
        return int(_OFFSET_S * self._plan.sample_rate_hz / decimation)

    def _open(self) -> Iterator[Frames]:
        opening, self._opening = self._opening, []
        size = self._offset_size(1)
        offset = _offset(np.concatenate([part[:size] for part in opening])[:size])
        plan, start, rate_hz = self._plan, 0, self._plan.sample_rate_hz
        for index in range(3):
            memory = max(len(r.window) for r in plan.resolutions if r.stream == index)
            memory += self._offset_size(plan.decimation[0]) if index else 0
            self._streams.append(Stream(offset, start, memory, _BLOCK // plan.decimation[0] if index else memory))
            if index < 2:
                self._decimators.append(Decimator(plan.decimation[index], plan.passband_hz[index], rate_hz, start))
                start, rate_hz = self._decimators[-1].output_start, rate_hz / plan.decimation[index]
        self._transforms = [
            _Transform(resolution, estimator, self._streams[resolution.stream], len(offset))
            for resolution, estimator in zip(plan.resolutions, self._estimators, strict=True)
        ]
        for part in opening:
            yield from self._feed(part)

    def _feed(self, samples: Array) -> Iterator[Frames]:
        full_rate, found = self._streams[0], []

        def run(stream: int) -> None:
            if stream < len(self._decimators):
                self._decimators[stream].run(self._streams[stream], self._streams[stream + 1])
            for index, transform in enumerate(self._transforms):
                if self._plan.resolutions[index].stream == stream and (frames := transform.run(index, self.duration_s)):
                    found.append(frames)

        for start in range(0, len(samples), _BLOCK):
            block = np.ascontiguousarray(samples[start : start + _BLOCK])
            # Only the frames that straddle two blocks need a copy of the samples.
            head = block[: full_rate.memory]
            full_rate.extend(len(head))[:] = head
            run(0)
            if len(block) > len(head):
                with full_rate.borrowing(block):
                    run(0)
            run(1)
            run(2)
            yield from found
            found.clear()


def _offset(samples: Array) -> Array:
    """The DC offset of each channel. The taper keeps low tones out of the estimate."""
    taper = np.hanning(len(samples) + 2)[1:-1]
    return np.asarray(taper @ samples / taper.sum(), dtype=np.float32)
