"""From rows of orders or events, or a finer series, to one value for each period."""

import numpy as np
import pandas as pd

from ...core.errors import InputError, count_of, some_of
from ...core.timeline.clock import Clock
from ...core.timeline.infer import wall_clock
from .spacing import clock_of, with_gaps

_MONTHS = {"monthly": 1, "quarterly": 3, "half-yearly": 6, "annual": 12}
_STEPS = {"hourly": "h", "daily": "D", "weekly": "7D"} | {name: f"{n}MS" for name, n in _MONTHS.items()}


def periods_of(dates: pd.DatetimeIndex, frequency: str | None) -> pd.DatetimeIndex:
    """The start of each date's period on the local clock. Weeks start on Monday."""
    if frequency is None:
        return dates
    local = dates.tz_localize(None)
    if frequency == "hourly":
        return dates - (local - local.floor("h"))
    if frequency in _MONTHS:
        months = local.to_numpy().astype("M8[M]")
        starts = months - months.astype(np.int64) % _MONTHS[frequency]
    else:
        starts = local.to_numpy().astype("M8[D]") - local.day_of_week.to_numpy() * (frequency == "weekly")
    return pd.DatetimeIndex(starts.astype(local.dtype), name=dates.name)


def aggregated(rows: pd.Series, how: str, frequency: str | None, notes: list[str]) -> pd.Series:
    """One value for each period, in order, from rows in the file's order. NaN is a row without a value."""
    if rows.index.is_monotonic_decreasing and rows.index[0] > rows.index[-1]:
        rows = rows[::-1]  # newest first, also within a date
    rows = rows.sort_index(kind="stable")
    known = rows.dropna()
    dates = rows.index.unique()
    clock = clock_of(dates)
    if frequency is None and clock is None and (dates != dates.normalize()).any():
        raise InputError(
            f"aggregate={how!r} needs the length of a period, as the times are not evenly spaced. "
            "Pass frequency='daily' or frequency='monthly'."
        )
    periods = periods_of(known.index, frequency)
    result = known.groupby(periods).agg(how).astype(float)
    if frequency is None:
        every = with_gaps(result.index)
    else:
        every = pd.date_range(
            periods[0], periods[-1], freq=_STEPS[frequency], name=periods.name, unit=periods.unit
        )
    regular = clock is not None and rows.index.is_unique  # a series already, whose gaps are missing values
    if clock is not None and frequency is not None and len(with_gaps(dates)) < len(every) / 2:
        raise InputError(
            f"The values are {clock.frequency}, and cannot be aggregated to frequency={frequency!r}. "
            "Name a longer period."
        )
    unseen = every.difference(periods_of(rows.index, frequency))
    if how in ("sum", "count") and not regular and len(unseen):
        result = pd.concat([result, pd.Series(0.0, unseen)]).sort_index().rename(rows.name)
        notes.append(f"{count_of(len(unseen), 'period')} without a row taken as 0: {_listed(unseen)}.")
    if len(short := _incomplete(rows, frequency, clock if regular else None)):
        notes.append(f"The {how} is over only a part of the period that starts {_listed(short)}.")
    return result


def _incomplete(rows: pd.Series, frequency: str | None, clock: Clock | None) -> pd.DatetimeIndex:
    """The periods in which values are missing, or that reach beyond the first or the last row."""
    dates = rows.index.unique()
    lacking = rows.index[rows.isna()]
    if clock:
        lacking = lacking.append(with_gaps(dates).difference(dates))
    if frequency is not None and len(dates) > 1:
        ends = wall_clock(dates[[0, -1]])
        if clock:
            beyond = clock.starts(clock.count(ends) + np.array([-1, 1]))
        else:  # had the events gone on, the next would have come within the longest pause between them
            beyond = ends + np.array([-1, 1]) * np.diff(wall_clock(dates)).max()
        outer = pd.DatetimeIndex(beyond).as_unit(dates.unit)
        lacking = lacking.append(
            outer.tz_localize(dates.tz, ambiguous=np.ones(2, bool), nonexistent="shift_forward")
        )
    return (
        periods_of(lacking, frequency).intersection(periods_of(rows.dropna().index, frequency)).sort_values()
    )


def _listed(periods: pd.DatetimeIndex) -> str:
    return some_of(periods.astype(str).tolist(), 3)
