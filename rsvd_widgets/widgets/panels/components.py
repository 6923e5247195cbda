"""The Components tab: the series and its parts on one date axis."""

from typing import Any

import numpy as np

from ...core.arrays import FloatArray
from ...core.growth import growth_ahead, lags
from ...core.regarima import Outlier
from ...core.result import COMPONENTS, on_timeline, stages_of
from ..charts import Band, Chart, Curves, Dots, Line, ReferenceLines
from ..charts.dated import Columns, Overview
from ..pretreatment import is_ignored, outliers_of, with_outlier_toggled
from ..scene import Scene
from ..style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from ..text import joined, short, signed, table, tag
from ..workspace import Workspace
from .panel import Panel, row
from .subseries import SubseriesChart
from .values import ValuesTable

_MOST_BAND_POINTS = 2000  # with more dates in view, the lines would cover it
_LEAST_AHEAD = 53  # a year of weeks; a longer forecast takes at most a fifth of the chart
_Layers = dict[str, Any]


class ComponentsPanel(Panel):
    """The series or its growth; the seasonal; calendar and irregular; each season, and the latest values."""

    @staticmethod
    def prepare(scene: Scene) -> None:
        workspace, fitter = scene.workspace, scene.workspace.fitter
        for lag in (0, *lags(workspace.fit).values()):
            fitter.growth(workspace.fit, lag)
        for each in (workspace, workspace.baseline, *workspace.ends):
            fitter.growth(each.fit, scene.change[1])
            fitter.forecast(each.fit)

    def build(self) -> list[Any]:
        self._series = Chart(
            x_labels=False,
            y_ticks=5,
            observed=Line("Observed", GREY, 1),
            forecast_band=Band("", GREY, opacity=0.22),
            observed_ahead=Line("", GREY, 1),
            band=Band("95% band", BLUE, opacity=0.25),
            trend=Line("Trend", INK, 0.8),
            automatic=Line("Auto", ORANGE, 1, 0.6),
            adjusted=Line("Adjusted", BLUE, 1.6),
            forecast=Line("Forecast", GREEN, 1.6),
            outliers=Dots("Outlier", RED, 6.5),
        ).add_class("rsvd-tall")
        self._series.layers["forecast_band"].sets_range = False  # at a slider's end it may dwarf the data
        self._seasonal = Chart(
            x_labels=False,
            y_ticks=3,
            automatic=Line("", ORANGE, 1, 0.6),
            seasonal=Line("", BLUE, 1),
            breaks=ReferenceLines("Break", INK, 1),
        ).add_class("rsvd-short")
        self._rest = Chart(
            y_ticks=3, irregular=Line("Irregular", PURPLE, 1), calendar=Line("Calendar", GREEN, 1)
        )
        self._charts = self._series, self._seasonal, self._rest
        self._overview = Overview(self.redraw)
        self._columns = Columns(self._charts, self._describe, self._toggle_outlier)
        self._subseries, self._table = SubseriesChart(), ValuesTable(self.session, self.redraw)
        self._reserved: object = None
        self._ends: list[Workspace] = []
        self._values: dict[str, FloatArray] = {}
        self._outliers: list[Outlier] = []
        return [*self._charts, self._overview, row(self._subseries, self._table).add_class("rsvd-taller")]

    def draw(self, workspace: Workspace) -> None:
        fit, window, (label, lag) = workspace.fit, self._overview, self.session.scene.change
        self._values = {name: on_timeline(fit, name) for name in COMPONENTS}
        self._outliers = outliers_of(workspace)
        window.show(workspace.fitter, workspace.timeline, self._values["observed"], bool(lag))
        automatic = workspace.baseline
        if self._reserved != (key := (automatic.fit, workspace.cycle_number, lag, window.first, window.last)):
            self._reserved, self._ends = key, workspace.ends
            drawings = [self._layers(each, lag) for each in (automatic, *self._ends)]
            drawings.append(({"band": drawings[0][0].get("forecast_band")}, {}, {}))
            for number, chart in enumerate(self._charts):
                chart.reserve(*(drawing[number] for drawing in drawings))
        self._subseries.show(workspace, self._ends, window.first, window.last)
        series, seasonal, rest = self._layers(workspace, lag)
        if automatic is not workspace:
            series["automatic"] = window.thinned(workspace.fitter.growth(automatic.fit, lag).adjusted)
            seasonal["automatic"] = window.thinned(on_timeline(automatic.fit, "seasonal"))
        if workspace.has_patterns:
            starts = workspace.cycle.row_starts[list(filter(None, workspace.break_rows))]
            seasonal["breaks"] = Curves(starts[(starts > window.first) & (starts <= window.last)] - 0.5)
        ahead = int(series["forecast"][0][-1]) - window.last if "forecast" in series else 0
        axis, unit = window.ruler(ahead), workspace.fitter.growth(fit, lag).unit
        self._series.draw(
            self.session.scene.labels[self.session.scene.name] + f", {unit or 'change'} {label}" * bool(lag),
            axis,
            hint=f"{self.session.scene.name}: the adjusted series is the observed one without its "
            "seasonal and calendar effects",
            **series,
        )
        self._seasonal.draw(
            "Seasonal" + " factors" * fit.multiplicative, axis, hint="What the time of year adds", **seasonal
        )
        self._rest.draw(
            ("Calendar and irregular" if "calendar" in rest else "Irregular")
            + " factors" * fit.multiplicative,
            axis,
            hint="The irregular is what the trend, the seasonal and the calendar leave unexplained",
            **rest,
        )
        self._columns.cover(window.first, window.last)
        self._table.draw(workspace)

    def follow(self) -> None:
        self._table.refresh()

    def _layers(self, workspace: Workspace, lag: int) -> tuple[_Layers, _Layers, _Layers]:
        fit, window = workspace.fit, self._overview
        growth = workspace.fitter.growth(fit, lag)
        marked = [o.position for o in self._outliers if window.first <= o.position <= window.last]
        series: _Layers = {name: window.thinned(getattr(growth, name)) for name in ("adjusted", "trend")}
        series["outliers"] = marked, growth.adjusted[marked]
        if lag != 1:  # from one period to the next, the observed series swings with the seasons
            series["observed"] = window.thinned(growth.observed)
        positions = np.arange(window.first, window.last + 1)
        if growth.band is not None and len(positions) <= _MOST_BAND_POINTS:
            series["band"] = Curves(positions, growth.band[:, positions])
        if window.last == workspace.timeline.size - 1 and (ahead := workspace.fitter.forecast(fit)):
            shown = slice(max(len(positions) // 4, _LEAST_AHEAD))
            observed, adjusted = growth_ahead(fit, ahead, lag)
            x = np.append(window.last, ahead.positions[shown])
            series["forecast"] = x, np.append(growth.adjusted[-1], adjusted[shown])
            if lag != 1:
                series["observed_ahead"] = x, np.append(growth.observed[-1], observed[shown])
            if not lag:
                series["forecast_band"] = Curves(x[1:], ahead.band[:, shown])
        parts = ["irregular"] + ["calendar"] * bool(stages_of(fit)[0].calendar.any())
        rest = {name: window.thinned(on_timeline(fit, name)) for name in parts}
        return series, {"seasonal": window.thinned(on_timeline(fit, "seasonal"))}, rest

    def _position(self, dates: range) -> int:
        """Where a column covers several dates, an outlier among them, or the one that stands out most."""
        for outlier in self._outliers:
            if outlier.position in dates:
                return outlier.position
        neutral = float(self.session.workspace.fit.multiplicative)
        return int(dates[np.nan_to_num(np.abs(self._values["irregular"][dates] - neutral)).argmax()])

    def _describe(self, dates: range, clickable: bool) -> str:
        position = self._position(dates)
        order = ("observed", "adjusted", "trend", "seasonal", "calendar", "irregular")
        rows = [(name.capitalize(), short(self._values[name][position], 5)) for name in order]
        workspace, (label, lag) = self.session.workspace, self.session.scene.change
        if lag:
            growth = workspace.fitter.growth(workspace.fit, lag)
            rows.insert(2, (f"Change {label}", signed(growth.adjusted[position], growth.unit) + growth.unit))
        kinds = [outlier.kind for outlier in self._outliers if outlier.position == position]
        heading = ", ".join([workspace.timeline.describe(position), *kinds])
        verb = "remove the" if workspace.outlier_type in kinds else "add an"
        action = f"Click to {verb} outlier ({workspace.outlier_type})"
        return joined(
            [
                tag("b", heading),
                table((), rows),
                tag("span", action, "rsvd-muted") if clickable and not is_ignored(workspace) else "",
            ]
        )

    def _toggle_outlier(self, dates: range) -> None:
        position = self._position(dates)
        self.session.edit(lambda workspace: with_outlier_toggled(workspace, position))
