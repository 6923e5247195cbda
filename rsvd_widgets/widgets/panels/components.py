"""The Components tab: the series and its parts on one date axis."""

from typing import Any

import numpy as np

from ...core.arrays import FloatArray
from ...core.regarima import Outlier
from ...core.result import COMPONENTS, in_date_order, on_timeline, stages_of
from ..charts import Band, Chart, Curves, Dots, Line, Rules
from ..charts.dated import Columns, Overview
from ..pretreatment import is_ignored, outliers_of, with_outlier_toggled
from ..style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from ..text import joined, short, table, tag
from ..workspace import Workspace
from .panel import Panel

_MOST_BAND_POINTS = 2000  # with more dates in view, the lines would cover it


class ComponentsPanel(Panel):
    """Observed, adjusted and trend; the seasonal and its parts; calendar and irregular."""

    def build(self) -> list[Any]:
        self._series = Chart(
            x_labels=False,
            y_ticks=6,
            observed=Line("Observed", GREY, 1),
            band=Band("95% band", BLUE, opacity=0.25),
            adjusted=Line("Adjusted", BLUE, 1.9),
            trend=Line("Trend", INK, 0.8),
            outliers=Dots("Outlier", RED, 6.5),
        ).add_class("rsvd-tall")
        self._seasonal = Chart(
            x_labels=False,
            whole=Line("", BLUE, 1.1),
            fixed=Line("Fixed", GREY, 1),
            patterns=Line("Patterns", BLUE, 1.2),
            drift=Line("Drift", ORANGE, 1.1),
            breaks=Rules("Break", INK, 1),
        ).add_class("rsvd-medium")
        self._rest = Chart(irregular=Line("Irregular", PURPLE, 1), calendar=Line("Calendar", GREEN, 1))
        self._charts = self._series, self._seasonal, self._rest
        self._overview = Overview(self.redraw)
        self._columns = Columns(self._charts, self._describe, self._toggle_outlier)
        self._values: dict[str, FloatArray] = {}
        self._outliers: list[Outlier] = []
        return [*self._charts, self._overview]

    def draw(self, workspace: Workspace) -> None:
        fit, window = workspace.fit, self._overview
        self._values = {name: on_timeline(fit, name) for name in COMPONENTS}
        if window.show(workspace.fitter, workspace.timeline, self._values["observed"]):
            for chart in self._charts:
                chart.forget_range()
        lines = {name: window.thinned(values) for name, values in self._values.items() if name != "seasonal"}
        self._outliers = outliers_of(workspace)
        marked = [o.position for o in self._outliers if window.first <= o.position <= window.last]
        self._series.draw(
            str(self.session.name),
            window.ruler,
            hint="The adjusted series is the observed one without its seasonal and calendar effects",
            band=self._band(workspace),
            outliers=(marked, self._values["adjusted"][marked]),
            **lines,
        )
        self._draw_seasonal(workspace)
        has_calendar = stages_of(fit)[0].calendar.any()
        self._rest.draw(
            ("Calendar and irregular" if has_calendar else "Irregular") + " factors" * fit.multiplicative,
            window.ruler,
            hint="The irregular is what the trend, the seasonal and the calendar leave unexplained",
            irregular=lines["irregular"],
            calendar=lines["calendar"] if has_calendar else None,
        )
        self._columns.cover(window.first, window.last)

    def _band(self, workspace: Workspace) -> Curves | None:
        fit, positions = workspace.fit, np.arange(self._overview.first, self._overview.last + 1)
        if stages_of(fit)[1].stderr is None or len(positions) > _MOST_BAND_POINTS:
            return None
        return Curves(positions, in_date_order(fit, fit.interval().to_numpy())[positions].T)

    def _draw_seasonal(self, workspace: Workspace) -> None:
        fit, window, timeline = workspace.fit, self._overview, workspace.timeline
        layers: dict[str, Any] = {}
        if workspace.has_patterns:
            for name, part in workspace.details.parts.items():
                values = part.to_numpy()
                if name == "fixed" or values.any():
                    layers[name] = window.thinned(np.exp(values) if fit.multiplicative else values)
            rows = list(filter(None, workspace.break_rows))
            layers["breaks"] = Curves(workspace.cycle.row_starts[rows] - 0.5)
        else:
            layers["whole"] = window.thinned(self._values["seasonal"])
        title = "Seasonal factors" if fit.multiplicative else "Seasonal"
        if len(timeline.periods) > 1:
            title += f", {timeline.cycle_name(workspace.cycle.period)} cycle"
        hint = f"The parts {'multiply' if fit.multiplicative else 'add up'} to the seasonal"
        self._seasonal.draw(title, window.ruler, hint=hint if workspace.has_patterns else "", **layers)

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
        workspace = self.session.workspace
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
