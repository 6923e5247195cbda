"""The regressors of any series, and a holiday's likeness to the weekly day of rest."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...arrays import FloatArray, interpolate_gaps, moving_level
from ...spec import RegARIMA
from ...spec.interventions import Outlier
from ...timeline import Timeline
from ...timeline.grid import WEEKDAYS
from ..design import build_design
from ..outliers import outlier_column
from .regression import Regressions, Solution

_REST_T = 3.0


@dataclass(frozen=True, eq=False)
class RestDay:
    """The weekday that is least like the others, and by how much it differs at each place in the week.

    A holiday tends to turn a day into this one, so it does nothing if it falls on it, and little at night.
    """

    name: str
    gaps: FloatArray

    @classmethod
    def of(cls, values: FloatArray, timeline: Timeline) -> Self | None:
        """The day of rest of a series with seven days a week, whatever its periods."""
        week = timeline.clock.cycles.get("weekly", 1)
        if (
            timeline.clock.unit != "second"
            or "0" in timeline.clock.weekmask
            or week % 7
            or timeline.size < 3 * week
        ):
            return None
        week, known = int(week), ~np.isnan(values)
        deviations = (values - moving_level(interpolate_gaps(values), week))[known]
        place = timeline.counts[known] % week
        days = (np.bincount(place, deviations, week) / np.bincount(place, minlength=week).clip(1)).reshape(
            7, -1
        )
        rest = int(np.square(days - np.median(days, axis=0)).sum(axis=1).argmax())
        return cls(WEEKDAYS[rest], (days[rest] - days).ravel())

    def over(self, timeline: Timeline) -> FloatArray:
        """At each position, the change that would make its day the day of rest."""
        return self.gaps[timeline.counts % len(self.gaps)]


@dataclass(frozen=True, eq=False)
class Calendar:
    """Calendar regressors by name. ``optional`` ones stay only where they are significant."""

    columns: dict[str, FloatArray]
    optional: set[str]
    offset: FloatArray

    @classmethod
    def of(cls, timeline: Timeline, settings: RegARIMA, log: bool, rest: RestDay | None) -> Self:
        """The calendar effects that the settings name."""
        design = build_design(timeline, replace(settings, interventions=()), log)
        columns = dict(zip(design.names, design.matrix.T, strict=True))
        likeness = {}
        if rest is not None:
            gaps = rest.over(timeline)
            holidays = [
                name for name, group in zip(design.names, design.groups, strict=True) if group == "holidays"
            ]
            likeness = {f"{name} as {rest.name}": columns[name] * gaps for name in holidays}
            if not timeline.clock.within_day:  # always on one weekday, a holiday has just one effect
                likeness = {name: c for name, c in likeness.items() if len(np.unique(c[c != 0])) > 1}
        return cls(columns | likeness, set(likeness), design.offset)

    def needed(self, solution: Solution) -> dict[str, FloatArray]:
        """The columns without the optional ones that the solution has no use for."""
        weak = {name for name, t in solution.t_values.items() if t < _REST_T} | solution.dropped.keys()
        return {name: column for name, column in self.columns.items() if name not in weak & self.optional}


def shift_columns(outliers: list[Outlier], timeline: Timeline, after: int = 0) -> dict[str, FloatArray]:
    """The regressors of all but the additive outliers, reaching so far beyond the series."""
    size = timeline.size + after
    return {o.name(timeline): outlier_column(o, size, timeline.period) for o in outliers if o.kind != "AO"}


def fit_with(
    regressions: Regressions, calendar: dict[str, FloatArray], outliers: list[Outlier], steps: int = 1
) -> Solution:
    """Fit calendar columns and outliers."""
    columns = calendar | shift_columns(outliers, regressions.timeline)
    return regressions.fit(columns, [o.position for o in outliers if o.kind == "AO"], steps)
