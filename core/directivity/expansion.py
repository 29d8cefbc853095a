"""Legendre expansions of a pattern, and of its power."""

import numpy as np
from numpy.polynomial.legendre import legvander

from ..numeric import Array, interpolate_log
from .pattern import Directivity

DEGREE = 8
_POWER_DEGREE = 11
IDEAL = np.pad([0.5, 0.5], (0, DEGREE - 1))


def amplitude_coefficients(directivity: Directivity, frequencies_hz: Array) -> Array:
    """c₀ … c₈, complex, shape (frequencies, 9): the paper's unweighted fit to samples evenly spaced in angle."""
    angles_deg, response = np.array(directivity.angles_deg), directivity.at(frequencies_hz) + 0j
    degree = _resolvable(angles_deg, DEGREE)
    # On an uneven grid, each sample stands for the angles around it.
    spans = np.gradient(angles_deg)
    return np.pad(_fit(angles_deg, response, spans, degree), ((0, 0), (0, DEGREE - degree)))


def power_coefficients(directivity: Directivity, frequencies_hz: Array) -> Array:
    """a₀, a₁, … of |D|², shape (frequencies, degrees). a₀ is the diffuse-field power; a₁ carries the intensity."""
    angles_deg = np.array(directivity.angles_deg)
    spans = np.gradient(angles_deg)
    solid_angles = spans * np.maximum(np.sin(np.radians(angles_deg)), np.radians(spans) / 8)
    own = _fit(angles_deg, np.abs(directivity.response) ** 2, solid_angles, _resolvable(angles_deg, _POWER_DEGREE))
    return interpolate_log(frequencies_hz, np.array(directivity.frequencies_hz), own)


def _resolvable(angles_deg: Array, most: int) -> int:
    return min(most, int(180.1 / np.diff(angles_deg).max()))


def _fit(angles_deg: Array, values: Array, weights: Array, degree: int) -> Array:
    root = np.sqrt(weights)
    return np.asarray(
        (values * root) @ np.linalg.pinv(legvander(np.cos(np.radians(angles_deg)), degree) * root[:, None]).T
    )
