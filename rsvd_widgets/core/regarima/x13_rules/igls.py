"""X-13's way to the maximum of the likelihood: iterated GLS with Levenberg-Marquardt; and its forecasts.

A likelihood may have several maxima, or a ridge towards an MA unit root. Which point is reached then depends
on the start, the steps and the rule for stopping, so under X-13's rules all three are the program's.
"""

import math
from typing import Any

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import leastsq

from ...arrays import FloatArray
from ...spec import RegARIMA
from ...spec.x13_rules import USUAL_START
from ..arima import Arima, Order, inverse_filter, is_stable
from ..banded import continue_series
from ..estimator import Estimator
from ..likelihood import Estimate, Regression
from .deviations import Deviations

_NEAR_UNIT_ROOT, _SHRINKAGE = 1.06, 0.9  # a modulus, and the factor for each lag
_NUDGE = math.sqrt(np.finfo(float).eps)
_MOST_TURNS, _STEPS_A_TURN, _MOST_STEPS = 200, 40, 1500
_LOOSE_TURNS, _LOOSER = 2, 100


class Igls(Estimator):
    """The program's estimates and forecasts."""

    counts_gaps = forecasts_from_span = True

    def __init__(self) -> None:
        self._last: tuple[Any, Estimate] | None = None

    def has_constant(self, settings: RegARIMA, order: Order) -> bool:
        """Only if it is given."""
        return settings.constant

    def estimate(self, regression: Regression, settings: RegARIMA, period: int) -> Estimate:
        """The last is kept, since a search that finds nothing has made the final one."""
        start = start_of(settings, period)
        arrays = start.coefficients, start.free, regression.series, regression.columns
        key = start.order, settings._x13_rules.tol, *(each.tobytes() for each in arrays)
        if self._last is None or self._last[0] != key:
            self._last = key, igls(regression, start, settings._x13_rules.tol)
        return self._last[1]

    def forecast(self, errors: FloatArray, model: Arima, steps: int, unmodelled: int) -> FloatArray:
        """The exact forecasts serve where the series is too short for the program's."""
        long_enough = len(errors) - unmodelled > len(model.ar)
        return (forecasts if long_enough else super().forecast)(errors, model, steps, unmodelled)


def x13_start(order: Order, period: int) -> Arima:
    """The model from which the program sets out."""
    model = Arima.start(order, period)
    return model.with_free(np.full(len(model.free), USUAL_START))


def start_of(settings: RegARIMA, period: int) -> Arima:
    """The same with held coefficients and initial values, unless those leave it unsound."""
    model, initial = (
        Arima.start(settings._known_order, period, settings.parameters),
        settings._x13_rules.initial or {},
    )
    given = np.array([initial.get(name, USUAL_START) for name in model.names])[model.free]
    starts = (model.with_free(values) for values in (given, np.full(len(given), USUAL_START)))
    return next(
        (each for each in starts if each.stationary and each.is_invertible), model.with_free(0 * given)
    )


def stalls_in_x13(order: Order, period: int) -> bool:
    """Whether the program's own estimation stops short of the maximum, as for (0 1 1)(1 1 1).

    Its filter for the start of the series keeps a stale term where a sum cancels to exactly zero. Under these
    models that happens or not by rounding, so its likelihood jumps and its numerical slopes are noise.
    """
    (ar, _, ma), (seasonal_ar, _, seasonal_ma) = order
    return bool(0 < 2 * ma < period and seasonal_ar and seasonal_ma and not ar)


def igls(regression: Regression, start: Arima, tolerance: float) -> Estimate:
    """Estimate the regression and the free ARMA coefficients in turn, until the likelihood stands still."""
    best = Estimate(regression, start)
    if not start.free.any() or best.exact:
        return best
    relative, has_effects, barrier = 2 * tolerance / regression.size, bool(len(best.effects)), None
    for turn in range(1, _MOST_TURNS):
        search = _Marquardt(best, barrier)
        barrier, loose = search.barrier, has_effects and turn <= _LOOSE_TURNS
        model = search.minimum(
            relative * (_LOOSER if loose else 1), _STEPS_A_TURN if has_effects else _MOST_STEPS
        )
        if np.array_equal(model.coefficients, best.model.coefficients):
            break
        earlier, best = best, Estimate(regression, model)
        if not has_effects or (turn > 1 and abs(best.log_likelihood - earlier.log_likelihood) < tolerance):
            break
    return best


def restart(model: Arima) -> Arima:
    """An estimate as the start of the next. An MA factor near a unit root is shrunk, to let it get away."""
    values, end = model.coefficients.copy(), len(model.coefficients)
    for factor, step in zip(model.factors[:1:-1], (model.period, 1), strict=True):
        own, lags = slice(end - len(factor), end), np.arange(1, len(factor) + 1)
        if not is_stable((factor * _NEAR_UNIT_ROOT**lags).tolist()):
            values[own] *= _SHRINKAGE ** (step * lags)
        end = own.start
    return model.with_free(values[model.free])


def forecasts(errors: FloatArray, model: Arima, steps: int, unmodelled: int) -> FloatArray:
    """The program's forecasts of a differenced series, whose last values may lie beyond the model span.

    It takes the first values of an autoregression for given. It estimates the innovations before the start
    from all the values, but with the normal matrix of the model span, which shows near an MA unit root.
    ``unmodelled`` is negative if the series ends before that span does.
    """
    ma, ahead = model.ma, np.zeros(steps)
    if lags := len(ma) - 1:
        latest = conditional_innovations(errors, model, unmodelled)[-lags:]
        ahead[:lags] = np.convolve(latest, ma)[lags:][:steps]
    return continue_series(errors, model.ar, ahead)[len(errors) :]


def conditional_innovations(errors: FloatArray, model: Arima, unmodelled: int = 0) -> FloatArray:
    """The innovations behind those forecasts, with the ones before the start."""
    ma, averaged = model.ma, np.convolve(errors, model.ar, "valid")
    lags, size = len(ma) - 1, len(averaged) + len(ma) - 1
    if not lags:
        return averaged
    # The innovations from rest, and what each one before the start adds to them.
    inputs = np.zeros((size + max(-unmodelled, 0), lags + 1), order="F")
    inputs[:lags, :lags], inputs[lags:size, lags] = toeplitz(ma[:lags], np.zeros(lags)), averaged
    solved = inverse_filter(ma, inputs)
    responses, innovations = solved[:size, :lags], solved[:size, lags]
    inside = solved[: size - unmodelled, :lags]
    return innovations - responses @ np.linalg.solve(inside.T @ inside, innovations @ responses)


class _Marquardt:
    """The search for the ARMA coefficients at given regression effects.

    A step over a unit root meets residuals that all equal ``barrier``, by default the largest at the start.
    """

    def __init__(self, at: Estimate, barrier: float | None) -> None:
        self._model, self._start = at.model, at.model.coefficients[at.model.free]
        self._deviations = Deviations(at.errors, at.model)
        self._point, self._residuals = self._start.tobytes(), self._deviations(at.model)
        self._slopes: dict[bytes, FloatArray] = {}
        self.barrier = barrier or float(np.abs(self._residuals).max())
        self._wall = np.full(len(self._residuals), self.barrier)

    def minimum(self, tolerance: float, most_steps: int) -> Arima:
        """The model where the sum of squares falls by less than this share, or after so many steps."""

        def slopes(values: FloatArray) -> FloatArray:
            if values.tobytes() not in self._slopes:
                # Zero slopes end the search.
                going = len(self._slopes) < most_steps
                self._slopes[values.tobytes()] = self._differences(values) * going
            return self._slopes[values.tobytes()].copy()

        options: dict[str, Any] = {"full_output": True, "col_deriv": True, "maxfev": 10 * _MOST_STEPS}
        found = leastsq(self._tried, self._start, Dfun=slopes, ftol=tolerance, xtol=0, **options)[0]
        return self._model.with_free(found)

    def _tried(self, values: FloatArray) -> FloatArray:
        if values.tobytes() != self._point:
            model = self._model.with_free(values)
            allowed = model.stationary and model.is_invertible
            self._point, self._residuals = values.tobytes(), self._at(model) if allowed else self._wall
        return self._residuals.copy()

    def _differences(self, values: FloatArray) -> FloatArray:
        """The forward differences of MINPACK, which may reach over an MA unit root."""
        here, nudges = self._tried(values), _NUDGE * np.where(values, np.abs(values), 1.0)
        moved = [self._at(self._model.with_free(each)) for each in values + np.diag(nudges)]
        return (np.array(moved) - here) / nudges[:, None]

    def _at(self, model: Arima) -> FloatArray:
        try:
            return self._deviations(model)
        except np.linalg.LinAlgError:
            return self._wall
