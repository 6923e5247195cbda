"""The report's smaller figures."""

from typing import TYPE_CHECKING

import numpy as np

from ..core.forecast import Forecast
from ..core.growth import growth, lags
from ..core.methods.rsvd import RSVDDetails
from ..core.reconcile.result import Reconciliation
from ..core.result import Adjustment, in_date_order, on_timeline, timeline_of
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
    dates_of,
    new_figure,
    style_axes,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_SEASONS = 24
_LATEST_CHANGES = 96  # more would hide the band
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


def growth_figure(fit: Adjustment) -> "Figure":
    """The latest changes of the adjusted series and of the trend, with the band."""
    timeline, offered = timeline_of(fit), lags(fit)
    figure, dates = new_figure((WIDTH, 1.8 * len(offered))), dates_of(timeline)[-_LATEST_CHANGES:]
    panels = figure.subplots(len(offered), sharex=True)
    for axes, (label, lag) in zip(panels, offered.items(), strict=True):
        changes = growth(fit, lag)
        axes.axhline(0, color=GREY, linewidth=0.5)
        axes.plot(dates, changes.adjusted[-len(dates) :], color=BLUE, linewidth=1, label="Adjusted", zorder=3)
        if changes.band is not None:
            axes.fill_between(
                dates, *changes.band[:, -len(dates) :], color=BLUE, alpha=0.2, lw=0, label="95% band"
            )
        axes.plot(dates, changes.trend[-len(dates) :], color=ORANGE, linewidth=1.3, label="Trend")
        style_axes(axes, f"Change {label}{', %' * bool(changes.unit)}")
    add_legend(panels[0])
    if timeline.dated:
        date_axis(panels[-1])
    return figure


def forecast_figure(fit: Adjustment, coming: Forecast) -> "Figure":
    """The forecast, after a past three times as long."""
    timeline, figure = timeline_of(fit), new_figure((WIDTH, 2.3))
    dates = dates_of(timeline.extended(after=int(coming.positions.max()) + 1 - timeline.size))
    past, axes = np.arange(timeline.size)[-3 * max(len(coming.index), 4) :], figure.subplots()
    ahead = dates[np.append(past[-1], coming.positions)]
    for name, color in (("observed", GREY), ("adjusted", BLUE)):
        values = on_timeline(fit, name)[past]
        axes.plot(dates[past], values, color=color, linewidth=1.1, label=name.capitalize())
        axes.plot(ahead, np.append(values[-1], getattr(coming, name)), color=color, linewidth=1.1, ls="--")
    axes.fill_between(ahead[1:], *coming.band, color=GREY, alpha=0.25, lw=0, label="95% band of the observed")
    style_axes(axes, "Forecast")
    add_legend(axes)
    if timeline.dated:
        date_axis(axes)
    return figure


def quarters_figure(reconciled: Reconciliation) -> "Figure":
    """How far the direct and the reconciled quarters lie from the indirect ones."""
    timeline, quarters = reconciled._accounts.quarters.timeline, reconciled.quarters
    figure = new_figure((WIDTH, 2.0))
    axes = figure.subplots()
    for name, color in (("direct", ORANGE), ("reconciled", BLUE)):
        gap = (quarters[name] - quarters["aggregated"]).to_numpy()
        axes.plot(dates_of(timeline), gap, color=color, linewidth=1.1, label=name.capitalize())
    style_axes(axes, "Quarters, as differences from the indirect adjustment")
    add_legend(axes)
    if timeline.dated:
        date_axis(axes)
    return figure


def _name_seasons(axes: "Axes", names: list[str]) -> None:
    step = -(-len(names) // (12 if len(names[0]) <= 3 else 6))
    axes.set_xticks(range(0, len(names), step), names[::step])
