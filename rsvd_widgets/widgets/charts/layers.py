"""The kinds of mark in a chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import bqplot
import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import FloatArray
from ..style import GREY
from ..text import Markup, safe


@dataclass(frozen=True)
class Curves:
    """What a layer shows: one row of ``y`` for each curve. Names and colours replace the layer's own."""

    x: ArrayLike = ()
    y: ArrayLike = ()
    names: Sequence[str] | None = None
    colors: Sequence[str] | None = None


class Line:
    """Curves through points, broken at NaN."""

    swatch = "line"
    sets_range = True

    def __init__(self, name: str = "", color: str = GREY, width: float = 1.5, opacity: float = 1.0) -> None:
        self._name, self._color, self._width, self._opacity = name, color, width, opacity
        self.mark: Any = None

    def attach(self, scales: dict[str, Any]) -> Any:
        """Make the mark."""
        self.mark = self._make(scales=scales, colors=[self._color], preserve_domain={"x": True, "y": True})
        return self.mark

    def show(self, curves: Curves, low: float, high: float) -> None:
        """Send what has changed; ``low`` and ``high`` are the chart's vertical range."""
        x, y = self._points(np.asarray(curves.x, float), np.asarray(curves.y, float), low, high)
        with self.mark.hold_sync():
            for name, values in (("x", x), ("y", y[0] if y.ndim == 2 and len(y) == 1 else y)):
                if not np.array_equal(getattr(self.mark, name), values, equal_nan=True):
                    setattr(self.mark, name, values)
            self._restyle(curves)

    def legend(self, curves: Curves) -> list[Markup]:
        """An entry for each named curve on show."""
        names = [self._name] if curves.names is None else curves.names
        return [
            Markup(f'<span><i class="rsvd-key-{self.swatch}" style="color:{color}"></i>{safe(name)}</span>')
            for name, color in zip(names, curves.colors or [self._color], strict=False)
            if name and np.size(curves.x)
        ]

    def _make(self, **common: Any) -> Any:
        return bqplot.Lines(stroke_width=self._width, opacities=[self._opacity], **common)

    def _points(self, x: FloatArray, y: FloatArray, low: float, high: float) -> tuple[FloatArray, FloatArray]:
        return (x, y) if y.size else (np.empty(0), np.empty(0))

    def _restyle(self, curves: Curves) -> None:
        self.mark.colors = list(curves.colors or [self._color])


class Dots(Line):
    """Points, drawn as one path of round-capped strokes: many times faster than a scatter mark."""

    swatch = "dot"

    def _points(self, x: FloatArray, y: FloatArray, low: float, high: float) -> tuple[FloatArray, FloatArray]:
        return _strokes(x, y)


class Stems(Line):
    """Bars from zero."""

    def _points(self, x: FloatArray, y: FloatArray, low: float, high: float) -> tuple[FloatArray, FloatArray]:
        return _strokes(x, np.zeros_like(y), y)


class ReferenceLines(Line):
    """Upright lines across the chart, at ``x``. Given several colours, each has its own."""

    swatch = "rule"
    sets_range = False

    def show(self, curves: Curves, low: float, high: float) -> None:
        count = np.size(curves.x)
        rows = np.where(np.eye(count), 1, np.nan) if curves.colors else np.ones(count)
        super().show(Curves(curves.x, rows, curves.names, curves.colors), low, high)

    def _points(self, x: FloatArray, y: FloatArray, low: float, high: float) -> tuple[FloatArray, FloatArray]:
        return _strokes(x, low * y, high * y)


class Band(Line):
    """The area between two curves."""

    swatch = "band"

    def _make(self, **common: Any) -> Any:
        return bqplot.Lines(
            stroke_width=0,
            fill="between",
            fill_colors=[self._color],
            fill_opacities=[self._opacity],
            **common,
        )


class Markers(Line):
    """A few shapes that stand out or can be dragged. ``options`` go to bqplot's scatter mark."""

    def __init__(self, name: str, color: str, shape: str = "circle", **options: Any) -> None:
        super().__init__(name, color)
        self.swatch = shape if options.get("fill", True) else "ring"
        self._options = {"marker": shape, **options}

    def _make(self, **common: Any) -> Any:
        return bqplot.Scatter(**self._options, **common)


def _strokes(x: FloatArray, *ends: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A separate stroke at each x, through the given heights."""
    if not ends[0].size:
        return np.empty(0), np.empty(0)
    heights = np.stack([*ends, np.full_like(ends[0], np.nan)], axis=-1)
    return np.repeat(x, len(ends) + 1), heights.reshape(*ends[0].shape[:-1], -1)
