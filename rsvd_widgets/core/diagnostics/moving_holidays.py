"""Whether adjusted months still move with a lunar festival, which no test for seasonality can see."""

from functools import lru_cache

import numpy as np

from ..arrays import FloatArray, IntArray
from ..regarima.holidays import holiday_columns
from ..seasonality.changes import centred_changes, winsorized
from ..seasonality.regression import FTest, f_test, whitened_regression, whitening_filter
from ..timeline import Timeline
from ..timeline.clock import Clock
from .evidence import CALENDAR_LEVEL, matters
from .outcome import Outcome
from .subject import Subject

_FESTIVALS = ("Chinese New Year", "Ramadan", "Eid al-Adha", "Diwali")  # Easter is sought by the pre-treatment
_LEAST_MONTHS = 72


def holiday_check(subject: Subject) -> tuple[Outcome, str] | None:
    """F tests of the festivals that the model lacks, with Bonferroni's correction; and the likeliest one."""
    timeline, fit = subject.timeline, subject.fit
    if timeline.frequency != "monthly" or timeline.periods != (12,) or timeline.size < _LEAST_MONTHS:
        return None
    modelled = tuple(fit.regarima.params.index) if fit and fit.regarima else ()
    regressors, owners = _regressors(timeline.clock, timeline.first, timeline.size)
    changes = winsorized(centred_changes(subject.values, 1, subject.log))
    polynomial = whitening_filter(changes, (12,))
    columns, dummies = whitened_regression(changes, regressors, polynomial, 12)
    lags = len(polynomial) - 1
    tests = {
        festival: _weighted_test(columns[:, 0], columns[:, 1:][:, owners == number], dummies, lags)
        for number, festival in enumerate(_FESTIVALS)
        if not any(name.startswith(festival) for name in modelled)
    }
    if not tests:
        return None
    festival, test = min(tests.items(), key=lambda item: item[1].pvalue)
    found = matters(test, CALENDAR_LEVEL / len(tests))
    conclusion = f"It moves with the date of {festival}." if found else "No moving holiday shows."
    pvalue = min(test.pvalue * len(tests), 1.0)
    return Outcome("Moving holiday", test.statistic, pvalue, found, conclusion, []), festival


@lru_cache(maxsize=8)
def _regressors(clock: Clock, first: int, size: int) -> tuple[FloatArray, IntArray]:
    """The changes of every festival's regressors, and the number of the festival that each belongs to."""
    each = [list(holiday_columns(Timeline(clock, first, size, (12,)), name).values()) for name in _FESTIVALS]
    return np.diff(np.vstack(each)).T, np.repeat(np.arange(len(each)), list(map(len, each)))


def _weighted_test(changes: FloatArray, regressors: FloatArray, dummies: FloatArray, lags: int) -> FTest:
    """A noisy month weighs less, or any holiday that falls in it would show."""
    rest = changes - _fitted(changes, regressors)[0]
    variances = rest**2 @ dummies / np.maximum(dummies.sum(axis=0) - 1, 1)
    if not variances.any():
        return FTest(0.0, 1.0, 0.0)
    weights = (dummies @ variances.clip(variances.mean())) ** -0.5
    fitted, rank = _fitted(weights * changes, weights[:, None] * regressors)
    spare = len(changes) - rank - 12 - lags
    return f_test(float(fitted @ fitted), spare, rank, spare)  # weighted, the residuals have variance 1


def _fitted(values: FloatArray, regressors: FloatArray) -> tuple[FloatArray, int]:
    coefficients, _, rank, _ = np.linalg.lstsq(regressors, values, rcond=1e-9)
    return regressors @ coefficients, int(rank)
