"""A series and its nuisance effects, seen through one set of variance components."""

from functools import cached_property

import numpy as np

from ....arrays import BoolArray, FloatArray, centred_weights, interpolate_gaps, runs_of
from ..cycle import Cycle
from .basis import crowded_at_ends
from .covariance import BandTemplates, Covariance
from .likelihood import MixedModel
from .variances import VarianceComponents, shared_strengths, walk_precisions, white_noise

_VARIANCE_NODES = 24


class Observations:
    """A series, standardised, and the effects that are estimated beside its seasonal.

    Parameters
    ----------
    values
        NaN in the gaps. Each gap gets a coefficient of its own.
    effects
        Columns for outliers, and for calendar effects where those are tested.
    random
        Columns for outliers with random coefficients, each times its relative standard deviation.
    """

    def __init__(
        self,
        values: FloatArray,
        effects: FloatArray,
        cycle: Cycle,
        differenced: bool,
        random: FloatArray | None = None,
    ) -> None:
        self.cycle, self.differenced = cycle, differenced
        self.period, size = round(cycle.period), len(values)
        gaps = np.flatnonzero(np.isnan(values))
        self.scale = float(np.nanstd(values)) or 1.0
        self.values = interpolate_gaps(values - np.nanmean(values)) / self.scale
        pulses = np.zeros((size, len(gaps)))
        pulses[gaps, np.arange(len(gaps))] = 1
        slope = np.arange(size)[:, None] / self.period if differenced else np.zeros((size, 0))
        self.nuisance = np.hstack((pulses, slope, effects))
        random = np.zeros((size, 0)) if random is None else random
        fixed = self._season_medians(np.isnan(values))
        self._templates = BandTemplates(cycle.season, fixed, differenced, random)
        self.diffuse, self.free = len(gaps) + slope.shape[1], effects.shape[1]

    def covariance(self, variances: VarianceComponents) -> Covariance:
        """The covariance of this series under these variance components."""
        return Covariance(variances, self._templates)

    def _season_medians(self, missing: BoolArray) -> FloatArray:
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
    """Whitens columns and clears them of the nuisance effects, so that least squares on them is GLS.

    ``canonical`` is the drift whose ``white_noise`` goes to the irregular, if not that of ``variances``.
    """

    def __init__(
        self, observations: Observations, variances: VarianceComponents, canonical: float | None = None
    ) -> None:
        self.observations, self.cycle, self.variances = observations, observations.cycle, variances
        self._canonical = variances.drift if canonical is None else canonical

    @cached_property
    def covariance(self) -> Covariance:
        """That of the series without patterns."""
        return self.observations.covariance(self.variances)

    @cached_property
    def target(self) -> FloatArray:
        """The series, whitened."""
        return self.white(self.observations.values[:, None])[:, 0]

    @cached_property
    def count(self) -> int:
        """The degrees of freedom of the target."""
        return max(len(self.target) - self._nuisance[0].shape[1], 1)

    @cached_property
    def least_squares(self) -> float:
        """A sum of squares below it is rounding error."""
        return 1e-11 * float(self.target @ self.target) + 1e-30

    @cached_property
    def _nuisance(self) -> tuple[FloatArray, FloatArray]:
        """An orthonormal basis of the whitened nuisance columns, and the way back to their coefficients."""
        white = self.covariance.whiten(self.observations.nuisance)
        lengths = np.maximum(np.sqrt((white * white).sum(axis=0)), 1e-9)
        left, singular, right = np.linalg.svd(white / lengths, full_matrices=False)
        kept = singular > 1e-7
        return left[:, kept], right[kept].T / singular[kept] / lengths[:, None]

    def at_speed(self, speed: float) -> "WhitenedDesign":
        """The same with a multiple of the drift."""
        variances = self.variances._replace(drift=speed * self.variances.drift)
        return self if speed == 1 else WhitenedDesign(self.observations, variances, speed * self._canonical)

    def white(self, columns: FloatArray) -> FloatArray:
        """Series, one in each column, as innovations that the nuisance effects do not explain."""
        white, basis = self.covariance.whiten(columns), self._nuisance[0]
        return white - basis @ (basis.T @ white)

    def seasonal(self, values: FloatArray) -> FloatArray:
        """The fixed pattern plus the drift in a series, beside the nuisance effects."""
        basis, to_effects = self._nuisance
        effects = to_effects @ (basis.T @ self.covariance.whiten(values[:, None]))
        rest = values[:, None] - self.observations.nuisance @ effects
        return self.covariance.seasonal(rest, white_noise(self._canonical))[:, 0]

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
        by_harmonic = 1 + self.variances.drift_shared * shared_strengths(self.observations.period)
        return self.variances.drift * np.outer(1 / walk_precisions(self.cycle.rows), by_harmonic)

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

    def smoothing_error(self, lag: int, by_season: bool = True) -> FloatArray:
        """The variance of the error in the seasonal's ``changes``, without patterns; interpolated."""
        positions, period = np.arange(lag, self.covariance.size), self.observations.period
        nodes = crowded_at_ends(positions, _VARIANCE_NODES)
        if not by_season or len(nodes) == len(positions) or len(positions) < period:
            return np.interp(positions, nodes, self.covariance.seasonal_variance(nodes, lag))
        # The error is largely its own season's drift: a factor for the season times a smooth curve.
        middle = positions[(len(positions) - period) // 2 :][:period]
        variances = self.covariance.seasonal_variance(np.append(middle, nodes), lag) + 1e-300
        factors = variances[(positions - middle[0]) % period]
        return factors * np.interp(positions, nodes, variances[period:] / factors[nodes - lag])

    @cached_property
    def shape_basis(self) -> FloatArray:
        """An orthonormal basis for zero-sum patterns, led by the average seasonal of the series."""
        period = self.observations.period
        average = self.cycle.average(self.seasonal(self.observations.values))
        return np.linalg.qr(np.column_stack((np.ones(period), average, np.eye(period))))[0][:, 1:]
