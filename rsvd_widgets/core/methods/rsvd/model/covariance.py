"""The covariance of drift, trend and irregular together, and the smoother that follows from it.

After a difference over one cycle and the trend's AR filter it is banded (Ansley 1979), so everything here is
linear in the length of the series.
"""

import numpy as np
from scipy.linalg import circulant, hankel
from scipy.linalg.lapack import dpbtrf, dtbtrs

from ....arrays import FloatArray, IntArray
from .variances import VarianceComponents, drift_filters, harmonic_waves, shared_strengths, spectra


class BandTemplates:
    """The bands that each source of variation adds, for one series; ``Whitening`` only weighs them.

    Bands repeat every cycle, except for the first two values, which the AR filter cannot reach. The columns
    of ``outliers`` have random coefficients of unit variance, and are not banded.
    """

    def __init__(self, seasons: IntArray, fixed: FloatArray, differenced: bool, outliers: FloatArray) -> None:
        self.outliers = outliers
        self.period = period = len(fixed)
        self.size, self.differenced = len(seasons), differenced
        self.width = width = min(period + 3, self.size - period)
        self.column = np.concatenate(([period, period + 1], seasons[period + 2 :]))
        self.inside = np.arange(width)[:, None] + np.arange(width) < width  # the last columns' bands
        difference = np.concatenate(([1], np.zeros(period - 1), [-1]))
        self.own, self.shared = own, shared = drift_filters(period)
        even, squares = np.ones(period), fixed**2 + 1e-30
        peaks = np.roll(squares / squares.mean(), -(len(own) // 2))
        self.peaks = peaks[(seasons[0] + np.arange(1 - len(own), self.size)) % period]
        # For each pair of the filter's taps, each column and each band: the two raw values that meet there.
        early, late, column, band = np.indices((3, 3, period + 2, width)).reshape(4, 9, -1)
        start, lags = column - period, np.abs(band + early - late)
        reached = (start < 0) | ((early == 0) & ((late == 0) | (start + band >= 2)))
        season = np.where(start < 0, column, seasons[period] + start) + np.minimum(-early, band - late)
        self.moving_averages = np.vstack(
            [
                self._covariances(*source)[lags, season % period] * reached
                for source in ((own, even), (own, peaks), (shared, even), (difference, even))
            ]
        )
        # The filter leaves of the trend a moving average; the first two columns need its autocovariances.
        weights, products = even if differenced else difference, np.zeros(3 * period + 10)
        products[: len(weights)] = np.correlate(weights, weights, "full")[len(weights) - 1 :]
        lag, first = np.arange(2 * period + 5), lags[:3, -2 * width :, None]
        by_lag = products[np.abs(first - lag)] + products[first + lag] * (lag > 0)
        self.trend = np.tile(products[:width], period)
        self.trend_start = (by_lag * reached[:3, -2 * width :, None]).swapaxes(1, 2).reshape(-1, 2 * width)
        # A steady slope, differenced over one cycle, is a fixed pattern: here a cosine or a sine.
        harmonics, patterns = harmonic_waves(period)
        self.slope_shares = shared_strengths(period)[harmonics - 1]
        self.slopes = patterns[seasons[period:]]

    def _covariances(self, weights: FloatArray, variances: FloatArray) -> FloatArray:
        """By lag and season, for a moving average of innovations whose variance depends on the season."""
        lagged = hankel(np.append(weights, np.zeros(5)), np.zeros(len(weights)))
        return (lagged * weights) @ circulant(variances)[:, np.arange(len(weights)) % self.period].T


class Whitening:
    """Turns differences over one cycle into innovations, under each row of variance components.

    The banded covariances are laid end to end, so that a gradient costs one call of each LAPACK routine.

    Attributes
    ----------
    spectra
        Of trend plus irregular, at each harmonic.
    """

    def __init__(self, components: FloatArray, templates: BandTemplates) -> None:
        drift, shared, peaks, slope, share, ar, ar2 = components.T
        self._templates, self._taps = templates, np.array([np.ones(len(ar)), ar * (ar2 - 1), -ar2]).T
        self.spectra, scale = spectra(self._taps, share, templates.period, templates.differenced)
        # The variances of the trend, and of the templates' moving averages: three drifts and the irregular.
        self._trend = (1 - share) / scale
        self._sources = np.array([drift * (1 - peaks), drift * peaks, drift * shared, share / scale]).T
        self._factor, failed = dpbtrf(self._bands(), lower=1, overwrite_ab=1)
        diagonal = np.full(self._factor.shape[1], np.inf) if failed else self._factor[0]
        self.log_determinants = 2 * np.log(diagonal).reshape(len(ar), -1).sum(axis=1)
        self._low_rank: tuple[FloatArray, FloatArray] | None = None
        random = []
        if slope.any():
            spread = np.sqrt(slope[:, None] * (1 + shared[:, None] * templates.slope_shares))
            random.append(self.innovations(templates.slopes) * spread[:, :, None])
        if templates.outliers.size:
            outliers, period = templates.outliers, templates.period
            random.append(self.innovations(outliers[period:] - outliers[:-period]))
        if random and not failed:
            white = np.concatenate(random, axis=1)
            strengths, axes = np.linalg.eigh(white @ white.swapaxes(1, 2))
            roots = np.sqrt(1 + strengths)[:, None]
            self._low_rank = white, (axes / (roots * (1 + roots))) @ axes.swapaxes(1, 2)
            self.log_determinants += np.log1p(strengths).sum(axis=1)

    def innovations(self, differences: FloatArray) -> FloatArray:
        """By row of components, by column of differences, and by time."""
        size, count = differences.shape
        lagged = np.zeros((count, 3, size))
        lagged[:, 0] = differences.T
        lagged[:, 1, 2:], lagged[:, 2, 2:] = differences[1:-1].T, differences[:-2].T
        white = self._taps @ lagged
        if count:  # scipy's wrapper of this routine corrupts memory when given no columns
            solved = dtbtrs(self._factor, white.reshape(count, -1).T, uplo="L", overwrite_b=1)[0]
            white = solved.T.reshape(white.shape)
        return self._past_low_rank(white.swapaxes(0, 1))

    def _past_low_rank(self, innovations: FloatArray) -> FloatArray:
        """Multiply by the inverse square root of the identity plus the covariance of slopes and outliers."""
        if self._low_rank is None:
            return innovations
        white, weights = self._low_rank
        return innovations - innovations @ white.swapaxes(1, 2) @ weights @ white

    def _bands(self) -> FloatArray:
        """The covariance of the filtered differences, in LAPACK's lower band form."""
        templates, taps, rows = self._templates, self._taps, len(self._taps)
        weights = self._sources[:, :, None, None] * taps[:, None, :, None] * taps[:, None, None]
        bands, width = weights.reshape(rows, -1) @ templates.moving_averages, templates.width
        lags = len(templates.trend_start) // 3
        trend = np.array([_ar_autocovariances(first, second, lags) for _, first, second in taps.tolist()])
        start = (taps[:, :, None] * trend[:, None]).reshape(rows, -1) @ templates.trend_start
        bands[:, : -2 * width] += self._trend[:, None] * templates.trend
        bands[:, -2 * width :] += self._trend[:, None] * start
        bands = bands.reshape(rows, -1, width).take(templates.column, axis=1)
        bands[:, -width:] *= templates.inside
        return bands.reshape(-1, width).T


def _ar_autocovariances(first: float, second: float, lags: int) -> list[float]:
    """For the polynomial 1 + first B + second B^2, and innovations of unit variance."""
    correlation = -first / (1 + second)
    variance = 1 / ((1 - correlation**2) * (1 - second**2))
    covariances = [variance, variance * correlation]
    for _ in range(lags - 2):
        covariances.append(-first * covariances[-1] - second * covariances[-2])
    return covariances


class Covariance(Whitening):
    """The covariance of a series under one set of variance components."""

    def __init__(self, variances: VarianceComponents, templates: BandTemplates) -> None:
        super().__init__(np.array([variances], float), templates)
        self.variances, self.period, self.size = variances, templates.period, templates.size
        self.spectrum = self.spectra[0]

    def whiten(self, columns: FloatArray) -> FloatArray:
        """Turn series, one in each column, into uncorrelated innovations."""
        return self.innovations(columns[self.period :] - columns[: -self.period])[0].T

    def scores(self, innovations: FloatArray) -> FloatArray:
        """The transpose of ``whiten``: how much each value of the series pulls on the likelihood."""
        solved = dtbtrs(self._factor, self._past_low_rank(innovations.T[None])[0].T, uplo="L", trans="T")[0]
        filtered = solved[2:].copy()
        solved[1:-1] += self._taps[0, 1] * filtered
        solved[:-2] += self._taps[0, 2] * filtered
        scores = np.zeros((self.size, solved.shape[1]))
        scores[self.period :] = solved
        scores[: -self.period] -= solved
        return scores

    def seasonal(self, columns: FloatArray, white: float) -> FloatArray:
        """The expected fixed pattern plus drift in each column, less so much ``white_noise``."""
        scores = self.scores(self.whiten(columns))
        seasonal = columns - self._non_seasonal(scores)
        if white:
            seasonal -= white / self.variances.drift * self._drift_steps(scores)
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

    def _non_seasonal(self, columns: FloatArray) -> FloatArray:
        """Multiply by the covariance of trend, irregular and outliers."""
        differenced, ar = self._templates.differenced, self.variances.trend_ar
        sums = np.cumsum(columns[::-1], axis=0)[::-1] if differenced else columns
        # The AR filter, with its first two rows scaled to unit variance, is a factor of the precision.
        factor = np.tile(self._taps, (self.size, 1))
        factor[1, 0] = np.sqrt(1 - self.variances.trend_ar2**2)
        factor[0, :2] = factor[1, 0] * np.sqrt(1 - ar**2), -factor[1, 0] * ar
        trend = self._trend * dtbtrs(factor.T, dtbtrs(factor.T, sums, uplo="L", trans="T")[0], uplo="L")[0]
        outliers = self._templates.outliers @ (self._templates.outliers.T @ columns)
        return (
            (np.cumsum(trend, axis=0) if differenced else trend) + self._sources[0, -1] * columns + outliers
        )

    def _drift_steps(self, columns: FloatArray) -> FloatArray:
        """Multiply by the covariance of the drift's random changes from one cycle to the next."""
        templates, (even, peaks, shared, _) = self._templates, self._sources[0]
        steps = np.zeros_like(columns)
        for weights, variances in (
            (templates.own, even + peaks * templates.peaks),
            (templates.shared, shared),
        ):
            for column, into in zip(columns.T, steps.T, strict=True):
                into += np.convolve(np.correlate(column, weights, "full") * variances, weights, "valid")
        return steps

    def _level_weights(self) -> FloatArray:
        """The mean of all the means over one cycle, which is zero for a seasonal."""
        positions, spans = np.arange(self.size), self.size - self.period + 1
        weights = np.minimum(np.minimum(positions + 1, self.size - positions), min(self.period, spans))
        return weights / (self.period * spans)
