"""A country's real calendar, from the ``holidays`` package: its weekend, holidays and make-up days."""

import datetime
import re
import threading
import warnings
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..timeline.clock import Dates

_YEARS = range(1901, 2101)
_REMARK = re.compile(r" \([^)]*(observed|estimated)[^)]*\)| \(substituted.*")
_CATCHING = threading.Lock()  # two threads that catch warnings at once let them through
_NEARLY_ALL = 0.75  # of a country's subdivisions


@dataclass(frozen=True, eq=False)
class Country:
    """The calendar of a country, or of one of its subdivisions.

    Attributes
    ----------
    holidays
        The dates of each public holiday, by its title.
    make_up_days
        The days of the weekend that are worked in exchange for a day off.
    years
        The first and the last year for which the package has every holiday.
    """

    code: str
    holidays: dict[str, Dates]
    make_up_days: Dates
    years: tuple[int, int]

    def on_weekend(self, days: Dates) -> BoolArray:
        """Whether each day belongs to the weekend of its time."""
        return np.array([*map(_rules(self.code).is_weekend, days.tolist())], dtype=bool)

    def works(self, days: Dates) -> BoolArray:
        """Whether each day is a working day."""
        off = np.isin(days, np.concatenate([days[:0], *self.holidays.values()]))
        return np.where(self.on_weekend(days), np.isin(days, self.make_up_days), ~off)

    def days_lost(self, titles: list[str]) -> tuple[Dates, FloatArray]:
        """The weekdays that these holidays take, each with 1, and the make-up days, each with -1."""
        days = np.unique(np.concatenate([self.make_up_days, *(self.holidays[title] for title in titles)]))
        lost = ~self.on_weekend(days) - self.works(days).astype(float)
        return days[lost != 0], lost[lost != 0]


@cache
def country(code: str, observed: bool = True) -> Country:
    """The calendar of a code such as ``"DE-BY"``; without ``observed``, no days off in a holiday's stead."""
    calendar, complete = _load(code, _YEARS, observed)
    dates = defaultdict(list)
    for day in sorted(calendar):
        for title in calendar.get_list(day):
            dates[_REMARK.sub("", title)].append(day)
    years = sorted({day.year for day in calendar})
    if not complete:
        years = [year for year in years if _load(code, [year])[1]] or years
    return Country(
        code,
        {title: np.array(days, "M8[D]") for title, days in dates.items()},
        np.array(sorted(calendar.weekend_workdays), "M8[D]"),
        (years[0], years[-1]),
    )


@cache
def regional_holidays(code: str, year: int) -> dict[str, list[str]]:
    """The holidays that a country's own calendar lacks though nearly all its subdivisions keep them.

    Each comes with the codes of those that do.
    """
    regions = [] if "-" in code else [f"{code}-{region}" for region in _rules(code).subdivisions]
    national = _load(code, [year], observed=False)[0]
    calendars = {region: _load(region, [year], observed=False)[0] for region in regions}
    counts = Counter[datetime.date](day for each in calendars.values() for day in each if day not in national)
    lacking = {}
    for day in sorted(day for day, count in counts.items() if count >= _NEARLY_ALL * len(regions)):
        keeping = [region for region in regions if day in calendars[region]]
        lacking[calendars[keeping[0]][day]] = keeping
    return lacking


@cache
def _rules(code: str) -> Any:
    return _load(code, [])[0]


def _load(code: str, years: Any, observed: bool = True) -> tuple[Any, bool]:
    """The package's calendar, and whether it came without a warning that holidays are lacking."""
    import holidays

    name, _, region = code.partition("-")
    with _CATCHING, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        calendar = holidays.country_holidays(
            name, subdiv=region or None, years=years, expand=False, observed=observed, language="en_US"
        )
    return calendar, not any(each.category is UserWarning for each in caught)
