"""The seasonal subseries plot: each season over the years, through its detrended points."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.methods.rsvd.cycle import Cycle
from ...core.result import on_timeline
from ...core.si_values import detrended
from ...core.timeline.grid import MONTHS
from ..charts import Chart, Curves, Dots, Line, ReferenceLines, Ruler, number_ruler, season_ruler
from ..style import BLUE, GREY, ORANGE
from ..workspace import Workspace
from .seasons import by_season, season_noun

_MOST_SLOTS = 24
_MOST_POINTS = 720
_LEAST_ROWS = 12
_IN_VIEW = 95  # per cent of the points; the wildest would flatten the curves


@dataclass(frozen=True, eq=False)
class _SubseriesTable:
    """The table of cycles by slots. It follows the automatic fit, so only the curves move with the slider."""

    automatic: Workspace
    first: int
    last: int

    @cached_property
    def cycle(self) -> Cycle:
        return self.automatic.cycle

    @cached_property
    def names(self) -> list[str]:
        """A slot for each season; where there are many, for each month, weekday or twelfth of the cycle."""
        timeline, period = self.cycle.timeline, self.cycle.period
        if isinstance(period, int) and period <= _MOST_SLOTS:
            return timeline.season_names(period)
        if timeline.is_annual(period):
            return list(MONTHS)
        seasons = timeline.season_names(round(period))
        if timeline.cycle_name(period) == "weekly":
            return list(dict.fromkeys(name[:3] for name in seasons))
        slots = min(len(seasons), 12)
        return [seasons[-(-slot * len(seasons) // slots)] for slot in range(slots)]

    @cached_property
    def rows(self) -> range:
        """All cycles, or where they are too many to tell apart, those in the charts' span."""
        row, most = self.cycle.row, _MOST_POINTS // len(self.names)
        if self.cycle.rows <= most:
            return range(self.cycle.rows)
        count = min(int(np.clip(row[self.last] - row[self.first] + 1, _LEAST_ROWS, most)), self.cycle.rows)
        start = max(int(row[self.last]) + 1 - count, 0)
        return range(start, start + count)

    @cached_property
    def points(self) -> FloatArray:
        return self.departures(detrended(self.automatic.fit, self.automatic.cycle_number))

    def seasonal(self, workspace: Workspace) -> FloatArray:
        return self.departures(on_timeline(workspace.fit, "seasonals")[:, workspace.cycle_number])

    def departures(self, values: FloatArray) -> FloatArray:
        """Each cell's mean departure from the automatic seasonal's mean; for factors, in points of 0.01."""
        return self._means(values - self._centre)[self.rows] * (
            100 if self.automatic.fit.multiplicative else 1
        )

    @cached_property
    def _centre(self) -> FloatArray:
        workspace, cycle = self.automatic, self.cycle
        seasonal = on_timeline(workspace.fit, "seasonals")[:, workspace.cycle_number]
        inside = (cycle.row >= self.rows.start) & (cycle.row < self.rows.stop) & ~np.isnan(seasonal)
        group, fixed = cycle.place, np.zeros(len(seasonal))
        if not isinstance(
            cycle.period, int
        ):  # no two values share a place, so the fixed curve would seem to move
            fixed, group = workspace.details.parts["fixed"].to_numpy(), self._slot
            fixed = np.exp(fixed) if workspace.fit.multiplicative else fixed
        return fixed + _mean_by(group[inside], (seasonal - fixed)[inside], round(cycle.period))[group]

    @cached_property
    def _slot(self) -> IntArray:
        return self.cycle.place * len(self.names) // round(self.cycle.period)

    def _means(self, values: FloatArray) -> FloatArray:
        known, slots = ~np.isnan(values), len(self.names)
        cells = self.cycle.row * slots + self._slot
        return _mean_by(cells[known], values[known], self.cycle.rows * slots).reshape(-1, slots)


class SubseriesChart(Chart):
    """Each season about its own mean, so that the whole height goes to what the smoothing acts on."""

    def __init__(self) -> None:
        super().__init__(
            left=40,
            edges=ReferenceLines("", GREY, 1, 0.35),
            points=Dots("", GREY, 3, 0.8),
            automatic=Line("Auto", ORANGE, 1.3, 0.85),
            seasonal=Line("", BLUE, 1.6),
        )
        self._key: Any = None
        self.add_class("rsvd-subseries")

    def show(self, workspace: Workspace, ends: list[Workspace], first: int, last: int) -> None:
        """Draw the chosen cycle between two positions, with room for the fits at the slider's ``ends``."""
        automatic = workspace.baseline
        if self._key != (key := (automatic.fit, workspace.cycle_number, first, last)):
            self._key, self._layout = key, _SubseriesTable(automatic, first, last)
            self._reach = _reach(self._layout, [automatic, *ends])
        layout, cycle = self._layout, workspace.cycle
        seasonal = layout.seasonal(workspace)
        self._reach = max(self._reach, float(np.nanmax(np.abs(seasonal), initial=0)))
        span = " to ".join(
            cycle.row_name(row).removesuffix(" 00:00") for row in (layout.rows[0], layout.rows[-1])
        )
        noun = "month" if layout.names == list(MONTHS) else season_noun(cycle)
        unit = "in points (0.01 of a factor)" if workspace.fit.multiplicative else "in the data's units"
        self.draw(
            f"Seasonal by {noun}" + f", {span}" * cycle.timeline.is_annual(cycle.period),
            season_ruler(layout.names, 12 if max(map(len, layout.names)) <= 3 else 6),
            _ruler(self._reach, "%" * workspace.fit.multiplicative),
            hint=f"Each short curve follows one {noun} from {span}, as a departure from its own mean, "
            f"{unit}. The points are the data without trend, calendar effects and outliers.",
            edges=Curves(np.arange(1, len(layout.names)) - 0.5),
            points=by_season(layout.points),
            automatic=None if automatic is workspace else by_season(layout.seasonal(automatic)),
            seasonal=by_season(seasonal),
        )


def _reach(layout: _SubseriesTable, workspaces: list[Workspace]) -> float:
    points = np.abs(layout.points[~np.isnan(layout.points)])
    curves = [np.nanmax(np.abs(layout.seasonal(workspace)), initial=0) for workspace in workspaces]
    return float(max(np.percentile(points, _IN_VIEW) if points.size else 0, *curves))


def _ruler(reach: float, unit: str) -> Ruler:
    edge = 1.06 * reach if reach > 1e-9 else 1.0
    ruler = number_ruler(-edge, edge, 5)
    return replace(ruler, labels=tuple(label + unit for label in ruler.labels))


def _mean_by(groups: IntArray, values: FloatArray, count: int) -> FloatArray:
    sizes = np.bincount(groups, minlength=count)
    return np.bincount(groups, values, count) / np.where(sizes > 0, sizes, np.nan)
