"""The gradient and the information of the exact ARMA likelihood.

With w the inverse covariance times the errors, the log likelihood changes by tr((ww' - Σ⁻¹) dΣ) / 2. As Σ is
Toeplitz, only the sums along that matrix's diagonals matter. So one pass serves every coefficient.
"""

from functools import cache
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgesv, dgetrs

from ..arrays import FloatArray
from ..stages import Order
from .arima import Arima, inverse_filter
from .banded import FLOOR, ArmaCovariance, yule_walker_matrix

_FREQUENCIES_A_SEASON = 8
_FORGOTTEN = 1e-14  # an autocorrelation below it is rounding error


def score(model: Arima, covariance: ArmaCovariance, whitened: FloatArray) -> FloatArray:
    """The gradient in the free coefficients.

    ``whitened`` holds the standardised residuals, and an orthonormal column for each missing value.
    """
    by_ar, by_ma = _by_lag(covariance, whitened)
    ar, seasonal_ar, ma, seasonal_ma = map(np.ndarray.tolist, model.factors)
    gradient = _by_factor(by_ar, ar, seasonal_ar, model.period)
    return np.array(gradient + _by_factor(by_ma, ma, seasonal_ma, model.period))[model.free]


def information(model: Arima) -> FloatArray:
    """Whittle's information in the free coefficients, for one observation."""
    powers, same_factor, signs = _frequency_grid(model.order, model.period)
    slopes = ((powers / (1 - (powers * model.coefficients) @ same_factor)).real * signs)[:, model.free]
    return 2 * slopes.T @ slopes / len(slopes)


def _diagonal_sums(covariance: ArmaCovariance, whitened: FloatArray, lags: int) -> FloatArray:
    """Those of ww' - Σ⁻¹ from -lags to lags. Σ⁻¹ follows from its first column (Gohberg and Semencul)."""
    size = covariance.size
    columns = np.zeros((1 + whitened.shape[1], size))
    columns[0, 0], columns[1:] = 1, whitened.T
    columns[0] = covariance.whiten(columns[0])
    padded = np.zeros((len(columns), size + lags))
    padded[:, :size] = covariance.whiten_transposed(columns.T).T
    first, tilt = padded[0], (np.arange(size + lags) - size / 2) / padded[0, 0]
    tilted = first * tilt
    sums = np.correlate(first, tilted[:size]) + np.correlate(tilted, first[:size])
    for weights in padded[1:]:
        sums += np.correlate(weights, weights[:size])
    return np.concatenate((sums[:0:-1], sums))


def _by_lag(covariance: ArmaCovariance, whitened: FloatArray) -> tuple[list[float], list[float]]:
    """The gradient in the two whole polynomials. The autocovariances are those of the AR part, filtered."""
    ar, ma = covariance.ar, covariance.ma
    p, q = len(ar) - 1, len(ma) - 1
    if not p:
        return [0.0], np.convolve(_diagonal_sums(covariance, whitened, q), ma, "valid").tolist()
    start = np.full(covariance.size + 2 * q + 2 * p, FLOOR)
    start[0] = 1
    factor, pivots, first, _ = dgesv(yule_walker_matrix(ar), start[: p + 1])
    start[: p + 1] = np.convolve(ar, first)[: p + 1]
    pure = inverse_filter(ar, start)
    memory = int((np.abs(pure) > _FORGOTTEN * pure[0]).nonzero()[0][-1])
    lags = min(memory + q + 2 * p, covariance.size - 1)
    sums, pure = _diagonal_sums(covariance, whitened, lags), pure[: lags + q + p + 1]
    both_sides = np.concatenate((pure[:0:-1], pure))
    by_ma = np.convolve(np.correlate(both_sides[p:-p], sums), ma, "valid")
    # The adjoint of the Yule-Walker equations, which give ``pure`` at every lag.
    weights = np.zeros(len(pure))
    weights[:-p] = np.convolve(sums, np.correlate(ma, ma, "full"))[lags + q :]
    weights[0] /= 2
    adjoint = inverse_filter(ar, weights, backwards=True)
    adjoint[: p + 1] = dgetrs(factor, pivots, np.correlate(adjoint[: p + 1], ar, "full")[p:], trans=1)[0]
    by_ar = -np.correlate(both_sides[lags + q :], adjoint)[::-1]
    return by_ar.tolist(), by_ma.tolist()


def _by_factor(by_lag: list[float], regular: list[float], seasonal: list[float], period: int) -> list[float]:
    """The chain rule, from a product to the coefficients of its regular and its seasonal factor."""
    return [
        sum(map(mul, other, by_lag[lag + other_step :: other_step])) - by_lag[lag]
        for own, step, other, other_step in ((regular, 1, seasonal, period), (seasonal, period, regular, 1))
        for lag in range(step, step * len(own) + 1, step)
    ]


@cache
def _frequency_grid(order: Order, period: int) -> tuple[NDArray[Any], NDArray[Any], FloatArray]:
    """Each coefficient's lag as a wave, which coefficients share a factor, and -1 for the AR ones."""
    (p, _, q), (seasonal_p, _, seasonal_q) = order
    counts, count = (p, seasonal_p, q, seasonal_q), _FREQUENCIES_A_SEASON * max(period, 4)
    factors = np.repeat(np.arange(4), counts)
    lags = np.concatenate([np.arange(1, n + 1) for n in counts]) * np.where(factors % 2, period, 1)
    powers = np.exp(1j * np.pi * np.outer(np.arange(count) + 0.5, lags) / count)
    return powers, (factors[:, None] == factors).astype(complex), np.where(factors < 2, -1.0, 1.0)
