"""A sheet as a rectangle of trimmed text, whatever file it came from."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import IntArray
from .options import MOST_CELLS, require_size

Cells = NDArray[Any]  # of str

# Invisible characters go, and full-width digits and their punctuation become ordinary ones.
_PLAINER: dict[int, int | None] = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))
_PLAINER |= {ord(sign) + 0xFEE0: ord(sign) for sign in "0123456789+,-./:"}


class Typed(str):
    """A cell that a workbook stores as a number, so that its point is a decimal point."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of a sheet.

    Attributes
    ----------
    lines
        For each cell, its line in the file.
    separator
        What parted the cells: a character, a space for any white space, or nothing in a workbook.
    widths
        How many cells each row had in a text file, before padding.
    across
        Whether the sheet has been turned, because its periods run across the columns.
    """

    cells: Cells
    lines: IntArray
    separator: str = ""
    widths: Sequence[int] = ()
    across: bool = False

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, Sequence[str]]], separator: str = "") -> Self:
        """Pad numbered rows to one width. A run of empty rows becomes one."""
        kept: list[list[str]] = []
        lines, widths, widest = [], [], 1
        for line, row in rows:
            cells = [_trimmed(cell) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells or (kept and kept[-1]):
                kept.append(cells)
                lines.append(line)
                widths.append(len(row))
                widest = max(widest, len(cells))
                require_size(len(kept) * widest, MOST_CELLS, "cells")
        padded = np.full((len(kept), widest), "", dtype=object)
        for number, cells in enumerate(kept):
            padded[number, : len(cells)] = cells
        return cls(padded, np.broadcast_to(np.array(lines, int)[:, None], padded.shape), separator, widths)

    def turned(self) -> Self:
        """The sheet with its rows as columns."""
        return replace(self, cells=self.cells.T, lines=self.lines.T, widths=(), across=not self.across)

    def part(self, start: int, stop: int) -> Self:
        """Some neighbouring columns."""
        return replace(self, cells=self.cells[:, start:stop], lines=self.lines[:, start:stop], widths=())

    def heading(self, column: int, first_row: int) -> str:
        """The nearest text above the data in a column."""
        above = self.cells[max(first_row - 4, 0) : first_row, column]
        return next((cell for cell in above[::-1] if cell.strip("-=_: ")), "")


def filled(cells: Iterable[str]) -> list[str]:
    """Cells in which each blank repeats the one before it, as under a merged cell."""
    result, last = [], ""
    for cell in cells:
        last = cell or last
        result.append(last)
    return result


def quoted(cell: object) -> str:
    """A cell for a message, cut short."""
    text = str(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _trimmed(cell: str) -> str:
    if not cell or isinstance(cell, Typed):
        return cell
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", cell).translate(_PLAINER)
    cell = " ".join(cell.split())
    if cell.endswith(".0") and cell[:-2].isdecimal():  # a year or a month that was stored as a float
        return Typed(cell[:-2])
    # Spreadsheets guard text as ="0123" or '0123, and some programs quote with apostrophes.
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    if cell.startswith("'") and (cell[1:2].isdigit() or cell.endswith("'")):
        return cell.strip("'")
    return cell
