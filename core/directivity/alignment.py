"""From measurements in any directions to a pattern about the microphone's own axis."""

import numpy as np

from ..errors import SoundvaneError
from ..geometry.directions import angle_between_deg, length, normalised
from ..numeric import Array
from .pattern import LARGEST_GAP_DEG, Directivity

_FINEST_DEG = 5.0


def aligned(name: str, frequencies_hz: Array, directions: Array, response: Array) -> Directivity:
    """`response` is (frequencies, directions), measured on a whole circle or sphere.

    At each frequency the axis is put on the maximum of the first-order part of the power. The single largest
    value will not do: a cardioid is so flat on axis that 0.05 dB of noise would move it by 10°.
    """
    power = np.abs(response) ** 2
    fit = np.linalg.lstsq(np.column_stack([np.ones(len(directions)), directions]), power.T, rcond=1e-6)[0].T
    lobes = fit[:, 1:] / np.maximum(fit[:, :1], 1e-300)
    # Where the microphone has lost its directivity, its axis is that of the other frequencies.
    axes = normalised(np.where(length(lobes)[:, None] > 0.2, lobes, lobes.sum(axis=0)))
    apart_deg = angle_between_deg(directions[:: len(directions) // 100 + 1, None], directions)
    step_deg = float(np.median(np.where(apart_deg > 1e-3, apart_deg, 180).min(axis=1)))
    angles_deg = np.linspace(0, 180, max(4, round(180 / max(step_deg, _FINEST_DEG))) + 1)
    patterns = []
    for axis, values, powers in zip(axes, response, power, strict=True):
        off_axis_deg = angle_between_deg(directions, axis)
        gap_deg = np.diff(np.sort(np.concatenate([off_axis_deg, [0, 180]]))).max()
        if gap_deg > LARGEST_GAP_DEG:
            raise SoundvaneError(
                "the measurements do not go all round the microphone. Give 0° to 180°, or a whole circle."
            )
        # A cosine series averages left with right, and passes through symmetric values exactly.
        orders = np.arange(min(len(angles_deg), int(180.1 / gap_deg) + 1))
        basis, wanted = (np.cos(np.outer(np.radians(angles), orders)) for angles in (off_axis_deg, angles_deg))
        series = wanted @ np.linalg.pinv(basis, rcond=1e-3)
        magnitude = np.sqrt(np.maximum(series @ powers, 1e-12 * powers.max()))
        patterns.append(magnitude * np.exp(1j * np.angle(series @ values)) if np.iscomplexobj(values) else magnitude)
    return Directivity.from_response(name, frequencies_hz, angles_deg, np.array(patterns))
