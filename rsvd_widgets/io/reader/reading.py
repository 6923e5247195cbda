"""What was read from a file: its series, and what was assumed on the way."""

import difflib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.errors import InputError, count_of, some_of
from .assembly import as_series, named_pieces, timeline_of, with_gaps
from .axis import is_dated
from .grid import Grid, quoted
from .headings import JOINT
from .layout import Piece, best_axes, read_pieces
from .numbers import parse_number
from .options import MOST_CELLS, Options, require_size
from .sheets import load_sheets
from .stamps import parse_stamp


@dataclass(frozen=True, eq=False)
class Reading:
    """The series of a file.

    Attributes
    ----------
    notes
        What was assumed or left out, as sentences.
    """

    source: str
    notes: tuple[str, ...]
    _series: dict[str, pd.Series]  # known values only
    _aliases: dict[str, frozenset[str]]

    @property
    def names(self) -> list[str]:
        """The names of the series, in the file's order."""
        return list(self._series)

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every series, on all the dates that any of them has."""
        indexes = [series.index for series in self._series.values()]
        if len({str(index.tz) for index in indexes}) > 1:
            raise InputError(f"The series of {self.source} lie in different time zones. Pass timezone=.")
        index = with_gaps(indexes[0].append(indexes[1:]).unique().sort_values())
        require_size(len(index) * len(indexes), 5 * MOST_CELLS, "values in one table")
        values = np.full((len(index), len(indexes)), np.nan)
        for column, series in enumerate(self._series.values()):
            values[index.get_indexer(series.index), column] = series.to_numpy()
        table = pd.DataFrame(values, index, self.names)
        table.attrs["notes"] = list(self.notes)
        return table

    def series(self, column: object = None) -> pd.Series:
        """One series, from its first value to its last, at its own frequency."""
        known = self._series[self._find(column)]
        series = known.reindex(with_gaps(known.index))
        series.attrs["notes"] = list(self.notes)
        return series

    def _find(self, column: object) -> str:
        names = self.names
        if column is None:
            if len(names) == 1:
                return names[0]
            raise InputError(
                f"{self.source} holds {len(names)} series: {_listed(names)}. Choose with column=."
            )
        if str(column) in names:
            return str(column)
        wanted = " ".join(str(column).casefold().split())
        parts = set(wanted.split(JOINT))
        found = [name for name in names if name.casefold() == wanted]
        found = found or [name for name in names if parts <= self._aliases[name]]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(f"column={column!r} fits {len(found)} series. Use one of {_listed(found)}.")
        near = [name for name in names if wanted in name.casefold()]
        near = near or difflib.get_close_matches(str(column), names)
        raise InputError(f"column={column!r} is not in {self.source}. Use one of {_listed(near or names)}.")


def read_bytes(data: bytes | memoryview, name: str, options: Options | None = None) -> Reading:
    """Read the content of a file, such as an upload. The name serves only in messages."""
    options = options or Options()
    notes: list[str] = []
    try:
        sheets = _read_sheets(load_sheets(bytes(data), options, notes), options, notes)
    finally:  # a large file would otherwise stay in memory
        parse_stamp.cache_clear()
        parse_number.cache_clear()
    if not sheets:
        raise InputError(
            f"{name} holds no dates with numbers beside them. It needs a column or a row of dates, "
            "such as 2020-01 or 2020Q1, or a table of years by months."
        )
    series, aliases = {}, {}
    for sheet, pieces in sheets.items():
        for own, piece in pieces.items():
            full = f"{sheet}{JOINT}{own}" if len(sheets) > 1 else own
            if (found := as_series(full, piece, options, notes)) is not None:
                series[full], aliases[full] = found, _aliases(full, piece)
    if not series:
        raise InputError(f"frequency={options.frequency!r} fits no series in {name}. Leave it out.")
    return Reading(name, tuple(dict.fromkeys(notes)), series, aliases)


def describe(series: pd.Series) -> str:
    """One line on a dated series: its name, frequency, span and gaps."""
    index = series.dropna().index.sort_values()
    name = "" if series.name is None else f"{series.name}: "
    found = timeline_of(index) if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) else None
    if found is None:
        span = f", {str(index[0])[:10]} to {str(index[-1])[:10]}" if len(index) else ""
        return f"{name}{count_of(len(index), 'value')} of no even frequency{span}."
    timeline, positions = found
    if timeline.clock.within_day and not timeline.clock.closes and isinstance(index, pd.DatetimeIndex):
        gaps = with_gaps(index).difference(index).strftime("%Y-%m-%d %H:%M").tolist()
    else:
        absent = np.setdiff1d(np.flatnonzero(timeline.clock.is_open(timeline.counts)), positions)
        gaps = [timeline.describe(int(gap)) for gap in absent[:3]] + [""] * max(len(absent) - 3, 0)
    return (
        f"{name}{len(index)} {timeline.frequency} values, {timeline.describe(0)} to "
        f"{timeline.describe(timeline.size - 1)}, "
        + (f"{len(gaps)} missing ({some_of(gaps, 3)})." if gaps else "no gaps.")
    )


def _read_sheets(grids: dict[str, Grid], options: Options, notes: list[str]) -> dict[str, dict[str, Piece]]:
    """The sheets that hold series. A list of contents may hold a few dates; its faults do not count."""
    found = {sheet: axes for sheet, grid in grids.items() if (axes := best_axes(grid, options))}
    most = max((axes[0].size for axes in found.values()), default=0)
    by_period = all(map(is_dated, found))  # a sheet for each year continues the same series
    sheets: dict[str, list[Piece]] = {}
    for sheet, axes in found.items():
        if axes[0].size < min(most / 4, 12) and not by_period:
            notes.append(f"The sheet {quoted(sheet)} has few dates and is left out. To read it, pass sheet=.")
            continue
        try:
            pieces = read_pieces(axes, options, notes)
        except InputError as error:
            if len(found) == 1:
                raise
            raise InputError(f"In {quoted(sheet)}: {error} To read another sheet, pass sheet=.") from None
        sheets.setdefault("" if by_period else sheet, []).extend(pieces)
    return {sheet: named for sheet, pieces in sheets.items() if (named := named_pieces(pieces))}


def _aliases(name: str, piece: Piece) -> frozenset[str]:
    """The words by which a series can be asked for: any of its headings, keys and codes."""
    whole = [*name.split(JOINT), piece.title, *piece.name.aliases]
    parts = [part.strip() for text in whole for part in text.replace(";", ",").split(",")]
    return frozenset(text.casefold() for text in whole + parts if text)


def _listed(names: list[str]) -> str:
    return some_of([repr(name) for name in names], 8)
