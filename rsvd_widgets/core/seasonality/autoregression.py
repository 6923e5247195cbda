"""Autoregressions of high order, on centred arrays without gaps."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.linalg import lapack, toeplitz

from ..arrays import FloatArray

HIGHEST_ORDER = 1000  # well above a year of days; it bounds time and memory on longer series
_FEW_LAGS = 100  # below it, a product for each lag is quicker than the transforms


@dataclass(frozen=True, eq=False)
class Autoregression:
    """A least-squares fit. ``factor`` is the lower Cholesky factor of the centred lags' cross-products."""

    coefficients: FloatArray
    variance: float
    factor: FloatArray


def autocovariances(values: FloatArray, lags: int) -> FloatArray:
    """Sample autocovariances about zero at lags 0 to ``lags``, with the divisor ``len(values)``."""
    if lags < _FEW_LAGS:
        return np.correlate(np.concatenate((values, np.zeros(lags))), values, "valid") / len(values)
    size = next_fast_len(len(values) + lags, real=True)
    transform = rfft(values, size)
    return np.asarray(irfft(transform.real**2 + transform.imag**2, size)[: lags + 1] / len(values))


def autocorrelation(values: FloatArray, lag: int) -> float:
    """The autocorrelation about zero at one lag; 0 for a series of zeros."""
    total = values @ values
    return float(values[lag:] @ values[:-lag] / total) if total else 0.0


def qs_statistic(changes: FloatArray, period: int) -> float:
    """Ljung-Box's sum over the positive autocorrelations at one and two cycles; 0 unless the first is."""
    size, statistic = len(changes), 0.0
    for lag in (period, 2 * period):
        correlation = autocorrelation(changes, lag) if lag < size else 0.0
        if correlation <= 0:
            break
        statistic += size * (size + 2) * correlation**2 / (size - lag)
    return statistic


def partial_autocorrelations(covariances: FloatArray) -> FloatArray:
    """Partial autocorrelations from lag 1; zero from where the series is predicted exactly."""
    factor, usable = _toeplitz_factor(covariances[:-1])
    partial = np.zeros(len(covariances) - 1)
    solved, _ = lapack.dtrtrs(factor, covariances[1 : usable + 1], lower=1)
    partial[:usable] = solved / factor.diagonal()
    return partial


def select_order(values: FloatArray, highest: int, penalty: float = 2.0) -> int:
    """The order from 1 to ``highest`` with the least AIC on Yule-Walker variances; log(T) gives BIC."""
    return _best_order(_toeplitz_factor(autocovariances(values, highest))[0], len(values), penalty)


def yule_walker(values: FloatArray, highest: int) -> FloatArray:
    """The coefficients at the order that ``select_order`` picks, for values that are not all zero."""
    covariances = autocovariances(values, highest)
    factor = _toeplitz_factor(covariances)[0]
    order = _best_order(factor, len(values), 2.0)
    return np.asarray(lapack.dpotrs(factor[:order, :order], covariances[1 : order + 1], lower=1)[0])


def highest_order(size: int) -> int:
    """The largest order worth trying on that many values."""
    return max(min(size // 3, (size - 2) // 2, HIGHEST_ORDER), 1)


def fit_autoregression(values: FloatArray, order: int) -> Autoregression | None:
    """Regress on a constant and ``order`` lags. None if the lags are collinear, as without noise."""
    products = _lag_products(values, order)
    factor, failed = lapack.dpotrf(products[1:, 1:], lower=1, clean=1)
    if failed:
        return None
    coefficients, _ = lapack.dpotrs(factor, products[1:, 0], lower=1)
    residuals = np.convolve(values, np.concatenate(([1.0], -coefficients)), "valid")
    residuals -= residuals.mean()
    return Autoregression(coefficients, float(residuals @ residuals) / (len(values) - 2 * order - 1), factor)


def reflected(coefficients: FloatArray) -> FloatArray:
    """The coefficients with every explosive root mirrored in the unit circle."""
    polynomial = np.concatenate(([1.0], -coefficients))
    roots = np.roots(polynomial)
    explosive = roots[np.abs(roots) > 1]
    if not len(explosive):
        return coefficients
    # Factor by factor on the unit circle: multiplying hundreds of roots back together loses every digit.
    size = 2 * len(polynomial)
    circle = np.exp(-2j * np.pi * np.arange(size) / size)
    response = np.fft.fft(polynomial, size)
    for root in explosive:
        response *= (1 - circle / root.conjugate()) / (1 - circle * root)
    return -np.fft.ifft(response).real[1 : len(polynomial)]


def model_covariance(coefficients: FloatArray) -> FloatArray:
    """The asymptotic covariance of sqrt(T) times the coefficients, as the model itself implies it."""
    polynomial = np.concatenate(([1.0], -coefficients))
    forward, backward = np.tril(toeplitz(polynomial[:-1])), np.tril(toeplitz(polynomial[:0:-1]))
    return np.asarray(forward @ forward.T - backward @ backward.T)


def _best_order(factor: FloatArray, size: int, penalty: float) -> int:
    criterion = 2 * size * np.log(factor.diagonal()[1:]) + penalty * np.arange(1, len(factor))
    return int(criterion.argmin()) + 1 if len(criterion) else 1


def _toeplitz_factor(covariances: FloatArray) -> tuple[FloatArray, int]:
    """The Cholesky factor, as far as it exists. Its squared diagonal holds Levinson's variances."""
    # Only the lower triangle is read, and rows of this length repeat the covariances one place further on.
    size = len(covariances)
    lower = np.tile(np.append(covariances, 0.0), size)[: size * size].reshape(size, size).T
    factor, failed = lapack.dpotrf(lower, lower=1, clean=1, overwrite_a=1)
    usable = failed - 1 if failed else len(covariances)
    return factor[:usable, :usable], usable


def _lag_products(values: FloatArray, order: int) -> FloatArray:
    """Centred cross-products of lags 0 to ``order``, in the lower triangle, without the lag matrix.

    Going one lag further back in both factors adds one early term and drops one late one.
    """
    size = len(values)
    early, late = values[order - 1 :: -1], values[: size - order - 1 : -1]
    products = np.zeros((order + 1, order + 1))
    products[:, 0] = np.correlate(values, values[order:], "valid")[::-1]
    steps = np.outer(early, early) - np.outer(late, late)
    for lag in range(order):
        np.add(products[lag, : lag + 1], steps[lag, : lag + 1], out=products[lag + 1, 1 : lag + 2])
    sums = values[order:].sum() + np.concatenate(([0.0], np.cumsum(early - late)))
    return products - np.outer(sums, sums) / (size - order)
