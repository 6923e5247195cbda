"""Trading-day, leap-year and holiday regressors, built from each period's real days."""

from functools import cache

import numpy as np
from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN, easter

from ..arrays import FloatArray, IntArray
from ..timeline import Timeline
from ..timeline.clock import DAY, DAYS_A_YEAR, Clock, Dates
from ..timeline.grid import WEEKDAYS
from ..timeline.retail import RetailClock

TRADING_DAYS = WEEKDAYS[:6]
LEAP_YEAR, LEAP_WEEK = "Leap Year", "Leap Week"
# The years of the long-run means: X-13's, and those in which the Julian calendar lags by today's 13 days.
_EASTERS = {"Easter": (EASTER_WESTERN, (1600, 2099)), "Orthodox Easter": (EASTER_ORTHODOX, (1900, 2099))}
_FIRST_MONDAY = 4  # in days since 1970


def has_months(timeline: Timeline) -> bool:
    """Whether the periods are months, quarters or other parts of a year."""
    return timeline.clock.seasons > 1


def has_trading_days(timeline: Timeline) -> bool:
    """Whether the periods differ in their mix of weekdays, as a retailer's whole weeks do not."""
    return has_months(timeline) and not isinstance(timeline.clock, RetailClock)


def weekday_counts(timeline: Timeline) -> FloatArray:
    """How many Mondays, ..., Sundays each period has."""
    starts, ends = (bound.astype("M8[D]").astype(np.int64)[:, None] for bound in timeline.bounds())
    offsets = _FIRST_MONDAY + 1 + np.arange(7)
    return ((ends - offsets) // 7 - (starts - offsets) // 7).astype(float)


def trading_day_columns(timeline: Timeline) -> FloatArray:
    """Mondays, ..., Saturdays, each less the Sundays."""
    counts = weekday_counts(timeline)
    return counts[:, :6] - counts[:, 6:]


def weekday_column(timeline: Timeline) -> FloatArray:
    """Weekdays, less 5/2 of the Saturdays and Sundays."""
    return weekday_counts(timeline) @ np.array([1, 1, 1, 1, 1, -2.5, -2.5])


def leap_year_column(timeline: Timeline) -> tuple[str, FloatArray]:
    """The regressor of the leap day, or of a retail calendar's 53rd week, with its name."""
    days = leap_days(timeline)
    return (LEAP_WEEK, days / 7) if isinstance(timeline.clock, RetailClock) else (LEAP_YEAR, days)


def leap_days(timeline: Timeline) -> FloatArray:
    """Each period's days less their long-run mean: 0.75 or -0.25 where it holds February, else 0.

    In a retail calendar they are 5.75 or -1.25, in the period that takes the 53rd week.
    """
    clock = timeline.clock
    if isinstance(clock, RetailClock):
        longest = (timeline.counts - clock._lead) % clock.seasons == clock.long
        usual = 7 * clock.weeks[clock.long] + DAYS_A_YEAR - 7 * sum(clock.weeks)
        return np.where(longest, weekday_counts(timeline).sum(axis=1) - usual, 0.0)
    to_february = (1 - timeline.counts * clock.step - clock.shift) % 12
    february = timeline.bounds()[0].astype("M8[M]") + to_february
    days = ((february + 1).astype("M8[D]") - february.astype("M8[D]")).astype(float)
    return np.where(to_february < clock.step, days - 28.25, 0.0)


def leap_year_log_factors(timeline: Timeline) -> FloatArray:
    """The log of each period's days over their long-run mean."""
    days = weekday_counts(timeline).sum(axis=1)
    return np.log(days / (days - leap_days(timeline)))


def length_log_factors(timeline: Timeline) -> FloatArray:
    """The log of each period's days over those of the average period."""
    return np.log(weekday_counts(timeline).sum(axis=1) * timeline.clock.seasons / DAYS_A_YEAR)


@cache
def easter_dates(first: int, last: int, name: str = "Easter") -> Dates:
    """Easter Sunday, Western or Orthodox, in each of these years."""
    years = range(max(first, 1), min(last, 9999) + 1)
    return np.array([easter(year, _EASTERS[name][0]) for year in years], "M8[D]")


def easter_column(timeline: Timeline, window: tuple[int, int], name: str = "Easter") -> FloatArray:
    """The centred share of a window around Easter in each period; Easter[8] is the window (-8, -1)."""
    first, last = years_of(timeline)
    shares = window_shares(timeline, easter_dates(first - 1, last + 1, name), window)
    if not has_months(timeline):
        return shares
    means = _easter_means(timeline.clock, window, name)
    return shares - means[timeline.counts % len(means)]


def holiday_column(timeline: Timeline, dates: Dates, window: tuple[int, int]) -> FloatArray:
    """The centred share of a window around these dates in each period; 0 in years that they do not cover."""
    shares = window_shares(timeline, dates, window)
    if not has_months(timeline):
        return shares
    means = season_means(timeline.clock, dates, window)
    starts, ends = timeline.bounds()
    years = dates.astype("M8[Y]")
    covered = (ends > years.min()) & (starts < years.max() + 1)
    return shares - np.where(covered | (shares > 0), means[timeline.counts % len(means)], 0)


def window_shares(timeline: Timeline, dates: Dates, window: tuple[int, int]) -> FloatArray:
    """The share of each date's window that falls in each period, summed over the dates.

    Within a day, every period of a holiday has that day's share.
    """
    days = np.sort(_window_days(dates, window)).astype("M8[s]")
    starts, ends = timeline.bounds()
    if timeline.clock.within_day:
        starts = starts.astype("M8[D]").astype("M8[s]")
        ends = starts + np.timedelta64(DAY, "s")
    return (np.searchsorted(days, ends) - np.searchsorted(days, starts)) / (window[1] - window[0] + 1)


def season_means(clock: Clock, dates: Dates, window: tuple[int, int]) -> FloatArray:
    """The mean share of the window in each month or quarter, over all the years that the dates span."""
    seasons = clock.seasons
    years = dates.astype("M8[Y]").astype(np.int64)
    days: IntArray = np.bincount(clock.count(_window_days(dates, window)) % seasons, minlength=seasons)
    return days / ((window[1] - window[0] + 1) * (np.ptp(years) + 1))


def years_of(timeline: Timeline) -> tuple[int, int]:
    """The first and the last calendar year that a timeline touches."""
    clock = timeline.clock
    first, last = clock.starts(timeline.counts[:1])[0], clock.ends(timeline.counts[-1:])[0] - 1
    return int(first.astype("M8[Y]").astype(int)) + 1970, int(last.astype("M8[Y]").astype(int)) + 1970


@cache
def _easter_means(clock: Clock, window: tuple[int, int], name: str) -> FloatArray:
    return season_means(clock, easter_dates(*_EASTERS[name][1], name), window)


def _window_days(dates: Dates, window: tuple[int, int]) -> Dates:
    return (dates.astype("M8[D]")[:, None] + np.arange(window[0], window[1] + 1)).ravel()
