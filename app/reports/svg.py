"""A small SVG writer. It keeps to what Qt can draw, so the window and the reports share their pictures."""

import html
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.geometry.directions import length, normalised
from ...core.numeric import Array


@dataclass(frozen=True)
class Ink:
    """`series` is Okabe and Ito's palette, which colour-blind readers can tell apart."""

    text: str = "#0b0f14"
    muted: str = "#434e5a"
    grid: str = "#c9d0d8"
    shade: str = "#eceff3"
    series: tuple[str, ...] = ("#0072b2", "#c77f00", "#008a64", "#b4578c", "#4d4d4d", "#d55e00")


def mix(stops: tuple[str, ...], share: float) -> str:
    """The colour `share` of the way along evenly spaced `stops`."""
    table = np.array([list(bytes.fromhex(stop[1:])) for stop in stops])
    return "#" + bytes(round(np.interp(share, np.linspace(0, 1, len(stops)), column)) for column in table.T).hex()


class Drawing:
    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self._parts: list[str] = []

    def line(self, points: ArrayLike, colour: str, width: float = 1.0, dashed: bool = False) -> None:
        dashes = ' stroke-dasharray="5,3"' if dashed else ""
        self._parts.append(
            f'<polyline points="{_pairs(points)}" fill="none" stroke="{colour}" stroke-width="{width:g}"{dashes}/>'
        )

    def shape(self, points: ArrayLike, colour: str, outline: str = "none", opacity: float = 1.0) -> None:
        self._parts.append(
            f'<polygon points="{_pairs(points)}" fill="{colour}" stroke="{outline}" fill-opacity="{opacity:g}"/>'
        )

    def box(self, left: float, top: float, right: float, bottom: float, colour: str, outline: str = "none") -> None:
        self.shape([(left, top), (right, top), (right, bottom), (left, bottom)], colour, outline)

    def dot(self, x: float, y: float, radius: float, colour: str, outline: str = "none") -> None:
        self._parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" fill="{colour}" stroke="{outline}"/>')

    def text(
        self, x: float, y: float, text: str, colour: str, anchor: str = "middle", size: int = 10, bold: bool = False
    ) -> None:
        """Centred vertically on `y`. Users' text stays text."""
        safe = html.escape(re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text))
        weight = ' font-weight="bold"' if bold else ""
        self._parts.append(
            f'<text x="{x:.1f}" y="{y + 0.35 * size:.1f}" fill="{colour}" text-anchor="{anchor}" '
            f'font-size="{size}"{weight}>{safe}</text>'
        )

    def arrow(self, tail: Array, tip: Array, colour: str, width: float) -> None:
        head = arrow_head(tail, tip, 2.5 * width + 3)
        self.line([tail, head[1:].mean(axis=0)], colour, width)
        self.shape(head, colour)

    def image(self, left: float, top: float, right: float, bottom: float, uri: str) -> None:
        self._parts.append(
            f'<image x="{left:.1f}" y="{top:.1f}" width="{right - left:.1f}" height="{bottom - top:.1f}" '
            f'preserveAspectRatio="none" xlink:href="{html.escape(uri)}"/>'
        )

    def __str__(self) -> str:
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
            f'viewBox="0 0 {self.width:g} {self.height:g}" font-family="sans-serif">{"".join(self._parts)}</svg>'
        )


def _pairs(points: ArrayLike) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in np.asarray(points, dtype=float).tolist())


def arrow_head(tail: Array, tip: Array, size: float) -> Array:
    """The tip and the two barbs."""
    back = normalised(tail - tip) * min(size, 0.6 * float(length(tail - tip)))
    across = back[::-1] * (0.45, -0.45)
    return np.array([tip, tip + back + across, tip + back - across])
