"""From a seasonal on the modelled scale to factors, a trend and projections."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import solveh_banded

from ...arrays import FloatArray
from ..factors import level_keeping_factors

SeasonalAt = Callable[[int, int], FloatArray]  # the seasonal, reaching so far before and after the series


@dataclass(frozen=True)
class Seasonals:
    """The seasonal of each period in the units of the data, within the series and beyond it."""

    periods: tuple[float, ...]
    modelled: tuple[SeasonalAt, ...]
    log: bool
    rows: Callable[[int, int], FloatArray] | None = (
        None  # the cycles elapsed, if the seasonal only ever steps
    )

    def columns(self, after: int = 0) -> FloatArray:
        """One column for each period; factors under a log."""
        if not self.log:
            return np.column_stack([seasonal(0, after) for seasonal in self.modelled])
        reach = round(self.periods[-1])
        if self.rows:  # a moving mean would carry the step into the cycles beside it
            factors, rows = np.exp(self.modelled[0](reach, reach + after)), self.rows(reach, reach + after)
            rows = np.floor(rows - np.floor(rows[0])).astype(np.int64)
            return (factors / (np.bincount(rows, factors) / np.bincount(rows))[rows])[reach:-reach, None]
        return level_keeping_factors(
            [seasonal(reach, reach + after) for seasonal in self.modelled], self.periods
        )

    def project(self, steps: int) -> FloatArray:
        """The whole seasonal of the coming periods."""
        coming = self.columns(steps)[-steps:]
        return coming.prod(axis=1) if self.log else coming.sum(axis=1)


def trend_of(
    linearized: FloatArray, seasonals: FloatArray, periods: tuple[float, ...], log: bool
) -> FloatArray:
    """Smooth the adjusted series, through any gaps, by a Whittaker filter.

    It halves a wave as long as the cycle; with several cycles, one midway between the longest two.
    """
    adjusted = linearized - (np.log(seasonals) if log else seasonals).sum(axis=1)
    known = ~np.isnan(adjusted)
    wavelength = max(float(np.sqrt(periods[-1] * periods[max(len(periods) - 2, 0)])), 6.0)
    bands = _roughness_bands(len(adjusted)) / (2 * np.sin(np.pi / wavelength)) ** 4
    bands[0] += known
    level = adjusted[known].mean()
    trend = level + solveh_banded(bands, np.where(known, adjusted - level, 0), lower=True, check_finite=False)
    return np.exp(trend) if log else trend


@lru_cache(maxsize=4)
def _roughness_bands(size: int) -> FloatArray:
    """The lower bands of D'D, where D takes second differences."""
    rows = np.ones(size - 2)
    return np.array([np.convolve(rows, taps) for taps in ([1, 4, 1], [-2, -2, 0], [1, 0, 0])])
