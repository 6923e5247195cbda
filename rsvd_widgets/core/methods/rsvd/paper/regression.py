"""Steps two and three: the fixed and time-varying patterns, given their coefficients."""

import numpy as np
from scipy.optimize import minimize

from ....arrays import FloatArray, IntArray
from ....regarima import ArmaCovariance
from ..cycle import Cycle

# A cell without data is tied loosely to the same season of the next cycle. Otherwise a pattern that lives in
# a partial cycle could take any value in the seasons that the cycle lacks.
_TIE_WEIGHT = 0.25


class PatternRegression:
    """Least squares under the zero-sum constraints, for a batch of coefficient matrices.

    The design is a Kronecker product of coefficients and seasons, so its cross products are sums of small
    blocks, one for each pair of rows that a difference joins. Those are worked out once.
    """

    def __init__(self, values: FloatArray, cycle: Cycle, differenced: bool) -> None:
        known = np.flatnonzero(~np.isnan(values))
        self._period = period = round(cycle.period)
        self._cell, self._differenced = cycle.row[known] * period + cycle.season[known], differenced
        self._values = values[known] - values[known].mean()
        self._weights = 1 / np.diff(known)  # a random walk's change over a gap grows with the gap
        absent = np.flatnonzero(np.isnan(cycle.table(values)))
        self._ties = absent, np.where(absent < period, absent + period, absent - period)
        data = self._cell, self._cell, np.ones(len(known))
        if differenced:
            data = _contrast_entries(self._cell[:-1], self._cell[1:], self._weights)
        ties = _contrast_entries(*self._ties, np.full(len(absent), _TIE_WEIGHT))
        left, right, entries = (np.concatenate(both) for both in zip(data, ties, strict=True))
        pairs, pair = np.unique(left // period * cycle.rows + right // period, return_inverse=True)
        self._left_rows, self._right_rows = np.divmod(pairs, cycle.rows)
        places = (pair * period + left % period) * period + right % period
        sums = np.bincount(places, entries, len(pairs) * period**2).reshape(-1, period, period)
        blocks = _contrasts(_contrasts(sums).transpose(0, 2, 1)).transpose(0, 2, 1)
        self._blocks = blocks.reshape(len(pairs), -1)
        by_cell = np.bincount(self._cell, self._values, cycle.rows * period)
        scores = np.bincount(data[0], data[2] * by_cell[data[1]], len(by_cell))
        self._scores = _contrasts(scores.reshape(-1, period))
        self._counts = _contrasts(np.bincount(self._cell, minlength=len(by_cell)).reshape(-1, period))

    def fit(self, coefficients: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The shapes (batch, 1 + rank, season), fixed pattern first, and each mean squared residual."""
        sizes, lengths = _with_constant(coefficients)
        batch, _, terms = sizes.shape
        free = self._period - 1
        products = sizes[:, self._left_rows, :, None] * sizes[:, self._right_rows, None, :]
        gram = products.transpose(0, 2, 3, 1).reshape(batch * terms**2, -1) @ self._blocks
        gram = gram.reshape(batch, terms, terms, free, free).transpose(0, 1, 3, 2, 4)
        gram = gram.reshape(batch, terms * free, -1)
        if not self._differenced:  # with gaps, the level is no longer orthogonal to the patterns
            counts = (sizes.transpose(0, 2, 1) @ self._counts).reshape(batch, -1, 1)
            gram -= counts * counts.transpose(0, 2, 1) / len(self._cell)
        gram.reshape(batch, -1)[:, :: terms * free + 1] += 1e-13  # patterns may share their coefficients
        scores = (sizes.transpose(0, 2, 1) @ self._scores).reshape(batch, -1, 1)
        shapes = _zero_sum(np.linalg.solve(gram, scores).reshape(batch, terms, free))
        residuals = self._stationary(self._values - (sizes @ shapes).reshape(batch, -1)[:, self._cell])
        return shapes / lengths.transpose(0, 2, 1), (residuals**2).mean(axis=1)

    def fit_gls(self, coefficients: FloatArray, shapes: FloatArray) -> tuple[FloatArray, tuple[float, float]]:
        """The shapes again, weighted by an ARMA(1, 1) model of the residuals, and its two coefficients."""
        sizes = np.column_stack((np.ones(len(coefficients)), coefficients))
        residuals = self._stationary((self._values - (sizes @ shapes).ravel()[self._cell])[None])[0]
        if np.abs(residuals).max() <= 1e-9 * np.abs(self._values).max():
            return shapes, (0.0, 0.0)
        arma = _fit_arma(residuals / residuals.std())
        unit_sizes, lengths = _with_constant(coefficients[None])
        by_cell = np.kron(unit_sizes[0], _contrasts(np.eye(self._period)))
        white = _whiten(self._stationary(np.vstack((by_cell[self._cell].T, self._values))).T, *arma)[0]
        if not self._differenced:
            level = _whiten(np.ones((len(white), 1)), *arma)[0]
            white -= level @ (level.T @ white) / (level.T @ level)
        ties = np.sqrt(_TIE_WEIGHT) * (by_cell[self._ties[0]] - by_cell[self._ties[1]])
        target = np.append(white[:, -1], np.zeros(len(ties)))
        solution = np.linalg.lstsq(np.vstack((white[:, :-1], ties)), target, rcond=1e-9)[0]
        return _zero_sum(solution.reshape(-1, self._period - 1)) / lengths[0].T, arma

    def _stationary(self, series: FloatArray) -> FloatArray:
        if self._differenced:
            return (series[:, 1:] - series[:, :-1]) * np.sqrt(self._weights)
        return series - series.mean(axis=1, keepdims=True)


def _contrast_entries(
    early: IntArray, late: IntArray, weights: FloatArray
) -> tuple[IntArray, IntArray, FloatArray]:
    """The weighted sum of squared differences between cells, as the entries of its matrix."""
    left, right = np.concatenate((early, late, early, late)), np.concatenate((early, late, late, early))
    return left, right, np.concatenate((weights, weights, -weights, -weights))


def _contrasts(by_season: np.ndarray) -> FloatArray:
    return by_season[..., :-1] - by_season[..., -1:]


def _zero_sum(free: np.ndarray) -> FloatArray:
    return np.concatenate((free, -free.sum(axis=-1, keepdims=True)), axis=-1)


def _with_constant(coefficients: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A constant and the coefficients, each scaled to length 1, and the lengths."""
    sizes = np.concatenate((np.ones((*coefficients.shape[:2], 1)), coefficients), axis=2)
    lengths = np.sqrt((sizes**2).sum(axis=1, keepdims=True))
    lengths[lengths == 0] = 1
    return sizes / lengths, lengths


def _whiten(columns: FloatArray, ar: float, ma: float) -> tuple[FloatArray, float]:
    """Exact innovations of an ARMA(1, 1), and its log determinant."""
    covariance = ArmaCovariance(np.array([1.0, -ar]), np.array([1.0, ma]), len(columns))
    return covariance.whiten(columns), covariance.log_determinant


def _fit_arma(residuals: FloatArray) -> tuple[float, float]:
    def deviance(arma: FloatArray) -> float:
        innovations, log_determinant = _whiten(residuals[:, None], *arma)
        return float(np.log((innovations**2).mean()) + log_determinant / len(residuals))

    fits = [minimize(deviance, start, bounds=[(-0.99, 0.99)] * 2) for start in ((0.5, 0.0), (0.0, -0.5))]
    ar, ma = min(fits, key=lambda fit: fit.fun).x
    return float(ar), float(ma)
