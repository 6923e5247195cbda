"""Laying an index on a timeline, and saying how its dates were read."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import IntArray
from ..errors import InputError
from .clock import ROWS, Clock, Dates
from .grid import YEAR_TOLERANCE, Timeline
from .hours import OpeningHours, follows_another_clock
from .infer import as_dates, check_dates, clocks_of, is_standard, plausible_periods, wall_clock
from .midnights import may_be_moved, moved_midnights
from .retail import RetailClock

_LEAST_COVERAGE = 0.1
_STRETCH = 6  # so many equal gaps in a row suggest another frequency


def lay_out(
    index: pd.Index, periods: tuple[float, ...], frequency: str | None
) -> tuple[Timeline, IntArray, list[str]]:
    """The timeline under an index, each row's position on it, and notes.

    Where the dates can be read in several ways, a spec's ``frequency`` chooses.
    """
    rows = Timeline(ROWS, 0, len(index), periods)
    read: list[str] = []
    dates = as_dates(index, read)
    if dates is None or len(dates) < 2:
        if dates is None and not periods:
            raise InputError(
                "The period is unknown, because the series has no dates. Give it a DatetimeIndex, "
                "or pass period: period=12 for months, period=4 for quarters."
            )
        numbered = index.dtype.kind in "iu" and not index.hasnans and (np.diff(index) == 1).all()
        return replace(rows, origin=int(index[0]) if numbered else 0), np.arange(len(index)), []
    check_dates(dates)
    given, midnights = dates, moved_midnights(dates)
    clocks, dates = clocks_of(midnights.meant(dates) if midnights else dates)
    stamps = wall_clock(dates)
    clock, notes = _chosen(clocks, frequency, periods)
    if isinstance(clock, OpeningHours) and periods:
        clock, periods, notes = _with_open_periods(clock, periods, stamps)
    notes = read + notes
    if clock == ROWS:
        if not periods:
            raise InputError(
                "The period is unknown, because the dates are not evenly spaced. To treat the values as "
                f"consecutive, pass period: {plausible_periods(stamps)}."
            )
        note = "The dates are not evenly spaced, so the values are treated as consecutive."
        return rows, np.argsort(dates.argsort()), [*notes, note]
    counts = clock.count(stamps)
    first = int(counts.min())
    if frequency == ROWS.frequency and periods and not is_standard(index) and (np.diff(counts) == 1).all():
        note = "The spec was made without dates, and is followed. To use these, adjust the series without it."
        return rows, np.arange(len(index)), [note]
    if not dates.is_monotonic_increasing:
        dates = dates.sort_values()
        notes.append("The dates were not in order. They were sorted for the fit; results keep their order.")
    timeline = Timeline(clock, first, int(counts.max()) - first + 1, periods, dates, midnights=midnights)
    _check_coverage(timeline, dates)
    notes += _zone_notes(timeline, given) + _calendar_notes(timeline, stamps)
    if midnights and frequency:
        notes.append(
            "If the fit that made the spec had no note on moved midnights, its breaks and outliers are dated "
            "a period early. Then adjust the series without the spec."
        )
    return timeline, counts - first, notes + _coarser_notes(timeline, np.sort(counts) - first)


def _chosen(
    clocks: list[Clock], frequency: str | None, periods: tuple[float, ...]
) -> tuple[Clock, list[str]]:
    """The likeliest reading, unless a spec was made on another: its positions and periods count on that."""
    asked = [clock for clock in clocks if clock.frequency == frequency] or clocks[:1]
    clock = next((clock for clock in asked if set(periods) <= set(clock.cycles.values())), asked[0])
    if clock == clocks[0] or not isinstance(clocks[0], RetailClock | OpeningHours):
        return clock, []
    unknown = "retail calendar" if isinstance(clocks[0], RetailClock) else "opening hours"
    return clock, [
        f"The spec was made without the {unknown} of these dates, and is followed. Adjust the series without "
        "the spec to allow for that."
    ]


def _with_open_periods(
    hours: OpeningHours, periods: tuple[float, ...], stamps: Dates
) -> tuple[Clock, tuple[float, ...], list[str]]:
    """The clock and the periods that given ones mean on opening hours, and a note on any that change."""
    own, day = hours.cycles, len(hours.times)
    counted = {n: own[name] for name, n in Clock("second", hours.step).cycles.items() if name in own}
    meant = [period if period in own.values() else counted.get(period, period) for period in periods]
    year = own.get("annual", np.inf)
    slipping = [n for n in meant if n % day and day % n and abs(n / year - 1) >= YEAR_TOLERANCE]
    if not slipping:
        notes = [
            f"The period {asked:g} counts closed hours too, so it is taken as {n:g}."
            for asked, n in zip(periods, meant, strict=True)
            if n != asked
        ]
        return hours, tuple(sorted(set(meant))), notes
    times = np.sort(hours.count(stamps)) % day
    if all(isinstance(n, int) and np.array_equal(times[n:], times[:-n]) for n in periods):
        return ROWS, periods, []  # a week with a short Saturday, counted value by value
    raise InputError(
        f"period={slipping[0]:g} would slip against the opening hours, which have up to {hours.rule}. Leave "
        "period out, or drop any stray times."
    )


def _zone_notes(timeline: Timeline, dates: pd.DatetimeIndex | pd.PeriodIndex) -> list[str]:
    """On dates that a time zone moved, or may have."""
    if not may_be_moved(dates):
        return []
    wall = dates.tz_localize(None)
    if timeline.midnights:
        row = int(np.argmax(timeline.midnights.meant(dates) > wall))
        evenings = (wall != wall.normalize()).all()
        return [
            f"The dates are midnights that a time zone has moved, so {dates[row]} is read as "
            f"{timeline.describe(timeline.locate(dates[row]))}."
            + " If they mean the day that they show, drop their times: y.index = y.index.normalize()."
            * bool(evenings)
        ]
    if str(dates.tz) != "UTC" and not (dates.tz is None and (wall.day == wall.days_in_month).all()):
        return []
    return [
        f"{dates.min()} is read as {timeline.describe(0)}. If the dates are midnights that a time zone has "
        "moved, that is too early: put them back with y.index = y.index.ceil('D')."
    ]


def _calendar_notes(timeline: Timeline, stamps: Dates) -> list[str]:
    """What was assumed about the periods that the dates stand for."""
    clock = timeline.clock
    if isinstance(clock, RetailClock):
        start, end = (bound[0].astype("M8[D]") for bound in timeline.bounds())
        read, other = ("first", "last") if stamps.min().astype("M8[D]") == start else ("last", "first")
        return [
            f"The dates are read as the {read} days of retail periods: {clock.rule}. So the first value is "
            f"for {timeline.describe(0)}, {start} to {end - 1}. If they are {other} days, give the periods' "
            f"{read} days instead."
        ]
    if isinstance(clock, OpeningHours):
        notes = [
            f"The dates are read as opening hours, with up to {clock.rule}. Closed hours are not counted."
        ]
        if follows_another_clock(stamps):
            notes.append(
                "On many days the opening hours lie an hour later, as they do in UTC, which blurs the daily "
                "pattern. Put them on the local clock with y.tz_convert(zone), after y.tz_localize('UTC') if "
                "they have no zone."
            )
        return notes
    if clock.shift and clock.seasons > 1:
        seasons = ", ".join(timeline.season_names(clock.seasons))
        return [f"The dates are read as the periods {seasons}. Use a PeriodIndex if that is wrong."]
    return []


def _check_coverage(timeline: Timeline, dates: pd.DatetimeIndex | pd.PeriodIndex) -> None:
    if len(dates) < _LEAST_COVERAGE * timeline.size:
        raise InputError(
            f"The dates look {timeline.frequency}, but there are only {len(dates)} of the {timeline.size} "
            f"from {dates[0]} to {dates[-1]}. Look for a stray date, or for days and months read in the "
            "wrong order."
        )


def _coarser_notes(timeline: Timeline, positions: IntArray) -> list[str]:
    """On a stretch whose values may be those of longer periods."""
    gaps = np.diff(positions)
    if len(gaps) < _STRETCH:
        return []
    windows = np.lib.stride_tricks.sliding_window_view(gaps, _STRETCH)
    coarser = np.flatnonzero(windows.min(axis=1) >= np.maximum(0.9 * windows.max(axis=1), 3))
    return [
        f"From {timeline.describe(int(positions[at]))} the dates are {gaps[at]} periods apart for a while. "
        f"They are read as {timeline.frequency} values with gaps; if they are totals of longer periods, "
        "leave them out."
        for at in coarser[:1]
    ]
