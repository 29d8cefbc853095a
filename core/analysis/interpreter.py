"""From averaged tables to readings: the steps that are not linear and so must follow the averaging."""

from dataclasses import replace

import numpy as np

from ..geometry.directions import length, normalised
from .averaging import Mean
from .bands import a_weight
from .estimator import PAIRS, PRESSURE, VECTOR
from .plan import Plan
from .readings import Levels, Reading
from .setup import Setup

# Per third-octave band, re full scale. This is near the self-noise of a good 24-bit input.
_QUIET_DB = -115.0
# A false intensity this far below the true one changes its level by 1 dB.
_RESIDUAL_MARGIN_DB = 7.0


class Interpreter:
    def __init__(self, setup: Setup, plan: Plan) -> None:
        self._setup, self._plan = setup, plan
        centres_hz = np.array([band.centre_hz for band in plan.bands])
        self._a_weights = a_weight(centres_hz)
        self._widths_hz = np.array([band.upper_hz - band.lower_hz for band in plan.bands])
        full_scale_pa2 = np.mean(np.abs(setup.curves.gain_at(centres_hz)) ** 2, axis=1)
        self._quiet_pa2 = full_scale_pa2 * 10 ** (_QUIET_DB / 10) * (3 if setup.bands == "octave" else 1)
        self._outside = setup.curves.outside_range(plan.bands)
        self._least_direct_share = 10 ** ((_RESIDUAL_MARGIN_DB - setup.curves.residual_index_in(plan.bands)) / 10)
        self._window_s = plan.window_s
        self._anisotropy = setup.array.frame.anisotropy

    def reading(self, mean: Mean, start_s: float, end_s: float) -> Reading:
        impedance = self._setup.air.impedance_pa_s_m
        table, a_row = mean.table[:-1], mean.table[-1]
        vector = table[:, VECTOR]
        direct_pa2 = length(vector) * impedance
        # On axes that are not tight, the power sum depends on where the direct sound comes from.
        along = normalised(vector)
        pressure_pa2 = table[:, PRESSURE] - 0.75 * direct_pa2 * np.sum(along @ self._anisotropy * along, axis=1)
        pressure_pa2 = np.maximum(pressure_pa2, 0)
        samples = self._widths_hz * np.maximum(mean.averaged_s, self._window_s / 2)
        variance = pressure_pa2 * np.maximum(pressure_pa2 - direct_pa2, 0) / (6 * samples * impedance**2)
        by_band = Levels(vector, pressure_pa2, table[:, PAIRS], -vector, variance, self._quiet_pa2, impedance)

        # A-weighting is exact, bin by bin, for the linear quantities. The small steps above are added to
        # them with each band's mid-band weight.
        by_centre = by_band._weighted_sum(self._a_weights)
        rest = a_row - self._a_weights @ table
        overall_a = replace(
            by_centre,
            intensity_w_m2=a_row[VECTOR],
            pressure_pa2=np.asarray(by_centre.pressure_pa2 + rest[PRESSURE]),
            pair_intensity_w_m2=a_row[PAIRS],
            _pointer_w_m2=by_centre._pointer_w_m2 - rest[VECTOR],
        )
        overall = by_band._weighted_sum(np.ones(len(table)))
        near_residual = direct_pa2 < pressure_pa2 * self._least_direct_share
        return Reading(self._plan.bands, by_band, overall, overall_a, start_s, end_s, self._outside, near_residual)
