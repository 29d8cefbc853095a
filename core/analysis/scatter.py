"""How much a reading scatters when a source stands in a diffuse field."""

from dataclasses import dataclass

import numpy as np

from ..geometry.directions import fibonacci_sphere
from ..numeric import Array
from .bands import Band
from .setup import Setup

_WAVES, _EVERY = 300, 7


@dataclass(frozen=True, eq=False)
class Scatter:
    """With direct power S, diffuse power N and BT independent samples, a variance is (a·S·N + b·N²) / BT.

    Each array is (2, bands) and holds a and b, averaged over the source's directions: `across` for a component of
    I·Z0 across that direction, and `residual` for the part of a pair's reading that no vector explains.
    """

    across: Array
    residual: Array

    @classmethod
    def of(cls, setup: Setup, bands: tuple[Band, ...]) -> "Scatter":
        # For Gaussian signals, two channels' powers have the covariance |cross-spectrum|² / BT.
        frame, signs = setup.frame, np.array([[1.0], [-1.0]])
        facings, directions = np.kron(frame.axes, signs), fibonacci_sphere(_WAVES)
        cosines, to_vector = directions @ facings.T, np.kron(frame.reconstruction.T, signs)
        along = directions[::_EVERY] @ to_vector.T
        across = (to_vector @ to_vector.T - along[:, :, None] * along[:, None, :]) / 2
        unexplained = np.eye(frame.pair_count) - frame.axes @ frame.reconstruction
        residual = np.kron(unexplained, signs @ signs.T) / max(frame.pair_count - 3, 1)
        terms = np.zeros((2, 2, len(bands)))
        for index, band in enumerate(bands):
            for frequency_hz in np.geomspace(band.lower_hz, band.upper_hz, 5)[1::2]:
                ka = 2 * np.pi * frequency_hz * setup.array.reach_m / setup.air.speed_m_s
                waves = (1 + cosines) / 2 * np.exp(1j * ka * cosines)
                diffuse = waves.T @ waves.conj() / _WAVES
                crossed = 2 * (waves[::_EVERY, :, None] * waves[::_EVERY, None, :].conj() * diffuse.conj()).real
                for kind, weights in enumerate((across, residual[None])):
                    terms[kind, :, index] += [
                        (weights * term).sum(axis=(1, 2)).mean() / 2 for term in (crossed, np.abs(diffuse) ** 2)
                    ]
        return cls(*np.maximum(terms, 0))
