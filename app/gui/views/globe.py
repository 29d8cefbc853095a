"""The whole sphere on a flat map (Hammer's equal-area projection), as seen from the array: left is left."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ....core.numeric import Array
from ..theme import Theme
from .canvas import LEFT, RIGHT, Pad


class Globe:
    def __init__(self, width: float, height: float) -> None:
        half_width = max(10.0, min(width / 2 - 36, height - 30))
        self.centre = np.array([width / 2, height / 2])
        self.radii = np.array([half_width, half_width / 2])

    def project(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Array:
        """Pixels, shape (..., 2)."""
        half_azimuth, elevation = np.broadcast_arrays(np.radians(azimuth_deg) / 2, np.radians(elevation_deg))
        scale = np.sqrt(1 + np.cos(elevation) * np.cos(half_azimuth))
        unit = np.stack([np.cos(elevation) * np.sin(half_azimuth), np.sin(elevation)], axis=-1) / scale[..., None]
        return np.asarray(self.centre - self.radii * unit)

    def locate(self, pixels: ArrayLike) -> tuple[Array, Array, Array]:
        """Azimuth and elevation under pixels (..., 2), or at the nearest rim, and whether they are on the map."""
        unit = (self.centre - np.asarray(pixels)) / self.radii
        radius = np.hypot(unit[..., 0], unit[..., 1])
        x, y = np.moveaxis(unit / np.maximum(radius / 0.9999, 1)[..., None], -1, 0)
        z = np.sqrt(2 - x**2 - y**2)
        return np.degrees(2 * np.arctan2(z * x, z**2 - 1)), np.degrees(np.arcsin(z * y)), radius <= 1

    def outline(self, azimuth_deg: Array, elevation_deg: Array) -> list[Array]:
        """A curve on the sphere, in pieces wherever it crosses the back."""
        cuts = np.flatnonzero(np.abs(np.diff(azimuth_deg)) > 180) + 1
        points = self.project(azimuth_deg, elevation_deg)
        return [points[start:stop] for start, stop in pairwise([0, *cuts, len(points)])]

    def draw_grid(self, pad: Pad, theme: Theme) -> None:
        for azimuth in range(-180, 181, 45):
            strong = azimuth % 180 == 0
            pad.curve(self.project(azimuth, np.linspace(-90, 90, 61)), theme.grid, 1.6 if strong else 0.8)
        for elevation in range(-60, 61, 30):
            pad.curve(self.project(np.linspace(-180, 180, 61), elevation), theme.grid, 0.8 if elevation else 1.6)

    def draw_labels(self, pad: Pad, theme: Theme, degrees: bool = True) -> None:
        for text, azimuth, elevation, shift in (
            ("Front", 0, 0, (0, -10)),
            ("Left", 90, 0, (0, -10)),
            ("Right", -90, 0, (0, -10)),
            ("Back", 180, 0, (-19, 0)),
            ("Back", -180, 0, (19, 0)),
            ("Up", 0, 90, (0, -8)),
            ("Down", 0, -90, (0, 8)),
        ):
            x, y = self.project(azimuth, elevation) + shift
            pad.write(x, y, text, theme.muted, bold=degrees, size=11 if degrees else 10)
        if degrees:
            for azimuth in range(-135, 136, 45):
                x, y = self.project(azimuth, 0)
                pad.write(x + 3, y + 9, f"{azimuth}°", theme.muted, LEFT, 10)
            for elevation in (-60, -30, 30, 60):
                x, y = self.project(180, elevation)
                pad.write(x - 6, y - elevation / 10, f"{elevation}°", theme.muted, RIGHT, 10)
