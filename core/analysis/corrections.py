"""What turns sample values into pascals."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..numeric import Array, interpolate_log

LevelBasis = Literal["relative", "nominal", "calibrated"]


@dataclass(frozen=True, eq=False)
class Corrections:
    """Curves over `frequencies_hz`, which hold their end values beyond it.

    `gain` is (frequencies, microphones), in pascals on axis per full scale, in the order of the array's
    `channels`; it is complex where polarity and phase are known. `alpha` and `beta` are (frequencies, pairs).
    `matched` says that the curves were measured on these microphones.
    """

    frequencies_hz: Array
    gain: Array
    alpha: Array
    beta: Array
    level_basis: LevelBasis = "relative"
    matched: bool = False

    @classmethod
    def flat(cls, pair_count: int, pascal_per_full_scale: float | None = None) -> "Corrections":
        """Ideal cardioids of one data-sheet sensitivity, or with full scale counted as 1 Pa."""
        gain = np.full((1, 2 * pair_count), pascal_per_full_scale or 1.0)
        ones = np.ones((1, pair_count))
        return cls(np.array([1000.0]), gain, ones, ones, "nominal" if pascal_per_full_scale else "relative")

    def gain_at(self, frequencies_hz: Array) -> Array:
        magnitude = interpolate_log(frequencies_hz, self.frequencies_hz, np.abs(self.gain))
        phase = interpolate_log(frequencies_hz, self.frequencies_hz, np.unwrap(np.angle(self.gain), axis=0))
        return np.asarray(magnitude * np.exp(1j * phase))

    def alpha_beta_at(self, frequencies_hz: Array) -> tuple[Array, Array]:
        return (
            interpolate_log(frequencies_hz, self.frequencies_hz, self.alpha),
            interpolate_log(frequencies_hz, self.frequencies_hz, self.beta),
        )
