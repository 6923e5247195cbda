"""The dates of the moving festivals, and which of them a country keeps."""

import re
from functools import cache

import numpy as np

from ..arrays import IntArray
from ..errors import InputError
from ..spec.holiday import EASTERS
from ..spec.recurrence import Recurrence
from ..timeline.clock import Dates
from .calendar import easter_dates
from .countries import country

# Where the `holidays` package lists each festival: Singapore keeps them all and has the longest record.
_SOURCES = {
    "Chinese New Year": (("SG",), "chinese new year"),
    "Eid al-Fitr": (("SG",), "fitr|raya puasa"),
    "Eid al-Adha": (("SG",), "adha|raya haji"),
    "Diwali": (("IN", "SG"), "diwali|deepavali"),
}
_DAYS_OF_RAMADAN = 30
_NEAR = 2  # days; the moon is seen on different days, and Good Friday is two before Easter
_MOST_YEARS, _LEAST_YEARS = 0.8, 8  # in which a holiday must be near a festival to be that festival


@cache
def festival_dates(name: str) -> Dates:
    """The first day of a festival in every year that the ``holidays`` package knows."""
    if name == "Ramadan":
        return festival_dates("Eid al-Fitr") - _DAYS_OF_RAMADAN
    codes, pattern = _SOURCES[name]
    firsts = np.zeros(0, "M8[D]")
    for code in codes:
        holidays = country(code, observed=False).holidays
        found = [dates for title, dates in holidays.items() if re.search(pattern, title.lower())]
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
def festivals_kept(code: str) -> dict[str, list[str]]:
    """A country's lunar festivals, each with the titles of its holidays there.

    They are told by their dates, since "Spring Festival" is another thing in each country.
    """
    kept = {}
    for festival, (_, pattern) in _SOURCES.items():
        if hits := _titles_near(code, festival_dates(festival)):
            closest = min(hits, key=lambda title: (-hits[title], len(title)))
            kept[festival] = [
                title
                for title in country(code).holidays
                if closest in title or re.search(pattern, title.lower())
            ]
    return kept


@cache
def easters_kept(code: str) -> tuple[str, ...]:
    """Which of the two Easters a country has holidays at, judged by the years in which they differ.

    One with neither, but with Julian Christmas on 7 January, may keep either, and likelier the Orthodox.
    """
    years = country(code).years
    western, orthodox = (easter_dates(*years, easter) for easter in EASTERS)
    apart = (western[western != orthodox], orthodox[western != orthodox])
    kept = tuple(easter for easter, dates in zip(EASTERS, apart, strict=True) if _titles_near(code, dates))
    julian = not kept and any(
        hits >= _LEAST_YEARS for hits in _titles_near(code, Recurrence(0, 7).dates(*years)).values()
    )
    return EASTERS[::-1] if julian else kept


def _titles_near(code: str, festival: Dates) -> dict[str, int]:
    """The holidays that follow a festival from year to year, and how often each falls on its very day."""
    hits = {}
    for title, dates in country(code).holidays.items():
        meanwhile = festival[np.isin(festival.astype("M8[Y]"), dates.astype("M8[Y]"))]
        distances = _distances(meanwhile, dates)
        if len(meanwhile) >= _LEAST_YEARS and np.mean(distances <= _NEAR) >= _MOST_YEARS:
            hits[title] = int(np.sum(distances == 0))
    return hits


def _distances(days: Dates, others: Dates) -> IntArray:
    return np.abs((days[:, None] - others).astype(np.int64)).min(axis=1)
