"""What was read from a file: its series, and what was assumed on the way."""

import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.errors import InputError, count_of, quoted, some_of
from ...core.spec import Spec
from ...core.timeline.written.stamps import parse_stamp
from .assembly import RepeatedDate, as_series
from .containers import load_sheets
from .headings import JOINT
from .joining import Joined, is_named_by_period, join_pieces, name_series
from .layout import Layout, read_sheet, why_no_dates
from .ledger import Fate, Ledger, left_out
from .options import MOST_CELLS, Options, require_size
from .spacing import clock_of, timeline_of, with_gaps


@dataclass(frozen=True, eq=False)
class Reading:
    """The series of a file.

    Attributes
    ----------
    notes
        What was assumed or left out, as sentences.
    left_out
        How many numbers of the file are in no series, date or name.
    specs
        For X-13's spec files and metafiles: reads the settings of a series, by its name.
    """

    source: str
    notes: tuple[str, ...]
    left_out: int
    _series: dict[str, pd.Series]  # in order, with NaN as the file has it
    _aliases: dict[str, frozenset[str]]
    specs: Mapping[str, Callable[[], Spec]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        """The names of the series, in the file's order."""
        return list(self._series)

    @cached_property
    def summary(self) -> str:
        """One line on the series, their frequencies and span, and the numbers left out."""
        indexes = [series.dropna().index.tz_localize(None) for series in self._series.values()]
        distinct = {(len(index), index[0], index[-1]): index for index in indexes}.values()
        clocks = [clock_of(index) for index in distinct]
        kinds = some_of(list(dict.fromkeys(clock.frequency if clock else "uneven" for clock in clocks)), 3)
        first, last = min(index[0] for index in distinct), max(index[-1] for index in distinct)
        form = "%b %Y" if all(clock and clock.unit == "month" for clock in clocks) else "%Y-%m-%d"
        rest = f"{self.left_out:,} other number{'s' * (self.left_out != 1)}" if self.left_out else "No number"
        return (
            f"{self.source}: {len(indexes):,} series ({kinds}), {sum(map(len, indexes)):,} values, "
            f"{first:{form}} to {last:{form}}. {rest} left out."
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every series, on all the dates that any of them has."""
        groups: list[list[pd.Series]] = []  # of neighbours that share their dates, as most do
        for series in self._series.values():
            if not groups or not series.index.equals(groups[-1][0].index):
                groups.append([])
            groups[-1].append(series)
        if len({str(group[0].index.tz) for group in groups}) > 1:
            raise InputError(f"The series of {self.source} lie in different time zones. Pass timezone=.")
        known = [~np.all([np.isnan(series.to_numpy()) for series in group], axis=0) for group in groups]
        indexes = [group[0].index[rows] for group, rows in zip(groups, known, strict=True)]
        index = with_gaps(indexes[0].append(indexes[1:]).unique().sort_values())
        require_size(len(index) * len(self._series), 5 * MOST_CELLS, "values in one table")
        values = np.full((len(self._series), len(index)), np.nan)
        columns = iter(values)
        for group, rows, dates in zip(groups, known, indexes, strict=True):
            places = index.searchsorted(dates)
            for series in group:
                next(columns)[places] = series.to_numpy()[rows]
        table = pd.DataFrame(values.T, index, self.names, copy=False)
        table.attrs["notes"] = list(self.notes)
        return table

    def series(self, column: object = None) -> pd.Series:
        """One series, from its first value to its last, at its own frequency."""
        known = self._series[self._find(column)].dropna()
        series = known.reindex(with_gaps(known.index))
        series.attrs["notes"] = list(self.notes)
        return series

    def _find(self, column: object) -> str:
        if column is not None and str(column) in self._series:
            return str(column)
        names = self.names
        if column is None:
            if len(names) == 1:
                return names[0]
            raise InputError(
                f"{self.source} holds {len(names)} series: {_listed(names)}. Choose with column=."
            )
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
    grids = load_sheets(bytes(data), options, notes)
    try:
        layouts = _worth_reading([read_sheet(grid, options) for grid in grids], notes)
    finally:  # a large file would otherwise stay in memory
        parse_stamp.cache_clear()
    failures = {layout.ledger.sheet.name: layout.error for layout in layouts if layout.error}
    named, series = _assemble(layouts, failures, options, notes)
    if not series and failures:
        sheet, error = next(iter(failures.items()))
        raise InputError(f"In {quoted(sheet)}: {error}") if len(layouts) > 1 else error
    if not series and named:
        raise InputError(
            f"frequency={options.frequency!r} fits no series in {name}. Leave it out, or pass "
            "aggregate='sum' to add up shorter periods."
        )
    if not series:
        cause = why_no_dates(max(grids, key=lambda grid: grid.ids.size)) if grids else ""
        raise InputError(
            f"{name} holds no dates with numbers beside them. {cause}It needs a column or a row of dates, "
            "such as 2020-01 or 2020Q1, or a table of years by months."
        )
    notes[:0] = [f"The sheet {quoted(sheet)} is left out. {error}" for sheet, error in failures.items()]
    notes += left_out(layout.ledger for layout in layouts)
    aliases = {full: _aliases(full, named[full]) for full in series}
    count = sum(int(np.count_nonzero(layout.ledger.fates)) for layout in layouts)
    return Reading(name, tuple(dict.fromkeys(notes)), count, series, aliases)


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


def _worth_reading(layouts: list[Layout], notes: list[str]) -> list[Layout]:
    """A list of contents may hold a few dates; neither they nor its faults count."""
    most = max((layout.size for layout in layouts), default=0)
    kept = []
    for layout in layouts:
        sheet = layout.ledger.sheet
        dated = any(is_named_by_period(piece.block) for piece in layout.pieces[:1]) or parse_stamp(sheet.name)
        if 0 < layout.size < min(most / 4, 12) and not dated:
            notes.append(
                f"The sheet {quoted(sheet.name)} has few dates and is left out. To read it, pass sheet=."
            )
            layout = Layout(Ledger(sheet, Fate.UNREAD_SHEET))
        kept.append(layout)
    return kept


def _assemble(
    layouts: list[Layout], failures: dict[str, InputError], options: Options, notes: list[str]
) -> tuple[dict[str, Joined], dict[str, pd.Series]]:
    """The series by name. A sheet on which one fails goes to ``failures``; the rest are read anew."""
    while True:
        said = [note for layout in layouts for note in layout.notes]
        named = name_series(join_pieces([piece for layout in layouts for piece in layout.pieces], said))
        found, spoilt = {}, set()
        for name, each in named.items():
            try:
                found[name] = as_series(name, each.pieces, options, said)
            except InputError as error:
                ledger = error.ledger if isinstance(error, RepeatedDate) else each.pieces[0].block.ledger
                failures.setdefault(ledger.sheet.name, InputError(*error.args))
                spoilt.add(ledger)
        layouts[:] = [
            Layout(Ledger(layout.ledger.sheet, Fate.UNREAD_SHEET)) if layout.ledger in spoilt else layout
            for layout in layouts
        ]
        if not spoilt:
            notes += said
            return named, {name: series for name, series in found.items() if series is not None}


def _aliases(name: str, series: Joined) -> frozenset[str]:
    """The words by which a series can be asked for: any of its headings, keys and codes."""
    piece = series.main
    whole = [*name.split(JOINT), *series.section.split(JOINT), *piece.block.titles[-1:], *piece.name.aliases]
    parts = [part.strip() for text in whole for part in text.replace(";", ",").split(",")]
    return frozenset(text.casefold() for text in whole + parts if text)


def _listed(names: list[str]) -> str:
    return some_of([repr(name) for name in names], 8)
