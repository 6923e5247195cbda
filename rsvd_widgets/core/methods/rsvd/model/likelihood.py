"""The restricted likelihood of a linear mixed model, and the noise parameters that maximise it."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs
from scipy.special import logit

from ....arrays import FloatArray
from ....cancellation import checkpoint
from ..cycle import Cycle
from .constants import FAINT_DRIFT, FAINT_SLOPE, MOST_DRIFT, PRIORS, SHORT_PERIOD, SHORT_PERIOD_LEAST_AR
from .noise import Covariance, VarianceComponents

_DIFFERENCE = 1e-4
_SETTLED = 0.02  # a step that promises to lower the deviance by less is not taken
_MOST_STEPS = 25


class MixedModel:
    """Columns, differenced over one cycle: diffuse ones, free ones, random ones, and last the series.

    Diffuse coefficients are integrated out. Free ones are fitted without a penalty, so that models with
    different outliers can be compared. Random ones have unit variance.
    """

    def __init__(self, differences: FloatArray, diffuse: int, free: int) -> None:
        self.differences, self._diffuse, self._fixed = np.asfortranarray(differences), diffuse, diffuse + free
        self.count = max(len(differences) - diffuse, 1)
        self._prior = np.zeros(differences.shape[1])
        self._prior[self._fixed : -1] = 1
        # The floor keeps a noise-free series, or a redundant column, from being singular.
        self._prior += 1e-11 * (differences**2).sum(axis=0) + 1e-30

    def solve(self, covariance: Covariance) -> "MixedModelFit":
        """Generalized least squares under this covariance."""
        checkpoint()
        white = covariance.whiten_differences(self.differences)
        gram = white.T @ white
        gram.flat[:: len(gram) + 1] += self._prior
        factor, failed = dpotrf(gram, lower=1, clean=1)
        if failed or not np.isfinite(covariance.log_determinant):
            return MixedModelFit(
                np.inf, 1.0, np.zeros(len(gram) - 1), np.zeros(len(white)), np.eye(len(gram) - 1)
            )
        logs = 2 * np.log(factor.diagonal())
        determinant = covariance.log_determinant + logs[: self._diffuse].sum() + logs[self._fixed : -1].sum()
        coefficients = (
            dtrtrs(factor[:-1, :-1], factor[-1, :-1], lower=1, trans=1)[0] if len(gram) > 1 else logs[:0]
        )
        residuals = white[:, -1] - white[:, :-1] @ coefficients
        variance = factor[-1, -1] ** 2 / self.count
        deviance = self.count * np.log(variance) + determinant
        return MixedModelFit(float(deviance), float(variance), coefficients, residuals, factor[:-1, :-1])


@dataclass(frozen=True)
class MixedModelFit:
    """A solved mixed model. ``factor`` is the Cholesky factor of its coefficients' precision."""

    deviance: float
    variance: float
    coefficients: FloatArray
    residuals: FloatArray
    factor: FloatArray


class RemlSearch:
    """Gauss-Newton steps within bounds, in coordinates in which the deviance is nearly quadratic."""

    def __init__(
        self, covariance: Callable[[VarianceComponents], Covariance], cycle: Cycle, held: Collection[str]
    ) -> None:
        self._covariance = covariance
        self._faint = np.array([FAINT_DRIFT / cycle.rows**2, FAINT_SLOPE / cycle.rows**3])
        self._lower, self._upper, self._centre, self._weights = np.array(list(PRIORS.values()), float).T
        self._upper[:2] = np.log1p(MOST_DRIFT / self._faint)
        if cycle.period < SHORT_PERIOD:
            self._lower[-2], self._lower[-1], self._upper[-1] = SHORT_PERIOD_LEAST_AR, 0, 0
        self._free = {
            index: name
            for index, name in enumerate(PRIORS)
            if name not in held and self._lower[index] < self._upper[index]
        }
        self._weights[[index for index, name in enumerate(PRIORS) if name in held]] = 0

    def allows(self, noise: VarianceComponents) -> bool:
        """Whether the trend's autocorrelations are within the bounds for this period."""
        return bool((np.arctanh((noise.trend_ar, noise.trend_ar2)) >= self._lower[-2:]).all())

    def deviance(self, model: MixedModel, noise: VarianceComponents) -> float:
        """The deviance with the weak priors that keep short series in hand."""
        return model.solve(self._covariance(noise)).deviance + self.prior_penalty(noise)

    def prior_penalty(self, noise: VarianceComponents) -> float:
        """What those priors add."""
        return self._penalty(self._coordinates(noise))

    def best(self, model: MixedModel, start: VarianceComponents) -> tuple[VarianceComponents, float]:
        """The noise with the lowest deviance near ``start``, and that deviance."""
        point = self._coordinates(start)
        deviance, residuals = self._evaluate(model, start, point)
        for _ in range(_MOST_STEPS if self._free and np.isfinite(deviance) else 0):
            step, promise = self._step(model, start, point, deviance, residuals)
            if not promise > _SETTLED:
                break
            for length in (1, 0.3, 0.08):
                trial = np.minimum(np.maximum(point + length * step, self._lower), self._upper)
                trial_deviance, trial_residuals = self._evaluate(model, start, trial)
                if trial_deviance < deviance:
                    break
            else:
                break
            gain, point, deviance, residuals = (
                deviance - trial_deviance,
                trial,
                trial_deviance,
                trial_residuals,
            )
            if gain < _SETTLED:
                break
        return self._noise(start, point), deviance

    def _step(
        self,
        model: MixedModel,
        start: VarianceComponents,
        point: FloatArray,
        deviance: float,
        residuals: FloatArray,
    ) -> tuple[FloatArray, float]:
        gradient, slopes = np.zeros(len(point)), np.zeros((len(point), len(residuals)))
        for index in self._free:
            moved = point.copy()
            moved[index] += _DIFFERENCE
            moved_deviance, moved_residuals = self._evaluate(model, start, moved)
            gradient[index] = (moved_deviance - deviance) / _DIFFERENCE
            slopes[index] = (moved_residuals - residuals) / _DIFFERENCE
        blocked = ((point <= self._lower) & (gradient > 0)) | ((point >= self._upper) & (gradient < 0))
        gradient[blocked], slopes[blocked] = 0, 0
        curvature = 2 * (slopes @ slopes.T + np.diag(self._weights + 0.05 + np.abs(gradient) / 6))
        step = -np.linalg.solve(curvature, gradient)
        return step, float(-gradient @ step / 2)

    def _evaluate(
        self, model: MixedModel, start: VarianceComponents, point: FloatArray
    ) -> tuple[float, FloatArray]:
        solution = model.solve(self._covariance(self._noise(start, point)))
        return solution.deviance + self._penalty(point), solution.residuals / np.sqrt(solution.variance)

    def _penalty(self, point: FloatArray) -> float:
        return float(self._weights @ (point - self._centre) ** 2)

    def _coordinates(self, noise: VarianceComponents) -> FloatArray:
        point = [
            *np.log1p((noise.drift, noise.drift_slope) / self._faint),
            np.log(max(noise.drift_shared, 1e-9)),
            *logit(np.clip((noise.drift_peaks, noise.irregular_share), 1e-9, 1 - 1e-9)),
            *np.arctanh((noise.trend_ar, noise.trend_ar2)),
        ]
        return np.minimum(np.maximum(point, self._lower), self._upper)

    def _noise(self, start: VarianceComponents, point: FloatArray) -> VarianceComponents:
        drift, slope = (self._faint * np.expm1(point[:2])).tolist()
        _, _, shared, peaks, share, ar, ar2 = point.tolist()
        values = (
            drift,
            slope,
            math.exp(shared),
            1 / (1 + math.exp(-peaks)),
            1 / (1 + math.exp(-share)),
            math.tanh(ar),
            math.tanh(ar2),
        )
        return VarianceComponents(**vars(start) | {name: values[index] for index, name in self._free.items()})
