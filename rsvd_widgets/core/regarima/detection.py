"""The automatic search for outliers, as X-13 does it: add one at a time, then remove the weakest."""

from collections.abc import Sequence

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..spec.interventions import Outlier
from .arima import difference, difference_transposed, inverse_filter, lost_to_differencing
from .likelihood import SEARCH, Estimate, maximise
from .outliers import critical_value, decay_rate, outlier_column

# The ARMA coefficients are estimated again when the variance has moved by this share. Below some 500 values
# every outlier moves it that far; in longer series the number of refits then follows the contamination
# and not the length.
EVERY_OUTLIER = 0.025
_NORMAL_MEDIAN = 0.6745
_LEAST_NEW = 1e-7  # the share of a candidate's sum of squares that the regressors must leave


class Candidates:
    """The t-values of every possible outlier at fixed ARMA coefficients, in time linear in the length.

    Arrays have a row for each position and a column for each type.
    """

    def __init__(self, estimate: Estimate, kinds: Sequence[str]) -> None:
        self._estimate, self._kinds = estimate, kinds
        self._model, self._covariance = estimate.model, estimate.covariance
        self.residuals = estimate.residuals
        self._added: list[FloatArray] = []
        basis = estimate.whitened @ estimate.inverse_factor.T
        self._norms = self._squared_norms()
        self._left = self._norms - (self._products(basis) ** 2).sum(axis=2)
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
        if not whitened.shape[1]:
            return np.zeros((*self._norms.shape, 0))
        return self._with_candidates(self._covariance.whiten_transposed(whitened))

    def _with_candidates(self, differenced: FloatArray) -> FloatArray:
        """The inner products of columns with every differenced candidate."""
        pulses = difference_transposed(differenced, self._model.order, self._model.period)
        products = np.empty((len(pulses), len(self._kinds), pulses.shape[1]), order="F")
        for i, kind in enumerate(self._kinds):
            rate = {"AO": 0.0, "LS": 1.0, "TC": decay_rate(self._model.period)}[kind]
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
    kinds: Sequence[str],
    missing: BoolArray,
    refit_after: float = EVERY_OUTLIER,
    tolerance: float = SEARCH,
) -> tuple[list[Outlier], Estimate, bool]:
    """The outliers of these types, the estimate with their columns last, and whether the search was cut short.

    ``missing`` marks the gaps of the undifferenced series. A model without differences needs a constant.
    """
    size, critical = len(missing), critical_value(len(missing))
    allowed = _allowed(kinds, missing)
    spare = estimate.regression.size - estimate.parameters - 2
    room = min(spare // 2, size // 4, 80 + size // 25)
    found: list[Outlier] = []
    while len(found) < room and not estimate.exact:
        batch, columns = _next_outliers(estimate, kinds, allowed, missing, refit_after, room - len(found))
        if not batch:
            break
        found += batch
        estimate = maximise(estimate.regression.with_columns(np.array(columns).T), estimate.model, tolerance)
    crowded = len(found) >= room > 0
    fitted_variance, stale = estimate.variance, False
    while found:
        strengths = np.abs(estimate.t_values[-len(found) :])
        weakest = int(strengths.argmin())
        if strengths[weakest] < critical:
            estimate = Estimate(estimate.regression.without_column(weakest - len(found)), estimate.model)
            del found[weakest]
            stale = True
            if estimate.variance < (1 + refit_after / 5) * fitted_variance:
                continue
        if not stale:
            break
        estimate = maximise(estimate.regression, estimate.model, tolerance)
        fitted_variance, stale = estimate.variance, False
    return found, estimate, crowded and len(found) > room // 2


def _next_outliers(
    estimate: Estimate,
    kinds: Sequence[str],
    allowed: BoolArray,
    missing: BoolArray,
    refit_after: float,
    room: int,
) -> tuple[list[Outlier], list[FloatArray]]:
    """The strongest candidates in turn, until they call for new ARMA coefficients."""
    model, size = estimate.model, len(missing)
    candidates, critical = Candidates(estimate, kinds), critical_value(size)
    observed = ~missing[lost_to_differencing(model.order, model.period) :]
    batch: list[Outlier] = []
    columns: list[FloatArray] = []
    residual_sum = candidates.residuals @ candidates.residuals
    enough = (1 - refit_after) * residual_sum
    scale = _robust_scale(estimate, observed) / np.sqrt(residual_sum)
    while len(batch) < room:
        strengths = np.abs(candidates.t_values()) * allowed
        # Rounding must not choose between candidates that the model cannot tell apart.
        position, kind = divmod(int((strengths >= (1 - 1e-9) * strengths.max()).argmax()), len(kinds))
        strength = strengths[position, kind]
        if strength <= critical * max(scale * np.sqrt(residual_sum), estimate.regression.resolution):
            break
        allowed[position, kind] = False
        batch.append(Outlier(position, kinds[kind]))
        columns.append(difference(outlier_column(batch[-1], size, model.period), model.order, model.period))
        residual_sum -= strength**2
        if residual_sum < enough:
            break
        candidates.add(columns[-1])
    return batch, columns


def _robust_scale(estimate: Estimate, observed: BoolArray) -> float:
    """The residual standard deviation, from the median absolute residual."""
    innovations = estimate.covariance.innovations(estimate.errors)[-len(observed) :]
    return float(np.median(np.abs(innovations[observed]))) / _NORMAL_MEDIAN


def _allowed(kinds: Sequence[str], missing: BoolArray) -> BoolArray:
    """Where each type may be found. At the ends, shifts cannot be told from single values."""
    allowed = np.repeat(~missing[:, None], len(kinds), axis=1)
    known = np.flatnonzero(~missing)
    if "LS" in kinds:
        allowed[known[[0, 1, -1] if "AO" in kinds else [0, -1]], kinds.index("LS")] = False
    if "TC" in kinds and "AO" in kinds:
        allowed[known[-1], kinds.index("TC")] = False
    return allowed
