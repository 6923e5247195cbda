"""Missing values before the first observation and after the last, which a filter must not take for data."""

import numpy as np

from ..arrays import FloatArray
from ..stages import Problem
from ..timeline.series import LEAST_CYCLES


def filtered_span(problem: Problem, least: int = 0) -> slice:
    """From the first observation to the last, widened if that is too short for the filters."""
    known = np.flatnonzero(~np.isnan(problem.values))
    least = max(least, LEAST_CYCLES * problem.timeline.period)
    stop = min(max(int(known[-1]) + 1, int(known[0]) + least), problem.timeline.size)
    return slice(max(min(int(known[0]), stop - least), 0), stop)


def continued_seasonal(seasonal: FloatArray, before: int, ahead: FloatArray, period: int) -> FloatArray:
    """The seasonal with its first cycle repeated backwards, and then the values ahead."""
    return np.concatenate((seasonal[np.arange(-before, 0) % period], seasonal, ahead))


def continued_trend(trend: FloatArray, filled: FloatArray, span: slice, period: int, log: bool) -> FloatArray:
    """The span's trend, carried to both ends at the pace of the backcasts and forecasts in ``filled``."""
    steps = (filled[period:] - filled[:-period]) / period
    back, ahead = -np.cumsum(steps[: span.start][::-1])[::-1], np.cumsum(steps[span.stop - period :])
    if log:
        return np.concatenate((trend[0] * np.exp(back), trend, trend[-1] * np.exp(ahead)))
    return np.concatenate((trend[0] + back, trend, trend[-1] + ahead))
