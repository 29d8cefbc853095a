"""Array types, decibels and the reference values behind them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

REFERENCE_PA = 20e-6
REFERENCE_W_M2 = 1e-12
TINY = 1e-150


def decibels(power: ArrayLike, reference: float = 1.0) -> Array:
    """10 lg(power / reference), and NaN where the power is not positive and so has no level."""
    ratio = np.asarray(power, dtype=float) / reference
    return np.asarray(10 * np.log10(np.where(ratio > 0, ratio, np.nan)))


def pascals(level_db: float) -> float:
    """The RMS pressure of a sound pressure level."""
    return float(REFERENCE_PA * 10 ** (level_db / 20))


def finite_or_none(value: ArrayLike) -> float | None:
    """A number for strict JSON: None where it does not exist."""
    number = float(np.asarray(value))
    return number if np.isfinite(number) else None


def interpolate_log(frequencies_hz: Array, known_hz: Array, values: Array) -> Array:
    """Resample `values` (known, columns) over log frequency, holding the first and last row beyond."""
    position = np.interp(np.log(np.maximum(frequencies_hz, 1e-3)), np.log(known_hz), np.arange(len(known_hz)))
    below = position.astype(int)
    above = np.minimum(below + 1, len(known_hz) - 1)
    share = (position - below).reshape(-1, *[1] * (values.ndim - 1))
    return np.asarray(values[below] * (1 - share) + values[above] * share)
