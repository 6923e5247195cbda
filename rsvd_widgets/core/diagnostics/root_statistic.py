"""The arithmetic of McElroy's root diagnostics, on arrays.

Frequencies are in cycles per observation. Tables have one row for each rho and one column for each frequency.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from ..arrays import BoolArray, FloatArray
from ..seasonality.autoregression import (
    Autoregression,
    autocovariances,
    fit_autoregression,
    model_covariance,
    reflected,
)

RHO = np.arange(980, 1001) / 1000
ALPHA = 0.10

_BEYOND = np.concatenate((np.arange(9992, 10100, 2), np.arange(10100, 10500, 10))) / 10000
_NODES = np.arange(-80, 81) / 4
_SINES = 1 / (1 + np.exp(-2 * _NODES))
_COSINES = 1 / (1 + np.exp(2 * _NODES))
_WEIGHTS = 1 / np.cosh(_NODES) / np.sum(1 / np.cosh(_NODES))
_NOISELESS = 1e-6  # the share of unpredictable variance below which the grid of rho is too coarse


@dataclass(frozen=True, eq=False)
class RootTable:
    """Statistics and p-values.

    Where ``noiseless``, a p-value is 1 at rho = 1 for a wave, and else 0. Where ``growing``, the last row
    holds the p-values of roots just beyond it.
    """

    statistics: FloatArray
    pvalues: FloatArray
    noiseless: bool = False
    growing: bool = False


def tail_probability(statistic: FloatArray, major: FloatArray, minor: FloatArray) -> FloatArray:
    """P(major Z1^2 + minor Z2^2 > statistic), by the trapezoid rule over the polar angle."""
    major = np.maximum(major, 1e-300)
    spread = _COSINES + (minor / major)[..., None] * _SINES
    # Capped, because exp is slow where it underflows.
    exponent = np.minimum((statistic / (2 * major))[..., None] / spread, 700.0)
    return np.asarray(np.minimum(np.exp(-exponent) @ _WEIGHTS, 1.0))


def principal_variances(real: FloatArray, imaginary: FloatArray, cross: FloatArray) -> tuple[FloatArray, ...]:
    """The eigenvalues of 2 x 2 covariance matrices, larger first."""
    middle, radius = (real + imaginary) / 2, np.hypot((real - imaginary) / 2, cross)
    return middle + radius, np.maximum(middle - radius, 0)


def root_table(
    changes: FloatArray, order: int, frequencies: FloatArray, rho: FloatArray = RHO, model: bool = False
) -> RootTable:
    """Test for an autoregressive root of each persistence at each frequency; ``model``: that covariance."""
    size = len(changes)
    fit = fit_autoregression(changes, order) if changes.any() else None
    if fit is None or fit.variance < _NOISELESS * (changes @ changes) / size:
        return _noiseless_table(changes, frequencies, rho)
    table = _fitted_table(fit, size, frequencies, rho, model)
    pvalues = table.pvalues
    if model or len(rho) < 2 or rho[-1] != 1 or pvalues.max() > ALPHA:
        return table
    # A pattern that grows has its root just beyond the grid, which would clear a plainly seasonal series.
    rising = np.flatnonzero(pvalues[-1] >= pvalues[-2])
    if len(rising):
        beyond = _fitted_table(fit, size, frequencies[rising], _BEYOND, model).pvalues.max(axis=0)
        if (beyond > ALPHA).any():
            pvalues[-1, rising[beyond > ALPHA]] = beyond[beyond > ALPHA]
            return replace(table, growing=True)
    return table


def dip_table(changes: FloatArray, lags: int, frequencies: FloatArray, rho: FloatArray = RHO) -> RootTable:
    """Test for a moving-average root of each persistence at each frequency, from ``lags`` autocovariances."""
    size, shape = len(changes), (len(rho), len(frequencies))
    unit = changes @ changes / size
    covariances = autocovariances(changes, size - 1) / unit
    both_sides = np.concatenate((covariances[:0:-1], covariances))
    squared = autocovariances(both_sides, 2 * lags) * len(both_sides)
    lag = np.arange(lags + 1)
    bartlett = (squared[np.abs(lag[:, None] - lag)] + squared[lag[:, None] + lag]) / 2
    points = (np.exp(2j * np.pi * frequencies) / rho[:, None]).ravel()
    scale = np.repeat(rho, len(frequencies)) ** lags
    powers = (points ** lag[:, None] + points ** -lag[:, None]) * scale
    powers[0] = scale
    statistics = (size * np.abs(covariances[: lags + 1] @ powers) ** 2).reshape(shape)
    waves = np.hstack((powers.real, powers.imag))
    pvalues = tail_probability(statistics, *_variances(waves, bartlett @ waves, shape))
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        return RootTable(statistics * unit**2 / scale.reshape(shape) ** 2, pvalues)


def intervals_of(rho: FloatArray, kept: BoolArray) -> list[tuple[float, float]]:
    """The runs of the grid where ``kept`` is true, each as its first and last rho."""
    edges = np.flatnonzero(np.diff(np.concatenate(([0], kept, [0]))))
    return [(float(rho[start]), float(rho[stop - 1])) for start, stop in edges.reshape(-1, 2)]


def describe_intervals(intervals: list[tuple[float, float]]) -> str:
    """A set of rho as text: ``[0.980, 0.994], {1.000}`` or ``none``."""
    pieces = [f"{{{low:.3f}}}" if low == high else f"[{low:.3f}, {high:.3f}]" for low, high in intervals]
    return ", ".join(pieces) or "none"


def _fitted_table(
    fit: Autoregression, size: int, frequencies: FloatArray, rho: FloatArray, model: bool
) -> RootTable:
    coefficients = reflected(fit.coefficients) if model else fit.coefficients
    order, shape = len(coefficients), (len(rho), len(frequencies))
    # Everything is scaled by rho^order, which leaves the p-values alone and cannot overflow.
    lags, scale = np.arange(1, order + 1)[:, None], rho**order
    decay, angles = (rho ** (order - lags))[:, :, None], (2 * np.pi * lags * frequencies)[:, None, :]
    waves = np.hstack([(decay * wave(angles)).reshape(order, -1) for wave in (np.cos, np.sin)])
    real, imaginary = (coefficients @ waves).reshape(2, *shape)
    statistics = size * ((scale[:, None] - real) ** 2 + imaginary**2)
    if model:
        left, right = waves, model_covariance(coefficients) @ waves
    else:
        left = right = lapack.dtrtrs(fit.factor, waves, lower=1)[0] * np.sqrt(size * fit.variance)
    pvalues = tail_probability(statistics, *_variances(left, right, shape))
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        return RootTable(statistics / scale[:, None] ** 2, pvalues)


def _variances(left: FloatArray, right: FloatArray, shape: tuple[int, int]) -> tuple[FloatArray, ...]:
    """Principal variances from columns that hold all the real parts, and then all the imaginary ones."""
    half = left.shape[1] // 2
    real, imaginary = np.einsum("ij,ij->j", left, right).reshape(2, *shape)
    cross = np.einsum("ij,ij->j", left[:, :half], right[:, half:]).reshape(shape)
    return principal_variances(real, imaginary, cross)


def _noiseless_table(changes: FloatArray, frequencies: FloatArray, rho: FloatArray) -> RootTable:
    pvalues = np.zeros((len(rho), len(frequencies)))
    if changes.any():
        window = np.hanning(len(changes) + 2)[1:-1]
        tapered = window * changes / window.sum()
        times = 2j * np.pi * np.arange(len(changes))
        power = np.array([np.abs(tapered @ np.exp(frequency * times)) ** 2 for frequency in frequencies])
        pvalues[-1] = power > 2e-3 * np.mean(changes**2)
    return RootTable(np.full_like(pvalues, np.nan), pvalues, noiseless=True)
