"""A fitted whole cycle as a seasonal: its parts, its continuation and its error."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dtrtrs

from ....arrays import FloatArray
from ..cycle import Cycle
from .fitting import Fit

_DAMPING = 0.5  # a size's last change goes on, halved each cycle


@dataclass(frozen=True, eq=False)
class WholeCycle:
    """The seasonal of a short, whole cycle, on the modelled scale."""

    fit: Fit

    @property
    def cycle(self) -> Cycle:
        """The cycle that was fitted."""
        return self.fit.frame.cycle

    @cached_property
    def sizes(self) -> FloatArray:
        """A column of coefficients for each pattern."""
        return sizes_of(self.fit)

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
        inside, period = self._fixed_and_drift, self.fit.frame.observations.period
        if not before and not after:
            return inside + self._patterns
        first, last = inside[:period] - inside[:period].mean(), inside[-period:] - inside[-period:].mean()
        steady = np.concatenate(
            (first[np.arange(-before, 0) % period], inside, last[np.arange(after) % period])
        )
        row, season = np.divmod(np.arange(-before, len(inside) + after) + self.cycle.season[0], period)
        return steady + (continued(self.sizes, row) * self._varying_shapes[season]).sum(axis=1)

    def variance(self) -> FloatArray:
        """The variance of the error in the seasonal: from trend and irregular, and from every coefficient."""
        fit, frame = self.fit, self.fit.frame
        observations, (covariance, smoothing) = frame.observations, frame.smoothing_error
        solution = fit.model.solve(covariance)
        columns = np.hstack((observations.nuisance, *fit.columns))
        slopes = -covariance.seasonal(columns) if columns.size else columns
        slopes[:, observations.nuisance.shape[1] :] += columns[:, observations.nuisance.shape[1] :]
        spread = dtrtrs(solution.factor, slopes.T, lower=1)[0] if columns.size else slopes.T
        # The noise parameters are estimates too; this allowance for them was set by simulation.
        allowance = 1.05 + 16 / fit.model.count
        return (
            (smoothing + (spread**2).sum(axis=0)) * allowance * fit.solution.variance * observations.scale**2
        )

    @cached_property
    def _varying_shapes(self) -> FloatArray:
        shapes = [pattern.shape for pattern in self.fit.patterns]
        return np.array(shapes).reshape(len(shapes), self.fit.frame.observations.period).T

    @cached_property
    def _patterns(self) -> FloatArray:
        return (self.sizes @ self._varying_shapes.T)[self.cycle.row, self.cycle.season]

    @cached_property
    def _fixed_and_drift(self) -> FloatArray:
        frame = self.fit.frame
        scale = frame.observations.scale
        return frame.seasonal(frame.observations.values - self._patterns / scale) * scale


def sizes_of(fit: Fit) -> FloatArray:
    """A column of coefficients for each pattern, in the units of the series."""
    sizes = np.array([pattern.sizes for pattern in fit.patterns]).reshape(-1, fit.frame.cycle.rows)
    return sizes.T * fit.frame.observations.scale


def continued(sizes: FloatArray, rows: np.ndarray) -> FloatArray:
    """The coefficients at any rows: held before the first, and levelling off after the last."""
    beyond = np.maximum(rows - (len(sizes) - 1), 0)
    carried = _DAMPING * (1 - _DAMPING ** np.minimum(beyond, 60)) / (1 - _DAMPING)
    return sizes[np.maximum(rows - beyond, 0)] + carried[:, None] * (sizes[-1] - sizes[-2])
