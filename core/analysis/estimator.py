"""Cardioid-cardioid intensity per bin, summed into bands."""

import numpy as np

from ..numeric import Array
from .plan import Resolution
from .setup import Setup

# The columns of a table of quantities. All are linear in power, so tables can be summed and averaged.
VECTOR = slice(0, 3)
PRESSURE = 3
PAIRS = slice(4, None)


def quantity_count(setup: Setup) -> int:
    return 4 + len(setup.array.pairs)


class PairEstimator:
    """I = −αβ (|Y₊|² − |Y₋|²) / Z0 for each pair, the vector from those, and p² from the power sum.

    Spectra are handled as real and imaginary parts side by side, so one square and two matrix products do
    all of it.
    """

    def __init__(self, setup: Setup, resolution: Resolution) -> None:
        frame = setup.array.frame
        power_gain = np.abs(setup.curves.gain_at(resolution.frequencies_hz)) ** 2
        alpha, beta = setup.curves.alpha_beta_at(resolution.frequencies_hz)
        pair_gains = (alpha * beta, 1 / (1 / (2 * alpha**2) + 1 / (6 * beta**2)))

        to_pairs = np.kron(np.eye(frame.pair_count), [[-1.0], [1.0]]) / setup.air.impedance_pa_s_m
        to_intensity, to_pressure = np.zeros((2, len(to_pairs), quantity_count(setup)))
        to_intensity[:, VECTOR] = to_pairs @ frame.reconstruction.T
        to_intensity[:, PAIRS] = to_pairs
        to_pressure[:, PRESSURE] = 1 / frame.pair_count

        gains = [np.repeat(power_gain * np.repeat(gain, 2, axis=1), 2, axis=1) for gain in pair_gains]
        mixes = [np.repeat(mix, 2, axis=0) for mix in (to_intensity, to_pressure)]
        self._weights = resolution.weights.astype(np.float32)
        self._passes: list[tuple[Array | None, Array]]
        if all(np.allclose(gain, gain[0], rtol=1e-9, atol=0) for gain in gains):
            self._passes = [(None, gains[0][0, :, None] * mixes[0] + gains[1][0, :, None] * mixes[1])]
        else:
            self._passes = [(gain.astype(np.float32), mix) for gain, mix in zip(gains, mixes, strict=True)]

    def __call__(self, spectra: Array) -> Array:
        power = spectra.view(np.float32)
        np.square(power, out=power)
        first, *rest = [self._weights @ (power if gain is None else power * gain) @ mix for gain, mix in self._passes]
        return np.asarray(sum(rest, first))
