"""``plot``: a static figure of an adjustment."""

import io
import warnings
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.errors import InputError
from ..core.result import Adjustment, in_date_order, on_timeline, stages_of, timeline_of
from ..core.spec.interventions import place_interventions
from ..core.timeline import Timeline
from .thinning import extremes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, PURPLE, RED = "#0072b2", "#e69f00", "#009e73", "#c2649a", "#d55e00"
GREY, INK, FAINT = "#9aa1a9", "#222222", "#e6e8eb"
WIDTH = 7.0  # inches: the text of a page

_MOST_POINTS = 6000
_MOST_CYCLES = 150  # more would merge into a block
_SEASON_COLORS = (BLUE, ORANGE, GREEN, PURPLE, "#56b4e9", RED, INK)
_DENSE = 1500  # values beyond which lines are drawn thinner


def plot(fit: Adjustment, *, title: str | None = None, size: tuple[float, float] | None = None) -> "Figure":
    """Draw the observed and adjusted series over their components, as a figure for a paper.

    Parameters
    ----------
    fit : Adjustment
        The result of ``adjust``.
    title : str, optional
        The heading of the first panel. None takes the series' name.
    size : pair of float, optional
        The width and the height in inches.

    Returns
    -------
    matplotlib.figure.Figure
        It shows itself as the last line of a notebook cell, and ``savefig("figure.pdf")`` writes it. It
        leaves ``pyplot`` and ``rcParams`` alone.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> figure = rw.plot(rw.adjust(rw.datasets.load("airline")), title="Passengers")
    >>> figure.axes[0].get_title("left")
    'Passengers'
    """
    require_fit(fit, "plot")
    lower = _lower_panels(fit)
    figure = new_figure(size or (WIDTH, 2.7 + 1.1 * len(lower)))
    top, *rest = figure.subplots(1 + len(lower), sharex=True, height_ratios=[2.4] + [1] * len(lower))
    _draw_series(top, fit)
    heading = series_title(fit) if title is None else str(title)
    crowded = len(heading) > 10 * (figure.get_figwidth() - 4.9)  # the legend needs the rest of the line
    add_legend(top, below_title=crowded)
    style_axes(top, heading, 18 if crowded else 5)
    for axes, (heading, (curves, color)) in zip(rest, lower.items(), strict=True):
        axes.axhline(float(fit.multiplicative), color=GREY, linewidth=0.5)
        if color:
            _line(axes, fit, curves, color, 0.8, f"_{heading}")
        else:
            _draw_seasons(axes, fit, curves)
        style_axes(axes, heading)
    for number, position in enumerate(_break_positions(fit)):
        rest[0].axvline(
            dates_of(timeline_of(fit))[position], color=INK, lw=0.8, ls="--", label="_" if number else "Break"
        )
    if rest[0].get_legend_handles_labels()[0]:
        add_legend(rest[0])
    if timeline_of(fit).dated:
        date_axis(rest[-1])
    return figure


def require_fit(fit: object, function: str) -> None:
    """Refuse anything but an adjustment."""
    if not isinstance(fit, Adjustment):
        raise InputError(
            f"{function} takes an adjustment, and was given a {type(fit).__name__}. Give adjust(y), "
            "batch[name] or explorer.result."
        )


def series_title(fit: Adjustment) -> str:
    """The series' name, or a word in its place."""
    name = fit.observed.name
    return "Series" if name is None else str(name)


def dates_of(timeline: Timeline) -> Any:
    """Where each position lies on an axis."""
    return timeline.bounds()[0] if timeline.dated else np.arange(timeline.size)


def new_figure(size: tuple[float, float]) -> "Figure":
    """An empty figure that ``pyplot`` does not know of."""
    return _figure_class()(figsize=size, layout="constrained", facecolor="white")


def png(figure: "Figure", dpi: int = 144) -> bytes:
    """A figure as a picture."""
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(content, format="png", dpi=dpi, metadata={"Software": None})
    return content.getvalue()


def style_axes(axes: "Axes", title: str, pad: float = 5) -> None:
    """A heading at the left, light rules and plain numbers."""
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    plain = "".join(c if c.isprintable() else " " for c in title)
    plain = plain if len(plain) <= 90 else plain[:89] + "\N{HORIZONTAL ELLIPSIS}"
    axes.set_title(plain, loc="left", fontsize=9.5, color=INK, pad=pad, parse_math=False, usetex=False)
    axes.set_facecolor("white")
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set(color=GREY, linewidth=0.6)
    axes.grid(axis="y", color=FAINT, linewidth=0.6)
    axes.set_axisbelow(True)
    axes.margins(x=0.01)
    axes.tick_params(labelsize=8, color=GREY, labelcolor=INK, width=0.6, length=3, left=False)
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], min_n_ticks=3))
    axes.yaxis.set_major_formatter(FuncFormatter(_tick_text))


def add_legend(axes: "Axes", below_title: bool = False) -> None:
    """One row above the plot, where it can hide no data."""
    handles = axes.get_legend_handles_labels()[0]
    axes.legend(
        handles=handles,
        loc="lower left" if below_title else "lower right",
        bbox_to_anchor=(0 if below_title else 1, 1),
        ncols=len(handles),
        frameon=False,
        fontsize=8,
        labelcolor=INK,
        borderaxespad=0.1,
        borderpad=0.2,
        handlelength=1.5 if len(handles) < 6 else 0.9,
        handletextpad=0.5,
        columnspacing=1.2 if len(handles) < 6 else 0.8,
    )


def date_axis(axes: "Axes", most_ticks: int = 9) -> None:
    """Dates without repeated years."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    locator = AutoDateLocator(minticks=3, maxticks=most_ticks)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    axes.xaxis.get_offset_text().set(fontsize=8, color=INK)


@cache
def _figure_class() -> "type[Figure]":
    from matplotlib.figure import Figure

    class ShownFigure(Figure):
        """IPython shows a plain figure only once ``pyplot`` has been used."""

        def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
            return png(self, 192), {"width": round(96 * self.get_figwidth())}

        def __reduce__(self) -> tuple[Any, ...]:
            return object.__new__, (Figure,), self.__getstate__()

    return ShownFigure


def _tick_text(value: float, _: object) -> str:
    return f"{round(value, 15) + 0:,.12g}".replace("-", "\N{MINUS SIGN}")


def _lower_panels(fit: Adjustment) -> dict[str, tuple[Any, str]]:
    """The values and the colour by heading; no colour means a line for each season."""
    timeline, factors = timeline_of(fit), " factors" * fit.multiplicative
    panels: dict[str, tuple[Any, str]] = {}
    for period, seasonal in zip(
        timeline.periods, in_date_order(fit, fit.seasonals.to_numpy()).T, strict=True
    ):
        cycle = f", {timeline.cycle_name(period)} cycle" * (len(timeline.periods) > 1)
        few = period == timeline.period and period <= len(_SEASON_COLORS)
        by_season = few and timeline.size > _MOST_CYCLES * period
        panels[f"Seasonal{factors}{cycle}"] = seasonal, "" if by_season else BLUE
    if stages_of(fit)[0].calendar.any():
        panels[f"Calendar{factors}"] = on_timeline(fit, "calendar"), GREEN
    return panels | {f"Irregular{factors}": (on_timeline(fit, "irregular"), PURPLE)}


def _draw_series(axes: "Axes", fit: Adjustment) -> None:
    dates, adjusted = dates_of(timeline_of(fit)), on_timeline(fit, "adjusted")
    _line(axes, fit, on_timeline(fit, "observed"), GREY, 0.7, "Observed")
    _line(axes, fit, adjusted, BLUE, 1.0, "Adjusted")
    if stages_of(fit)[1].stderr is not None:
        lower, upper = in_date_order(fit, fit.interval().to_numpy()).T
        kept = extremes(adjusted, _MOST_POINTS)
        axes.fill_between(
            dates[kept], lower[kept], upper[kept], color=BLUE, alpha=0.2, lw=0, label="95% band"
        )
    _line(axes, fit, on_timeline(fit, "trend"), ORANGE, 1.3, "Trend")
    if fit.regarima and fit.regarima.outliers:
        marked = [
            outlier.position for outlier in place_interventions(fit.regarima.outliers, timeline_of(fit))
        ]
        axes.plot(dates[marked], adjusted[marked], "o", ms=4.5, mfc="none", mec=RED, mew=0.9, label="Outlier")


def _draw_seasons(axes: "Axes", fit: Adjustment, seasonal: Any) -> None:
    timeline = timeline_of(fit)
    for season, name in enumerate(timeline.season_names()):
        rows = timeline.counts % timeline.period == season
        axes.plot(
            dates_of(timeline_of(fit))[rows],
            seasonal[rows],
            color=_SEASON_COLORS[season],
            linewidth=0.8,
            label=name,
        )


def _line(axes: "Axes", fit: Adjustment, values: Any, color: str, width: float, label: str) -> None:
    kept = extremes(values, _MOST_POINTS)
    dense, trend = len(values) > _DENSE, label == "Trend"
    width *= 0.5 if dense and not trend else 1
    layer = 1.9 if label == "Observed" else 2.1 if trend and dense else 1.95 if trend else 2
    axes.plot(
        dates_of(timeline_of(fit))[kept],
        values[kept],
        color=color,
        linewidth=width,
        label=label,
        zorder=layer,
    )


def _break_positions(fit: Adjustment) -> list[int]:
    """Where the patterns of the shortest cycle break."""
    breaks = getattr(fit.spec.method, "breaks", ())
    timeline = timeline_of(fit)
    places = {
        timeline.locate(when) for when in (breaks if isinstance(breaks, tuple) else ()) if when is not None
    }
    return sorted(place for place in places if 0 <= place < timeline.size)
