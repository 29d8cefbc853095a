"""Tables of numbers as people, instruments and spreadsheets save them."""

import csv
import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import SoundvaneError
from .text import read_text

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_STARTS_WITH_NUMBER = re.compile(r"""^[\s"',;]*[-+]?[.,]?\d""")
SPREADSHEET_ERROR = r"#[A-Z/0]+[!?]|#N/A"
MAX_ROWS = 100_000


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]
    text: str


def parse_number(cell: str) -> float | None:
    """A number with a decimal point or comma; where both occur, the first one groups thousands."""
    text = re.sub(r"(?<=\d)[ '](?=\d{3})", "", cell.strip().removeprefix("'"))
    if "," in text and "." in text:
        text = text.replace("," if text.index(",") < text.index(".") else ".", "")
    text = text.replace(",", ".")
    return float(text) if len(text) < 40 and _NUMBER.fullmatch(text) else None


def read_rows(path: Path) -> list[Row]:
    """The rows that are not empty, split by whichever separator the file uses, less any empty columns."""
    text = unicodedata.normalize("NFKC", read_text(path, numbers_only=True).replace("º", "°"))
    lines = re.sub("[−–]", "-", re.sub("[\u200b\ufeff]", "", text)).split("\n")
    if len(lines) > MAX_ROWS:
        raise SoundvaneError(f"{path} has more than {MAX_ROWS} lines. Check that it is the right file.")
    separator = _separator([line for line in lines if _STARTS_WITH_NUMBER.match(line)])
    rows = []
    for number, line in enumerate(lines, start=1):
        try:
            cells = (
                next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) if separator else line.split()
            )
        except csv.Error as error:
            raise SoundvaneError(f"{path}, line {number}: {error}. Check that it is the right file.") from error
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(number, cells, line.strip()))
    numeric = [row.cells for row in rows if parse_number(row.cells[-1]) is not None]
    empty = set(range(max(map(len, numeric), default=0))) - {
        at for cells in numeric for at, cell in enumerate(cells) if cell
    }
    return [
        replace(row, cells=[cell for at, cell in enumerate(row.cells) if at not in empty] or row.cells) for row in rows
    ]


def numbers_in(path: Path, row: Row, cells: list[str]) -> list[float]:
    """Cells that must all be numbers."""
    values = [parse_number(cell) for cell in cells]
    for cell, value in zip(cells, values, strict=True):
        if value is None:
            problem = f"{cell[:30]!r} is not a number" if cell else "a cell is empty"
            raise SoundvaneError(f"{path}, line {row.line}: {problem}. Correct it, or remove the line.")
    return [value for value in values if value is not None]


def _separator(lines: list[str]) -> str | None:
    for separator in "\t;|":
        if sum(separator in line.strip() for line in lines) > len(lines) / 2:
            return separator
    # "20,5 -1,4" is split at the space, "20.5, -1.4" at the comma.
    spaced = sum(bool(re.search(r"[\d°] +[-+]?[.,]?\d", re.sub(r'"[^"]*"', "", line))) for line in lines)
    return None if spaced > len(lines) / 2 else ","
