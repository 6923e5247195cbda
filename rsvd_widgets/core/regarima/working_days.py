"""A country's working days in each month or quarter, as regressors."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from ..arrays import FloatArray
from ..timeline import Timeline
from ..timeline.clock import Dates
from .countries import Country
from .festivals import festivals_kept

_REACH = 14  # years to each side: the weekdays repeat after 28, and holidays come and go
_WEEK = 7


def days_off_column(timeline: Timeline, calendar: Country, titles: list[str]) -> FloatArray:
    """The working days that these holidays take from each period, less the season's mean in those years."""
    seasons, (days, lost) = timeline.clock.seasons, calendar.days_lost(titles)
    if not len(days):
        return np.zeros(timeline.size)
    longer = timeline.extended(_REACH * seasons, _REACH * seasons)
    counts, (starts, ends) = _sums(longer, days, lost), longer.bounds()
    known = (ends > days[0].astype("M8[Y]")) & (starts < days[-1].astype("M8[Y]") + 1)
    years = np.arange(timeline.size)[:, None] + seasons * np.arange(2 * _REACH)
    means = counts[years].sum(axis=1) / np.maximum(known[years].sum(axis=1), 1)
    return np.where(known[years[:, _REACH]], counts[years[:, _REACH]] - means, 0.0)


def working_days_column(timeline: Timeline, calendar: Country) -> FloatArray:
    """Each period's working days, less those usual for its length and season."""
    days = _days_of(timeline, margin=3 * _WEEK)
    weekdays = 1.0 - calendar.on_weekend(days)
    # The median leaves out the odd week in which the weekend moves.
    surplus = weekdays - median_filter(np.convolve(weekdays, np.ones(_WEEK) / _WEEK, "same"), 4 * _WEEK + 1)
    return _sums(timeline, days, surplus) - _unusual_days_off(timeline, calendar)


def weekends(timeline: Timeline, calendar: Country) -> set[tuple[int, ...]]:
    """Each weekend that the country has had during the timeline, as weekdays counted from Monday."""
    days = _days_of(timeline)
    days = np.arange(np.busday_offset(days[0], 0, "forward", "Mon"), days[-1])
    weeks = calendar.on_weekend(days[: len(days) // _WEEK * _WEEK]).reshape(-1, _WEEK)
    return {tuple(np.flatnonzero(week).tolist()) for week in np.unique(weeks, axis=0)}


def festivals_during(timeline: Timeline, calendar: Country) -> dict[str, list[str]]:
    """The festivals that the country had begun to keep by the end of the timeline, with their titles."""
    end = timeline.bounds()[1][-1]
    return {
        festival: titles
        for festival, titles in festivals_kept(calendar.code).items()
        if any(calendar.holidays[title][0] < end for title in titles)
    }


def _unusual_days_off(timeline: Timeline, calendar: Country) -> FloatArray:
    """The working days lost, less a slowly moving mean and a fixed seasonal; 0 in years that are not known.

    A moving mean for each season would follow the lunar holidays on their way through the year.
    """
    seasons, (first, last) = timeline.clock.seasons, calendar.years
    opening = int(timeline.clock.count(np.array([f"{first}-01-31"], "M8[s]"))[0])
    known = replace(timeline, first=opening, size=seasons * (last - first + 1))
    lost = _sums(known, *calendar.days_lost(list(calendar.holidays)))
    places = np.arange(known.size)
    starts, ends = (np.clip(places + side * _REACH * seasons, 0, known.size) for side in (-1, 1))
    running = np.append(0, np.cumsum(lost))
    lost = (lost - (running[ends] - running[starts]) / (ends - starts)).reshape(-1, seasons)
    return np.interp(timeline.counts, known.counts, (lost - lost.mean(axis=0)).ravel(), 0, 0)


def _days_of(timeline: Timeline, margin: int = 0) -> Dates:
    starts, ends = (bound.astype("M8[D]") for bound in timeline.bounds())
    return np.arange(starts[0] - margin, ends[-1] + margin)


def _sums(timeline: Timeline, days: Dates, values: FloatArray) -> FloatArray:
    """The total in each period of values on days in order."""
    running = np.append(0, np.cumsum(values))
    starts, ends = (np.searchsorted(days, bound.astype("M8[D]")) for bound in timeline.bounds())
    return running[ends] - running[starts]
