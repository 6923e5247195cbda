"""The dates of moving holidays and of a country's public holidays, and their regressors."""

import re
import warnings
from collections import defaultdict
from functools import cache

import numpy as np

from ..arrays import FloatArray
from ..errors import InputError
from ..spec import Holiday
from ..spec.holiday import FESTIVALS
from ..spec.recurrence import read_recurrence
from ..timeline import Timeline
from ..timeline.clock import Dates
from .calendar import easter_column, has_months, holiday_column, years_of

_WINDOWS = {
    "Chinese New Year": ((-14, -1), (0, 6), (7, 20)),
    "Ramadan": ((0, 29),),
    "Eid al-Fitr": ((0, 3),),
    "Eid al-Adha": ((0, 3),),
    "Diwali": ((-10, -1), (0, 4)),
    "Easter": ((-2, 1),),
}
# Where the `holidays` package lists each festival: Singapore keeps them all and has the longest record.
_SOURCES = {
    "Chinese New Year": (("SG",), "chinese new year|lunar new year|spring festival"),
    "Eid al-Fitr": (("SG",), "fitr|raya puasa"),
    "Eid al-Adha": (("SG",), "adha|raya haji"),
    "Diwali": (("IN", "SG"), "diwali|deepavali"),
}
_YEARS = range(1901, 2101)
_RULE_YEARS = (1600, 2399)
_DAYS_OF_RAMADAN = 30


def holiday_columns(timeline: Timeline, holiday: Holiday | str) -> dict[str, FloatArray]:
    """The regressors of one entry of ``RegARIMA.holidays``, by name, on a dated timeline of any frequency."""
    holiday = Holiday(holiday) if isinstance(holiday, str) else holiday
    if holiday.dates is None and holiday.name not in FESTIVALS and not read_recurrence(holiday.name):
        return _country_columns(timeline, holiday)
    usual = _WINDOWS[holiday.name] if holiday.dates is None and holiday.name in FESTIVALS else ((0, 0),)
    columns = {}
    for window in (holiday.window,) if holiday.window else usual:
        name = holiday.name if window == (0, 0) else f"{holiday.name}[{window[0]},{window[1]}]"
        dates = holiday_dates(holiday)
        columns[name] = (
            easter_column(timeline, window) if dates is None else holiday_column(timeline, dates, window)
        )
    return columns


def holiday_dates(holiday: Holiday) -> Dates | None:
    """Every known date of a holiday, in order; None for Easter, which is computed for any year."""
    if holiday.dates is not None:
        return np.array(holiday.dates, "M8[D]")
    if holiday.name == "Easter":
        return None
    if holiday.name in FESTIVALS:
        return festival_dates(holiday.name)
    if rule := read_recurrence(holiday.name):
        return rule.dates(*_RULE_YEARS)
    return np.unique(np.concatenate(list(country_dates(holiday.name).values())))


def coverage_note(timeline: Timeline, holiday: Holiday | str) -> str | None:
    """A caution if the holiday's known dates leave out years of the series, or the year after it."""
    holiday = Holiday(holiday) if isinstance(holiday, str) else holiday
    dates = holiday_dates(holiday)
    if dates is None:
        return None
    known = dates[[0, -1]].astype("M8[Y]")
    starts, ends = timeline.bounds()
    first, last = years_of(timeline)
    if starts[0] <= known[0] - 1 or ends[-1] >= known[1] + 2:
        return (
            f"The dates of {holiday.name} cover {known[0]} to {known[1]}, and the series {first} to {last}. "
            "It has no effect in the other years."
        )
    if ends[-1] > known[1]:
        return (
            f"The dates of {holiday.name} end in {known[1]}, so projections leave its effect out after that. "
            f"Projecting a year ahead needs them up to {last + 1}."
        )
    return None


@cache
def festival_dates(name: str) -> Dates:
    """The first day of a festival in every year that the ``holidays`` package knows."""
    if name == "Ramadan":
        return festival_dates("Eid al-Fitr") - _DAYS_OF_RAMADAN
    countries, pattern = _SOURCES[name]
    firsts = np.zeros(0, "M8[D]")
    for country in countries:
        found = [
            dates for title, dates in country_dates(country).items() if re.search(pattern, title.lower())
        ]
        days = np.unique(np.concatenate([firsts[:0], *found]))
        days = days[np.diff(days.astype(np.int64), prepend=-np.inf) > 30]
        firsts = np.concatenate((firsts, days[~np.isin(days.astype("M8[Y]"), firsts.astype("M8[Y]"))]))
    if not len(firsts):
        raise InputError(
            f"This release of `holidays` has no dates for {name}. Give Holiday(name, dates=[...])."
        )
    if name == "Diwali":
        # Beyond India's own years the package may be a lunar month late: the last date is 15 November.
        late = firsts > (firsts.astype("M8[Y]") + np.timedelta64(10, "M")).astype("M8[D]") + 14
        firsts = firsts - np.where(late, 29, 0)
    return np.sort(firsts)


@cache
def country_dates(code: str, observed: bool = False) -> dict[str, Dates]:
    """The dates of each public holiday of a country; with ``observed``, also the days off in their stead."""
    import holidays

    country, _, region = code.partition("-")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # some calendars say that they cover fewer years
        calendar = holidays.country_holidays(
            country, subdiv=region or None, years=_YEARS, observed=observed, language="en_US"
        )
    dates = defaultdict(list)
    for day in sorted(calendar):
        for title in calendar.get_list(day):
            dates[re.sub(r" \([^)]*(observed|estimated)[^)]*\)", "", title).split(" (substituted")[0]].append(
                day
            )
    return {title: np.array(days, "M8[D]") for title, days in dates.items()}


def _country_columns(timeline: Timeline, holiday: Holiday) -> dict[str, FloatArray]:
    """For months, the country's moving festivals and its other weekdays off; else each holiday by itself."""
    code, window = holiday.name, holiday.window or (0, 0)
    by_title = country_dates(code, observed=True)
    if not has_months(timeline):
        return {
            f"{code} {title}": holiday_column(timeline, dates, window) for title, dates in by_title.items()
        }
    columns: dict[str, FloatArray] = {}
    others = dict(by_title)
    for festival, (_, pattern) in _SOURCES.items():
        titles = [title for title in by_title if re.search(pattern, title.lower())]
        if any(by_title[title][0] < timeline.bounds()[1][-1] for title in titles):
            columns |= holiday_columns(timeline, Holiday(festival, holiday.window))
            others = {title: dates for title, dates in others.items() if title not in titles}
    if others:
        days = np.unique(np.concatenate(list(others.values())))
        columns[f"{code} holidays"] = _weekdays_off(timeline, days[np.is_busday(days)])
    return columns


def _weekdays_off(timeline: Timeline, days: Dates) -> FloatArray:
    """The count in each period less its mean over the 28 years around it, since holidays come and go."""
    seasons, reach = timeline.clock.seasons, 14
    longer = timeline.extended(reach * seasons, reach * seasons)
    starts, ends = longer.bounds()
    counts = np.searchsorted(days, ends.astype("M8[D]")) - np.searchsorted(days, starts.astype("M8[D]"))
    known = (ends > days[0].astype("M8[Y]")) & (starts < days[-1].astype("M8[Y]") + 1)
    years = np.arange(timeline.size)[:, None] + seasons * np.arange(2 * reach)
    means = counts[years].sum(axis=1) / np.maximum(known[years].sum(axis=1), 1)
    return np.where(known[years[:, reach]], counts[years[:, reach]] - means, 0.0)
