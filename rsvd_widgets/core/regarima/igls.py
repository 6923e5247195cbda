"""X-13's way to the maximum of the likelihood: iterated GLS with Levenberg-Marquardt; and its forecasts.

A likelihood may have several maxima, or a ridge towards an MA unit root. Which point is reached then depends
on the start, the steps and the rule for stopping, so under X-13's rules all three are the program's.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import leastsq

from ..arrays import FloatArray
from ..spec import RegARIMA
from .arima import Arima, Order, inverse_filter
from .banded import ArmaCovariance, continue_series
from .estimator import Estimator
from .likelihood import Estimate, Regression

TOLERANCE = 1e-5  # in log likelihood
_START = 0.1
_MOST_TURNS, _MOST_STEPS = 200, 200
_LOOSE_TURNS, _LOOSER = 2, 100


class Igls(Estimator):
    """The program's estimates and forecasts."""

    counts_gaps = forecasts_from_span = True

    def __init__(self) -> None:
        self._last: tuple[Any, Estimate] | None = None

    def has_constant(self, settings: RegARIMA, order: Order) -> bool:
        """Only if it is given."""
        return settings.constant

    def estimate(
        self, regression: Regression, order: Order, period: int, held: Mapping[str, float]
    ) -> Estimate:
        """The last is kept, since a search that finds nothing has made the final one."""
        start = x13_start(order, period, held)
        arrays = start.coefficients, start.free, regression.series, regression.columns
        key = order, *(each.tobytes() for each in arrays)
        if self._last is None or self._last[0] != key:
            self._last = key, igls(regression, start)
        return self._last[1]

    def forecast(self, errors: FloatArray, model: Arima, steps: int, unmodelled: int) -> FloatArray:
        """The exact forecasts serve where the series is too short for the program's."""
        long_enough = len(errors) - unmodelled > len(model.ar)
        return (_forecasts if long_enough else super().forecast)(errors, model, steps, unmodelled)


def x13_start(order: Order, period: int, held: Mapping[str, float] | None = None) -> Arima:
    """The model from which the program sets out."""
    model = Arima.start(order, period, held)
    start = model.with_free(np.full(int(model.free.sum()), _START))
    return (
        start
        if start.stationary and start.is_invertible
        else start.with_free(0 * start.coefficients[start.free])
    )


def stalls_in_x13(order: Order) -> bool:
    """Whether the program's own estimation stops well short of the maximum, as for (0 1 1)(1 1 1)."""
    (ar, _, ma), (seasonal_ar, _, seasonal_ma) = order
    return bool(ma and seasonal_ar and seasonal_ma and not ar)


def igls(regression: Regression, start: Arima, tolerance: float = TOLERANCE) -> Estimate:
    """Estimate the regression and the free ARMA coefficients in turn, until the likelihood stands still."""
    best = Estimate(regression, start)
    if not start.free.any() or best.exact:
        return best
    relative, has_effects = 2 * tolerance / regression.size, bool(len(best.effects))
    barrier = float(np.abs(_deviations(best.errors, start)).max())
    for turn in range(_MOST_TURNS):
        loose = has_effects and turn < _LOOSE_TURNS
        earlier, best = best, Estimate(regression, _step(best, barrier, relative * (_LOOSER if loose else 1)))
        if not has_effects or best.log_likelihood - earlier.log_likelihood < tolerance:
            break
    return best


def _forecasts(errors: FloatArray, model: Arima, steps: int, unmodelled: int) -> FloatArray:
    """The program's forecasts of a differenced series, whose last values may lie beyond the model span.

    It takes the first values of an autoregression for given. It estimates the innovations before the start
    from all the values, but with the normal matrix of the model span, which shows near an MA unit root.
    """
    ma, averaged = model.ma, np.convolve(errors, model.ar, "valid")
    lags, ahead = len(ma) - 1, np.zeros(steps)
    if lags:
        # The innovations from rest, and what each one before the start adds to them.
        inputs = np.zeros((len(averaged) + lags, lags + 1), order="F")
        inputs[:lags, :lags], inputs[lags:, lags] = toeplitz(ma[:lags], np.zeros(lags)), averaged
        solved = inverse_filter(ma, inputs)
        responses, innovations = solved[:, :lags], solved[:, lags]
        inside = responses[: len(responses) - unmodelled]
        innovations = innovations - responses @ np.linalg.solve(inside.T @ inside, innovations @ responses)
        ahead[:lags] = np.convolve(innovations[-lags:], ma)[lags:][:steps]
    return continue_series(errors, model.ar, ahead)[len(errors) :]


def _step(at: Estimate, barrier: float, tolerance: float) -> Arima:
    """The best ARMA coefficients for these regression effects. A step over a unit root meets the barrier."""
    model, errors = at.model, at.errors
    wall = np.full(len(errors) + len(model.ma) - 1, barrier)

    @lru_cache(1)  # the start is asked for three times
    def deviations(values: bytes) -> FloatArray:
        trial = model.with_free(np.frombuffer(values))
        try:
            return _deviations(errors, trial) if trial.stationary and trial.is_invertible else wall
        except np.linalg.LinAlgError:
            return wall

    values = model.coefficients[model.free]
    most = _MOST_STEPS * (len(values) + 1)
    return model.with_free(
        leastsq(
            lambda at: deviations(at.tobytes()).copy(),
            values,
            full_output=True,
            ftol=tolerance,
            xtol=0,
            maxfev=most,
        )[0]
    )


def _deviations(errors: FloatArray, model: Arima) -> FloatArray:
    """Residuals whose sum of squares falls as the exact likelihood rises."""
    covariance = ArmaCovariance(model.ar, model.ma, len(errors))
    return covariance.innovations(errors) * math.exp(covariance.log_determinant / (2 * len(errors)))
