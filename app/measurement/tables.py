"""Rows as CSV and as aligned text."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence


def csv_lines(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    for row in rows:
        line = io.StringIO()
        csv.writer(line, lineterminator="\r\n").writerow(map(_cell, row))
        yield line.getvalue()[:-2] + "\n"


def _cell(value: object) -> object:
    if isinstance(value, str) and (value.lstrip()[:1] in tuple("=+-@") or value[:1] in tuple("\t\r")):
        return "'" + value  # A spreadsheet would run it as a formula.
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.9g}" if math.isfinite(value) else ""
    return value


def number(value: float | None, digits: int = 1, unit: str = "") -> str:
    """A number for people, and a dash where there is none."""
    return "–" if value is None or not math.isfinite(value) else f"{value:z.{digits}f}{unit}"


def aligned(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A plain-text table with the first column to the left and the others to the right."""
    lines = [header, *rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    return "".join(
        "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]).rstrip() + "\n" for line in lines
    )
