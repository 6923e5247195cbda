"""Whether a series has any seasonality to remove."""

import math

import numpy as np

from ..arrays import FloatArray
from .autoregression import qs_statistic
from .changes import centred_changes, fill_gaps, winsorized
from .regression import pattern_tests, whiten, whitened_within_cycle, whitening_filter

RECENT_CYCLES = 8
# Leaving seasonality in is worse than smoothing noise a little, so the first is laxer than the verdict.
_FIXED_LEVEL, _MOVING_LEVEL = 0.02, 0.005


def seasonal_periods(values: FloatArray, periods: tuple[float, ...], log: bool) -> set[float]:
    """The periods in which the changes have a fixed pattern, a recent one, or recur (QS)."""
    known = np.flatnonzero(~np.isnan(values))
    values = values[known[0] : known[-1] + 1]
    changes = centred_changes(values, 1, log)
    if np.count_nonzero(~np.isnan(changes)) < 1.5 * periods[0]:
        changes = centred_changes(fill_gaps(values, periods[0]), 1, log)
    changes = winsorized(changes)
    polynomial = whitening_filter(changes, periods)
    whitened, spent = whiten(changes, polynomial), len(polynomial) - 1
    fixed = pattern_tests(whitened, periods, spent)
    recent = pattern_tests(whitened[-round(RECENT_CYCLES * periods[-1]) :], periods, spent)
    moving = [
        math.exp(-qs_statistic(whitened_within_cycle(changes, periods, period), round(period)) / 2)
        for period in periods
    ]
    return {
        period
        for period, whole, latest, recurring in zip(periods, fixed, recent, moving, strict=True)
        if whole.pvalue < _FIXED_LEVEL / len(periods) or min(latest.pvalue, recurring) < _MOVING_LEVEL
    }
