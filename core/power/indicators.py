"""Sound power and the field indicators, computed as in ISO 9614 parts 1 and 2.

The standard asks for a pressure-pair probe, so nothing here conforms to it.
"""

from dataclasses import dataclass

import numpy as np

from ..numeric import REFERENCE_PA, REFERENCE_W_M2, Array, decibels


@dataclass(frozen=True, eq=False)
class Indicators:
    """One value per band; NaN where it does not exist. Means over the surface are weighted by area."""

    power_w: Array
    f2_db: Array
    """Lp − L(mean |In|)."""
    f3_db: Array
    """Lp − L(mean In), which part 2 calls FpI."""
    f4: Array
    """The standard deviation of In over its mean."""
    count: int

    @classmethod
    def of(cls, normal_w_m2: Array, pressure_pa2: Array, areas_m2: Array) -> "Indicators":
        """The first two are (segments, bands)."""
        shares, count = areas_m2 / areas_m2.sum(), len(areas_m2)
        mean, pressure_db = shares @ normal_w_m2, decibels(shares @ pressure_pa2, REFERENCE_PA**2)
        variance = shares @ (normal_w_m2 - mean) ** 2 * (count / (count - 1) if count > 1 else np.nan)
        return cls(
            power_w=areas_m2 @ normal_w_m2,
            f2_db=pressure_db - decibels(shares @ np.abs(normal_w_m2), REFERENCE_W_M2),
            f3_db=pressure_db - decibels(mean, REFERENCE_W_M2),
            f4=np.sqrt(variance) / np.where(mean > 0, mean, np.nan),
            count=count,
        )

    @property
    def level_db(self) -> Array:
        """LW re 1 pW. Power that is not positive has no level."""
        return decibels(self.power_w, REFERENCE_W_M2)

    @property
    def negative_power_db(self) -> Array:
        """F± = 10 lg(Σ|Pᵢ| / ΣPᵢ), which equals F3 − F2."""
        return np.asarray(self.f3_db - self.f2_db)

    @property
    def interval_db(self) -> Array:
        """The 95 % interval of the sampling, 10 lg(1 ± 2 F4/√N), shape (bands, 2)."""
        return decibels(1 + np.outer(2 * self.f4 / np.sqrt(self.count), [-1, 1]))


def temporal_variability(short_w_m2: Array) -> Array:
    """F1, from short averages (times, bands) at one point."""
    mean = np.abs(short_w_m2.mean(axis=0))
    return np.asarray(short_w_m2.std(axis=0, ddof=1) / np.where(mean > 0, mean, np.nan))


def scan_difference_db(first_w_m2: Array, second_w_m2: Array) -> Array:
    """How far two scans of a segment differ in level; infinite if they differ in sign."""
    same_sign = first_w_m2 * second_w_m2 > 0
    return np.where(same_sign, np.abs(decibels(np.abs(first_w_m2)) - decibels(np.abs(second_w_m2))), np.inf)
