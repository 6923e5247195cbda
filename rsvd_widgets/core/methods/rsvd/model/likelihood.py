"""The restricted likelihood of a linear mixed model, and the variance components that maximise it."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dtrtrs
from scipy.special import expit, logit

from ....arrays import FloatArray
from ....cancellation import checkpoint
from ..cycle import Cycle
from .constants import FAINT_DRIFT, FAINT_SLOPE, MOST_DRIFT, PRIORS, SHORT_PERIOD, SHORT_PERIOD_LEAST_AR
from .covariance import BandTemplates, Whitening
from .variances import VarianceComponents

_DIFFERENCE = 1e-4
_MOST_STEPS = 25
_CELLS_AT_ONCE = 120_000  # larger batches would take more memory, and save no time
_DRIFTS, _SHARED, _SHARES, _ARS = np.s_[0:4:3, 1, 2:5:2, 5:]  # places among the variance components


class MixedModelFit(NamedTuple):
    """A solved mixed model. ``factor`` is the Cholesky factor of its coefficients' precision."""

    deviance: float
    variance: float
    freedom: int
    coefficients: FloatArray
    factor: FloatArray


class MixedModel:
    """Columns, differenced over one cycle: diffuse ones, free ones, random ones, and last the series.

    Diffuse coefficients are integrated out. Free ones are fitted without a penalty, so that models with
    different outliers can be compared. Random ones have unit variance.
    """

    def __init__(self, differences: FloatArray, diffuse: int, free: int, templates: BandTemplates) -> None:
        self._templates = templates
        self._differences, self.count = np.asfortranarray(differences), max(len(differences) - diffuse, 1)
        precisions = np.zeros(differences.shape[1])
        precisions[diffuse + free : -1] = 1
        # The powers of the Cholesky factor's diagonal in the deviance; the last entry is the residuals' norm.
        self._powers = 2 * precisions
        self._powers[:diffuse], self._powers[-1] = 2, 2 * self.count
        # The floor keeps a noise-free series, or a redundant column, from being singular.
        self._precision = np.diag(precisions + 1e-11 * (differences**2).sum(axis=0) + 1e-30)

    def solve(self, covariance: Whitening) -> MixedModelFit:
        """Generalized least squares under one covariance."""
        (deviance,), (factor,), _ = self._factored(covariance)
        variance = float(factor[-1, -1] ** 2 / self.count)
        return MixedModelFit(float(deviance), variance, self.count, _coefficients(factor), factor[:-1, :-1])

    def deviances(self, components: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For each row of variance components, the restricted deviance and the standardised residuals."""
        batch = max(
            _CELLS_AT_ONCE // (len(self._differences) * (len(self._powers) + self._templates.width)), 1
        )
        deviances, residuals = np.empty(len(components)), np.empty((len(components), len(self._differences)))
        for rows in (slice(first, first + batch) for first in range(0, len(components), batch)):
            deviances[rows], factors, white = self._factored(Whitening(components[rows], self._templates))
            fitted = np.array([_coefficients(factor) for factor in factors])[:, None] @ white[:, :-1]
            residuals[rows] = (white[:, -1] - fitted[:, 0]) * (np.sqrt(self.count) / factors[:, -1, -1:])
        return deviances, residuals

    def _factored(self, covariances: Whitening) -> tuple[FloatArray, FloatArray, FloatArray]:
        checkpoint()
        white = covariances.innovations(self._differences)
        grams = white @ white.swapaxes(1, 2) + self._precision
        try:
            factors = np.linalg.cholesky(grams)
        except np.linalg.LinAlgError:
            return np.full(len(grams), np.inf), np.zeros(grams.shape) + np.eye(grams.shape[1]), white
        logs = np.log(factors.diagonal(0, 1, 2)) @ self._powers
        return logs - self.count * np.log(self.count) + covariances.log_determinants, factors, white


def _coefficients(factor: FloatArray) -> FloatArray:
    scores = factor[-1, :-1]
    return dtrtrs(factor[:-1, :-1], scores, lower=1, trans=1)[0] if len(scores) else scores


class RemlSearch:
    """Gauss-Newton steps within bounds, in coordinates in which the deviance is nearly quadratic."""

    def __init__(self, cycle: Cycle, held: Collection[str], tolerance: float) -> None:
        self._tolerance = tolerance  # a step that promises to lower the deviance by less is not taken
        names = VarianceComponents._fields
        self._faint = np.array([FAINT_DRIFT / cycle.rows**2, FAINT_SLOPE / cycle.rows**3])
        self._lower, self._upper, self._mean, precision = np.array([PRIORS[name] for name in names], float).T
        self._upper[_DRIFTS] = np.log1p(MOST_DRIFT / self._faint)
        if cycle.period < SHORT_PERIOD:
            self._lower[-2], self._lower[-1], self._upper[-1] = SHORT_PERIOD_LEAST_AR, 0, 0
        self._free = np.array([name not in held for name in names]) & (self._lower < self._upper)
        self._precision = precision * self._free
        self._nudges = _DIFFERENCE * np.eye(len(names) + 1, len(names), -1)[np.append(True, self._free)]

    def allows(self, variances: VarianceComponents) -> bool:
        """Whether the trend's autocorrelations are within the bounds for this period."""
        return bool((np.arctanh((variances.trend_ar, variances.trend_ar2)) >= self._lower[-2:]).all())

    def deviances(self, model: MixedModel, candidates: Sequence[VarianceComponents]) -> FloatArray:
        """The deviance at each, with the weak priors that keep short series in hand."""
        components = np.array(candidates, float)
        return model.deviances(components)[0] + self.prior_penalty(components)

    def prior_penalty(self, components: FloatArray | VarianceComponents) -> FloatArray:
        """What those priors add."""
        return (self._coordinates(components) - self._mean) ** 2 @ self._precision

    def best(self, model: MixedModel, start: VarianceComponents) -> tuple[VarianceComponents, float]:
        """The components with the lowest deviance near ``start``, and that deviance."""
        point = self._coordinates(start)
        deviance, step, promise = self._look_around(model, start, point)
        for _ in range(_MOST_STEPS):
            if not promise > self._tolerance:
                break
            for length in (1, 0.3, 0.08):
                trial = np.minimum(np.maximum(point + length * step, self._lower), self._upper)
                if (there := self._look_around(model, start, trial))[0] < deviance:
                    break
            else:
                break
            gain, point, (deviance, step, promise) = deviance - there[0], trial, there
            if gain < self._tolerance:
                break
        return VarianceComponents(*self._components(start, point).tolist()), deviance

    def _look_around(
        self, model: MixedModel, start: VarianceComponents, point: FloatArray
    ) -> tuple[float, FloatArray, float]:
        """The deviance at a point, the Gauss-Newton step from it, and the gain that this promises."""
        points, step, free = point + self._nudges, np.zeros(len(point)), self._free
        deviances, residuals = model.deviances(self._components(start, points))
        if not np.isfinite(deviances[0]):
            return np.inf, step, 0.0
        deviances += (points - self._mean) ** 2 @ self._precision
        gradient = (deviances[1:] - deviances[0]) / _DIFFERENCE
        unblocked = np.where(gradient > 0, (point > self._lower)[free], (point < self._upper)[free])
        gradient *= unblocked
        slopes = (residuals[1:] - residuals[0]) * (unblocked[:, None] / _DIFFERENCE)
        curvature = 2 * (slopes @ slopes.T + np.diag(self._precision[free] + 0.05 + np.abs(gradient) / 6))
        step[free] = -np.linalg.solve(curvature, gradient)
        return float(deviances[0]), step, float(-gradient @ step[free] / 2)

    def _coordinates(self, components: FloatArray | VarianceComponents) -> FloatArray:
        point = np.array(components, float)
        point[..., _DRIFTS] = np.log1p(point[..., _DRIFTS] / self._faint)
        point[..., _SHARED] = np.log(np.maximum(point[..., _SHARED], 1e-9))
        point[..., _SHARES] = logit(point[..., _SHARES])
        point[..., _ARS] = np.arctanh(point[..., _ARS])
        return np.minimum(np.maximum(point, self._lower), self._upper)

    def _components(self, start: VarianceComponents, points: FloatArray) -> FloatArray:
        components = np.tanh(points)
        components[..., _DRIFTS] = self._faint * np.expm1(points[..., _DRIFTS])
        components[..., _SHARED] = np.exp(points[..., _SHARED])
        components[..., _SHARES] = expit(points[..., _SHARES])
        return np.where(self._free, components, start)
