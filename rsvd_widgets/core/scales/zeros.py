"""What the zeros of a series mean: closures, or a part of its seasonal pattern."""

import numpy as np

from ..arrays import BoolArray, FloatArray, runs_of
from ..spec.regarima import LEAST_SPAN_CYCLES
from ..timeline import Timeline
from .seasons import seasons_of

_STRETCH = 1.5  # cycles: a harvest that comes late leaves over one
_OFTEN, _LEAST_TIMES = 0.2, 3  # two lockdowns in one month of the year are not a pattern


def zero_stretches(values: FloatArray, period: float) -> BoolArray:
    """The zeros that last a cycle and a half or more, gaps included, and so say nothing of its seasons."""
    zeros, stretches = values == 0, np.zeros(len(values), bool)
    for run in runs_of(zeros | np.isnan(values)) if zeros.any() else ():
        inside = np.flatnonzero(zeros[run])
        stretches[run] = len(inside) and inside[-1] - inside[0] + 1 >= _STRETCH * period
    return stretches & zeros


def zeros_recur(values: FloatArray, timeline: Timeline) -> bool:
    """Whether some season is often zero, or is in most of its few cycles."""
    for period in timeline.periods:
        counted = ~np.isnan(values) & ~zero_stretches(values, period)
        seasons = seasons_of(timeline, period)[counted]
        times, zeros = np.bincount(seasons), np.bincount(seasons, values[counted] == 0)
        if ((zeros > _OFTEN * times) & (zeros >= np.clip(times // 2 + 1, 2, _LEAST_TIMES))).any():
            return True
    return False


def periods_left_open(values: FloatArray, periods: tuple[float, ...]) -> tuple[float, ...]:
    """The periods that can still be estimated from what lies outside the stretches of zeros."""
    closed = zero_stretches(values, periods[-1])
    if not closed.any() or np.nanmin(values) < 0:
        return periods
    left = np.count_nonzero(~np.isnan(values) & ~closed)
    return tuple(period for period in periods if left >= LEAST_SPAN_CYCLES * period)
