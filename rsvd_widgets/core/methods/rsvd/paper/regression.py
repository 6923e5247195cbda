"""Steps two and three: the fixed and time-varying patterns, given their coefficients."""

import numpy as np
from scipy.linalg.lapack import dpttrf, dtbtrs
from scipy.optimize import minimize

from ....arrays import FloatArray
from ..cycle import Cycle


class PatternRegression:
    """Least squares under the zero-sum constraints, for a batch of coefficient matrices.

    The design is a Kronecker product of coefficients and seasons, so its cross products are sums of small
    blocks, one for each pair of rows that a difference joins. Those are worked out once.
    """

    def __init__(self, values: FloatArray, cycle: Cycle, differenced: bool) -> None:
        self._known = known = np.flatnonzero(~np.isnan(values))
        self._row, self._season, self._differenced = cycle.row[known], cycle.season[known], differenced
        self._values = values[known] - values[known].mean()
        self._period = period = round(cycle.period)
        # A random walk's change over a gap has variance in proportion to the gap.
        self._weights = 1 / np.diff(known)
        each = np.arange(len(known))
        if differenced:
            early, late, weights = each[:-1], each[1:], self._weights
            left, right = (
                np.concatenate((early, late, early, late)),
                np.concatenate((early, late, late, early)),
            )
            entries = np.concatenate((weights, weights, -weights, -weights))
        else:
            left, right, entries = each, each, np.ones(len(known))
        pairs, pair = np.unique(self._row[left] * cycle.rows + self._row[right], return_inverse=True)
        self._left_rows, self._right_rows = np.divmod(pairs, cycle.rows)
        cells = (pair * period + self._season[left]) * period + self._season[right]
        blocks = np.bincount(cells, entries, len(pairs) * period**2).reshape(-1, period, period)
        self._blocks = (
            _contrasts(_contrasts(blocks).transpose(0, 2, 1)).transpose(0, 2, 1).reshape(len(pairs), -1)
        )
        self._cell = self._row * period + self._season
        size = cycle.rows * period
        self._scores = _contrasts(
            np.bincount(self._cell[left], entries * self._values[right], size).reshape(-1, period)
        )
        self._counts = _contrasts(np.bincount(self._cell, minlength=size).reshape(-1, period))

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
            gram -= counts * counts.transpose(0, 2, 1) / len(self._known)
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
        seasons = _contrasts(np.eye(self._period))[self._season]
        design = (unit_sizes[0][self._row, :, None] * seasons[:, None]).reshape(len(seasons), -1)
        columns = self._stationary(np.vstack((design.T, self._values))).T
        if not self._differenced:
            columns = np.column_stack((np.ones(len(columns)), columns))
        white = _whiten(columns, *arma)[0]
        solution = np.linalg.lstsq(white[:, :-1], white[:, -1], rcond=1e-9)[0][-design.shape[1] :]
        return _zero_sum(solution.reshape(-1, self._period - 1)) / lengths[0].T, arma

    def _stationary(self, series: FloatArray) -> FloatArray:
        if self._differenced:
            return (series[:, 1:] - series[:, :-1]) * np.sqrt(self._weights)
        return series - series.mean(axis=1, keepdims=True)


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
    """Exact innovations of an ARMA(1, 1), and its log determinant. Less its AR part, it is tridiagonal."""
    diagonal = np.full(len(columns), 1 + ma**2)
    diagonal[0] = (1 + 2 * ar * ma + ma**2) / (1 - ar**2)
    variances, below, _ = dpttrf(diagonal, np.full(len(columns) - 1, ma))
    filtered = np.vstack((columns[:1], columns[1:] - ar * columns[:-1]))
    innovations = dtbtrs(np.array([np.ones(len(columns)), np.append(below, 0)]), filtered, uplo="L")[0]
    return innovations / np.sqrt(variances)[:, None], float(np.log(variances).sum())


def _fit_arma(residuals: FloatArray) -> tuple[float, float]:
    def deviance(arma: FloatArray) -> float:
        innovations, log_determinant = _whiten(residuals[:, None], *arma)
        return float(np.log((innovations**2).mean()) + log_determinant / len(residuals))

    fits = [minimize(deviance, start, bounds=[(-0.99, 0.99)] * 2) for start in ((0.5, 0.0), (0.0, -0.5))]
    ar, ma = min(fits, key=lambda fit: fit.fun).x
    return float(ar), float(ma)
