"""The regressors of a day-of-month effect, for daily and finer data."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..spec import RegARIMA
from ..spec.day_of_month import COUNTED, FADING, SHIFTED, SLOPE, Term, read_term
from ..timeline import Timeline
from ..timeline.clock import DAY, Dates
from .countries import Country
from .holidays import home_country

_LONG_RUN = np.datetime64("2001-01-01"), np.datetime64("2029-01-01")  # a full round of the weekdays
_MONDAY_TO_FRIDAY = "1111100"
_FADE, _FADING_DAYS = 0.7, 21  # what is left after a day, and for how long


def has_days(timeline: Timeline) -> bool:
    """Whether the periods are days, or parts of days."""
    clock = timeline.clock
    return clock.unit == "working day" or (clock.unit == "second" and clock.step <= DAY)


def asked_day_of_month(settings: RegARIMA) -> Any:
    """The setting, with None as what it stands for."""
    if settings.day_of_month is None:
        return "auto" if settings.trading_day == "auto" else False
    return settings.day_of_month


def month_terms(settings: RegARIMA) -> tuple[str, ...]:
    """The terms that the settings name."""
    return settings.day_of_month if isinstance(settings.day_of_month, tuple) else ()


@dataclass(frozen=True, eq=False)
class MonthDays:
    """Some days in order, with their places in their months.

    The working days are the country's; without one, those of a ``weekmask`` that has days off.
    """

    days: Dates
    weekmask: str
    country: Country | None

    def column(self, term: Term) -> FloatArray:
        """A term's value on each of the days."""
        values: BoolArray | FloatArray
        if term.kind in COUNTED:
            counts = self._counts[term.kind][term.first < 0]
            values = (counts >= term.first) & (counts <= term.last)
        elif term.kind in SHIFTED:
            values = self._shifted(term)
        elif term.kind == FADING:
            values = np.convolve(self._each_month(term.first), _FADE ** np.arange(_FADING_DAYS))
        elif term == SLOPE:
            values = self._share
        else:
            values = (np.sin if term.kind == "Sin" else np.cos)(2 * np.pi * term.first * self._share)
        return values[self._places].astype(float)

    @cached_property
    def _whole(self) -> Dates:
        """Every day of these months and of the two beside them, from which a pay-day may cross over."""
        first, last = self.days[[0, -1]].astype("M8[M]")
        return np.arange((first - 1).astype("M8[D]"), (last + 2).astype("M8[D]"))

    @cached_property
    def _places(self) -> IntArray:
        return (self.days - self._whole[0]).astype(np.int64)

    @cached_property
    def _works(self) -> BoolArray:
        if self.country:
            return self.country.works(self._whole)
        return np.is_busday(self._whole, self.weekmask if "0" in self.weekmask else _MONDAY_TO_FRIDAY)

    @cached_property
    def _counts(self) -> dict[str, tuple[IntArray, IntArray]]:
        """Each day's number from the month's start and from its end; 0 for one that is not counted."""
        months = self._whole.astype("M8[M]")
        opening, closing = (np.searchsorted(months, months, side) for side in ("left", "right"))
        counts = {}
        for kind, counted in zip(COUNTED, (np.ones(len(months), bool), self._works), strict=True):
            before = np.append(0, np.cumsum(counted))
            counts[kind] = (before[1:] - before[opening]) * counted, (before[:-1] - before[closing]) * counted
        return counts

    @cached_property
    def _share(self) -> FloatArray:
        """How much of its month has gone at each noon."""
        forward, backward = self._counts["Day"]
        return (forward - 0.5) / (forward - backward - 1)

    def _each_month(self, day: int) -> BoolArray:
        """That day of each month, or the nearest that it has."""
        counts, other = self._counts["Day"][:: 1 if day > 0 else -1]
        return (counts == day) | ((np.abs(other) == 1) & (np.abs(counts) < abs(day)))

    def _shifted(self, term: Term) -> BoolArray:
        """A day of each month, moved where need be to the working day before or after it."""
        due = np.flatnonzero(self._each_month(term.first))
        working = np.flatnonzero(self._works)
        back = term.kind == "Payday"
        at = np.searchsorted(working, due, "right" if back else "left") - back
        values = np.zeros(len(self._whole), bool)
        values[working[at.clip(0, len(working) - 1)]] = True
        return values


def day_of_month_columns(timeline: Timeline, settings: RegARIMA) -> dict[str, FloatArray]:
    """The regressors that the settings name, each less its long-run mean."""
    if not month_terms(settings):
        return {}
    calendar = timeline.clock.weekmask, home_country(settings)
    days, usual = MonthDays(timeline.bounds()[0].astype("M8[D]"), *calendar), _long_run(*calendar)
    terms = map(read_term, month_terms(settings))
    return {term.name: days.column(term) - usual.column(term).mean() for term in terms}


@lru_cache(maxsize=8)
def _long_run(weekmask: str, country: Country | None) -> MonthDays:
    days = np.arange(*_LONG_RUN)
    return MonthDays(days[np.is_busday(days, weekmask)], weekmask, country)
