"""Long tables: finding the columns that say which series a row belongs to."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import IntArray
from ...core.errors import quoted, some_of
from ...core.timeline.written import words
from ...core.timeline.written.dates import Dates
from ...core.timeline.written.stamps import parse_stamp
from ...core.timeline.written.words import is_headed, words_of
from .axis import Axis
from .body import Body
from .grid import filled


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


def find_keys(
    axis: Axis, body: Body, dates: Dates, new_headings: bool, periods: pd.Index | None, notes: list[str]
) -> Keys:
    """Take descriptions, then blocks, then numeric codes, as far as each removes repeated dates.

    Where rows are to be aggregated, ``periods`` has the period of each.
    """
    cells = axis.grid.part(0, axis.grid.width, body.rows).cells
    headings = [axis.grid.heading(column, int(body.rows[0])) for column in range(axis.grid.width)]
    described = {
        column: filled(texts) if _is_sparse(texts) else texts.tolist()
        for column in body.textual
        if not words_of(headings[column]) & words.STATUS or column < min(body.numeric, default=0)
        for texts in [cells[:, column]]
    }
    coded = [c for c in body.numeric if _names_series(headings[c]) and not axis.grid.across]
    coded = [c for c in coded if all(map(str.isdecimal, filter(None, cells[:, c]))) and len(body.numeric) > 1]
    blocks = np.searchsorted(sorted(body.breaks), body.rows, side="right")
    division = _Division(dates.index, dates.kinds)
    if new_headings:
        division.divide(blocks)
    keys = {column: texts for column, texts in described.items() if division.removes_repeats(texts)}
    by_block = division.removes_repeats(blocks) or new_headings
    for column in dict.fromkeys(coded + body.numeric[:-1] * (periods is None)):
        if not division.repeats():
            break
        spare = len(set(body.numeric) - keys.keys()) > 1 and not is_headed(headings[column], words.VALUE)
        if spare and division.removes_repeats(filled(cells[:, column]), least=0.2):
            keys[column] = filled(cells[:, column])
    if periods is not None and (division.repeats() or not division.is_dense(division.groups, periods)):
        division = _Division(dates.index, dates.kinds)  # the rows are events, and not a long table
        division.divide(blocks * by_block)
        offered = described | {column: filled(cells[:, column]) for column in coded}
        keys = {column: texts for column, texts in offered.items() if division.stays_dense(texts, periods)}
    numbered = {c: filled(cells[:, c]) for c in coded if words_of(headings[c]) & words.NUMBERED}
    for column, texts in (described | numbered).items():
        if column not in keys and _follows(headings[column], texts, division, notes):
            keys[column] = texts
    values = [column for column in body.numeric if column not in keys]
    values = [c for c in values if axis.grid.across or not headings[c].lower().endswith("code")] or values
    if periods is not None:
        values = [c for c in values if c not in coded and not words_of(headings[c]) & words.CODE] or values
        if keys:
            named = some_of([quoted(headings[column] or texts[0]) for column, texts in keys.items()])
            notes.append(f"The rows were aggregated separately for each value of {named}.")
    elif keys or (any(is_headed(headings[column], words.VALUE) for column in values) and body.textual):
        values = _without_codes(values, cells, headings, division)
    return Keys(division.groups, dict(sorted(keys.items())), values, by_block)


def _follows(heading: str, texts: list[str], division: "_Division", notes: list[str]) -> bool:
    """Divide by a column of series that lie one after the other, if its heading says that it names them."""
    if len(set(texts)) == 1 or parse_stamp(texts[0]) or not division.follow_each_other(texts):
        return False
    if _names_series(heading):
        division.divide(texts)
        return True
    entries = some_of([quoted(text) for text in dict.fromkeys(texts)], 3)
    notes.append(
        f"{quoted(heading) if heading else 'A column'} changes along the dates ({entries}), and the values "
        "were read as continuing. If it names different series, head it 'series'."
    )
    return False


def _names_series(heading: str) -> bool:
    """``Store ID`` does, but ``Store 2`` and ``Units`` head values."""
    numbered = any(map(str.isdigit, heading))
    return is_headed(heading, words.IDENTITY - {"units"} | {"name"}) and not numbered


def _is_sparse(cells: np.ndarray) -> bool:
    """Whether a description is given once, on the first row of its series."""
    return bool(cells[0]) and 2 * cells.tolist().count("") >= len(cells)


def _without_codes(columns: list[int], cells: Any, headings: list[str], division: "_Division") -> list[int]:
    """A number that never changes within a series, such as a unit code, describes it."""
    opening = np.flatnonzero(division.groups == 0)[:20]
    kept = [
        column
        for column in columns
        if is_headed(headings[column], words.VALUE)
        or len(set(cells[opening, column])) > 1
        or division.count(cells[:, column]) > division.size
    ]
    if any(is_headed(headings[column], words.VALUE) for column in kept):
        kept = [column for column in kept if not words_of(headings[column]) & {"code", "id"}] or kept
    return kept or columns


class _Division:
    """The rows divided into groups, step by step."""

    def __init__(self, dates: pd.DatetimeIndex, kinds: IntArray) -> None:
        self.groups: IntArray = np.zeros(len(kinds), np.int64)
        self.size = 1
        self._dates = _combined(kinds, dates.asi8)
        self._known_repeats: int | None = None

    def repeats(self) -> int:
        """How many rows repeat a date within their group."""
        if self._known_repeats is None:
            self._known_repeats = self._repeats(self.groups)
        return self._known_repeats

    def count(self, cells: object) -> int:
        """How many groups a column would make."""
        return int(_combined(self.groups, cells).max()) + 1

    def divide(self, cells: object) -> None:
        self.groups = _combined(self.groups, cells)
        self.size, self._known_repeats = int(self.groups.max()) + 1, None

    def removes_repeats(self, cells: object, least: float = 0) -> bool:
        """Divide by a column if more than a share of the rows then stop repeating a date."""
        before = self.repeats()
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
        """Whether a column parts series that share no date, but lie one after the other."""
        groups = _combined(self.groups, cells)
        runs = 1 + np.count_nonzero(np.diff(groups[np.argsort(self.groups, kind="stable")]))
        return all(cells) and bool(self.size < groups.max() + 1 == runs <= len(groups) / 2)

    def stays_dense(self, cells: list[str], periods: pd.Index) -> bool:
        """Divide by a column of shops or products, but not of customers or remarks."""
        groups = _combined(self.groups, cells)
        if all(cells) and groups.max() >= self.size and self.is_dense(groups, periods):
            self.divide(cells)
            return True
        return False

    @staticmethod
    def is_dense(groups: IntArray, periods: pd.Index) -> bool:
        """Whether the groups have rows in most of the periods."""
        which = pd.factorize(periods)[0]
        filled = _combined(groups, which).max() + 1
        return bool(filled > 0.6 * (groups.max() + 1) * (which.max() + 1))

    def _repeats(self, groups: IntArray) -> int:
        return len(groups) - int(_combined(groups, self._dates).max()) - 1


def _combined(groups: IntArray, cells: object) -> IntArray:
    codes = pd.factorize(np.asarray(cells, dtype=None if isinstance(cells, np.ndarray) else object))[0]
    return np.asarray(pd.factorize(groups * (codes.max() + 1) + codes)[0], np.int64)
