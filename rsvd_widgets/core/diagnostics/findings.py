"""Faults of an adjustment that the tests for seasonality pass over."""

import math

import numpy as np

from ..arrays import FloatArray, median
from ..errors import some_of
from ..regarima.calendar import has_months, has_trading_days, leap_year_log_factors
from ..regarima.day_of_month import has_days
from ..regarima.exceptional import wild_changes
from ..result import Adjustment, on_timeline, stages_of, timeline_of
from ..seasonality.changes import centred_changes, fill_gaps, winsorized
from ..seasonality.regression import f_test, whiten, whitening_filter
from ..soundness import cycle_totals, negative_values
from ..spec.interventions import Outlier
from .evidence import CALENDAR_LEVEL, matters
from .outcome import Outcome
from .subject import Subject

_MOST_GAP, _MOST_YEARLY_GAP = 0.02, 0.1
_STRAYS = {2: 3.0, 3: 2.3}  # so many cycles running, each by so many robust standard deviations
_LONGEST_PERIOD = 13
_LEAST_DAYS = 120
_NORMAL_MEDIAN = 0.6745


def sign_check(fit: Adjustment) -> Outcome:
    """Whether a series that is never negative was adjusted below zero."""
    fault = negative_values(fit)
    return Outcome("Sign", math.nan, math.nan, bool(fault), fault or "No value has lost its sign.", [])


def level_check(fit: Adjustment) -> Outcome:
    """Whether removing the seasonal moves the total of all whole years, or that of one. In percent."""
    timeline, (seasonal, sizes, starts) = timeline_of(fit), cycle_totals(fit)
    if not sizes.any():
        return Outcome("Level", math.nan, math.nan, False, "There is no whole cycle to total.", [])
    gap, yearly = -seasonal.sum() / sizes.sum(), -seasonal / np.where(sizes > 0, sizes, np.inf)
    worst = int(np.abs(yearly).argmax())
    if abs(gap) > _MOST_GAP:
        found, conclusion = True, f"Removing the seasonal moves the total of the series by {gap:+.1%}."
    else:
        found, gap = bool(abs(yearly[worst]) > _MOST_YEARLY_GAP), yearly[worst]
        unit = "year" if timeline.is_annual(timeline.periods[-1]) else "cycle"
        conclusion = (
            f"Removing the seasonal moves the total of the {unit} from {timeline.describe(starts[worst])} by "
            f"{gap:+.0%}."
            if found
            else f"No {unit}'s total moves by more than {abs(gap):.1%}."
        )
    return Outcome("Level", 100 * float(gap), math.nan, found, conclusion, [])


def extremes_check(fit: Adjustment) -> Outcome | None:
    """Whether months or quarters keep a wild change that no outlier covers, as under an earlier spec."""
    timeline, (effects, parts) = timeline_of(fit), stages_of(fit)
    if not has_months(timeline) or fit.spec.transform == "pseudo-additive" or np.ptp(parts.seasonals) == 0:
        return None
    wild = wild_changes(np.exp(effects.with_gaps) if effects.log else effects.with_gaps, timeline.period)
    if len(wild):  # a seasonal break is a wild change too, but not in the adjusted series
        wild = np.intersect1d(wild, wild_changes(on_timeline(fit, "adjusted"), timeline.period))
    conclusion = (
        f"The jump in {some_of([timeline.describe(int(at)) for at in wild])} is no outlier of the model, "
        "so it pulls the seasonal of other years too."
        if len(wild)
        else "No wild change is left untreated."
    )
    return Outcome("Extreme values", len(wild), math.nan, bool(len(wild)), conclusion, [])


def day_of_month_check(subject: Subject) -> Outcome | None:
    """An F test for a pattern within the month, on the changes of the daily means."""
    timeline, known = subject.timeline, ~np.isnan(subject.values)
    if not has_days(timeline):
        return None
    days, members = np.unique(timeline.bounds()[0][known].astype("M8[D]"), return_inverse=True)
    if len(days) < _LEAST_DAYS:
        return None
    means = np.bincount(members, subject.values[known]) / np.bincount(members)
    changes = winsorized(centred_changes(means, 1, subject.log))
    whitened = whiten(changes, whitening_filter(changes, (), most=7))
    days = days[-len(whitened) :]
    months = days.astype("M8[M]")
    gone, left = (days - months).astype(np.int64), (months + 1 - days).astype(np.int64)
    places = np.unique(np.where(left <= 3, -left, gone), return_inverse=True)[1]
    usual = (np.bincount(places, whitened) / np.bincount(places))[places]
    effects, rest = int(places.max()), whitened - usual
    test = f_test(float(usual.var() * len(usual)), float(rest @ rest), effects, len(rest) - effects - 1)
    found = matters(test, CALENDAR_LEVEL)
    conclusion = "It moves with the day of the month." if found else "There is no day-of-month effect."
    return Outcome("Day of month", test.statistic, test.pvalue, found, conclusion, [])


def leap_week_check(subject: Subject) -> Outcome | None:
    """Whether the periods that hold a retail calendar's 53rd week keep over half of it."""
    timeline = subject.timeline
    if not has_months(timeline) or has_trading_days(timeline):
        return None
    values, extra = fill_gaps(subject.values, timeline.period), leap_year_log_factors(timeline)
    longer = np.flatnonzero(extra > 0)
    if not len(longer) or (values.min() <= 0 and not subject.log):
        return None
    logs = np.pad(values if subject.log else np.log(values), 1, "reflect")
    kept = float(np.median((logs[longer + 1] - (logs[longer] + logs[longer + 2]) / 2) / extra[longer]))
    conclusion = f"The periods with a 53rd week {'still' if kept > 0.5 else 'do not'} stand out."
    return Outcome("53rd week", kept, math.nan, kept > 0.5, conclusion, [])


def latest_check(subject: Subject) -> tuple[Outcome, list[str]] | None:
    """Whether the same seasons stray the same way in each of the last two or three years; and from when.

    A change so recent is too short for the other tests, and regARIMA takes it for outliers. The dates are
    written as seasonal outliers.
    """
    timeline, period = subject.timeline, subject.timeline.period
    annual = timeline.is_annual(period) or not timeline.dated
    if not (timeline.simple and annual and period <= _LONGEST_PERIOD and timeline.size >= 4 * period):
        return None
    scores, years = _departures(subject.values, period), np.zeros(period, np.int64)
    for count, limit in _STRAYS.items():
        years[(np.sign(scores[-1]) * scores[-count:] > limit).all(axis=0)] = count
    names = np.roll(timeline.season_titles(), -timeline.counts[-period])
    sides = {"high": names[years * scores[-1] > 0].tolist(), "low": names[years * scores[-1] < 0].tolist()}
    found = " and ".join(f"{some_of(seasons)} too {side}" for side, seasons in sides.items() if seasons)
    conclusion = (
        f"The latest years each leave {found}: the seasonal seems to have changed."
        if found
        else "No season strays in the latest years."
    )
    largest = float(np.abs(scores[-2:].mean(axis=0)).max())
    starts = sorted(timeline.size - years[season] * period + season for season in np.flatnonzero(years))
    outcome = Outcome("Latest years", largest, math.nan, bool(found), conclusion, [])
    return outcome, [Outlier(int(start), "SO").name(timeline) for start in starts]


def _departures(values: FloatArray, period: int) -> FloatArray:
    """Each value less the median of its neighbours, standardised; a row for each cycle up to the last."""
    filled, reach = fill_gaps(values, period), min(period // 2, 3)
    filled = filled - median(filled[period:] - filled[:-period]) / period * np.arange(len(filled))
    mirrored = np.concatenate((filled[reach:0:-1], filled, filled[-2 : -reach - 2 : -1]))
    neighbours = [mirrored[start : start + len(filled)] for start in range(2 * reach + 1) if start != reach]
    gaps = np.where(np.isnan(values), 0, filled - median(np.array(neighbours)))
    table = gaps[len(gaps) % period :].reshape(-1, period)
    # A season that has always been noisy, or a series that has lately become so, gets more room.
    sizes = np.abs(table)
    spread = np.maximum(median(sizes[:-2]), np.maximum(median(sizes.ravel()), median(sizes[-3:].ravel())))
    return (
        table
        * _NORMAL_MEDIAN
        / np.maximum(spread, max(0.01 * sizes.max(), 1e-9 * np.abs(filled).max(), 1e-300))
    )
