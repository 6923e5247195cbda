"""Long tables: finding the columns that say which series a row belongs to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.arrays import IntArray
from . import words
from .axis import Axis, is_dated
from .body import Body
from .dates import Dates
from .grid import filled
from .words import is_headed, words_of


@dataclass(frozen=True, eq=False)
class Keys:
    """How the rows divide into series.

    Attributes
    ----------
    groups
        A number for each row, the same within a series.
    cells
        The text of each column that names the series, for each row.
    values
        The columns that hold the values.
    by_block
        Whether each block of rows, under its own title, holds other series.
    """

    groups: IntArray
    cells: dict[int, list[str]]
    values: list[int]
    by_block: bool


def find_keys(axis: Axis, body: Body, dates: Dates, new_headings: bool) -> Keys:
    """Take descriptions, then blocks, then numeric codes, as far as each removes repeated dates."""
    cells = axis.grid.cells[body.rows]
    headings = [axis.grid.heading(column, int(body.rows[0])) for column in range(cells.shape[1])]
    division = _Division(dates)
    keys: dict[int, list[str]] = {}
    described = {
        column: filled(cells[:, column]) if _is_sparse(cells[:, column]) else cells[:, column].tolist()
        for column in body.textual
        if not words_of(headings[column]) & words.STATUS or column < min(body.numeric)
    }
    for column, texts in described.items():
        if division.removes_repeats(texts):
            keys[column] = texts
    blocks = np.searchsorted(sorted(body.breaks), body.rows, side="right")
    by_block = division.removes_repeats(blocks, least=0) or new_headings
    if new_headings:
        division.divide(blocks)
    for column in body.numeric[:-1]:
        texts = filled(cells[:, column])
        if not is_headed(headings[column], words.VALUE) and division.removes_repeats(texts, least=0.2):
            keys[column] = texts
    for column, texts in described.items():
        identifies = is_headed(headings[column], words.IDENTITY | {"name"}) and not is_dated(texts[0])
        if column not in keys and identifies and division.follow_each_other(texts):
            keys[column] = texts
    values = [column for column in body.numeric if column not in keys]
    if keys or (any(is_headed(headings[column], words.VALUE) for column in values) and body.textual):
        values = _without_codes(values, cells, headings, division)
    return Keys(division.groups, dict(sorted(keys.items())), values, by_block)


def _is_sparse(cells: np.ndarray) -> bool:
    """Whether a description is given once, on the first row of its series."""
    return bool(cells[0]) and np.mean(cells == "") >= 0.5


def _without_codes(
    columns: list[int], cells: np.ndarray, headings: list[str], division: "_Division"
) -> list[int]:
    """A number that never changes within a series, such as a unit code, describes it."""
    kept = [
        column
        for column in columns
        if is_headed(headings[column], words.VALUE) or division.count(cells[:, column]) > division.size
    ]
    if any(is_headed(headings[column], words.VALUE) for column in kept):
        kept = [column for column in kept if not words_of(headings[column]) & {"code", "id"}] or kept
    return kept or columns


class _Division:
    """The rows divided into groups, step by step."""

    def __init__(self, dates: Dates) -> None:
        self.groups: IntArray = np.zeros(len(dates.kinds), np.int64)
        self.size = 1
        self._dates = _combined(pd.factorize(dates.index)[0], dates.kinds)

    def count(self, cells: object) -> int:
        """How many groups a column would make."""
        return int(_combined(self.groups, cells).max()) + 1

    def divide(self, cells: object) -> None:
        self.groups = _combined(self.groups, cells)
        self.size = int(self.groups.max()) + 1

    def removes_repeats(self, cells: object, least: float = 0) -> bool:
        """Divide by a column if more than a share of the rows then stop repeating a date."""
        before = self._repeats(self.groups)
        if not before:
            return False
        groups = _combined(self.groups, cells)
        removed = before - self._repeats(groups)
        # A remark beside a date that was entered twice makes no series.
        useful = removed > max(least * len(groups), 1) and 2 * (groups.max() + 1) <= len(groups)
        if useful and (removed >= 0.02 * len(groups) or removed == before > 4):
            self.divide(cells)
            return True
        return False

    def follow_each_other(self, cells: list[str]) -> bool:
        """Divide by a column whose series share no date, but lie one after the other."""
        groups = _combined(self.groups, cells)
        runs = 1 + np.count_nonzero(np.diff(groups[np.argsort(self.groups, kind="stable")]))
        if all(cells) and self.size < groups.max() + 1 == runs <= len(groups) / 2:
            self.divide(cells)
            return True
        return False

    def _repeats(self, groups: IntArray) -> int:
        return len(groups) - int(_combined(groups, self._dates).max()) - 1


def _combined(groups: IntArray, cells: object) -> IntArray:
    codes = pd.factorize(np.asarray(cells, dtype=None if isinstance(cells, np.ndarray) else object))[0]
    return np.asarray(pd.factorize(groups * (codes.max() + 1) + codes)[0], np.int64)
