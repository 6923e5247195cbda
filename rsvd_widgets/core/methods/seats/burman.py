"""Signal extraction as in the Census program, by the algorithm of Burman (1980).

The filter for an endless series is applied to the series with its forecasts and backcasts. Were those exact,
so would the estimate be. The program's take the first values of an autoregression for given.
"""

import numpy as np
from scipy.linalg import hankel, toeplitz

from ...arrays import FloatArray
from ...regarima.arima import Arima, difference
from ...regarima.banded import continue_series
from ...regarima.x13_rules.igls import forecasts
from .canonical import Process
from .polynomials import padded, squared, times


def burman_estimate(
    signal: Process, rest: Process, model: Arima, series: FloatArray, steps: int
) -> FloatArray:
    """One component of a series without a mean, and its forecasts for so many steps."""
    ar, ma = np.convolve(model.ar, model.differencing), model.ma
    size = max(len(ar), len(ma))
    # The filter's numerator is g(B) ma(F) + g(F) ma(B), so the filter is the sum of two one-sided ones.
    long = padded(ma, size)
    equations = hankel(long) + toeplitz(np.eye(size)[0], long)
    half = np.linalg.solve(equations, padded(times(signal.numerator, squared(rest.denominator)), size))
    reach = len(ma) + size - 2
    later = _extended(series, model, steps + reach)
    earlier = np.concatenate((later[len(series) :][:steps][::-1], _extended(series[::-1], model, reach)))
    return _leading(later, half, ar, ma, reach) + _leading(earlier, half, ar, ma, reach)[::-1]


def _extended(series: FloatArray, model: Arima, steps: int) -> FloatArray:
    ahead = forecasts(difference(series, model.order, model.period), model, steps, 0)
    return continue_series(series, model.differencing, ahead)


def _leading(
    extended: FloatArray, half: FloatArray, ar: FloatArray, ma: FloatArray, reach: int
) -> FloatArray:
    """``half(F) / ma(F)`` of a series, without the last ``reach`` values, where both follow ``ar``."""
    p, q = len(ar) - 1, len(ma) - 1
    averaged = np.correlate(extended, half, "valid")
    system = np.zeros((p + q, p + q))
    for row in range(p):
        system[row, row : row + q + 1] = ma
    for row in range(q):
        system[p + row, row : row + p + 1] = ar[::-1]
    last = np.asarray(np.linalg.solve(system, padded(averaged[len(averaged) - p :], p + q)), float)
    earlier = continue_series(last[::-1], ma, averaged[: len(averaged) - p][::-1])
    return earlier[::-1][: len(extended) - reach]
