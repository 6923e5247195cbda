"""A series laid out as a table, one row for each cycle and one column for each season."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from ...arrays import BoolArray, FloatArray, IntArray
from ...errors import InputError
from ...scales.seasons import seasons_of
from ...timeline import Timeline

LEAST_SEGMENT = 3  # second differences need three cycles on each side of a break
_ROUNDING = 1e-9  # keeps a cycle's first position from falling into the cycle before


@dataclass(frozen=True, eq=False)
class Cycle:
    """One seasonal cycle of a timeline. Rows are calendar years, weeks or days where dates allow.

    No break is sought at the ``exceptional_rows``, which open inside an exceptional span. ``unsettled``
    counts the values of each row that a crisis has disturbed.
    """

    timeline: Timeline
    period: float
    exceptional_rows: frozenset[int] = frozenset()
    unsettled: FloatArray | None = None

    @cached_property
    def row(self) -> IntArray:
        """The row of each position."""
        return self.time(0, 0).astype(np.int64)

    @cached_property
    def season(self) -> IntArray:
        """The column of each position, for a whole period."""
        return self.timeline.counts % round(self.period)

    @cached_property
    def place(self) -> IntArray:
        """The column of each position, for any period."""
        return seasons_of(self.timeline, self.period)

    @cached_property
    def nearest(self) -> IntArray:
        """By row and column, the position there, or else in the row before, or after; -1 if there is none."""
        table = np.full((self.rows, round(self.period)), -1)
        table[self.row, self.place] = np.arange(len(self.row))
        table = np.maximum.accumulate(table)
        return np.maximum(table, table[(table >= 0).argmax(axis=0), np.arange(table.shape[1])])

    @property
    def rows(self) -> int:
        """The number of cycles, partial ones at the ends included."""
        return int(self.row[-1]) + 1

    @property
    def most_patterns(self) -> int:
        """The highest rank that leaves something over for the noise."""
        return min(int(self.period) - 1, self.rows - 2)

    @property
    def break_rows(self) -> range:
        """The rows that may be the first after a break."""
        return range(LEAST_SEGMENT, self.rows - LEAST_SEGMENT + 1)

    @cached_property
    def sought(self) -> BoolArray:
        """For each of the ``break_rows``, whether a break is sought there."""
        return ~np.isin(self.break_rows, list(self.exceptional_rows))

    def with_exceptional(self, positions: Collection[int]) -> Self:
        """The cycle of a series whose values at these positions are exceptional."""
        rows = np.flatnonzero(np.isin(self.row_starts, list(positions)))
        return replace(self, exceptional_rows=frozenset(rows.tolist()))

    @cached_property
    def row_starts(self) -> IntArray:
        """The first position of each row."""
        return np.searchsorted(self.row, np.arange(self.rows))

    @cached_property
    def row_index(self) -> pd.Index:
        """The first date of each row."""
        return self.timeline.index[self.row_starts]

    def table(self, values: FloatArray, absent: float = np.nan) -> FloatArray:
        """The values by row and season, with ``absent`` in the cells that they do not reach."""
        table = np.full((self.rows, round(self.period)), absent, dtype=float)
        table[self.row, self.season] = values
        return table

    def average(self, values: FloatArray) -> FloatArray:
        """The mean of each season, less the mean of those."""
        means = np.bincount(self.season, values) / np.bincount(self.season)
        return means - means.mean()

    def time(self, before: int, after: int) -> FloatArray:
        """Cycles elapsed since the first row opened, reaching so far before and after the series."""
        elapsed = self.timeline.extended(before, after).cycle_time(self.period) + _ROUNDING
        return elapsed - np.floor(elapsed[before])

    def row_of(self, when: Any) -> int:
        """The row that holds a date; below 0 or past the last row for a date outside the series."""
        position = self.timeline.locate(when)
        return (
            -1 if position < 0 else self.rows if position >= self.timeline.size else int(self.row[position])
        )

    def break_row(self, when: Any) -> int:
        """The row that a given break opens."""
        row, allowed = self.row_of(when), self.break_rows
        if row in allowed:
            return row
        remedy = "The series is too short for one: use breaks=False."
        if allowed:
            remedy = f"Give a date from {self.row_name(allowed[0])} to {self.row_name(allowed[-1])}."
        raise InputError(f"The break at {when!r} needs {LEAST_SEGMENT} cycles on each side. {remedy}")

    def row_label(self, row: int) -> str | int:
        """A row's first date, as settings hold it."""
        timeline, position = self.timeline, int(self.row_starts[row])
        if not timeline.dated:
            return position
        if timeline.clock.unit == "month":
            return str(timeline.clock.starts(timeline.counts[position : position + 1])[0])[:10]
        return timeline.label(position)

    def row_name(self, row: int) -> str:
        """A row in a sentence: its year, or its first date."""
        name = self.timeline.describe(int(self.row_starts[row]))
        return str(self.row_label(row))[:4] if self.timeline.is_annual(self.period) else name
