"""The report's smaller figures."""

from typing import TYPE_CHECKING

import numpy as np

from ..core.methods.rsvd import RSVDDetails
from ..core.result import Adjustment, in_date_order, timeline_of
from .figure import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    WIDTH,
    add_legend,
    date_axis,
    new_figure,
    style_axes,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_SEASONS = 24
_COLORS = (BLUE, ORANGE, GREEN, PURPLE)


def seasons_figure(fit: Adjustment) -> "Figure | None":
    """Each season's effect through the cycles; None where the seasons are too many to set side by side."""
    timeline = timeline_of(fit)
    if not timeline.simple or timeline.period > _MOST_SEASONS:
        return None
    period, figure = timeline.period, new_figure((WIDTH, 2.3))
    axes, seasonal = figure.subplots(), in_date_order(fit, fit.seasonal.to_numpy())
    axes.axhline(float(fit.multiplicative), color=GREY, linewidth=0.5)
    for season in range(period):
        values = seasonal[timeline.counts % period == season]
        axes.plot(season + np.linspace(-0.42, 0.42, len(values)), values, color=BLUE, linewidth=1.2)
    style_axes(axes, f"Seasonal{' factors' * fit.multiplicative} by season, from the first cycle to the last")
    _name_seasons(axes, timeline.season_names())
    return figure


def patterns_figure(fit: Adjustment) -> "Figure | None":
    """RSVD's time-varying patterns beside their sizes; None if the fit has none."""
    details = fit.details
    if not isinstance(details, RSVDDetails) or not details.rank:
        return None
    figure = new_figure((WIDTH, 2.3))
    shapes, sizes = figure.subplots(1, 2)
    cycles = details.coefficients.index
    dates = cycles.to_timestamp() if hasattr(cycles, "to_timestamp") else cycles
    for place, number in enumerate(details.patterns):
        color = _COLORS[place % len(_COLORS)]
        shapes.plot(details.patterns[number].to_numpy(), color=color, linewidth=1.2, label=str(number))
        sizes.plot(dates, details.unsmoothed[number].to_numpy(), ".", color=color, markersize=3, alpha=0.5)
        sizes.plot(dates, details.coefficients[number].to_numpy(), color=color, linewidth=1.2)
    for when in details.breaks:
        if when is not None:
            sizes.axvline(dates[cycles.get_loc(when)], color=INK, linewidth=0.8, linestyle="--")
    style_axes(shapes, "Time-varying patterns")
    style_axes(sizes, "Their sizes, raw and smoothed")
    _name_seasons(shapes, list(details.patterns.index))
    if timeline_of(fit).dated:
        date_axis(sizes, 6)
    if details.rank > 1:
        add_legend(shapes)
    return figure


def _name_seasons(axes: "Axes", names: list[str]) -> None:
    step = -(-len(names) // (12 if len(names[0]) <= 3 else 6))
    axes.set_xticks(range(0, len(names), step), names[::step])
