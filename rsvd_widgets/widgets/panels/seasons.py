"""Charts that go season by season, for any method."""

from dataclasses import replace

import numpy as np

from ...core.arrays import FloatArray
from ...core.methods.rsvd.cycle import Cycle
from ...core.result import stages_of
from ...core.timeline import Timeline
from ...core.timeline.grid import MONTHS
from ..charts import Chart, Curves, Line, Ruler, number_ruler, season_ruler
from ..style import BLUE, GREY, ORANGE
from ..workspace import Workspace

_MOST_SLOTS = 24
_MOST_ROWS = 60


def seasons_axis(cycle: Cycle, count: int | None = None, most: int = 12) -> Ruler:
    """The seasons of a cycle by name; a year of days or weeks is labelled by month."""
    timeline, count = cycle.timeline, count or round(cycle.period)
    if timeline.is_annual(cycle.period) and not timeline.clock.like_months:
        months = range(0, 12, 12 // most)
        return Ruler(-0.5, count - 0.5, tuple(round(count * m / 12) for m in months), MONTHS[:: months.step])
    names = timeline.season_names(count)
    if timeline.cycle_name(cycle.period) == "weekly" and timeline.clock.within_day:
        return season_ruler([name[:3] for name in names], min(most, 7))
    return season_ruler(names, most if max(map(len, names)) <= 3 else most // 2)


def frequency_axis(timeline: Timeline) -> tuple[Ruler, float]:
    """An axis in waves per shortest cycle, and the factor that takes waves per value to it."""
    period = timeline.periods[0]
    axis = number_ruler(0, period / 2, min(int(period / 2), 6))
    return replace(axis, high=1.01 * axis.high, unit=f"waves per {timeline.cycle_unit(period)}"), period


def by_season(table: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A table of cycles by seasons as one curve, which runs through the cycles within each season's slot."""
    rows, seasons = table.shape
    x = np.arange(seasons)[:, None] + np.append(np.linspace(-0.4, 0.4, rows), 0.5)
    return x.ravel(), np.column_stack([table.T, np.full(seasons, np.nan)]).ravel()


def season_noun(cycle: Cycle) -> str:
    """``month``, ``quarter``, ``weekday``, ``time of day`` or just ``season``."""
    name = cycle.timeline.cycle_name(cycle.period)
    if name == "annual":
        return {"monthly": "month", "quarterly": "quarter"}.get(cycle.timeline.frequency, "season")
    return {"weekly": "weekday", "daily": "time of day"}.get(name, "season")


class SeasonalByCycle(Chart):
    """How each season's effect moves over the years; with many seasons, a few whole cycles instead."""

    def __init__(self, y_ticks: int = 4) -> None:
        super().__init__(y_ticks=y_ticks, seasonal=Line("", BLUE, 1.5))

    def show(self, workspace: Workspace) -> None:
        """Draw the chosen cycle."""
        cycle = workspace.cycle
        values = stages_of(workspace.fit)[1].seasonals[:, workspace.cycle_number]
        if isinstance(cycle.period, int) and cycle.period <= _MOST_SLOTS:
            span = f"{cycle.row_name(0)} to {cycle.row_name(cycle.rows - 1)}"
            self.draw(
                f"Seasonal by {season_noun(cycle)}" + f", {span}" * cycle.timeline.is_annual(cycle.period),
                seasons_axis(cycle),
                hint=f"Each short curve follows one season, from {span}",
                seasonal=by_season(cycle.table(values)[:: -(-cycle.rows // _MOST_ROWS)]),
            )
            return
        rows = sorted({1, cycle.rows // 2, cycle.rows - 2})  # the first and the last may be partial
        count = min(round(cycle.period), 366)
        elapsed = cycle.timeline.cycle_time(cycle.period)
        curves = [np.interp(row + np.arange(count) / count, elapsed, values) for row in rows]
        names = [cycle.row_name(row).split()[0] for row in rows]
        x = np.arange(count) * round(cycle.period) / count
        self.draw("Seasonal", seasons_axis(cycle), seasonal=Curves(x, curves, names, [GREY, ORANGE, BLUE]))
