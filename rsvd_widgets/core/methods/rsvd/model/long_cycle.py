"""A cycle that is long or not whole, in the paper's two steps.

The coefficients and breaks come from the series averaged into a dozen parts a cycle, where the exact model
is cheap. The shapes then come from a regression at full resolution, and the drift from what that leaves.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....arrays import FloatArray
from ....timeline import Timeline
from ....timeline.clock import Clock
from ..cycle import Cycle
from .estimate import continued, sizes_of
from .fitting import Fit
from .harmonics import HarmonicDrift, Harmonics, Regression

_PARTS = 12


def fixed_seasonal(values: FloatArray, harmonics: Harmonics) -> FloatArray:
    """The seasonal if it never changed."""
    shapes = harmonics.regress(values, np.zeros((harmonics.cycle.rows, 0))).shapes
    return harmonics.curves(shapes)[0, harmonics.places_seen]


def coarse_parts(cycle: Cycle) -> int:
    """Into how many parts a cycle is averaged: a week of hours into its days."""
    return (
        7
        if cycle.timeline.cycle_name(cycle.period) == "weekly" and cycle.period >= 7
        else min(_PARTS, int(cycle.period))
    )


def coarsened(values: FloatArray, harmonics: Harmonics) -> tuple[FloatArray, Cycle]:
    """The series averaged into a few parts a cycle, with the same rows."""
    cycle = harmonics.cycle
    parts = coarse_parts(cycle)
    part = (cycle.time(0, 0) * parts).astype(np.int64)
    # Parts hold four weeks or five; averaging the fixed pattern apart keeps that from adding noise.
    fixed, known = fixed_seasonal(values, harmonics), ~np.isnan(values)
    average = np.bincount(part % parts, fixed, parts) / np.maximum(
        np.bincount(part % parts, minlength=parts), 1
    )
    counts = np.bincount(part - part[0], known)
    means = np.bincount(part - part[0], np.where(known, values - fixed, 0)) / np.where(counts, counts, np.nan)
    coarse = Cycle(Timeline(Clock("row"), int(part[0]), len(means), (parts,)), parts)
    return means + average[coarse.season], coarse


@dataclass(frozen=True, eq=False)
class LongCycle:
    """The seasonal of a long or fractional cycle, on the modelled scale. ``fit`` is of the coarse series."""

    fit: Fit
    harmonics: Harmonics
    values: FloatArray

    @property
    def cycle(self) -> Cycle:
        """The cycle at full resolution."""
        return self.harmonics.cycle

    @cached_property
    def sizes(self) -> FloatArray:
        """A column of coefficients for each pattern."""
        return sizes_of(self.fit)

    @cached_property
    def shapes(self) -> FloatArray:
        """The fixed pattern, then each time-varying one, at evenly spaced places."""
        seasons = round(self.cycle.period)
        return self.harmonics.curves(self._regression.shapes)[
            :, self.harmonics.place(np.arange(seasons) / seasons)
        ].T

    @property
    def parts(self) -> dict[str, FloatArray]:
        """The seasonal, split into the fixed pattern, the time-varying ones and the drift."""
        fixed = self.harmonics.curves(self._regression.shapes[:1])[0, self.harmonics.places_seen]
        drift = self._drift.series(0, 0)
        return {"fixed": fixed, "patterns": self.seasonal(0, 0) - fixed - drift, "drift": drift}

    def seasonal(self, before: int, after: int) -> FloatArray:
        """The seasonal, reaching so far beyond the series."""
        time = self.cycle.time(before, after)
        terms = np.column_stack((np.ones(len(time)), continued(self.sizes, np.floor(time).astype(np.int64))))
        patterns = self.harmonics.series(self._regression.shapes, terms, self.harmonics.place(time))
        return patterns + self._drift.series(before, after)

    def variance(self) -> FloatArray:
        """The variance of the error in the seasonal, from the shapes and the drift."""
        variances = self._regression.variances
        return (variances[0] + self.sizes**2 @ variances[1:])[self.cycle.row] + self._drift.variance()

    @cached_property
    def _regression(self) -> Regression:
        return self.harmonics.regress(self.values, self.sizes)

    @cached_property
    def _drift(self) -> HarmonicDrift:
        return HarmonicDrift(self.harmonics, self._regression.residuals)
