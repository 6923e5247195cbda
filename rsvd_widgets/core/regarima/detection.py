"""The automatic search for outliers, as X-13 does it: add one at a time, then remove the weakest."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..spec import RegARIMA
from ..spec.interventions import Outlier
from ..spec.regarima import OUTLIER_TYPES
from ..spec.spanning import span_positions
from .arima import Arima, difference, difference_transposed, inverse_filter, lost_to_differencing
from .design import is_like_x13
from .likelihood import ROUGH, SEARCH, Estimate, Regression, maximise
from .outliers import critical_value, decay_rate, outlier_column
from .setup import Scaled

# The ARMA coefficients are estimated again when the variance has moved by a share. Up to LONG_SERIES values
# every outlier moves it by the first share, so the search is X-13's. Beyond, the share grows to the second,
# so that more outliers do not mean more refits.
EVERY_OUTLIER, NOW_AND_THEN = 0.025, 0.2
LONG_SERIES = 600
_MOST_OUTLIERS = 100
_CELLS_AT_ONCE = 8000
_NORMAL_MEDIAN = 0.6745
_LEAST_NEW = 1e-7  # the share of a candidate's sum of squares that the regressors must leave


class OutlierSearch(NamedTuple):
    """The types to seek, each with its critical value; where, within the model span; and the rate of a TC.

    ``tie_break`` picks one of the candidates that the model cannot tell apart, which come in date order.
    ``allowed`` takes the place of ``allowed_starts``.
    """

    kinds: Sequence[str]
    critical: FloatArray
    window: slice
    rate: float | None
    tie_break: Callable[[list[int]], int] = min
    allowed: BoolArray | None = None

    @classmethod
    def of(cls, series: Scaled, settings: RegARIMA) -> Self:
        """The search that the settings ask for."""
        kinds = OUTLIER_TYPES if settings.outliers == "auto" else settings.outliers or ()
        first, last = span_positions(settings.outlier_span, series.timeline)
        start, stop = max(first, series.span.start), min(last + 1, series.span.stop)
        given: Any = settings.critical_value
        given = dict(zip(OUTLIER_TYPES, given if isinstance(given, tuple) else [given] * 3, strict=True))
        size = stop - start if is_like_x13(series.timeline) else series.span.stop - series.span.start
        critical = np.array([given[kind] or critical_value(size) for kind in kinds])
        window = slice(start - series.span.start, max(stop - series.span.start, 0))
        return cls(kinds, critical, window, settings.tc_rate)


class Candidates:
    """The t-values of every possible outlier at fixed ARMA coefficients, in time linear in the length.

    Arrays have a row for each position and a column for each type.
    """

    def __init__(self, estimate: Estimate, kinds: Sequence[str], rate: float | None = None) -> None:
        self._estimate, self._kinds, self._rate = estimate, kinds, rate or decay_rate(estimate.model.period)
        self._model, self._covariance = estimate.model, estimate.covariance
        self.residuals = estimate.residuals
        self._added: list[FloatArray] = []
        self._norms = self._squared_norms()
        # A level shift is -1 before its date, which differs from a step up only if nothing is differenced.
        undifferenced = not lost_to_differencing(self._model.order, self._model.period)
        self._lowered = [i for i, kind in enumerate(kinds) if kind == "LS" and undifferenced]
        for i in self._lowered:
            steps = self._with_candidates(self._covariance.solve(np.ones((len(self._norms), 1))))[:, i, 0]
            self._norms[:, i] += steps[0] - 2 * steps
        self._left = self._norms.copy()
        width = max(_CELLS_AT_ONCE // len(self._norms), 1)
        for first in range(0, len(estimate.effects), width):
            basis = estimate.inverse_factor[first : first + width] @ estimate.whitened.T
            self._left -= (self._products(basis.T) ** 2).sum(axis=2)
        self._scores = self._products(self.residuals[:, None])[:, :, 0]

    def t_values(self) -> FloatArray:
        """Each candidate's t-value times the residual standard deviation; 0 if the regressors explain it."""
        return self._scores / np.sqrt(
            np.where(self._left > _LEAST_NEW * (1 + self._norms), self._left, np.inf)
        )

    def add(self, column: FloatArray) -> None:
        """Take one more differenced column into the regression."""
        direction = self._estimate.unexplained(self._covariance.whiten(column))
        for earlier in self._added:
            direction = direction - (earlier @ direction) * earlier
        direction = direction / np.linalg.norm(direction)
        self._added.append(direction)
        effect, products = direction @ self.residuals, self._products(direction[:, None])[:, :, 0]
        self.residuals = self.residuals - effect * direction
        self._scores = self._scores - effect * products
        self._left = self._left - products**2

    def _products(self, whitened: FloatArray) -> FloatArray:
        """The inner products of whitened columns with every whitened candidate."""
        products = self._with_candidates(self._covariance.whiten_transposed(whitened))
        for i in self._lowered:
            products[:, i] -= products[0, i].copy()
        return products

    def _with_candidates(self, differenced: FloatArray) -> FloatArray:
        """The inner products of columns with every differenced candidate."""
        pulses = difference_transposed(differenced, self._model.order, self._model.period)
        products = np.empty((len(pulses), len(self._kinds), pulses.shape[1]), order="F")
        for i, kind in enumerate(self._kinds):
            rate = {"AO": 0.0, "LS": 1.0, "TC": self._rate}[kind]
            products[:, i] = inverse_filter(np.array([1, -rate]), pulses, backwards=True) if rate else pulses
        return products

    def _squared_norms(self) -> FloatArray:
        """Each whitened candidate's sum of squares.

        The inverse of a Toeplitz matrix differs from its own shift by two outer products of its first
        column (Gohberg and Semencul), and each candidate is a shift of the next. So the sums are cumulative.
        """
        size = self._covariance.size
        first = self._covariance.solve(np.eye(1, size)[0])
        generators = np.zeros((size + 1, 2), order="F")
        generators[:-1, 0], generators[1:, 1] = first, first[::-1]
        squares = self._with_candidates(generators) ** 2
        changes = (squares[:, :, 1] - squares[:, :, 0]) / first[0]
        return np.cumsum(changes[:0:-1], axis=0)[::-1]


def find_outliers(
    estimate: Estimate,
    search: OutlierSearch,
    missing: BoolArray,
    known: Sequence[Outlier] = (),
    refit: Callable[[Regression, Arima], Estimate] | None = None,
    rough: bool = False,
    pulses: Sequence[int] = (),
) -> tuple[list[Outlier], Estimate, bool]:
    """The outliers, the estimate with their columns last, and whether room ran out.

    ``missing`` marks the gaps of the undifferenced series, and ``known`` are outliers of an earlier search,
    in the estimate's last columns. A given ``refit`` follows every single outlier. ``pulses`` are the
    positions of given additive outliers, under which a temporary change would show only its tail.
    """
    size = len(missing)
    usual = NOW_AND_THEN if rough else min(EVERY_OUTLIER * max(size / LONG_SERIES, 1) ** 2, NOW_AND_THEN)
    refit_after = 1e-12 if refit else usual
    refit = refit or (lambda regression, model: maximise(regression, model, ROUGH if rough else SEARCH))
    allowed = allowed_starts(search, missing) if search.allowed is None else search.allowed.copy()
    found = list(known)
    if "TC" in search.kinds:
        allowed[list(pulses), search.kinds.index("TC")] = False
    spare = estimate.regression.size - estimate.parameters + len(found) - 2
    room = min(spare // 2, size // 4, _MOST_OUTLIERS)
    while len(found) < room and not estimate.exact:
        batch, columns = _next_outliers(estimate, search, allowed, missing, refit_after, room - len(found))
        if not batch:
            break
        found += batch
        regression, model = estimate.regression.with_columns(columns), estimate.model
        del estimate, columns  # in a long series these are most of the memory
        estimate = refit(regression, model)
    crowded = len(found) >= room > 0
    found, estimate = without_weak(found, estimate, search, refit, refit_after)
    return found, estimate, crowded and len(found) > room // 2


def without_weak(
    found: list[Outlier],
    estimate: Estimate,
    search: OutlierSearch,
    refit: Callable[[Regression, Arima], Estimate],
    refit_after: float = EVERY_OUTLIER,
) -> tuple[list[Outlier], Estimate]:
    """The outliers of the estimate's last columns that reach their critical values, and their estimate."""
    critical = dict(zip(search.kinds, search.critical, strict=True))
    while weak := _weak_outliers(estimate, np.array([critical[each.kind] for each in found]), refit_after):
        first = len(estimate.effects) - len(found)
        found = [outlier for column, outlier in enumerate(found, first) if column not in weak]
        estimate = refit(estimate.regression.without_columns(weak), estimate.model)
    return found, estimate


def crowded_note(count: int) -> str:
    """A caution that the search ran out of room."""
    return (
        f"The search for outliers stopped at {count}, and there may be more. So many suggest that the scale "
        "or the model does not suit the series."
    )


def _weak_outliers(estimate: Estimate, critical: FloatArray, refit_after: float) -> list[int]:
    """The weakest of the last columns in turn, until all are strong or the ARMA coefficients need a refit."""
    count = len(critical)
    first, size = len(estimate.effects) - count, estimate.regression.size
    effects, spread = estimate.effects[first:], estimate.effects_covariance[first:, first:]
    left, weak, growth = np.arange(count), [], 1.0
    while len(left) and growth < 1 + refit_after / 5:
        squares = effects[left] ** 2 / spread.diagonal()[left]
        squares[squares >= critical[left] ** 2 * growth] = np.inf
        weakest = int(left[squares.argmin()])
        if squares.min() == np.inf:
            break
        weak.append(first + weakest)
        left, growth = left[left != weakest], growth + squares.min() / size
        loadings = spread[weakest] / spread[weakest, weakest]
        effects, spread = effects - loadings * effects[weakest], spread - np.outer(loadings, spread[weakest])
    return weak


def _next_outliers(
    estimate: Estimate,
    search: OutlierSearch,
    allowed: BoolArray,
    missing: BoolArray,
    refit_after: float,
    room: int,
) -> tuple[list[Outlier], FloatArray]:
    """The strongest candidates in turn, until they call for new ARMA coefficients."""
    model, size = estimate.model, len(missing)
    kinds, candidates = search.kinds, Candidates(estimate, search.kinds, search.rate)
    observed = ~missing[lost_to_differencing(model.order, model.period) :]
    batch: list[Outlier] = []
    columns: list[FloatArray] = []
    residual_sum = candidates.residuals @ candidates.residuals
    enough = (1 - refit_after) * residual_sum
    scale = _robust_scale(estimate, observed) / np.sqrt(residual_sum)
    while len(batch) < room:
        strengths = np.abs(candidates.t_values()) * allowed
        least = search.critical * max(scale * np.sqrt(residual_sum), estimate.regression.resolution)
        strengths[:, strengths.max(axis=0) <= least] = 0
        if not strengths.any():
            break
        # Rounding must not choose between candidates that the model cannot tell apart.
        tied = np.flatnonzero(strengths >= (1 - 1e-7) * strengths.max()).tolist()
        position, kind = divmod(search.tie_break(tied), len(kinds))
        strength = strengths[position, kind]
        if strength <= least[kind]:
            break
        allowed[position, kind] = False
        batch.append(Outlier(position, kinds[kind]))
        column = outlier_column(batch[-1], size, model.period, search.rate)
        columns.append(difference(column, model.order, model.period))
        residual_sum -= strength**2
        if residual_sum < enough:
            break
        candidates.add(columns[-1])
    return batch, np.array(columns).T


def _robust_scale(estimate: Estimate, observed: BoolArray) -> float:
    """The residual standard deviation, from the median absolute residual."""
    innovations = estimate.covariance.innovations(estimate.errors)[-len(observed) :]
    return float(np.median(np.abs(innovations[observed]))) / _NORMAL_MEDIAN


def allowed_starts(search: OutlierSearch, missing: BoolArray) -> BoolArray:
    """Where each type may be found. At the ends, shifts cannot be told from single values."""
    kinds, allowed = search.kinds, np.zeros((len(missing), len(search.kinds)), dtype=bool)
    allowed[search.window] = ~missing[search.window, None]
    known = np.flatnonzero(~missing)
    if "LS" in kinds:
        allowed[known[[0, 1, -1] if "AO" in kinds else [0, -1]], kinds.index("LS")] = False
    if "TC" in kinds and "AO" in kinds:
        allowed[known[-1], kinds.index("TC")] = False
    return allowed
