"""What charts along the date axis share: a window to zoom with, thinning, and values on hover."""

from collections.abc import Callable, Sequence
from typing import Any

import bqplot
import ipywidgets
import numpy as np
from bqplot.interacts import BrushIntervalSelector

from ...core.arrays import FloatArray
from ...core.timeline import Timeline
from ...io.thinning import bucket_edges, extremes
from ..style import GREY, set_visible
from .chart import Chart
from .ticks import Ruler, date_ruler

MOST_POINTS = 1200  # about two for each pixel
_MOST_COLUMNS = 400
_LEAST_WINDOW = 4
_READABLE = (180, 400)  # the fewest and the most values that a chart of many opens on
_READABLE_CHANGES = 100


class Overview(ipywidgets.HBox):
    """A strip with the whole series. Dragging across it chooses the dates that the charts show."""

    def __init__(self, on_zoom: Callable[[], None]) -> None:
        self._on_zoom = on_zoom
        self._timeline: Timeline | None = None
        self._series: object = None
        self.first = self.last = 0
        self._chosen = False
        x, y = bqplot.LinearScale(allow_padding=False), bqplot.LinearScale()
        self._line = bqplot.Lines(scales={"x": x, "y": y}, colors=[GREY], stroke_width=1, opacities=[0.5])
        self.brush = BrushIntervalSelector(scale=x)
        self.brush.observe(self._brushed, "selected")
        figure = bqplot.Figure(
            marks=[self._line],
            interaction=self.brush,
            fig_margin={"top": 2, "bottom": 2, "left": 48, "right": 14},
            display_toolbar=False,
        )
        self._hint = ipywidgets.HTML("Drag here to zoom")
        self._whole = ipywidgets.Button(description="All", tooltip="Show all dates", disabled=True)
        self._whole.on_click(lambda _: setattr(self.brush, "selected", None))
        super().__init__([self._whole, figure, self._hint])
        self.add_class("rsvd-overview")

    def show(self, series: object, timeline: Timeline, values: FloatArray, changes: bool) -> None:
        """Follow the series on show. Until the user zooms, the window is one that can be read."""
        self._timeline, series, end = timeline, (series, timeline.first, timeline.size), timeline.size - 1
        if series == self._series and (self._chosen or self.first == _readable_start(timeline, changes)):
            return
        self._series, self._chosen = None, False
        self._set_window(0, end)
        with self._line.hold_sync():
            self._line.x, self._line.y = self.thinned(values)
        self._set_window(_readable_start(timeline, changes), end)
        self.brush.selected = np.array([self.first, end], float) if self.first else None
        self._series = series

    def ruler(self, ahead: int = 0) -> Ruler:
        """The date axis of the window, and so many dates after it."""
        return date_ruler(self._timeline, self.first, self.last + ahead)

    def thinned(self, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The positions and values to draw of a series on the timeline."""
        kept = self.first + extremes(values[self.first : self.last + 1], MOST_POINTS)
        return kept.astype(float), values[kept]

    def thinned_together(self, series: Sequence[FloatArray]) -> tuple[FloatArray, FloatArray]:
        """The same for several series, at positions that keep the extremes of each."""
        window = slice(self.first, self.last + 1)
        most = MOST_POINTS // max(len(series) // 2, 1)
        kept = self.first + np.unique(
            [p for values in series for p in extremes(values[window], most)]
        ).astype(int)
        return kept.astype(float), np.array([values[kept] for values in series])

    def _brushed(self, change: Any) -> None:
        if self._series is None or self._timeline is None:
            return
        end = self._timeline.size - 1
        low, high = (0, end) if change.new is None or len(change.new) < 2 else np.round(sorted(change.new))
        first = int(np.clip(low, 0, end - _LEAST_WINDOW))
        window = first, int(np.clip(high, first + _LEAST_WINDOW, end))
        if window != (self.first, self.last):
            self._set_window(*window)
            self._chosen = True
            self._on_zoom()

    def _set_window(self, first: int, last: int) -> None:
        assert self._timeline is not None
        self.first, self.last = first, last
        self._whole.disabled = last - first + 1 == self._timeline.size
        set_visible(self._hint, self._whole.disabled)


def _readable_start(timeline: Timeline, changes: bool) -> int:
    """Twenty of the shortest cycles, for data finer than months. Changes are rough, and need more room."""
    if timeline.clock.like_months or timeline.size <= _READABLE[1]:
        return timeline.size - _READABLE_CHANGES if changes and timeline.size > _READABLE[0] else 0
    return timeline.size - int(np.clip(20 * timeline.periods[0], *_READABLE))


class Columns:
    """Invisible columns over stacked charts, which report the dates under the pointer.

    They depend on the window alone, so a slider step never redraws them. Only the first chart takes clicks.
    """

    def __init__(
        self, charts: Sequence[Chart], describe: Callable[[range, bool], str], click: Callable[[range], None]
    ) -> None:
        self._edges = np.zeros(1, int)
        self._describe, self._click = describe, click
        self.tooltip = ipywidgets.HTML().add_class("rsvd-tooltip")
        height = bqplot.LinearScale(min=0, max=1, allow_padding=False)
        self.marks = []
        for chart in charts:
            mark = bqplot.Bars(
                scales={"x": chart.x_scale, "y": height},
                padding=0,
                tooltip=self.tooltip,
                tooltip_style={"opacity": 1},
                preserve_domain={"x": True, "y": True},
            )
            mark.on_hover(self._hovered)
            chart.figure.marks = [*chart.figure.marks, mark]
            chart.add_class("rsvd-hoverable")
            self.marks.append(mark)
        self.marks[0].on_element_click(self._clicked)
        charts[0].add_class("rsvd-clickable")

    def cover(self, first: int, last: int) -> None:
        """Lay the columns over a window."""
        edges = first + bucket_edges(last - first + 1, _MOST_COLUMNS)
        if np.array_equal(edges, self._edges):
            return
        self._edges = edges
        for mark in self.marks:
            with mark.hold_sync():
                mark.x, mark.y = edges[:-1] + (edges[1] - edges[0] - 1) / 2, np.ones(len(edges) - 1)

    def _hovered(self, mark: Any, event: dict[str, Any]) -> None:
        self.tooltip.value = self._describe(self._under(event), mark is self.marks[0])

    def _clicked(self, mark: Any, event: dict[str, Any]) -> None:
        self._click(self._under(event))
        self._hovered(mark, event)

    def _under(self, event: dict[str, Any]) -> range:
        number = min(event["data"]["index"], len(self._edges) - 2)
        return range(self._edges[number], self._edges[number + 1])
