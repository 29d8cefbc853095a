"""Endless signals of unit mean square, one hop at a time."""

from collections.abc import Iterator
from itertools import count

import numpy as np
import scipy

from ..numeric import Array
from .scene import Signal

# The span of the analysed bands, so that a noise of 70 dB reads 70 dB overall.
LOWEST_HZ, HIGHEST_HZ = 10**1.35, 10**4.35
# A fractional delay cannot be exact at Nyquist, so the simulator fades out between here and there.
CLEAN_SHARE = 0.94
SWEEP_S = 4.0


def noise_amplitudes(size: int, rate_hz: int, pink: bool) -> Array:
    """The RMS value of each bin for which `irfft(…, size)` has unit mean square."""
    frequencies_hz = np.fft.rfftfreq(size, 1 / rate_hz)
    half_hz = frequencies_hz[1] / 2
    limits = (LOWEST_HZ, min(HIGHEST_HZ, CLEAN_SHARE * rate_hz / 2))
    low_hz, high_hz = np.clip(frequencies_hz - half_hz, *limits), np.clip(frequencies_hz + half_hz, *limits)
    power = np.log(high_hz / low_hz) if pink else high_hz - low_hz
    return np.asarray(size * np.sqrt(power / power.sum() / 2), dtype=np.float32)


def complex_normal(random: np.random.Generator, *shape: int) -> Array:
    """Complex Gaussian values of unit mean square."""
    return (random.standard_normal((*shape, 2), np.float32) * np.float32(0.5**0.5)).view(np.complex64)[..., 0]


def crossfaded(spectra: Iterator[Array], hop: int) -> Iterator[Array]:
    """Steady noise from independent random spectra (..., bins), faded into each other at constant power."""
    previous = None
    for spectrum in spectra:
        frame = scipy.fft.irfft(spectrum)
        half = frame.shape[-1] // 2
        frame *= np.sin(np.pi * (np.arange(2 * half, dtype=np.float32) + 0.5) / (2 * half))
        if previous is not None:
            yield from np.split(previous + frame[..., :half], half // hop, axis=-1)
        previous = frame[..., half:]


def generate(
    signal: Signal, frequency_hz: float, rate_hz: int, hop: int, random: np.random.Generator
) -> Iterator[Array]:
    if signal in ("pink", "white"):
        amplitudes = noise_amplitudes(32 * hop, rate_hz, signal == "pink")
        return crossfaded((amplitudes * complex_normal(random, len(amplitudes)) for _ in count()), hop)
    times_s = ((start + np.arange(hop)) / rate_hz for start in count(0, hop))
    if signal == "tone":
        phase = random.uniform(0, 2 * np.pi)
        return (np.sqrt(2) * np.sin(2 * np.pi * frequency_hz * time_s + phase) for time_s in times_s)
    return (_sweep(time_s % SWEEP_S, min(20_000, CLEAN_SHARE * rate_hz / 2)) for time_s in times_s)


def _sweep(time_s: Array, top_hz: float) -> Array:
    rise_s = SWEEP_S / np.log(top_hz / LOWEST_HZ)
    fade = np.clip(np.minimum(time_s, SWEEP_S - time_s) / 0.01, 0, 1)
    return np.asarray(np.sqrt(2) * fade * np.sin(2 * np.pi * LOWEST_HZ * rise_s * np.expm1(time_s / rise_s)))
