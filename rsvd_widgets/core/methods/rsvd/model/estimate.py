"""A fitted whole cycle as a seasonal: its parts, its continuation and its error."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg.lapack import dtrtrs

from ....arrays import FloatArray, IntArray, changes
from ..cycle import Cycle
from .constants import BAND_ALLOWANCE, BAND_ALLOWANCE_VALUES, DRIFT_SPEEDS, SIZE_DAMPING, UNSEEN_DRIFT
from .design import WhitenedDesign
from .fitting import Fit
from .variances import shared_strengths, white_noise
from .window import Held, Movement, pattern_movements, rescaled


@dataclass(frozen=True, eq=False)
class CycleSeasonal(ABC):
    """The estimated seasonal of one cycle, short or long, on the modelled scale."""

    fit: Fit
    cycle: Cycle
    edition: int

    @cached_property
    def sizes(self) -> FloatArray:
        """A column of sizes for each pattern."""
        return sizes_of(self.fit)

    @property
    @abstractmethod
    def shapes(self) -> FloatArray:
        """The fixed pattern, then each time-varying one, by season."""

    @property
    @abstractmethod
    def parts(self) -> dict[str, FloatArray]:
        """The seasonal, split into the fixed pattern, the time-varying ones and the drift."""

    @property
    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """The variance components that give this estimate when they are held."""

    @property
    @abstractmethod
    def movement(self) -> Movement:
        """What the window is worked out from."""

    @abstractmethod
    def scaled(self, scale: float, held: Held) -> Self:
        """The estimate with the variances of all gradual movement multiplied by so much."""

    @abstractmethod
    def seasonal(self, before: int, after: int) -> FloatArray:
        """The seasonal, reaching so far beyond the series."""

    @abstractmethod
    def variance(self, lag: int) -> FloatArray:
        """The variance of the error in the seasonal's ``changes``, so in its level at lag 0."""

    def _continued(self, sizes: FloatArray, rows: IntArray) -> FloatArray:
        """The sizes at any rows: held beyond the series, but for edition 1, where they level off."""
        beyond, damping = np.maximum(rows - (len(sizes) - 1), 0), SIZE_DAMPING * (self.edition == 1)
        carried = damping * (1 - damping ** np.minimum(beyond, 60)) / (1 - damping)
        return sizes[np.maximum(rows - beyond, 0)] + carried[:, None] * (sizes[-1] - sizes[-2])


@dataclass(frozen=True, eq=False)
class WholeCycle(CycleSeasonal):
    """The seasonal of a short, whole cycle. One at another window has the shrinkage of the ``automatic``."""

    automatic: "WholeCycle | None" = None

    @cached_property
    def shrinkage(self) -> FloatArray:
        """What Wiener factors take off the harmonics of the fixed pattern.

        A harmonic's signal is taken as the mean of its own power and that of all, in units of their noise.
        """
        design, period = self.fit.design, self.fit.design.observations.period
        if self.automatic or self.edition == 1:
            return self.automatic.shrinkage if self.automatic else np.zeros(period)
        amplitudes = np.fft.rfft(self.cycle.average(self._speed_average))[1:]
        error = self.fit.mean_square * design.covariance.spectrum * period / (design.count / period + 1)
        power = np.abs(amplitudes / design.observations.scale) ** 2 / error
        return np.fft.irfft(np.append(0, amplitudes / (1 + (power + power.mean()) / 2)), period)

    @property
    def parameters(self) -> dict[str, float]:
        """The variance components that give this estimate when they are held."""
        return self.fit.design.variances._asdict()

    @cached_property
    def movement(self) -> Movement:
        """What the window is worked out from."""
        design, period = self.fit.design, self.fit.design.observations.period
        strengths = (
            1 + design.variances.drift_shared * shared_strengths(period)
        ) / design.covariance.spectrum
        return Movement(
            max(round(design.covariance.size / period), 2),
            self.cycle.rows,
            design.variances.drift,
            design.variances.drift_slope,
            strengths[np.arange(2, period + 1) // 2 - 1],
            self._speeds,
            True,
            pattern_movements(self.fit),
        )

    def scaled(self, scale: float, held: Held) -> Self:
        """The estimate with the variances of all gradual movement multiplied by so much."""
        return replace(self, fit=rescaled(self.fit, scale, held), automatic=self)

    @cached_property
    def shapes(self) -> FloatArray:
        """The fixed pattern, then each time-varying one, by season."""
        return np.column_stack((self.cycle.average(self._fixed_and_drift), self._varying_shapes))

    @property
    def parts(self) -> dict[str, FloatArray]:
        """The seasonal, split into the fixed pattern, the time-varying ones and the drift."""
        fixed = self.shapes[self.cycle.season, 0]
        return {"fixed": fixed, "patterns": self._patterns, "drift": self._fixed_and_drift - fixed}

    def seasonal(self, before: int, after: int) -> FloatArray:
        """The seasonal, reaching so far beyond the series, where the drift stays as it last was."""
        inside, period = self._fixed_and_drift, self.fit.design.observations.period
        if not before and not after:
            return inside + self._patterns
        first, last = inside[:period] - inside[:period].mean(), inside[-period:] - inside[-period:].mean()
        steady = np.concatenate(
            (first[np.arange(-before, 0) % period], inside, last[np.arange(after) % period])
        )
        row, season = np.divmod(np.arange(-before, len(inside) + after) + self.cycle.season[0], period)
        return steady + (self._continued(self.sizes, row) * self._varying_shapes[season]).sum(axis=1)

    def variance(self, lag: int) -> FloatArray:
        """The variance of the error in the seasonal: from trend and irregular, and from every coefficient."""
        design, solution, movement = self._band_design, self.fit.solution, self.movement
        variance = design.smoothing_error(lag, by_season=bool(lag) or self.edition > 1)
        variance += (changes(self._coefficient_errors, lag) ** 2).sum(axis=1)
        # A drift too faint to estimate hardly shows in the level, yet rules the change on the cycle.
        spread = movement.strengths @ np.repeat(design.covariance.spectrum, 2)[: len(movement.strengths)]
        variance += movement.drift_error * spread * lag / self.cycle.period**2
        allowance = BAND_ALLOWANCE + BAND_ALLOWANCE_VALUES / solution.freedom  # for the estimated components
        return variance * allowance * solution.variance * design.observations.scale**2

    @cached_property
    def _band_design(self) -> WhitenedDesign:
        """Midway between the speeds, and with a drift that may be there though too slow to detect."""
        design, speed = self.fit.design, float(np.exp(np.log(self._speeds).mean()))
        drift = speed * design.variances.drift + UNSEEN_DRIFT / self.cycle.rows**2
        return WhitenedDesign(design.observations, design.variances._replace(drift=drift))

    @cached_property
    def _coefficient_errors(self) -> FloatArray:
        """The error that the coefficients bring, as a column for each independent source."""
        covariance, nuisance = self._band_design.covariance, self.fit.design.observations.nuisance
        columns = np.hstack((nuisance, *self.fit.columns()))
        if not columns.size:
            return columns
        slopes = -covariance.seasonal(columns, white_noise(covariance.variances.drift))
        slopes[:, nuisance.shape[1] :] += columns[:, nuisance.shape[1] :]
        return dtrtrs(self.fit.model().solve(covariance).factor, slopes.T, lower=1)[0].T

    @cached_property
    def _varying_shapes(self) -> FloatArray:
        shapes = [pattern.shape for pattern in self.fit.patterns]
        return np.array(shapes).reshape(len(shapes), self.fit.design.observations.period).T

    @cached_property
    def _patterns(self) -> FloatArray:
        return (self.sizes @ self._varying_shapes.T)[self.cycle.row, self.cycle.season]

    @property
    def _speeds(self) -> tuple[float, ...]:
        return DRIFT_SPEEDS if self.edition > 1 and self.fit.design.variances.drift else (1.0,)

    @cached_property
    def _speed_average(self) -> FloatArray:
        """The fixed pattern plus the drift: the mean of their estimates under a slower and a faster drift."""
        design, speeds, scale = self.fit.design, self._speeds, self.fit.design.observations.scale
        values = design.observations.values - self._patterns / scale
        return scale * np.mean([design.at_speed(speed).seasonal(values) for speed in speeds], axis=0)

    @cached_property
    def _fixed_and_drift(self) -> FloatArray:
        return self._speed_average - self.shrinkage[self.cycle.season]


def sizes_of(fit: Fit) -> FloatArray:
    """A column of sizes for each pattern, in the units of the series."""
    sizes = np.array([pattern.sizes for pattern in fit.patterns]).reshape(-1, fit.design.cycle.rows)
    return sizes.T * fit.design.observations.scale
