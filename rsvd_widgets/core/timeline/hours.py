"""Opening hours: values at the same times of day, on all days or on some weekdays."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import BoolArray, IntArray
from ..errors import count_of
from .clock import DAY, Clock, Dates, cycles_of, seconds_since_monday

_LEAST_DAYS = 3
_LEAST_FILLED = (
    0.6  # of the times, on the days that have values; stamps that follow daylight saving fill half
)
_CHANCE = 0.01  # that values missing at random leave such a pause on every day


@dataclass(frozen=True, kw_only=True)
class OpeningHours(Clock):
    """Counts the open periods of the days of ``weekmask``. A closed moment belongs to the next of them.

    Attributes
    ----------
    times
        When each period of a day starts, in seconds since midnight; a night out runs on past 24 hours.
    closed
        The places in the week that are counted but never open, such as Saturday evenings.
    """

    times: tuple[int, ...]
    closed: tuple[int, ...] = ()

    @property
    def cycles(self) -> dict[str, float]:
        """The day, the week and the year, each with its length in open periods."""
        return cycles_of(len(self.times), self.weekmask.count("1"))

    @property
    def closes(self) -> bool:
        """Whether some days or hours are not counted."""
        return True

    @property
    def rule(self) -> str:
        """The first and the last time of a day, in words."""
        first, last = (f"{t // 3600 % 24:02}:{t // 60 % 60:02}" for t in (self.times[0], self.times[-1]))
        days = count_of(self.weekmask.count("1"), "day")
        return f"{len(self.times)} values a day from {first} to {last}, on {days} a week"

    def starts(self, counts: IntArray) -> Dates:
        """The first moment of each counted period."""
        days, periods = np.divmod(counts, len(self.times))
        return self._days.starts(days) + np.array(self.times, "m8[s]")[periods]

    def ends(self, counts: IntArray) -> Dates:
        """The first moment after each counted period."""
        return self.starts(counts) + self._lengths.astype("m8[s]")[counts % len(self.times)]

    def count(self, dates: Dates) -> IntArray:
        """The count of the period that holds each date."""
        moments = dates.astype("M8[s]") - np.timedelta64(self.times[0], "s")
        into_day = seconds_since_monday(moments) % DAY + self.times[0]
        over = np.searchsorted(self.times + self._lengths, into_day, "right")
        open_day = np.is_busday(moments.astype("M8[D]"), self.weekmask)
        return self._days.count(moments) * len(self.times) + np.where(open_day, over, 0)

    def is_open(self, counts: IntArray) -> BoolArray:
        """Whether each counted period ever has a value."""
        return ~np.isin(counts % (len(self.times) * self.weekmask.count("1")), self.closed)

    @property
    def _days(self) -> Clock:
        return Clock("working day", weekmask=self.weekmask)

    @property
    def _lengths(self) -> IntArray:
        return np.minimum(np.diff(self.times, append=self.times[0] + DAY), self.step)


def opening_hours(stamps: Dates) -> OpeningHours | None:
    """The hours that these sorted stamps keep; None if they keep none, or run round the clock all week."""
    seconds = seconds_since_monday(stamps)
    times = np.unique(seconds % DAY)
    pauses = np.diff(times, prepend=times[-1] - DAY)
    # A night that runs past midnight is one day, which opens after the longest pause.
    opening = min((0, times[pauses.argmax()]), key=lambda time: len(np.unique((seconds - time) // DAY)))
    days = np.unique((seconds - opening) // DAY)
    filled = len(seconds) / (len(days) * len(times))
    if len(times) < 2 or len(days) < _LEAST_DAYS or filled < _LEAST_FILLED:
        return None
    weeks_repeat = days[-1] - days[0] >= 14
    weekmask = "".join("1" if n or not weeks_repeat else "0" for n in np.bincount(days % 7, minlength=7))
    unseen = len(days) * (pauses.max() / pauses.min() - 1)  # the values that the longest pause would hold
    if len(times) * (1 - filled) ** unseen > _CHANCE and "0" not in weekmask:
        return None
    times = np.sort((times - opening) % DAY + opening)
    step = int(np.sort(np.diff(times))[(len(times) - 2) // 2])
    hours = OpeningHours("second", step, 0, weekmask, times=tuple(times.tolist()))
    week = len(times) * weekmask.count("1")
    closed = np.setdiff1d(np.arange(week), hours.count(stamps) % week).tolist() if weeks_repeat else []
    return replace(hours, closed=tuple(closed))


def follows_another_clock(stamps: Dates) -> bool:
    """Whether the whole day often lies an hour later, as local hours do in UTC."""
    seconds = seconds_since_monday(np.unique(stamps))
    gaps = np.diff(seconds)
    nights = np.flatnonzero(gaps > max(np.median(gaps), 4 * 3600))
    spans = np.column_stack((seconds[nights[:-1] + 1], seconds[nights[1:]])) % DAY
    spans, days = np.unique(spans, axis=0, return_counts=True)
    usual = spans[np.argsort(days)[-2:]]
    return len(usual) == 2 and set(((usual[0] - usual[1]) % DAY).tolist()) in ({3600}, {DAY - 3600})
