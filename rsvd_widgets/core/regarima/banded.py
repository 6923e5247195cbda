"""The exact covariance of an ARMA series as one banded Cholesky factor (Ansley, 1979).

Applying the AR polynomial to all but the first few values leaves a series whose covariance is banded, and
the transformation has determinant 1. Everything here costs time and memory in proportion to the length.
"""

from functools import cache

import numpy as np
from scipy.linalg.blas import dsbmv
from scipy.linalg.lapack import dgesv, dpbtrf, dtbtrs

from ..arrays import FloatArray, IntArray
from .arima import inverse_filter

# In a long series, what dies away reaches the denormal numbers, whose arithmetic is a hundred times slower.
# A floor far below rounding error keeps it out of them.
FLOOR, _LONG = 1e-60, 600


class ArmaCovariance:
    """The covariance of ``size`` values of a stationary ARMA process with unit innovation variance.

    The polynomials are plain coefficients with a leading 1. Arrays run down their first axis.

    Raises
    ------
    numpy.linalg.LinAlgError
        If the covariance is not positive definite.
    """

    def __init__(self, ar: FloatArray, ma: FloatArray, size: int) -> None:
        self.ar, self.ma, self.size = ar, ma, size
        self._factor, failed = dpbtrf(_band(ar, ma, size), lower=1, overwrite_ab=1)
        if failed:
            raise np.linalg.LinAlgError("The ARMA covariance is not positive definite.")
        self.log_determinant = 2 * float(np.log(self._factor[0]).sum())

    def whiten(self, values: FloatArray, overwrite: bool = False) -> FloatArray:
        """The one-step prediction errors, each scaled to the innovation variance."""
        transformed = self._transform(values)
        overwrite = overwrite or transformed is not values
        if self.size > _LONG:
            floor = FLOOR * (values.max(axis=0) - values.min(axis=0))
            transformed, overwrite = np.add(transformed, floor, out=transformed if overwrite else None), True
        return dtbtrs(self._factor, transformed, uplo="L", overwrite_b=overwrite)[0]

    def whiten_transposed(self, values: FloatArray) -> FloatArray:
        """Multiply by the transpose of the matrix that ``whiten`` applies."""
        solved = dtbtrs(self._factor, values, uplo="L", trans="T")[0]
        lags = len(self.ar) - 1
        if not 0 < lags < self.size:
            return solved
        result = solved.copy(order="F")
        for lag in self.ar.nonzero()[0][1:].tolist():
            result[lags - lag : -lag] += self.ar[lag] * solved[lags:]
        return result

    def solve(self, values: FloatArray) -> FloatArray:
        """Multiply by the inverse of the covariance."""
        return self.whiten_transposed(self.whiten(values))

    def innovations(self, values: FloatArray) -> FloatArray:
        """The residuals that X-13 works with; their squares sum to those of ``whiten``.

        They are the innovations' expectations given the whole series, so there are as many more than
        ``size`` as the MA polynomial has lags. Those come first, with the values that start the AR filter.
        """
        lags = len(self.ar) - 1
        if lags >= self.size:
            return self.whiten(values)
        if not lags:
            return np.convolve(self.solve(values), self.ma[::-1])
        rest = ArmaCovariance(np.ones(1), self.ma, self.size - lags)
        autocovariances, crossed = start_covariances(self.ar, self.ma)
        distance = np.subtract.outer(np.arange(lags, min(self.size, lags + len(crossed))), np.arange(lags))
        links = np.zeros((rest.size, lags))
        links[: len(distance)] = np.concatenate((crossed, np.zeros(lags)))[distance]
        weights = rest.solve(self._transform(values)[lags:])
        whitened = rest.whiten(links)
        start = autocovariances[np.abs(np.subtract.outer(np.arange(lags), np.arange(lags)))]
        factor = np.linalg.cholesky(start - whitened.T @ whitened)
        first = np.linalg.solve(factor, values[:lags] - weights @ links)
        return np.concatenate((first, np.convolve(weights, self.ma[::-1])))

    def forecast(self, values: FloatArray, steps: int) -> FloatArray:
        """The expectations of the next values, given all of these."""
        weights = np.zeros(self.size + steps)
        weights[: self.size] = dtbtrs(self._factor, self.whiten(values), uplo="L", trans="T")[0]
        band = _band(self.ar, self.ma, len(weights))
        filtered = dsbmv(len(band) - 1, 1.0, band, weights, lower=1)
        lags = len(self.ar) - 1
        known = np.concatenate((values, filtered[self.size : lags]))
        return continue_series(known, self.ar, filtered[len(known) :])[self.size :]

    def _transform(self, values: FloatArray) -> FloatArray:
        lags = len(self.ar) - 1
        if not 0 < lags < self.size:
            return values
        result = values.copy(order="F")
        if values.ndim == 1:
            result[lags:] = np.convolve(values, self.ar, "valid")
            return result
        for lag in self.ar.nonzero()[0][1:].tolist():
            result[lags:] += self.ar[lag] * values[lags - lag : -lag]
        return result


def continue_series(known: FloatArray, polynomial: FloatArray, filtered: FloatArray) -> FloatArray:
    """``known`` followed by the values at which ``polynomial(B)`` gives ``filtered``."""
    if not len(filtered):
        return known
    recent = known[len(known) - len(polynomial) + 1 :]
    start = np.convolve(recent, polynomial)[: len(recent)] if len(recent) else recent
    following = inverse_filter(polynomial, np.concatenate((start, filtered)))[len(recent) :]
    return np.concatenate((known, following))


def _band(ar: FloatArray, ma: FloatArray, size: int) -> FloatArray:
    """The covariance of the transformed series, in LAPACK's lower band form."""
    ar_lags, ma_lags = len(ar) - 1, len(ma) - 1
    width = max(ar_lags, ma_lags + 1)
    row = np.zeros(width)
    row[: ma_lags + 1] = np.correlate(ma, ma, "full")[ma_lags:]
    band = np.empty((size, width))
    band[:] = row + FLOOR
    if ar_lags:
        autocovariances, crossed = start_covariances(ar, ma)
        table = np.concatenate((autocovariances, crossed, np.zeros(width)))
        band[:ar_lags] = table[_start_layout(ar_lags, width)[:size]]
    return band.T


def start_covariances(ar: FloatArray, ma: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The autocovariances up to the AR order, and the covariances of the series with its later MA part."""
    crossed = np.correlate(ma, inverse_filter(ar, ma), "full")[len(ma) - 1 :]
    right = np.zeros(len(ar))
    right[: len(crossed)] = crossed[: len(ar)]
    *_, autocovariances, failed = dgesv(yule_walker_matrix(ar), right)
    if failed:
        raise np.linalg.LinAlgError("The AR polynomial has a unit root.")
    return autocovariances, crossed


def yule_walker_matrix(ar: FloatArray) -> FloatArray:
    """What applies the AR polynomial to the autocovariances up to its order."""
    padded, (behind, ahead) = np.concatenate((ar, np.zeros(len(ar)))), _yule_walker_layout(len(ar))
    return padded[behind] + padded[ahead]


@cache
def _yule_walker_layout(size: int) -> tuple[IntArray, IntArray]:
    lag, unknown = np.indices((size, size))
    return lag - unknown, np.where(unknown > 0, lag + unknown, -1)  # negative entries point at zeros


@cache
def _start_layout(ar_lags: int, width: int) -> IntArray:
    position, lag = np.indices((ar_lags, width))
    return np.where(position + lag < ar_lags, lag, ar_lags + 1 + lag)
