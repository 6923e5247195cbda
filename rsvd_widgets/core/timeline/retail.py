"""Retail calendars: years of 52 or 53 whole weeks, cut into months, quarters or thirteen periods."""

import calendar
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..arrays import IntArray
from .clock import DAY, Clock, Dates, seconds_since_monday

_MONTHS = ((4, 5, 4) * 4, (4, 4, 5) * 4, (5, 4, 4) * 4)
_QUARTERS, _THIRTEEN = (13,) * 4, (4,) * 13
_FREQUENCIES = {12: "retail-monthly", 4: "retail-quarterly", 13: "retail-4-week"}
_FRIDAY, _SATURDAY, _SUNDAY = 4, 5, 6


@dataclass(frozen=True, kw_only=True)
class RetailClock(Clock):
    """Counts periods of whole weeks. Months and quarters have the counts of those they are named for.

    Attributes
    ----------
    weeks
        The weeks in each period of a short year; period number ``long``, from 0, takes the 53rd.
    month, weekday, nearest
        The year ends on this weekday (Monday is 0): the one nearest the end of this month (January is 1),
        or else the last one in it.
    """

    weeks: tuple[int, ...]
    long: int
    month: int
    weekday: int
    nearest: bool

    @property
    def frequency(self) -> str:
        """The frequency in words."""
        return _FREQUENCIES[self.seasons]

    @property
    def seasons(self) -> int:
        """The number of periods in a year."""
        return len(self.weeks)

    @property
    def cycles(self) -> dict[str, float]:
        """The year, with its length in periods."""
        return {"annual": self.seasons}

    @property
    def rule(self) -> str:
        """The calendar in words."""
        periods = {12: "{}-{}-{} months".format(*self.weeks), 4: "13-week quarters", 13: "4-week periods"}
        day, month = calendar.day_name[self.weekday], calendar.month_name[self.month]
        end = f"{day} nearest the end of {month}" if self.nearest else f"last {day} of {month}"
        long = "last period" if self.long == self.seasons - 1 else f"period {self.long + 1}"
        return f"{periods[self.seasons]} in a year that ends on the {end}, with any 53rd week in its {long}"

    def starts(self, counts: IntArray) -> Dates:
        """The first moment of each counted period."""
        years, periods = np.divmod(counts - self._lead, self.seasons)
        opening = self._openings(years)
        extra = (self._openings(years + 1) - opening > np.timedelta64(364, "D")) & (periods > self.long)
        return (opening + 7 * (np.cumsum((0, *self.weeks))[periods] + extra)).astype("M8[s]")

    def count(self, dates: Dates) -> IntArray:
        """The count of the period that holds each date."""
        if not len(dates):
            return np.zeros(0, np.int64)
        years = dates.astype("M8[Y]").astype(np.int64)
        counts = np.arange((years.min() - 2) * self.seasons, (years.max() + 2) * self.seasons)
        return counts[np.searchsorted(self.starts(counts), dates.astype("M8[s]"), "right") - 1]

    def months(self, counts: IntArray) -> Dates:
        """The calendar month that each period opens in name, though it may start some days before it."""
        return (self.starts(counts) + np.timedelta64(14, "D")).astype("M8[M]")

    def year_and_season(self, count: int) -> tuple[int, int]:
        """The year that a period is named for, and its number in it from 0."""
        return 1970 + count // self.seasons, count % self.seasons

    def opening(self, year: int, season: int) -> np.datetime64:
        """The first moment of the period so named."""
        return np.datetime64(self.starts(np.array([(year - 1970) * self.seasons + season]))[0])

    @property
    def _lead(self) -> int:
        """The season that opens the retail year."""
        return 0 if self.weeks == _THIRTEEN else self.month % 12 // self.step

    def _openings(self, years: IntArray) -> Dates:
        """The first day of each retail year, counted from that of 1970."""
        latest = (12 * years + self.month % 12).astype("M8[M]").astype("M8[D]") + 3 * self.nearest
        return latest - (seconds_since_monday(latest) // DAY - self.weekday - 1) % 7


def retail_clock(stamps: Dates) -> RetailClock | None:
    """The most usual retail calendar whose periods these sorted stamps all close, or all open."""
    days = stamps.astype("M8[D]")
    gaps = np.diff(days).astype(np.int64)
    if len(gaps) < 2 * len(_QUARTERS) or (gaps % 7).any() or gaps.min() < 28 or np.median(gaps) > 91:
        return None
    patterns = (_QUARTERS,) if gaps.min() >= 91 else (*_MONTHS, _THIRTEEN)
    fitting = [
        clock
        for edges, weeks in product((days, days + 1), patterns)
        for clock in _calendars_with(edges, weeks)
    ]
    return min(fitting, key=lambda clock: _rarity(clock, days), default=None)


def _calendars_with(edges: Dates, weeks: tuple[int, ...]) -> Iterator[RetailClock]:
    """The calendars with this pattern of weeks in which a period starts on each of these days."""
    weekday, step = int(seconds_since_monday(edges)[0] // DAY - 1) % 7, max(12 // len(weeks), 1)
    usual = np.cumsum((0, *weeks))
    for month, nearest in product(range(1, 13), (True, False)):
        clock = RetailClock(
            "retail", step, month % step, weeks=weeks, long=0, month=month, weekday=weekday, nearest=nearest
        )
        years = edges.astype("M8[Y]").astype(np.int64)
        openings = clock._openings(np.arange(years[0] - 1, years[-1] + 3))
        year = np.searchsorted(openings, edges, "right") - 1
        week = (edges - openings[year]).astype(np.int64) // 7
        has_53 = np.diff(openings).astype(np.int64)[year] > 364
        if np.isin(week[~has_53], usual).all():
            for long in range(len(weeks)):
                if np.isin(week[has_53], usual + (np.arange(len(usual)) > long)).all():
                    yield replace(clock, long=long)


def _rarity(clock: RetailClock, days: Dates) -> tuple[int, ...]:
    """Ranks the calendars that a few years of dates cannot tell apart, by how retailers keep theirs."""
    first, last = (clock.count(days[[0, -1]]) - clock._lead) % clock.seasons
    return (
        clock.long != clock.seasons - 1,
        {_SATURDAY: 0, _SUNDAY: 0, _FRIDAY: 1}.get(clock.weekday, 2),
        clock.month not in (1, 12),
        int(first != 0) + int(last != clock.seasons - 1),  # data tend to come in whole years
        clock.weekday,
        clock.month,
        not clock.nearest,
    )
