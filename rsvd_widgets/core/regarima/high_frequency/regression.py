"""Generalised least squares beside the moving patterns. Gaps and additive outliers are values left out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse.linalg import splu

from ...arrays import BoolArray, FloatArray
from ...timeline import Timeline
from ..design import collinear_products, stack
from ..setup import CONSTANT
from .noise import Noise, fit_noise
from .patterns import Basis, Patterns

_LEAST_OWN = 0.01  # the share of a regressor's squared changes that the patterns and the gaps must leave
_BETTER = 0.99
_RESOLUTION = 1e-3  # of the typical change: the patterns themselves are no more exact


@dataclass(frozen=True, eq=False)
class Solution:
    """The series as effects + seasonal + remainder.

    Attributes
    ----------
    dropped
        The regressors that cannot be estimated, each with those that already account for it.
    weights
        The seasonal, in each cycle's basis.
    remainder
        Trend and noise, with the model's estimates where values are left out.
    residuals
        Its innovations.
    """

    effects: dict[str, float]
    covariance: FloatArray
    dropped: dict[str, list[str]]
    seasonal: FloatArray
    weights: list[FloatArray]
    remainder: FloatArray
    residuals: FloatArray
    variance: float
    known: BoolArray
    noise: Noise

    @property
    def errors(self) -> dict[str, float]:
        """The standard error of each effect."""
        return dict(zip(self.effects, np.sqrt(self.covariance.diagonal()).tolist(), strict=True))

    @property
    def t_values(self) -> dict[str, float]:
        """The size of each effect in standard errors."""
        return {name: abs(self.effects[name]) / error for name, error in self.errors.items()}


class Regressions:
    """Fits one series with changing regressors. Each fit starts from the one before."""

    def __init__(
        self,
        values: FloatArray,
        timeline: Timeline,
        order: Any,
        held: Mapping[str, float],
        monthly: bool = False,
    ) -> None:
        self.timeline, self.observed = timeline, ~np.isnan(values)
        self.values, self._order, self._held = np.nan_to_num(values), order, held
        self.bases = [Basis(timeline, period, monthly) for period in timeline.periods]
        seen = values[self.observed]
        self.resolution = max(
            _RESOLUTION * float(np.median(np.abs(np.diff(seen)))), 1e-9 * float(np.abs(seen).max()), 1e-140
        )
        self._mean = mean_column(order[1] if order else 1, np.arange(timeline.size))
        self._own: dict[str, FloatArray] = {}
        self._noise: Noise | None = None
        self._whitened: dict[str, tuple[FloatArray, float]] = {}
        self._effects: dict[str, float] = {}
        self._seasonal: FloatArray | None = None
        self._known = np.zeros(0, dtype=bool)

    def fit(self, columns: Mapping[str, FloatArray], left_out: Any = (), steps: int = 1) -> Solution:
        """Estimate the columns' effects. Each step fits the noise and the patterns anew."""
        known = self.observed.copy()
        known[np.asarray(left_out, dtype=np.int64)] = False
        if not np.array_equal(known, self._known):
            self._known, self._patterns = known, Patterns(self.bases, known)
        columns = {CONSTANT: self._mean, **columns}
        values = self.values - total(columns, self._held)
        free = {name: column for name, column in columns.items() if name not in self._held}
        for _ in range(steps):
            solution = self._step(values, free)
        return solution

    def _step(self, values: FloatArray, columns: dict[str, FloatArray]) -> Solution:
        known, size = self._known, len(values)
        self._seasonal, _ = self._patterns.fit(rest := values - total(columns, self._effects), self._seasonal)
        noise = self._noise_of((rest - self._seasonal)[known])
        gaps, parts = _Gaps(noise, known), [self._whiten(noise, *item) for item in columns.items()]
        whitened = stack((own for own, _ in parts), size)
        products = gaps.products(whitened)
        dropped = _inestimable(products, np.array([whole for _, whole in parts]), list(columns))
        kept = np.array([name not in dropped for name in columns], dtype=bool)
        names, products = [name for name in columns if name not in dropped], products[np.ix_(kept, kept)]
        lengths = np.outer(*[np.sqrt(products.diagonal())] * 2)
        inverse = np.linalg.inv(products / lengths) / lengths
        effects = np.array([self._effects.get(name, 0.0) for name in names])
        if self._effects.keys() & dropped.keys():
            rest = values - total(columns, dict(zip(names, effects, strict=True)))
            self._seasonal, _ = self._patterns.fit(rest, self._seasonal)
        effects += inverse @ (noise.whiten(gaps.filled(rest - self._seasonal)) @ whitened)[kept]
        self._effects = dict(zip(names, effects.tolist(), strict=True))
        rest = values - total(columns, self._effects)
        self._seasonal, weights = self._patterns.fit(rest, self._seasonal)
        remainder = gaps.filled(rest - self._seasonal)
        residuals = noise.whiten(remainder)
        freedom = max(int(known.sum()) - len(names) - noise.differences, 1)
        variance = max(float(residuals @ residuals) / freedom, self.resolution**2)
        split = self._seasonal, weights, remainder, residuals
        return Solution(self._effects, variance * inverse, dropped, *split, variance, known, noise)

    def _noise_of(self, remainder: FloatArray) -> Noise:
        """A new model only if it is clearly better, since every column must then be whitened again."""
        noise = fit_noise(remainder, self._order, self._held)
        if (
            self._noise is None
            or noise.whiten(remainder).var() < _BETTER * self._noise.whiten(remainder).var()
        ):
            self._noise, self._whitened = noise, {}
        return self._noise

    def _whiten(self, noise: Noise, name: str, column: FloatArray) -> tuple[FloatArray, float]:
        """The part of a column that the patterns cannot imitate, whitened, and the whole's sum of squares.

        It only steers the steps, so an earlier fit's patterns will do.
        """
        if name not in self._own:
            self._own[name] = column if name == CONSTANT else column - self._patterns.fit(column)[0]
        if name not in self._whitened:
            whole = float(np.square(noise.whiten(column)).sum())
            varies = whole > (1e-12 * np.abs(column).max()) ** 2
            self._whitened[name] = noise.whiten(self._own[name]), whole if varies else np.inf
        return self._whitened[name]


class _Gaps:
    """The values left out, each as a regressor of its own. Their normal equations are banded."""

    def __init__(self, noise: Noise, known: BoolArray) -> None:
        self._noise, self._positions = noise, np.flatnonzero(~known)
        self._pulses = noise.whitened_pulses(len(known), self._positions)
        self._solver = splu((self._pulses.T @ self._pulses).tocsc(), "NATURAL") if not known.all() else None

    def products(self, whitened: FloatArray) -> FloatArray:
        """The inner products of what the gaps cannot explain of whitened columns."""
        products = whitened.T @ whitened
        if self._solver is None or not whitened.size:
            return products
        shared = np.column_stack([self._pulses.T @ column for column in whitened.T])
        return products - shared.T @ self._solver.solve(shared)

    def filled(self, values: FloatArray) -> FloatArray:
        """The values with their expectations in the gaps."""
        if self._solver is not None:
            values[self._positions] -= self._solver.solve(self._pulses.T @ self._noise.whiten(values))
        return values


def mean_column(differences: int, positions: Any) -> FloatArray:
    """The regressor whose differences are all 1."""
    return positions.astype(float) ** differences / max(differences, 1)


def total(columns: Mapping[str, FloatArray], effects: Mapping[str, float]) -> Any:
    """The sum of the columns that have an effect, each times it."""
    return sum((effects[name] * column for name, column in columns.items() if name in effects), 0.0)


def _inestimable(products: FloatArray, wholes: FloatArray, names: list[str]) -> dict[str, list[str]]:
    own = np.flatnonzero(products.diagonal() > _LEAST_OWN * wholes)
    dropped: dict[str, list[str]] = {names[i]: [] for i in np.setdiff1d(np.arange(len(names)), own)}
    for column, others in collinear_products(products[np.ix_(own, own)], np.zeros(len(own))).items():
        dropped[names[own[column]]] = [names[own[other]] for other in others]
    return dropped
