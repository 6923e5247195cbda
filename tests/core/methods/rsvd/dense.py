"""The model of docs/model.md, in that page's symbols, with dense matrices and no shortcuts."""

import numpy as np
import pandas as pd
from scipy.fft import dct
from scipy.linalg import block_diag, toeplitz
from statsmodels.tsa.arima_process import arma_acovf


def by_harmonic(eigenvalues, p):
    """The matrix over the seasons with these eigenvalues at the harmonics, and 0 for a constant."""
    return toeplitz(np.fft.irfft(np.append(0, eigenvalues), p))


def log_det(matrix):
    return np.linalg.slogdet(matrix)[1]


def season_medians(y, j, p):
    means = pd.Series(y).rolling(p).mean().rolling(2 - p % 2).mean().shift(-(p // 2))
    return (y - means).groupby(j).median().to_numpy()


class DenseCovariance:
    """``rest`` is the covariance of trend plus irregular; Q is that of the a and b terms at unit drift."""

    def __init__(self, components, j, medians, differenced=True):
        self.components, self.j = components, j
        self.N, self.p = N, p = len(j), len(medians)
        s, h = components.irregular_share, np.arange(1, p // 2 + 1)
        ar, z = (
            [1, -components.trend_ar * (1 - components.trend_ar2), -components.trend_ar2],
            np.exp(2j * np.pi * h / p),
        )
        spectrum = (1 - s) / np.abs(np.polyval(ar[::-1], z) * (1 - z) ** differenced) ** 2 + s
        c = np.exp(np.log(spectrum).mean())
        trend = toeplitz(arma_acovf(ar, [1], N))
        trend = trend.cumsum(axis=0).cumsum(axis=1) if differenced else trend
        self.S, self.rest = spectrum / c, ((1 - s) * trend + s * np.eye(N)) / c
        times = np.arange(-p, N + p)
        distance = np.abs(np.arange(N)[:, None] - times)
        own = (distance == 0) - np.clip(p / 2 + 0.5 - distance, 0, 1) / p
        shared = 2 * np.sin(np.pi / p) * own.cumsum(axis=1)
        peaks = 1 - components.drift_peaks + components.drift_peaks * medians**2 / np.mean(medians**2)
        self.Q = own * peaks[(j[0] + times) % p] @ own.T + components.drift_shared * shared @ shared.T
        self.q = 1 + components.drift_shared * (np.sin(np.pi / p) / np.sin(np.pi * h / p)) ** 2
        self.difference = np.eye(N)[p:] - np.eye(N)[:-p]

    def steps(self, drift):
        """The covariance of the drift's changes over one cycle."""
        slopes = by_harmonic(self.q, self.p)[np.ix_(self.j, self.j)]
        return drift * self.Q + self.components.drift_slope * slopes

    def sigma(self, drift):
        """The covariance of the series' differences over one cycle, without patterns."""
        return self.difference @ self.rest @ self.difference.T + self.steps(drift)[self.p :, self.p :]


class DenseModel(DenseCovariance):
    """A series with a slope, a pulse for each gap, and these columns for outliers."""

    def __init__(self, components, y, first, p, outliers):
        self.i, j = np.divmod(first + np.arange(len(y)), p)
        self.y, self.n = pd.Series(y).interpolate().to_numpy(), self.i[-1] + 1
        super().__init__(components, j, season_medians(self.y, j, p))
        self.X = np.column_stack((np.arange(len(y)) / p, np.eye(len(y))[:, np.isnan(y)]))
        self.effects, self.seasons = np.hstack((self.X, outliers)), np.eye(p)[j]
        self.m, self.freedom = (len(y) - p - columns.shape[1] for columns in (self.X, self.effects))

    def precision(self, covariance, effects):
        """The quadratic form of the GLS residuals, for this covariance of the differences."""
        inverse = self.difference.T @ np.linalg.solve(covariance, self.difference)
        pull = inverse @ effects
        return inverse - pull @ np.linalg.solve(effects.T @ pull, pull.T)

    def roughness(self, v, alpha, break_row):
        """The prior precision of the sizes."""
        sides = [np.diff(np.eye(len(side)), 2, axis=0) for side in np.split(np.arange(self.n), [break_row])]
        return alpha * (v @ by_harmonic(1 / self.S, self.p) @ v) * block_diag(*(d.T @ d for d in sides))

    def straight(self, break_row):
        since = np.arange(self.n) - break_row + 0.5
        terms = np.column_stack((since, since > 0, np.maximum(since, 0)))[:, : 3 if break_row else 1]
        return (terms - terms.mean(axis=0)) / (terms.std(axis=0) * np.sqrt(self.n))

    def by_size(self, v):
        return np.eye(self.n)[self.i] * v[self.j, None]

    def pattern_covariance(self, u, v, alpha, break_row, straight_prior, omega):
        """One pattern's part of ZZ', before differencing."""
        terms, by_shape = self.straight(break_row), self.seasons * u[self.i, None]
        sizes = np.linalg.pinv(self.roughness(v, alpha, break_row), 1e-10) + terms * straight_prior @ terms.T
        shapes = omega * (np.eye(self.p) - 1 / self.p)
        return self.by_size(v) @ sizes @ self.by_size(v).T + by_shape @ shapes @ by_shape.T

    def deviance(self, patterns):
        """D and the estimate of the scale of all variances, given the sum of ``pattern_covariance``."""
        sigma = self.sigma(self.components.drift)
        whole = sigma + self.difference @ patterns @ self.difference.T
        variance = self.y @ self.precision(whole, self.effects) @ self.y / self.m
        slope_and_gaps, left = self.difference @ self.X, self.precision(sigma, self.effects)
        logs = log_det(sigma) + log_det(slope_and_gaps.T @ np.linalg.solve(sigma, slope_and_gaps))
        return self.m * np.log(variance) + logs + log_det(np.eye(self.N) + left @ patterns), variance

    def smoothed(self, values, drift, canonical):
        """The conditional mean of f + d, from the covariance of the levels, less the white noise."""
        sums = np.tril(self.j[:, None] == self.j)
        walks, columns = sums @ self.steps(drift) @ sums.T, np.hstack((self.seasons, self.effects))
        inverse = np.linalg.inv(self.rest + walks)
        beta = np.linalg.solve(columns.T @ inverse @ columns, columns.T @ inverse @ values)
        scores = inverse @ (values - columns @ beta)
        mean = self.seasons @ beta[: self.p] + (walks - white(canonical) * self.Q) @ scores
        return mean - np.convolve(mean, np.ones(self.p) / self.p, "valid").mean()

    def speed_average(self, patterns, automatic_drift):
        drift, values = self.components.drift, self.y - patterns
        return np.mean(
            [self.smoothed(values, k * drift, k * min(drift, automatic_drift)) for k in (0.2, 12)], 0
        )

    def shrinkage(self, patterns):
        """What is taken off the fixed pattern, by date."""
        left, drift = self.y - patterns, self.components.drift
        mean_square = left @ self.precision(self.sigma(drift), self.effects) @ left / self.freedom
        amplitudes = np.fft.rfft(pd.Series(self.speed_average(patterns, drift)).groupby(self.j).mean())[1:]
        R = np.abs(amplitudes) ** 2 / (mean_square * self.p * self.S / (self.freedom / self.p + 1))
        return np.fft.irfft(np.append(0, amplitudes / (1 + (R + R.mean()) / 2)), self.p)[self.j]

    def window(self, alphas, automatic_drift):
        """With each pattern's slope free, as it is up to the automatic window."""
        cycles, drift = round(self.N / self.p), self.components.drift
        walk = 1 / (2 - 2 * np.cos(np.pi * np.arange(1, cycles) / cycles))[:, None]
        slope = self.components.drift_slope * dct(np.arange(float(cycles)), norm="ortho")[1:, None] ** 2
        strength = (self.q / self.S)[np.arange(2, self.p + 1) // 2 - 1]
        signals = {k: (k * drift * walk + slope) * strength for k in (0.2, 1, 12)}
        G = sum(
            (signals[k] - white(k * min(drift, automatic_drift)) * strength) / (1 + signals[k]) / 2
            for k in (0.2, 12)
        )
        squares, usual = (G**2).sum(), signals[1].mean(axis=1)
        for alpha in alphas:
            more = np.append(np.inf, walk[1:, 0] ** 2 / alpha)
            squares += ((1 - 1 / (1 + usual + more)) ** 2 - (usual / (1 + usual)) ** 2).sum()
        return cycles / (1 + squares / (self.p - 1))


def white(drift):
    return drift**2 / (4 * drift + 2)
