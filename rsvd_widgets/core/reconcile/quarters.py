"""Months laid out by quarter, and the checks of what ``reconcile`` is given."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..errors import InputError, count_of, is_whole
from ..result import Adjustment, on_timeline
from ..timeline import Sample, Timeline, check_series
from ..timeline.clock import Clock
from ..timeline.infer import as_dates
from ..timeline.series import LEAST_CYCLES

QUARTER_ENDS = ("Q-DEC", "Q-JAN", "Q-FEB")  # pandas' names for quarters that open 0, 1 or 2 months late
_LEAST_QUARTERS = 4 * LEAST_CYCLES


@dataclass(frozen=True, eq=False)
class Quarters:
    """The whole quarters of a monthly timeline. The first opens at position ``start``."""

    months: Timeline
    start: int
    count: int
    style: Timeline | None = None  # of the user's quarterly series, whose labels are then used

    @property
    def rows(self) -> slice:
        """The positions of the months in whole quarters."""
        return slice(self.start, self.start + 3 * self.count)

    @cached_property
    def timeline(self) -> Timeline:
        """The quarters' own timeline."""
        opening = self.months.first + self.start
        clock = Clock("month", 3, opening % 3) if self.months.dated else Clock("row")
        return Timeline(clock, opening // 3, self.count, (4,))

    @cached_property
    def index(self) -> pd.Index:
        """Labels for the quarters, in the form of the user's dates."""
        timeline, labels = self.timeline, self.months.index[self.rows]
        if not timeline.dated:
            return timeline.index
        if self.style is not None and self.style.clock == timeline.clock:
            return replace(timeline, style=self.style.style).index
        if isinstance(labels, pd.PeriodIndex):
            return labels[::3].asfreq(QUARTER_ENDS[timeline.clock.shift])
        return labels[2::3] if labels.day.min() > 20 else labels[::3]

    def sums(self, months: FloatArray) -> FloatArray:
        """The sum of each quarter; NaN if a month is missing."""
        return months[self.rows].reshape(-1, 3).sum(axis=1)


def checked(name: str, data: Any, period: int) -> Sample:
    """A monthly or quarterly input; of an Adjustment, its adjusted series."""
    if isinstance(data, Adjustment):
        sample = replace(data._sample, observed=data.adjusted, values=on_timeline(data, "adjusted"), notes=())
    else:
        dated = isinstance(data, pd.Series | pd.DataFrame) and as_dates(data.index) is not None
        try:
            sample = check_series(data, None if dated else period)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    wanted, timeline = {12: "monthly", 4: "quarterly"}[period], sample.timeline
    if timeline.frequency != wanted and (timeline.dated or timeline.periods != (period,)):
        raise InputError(f"{name} is {timeline.frequency}, and must be {wanted}. Give {wanted} values.")
    return sample


def check_first_month(first_month: Any) -> int:
    """Refuse anything but the number of a month."""
    if not is_whole(first_month) or not 1 <= first_month <= 12:
        raise InputError(f"first_month={first_month!r} cannot be used. Give a month's number, from 1 to 12.")
    return int(first_month)


def lay_out(months: Sample, direct: Sample | None, first_month: Any) -> Quarters:
    """The whole quarters: from ``first_month``, else as the direct series has them, else from January."""
    timeline, style = months.timeline, None if direct is None else direct.timeline
    implied = style.clock.shift if style is not None and timeline.dated else 0
    start = int((implied if first_month is None else check_first_month(first_month) - 1) - timeline.first) % 3
    quarters = Quarters(timeline, start, (timeline.size - start) // 3, style)
    whole = int(np.count_nonzero(~np.isnan(quarters.sums(months.values))))
    if quarters.count < _LEAST_QUARTERS or whole < _LEAST_QUARTERS - 2:
        raise InputError(
            f"The months make {count_of(whole, 'whole quarter')}, and the test of the quarters needs "
            f"{_LEAST_QUARTERS}. Give a longer series, or fill its gaps."
        )
    return quarters


def on_months(name: str, sample: Sample, months: Timeline) -> FloatArray:
    """Another monthly series on these months, by date."""
    if sample.timeline.dated and months.dated:
        return _placed(name, sample.values, sample.timeline.counts - months.first, months.size)
    return _same_length(name, sample.values, months.size, "months")


def on_quarters(name: str, sample: Sample, quarters: Quarters) -> FloatArray:
    """A quarterly series on these quarters: each value goes to the quarter that holds its date."""
    timeline = sample.timeline
    if not (timeline.dated and quarters.months.dated):
        return _same_length(name, sample.values, quarters.count, "whole quarters")
    clock = quarters.timeline.clock
    if isinstance(timeline.style, pd.PeriodIndex) and timeline.clock != clock:
        seasons = ", ".join(timeline.season_names())
        raise InputError(f"{name} has the quarters {seasons}, which first_month contradicts. Leave it out.")
    stamps = timeline.index if isinstance(timeline.index, pd.DatetimeIndex) else timeline.index.start_time
    positions = clock.count(stamps.tz_localize(None).to_numpy()) - quarters.timeline.first
    return _placed(name, sample.values, positions, quarters.count)


def _placed(name: str, values: FloatArray, positions: Any, size: int) -> FloatArray:
    placed, inside = np.full(size, np.nan), (positions >= 0) & (positions < size)
    placed[positions[inside]] = values[inside]
    if np.count_nonzero(~np.isnan(placed)) < _LEAST_QUARTERS - 2:
        raise InputError(f"{name} shares too few dates with monthly_adjusted. Give both for the same years.")
    return placed


def _same_length(name: str, values: FloatArray, size: int, unit: str) -> FloatArray:
    if len(values) != size:
        raise InputError(
            f"{name} has {len(values)} values, and monthly_adjusted has {size} {unit}. Without dates on "
            "both, these must be equal. Give both a DatetimeIndex."
        )
    return values
