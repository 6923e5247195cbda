"""What the patterns leave over: seasonal drift, a trend and an irregular.

Each season follows its own random walk, less the moving mean of a cycle, which belongs to the trend. The
trend's changes are an AR(1). After a difference over one cycle and the AR filters, the covariance of the
sum is banded (Ansley 1979), so everything here is linear in the length of the series.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpttrs, dtbtrs

from ....arrays import FloatArray, centred_weights


@dataclass(frozen=True)
class Noise:
    """The shape of the covariance. Its scale is that of trend plus irregular at the seasonal frequencies.

    Attributes
    ----------
    drift
        The variance of a season's change from one cycle to the next.
    drift_shared
        How much further drift neighbouring seasons share, as a multiple of that.
    drift_ar
        The correlation between a season's successive changes.
    irregular_share
        The irregular's variance, as a share of it and the trend's innovation variance together.
    trend_ar
        The correlation between the trend's successive changes.
    """

    drift: float
    drift_shared: float
    drift_ar: float
    irregular_share: float
    trend_ar: float


class Covariance:
    """The covariance of a series of ``size`` values, as seen through its differences over one cycle."""

    def __init__(self, noise: Noise, period: int, size: int, differenced: bool) -> None:
        self.noise, self.period, self.size, self.differenced = noise, period, size, differenced
        self._trend, self._irregular = 1 - noise.irregular_share, noise.irregular_share
        scale = np.exp(np.log(self.spectrum(2 * np.pi * np.arange(1, period // 2 + 1) / period)).mean())
        self._trend, self._irregular = self._trend / scale, self._irregular / scale
        self._start = period + 1 if noise.drift_ar else 1  # so many values precede the AR filters
        self._factor, failed = dpbtrf(self._bands(), lower=1, overwrite_ab=1)
        self.log_determinant = np.inf if failed else 2 * float(np.log(self._factor[0]).sum())

    def whiten(self, columns: FloatArray) -> FloatArray:
        """Turn series, one in each column, into uncorrelated innovations."""
        return self.whiten_differences(columns[self.period :] - columns[: -self.period])

    def whiten_differences(self, differences: FloatArray) -> FloatArray:
        """The same for series that are already differenced over one cycle."""
        filtered = differences.copy(order="F")
        for lag, weight in self._taps():
            filtered[self._start :] -= weight * differences[self._start - lag : -lag]
        return dtbtrs(self._factor, filtered, uplo="L", overwrite_b=1)[0]

    def scores(self, innovations: FloatArray) -> FloatArray:
        """The transpose of ``whiten``: how much each value of the series pulls on the likelihood."""
        solved = dtbtrs(self._factor, innovations, uplo="L", trans="T")[0]
        unfiltered = solved.copy()
        for lag, weight in self._taps():
            unfiltered[self._start - lag : -lag] -= weight * solved[self._start :]
        scores = np.zeros((self.size, *solved.shape[1:]))
        scores[self.period :] = unfiltered
        scores[: -self.period] -= unfiltered
        return scores

    def seasonal(self, columns: FloatArray) -> FloatArray:
        """The expected fixed pattern plus drift in each column."""
        seasonal = columns - self._non_seasonal(self.scores(self.whiten(columns)))
        return seasonal - self._level_weights() @ seasonal

    def seasonal_variance(self, positions: np.ndarray) -> FloatArray:
        """The variance of the error in ``seasonal`` at a few positions."""
        contrasts = np.repeat(-self._level_weights()[:, None], len(positions), axis=1)
        contrasts[positions, np.arange(len(positions))] += 1
        covariances = self._non_seasonal(contrasts)
        return np.maximum(
            (contrasts * covariances).sum(axis=0) - (self.whiten(covariances) ** 2).sum(axis=0), 0
        )

    def spectrum(self, frequencies: FloatArray) -> FloatArray:
        """The spectrum of trend plus irregular, at frequencies in radians."""
        cosines, ar = np.cos(frequencies), self.noise.trend_ar
        trend = self._trend / (1 + ar**2 - 2 * ar * cosines)
        return (trend / (2 - 2 * cosines) if self.differenced else trend) + self._irregular

    def _taps(self) -> list[tuple[int, float]]:
        trend, drift = self.noise.trend_ar, self.noise.drift_ar
        return (
            [(1, trend), (self.period, drift), (self.period + 1, -trend * drift)] if drift else [(1, trend)]
        )

    def _bands(self) -> FloatArray:
        noise, start = self.noise, self._start
        width = min(self.period + start + 1, self.size - self.period)
        trend, drift, wave, irregular = _autocovariance_maps(self.period, self.differenced, start)
        autocovariances = (
            self._trend / (1 - noise.trend_ar**2) * (trend @ noise.trend_ar ** np.arange(trend.shape[1]))
            + noise.drift * (drift + noise.drift_shared * wave) @ noise.drift_ar ** np.arange(drift.shape[1])
            + self._irregular * irregular
        )
        polynomial = np.zeros(start + 1)
        polynomial[0] = 1
        for lag, weight in self._taps():
            polynomial[lag] -= weight
        once = np.convolve(autocovariances, polynomial, "valid")  # a raw value with a later, filtered one
        bands = np.empty((width, self.size - self.period), order="F")
        bands[:] = np.correlate(once, polynomial, "valid")[:width, None]
        both_raw = np.arange(width)[:, None] + np.arange(start) < start
        bands[:, :start] = np.where(
            both_raw, autocovariances[start : start + width, None], once[:width, None]
        )
        return bands

    def _non_seasonal(self, columns: FloatArray) -> FloatArray:
        """Multiply by the covariance of trend plus irregular."""
        noise = self.noise
        sums = np.cumsum(columns[::-1], axis=0)[::-1] if self.differenced else columns
        # An AR(1)'s precision matrix has a bidiagonal factor.
        diagonal = np.ones(self.size)
        diagonal[-1] -= noise.trend_ar**2
        trend = self._trend * dpttrs(diagonal, np.full(self.size - 1, -noise.trend_ar), sums)[0]
        return (np.cumsum(trend, axis=0) if self.differenced else trend) + self._irregular * columns

    def _level_weights(self) -> FloatArray:
        """The mean of all the means over one cycle, which is zero for a seasonal."""
        positions, spans = np.arange(self.size), self.size - self.period + 1
        weights = np.minimum(np.minimum(positions + 1, self.size - positions), min(self.period, spans))
        return weights / (self.period * spans)


@lru_cache(maxsize=16)
def _autocovariance_maps(
    period: int, differenced: bool, start: int
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Matrices from the autocovariances of each source to those of the differenced series.

    Their rows are the lags from ``-start`` that the bands need.
    """
    lags = np.arange(-start, period + 2 * start + 1)

    def through(weights: FloatArray, spacing: int) -> FloatArray:
        products = np.correlate(weights, weights, "full")
        source = np.abs(lags[:, None] - np.arange(1 - len(weights), len(weights)))
        row, tap = np.nonzero(source % spacing == 0)
        matrix = np.zeros((len(lags), (lags[-1] + period + 1) // spacing + 1))
        np.add.at(matrix, (row, source[row, tap] // spacing), products[tap])
        return matrix

    difference = np.concatenate(([1], np.zeros(period - 1), [-1]))
    detrend = -centred_weights(period)
    detrend[len(detrend) // 2] += 1
    wave = np.cumsum(detrend) * 2 * np.sin(np.pi / period)  # as strong as ``detrend`` at the first harmonic
    trend = through(np.ones(period) if differenced else difference, 1)
    return trend, through(detrend, period), through(wave, period), through(difference, 1)[:, 0]
