"""A cycle that is long or not whole, in the paper's two steps.

The sizes and breaks come from the series averaged into a dozen parts a cycle, where the exact model
is cheap. The shapes then come from a regression at full resolution, and the drift from what that leaves.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ....arrays import FloatArray, changes
from ....timeline import Timeline
from ....timeline.clock import Clock
from ..cycle import Cycle
from .estimate import CycleSeasonal
from .harmonics import HarmonicDrift, HarmonicFit, Harmonics
from .window import Held, Movement, pattern_movements, rescaled, scaled_drift

_PARTS = 12
_MANY_CYCLES = 200  # beyond, half as many parts show the sizes as well, in a fraction of the time


def fixed_seasonal(values: FloatArray, harmonics: Harmonics) -> FloatArray:
    """The seasonal if it never changed."""
    shapes = harmonics.regress(values, np.zeros((len(values), 0))).shapes
    return harmonics.curves(shapes)[0, harmonics.places_seen]


def coarse_parts(cycle: Cycle) -> int:
    """Into how many parts a cycle is averaged: a week of hours into its days."""
    if cycle.timeline.cycle_name(cycle.period) == "weekly" and cycle.period >= 7:
        return cycle.timeline.clock.weekmask.count("1")
    return min(_PARTS if cycle.rows <= _MANY_CYCLES else _PARTS // 2, int(cycle.period))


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
    coarse = Cycle(Timeline(Clock("row"), int(part[0]), len(means), (parts,)), parts, cycle.exceptional_rows)
    return means + average[coarse.season], coarse


@dataclass(frozen=True, eq=False)
class LongCycle(CycleSeasonal):
    """The seasonal of a long or fractional cycle. ``fit`` is of the coarse series.

    ``drift`` is that of each harmonic, relative to its noise; None leaves it to the data.
    """

    harmonics: Harmonics
    values: FloatArray
    drift: FloatArray | float | None

    @property
    def parameters(self) -> dict[str, float]:
        """The variance components that give this estimate when they are held. No one drift does."""
        variances = self.fit.design.variances._asdict()
        return (
            variances
            if self.drift is not None
            else {name: variances[name] for name in variances if name != "drift"}
        )

    @cached_property
    def movement(self) -> Movement:
        """What the window is worked out from."""
        drift = np.repeat(self._drift.ratios, 2)  # a cosine and a sine
        blocks, patterns = self._drift.blocks, pattern_movements(self.fit)
        return Movement(blocks, blocks, drift, 0.0, np.ones(len(drift)), (1.0,), False, patterns)

    def scaled(self, scale: float, held: Held) -> Self:
        """The estimate with the variances of all gradual movement multiplied by so much."""
        drift = self.drift if held.drift else scaled_drift(self._drift.ratios, scale, self._drift.blocks)
        return replace(self, fit=rescaled(self.fit, scale, held), drift=drift)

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
        terms = np.column_stack((np.ones(len(time)), self._sizes_at(time)))
        patterns = self.harmonics.series(self._regression.shapes, terms, self.harmonics.place(time))
        return patterns + self._drift.series(before, after)

    def variance(self, lag: int) -> FloatArray:
        """The variance of the error in the seasonal, from the shapes and the drift."""
        variances, time = self._regression.variances, self.cycle.time(0, 0)
        terms = np.column_stack((np.ones(len(time)), self._sizes_at(time)))
        shapes = changes(terms, lag) ** 2 @ variances.sum(axis=1)
        if lag:
            shapes += 2 * (terms[lag:] * terms[:-lag]) @ (variances @ (1 - self.harmonics.correlations(lag)))
        unseen = self.movement.drift_error * self._drift.noise.sum() / 2 * lag / self.cycle.period
        return shapes + self._drift.variance(lag) + unseen

    def _sizes_at(self, time: FloatArray) -> FloatArray:
        """The sizes glide from the middle of one cycle to the next, so that only a break makes a jump."""
        row = np.floor(time).astype(np.int64)
        offset, sizes = time - row - 0.5, self.sizes
        side = np.where(offset < 0, -1, 1)
        longer = np.vstack((2 * sizes[0] - sizes[1], sizes, 2 * sizes[-1] - sizes[-2]))
        own, near, far = (self._continued(longer, row + 1 + step) for step in (0, side, -side))
        breaks = np.array([pattern.break_row or -np.inf for pattern in self.fit.patterns])
        across = np.maximum(row, row + side)[:, None] == breaks
        return own + np.abs(offset)[:, None] * np.where(across, own - far, near - own)

    @cached_property
    def _regression(self) -> HarmonicFit:
        return self.harmonics.regress(self.values, self._sizes_at(self.cycle.time(0, 0)))

    @cached_property
    def _drift(self) -> HarmonicDrift:
        return HarmonicDrift(self.harmonics, self._regression.residuals, self.drift)
