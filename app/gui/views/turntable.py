"""A 3D view that the mouse turns. It is drawn with QPainter, so it needs no GPU."""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent

from ....core.geometry.directions import angles_deg, length, rotation
from ....core.numeric import Array
from .canvas import Canvas


class Turntable(Canvas):
    """The eye looks at the origin from `eye_deg`: azimuth and elevation. A double click puts it back."""

    def __init__(self, description: str, eye_deg: tuple[float, float] = (-152.0, 24.0)) -> None:
        super().__init__(description)
        self.setMinimumSize(180, 160)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.eye_deg = self._home_deg = eye_deg
        self._grabbed = QPointF()
        self._view: tuple[tuple[float, float], Array] = (eye_deg, rotation(*eye_deg))

    def project(self, points: ArrayLike) -> tuple[Array, Array]:
        """Pixels (..., 2) and nearness of points (..., 3); the unit sphere just fits the view."""
        if self._view[0] != self.eye_deg:
            self._view = (self.eye_deg, rotation(*self.eye_deg))
        seen = np.asarray(points) @ self._view[1]
        scale = min(self.width(), self.height()) / 2 - 4
        return np.array([self.width(), self.height()]) / 2 + seen[..., 1:] * (scale, -scale), seen[..., 0]

    def spread_out(self, points: Array) -> None:
        """Move the eye a little, to where `points` hide each other least, unless the user has turned the view."""

        def clearance(eye_deg: tuple[float, float]) -> float:
            seen = (points @ rotation(*eye_deg))[:, 1:]
            return float(length(seen[:, None] - seen)[np.triu_indices(len(seen), 1)].min())

        best_deg = max(product(range(-166, -139, 2), range(12, 31, 3)), key=clearance)
        if self.eye_deg == self._home_deg:
            self.eye_deg = best_deg
        self._home_deg = best_deg

    def look_across(self, direction: Array) -> None:
        """Keep a direction side-on to the eye, where it is not foreshortened."""
        azimuth_deg = float(angles_deg(direction + np.array([1e-9, 0, 0]))[0])
        self.eye_deg = (azimuth_deg - 68, 16.0)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grabbed = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        moved, self._grabbed = event.position() - self._grabbed, event.position()
        self.eye_deg = (
            self.eye_deg[0] - moved.x() / 2,
            min(89.0, max(-89.0, self.eye_deg[1] + moved.y() / 2)),
        )
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.eye_deg = self._home_deg
        self.update()
