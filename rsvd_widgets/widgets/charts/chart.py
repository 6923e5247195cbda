"""A figure with a heading and a legend."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from typing import Any

import bqplot
import ipywidgets
import numpy as np

from ...core.arrays import FloatArray
from ..style import set_class
from ..text import joined, tag
from .layers import Curves, Line
from .ticks import Ruler, number_ruler

_MARGIN = 0.07  # of the data's range, left free above and below
_MARGIN_WHILE_HELD = 0.5  # a range that a drag has outgrown will be outgrown again
_LEAST_FILL = 0.6  # a range is kept while the data fill this much of it
_held = ContextVar("held", default=False)


@contextmanager
def axes_held(held: bool) -> Iterator[None]:
    """While a slider moves, a range changes only if a curve would leave it."""
    token = _held.set(held)
    try:
        yield
    finally:
        _held.reset(token)


class Chart(ipywidgets.VBox):
    """Named layers over two linear axes, drawn in the order given.

    ``x_labels=False`` is for a chart that stands above another with the same axis.
    """

    def __init__(self, *, x_labels: bool = True, y_ticks: int = 4, left: int = 48, **layers: Line) -> None:
        self.layers = layers
        self.x_scale, self.y_scale = (bqplot.LinearScale(min=0, max=1, allow_padding=False) for _ in "xy")
        self._axes = {
            "x": bqplot.Axis(scale=self.x_scale, grid_lines="none" if x_labels else "solid"),
            "y": bqplot.Axis(scale=self.y_scale, side="left", tick_format="~g"),
        }
        self._rulers: dict[str, Ruler] = {}
        self._y_ticks = y_ticks
        self._reserved = np.empty(0)
        self._heading = ipywidgets.HTML().add_class("rsvd-heading")
        self.figure = bqplot.Figure(
            marks=[layer.attach({"x": self.x_scale, "y": self.y_scale}) for layer in layers.values()],
            axes=list(self._axes.values()),
            scale_x=self.x_scale,
            scale_y=self.y_scale,
            fig_margin={"top": 5, "bottom": 20 if x_labels else 5, "left": left, "right": 14},
            padding_y=0,
            display_toolbar=False,
        )
        super().__init__([self._heading, self.figure])
        self.add_class("rsvd-chart")
        set_class(self, "rsvd-no-x-labels", not x_labels)

    def draw(
        self, title: str, x: Ruler, y: Ruler | None = None, *, hint: str = "", empty: str = "", **data: Any
    ) -> None:
        """Show ``Curves`` or ``(x, y)`` in the named layers, and clear the rest.

        ``hint`` explains the chart on hover. ``empty`` stands in its place if there is nothing to draw.
        """
        shown = {name: _as_curves(data.get(name)) for name in self.layers}
        y = y or self._steady_ruler(np.append(self._extent(data), self._reserved))
        self._set_ruler("x", x)
        self._set_ruler("y", y)
        set_class(self, "rsvd-crowded", len(x.ticks) > 7)
        keys = []
        for name, layer in self.layers.items():
            layer.show(shown[name], y.low, y.high)
            keys += layer.legend(shown[name])
        blank = not any(np.size(curves.x) for curves in shown.values())
        set_class(self, "rsvd-blank", blank)
        beside = tag("p", empty, "rsvd-reason") if blank else tag("span", joined(keys), "rsvd-legend")
        self._heading.value = joined([tag("b", title, hint=hint), beside])

    def reserve(self, *drawings: dict[str, Any]) -> None:
        """Fit the next drawing afresh, with room for these as well: the two ends of a slider."""
        self._reserved = np.concatenate([np.empty(0), *map(self._extent, drawings)])
        self._rulers.pop("y", None)

    def _extent(self, data: dict[str, Any]) -> FloatArray:
        shown = [_as_curves(data.get(name)) for name, layer in self.layers.items() if layer.sets_range]
        values = np.concatenate([np.ravel(curves.y) for curves in shown])
        return values[np.isfinite(values)]

    def _steady_ruler(self, values: FloatArray) -> Ruler:
        """Keep the range while it suits, so that the curves move and the axis does not."""
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        if high - low <= 1e-9 * abs(high):
            low, high = low - (0.05 * abs(low) or 1), high + (0.05 * abs(high) or 1)
        kept = self._rulers.get("y")
        if (
            kept
            and kept.low <= low
            and high <= kept.high
            and (_held.get() or high - low > _LEAST_FILL * (kept.high - kept.low))
        ):
            return kept
        below = above = _MARGIN
        if kept and _held.get():
            below = _MARGIN_WHILE_HELD if low < kept.low else below
            above = _MARGIN_WHILE_HELD if high > kept.high else above
            low, high = min(low, kept.low), max(high, kept.high)
        edges = low - below * (high - low), high + above * (high - low)
        rulers = (number_ruler(*edges, most) for most in count(self._y_ticks))
        return next(ruler for ruler in rulers if len(ruler.ticks) > 1)

    def _set_ruler(self, side: str, ruler: Ruler) -> None:
        if self._rulers.get(side) == ruler:
            return
        self._rulers[side] = ruler
        axis = self._axes[side]
        old = () if axis.tick_values is None else axis.tick_values
        # The labels must arrive before their ticks, and until then the old ticks need theirs.
        axis.tick_labels = {key: axis.tick_labels[key] for key in map(_spelt, old)} | {
            _spelt(tick): label for tick, label in zip(ruler.ticks, ruler.labels, strict=True)
        }
        axis.tick_values = np.array(ruler.ticks, float)
        with axis.scale.hold_sync():
            axis.scale.min, axis.scale.max = ruler.low, ruler.high


def _spelt(tick: float) -> str:
    """bqplot looks a label up under JavaScript's spelling of the number."""
    return np.format_float_positional(float(tick), trim="-")


def _as_curves(data: Any) -> Curves:
    return data if isinstance(data, Curves) else Curves(*(data or ()))
