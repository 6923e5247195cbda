"""From the pieces of a file to named series, each of one frequency and on dates that `adjust` understands."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.errors import InputError, some_of
from ...core.timeline import Timeline
from ...core.timeline.clock import Clock
from ...core.timeline.infer import infer_clock, wall_clock
from .axis import is_dated
from .dates import Dates
from .grid import quoted
from .headings import JOINT
from .layout import Piece
from .options import FREQUENCIES, Options
from .zones import is_within_day, on_local_clock

_SPANS = {"monthly": "M", "quarterly": "Q"}
_LAST_WEEK_OF_MONTH = 24


def named_pieces(pieces: list[Piece]) -> dict[str, Piece]:
    """Join the pieces that continue one series, and give each series a name of its own."""
    series: dict[str, list[Piece]] = {}
    for piece in pieces:
        if np.isnan(piece.values).all():
            continue
        same = series.setdefault(piece.name.text.casefold().rstrip("."), [])
        if same and _continues(same[-1], piece):
            same[-1] = _joined(same[-1], piece)
        else:
            same.append(piece)
    named: dict[str, Piece] = {}
    used: Counter[str] = Counter()
    given = {piece.name.text for same in series.values() for piece in same}
    for same in series.values():
        titled = len({piece.title for piece in same}) > 1
        for piece in same:
            name = piece.name.text
            text = base = JOINT.join(filter(None, [piece.title if titled else "", name])) or "value"
            while text in named or (text != name and text in given):
                used[base] += 1
                text = f"{base} ({used[base] + 1})"
            named[text] = piece
    return named


def _continues(first: Piece, second: Piece) -> bool:
    zoned_alike = first.dates.index.tz == second.dates.index.tz
    titled_apart = (
        first.title and second.title and first.title != second.title and not is_dated(second.title[-4:])
    )
    return zoned_alike and not titled_apart and not second.dates.index.isin(first.dates.index).any()


def _joined(first: Piece, second: Piece) -> Piece:
    dates = Dates(first.dates.index.append(second.dates.index), np.r_[first.dates.kinds, second.dates.kinds])
    longer = max(first, second, key=lambda piece: len(piece.values))
    return replace(
        longer, dates=dates, values=np.r_[first.values, second.values], lines=np.r_[first.lines, second.lines]
    )


def as_series(name: str, piece: Piece, options: Options, notes: list[str]) -> pd.Series | None:
    """The known values of one frequency, in order; None if there are none of the frequency asked for."""
    known = ~np.isnan(piece.values)
    index, kinds = _one_spelling(piece.dates, known)
    present = [kind for kind in FREQUENCIES if (kinds[known] == kind).any()]
    kind = options.frequency if options.frequency in present else present[0]
    if len(present) > 1 and options.frequency is None:
        notes.append(
            f"The {kind} values are used, and not the {' or '.join(present[1:])} ones. "
            f"For those, pass frequency={present[1]!r}."
        )
    rows = kinds == kind
    index, values, lines = (
        on_local_clock(index[rows], options.timezone),
        piece.values[rows],
        piece.lines[rows],
    )
    _refuse_repeats(name, index, lines)
    series = pd.Series(values, index, name=name).dropna().sort_index()
    if options.frequency not in (None, kind):
        clock = clock_of(series.index)
        if clock is None or clock.frequency.replace("working-day", "daily") != options.frequency:
            return None
    return series if kind not in ("daily", "monthly") else _dated_by_start(series, options, notes)


def _one_spelling(dates: Dates, known: np.ndarray) -> tuple[pd.DatetimeIndex, np.ndarray]:
    """Where a few months or quarters are typed as days, or quarters as months, they are one series."""
    index, kinds = dates.index, dates.kinds.astype(object)
    for finer, kind in (("daily", "monthly"), ("daily", "quarterly"), ("monthly", "quarterly")):
        loose, named = (kinds == finer) & known, (kinds == kind) & known
        if loose.any() and named.any() and index.tz is None:
            starts = index.to_period(_SPANS[kind]).to_timestamp()
            if starts[loose].is_unique:
                index, kinds = index.where(~loose, starts), np.where(loose, kind, kinds)
    return index, kinds


def _refuse_repeats(name: str, index: pd.DatetimeIndex, lines: np.ndarray) -> None:
    if index.is_unique:
        return
    date = index[index.duplicated()][0]
    places = sorted(set(lines[index == date].tolist()))
    where = f"line{'s' * (len(places) > 1)} {some_of(places)}"
    within_day = is_within_day(index)
    hint = " If the clocks went back, name the zone, as in timezone='Europe/Paris'." * within_day
    raise InputError(
        f"The date {date if within_day else date.date()} occurs more than once in {quoted(name)} ({where}). "
        f"Keep one value for each date.{hint}"
    )


def _dated_by_start(series: pd.Series, options: Options, notes: list[str]) -> pd.Series:
    """Agencies call the first quarter "March", and store it as 1 March: a date that would open a quarter."""
    clock = clock_of(series.index)
    if clock is None or clock.unit != "month" or clock.step not in (3, 6) or options.dated_by == "first":
        return series
    index = series.index
    closing = (index.month % clock.step == 0).all()
    if index.day.max() > _LAST_WEEK_OF_MONTH or not (closing or options.dated_by == "last"):
        return series
    starts = (index.to_period("M") - (clock.step - 1)).to_timestamp().as_unit(index.unit)
    if options.dated_by is None:
        notes.append(
            f"The {clock.frequency} dates were read as the last month of each period, so {index[0]:%Y-%m} "
            f"became {starts[0]:%Y-%m-%d}. If they are first months, pass dated_by='first'."
        )
    return series.set_axis(starts)


def clock_of(index: pd.DatetimeIndex) -> Clock | None:
    """The clock on which the dates lie, if they lie on one."""
    try:
        return infer_clock(wall_clock(index), False)
    except InputError:
        return None


def timeline_of(index: pd.DatetimeIndex) -> tuple[Timeline, np.ndarray] | None:
    """The even grid under sorted dates, and the position of each."""
    clock = clock_of(index)
    if clock is None:
        return None
    counts = clock.count(wall_clock(index))
    return Timeline(clock, int(counts.min()), int(np.ptp(counts)) + 1, (), index), counts - counts.min()


def with_gaps(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Sorted dates, with those of the absent periods among them."""
    found = timeline_of(index)
    if found is None or found[0].size > 20 * len(index):
        return index
    timeline, positions = found
    if timeline.clock.within_day and timeline.clock.closes:
        return index
    if timeline.clock.within_day:
        step = pd.Timedelta(seconds=timeline.clock.step)
        even = pd.date_range(index[0], index[-1], freq=step, name=index.name, unit=index.unit)
        # Steps of several hours keep to the local clock, and so are uneven when it changes.
        return even if index.isin(even).all() else index
    absent = np.setdiff1d(np.arange(timeline.size), positions)
    return index.append(timeline.index[absent]).sort_values() if len(absent) else index
