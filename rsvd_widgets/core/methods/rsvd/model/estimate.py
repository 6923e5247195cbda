"""A fitted whole cycle as a seasonal: its parts, its continuation and its error."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg.lapack import dtrtrs

from ....arrays import FloatArray, changes
from ..cycle import Cycle
from .constants import BAND_ALLOWANCE, BAND_ALLOWANCE_VALUES
from .fitting import Fit
from .noise import shared_strengths
from .window import Held, Movement, pattern_movements, rescaled


@dataclass(frozen=True, eq=False)
class CycleSeasonal(ABC):
    """The estimated seasonal of one cycle, short or long, on the modelled scale.

    ``damping`` is the share of a size's last change that each further cycle repeats.
    """

    fit: Fit
    cycle: Cycle
    damping: float

    @cached_property
    def sizes(self) -> FloatArray:
        """A column of coefficients for each pattern."""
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


@dataclass(frozen=True, eq=False)
class WholeCycle(CycleSeasonal):
    """The seasonal of a short, whole cycle. ``shrinkage`` is what is taken off its fixed pattern."""

    shrinkage: FloatArray

    @classmethod
    def of(cls, fit: Fit, damping: float, shrink: bool) -> Self:
        """The estimate, if asked with each harmonic of the fixed pattern shrunk by its Wiener factor.

        A harmonic's signal is taken as the mean of its own power and that of all, in units of their noise.
        """
        design, period = fit.design, fit.design.observations.period
        plain = cls(fit, design.cycle, damping, np.zeros(period))
        if not shrink:
            return plain
        amplitudes, residuals = np.fft.rfft(plain.shapes[:, 0])[1:], fit.remainder()
        variance = (
            max(float(residuals @ residuals), design.least_squares)
            / design.count
            * design.observations.scale**2
        )
        noise = variance * design.covariance.spectrum * period / (design.count / period + 1)
        power = np.abs(amplitudes) ** 2 / noise
        taken = amplitudes / (1 + (power + power.mean()) / 2)
        return replace(plain, shrinkage=np.fft.irfft(np.append(0, taken), period))

    @property
    def parameters(self) -> dict[str, float]:
        """The variance components that give this estimate when they are held."""
        return self.fit.design.noise._asdict()

    @cached_property
    def movement(self) -> Movement:
        """What the window is worked out from."""
        design, period = self.fit.design, self.fit.design.observations.period
        strengths = (1 + design.noise.drift_shared * shared_strengths(period)) / design.covariance.spectrum
        return Movement(
            max(round(design.covariance.size / period), 2),
            design.noise.drift,
            design.noise.drift_slope,
            strengths[np.arange(2, period + 1) // 2 - 1],
            True,
            pattern_movements(self.fit),
        )

    def scaled(self, scale: float, held: Held) -> Self:
        """The estimate with the variances of all gradual movement multiplied by so much."""
        return replace(self, fit=rescaled(self.fit, scale, held))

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
        return steady + (continued(self.sizes, row, self.damping) * self._varying_shapes[season]).sum(axis=1)

    def variance(self, lag: int) -> FloatArray:
        """The variance of the error in the seasonal: from trend and irregular, and from every coefficient."""
        fit, design = self.fit, self.fit.design
        variance = design.smoothing_error(lag) + (changes(self._coefficient_errors, lag) ** 2).sum(axis=1)
        # A drift too faint to estimate hardly shows in the level, yet rules the change on the cycle.
        spread = self.movement.strengths @ np.repeat(design.covariance.spectrum, 2)[: len(self.shrinkage) - 1]
        variance += self.movement.drift_error * spread * lag / self.cycle.period**2
        # The noise parameters are estimates too; this allowance for them was set by simulation.
        allowance = BAND_ALLOWANCE + BAND_ALLOWANCE_VALUES / fit.solution.freedom
        return variance * allowance * fit.solution.variance * design.observations.scale**2

    @cached_property
    def _coefficient_errors(self) -> FloatArray:
        """The error that the coefficients bring, as a column for each independent source."""
        fit, design = self.fit, self.fit.design
        observations, covariance = design.observations, design.band_covariance
        solution = fit.model().solve(covariance)
        columns = np.hstack((observations.nuisance, *fit.columns()))
        slopes = -covariance.seasonal(columns) if columns.size else columns
        slopes[:, observations.nuisance.shape[1] :] += columns[:, observations.nuisance.shape[1] :]
        return dtrtrs(solution.factor, slopes.T, lower=1)[0].T if columns.size else slopes

    @cached_property
    def _varying_shapes(self) -> FloatArray:
        shapes = [pattern.shape for pattern in self.fit.patterns]
        return np.array(shapes).reshape(len(shapes), self.fit.design.observations.period).T

    @cached_property
    def _patterns(self) -> FloatArray:
        return (self.sizes @ self._varying_shapes.T)[self.cycle.row, self.cycle.season]

    @cached_property
    def _fixed_and_drift(self) -> FloatArray:
        design = self.fit.design
        scale = design.observations.scale
        unshrunk = design.seasonal(design.observations.values - self._patterns / scale) * scale
        return unshrunk - self.shrinkage[self.cycle.season]


def sizes_of(fit: Fit) -> FloatArray:
    """A column of coefficients for each pattern, in the units of the series."""
    sizes = np.array([pattern.sizes for pattern in fit.patterns]).reshape(-1, fit.design.cycle.rows)
    return sizes.T * fit.design.observations.scale


def continued(sizes: FloatArray, rows: np.ndarray, damping: float) -> FloatArray:
    """The coefficients at any rows: held before the first, and levelling off after the last."""
    beyond = np.maximum(rows - (len(sizes) - 1), 0)
    carried = damping * (1 - damping ** np.minimum(beyond, 60)) / (1 - damping)
    return sizes[np.maximum(rows - beyond, 0)] + carried[:, None] * (sizes[-1] - sizes[-2])
