"""Settings of one moving holiday."""

import datetime
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ..errors import InputError, is_whole, some_of
from .recurrence import read_recurrence
from .settings import Settings

FESTIVALS = {
    "Chinese New Year": ("cny", "lunarnewyear", "springfestival"),
    "Ramadan": ("ramadhan", "ramazan"),
    "Eid al-Fitr": ("eid", "eidulfitr", "eidelfitr", "idulfitri"),
    "Eid al-Adha": ("eiduladha", "eideladha", "iduladha"),
    "Diwali": ("deepavali", "divali"),
    "Easter": ("eastersunday",),
    "Orthodox Easter": ("orthodoxeastersunday", "easterorthodox", "julianeaster", "pascha"),
}
EASTERS = ("Easter", "Orthodox Easter")
WORKING_DAYS = " working days"  # after a country code
_LONGEST_REACH = 120
_RECENT_YEARS = range(2015, 2026)


@dataclass(frozen=True, eq=False, repr=False)
class Holiday(Settings):
    """A moving holiday, for ``RegARIMA(holidays=...)``.

    Parameters
    ----------
    name : str
        ``"Chinese New Year"``, ``"Ramadan"``, ``"Eid al-Fitr"``, ``"Eid al-Adha"``, ``"Diwali"``,
        ``"Easter"`` or ``"Orthodox Easter"``; a country code such as ``"CN"`` or ``"US-CA"``; for months and
        quarters, a country's count of working days, ``"EG working days"``; a rule such as ``"Dec 25"``,
        ``"4th Thu of Nov"``, ``"last Mon of May"`` or ``"Mon Jul 5"`` (only when that date is a Monday); or,
        with ``dates``, any name.
    window : pair of int, optional
        The first and the last day of the effect, counted from the holiday: ``(-7, -1)`` is the week before.
        None takes a festival's usual windows, or else the day itself.
    dates : sequence of dates, optional
        Your own dates, any number in a year. Cover every year of the series and of its projections.

    Examples
    --------
    >>> Holiday("chinese_new_year", window=(-7, 6))
    Holiday(name='Chinese New Year', window=(-7, 6))
    """

    kind: ClassVar[str] = "Holiday"

    name: str
    window: tuple[int, int] | None = None
    dates: Sequence[str | datetime.date] | None = None

    def _check(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"A holiday's name is {self.name!r}. Give text, such as 'Chinese New Year'.")
        window = self.window
        if window is not None and not (
            isinstance(window, tuple)
            and len(window) == 2
            and all(is_whole(day) and abs(day) <= _LONGEST_REACH for day in window)
            and window[0] <= window[1]
        ):
            raise InputError(
                f"window={window!r} cannot be used. Give the first and the last day, counted from the "
                f"holiday and within {_LONGEST_REACH} days of it: (-7, -1) is the week before."
            )
        if self.dates is None:
            self._set("name", _known_name(self.name))
        else:
            self._set("dates", _iso_days(self.name, self.dates))
        if window is not None and self.dates is None and self.name.endswith(WORKING_DAYS):
            raise InputError(f"{self.name!r} is a count of days, and has no window. Leave the window out.")


def as_holiday(entry: Holiday | str) -> Holiday:
    """An entry of ``RegARIMA.holidays`` as an object."""
    return Holiday(entry) if isinstance(entry, str) else entry


def country_code(entry: Holiday | str) -> str | None:
    """The country that an entry of ``RegARIMA.holidays`` names, if it names one."""
    holiday = as_holiday(entry)
    if holiday.dates is not None or holiday.name in FESTIVALS or read_recurrence(holiday.name):
        return None
    return holiday.name.removesuffix(WORKING_DAYS)


def as_holidays(given: Any) -> tuple[Any, ...]:
    """The forms that ``RegARIMA(holidays=...)`` takes, as a tuple of names and ``Holiday`` objects."""
    if given is None or given is False:
        return ()
    if isinstance(given, Mapping):
        return tuple(Holiday(name, dates=dates) for name, dates in given.items())
    items = tuple(given) if isinstance(given, tuple | pd.Series) else (given,)
    if items and all(isinstance(item, pd.Timestamp) or str(item)[:4].isdigit() for item in items):
        return (Holiday("Holiday", dates=items),)
    return tuple(dict.fromkeys(item if isinstance(item, Holiday) else Holiday(item).name for item in items))


@cache
def _known_name(name: str) -> str:
    letters = re.sub(r"[^a-z]", "", name.lower())
    for festival, aliases in FESTIVALS.items():
        if letters in (re.sub(r"[^a-z]", "", festival.lower()), *aliases):
            return festival
    if rule := read_recurrence(name):
        return rule.name
    text = " ".join(name.split())
    counted = text.lower().endswith(WORKING_DAYS)
    return _known_code(text[: -len(WORKING_DAYS)]) + WORKING_DAYS if counted else _known_code(text)


def _known_code(name: str) -> str:
    """A country code, with its subdivision as the ``holidays`` package spells it."""
    import holidays

    country, _, region = name.upper().partition("-")
    if country not in holidays.list_supported_countries():
        raise InputError(
            f"The holiday {name!r} is not known. Use one of {', '.join(map(repr, FESTIVALS))}, a country "
            "code such as 'CN' or 'US-CA', a rule such as 'Dec 25' or '4th Thu of Nov', or "
            "Holiday(name, dates=[...]) with your own dates."
        )
    with warnings.catch_warnings(action="ignore"):
        calendar = holidays.country_holidays(country, years=_RECENT_YEARS)
    if not calendar:
        raise InputError(
            f"{name!r} has no public holidays. Leave it out, or give Holiday(name, dates=[...]) with your "
            "own dates."
        )
    regions = calendar.subdivisions_aliases | {each: each for each in calendar.subdivisions}
    spelled = {alias.upper(): f"{country}-{each}" for alias, each in regions.items()}
    if region and region not in spelled:
        codes = [repr(f"{country}-{each}") for each in calendar.subdivisions]
        raise InputError(
            f"The subdivision in {name!r} is not known. Use {some_of([repr(country), *codes], 60)}."
        )
    return spelled.get(region, country)


def _iso_days(name: str, dates: Any) -> tuple[str, ...]:
    days = set()
    for date in dates if isinstance(dates, tuple | pd.Series) else (dates,):
        try:
            readable = re.match(r"\d{4}-\d\d?-\d\d?", str(date))
            days.add(str(np.datetime64(pd.Timestamp(str(date) if readable else "?").date())))
        except ValueError:
            raise InputError(
                f"The holiday {name!r} has the date {date!r}. Write it as '2020-01-25'."
            ) from None
    if not days:
        raise InputError(f"The holiday {name!r} has no dates. Give at least one, such as '2020-01-25'.")
    return tuple(sorted(days))
