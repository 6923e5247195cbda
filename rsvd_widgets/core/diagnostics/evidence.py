"""The quick checks behind the verdict, on changes that outliers and trading days cannot mask or mimic."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..arrays import FloatArray, zero_at_gaps
from ..seasonality.autoregression import autocovariances, qs_statistic
from ..seasonality.changes import centred_changes, winsorized
from ..seasonality.presence import RECENT_CYCLES
from ..seasonality.regression import (
    FTest,
    f_test,
    pattern_tests,
    whiten,
    whitened_regression,
    whitened_within_cycle,
    whitening_filter,
)
from ..timeline.clock import Clock
from .frequencies import trading_day_frequencies
from .outcome import Outcome, SeasonalityTest
from .subject import Subject

_LEVEL = 0.005  # three checks share a false-alarm rate of about 1%
CALENDAR_LEVEL = 0.001
# Thousands of values make anything significant, so an effect must also be large enough to matter.
_LEAST_CORRELATION = 0.15
_LEAST_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class SeasonalityEvidence:
    """The tests that can show seasonality, the trading-day test, and the changes that they saw."""

    changes: FloatArray
    tests: list[SeasonalityTest]
    trading_day: Outcome | None
    unremoved: bool  # whether seasonality was found in a cycle that the fit left alone


def gather(subject: Subject, unremoved: tuple[float, ...] = ()) -> SeasonalityEvidence:
    """Run the checks for every period of the subject, and for those that its fit left alone."""
    periods = tuple(sorted({*subject.timeline.periods, *unremoved}))
    subject = replace(subject, timeline=replace(subject.timeline, periods=periods))
    timeline = subject.timeline
    changes = centred_changes(subject.values, 1, subject.log)
    if np.count_nonzero(~np.isnan(changes)) < 1.5 * timeline.periods[0]:
        changes = subject.changes()
    capped = winsorized(changes)
    polynomial = whitening_filter(capped, timeline.periods)
    trading_day = None
    if trading_day_frequencies(timeline):
        trading_day, effect = _trading_day(subject, capped, polynomial)
        if trading_day.detected:
            capped = winsorized(changes - effect)
            polynomial = whitening_filter(capped, timeline.periods)
    whitened, spent = whiten(capped, polynomial), len(polynomial) - 1
    tests = [
        _recurrence(subject, whitened_within_cycle(capped, periods, period), period) for period in periods
    ]
    tests += _patterns(subject, whitened, spent, "", unremoved)
    left = any(test.detected for test, period in zip(tests, 2 * periods, strict=True) if period in unremoved)
    recent = round(RECENT_CYCLES * timeline.periods[-1])
    if len(whitened) >= 1.25 * recent:
        unit = "years" if timeline.is_annual(timeline.periods[-1]) else "cycles"
        tests += _patterns(subject, whitened[-recent:], spent, f"last {RECENT_CYCLES} {unit}")
    return SeasonalityEvidence(zero_at_gaps(capped), tests, trading_day, left)


def _name(subject: Subject, test: str, period: float, span: str = "") -> str:
    cycle = subject.timeline.cycle_name(period) if len(subject.timeline.periods) > 1 else ""
    return ", ".join(part for part in (test, cycle, span) if part)


def _recurrence(subject: Subject, whitened: FloatArray, period: float) -> SeasonalityTest:
    lag, cycle = round(period), subject.timeline.cycle_name(period)
    statistic, covariances = qs_statistic(whitened, lag), autocovariances(whitened, lag)
    # Seasonal correlations cancel over a cycle. What is there at every lag is a smooth trend's.
    correlation = (covariances[-1] - max(covariances[1:].mean(), 0)) / (covariances[0] or 1)
    pvalue = math.exp(-statistic / 2)
    found = pvalue < _LEVEL and correlation >= _LEAST_CORRELATION
    if found:
        conclusion = f"Changes recur from one {cycle} cycle to the next (correlation {correlation:.2f})."
    elif pvalue < _LEVEL:
        conclusion = f"Changes recur too faintly from one {cycle} cycle to the next to matter."
    else:
        conclusion = f"Changes do not recur from one {cycle} cycle to the next."
    return SeasonalityTest(_name(subject, "QS", period), statistic, pvalue, found, conclusion, [])


def _patterns(
    subject: Subject, whitened: FloatArray, spent: int, span: str, unremoved: tuple[float, ...] = ()
) -> list[SeasonalityTest]:
    periods, where = subject.timeline.periods, f" in the {span}" if span else ""
    outcomes = []
    for period, test in zip(periods, pattern_tests(whitened, periods, spent), strict=True):
        pattern = f"fixed {subject.timeline.cycle_name(period)} pattern{where}"
        # A slow wave is a small share of the changes however large it is, so none that was left is excused.
        found = test.pvalue < _LEVEL if period in unremoved else matters(test, _LEVEL)
        if found:
            conclusion = f"There is a {pattern}."
        elif test.pvalue < _LEVEL:
            conclusion = f"The {pattern} is too faint to matter."
        else:
            conclusion = f"There is no {pattern}."
        name = _name(subject, "Seasonal dummies", period, span)
        outcomes.append(SeasonalityTest(name, test.statistic, test.pvalue, found, conclusion, []))
    return outcomes


def matters(test: FTest, level: float) -> bool:
    """Whether an effect is significant, and also large enough to matter."""
    return test.pvalue < level and test.share >= _LEAST_SHARE


def _trading_day(subject: Subject, changes: FloatArray, polynomial: FloatArray) -> tuple[Outcome, FloatArray]:
    """The F test of six day-of-week contrasts beside seasonal dummies, and their effect on the changes."""
    timeline, lags = subject.timeline, len(polynomial) - 1
    contrasts = _weekday_changes(timeline.clock, timeline.first, timeline.size)
    year = 12 // timeline.clock.step
    columns = whitened_regression(changes, contrasts, polynomial, year)[0]
    weights, _, rank, _ = np.linalg.lstsq(columns[:, 1:], columns[:, 0], rcond=1e-9)
    fitted = columns[:, 1:] @ weights
    rest = columns[:, 0] - fitted
    test = f_test(float(fitted @ fitted), float(rest @ rest), int(rank), len(rest) - int(rank) - year - lags)
    found = matters(test, CALENDAR_LEVEL) and rest @ rest > 1e-12 * np.nansum(
        whiten(changes, polynomial) ** 2
    )
    conclusion = (
        "It moves with the number of each weekday in the period: a trading-day effect."
        if found
        else "There is no trading-day effect."
    )
    return Outcome(
        "Trading day", test.statistic, test.pvalue, bool(found), conclusion, []
    ), contrasts @ weights


@lru_cache(maxsize=8)
def _weekday_changes(clock: Clock, first: int, size: int) -> FloatArray:
    days = clock.starts(np.arange(first, first + size + 1)).astype("M8[D]").astype(np.int64)
    counts = np.diff((days[:, None] + np.arange(7)) // 7, axis=0)
    return np.diff(counts[:, 1:] - counts[:, :1], axis=0).astype(float)
