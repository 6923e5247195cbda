"""What the patterns leave over: seasonal drift, a trend and an irregular.

Each season follows its own random walk, less the moving mean of a cycle, which belongs to the trend. The
trend's changes are an AR(2). After a difference over one cycle and the AR filter, the covariance of the
sum is banded (Ansley 1979), so everything here is linear in the length of the series.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import circulant, hankel, toeplitz
from scipy.linalg.lapack import dpbtrf, dtbtrs

from ....arrays import FloatArray, IntArray, centred_weights
from .constants import CANONICAL_HALF


@dataclass(frozen=True)
class VarianceComponents:
    """The shape of the covariance. Its scale is that of trend plus irregular at the seasonal frequencies.

    Attributes
    ----------
    drift
        The variance of a season's random change from one cycle to the next.
    drift_shared
        How much further drift neighbouring seasons share, as a multiple of that.
    drift_peaks
        The share of the drift that is spread over the seasons by the square of their fixed effects.
    drift_slope
        The variance, across seasons, of a change that is the same in every cycle.
    irregular_share
        The irregular's variance, as a share of it and the trend's innovation variance together.
    trend_ar, trend_ar2
        The partial autocorrelations of the trend's changes, at lags 1 and 2.
    """

    drift: float
    drift_shared: float
    drift_peaks: float
    drift_slope: float
    irregular_share: float
    trend_ar: float
    trend_ar2: float


def canonical_share(drift: float) -> float:
    """The share of a drift's variance that goes to the irregular as white noise; at most a quarter."""
    return drift / (drift + CANONICAL_HALF) / 4


def harmonic_waves(period: int) -> tuple[IntArray, FloatArray]:
    """An orthonormal basis of cosines and sines for zero-sum patterns, with the harmonic of each."""
    harmonics = np.arange(2, period + 1) // 2
    waves = np.cos(
        2 * np.pi * np.outer(np.arange(period), harmonics) / period - np.pi / 2 * (np.arange(period - 1) % 2)
    )
    return harmonics, waves / np.linalg.norm(waves, axis=0)


def shared_strengths(period: int) -> FloatArray:
    """How much of the shared drift each harmonic has, beside the first."""
    return (np.sin(np.pi / period) / np.sin(np.pi * np.arange(1, period // 2 + 1) / period)) ** 2


def cosine_speeds(rows: int) -> FloatArray:
    """The squared changes of each cosine over the rows, but the constant: a random walk's precisions."""
    return 2 - 2 * np.cos(np.pi * np.arange(1, rows) / rows)


class BandTemplates:
    """The bands that each source of variation adds, for one series; ``Covariance`` only weighs them.

    Bands repeat every cycle, except for the first two values, which the AR filter cannot reach.
    """

    def __init__(self, seasons: IntArray, fixed: FloatArray, differenced: bool) -> None:
        self.period = period = len(fixed)
        self.size, self.differenced = len(seasons), differenced
        self.width = min(period + 3, self.size - period)
        self.column = np.concatenate(([period, period + 1], seasons[period + 2 :]))
        self.cosines = np.cos(2 * np.pi * np.arange(1, period // 2 + 1) / period)
        difference = np.concatenate(([1], np.zeros(period - 1), [-1]))
        detrend = -centred_weights(period)
        detrend[len(detrend) // 2] += 1
        wave = (
            np.cumsum(detrend) * 2 * np.sin(np.pi / period)
        )  # as strong as ``detrend`` at the first harmonic
        even, squares = np.ones(period), fixed**2 + 1e-30
        peaks = np.roll(squares / squares.mean(), -(len(detrend) // 2))
        # For each pair of the filter's taps, each column and each band: the two raw values that meet there.
        early, late, column, band = np.indices((3, 3, period + 2, self.width)).reshape(4, 9, -1)
        start = column - period
        self.reached = (start < 0) | ((early == 0) & ((late == 0) | (start + band >= 2)))
        self.lags = np.abs(band + early - late)
        season = (
            np.where(start < 0, column, seasons[period] + start) + np.minimum(-early, band - late)
        ) % period
        pairs = (detrend, even), (detrend, peaks), (wave, even), (difference, even)
        self.drifts, self.first_season = pairs[:3], int(seasons[0])
        self.moving_averages = np.vstack(
            [self._covariances(*pair)[self.lags, season] * self.reached for pair in pairs]
        )
        weights = even if differenced else difference
        products = np.zeros(2 * period + 5)
        products[: len(weights)] = np.correlate(weights, weights, "full")[len(weights) - 1 :]
        self.trend = (toeplitz(products) + hankel(products))[: period + 5]  # from the AR's autocovariances
        self.trend[:, 0] /= 2
        # A steady slope, differenced over one cycle, is a fixed pattern: here a cosine or a sine.
        harmonics, waves = harmonic_waves(period)
        self.slope_shares = shared_strengths(period)[harmonics - 1]
        self.slopes = waves[seasons[period:]]

    def _covariances(self, weights: FloatArray, variances: FloatArray) -> FloatArray:
        """By lag and season, for a moving average of innovations whose variance depends on the season."""
        lagged = hankel(np.append(weights, np.zeros(5)), np.zeros(len(weights)))
        return (lagged * weights) @ circulant(variances)[:, np.arange(len(weights)) % self.period].T


class Covariance:
    """The covariance of a series, as seen through its differences over one cycle."""

    def __init__(
        self, noise: VarianceComponents, sources: BandTemplates, canonical: float | None = None
    ) -> None:
        self._canonical = canonical_share(noise.drift) if canonical is None else canonical
        self.noise, self.period, self.size, self._sources = noise, sources.period, sources.size, sources
        self._taps = 1.0, -noise.trend_ar * (1 - noise.trend_ar2), -noise.trend_ar2
        self._trend, self._irregular = 1 - noise.irregular_share, noise.irregular_share
        scale = np.exp(np.log(self.spectrum()).sum() / len(sources.cosines))
        self._trend, self._irregular = self._trend / scale, self._irregular / scale
        self._factor, failed = dpbtrf(self._bands(), lower=1, overwrite_ab=1)
        self.log_determinant = np.inf if failed else 2 * float(np.log(self._factor[0]).sum())
        self._slopes: tuple[FloatArray, FloatArray] | None = None
        if noise.drift_slope and not failed:
            spread = np.sqrt(noise.drift_slope * (1 + noise.drift_shared * sources.slope_shares))
            slopes = self.whiten_differences(sources.slopes) * spread
            strengths, axes = np.linalg.eigh(slopes.T @ slopes)
            roots = np.sqrt(1 + strengths)
            self._slopes = slopes, (axes / (roots * (1 + roots))) @ axes.T
            self.log_determinant += float(np.log1p(strengths).sum())

    def whiten(self, columns: FloatArray) -> FloatArray:
        """Turn series, one in each column, into uncorrelated innovations."""
        return self.whiten_differences(columns[self.period :] - columns[: -self.period])

    def whiten_differences(self, differences: FloatArray) -> FloatArray:
        """The same for series that are already differenced over one cycle."""
        filtered = differences.copy(order="F")
        if not filtered.size:  # scipy's wrapper of this routine corrupts memory when given no columns
            return filtered
        filtered[2:] += self._taps[1] * differences[1:-1] + self._taps[2] * differences[:-2]
        return self._past_slopes(dtbtrs(self._factor, filtered, uplo="L", overwrite_b=1)[0])

    def scores(self, innovations: FloatArray) -> FloatArray:
        """The transpose of ``whiten``: how much each value of the series pulls on the likelihood."""
        solved = dtbtrs(self._factor, self._past_slopes(innovations), uplo="L", trans="T")[0]
        filtered = solved[2:].copy()
        solved[1:-1] += self._taps[1] * filtered
        solved[:-2] += self._taps[2] * filtered
        scores = np.zeros((self.size, solved.shape[1]))
        scores[self.period :] = solved
        scores[: -self.period] -= solved
        return scores

    def seasonal(self, columns: FloatArray) -> FloatArray:
        """The expected fixed pattern plus drift in each column."""
        scores = self.scores(self.whiten(columns))
        seasonal = columns - self._non_seasonal(scores) - self._canonical_noise(scores)
        return seasonal - self._level_weights() @ seasonal

    def seasonal_variance(self, positions: IntArray, lag: int = 0) -> FloatArray:
        """The variance of the error in ``seasonal`` at a few positions, or in its change over a lag."""
        if lag:
            contrasts = -1.0 * (np.arange(self.size)[:, None] == positions - lag)
        else:
            contrasts = np.repeat(-self._level_weights()[:, None], len(positions), axis=1)
        contrasts[positions, np.arange(len(positions))] += 1
        covariances = self._non_seasonal(contrasts)
        explained = (self.whiten(covariances) ** 2).sum(axis=0)
        return np.maximum((contrasts * covariances).sum(axis=0) - explained, 0)

    def spectrum(self) -> FloatArray:
        """The spectrum of trend plus irregular at each seasonal frequency."""
        cosines, (_, first, second) = self._sources.cosines, self._taps
        trend = self._trend / (
            first**2 + (1 - second) ** 2 + (2 * first * (1 + second) + 4 * second * cosines) * cosines
        )
        return (trend / (2 - 2 * cosines) if self._sources.differenced else trend) + self._irregular

    def _past_slopes(self, innovations: FloatArray) -> FloatArray:
        """Multiply by the inverse square root of the slopes' covariance plus the identity."""
        if self._slopes is None:
            return innovations
        slopes, weights = self._slopes
        return innovations - slopes @ (weights @ (slopes.T @ innovations))

    def _bands(self) -> FloatArray:
        noise, sources, (_, first, second) = self.noise, self._sources, self._taps
        taps = np.array([early * late for early in self._taps for late in self._taps])
        bands = np.outer((*self._drift_variances(), self._irregular), taps).ravel() @ sources.moving_averages
        variance = self._trend / ((1 - noise.trend_ar**2) * (1 - second**2))
        trend = [variance, variance * noise.trend_ar]
        for _ in range(sources.trend.shape[1] - 2):
            trend.append(-first * trend[-1] - second * trend[-2])
        bands += taps @ ((sources.trend @ trend)[sources.lags] * sources.reached)
        return bands.reshape(-1, sources.width).take(sources.column, axis=0).T

    def _non_seasonal(self, columns: FloatArray) -> FloatArray:
        """Multiply by the covariance of trend plus irregular."""
        differenced, ar = self._sources.differenced, self.noise.trend_ar
        sums = np.cumsum(columns[::-1], axis=0)[::-1] if differenced else columns
        # The AR filter, with its first two rows scaled to unit variance, is a factor of the precision.
        factor = np.tile(self._taps, (self.size, 1))
        factor[1, 0] = np.sqrt(1 - self.noise.trend_ar2**2)
        factor[0, :2] = factor[1, 0] * np.sqrt(1 - ar**2), -factor[1, 0] * ar
        trend = self._trend * dtbtrs(factor.T, dtbtrs(factor.T, sums, uplo="L", trans="T")[0], uplo="L")[0]
        return (np.cumsum(trend, axis=0) if differenced else trend) + self._irregular * columns

    def _drift_variances(self) -> tuple[float, float, float]:
        drift, peaks = self.noise.drift, self.noise.drift_peaks
        return drift * (1 - peaks), drift * peaks, drift * self.noise.drift_shared

    def _canonical_noise(self, columns: FloatArray) -> FloatArray:
        """Multiply by the covariance of the white noise within the drift, which is not seasonal.

        A random walk is a smoother walk plus white noise of a quarter of its variance. A fast drift cannot
        be told from the irregular, so it gives that noise up, as in SEATS's canonical decomposition.
        """
        noise, share = np.zeros_like(columns), self._canonical
        for variance, (weights, by_season) in zip(self._drift_variances(), self._sources.drifts, strict=True):
            if variance:
                reach = len(weights) - 1
                padded = np.zeros((self.size + 2 * reach, columns.shape[1]))
                padded[reach:-reach] = columns
                seasons = (self._sources.first_season + np.arange(-reach, self.size)) % self.period
                innovations = (
                    sliding_window_view(padded, reach + 1, axis=0) @ weights * by_season[seasons, None]
                )
                noise += (
                    share * variance * (sliding_window_view(innovations, reach + 1, axis=0) @ weights[::-1])
                )
        return noise

    def _level_weights(self) -> FloatArray:
        """The mean of all the means over one cycle, which is zero for a seasonal."""
        positions, spans = np.arange(self.size), self.size - self.period + 1
        weights = np.minimum(np.minimum(positions + 1, self.size - positions), min(self.period, spans))
        return weights / (self.period * spans)
