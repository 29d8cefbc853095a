"""SOFA files: impulse responses or transfer functions of one microphone, from many directions."""

from pathlib import Path
from typing import Any

import numpy as np

from ..errors import SoundvaneError
from ..geometry.directions import normalised, unit_vector
from ..numeric import Array
from ..storage.documents import blaming
from ..storage.text import cannot
from .alignment import aligned
from .pattern import Directivity

MAX_BYTES = 2**30
_THIRDS_HZ = 1000 * 10 ** (np.arange(-13, 14) / 10)


def read_sofa(path: Path) -> Directivity:
    try:
        from netCDF4 import Dataset
    except ImportError as error:
        raise SoundvaneError(f"Reading {path} needs the netCDF4 package. Install it: pip install netCDF4") from error
    try:
        if path.stat().st_size > MAX_BYTES:
            raise SoundvaneError(f"{path} is larger than 1 GB. Export fewer directions or shorter responses.")
        data = path.read_bytes()  # netCDF cannot open every file name that Python can.
    except OSError as error:
        raise cannot("read", path, error) from error
    with blaming(path):
        try:
            with Dataset("pattern.sofa", memory=data) as file:
                file.set_auto_mask(False)
                frequencies_hz, response = _spectra(file.variables)
                directions, response = _directions(file.variables, response)
        except (OSError, KeyError, ValueError, AttributeError, IndexError) as error:
            raise SoundvaneError(
                f"this is no SOFA file of impulse responses or transfer functions ({error})."
            ) from error
        if not np.isfinite(response).all() or not np.isfinite(directions).all():
            raise SoundvaneError("it holds values that are not finite. Export it again.")
        centres_hz, bands = _in_thirds(frequencies_hz, response)
        return aligned(path.stem, centres_hz, directions, bands)


def _spectra(variables: Any) -> tuple[Array, Array]:
    if "Data.IR" not in variables:
        return np.ravel(variables["N"][:]), variables["Data.Real"][:] + 1j * variables["Data.Imag"][:]
    impulses, rate_hz = variables["Data.IR"][:], float(np.ravel(variables["Data.SamplingRate"][:])[0])
    size = max(impulses.shape[-1], 2048)
    delays = variables["Data.Delay"][:][..., None] if "Data.Delay" in variables else 0
    cycles = np.fft.rfftfreq(size)
    return cycles * rate_hz, np.fft.rfft(impulses.astype(np.float32), size) * np.exp(-2j * np.pi * cycles * delays)


def _directions(variables: Any, response: Array) -> tuple[Array, Array]:
    """Either the source moved round one receiver, or, by reciprocity, the receivers surround the microphone."""
    measurements, receivers = response.shape[:2]
    if min(measurements, receivers) > 1:
        raise SoundvaneError(f"it holds {min(measurements, receivers)} patterns. Export one microphone.")
    for name in ("SourcePosition", "ListenerView") if measurements > 1 else ("ReceiverPosition",):
        points = np.reshape(variables[name][:], (-1, 3))
        if len(points) == max(measurements, receivers) and np.ptp(points, axis=0).any():
            spherical = variables[name].Type.lower() == "spherical"
            directions = unit_vector(points[:, 0], points[:, 1]) if spherical else normalised(points)
            return directions, response.reshape(len(points), -1).T
    raise SoundvaneError("it gives no direction for each measurement. Export it with its positions.")


def _in_thirds(frequencies_hz: Array, response: Array) -> tuple[Array, Array]:
    """As the paper does: magnitudes averaged over a third octave, and the phase of the nearest bin."""
    if len(frequencies_hz) <= 2 * len(_THIRDS_HZ):
        return frequencies_hz[frequencies_hz > 0], response[frequencies_hz > 0]
    centres_hz, bands = [], []
    for centre_hz in _THIRDS_HZ:
        inside = (frequencies_hz > centre_hz / 10**0.05) & (frequencies_hz <= centre_hz * 10**0.05)
        if inside.any():
            phase = np.angle(response[np.abs(frequencies_hz - centre_hz).argmin()])
            centres_hz.append(round(centre_hz, 1))
            bands.append(np.abs(response[inside]).mean(axis=0) * np.exp(1j * phase))
    if not bands:
        raise SoundvaneError("it has no frequencies from 50 Hz to 20 kHz. Check its units.")
    return np.array(centres_hz), np.array(bands)
