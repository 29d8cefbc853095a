"""Where the intensity vectors meet."""

from dataclasses import dataclass

import numpy as np

from ..geometry.directions import length, normalised
from ..numeric import Array

_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class Focus:
    """`spread_m` is the weighted RMS distance by which the vectors' lines miss the position."""

    position_m: Array
    spread_m: float
    nearest_m: float
    """From the position to the nearest measurement point."""
    sharp: bool
    """False if the lines miss so widely that there is no one dominant source."""


def locate(points_m: Array, vectors: Array) -> Focus | None:
    """The point nearest to all lines, by least squares; None if they do not come from anywhere."""
    sizes, along = length(vectors), normalised(vectors)
    if np.count_nonzero(sizes) < 3:
        return None
    across = np.eye(3) - along[:, :, None] * along[:, None, :]
    weights = sizes / sizes.sum()
    for _ in range(_ROUNDS):
        matrix = np.einsum("i,iab->ab", weights, across)
        if np.linalg.eigvalsh(matrix)[0] < 2e-3 * weights.sum():
            return None
        position_m = np.linalg.solve(matrix, np.einsum("i,iab,ib->a", weights, across, points_m))
        misses_m = length(np.einsum("iab,ib->ia", across, points_m - position_m))
        # Lines that miss by far belong to another source, and count less.
        weights = sizes / sizes.sum() / (1 + (misses_m / max(float(np.median(misses_m)), 0.01)) ** 2)
    ranges_m = length(points_m - position_m)
    if np.average(np.sum((points_m - position_m) * along, axis=1) > 0, weights=sizes) < 0.7:
        return None
    spread_m = float(np.sqrt(np.average(misses_m**2, weights=sizes)))
    return Focus(position_m, spread_m, float(ranges_m.min()), spread_m < 0.25 * float(np.median(ranges_m)))


def proximity_bias_db(spacing_m: float, distance_m: float) -> float:
    """About how much too high the array reads near a source, whose nearer capsules hear it louder."""
    return float(10 * np.log10(1 + 0.6 * spacing_m / max(distance_m, 0.01)))
