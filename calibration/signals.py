"""Test signals of unit RMS. Each fades in."""

import numpy as np

from ..core.numeric import Array

_LOWEST_HZ = 15.0
SWEEP_S, SWEEP_TAIL_S = 2.0, 1.0


def _faded(signal: Array, rate_hz: int, rise_s: float, fall_s: float) -> Array:
    time_s = np.arange(len(signal)) / rate_hz
    share = np.clip(np.minimum(time_s / rise_s, time_s[::-1] / fall_s), 0, 1)
    return np.asarray(signal * np.sin(np.pi / 2 * share) ** 2, dtype=np.float32)


def pink_noise(duration_s: float, rate_hz: int) -> Array:
    size = rate_hz * 4
    frequencies_hz = np.fft.rfftfreq(size, 1 / rate_hz)
    amplitudes = ((frequencies_hz > _LOWEST_HZ) & (frequencies_hz < 24_000)) / np.sqrt(frequencies_hz + 1)
    loop = np.fft.irfft(amplitudes * np.exp(2j * np.pi * np.random.default_rng(0).random(len(amplitudes))))
    return _faded(np.resize(loop / loop.std(), round(duration_s * rate_hz)), rate_hz, 0.7, 0.05)


def sweep(rate_hz: int) -> Array:
    """An exponential sweep. Its harmonic distortion arrives before the direct sound, outside the gate."""
    rise_s = SWEEP_S / np.log(min(24_000, 0.49 * rate_hz) / _LOWEST_HZ)
    time_s = np.arange(round(SWEEP_S * rate_hz)) / rate_hz
    return _faded(np.sqrt(2) * np.sin(2 * np.pi * _LOWEST_HZ * rise_s * np.expm1(time_s / rise_s)), rate_hz, 0.3, 0.01)
