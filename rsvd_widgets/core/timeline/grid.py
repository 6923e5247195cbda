"""The even grid under a series: its dates, seasons and cycles, and their names."""

import calendar
import datetime
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from ..arrays import BoolArray, FloatArray, IntArray
from ..errors import InputError, is_whole
from .clock import DAY, Clock, Dates
from .infer import wall_clock
from .midnights import Midnights, moved_midnights

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTH_NAMES, _WEEKDAY_NAMES = calendar.month_name[1:], calendar.day_name[:]
YEAR_TOLERANCE = 0.005  # within which a period stands for the year


@dataclass(frozen=True, eq=False)
class Timeline:
    """Consecutive periods of one frequency, with none left out. A *position* counts them from 0.

    Attributes
    ----------
    clock
        Numbers the periods; ``first`` is the count of position 0.
    periods
        The lengths of the seasonal cycles, shortest first. Whole ones are ``int``.
    style
        The user's dates in order, from which new labels take their form. None without usable dates.
    origin
        The user's label of count 0, where the rows are numbered and not dated.
    midnights
        How a time zone moved the user's dates, where it did. ``style`` then has the dates that they mean.
    """

    clock: Clock
    first: int
    size: int
    periods: tuple[float, ...]
    style: pd.DatetimeIndex | pd.PeriodIndex | None = None
    origin: int = 0
    midnights: Midnights | None = None

    @property
    def frequency(self) -> str:
        """``"monthly"``, ``"quarterly"``, ``"weekly"``, ``"daily"``, ``"hourly"``, ``"undated"``, ..."""
        return self.clock.frequency

    @property
    def dated(self) -> bool:
        """Whether the periods have real days."""
        return self.clock.unit != "row"

    @property
    def period(self) -> int:
        """The shortest cycle as a whole number, for methods that take just one."""
        return round(self.periods[0])

    @property
    def simple(self) -> bool:
        """Whether there is one cycle, of whole length."""
        return len(self.periods) == 1 and isinstance(self.periods[0], int)

    @property
    def counts(self) -> IntArray:
        """The clock's count of each position."""
        return np.arange(self.first, self.first + self.size)

    def extended(self, before: int = 0, after: int = 0) -> Self:
        """The same grid with more periods at its ends."""
        return replace(self, first=self.first - before, size=self.size + before + after)

    def following(self, steps: int) -> Self:
        """The periods that come after the last one."""
        return replace(self, first=self.first + self.size, size=steps)

    def bounds(self) -> tuple[Dates, Dates]:
        """The first moment of each period, and the first moment after it."""
        return self._bounds

    @cached_property
    def _bounds(self) -> tuple[Dates, Dates]:
        starts, ends = self.clock.starts(self.counts), self.clock.ends(self.counts)
        starts.flags.writeable = ends.flags.writeable = False
        return starts, ends

    def first_season(self, period: int | None = None) -> int:
        """The season of position 0, where January, Monday and midnight are 0."""
        return self.first % (period or self.period)

    def cycle_time(self, period: float) -> FloatArray:
        """Cycles elapsed at each position: the whole part is the row, the rest the place within it."""
        if self.is_annual(period) and not self.clock.like_months and period != 52:
            starts = self.clock.starts(self.counts)
            years = starts.astype("M8[Y]")
            opening, closing = years.astype("M8[s]"), (years + 1).astype("M8[s]")
            if self.clock.closes:
                # Calendar time jumps at weekends, where annual harmonics would mimic the weekly pattern.
                starts, opening, closing = self.counts, self.clock.count(opening), self.clock.count(closing)
            elapsed = years.astype(np.int64) + (starts - opening) / (closing - opening)
        else:
            elapsed = self.counts / period
        return np.asarray(elapsed - np.floor(elapsed[0]))

    def is_annual(self, period: float) -> bool:
        """Whether a period stands for the year."""
        return abs(period / self.clock.cycles.get("annual", np.inf) - 1) < YEAR_TOLERANCE

    def cycle_name(self, period: float) -> str:
        """``"annual"``, ``"weekly"``, ``"daily"``, or the length where the calendar has no word for it."""
        names = {length: name for name, length in self.clock.cycles.items()}
        return "annual" if self.is_annual(period) else names.get(period, f"{period:g}-period")

    def cycle_unit(self, period: float) -> str:
        """``"year"``, ``"week"``, ``"day"`` or ``"cycle"``."""
        return {"annual": "year", "weekly": "week", "daily": "day"}.get(self.cycle_name(period), "cycle")

    def season_names(self, period: int | None = None) -> list[str]:
        """Names for the seasons of a whole cycle: months, quarters, weekdays, times of day or numbers."""
        period = period or self.period
        clock, name = self.clock, self.cycle_name(period)
        if name == "annual" and clock.like_months:
            if clock.seasons > len(MONTHS):
                return [f"P{season + 1}" for season in range(period)]
            if clock.step == 3 and clock.shift == 0:
                return ["Q1", "Q2", "Q3", "Q4"]
            opening = range(clock.shift, 12, clock.step)
            closing = ["" if clock.step == 1 else "-" + MONTHS[(m + clock.step - 1) % 12] for m in opening]
            return [MONTHS[month] + last for month, last in zip(opening, closing, strict=True)]
        if name not in ("weekly", "daily"):
            return [str(season + 1) for season in range(period)]
        starts = pd.DatetimeIndex(clock.starts(np.arange(period)))
        days = [WEEKDAYS[day] if name == "weekly" else "" for day in starts.day_of_week]
        times = starts.strftime("%H:%M") if clock.within_day else [""] * period
        return [f"{day} {time}".strip() for day, time in zip(days, times, strict=True)]

    def season_titles(self, period: int | None = None) -> list[str]:
        """The same names as one would write them in a sentence: ``November``, ``Monday``, ``week 52``."""
        in_full = dict(zip((*MONTHS, *WEEKDAYS), (*_MONTH_NAMES, *_WEEKDAY_NAMES), strict=True))
        unit = {"weekly": "week", "daily": "day"}.get(self.frequency, "season")
        return [
            f"{unit} {name}" if name.isdigit() else in_full.get(name, name)
            for name in self.season_names(period)
        ]

    @cached_property
    def index(self) -> pd.Index:
        """A label for each position, in the form of the user's dates; within a day, on the wall clock."""
        style = self.style
        if style is None:
            return pd.RangeIndex(self.first, self.first + self.size)
        last = wall_clock(style[-1:])
        if len(style) == self.size and self.clock.count(last)[0] == self.first + self.size - 1:
            return style.tz_localize(None) if self._zoned_hours else style
        starts = pd.DatetimeIndex(self.clock.starts(self.counts), name=style.name)
        if isinstance(style, pd.PeriodIndex):
            return starts.to_period(style.freq)
        stamps = pd.DatetimeIndex(self._stamps_like(wall_clock(style)), name=style.name).as_unit(style.unit)
        if style.tz is None or self._zoned_hours:
            return stamps
        return stamps.tz_localize(style.tz, ambiguous=np.ones(self.size, bool), nonexistent="shift_forward")

    def ahead(self, steps: int) -> tuple[pd.Index, IntArray]:
        """Labels for the next real periods, and their positions; changing clocks skip or repeat one."""
        if self.clock.within_day and self.clock.closes:
            return self._open_ahead(steps)
        if not self._zoned_hours or self.style is None:
            labels = self.following(steps).index
            labels = self.midnights.stamped(labels) if self.midnights else labels
            return labels + self.origin if self.origin else labels, np.arange(self.size, self.size + steps)
        step = pd.Timedelta(seconds=self.clock.step)
        labels = pd.date_range(self.style[-1] + step, periods=steps, freq=step, name=self.style.name)
        return labels, self.clock.count(wall_clock(labels)) - self.first

    def positions_of(self, dates: pd.DatetimeIndex | pd.PeriodIndex) -> IntArray:
        """The position of each date, which may lie outside the grid; -1 outside opening hours."""
        stamps = self._on_own_clock(dates)
        counts = self.clock.count(stamps)
        return np.where(self.clock.within_day & (stamps < self.clock.starts(counts)), -1, counts - self.first)

    def skipped(self) -> BoolArray:
        """Whether the user's dates pass over each position, or will, as it is never open."""
        if self.style is None:
            return np.zeros(self.size, bool)
        rows, positions = self.positions_of(self.style), np.arange(self.size)
        between = (positions > rows.min()) & (positions < rows.max()) & ~np.isin(positions, rows)
        return np.asarray(between | ~self.clock.is_open(self.counts))

    def label(self, position: int) -> str:
        """A position in X-13's notation, ``1951.May`` or ``1995.2``; else its ISO date, or its number."""
        if not self.dated:
            return str(self.first + position)
        if self.clock.like_months:
            year, season = self.clock.year_and_season(self.first + position)
            return f"{year}.{MONTHS[season] if self.clock.seasons == 12 else season + 1}"
        start = pd.Timestamp(self.clock.starts(np.array([self.first + position]))[0])
        if self.clock.within_day:
            return start.isoformat(timespec="minutes" if self.clock.step % 60 == 0 else "seconds")
        return str(self.index[position] if 0 <= position < self.size else start)[:10]

    def describe(self, position: int) -> str:
        """A position as one would write it in a sentence: ``May 1951``, ``1995 Q2``, ``2020-03-15``."""
        label = self.label(position)
        if not self.dated:
            return f"position {label}"
        if not self.clock.like_months:
            return label.replace("T", " ")
        year, season = label.split(".")
        if self.clock.seasons == 12:
            return f"{season} {year}"
        if self.clock.seasons < 2:
            return label if self.clock.cycles else year
        return f"{year} {self.season_names(self.clock.seasons)[int(season) - 1]}"

    def describe_run(self, first: int, last: int) -> str:
        """Consecutive positions in a sentence: their first and last dates, or the only one."""
        return " to ".join(dict.fromkeys(map(self.describe, (first, last))))

    def locate(self, when: Any) -> int:
        """The position of a date, a year or a label. It may lie outside the grid."""
        if not self.dated:
            if is_whole(when) or (isinstance(when, str) and when.isdigit()):
                return int(when) - self.first
            raise InputError(f"{when!r} is a date, but the series has none. Give a position, counted from 0.")
        key = type(when), str(when)
        if key not in self._located:
            self._located[key] = int(self.clock.count(np.array([self._moment(when)]))[0]) - self.first
        return self._located[key]

    @cached_property
    def _located(self) -> dict[tuple[type, str], int]:
        """Each stage reads the dates of a model's outliers again."""
        return {}

    @property
    def _zoned_hours(self) -> bool:
        return self.clock.within_day and getattr(self.style, "tz", None) is not None

    def _open_ahead(self, steps: int) -> tuple[pd.Index, IntArray]:
        week = round(self.clock.cycles.get("weekly", self.clock.cycles["daily"]))
        coming = self.following(week * (steps // int(self.clock.is_open(np.arange(week)).sum()) + 2))
        labels, kept = coming.index, self.clock.is_open(coming.counts)
        if zone := getattr(self.style, "tz", None):
            labels = labels.tz_localize(zone, ambiguous=np.ones(coming.size, bool), nonexistent="NaT")
        offsets = np.flatnonzero(kept & labels.notna())[:steps]
        return labels[offsets], self.size + offsets

    def _moment(self, when: Any) -> np.datetime64:
        """Parse a date; a bare year means its first period."""
        if isinstance(when, pd.Period):
            when = when.start_time
        text = str(when).strip()
        if self.clock.like_months and (match := re.fullmatch(r"(\d{4})(?:\.(\w+))?", text)):
            return self.clock.opening(int(match[1]), self._season_number(match[2] or "1", text))
        try:
            readable = isinstance(when, datetime.date | np.datetime64) or re.match(r"\d{4}(\D|$)", text)
            stamp = pd.Timestamp(text) if readable else pd.NaT
        except ValueError:
            stamp = pd.NaT
        if pd.isna(stamp):
            raise InputError(f"{when!r} is not a date. Write it as {self.label(0)!r} or '2020-04-01'.")
        return np.datetime64(self._on_own_clock(pd.DatetimeIndex([stamp]))[0])

    def _on_own_clock(self, dates: pd.DatetimeIndex | pd.PeriodIndex) -> Dates:
        """Other dates, such as a regressor's, on the series' wall clock."""
        if isinstance(dates, pd.PeriodIndex) or self.style is None:
            return wall_clock(dates)
        if dates.tz and (zone := getattr(self.style, "tz", None)):
            dates = dates.tz_convert(zone)
        moved = moved_midnights(dates)
        # Where the series' own times of day were taken at their word, so are these.
        if moved is None or (wall_clock(self.style).astype(np.int64) % DAY).any():
            moved = self.midnights
        return wall_clock(moved.meant(dates) if moved else dates)

    def _season_number(self, season: str, text: str) -> int:
        seasons = self.clock.seasons or max(12 // self.clock.step, 1)
        names = [name.lower() for name in (*MONTHS, *_MONTH_NAMES)] if seasons == 12 else []
        if season.lower() in names:
            return names.index(season.lower()) % 12
        number = season.lower().removeprefix("q" if seasons == 4 else "p")
        if not number.isdigit() or not 1 <= int(number) <= seasons:
            raise InputError(
                f"{text!r} is no date of a {self.frequency} series. Write it as {self.label(0)!r}."
            )
        return int(number) - 1

    def _stamps_like(self, given: Dates) -> Dates:
        """Stamps placed within their periods as the user's are."""
        starts, ends = self.bounds()
        counts = self.clock.count(given)
        before_end = self.clock.ends(counts) - given
        if self.clock.like_months and before_end.max() <= np.timedelta64(5 * DAY, "s"):
            stamps = ends - before_end.min()
        elif self.clock.unit != "month":
            offsets = np.sort(given - self.clock.starts(counts))
            stamps = starts + offsets[len(offsets) // 2]
        else:
            month = given[-1].astype("M8[M]")
            months_in = month - self.clock.starts(counts[-1:])[0].astype("M8[M]")
            into_month = min((given - given.astype("M8[M]")).min(), np.timedelta64(27 * DAY, "s"))
            stamps = (starts.astype("M8[M]") + months_in).astype("M8[s]") + into_month
        inside = (counts >= self.first) & (counts < self.first + self.size)
        stamps[counts[inside] - self.first] = given[inside]
        return stamps
