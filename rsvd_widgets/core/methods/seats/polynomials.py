"""Lag polynomials, and their squared moduli on the unit circle.

A *lag polynomial* lists its coefficients from the leading 1 on. The squared modulus of one is a sum of
cosines, held as the autocovariances from lag 0 on of the moving average that it defines.
"""

from collections.abc import Iterable
from functools import reduce

import numpy as np
from numpy.polynomial import chebyshev
from scipy.linalg import hankel, toeplitz

from ...arrays import FloatArray

ONE = np.ones(1)


def product(polynomials: Iterable[FloatArray]) -> FloatArray:
    """The product of lag polynomials."""
    return reduce(np.convolve, polynomials, ONE)


def squared(polynomial: FloatArray) -> FloatArray:
    """The autocovariances of a moving average with unit innovations."""
    return np.correlate(polynomial, polynomial, "full")[len(polynomial) - 1 :]


def both_sides(autocovariances: FloatArray) -> FloatArray:
    """Autocovariances at negative lags too."""
    return np.concatenate((autocovariances[:0:-1], autocovariances))


def times(one: FloatArray, other: FloatArray) -> FloatArray:
    """The product of two spectra."""
    return np.convolve(both_sides(one), both_sides(other))[len(one) + len(other) - 2 :]


def padded(values: FloatArray, size: int) -> FloatArray:
    """The first ``size`` values, with zeros for those that are lacking."""
    return np.concatenate((values[:size], np.zeros(max(size - len(values), 0))))


def plus(*spectra: FloatArray) -> FloatArray:
    """The sum of spectra of any degrees."""
    size = max(map(len, spectra))
    return np.sum([padded(spectrum, size) for spectrum in spectra], axis=0)


def multiplier(spectrum: FloatArray, unknowns: int, size: int) -> FloatArray:
    """The matrix that does ``times(spectrum, x)``, for an ``x`` with that many entries."""
    long = padded(spectrum, size + unknowns)
    matrix = toeplitz(long[:size], long[:unknowns])
    matrix[:, 1:] += hankel(long[:size], long[size - 1 : size - 1 + unknowns])[:, 1:]
    return matrix


def spectrum_at(autocovariances: FloatArray, angles: FloatArray) -> FloatArray:
    """The sum of cosines at angles from 0 to pi."""
    lags = np.arange(1, len(autocovariances))
    return autocovariances[0] + 2 * np.cos(np.multiply.outer(angles, lags)) @ autocovariances[1:]


def gain_at(polynomial: FloatArray, angles: FloatArray) -> FloatArray:
    """The squared modulus; unlike ``spectrum_at(squared(...))`` it is accurate beside a unit root."""
    return np.abs(np.exp(1j * np.multiply.outer(angles, np.arange(len(polynomial)))) @ polynomial) ** 2


def factorize(autocovariances: FloatArray) -> tuple[FloatArray, float]:
    """The moving average with these autocovariances and no root inside the unit circle, and its variance."""
    autocovariances = np.array(chebyshev.chebtrim(autocovariances, 1e-12 * abs(autocovariances[0])), float)
    if len(autocovariances) == 1 or autocovariances[0] <= 0:
        return ONE.copy(), max(float(autocovariances[0]), 0.0)
    cosines = np.sort(chebyshev.chebroots(np.r_[autocovariances[0], 2 * autocovariances[1:]]).astype(complex))
    roots = cosines - np.sqrt(cosines - 1) * np.sqrt(cosines + 1)
    # Where the spectrum touches zero its cosine is a double root, which stands for a conjugate pair.
    touching = np.flatnonzero((cosines.imag == 0) & (np.abs(cosines.real) < 1))
    roots[touching] = np.exp(1j * np.arccos(cosines[touching].real) * (-1) ** np.arange(len(touching)))
    # Multiplying out on the unit circle stays accurate at high degrees.
    circle = np.exp(-2j * np.pi * np.arange(len(roots) + 1) / (len(roots) + 1))
    polynomial = np.fft.ifft(np.prod(1 - np.outer(circle, roots), axis=1)).real
    polynomial /= polynomial[0]
    return polynomial, float(autocovariances[0] / (polynomial @ polynomial))


def arma_autocovariances(ar: FloatArray, moving_average: FloatArray, size: int) -> FloatArray:
    """The first autocovariances of a stationary process, from those of its moving-average side."""
    order, reach = len(ar) - 1, len(moving_average) - 1
    lags = np.arange(order + 1)
    equations = np.zeros((order + 1, order + 1))
    np.add.at(equations, (lags[:, None], np.abs(lags[:, None] - lags)), ar)
    pure = np.zeros(size + reach + order)
    pure[: order + 1] = np.linalg.solve(equations, padded(ONE, order + 1))
    for lag in range(order + 1, size + reach):
        pure[lag] = -ar[:0:-1] @ pure[lag - order : lag]
    return times(pure, moving_average)[:size]
