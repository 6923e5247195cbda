"""A series and its nuisance effects, seen through one noise model."""

from functools import cached_property

import numpy as np

from ....arrays import BoolArray, FloatArray, centred_weights, interpolate_gaps, runs_of
from ..cycle import Cycle
from .basis import crowded_at_ends
from .constants import UNSEEN_DRIFT
from .likelihood import MixedModel
from .noise import BandTemplates, Covariance, VarianceComponents, cosine_speeds, shared_strengths

_VARIANCE_NODES = 24


class Observations:
    """A series, standardised, and the effects that are estimated beside its seasonal.

    Parameters
    ----------
    values
        NaN in the gaps. Each gap gets a coefficient of its own.
    effects
        Columns for outliers and calendar effects.
    """

    def __init__(self, values: FloatArray, effects: FloatArray, cycle: Cycle, differenced: bool) -> None:
        self.cycle, self.differenced = cycle, differenced
        self.period, size = round(cycle.period), len(values)
        gaps = np.flatnonzero(np.isnan(values))
        self.scale = float(np.nanstd(values)) or 1.0
        self.values = interpolate_gaps(values - np.nanmean(values)) / self.scale
        pulses = np.zeros((size, len(gaps)))
        pulses[gaps, np.arange(len(gaps))] = 1
        slope = np.arange(size)[:, None] / self.period if differenced else np.zeros((size, 0))
        self.nuisance = np.hstack((pulses, slope, effects))
        self._templates = BandTemplates(cycle.season, self._rough_pattern(np.isnan(values)), differenced)
        self.diffuse, self.free = len(gaps) + slope.shape[1], effects.shape[1]

    def covariance(self, noise: VarianceComponents, canonical: float | None = None) -> Covariance:
        """The covariance of this series under a noise model."""
        return Covariance(noise, self._templates, canonical)

    def _rough_pattern(self, missing: BoolArray) -> FloatArray:
        """The median seasonal, which outliers do not move; nor do the straight lines across long gaps."""
        weights, half = centred_weights(self.period), self.period // 2
        detrended = np.full(len(self.values), np.nan)
        detrended[half:-half] = self.values[half:-half] - np.convolve(self.values, weights, "valid")
        for run in runs_of(missing):
            if run.stop - run.start >= self.period:
                detrended[run] = np.nan
        ordered = np.sort(self.cycle.table(detrended), axis=0)
        counts, seasons = (~np.isnan(ordered)).sum(axis=0), np.arange(self.period)
        return np.nan_to_num(ordered[(counts - 1) // 2, seasons] + ordered[counts // 2, seasons]) / 2

    def model(self, *random: FloatArray) -> MixedModel:
        """The mixed model with these random columns."""
        columns = np.hstack((self.nuisance, *random, self.values[:, None]))
        return MixedModel(
            columns[self.period :] - columns[: -self.period], self.diffuse, self.free, self._templates
        )


class WhitenedDesign:
    """Whitens columns and clears them of the nuisance effects, so that least squares on them is GLS."""

    def __init__(
        self, observations: Observations, noise: VarianceComponents, canonical: float | None = None
    ) -> None:
        self.observations, self.cycle, self.noise = observations, observations.cycle, noise
        self.covariance = observations.covariance(noise, canonical)
        white = self.covariance.whiten(observations.nuisance)
        lengths = np.maximum(np.linalg.norm(white, axis=0), 1e-9)
        left, singular, right = np.linalg.svd(white / lengths, full_matrices=False)
        kept = singular > 1e-7
        self._nuisance = left[:, kept]
        self._to_effects = right[kept].T / singular[kept] / lengths[:, None]
        self.target = self.white(observations.values[:, None])[:, 0]
        self.count = max(len(self.target) - self._nuisance.shape[1], 1)
        self.least_squares = 1e-11 * float(self.target @ self.target) + 1e-30

    def white(self, columns: FloatArray) -> FloatArray:
        """Series, one in each column, as innovations that the nuisance effects do not explain."""
        white = self.covariance.whiten(columns)
        return white - self._nuisance @ (self._nuisance.T @ white)

    def seasonal(self, values: FloatArray) -> FloatArray:
        """The fixed pattern plus the drift in a series, beside the nuisance effects."""
        effects = self._to_effects @ (self._nuisance.T @ self.covariance.whiten(values[:, None]))
        return self.covariance.seasonal(values[:, None] - self.observations.nuisance @ effects)[:, 0]

    def by_size(self, sizes: np.ndarray, shape: FloatArray) -> FloatArray:
        """One series for each column of sizes, all with the same shape."""
        return sizes[self.cycle.row] * shape[self.cycle.season, None]

    def by_shape(self, sizes: FloatArray, shapes: FloatArray) -> FloatArray:
        """One series for each column of shapes, all with the same sizes."""
        return sizes[self.cycle.row, None] * shapes[self.cycle.season]

    def score_table(self, residuals: FloatArray) -> FloatArray:
        """How hard the residuals pull on each cell, by row and season."""
        return self.cycle.table(self.covariance.scores(residuals[:, None])[:, 0], absent=0)

    def drift_spectrum(self) -> FloatArray:
        """The drift's variance by cosine over the rows and by harmonic, where it is nearly diagonal."""
        by_harmonic = 1 + self.noise.drift_shared * shared_strengths(self.observations.period)
        return self.noise.drift * np.outer(1 / cosine_speeds(self.cycle.rows), by_harmonic)

    def information(self, shape: FloatArray) -> float:
        """The precision with which one cycle shows a shape's size; alpha is a multiple of it."""
        return float(shape @ self.season_precision @ shape)

    @cached_property
    def season_precision(self) -> FloatArray:
        """The precision of one cycle's seasonal pattern, given trend and irregular alone."""
        period = self.observations.period
        spectrum = self.covariance.spectrum
        circulant = np.fft.irfft(np.append(0, 1 / spectrum), period)
        return circulant[np.abs(np.arange(period)[:, None] - np.arange(period))]

    @cached_property
    def band_covariance(self) -> Covariance:
        """The covariance for error bands."""
        # A drift estimated near zero may still be there, too slow to detect.
        drift = self.noise.drift + UNSEEN_DRIFT / self.cycle.rows**2
        return self.observations.covariance(self.noise._replace(drift=drift))

    def smoothing_error(self, lag: int) -> FloatArray:
        """The variance of the error in the seasonal's ``changes``, without patterns."""
        positions, period = np.arange(lag, self.band_covariance.size), self.observations.period
        nodes = crowded_at_ends(positions, _VARIANCE_NODES)
        if not lag or len(nodes) == len(positions) or len(positions) < period:
            return np.interp(positions, nodes, self.band_covariance.seasonal_variance(nodes, lag))
        # A change's error is largely its own season's drift: a factor for the season times a smooth curve.
        middle = positions[(len(positions) - period) // 2 :][:period]
        variances = self.band_covariance.seasonal_variance(np.append(middle, nodes), lag) + 1e-300
        by_season = variances[(positions - middle[0]) % period]
        return by_season * np.interp(positions, nodes, variances[period:] / by_season[nodes - lag])

    @cached_property
    def shapes(self) -> FloatArray:
        """An orthonormal basis for zero-sum patterns, led by the average seasonal of the series."""
        period = self.observations.period
        average = self.cycle.average(self.seasonal(self.observations.values))
        return np.linalg.qr(np.column_stack((np.ones(period), average, np.eye(period))))[0][:, 1:]
