"""Exact maximum likelihood for a regression with ARMA errors, on differenced data."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg.lapack import dposv, dtrtrs

from ..arrays import FloatArray
from ..cancellation import checkpoint
from .arima import Arima
from .banded import ArmaCovariance
from .score import information, score

# Tolerances are the gain in log likelihood that one more step promises.
FINE, SEARCH, ROUGH = 1e-9, 1e-3, 0.1
_MOST_STEPS, _MOST_TURNS = 100, 10
_MOST_WORK = 5e6  # multiplications in one regression, beyond which it is not repeated at every step
_LONGEST_STEP = 0.3
_MOST_SURPRISE = 8.0  # what is left to gain is taken to be at most so many times what the next step promises
_NUDGE = 1e-7


@dataclass(frozen=True, eq=False)
class Regression:
    """A differenced series and its differenced regressors.

    Attributes
    ----------
    gaps
        The first columns each stand for one missing value. With their determinant counted, the likelihood
        is exactly that of the observed values (Gómez, Maravall and Peña, 1999).
    resolution
        Residuals smaller than this are rounding error.
    """

    series: FloatArray
    columns: FloatArray
    gaps: int = 0
    resolution: float = 1e-150

    @property
    def size(self) -> int:
        """The effective number of observations."""
        return len(self.series) - self.gaps

    def stacked(self, *more: FloatArray) -> FloatArray:
        """The columns and some more, in the layout that LAPACK takes."""
        return np.vstack((self.columns.T, *(columns.T for columns in more))).T

    def with_columns(self, columns: FloatArray) -> Self:
        """The same regression with more columns at its end."""
        return replace(self, columns=self.stacked(columns))

    def without_columns(self, columns: list[int]) -> Self:
        """The same regression without some of its columns."""
        return replace(self, columns=np.delete(self.columns.T, columns, axis=0).T)


class Estimate:
    """Generalised least squares at given ARMA coefficients.

    Raises
    ------
    numpy.linalg.LinAlgError
        If the model is not stationary, or the columns are collinear.
    """

    def __init__(self, regression: Regression, model: Arima) -> None:
        checkpoint()
        if not model.stationary:
            raise np.linalg.LinAlgError("The AR polynomial is not stationary.")
        self.regression, self.model = regression, model
        self.covariance = ArmaCovariance(model.ar, model.ma, len(regression.series))
        self.log_determinant = self.covariance.log_determinant
        if regression.columns.shape[1]:
            whitened = self.covariance.whiten(regression.stacked(regression.series), overwrite=True)
            self.whitened = whitened[:, :-1]
            products = whitened.T @ whitened
            self._factor, self.effects, failed = dposv(products[:-1, :-1], products[:-1, -1], lower=1)
            if failed:
                raise np.linalg.LinAlgError("The regressors are collinear.")
            self.residuals = whitened[:, -1] - self.whitened @ self.effects
            if regression.gaps:
                self.log_determinant += 2 * float(np.log(self._factor.diagonal()[: regression.gaps]).sum())
        else:
            self.whitened, self.effects, self._factor = regression.columns, np.zeros(0), np.zeros((0, 0))
            self.residuals = self.covariance.whiten(regression.series)
        size = regression.size
        self.variance = max(float(self.residuals @ self.residuals) / size, regression.resolution**2)
        self.log_likelihood = -(size * (math.log(2 * math.pi * self.variance) + 1) + self.log_determinant) / 2

    @property
    def exact(self) -> bool:
        """Whether the regression leaves nothing but rounding error."""
        return self.variance <= self.regression.resolution**2

    @property
    def errors(self) -> FloatArray:
        """The differenced series less its regression effects."""
        return self.regression.series - self.regression.columns @ self.effects

    @property
    def parameters(self) -> int:
        """The number of estimated parameters, the variance included."""
        return len(self.effects) - self.regression.gaps + int(self.model.free.sum()) + 1

    @property
    def aicc(self) -> float:
        """Akaike's criterion, corrected for small samples, on the modelled scale."""
        size, count = self.regression.size, self.parameters
        return -2 * self.log_likelihood + 2 * count * size / max(size - count - 1, 1)

    @property
    def bic(self) -> float:
        """Schwarz's criterion, on the modelled scale."""
        return -2 * self.log_likelihood + self.parameters * math.log(self.regression.size)

    @cached_property
    def inverse_factor(self) -> FloatArray:
        """The matrix whose transpose makes the whitened columns orthonormal."""
        count = len(self.effects)
        return dtrtrs(self._factor, np.eye(count), lower=1)[0] if count else self._factor

    @property
    def effects_covariance(self) -> FloatArray:
        """The covariance of the regression coefficients."""
        return self.variance * self.inverse_factor.T @ self.inverse_factor

    @property
    def t_values(self) -> FloatArray:
        """Each regression coefficient over its standard error."""
        return self.effects / np.sqrt(self.variance * (self.inverse_factor**2).sum(axis=0))

    def unexplained(self, whitened: FloatArray) -> FloatArray:
        """The part of whitened values that the regressors do not explain."""
        if not len(self.effects):
            return whitened
        inverse = self.inverse_factor
        return whitened - self.whitened @ (inverse.T @ (inverse @ (self.whitened.T @ whitened)))

    def with_effects_held(self) -> Regression:
        """The regression with every effect taken out, save the missing values."""
        regression, gaps = self.regression, self.regression.gaps
        if len(self.effects) == gaps:
            return regression
        series = regression.series - regression.columns[:, gaps:] @ self.effects[gaps:]
        return Regression(series, regression.columns[:, :gaps], gaps, regression.resolution)


def maximise(
    regression: Regression, start: Arima, tolerance: float = SEARCH, to_beat: float = -math.inf
) -> Estimate:
    """Estimate the free ARMA coefficients by a quasi-Newton search that starts as Fisher scoring.

    The likelihood is the same on both sides of an MA unit root, so the search may cross one. It never
    goes downhill and takes a bounded number of steps. It gives up once the log likelihood ``to_beat`` is
    out of reach.
    """
    if not start.free.any():
        return Estimate(regression, start)
    large = regression.columns.size * regression.columns.shape[1] > _MOST_WORK
    best = Estimate(regression, start)
    best = _alternate(best, tolerance) if large else _quasi_newton(best, tolerance, to_beat)
    model = best.model.invertible()
    return best if model is best.model else Estimate(regression, model)


def _quasi_newton(best: Estimate, tolerance: float, to_beat: float = -math.inf) -> Estimate:
    if best.exact:
        return best
    gradient = _gradient(best)
    curvature = best.regression.size * (information(best.model) + 0.02 * np.eye(len(gradient)))
    for _ in range(_MOST_STEPS):
        _, step, failed = dposv(curvature, gradient)
        promise, shortfall = step @ gradient / 2, to_beat - best.log_likelihood
        if failed or not promise > max(tolerance, shortfall / _MOST_SURPRISE):
            break
        step *= min(1.0, _LONGEST_STEP / max(map(abs, step.tolist())))
        better, step = _line_search(best, step, gradient)
        if better is None:
            break
        # After a short step that gained as promised, the next would be far shorter still.
        surprise = abs(better.log_likelihood - best.log_likelihood - promise)
        best, earlier = better, gradient
        if best.exact or (promise < 5 * tolerance and surprise < 0.3 * promise):
            break
        gradient = _gradient(best)
        curvature = _updated(curvature, step, earlier - gradient)
    return best


def _alternate(best: Estimate, tolerance: float) -> Estimate:
    """Estimate the ARMA and the regression coefficients in turn, which touches a large matrix less often."""
    for _ in range(_MOST_TURNS):
        held = best.with_effects_held()
        if held.columns.size * held.gaps > _MOST_WORK:
            # As in X-13, the ARMA coefficients then take the estimates of the missing values as data.
            held = Regression(best.errors, held.columns[:, :0], 0, held.resolution)
        start = Estimate(held, best.model)
        moved = _quasi_newton(start, tolerance)
        if moved is not start:
            best = Estimate(best.regression, moved.model)
        if moved.log_likelihood - start.log_likelihood <= max(100 * tolerance, 1e-4):
            break
    return best


def arma_standard_errors(estimate: Estimate) -> FloatArray:
    """Standard errors of the free ARMA coefficients from the residuals' derivatives, as X-13 gives them."""
    model, errors = estimate.model, estimate.errors
    values = model.coefficients[model.free]

    def residuals(at: Arima) -> FloatArray:
        covariance = ArmaCovariance(at.ar, at.ma, len(errors))
        return covariance.innovations(errors) * math.exp(covariance.log_determinant / (2 * len(errors)))

    unknown = np.full(len(values), np.nan)
    if estimate.exact or not len(values):
        return unknown
    try:
        base = residuals(model)
        slopes = [(residuals(model.with_free(values + step)) - base) for step in _NUDGE * np.eye(len(values))]
        jacobian = np.array(slopes) / (_NUDGE * math.sqrt(estimate.variance))
        variances = np.linalg.inv(jacobian @ jacobian.T).diagonal()
    except np.linalg.LinAlgError:
        return unknown
    return np.sqrt(np.where(variances > 0, variances, np.nan))


def _gradient(at: Estimate) -> FloatArray:
    """That of the log likelihood. The regression coefficients are at their optimum, so they may be held."""
    whitened, gaps = at.residuals[:, None] / math.sqrt(at.variance), at.regression.gaps
    if gaps:
        whitened = np.hstack((whitened, at.whitened[:, :gaps] @ at.inverse_factor[:gaps, :gaps].T))
    return score(at.model, at.covariance, whitened)


def _line_search(at: Estimate, step: FloatArray, gradient: FloatArray) -> tuple[Estimate | None, FloatArray]:
    """Shorten a step until it gains."""
    values = at.model.coefficients[at.model.free]
    for _ in range(10):
        try:
            trial = Estimate(at.regression, at.model.with_free(values + step))
        except np.linalg.LinAlgError:
            step = step / 3
            continue
        gain, promised = trial.log_likelihood - at.log_likelihood, float(step @ gradient)
        if gain > 0.05 * promised:
            return trial, step
        step = step * max(0.1, promised / (2 * (promised - gain)))
    return None, step


def _updated(curvature: FloatArray, step: FloatArray, change: FloatArray) -> FloatArray:
    """The BFGS update, with Powell's damping to keep the curvature positive."""
    expected = curvature @ step
    bend, seen = float(step @ expected), float(step @ change)
    if seen < 0.2 * bend:
        share = 0.8 * bend / (bend - seen)
        change, seen = share * change + (1 - share) * expected, 0.2 * bend
    return curvature + change[:, None] * (change / seen) - expected[:, None] * (expected / bend)
