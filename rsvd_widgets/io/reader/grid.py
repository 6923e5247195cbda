"""A sheet as a rectangle of trimmed text, in which every cell keeps its place in the file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import IntArray
from .sheet import BLANK, TEXT, Cells, Sheet


@dataclass(frozen=True, eq=False)
class _Texts:
    """Gives the text of the cells that an index selects, and decodes no others."""

    sheet: Sheet
    ids: IntArray

    def __getitem__(self, index: Any) -> Any:
        return self.sheet.texts(self.ids[index])


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of a sheet, or some of them, perhaps rearranged.

    Attributes
    ----------
    ids, kinds
        Which cell of the sheet each one is, and what it holds.
    widths
        How many cells each row had in a text file, before padding.
    across
        Whether the sheet has been turned, because its periods run across the columns.
    written
        The text of all cells, once some have been written over.
    """

    sheet: Sheet
    ids: IntArray
    kinds: NDArray[np.int8]
    widths: Sequence[int] = ()
    across: bool = False
    written: Cells | None = None

    @classmethod
    def of(cls, sheet: Sheet) -> Self:
        """A whole sheet."""
        return cls(sheet, sheet.ids, sheet.kinds[sheet.ids], sheet.widths.tolist() if sheet.separator else ())

    @property
    def cells(self) -> Any:
        """The texts, to be indexed like an array."""
        return _Texts(self.sheet, self.ids) if self.written is None else self.written

    @property
    def height(self) -> int:
        """The number of rows."""
        return int(self.ids.shape[0])

    @property
    def width(self) -> int:
        """The number of columns."""
        return int(self.ids.shape[1])

    def turned(self) -> Self:
        """The sheet with its rows as columns."""
        written = None if self.written is None else self.written.T
        return type(self)(self.sheet, self.ids.T, self.kinds.T, (), not self.across, written)

    def part(self, start: int, stop: int, rows: Any = slice(None)) -> Self:
        """Some neighbouring columns, and perhaps only some rows."""
        some = np.s_[rows, start:stop]
        written = None if self.written is None else self.written[some]
        return type(self)(self.sheet, self.ids[some], self.kinds[some], (), self.across, written)

    def rearranged(self, ids: IntArray) -> Self:
        """A new grid of the sheet's cells, by their ids, in which text can be written."""
        return type(self)(self.sheet, ids, self.sheet.kinds[ids], written=self.sheet.texts(ids))

    def write(self, index: Any, texts: Any) -> None:
        """Put text in some cells of a rearranged grid."""
        self.cells[index] = np.array(texts, object)
        self.kinds[index] = np.where(self.cells[index] == "", BLANK, TEXT)

    def line(self, row: int, column: int) -> int:
        """The line of the file on which a cell stands."""
        cell = self.ids[row, column]
        return self.sheet.line(int(cell if cell >= 0 else self.ids[row].max()))

    def heading(self, column: int, first_row: int) -> str:
        """The nearest text above the data in a column."""
        above = self.cells[max(first_row - 4, 0) : first_row, column]
        return next((cell for cell in above[::-1] if cell.strip("-=_: ")), "")


def filled(cells: Iterable[str]) -> list[str]:
    """Cells in which each blank repeats the one before it, as under a merged cell."""
    last = ""
    return [last := cell or last for cell in cells]
