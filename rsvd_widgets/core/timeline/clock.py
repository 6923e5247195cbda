"""Counting evenly spaced periods: from a count to its dates, and back."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..arrays import BoolArray, IntArray

Dates = NDArray[Any]  # datetime64, on the local wall clock

DAY = 86_400
DAYS_A_YEAR = 365.25
_MONDAY = np.datetime64("1970-01-05")
_MONTH_STEPS = {
    1: "monthly",
    2: "two-monthly",
    3: "quarterly",
    4: "four-monthly",
    6: "half-yearly",
    12: "annual",
}
_SECOND_STEPS = {1800: "half-hourly", 3600: "hourly", DAY: "daily", 7 * DAY: "weekly"}


@dataclass(frozen=True)
class Clock:
    """Numbers the periods of a frequency, so that count 0 opens a year or a week.

    ``step`` and ``shift`` are in months or seconds. Working days count the days of ``weekmask``,
    and a series without usable dates counts its rows.
    """

    unit: Literal["month", "retail", "second", "working day", "row"]
    step: int = 1
    shift: int = 0
    weekmask: str = "1111111"

    @property
    def frequency(self) -> str:
        """The frequency in words."""
        if self.unit == "month":
            return _MONTH_STEPS.get(self.step, f"{self.step}-monthly")
        if self.unit == "second":
            size, noun = next((s, n) for s, n in _SPANS if self.step % s == 0)
            return _SECOND_STEPS.get(self.step, f"{self.step // size}-{noun}")
        return "working-day" if self.unit == "working day" else "undated"

    @property
    def like_months(self) -> bool:
        """Whether the periods are named parts of a year, of the calendar's or of a retailer's."""
        return self.unit in ("month", "retail")

    @property
    def seasons(self) -> int:
        """The number of periods in a year, if every year has the same; else 0."""
        return 12 // self.step if self.unit == "month" and 12 % self.step == 0 else 0

    @property
    def closes(self) -> bool:
        """Whether some days or hours are not counted."""
        return self.unit == "working day"

    @property
    def within_day(self) -> bool:
        """Whether a day holds several periods."""
        return self.unit == "second" and self.step < DAY

    @property
    def cycles(self) -> dict[str, float]:
        """The cycles that the calendar implies, shortest first, each with its length in periods."""
        if self.unit == "month":
            return _seasonal({"annual": 12 / self.step})
        if self.unit == "row":
            return {}
        return cycles_of(DAY / self.step if self.unit == "second" else 1, self.weekmask.count("1"))

    def starts(self, counts: IntArray) -> Dates:
        """The first moment of each counted period."""
        if self.unit == "month":
            return (counts * self.step + self.shift).astype("M8[M]").astype("M8[s]")
        if self.unit == "second":
            return _MONDAY + (counts * self.step + self.shift).astype("m8[s]")
        return np.busday_offset(_MONDAY, counts, roll="forward", weekmask=self.weekmask).astype("M8[s]")

    def ends(self, counts: IntArray) -> Dates:
        """The first moment after each counted period."""
        if self.unit == "working day":
            return self.starts(counts) + np.timedelta64(DAY, "s")
        return self.starts(counts + 1)

    def count(self, dates: Dates) -> IntArray:
        """The count of the period that holds each date."""
        if self.unit == "month":
            return (dates.astype("M8[M]").astype(np.int64) - self.shift) // self.step
        if self.unit == "second":
            return (seconds_since_monday(dates) - self.shift) // self.step
        days = dates.astype("M8[D]")
        # Counted from far back, because numpy counts a backward range from its other end.
        weeks_back = 20_000
        counted = np.busday_count(_MONDAY - np.timedelta64(7 * weeks_back, "D"), days, weekmask=self.weekmask)
        return counted - weeks_back * self.weekmask.count("1")

    def is_open(self, counts: IntArray) -> BoolArray:
        """Whether each counted period ever has a value."""
        return np.ones(len(counts), bool)

    def months(self, counts: IntArray) -> Dates:
        """The calendar month in which each counted period opens."""
        return self.starts(counts).astype("M8[M]")

    def year_and_season(self, count: int) -> tuple[int, int]:
        """The year that a month or a quarter is named for, and its number in it from 0."""
        year, month = divmod(count * self.step + self.shift, 12)
        return 1970 + year, month // self.step

    def opening(self, year: int, season: int) -> np.datetime64:
        """The first moment of the period so named."""
        return np.datetime64(12 * (year - 1970) + season * self.step + self.shift, "M")


ROWS = Clock("row")
_SPANS = ((7 * DAY, "week"), (DAY, "day"), (3600, "hour"), (60, "minute"), (1, "second"))


def cycles_of(day: float, days: int) -> dict[str, float]:
    """The cycles of so many periods a day, on so many days a week."""
    return _seasonal({"daily": day, "weekly": days * day, "annual": round(DAYS_A_YEAR * (days / 7 * day), 2)})


def _seasonal(lengths: dict[str, float]) -> dict[str, float]:
    """The cycles that have seasons, whole ones as ``int``; a week of one day is that day."""
    names = {length: name for name, length in reversed(lengths.items()) if length >= 2}
    return {names[n]: int(n) if n == int(n) else n for n in sorted(names)}


def seconds_since_monday(dates: Dates) -> IntArray:
    """Seconds since the midnight that opens a fixed Monday."""
    return (dates.astype("M8[s]") - _MONDAY).astype(np.int64)
