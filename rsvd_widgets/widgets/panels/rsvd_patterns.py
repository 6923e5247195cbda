"""What moved in RSVD's seasonal; its patterns, their sizes over time, and the evidence behind each choice."""

from typing import Any

import ipywidgets
import numpy as np

from ...io.thinning import extremes
from ..charts import (
    Chart,
    Curves,
    Dots,
    Line,
    Markers,
    ReferenceLines,
    Ruler,
    date_ruler,
    power_ruler,
    season_ruler,
)
from ..session import Session
from ..style import BLUE, GREY, INK, palette, set_visible
from ..text import safe, tag
from ..workspace import Workspace
from .panel import row
from .seasons import seasons_axis

_MOST_ROWS = 400


class RSVDPatterns(ipywidgets.VBox):
    """What moved, figure 4 (a) to (c) of the paper, and the criteria by alpha, by rank and by break date."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._fixed = Chart(fixed=Line("", INK, 1.8))
        self._shapes = Chart(shapes=Line(width=1.8))
        self._sizes = Chart(
            unsmoothed=Dots("", width=4, opacity=0.45),
            breaks=ReferenceLines(width=1),
            sizes=Line(width=1.8),
            handles=Markers(
                "Drag to set a break",
                INK,
                "diamond",
                enable_move=True,
                restrict_x=True,
                default_size=70,
                apply_clip=False,
            ),
        ).add_class("rsvd-draggable")
        self._sizes.layers["handles"].sets_range = False
        self._sizes.layers["handles"].mark.on_drag_end(self._move_break)
        self._moved, self._moved_sizes = Chart(shapes=Line(width=1.8)), Chart(sizes=Line(width=1.8))
        self._sentence = ipywidgets.HTML().add_class("rsvd-remark").add_class("rsvd-movement")
        self._smoothing = Chart(criterion=Line(), current=Dots("", width=8))
        self._rank = Chart(criterion=Line("", GREY), ranks=Dots("", GREY, 5), current=Dots("", BLUE, 9))
        self._evidence = Chart(threshold=Line("", GREY, 1), evidence=Line(), current=Dots("", width=8))
        self._reason = ipywidgets.HTML().add_class("rsvd-remark")
        super().__init__(
            [
                self._sentence,
                row(self._moved, self._moved_sizes).add_class("rsvd-medium"),
                self._reason,
                row(self._fixed, self._shapes, self._sizes.add_class("rsvd-medium")),
                row(self._smoothing, self._rank, self._evidence),
            ]
        )

    def show(self, workspace: Workspace) -> None:
        """Draw the chosen cycle."""
        rejected = None if workspace.details.rank else workspace.details.evidence.rejected
        self._reason.value = safe(rejected.reason if rejected else "")
        set_visible(self._reason, rejected is not None)
        self._draw_shapes(workspace)
        self._draw_sizes(workspace)
        self._draw_movement(workspace)
        self._draw_smoothing(workspace)
        self._draw_rank(workspace)
        self._draw_break_evidence(workspace)

    def _draw_movement(self, workspace: Workspace) -> None:
        movement, cycle = workspace.details.movement, workspace.cycle
        shapes, sizes, colors = (
            movement.shapes.to_numpy(),
            movement.sizes.to_numpy(),
            palette(len(movement.shares)),
        )
        still = "Nothing moves: the seasonal is fixed."
        self._sentence.value = tag("b", movement.sentence)
        self._moved.draw(
            "What moved",
            seasons_axis(cycle, len(shapes)),
            hint="The leading shapes of all movement, through drift or patterns, each with its share of it",
            empty=still,
            shapes=Curves(np.arange(len(shapes)), shapes.T, [f"{s:.0%}" for s in movement.shares], colors)
            if colors
            else None,
        )
        rows = np.unique(np.linspace(0, cycle.rows - 1, _MOST_ROWS).round().astype(int))
        self._moved_sizes.draw(
            f"How much, by {cycle.timeline.cycle_unit(cycle.period)}"
            + ", in logs" * workspace.fit.multiplicative,
            _rows_axis(workspace, 6),
            hint="The size of each shape. Shape times size, summed, is the seasonal less each season's mean.",
            empty=still,
            sizes=Curves(cycle.row_starts[rows], sizes[rows].T, colors=colors) if colors else None,
        )

    def _draw_shapes(self, workspace: Workspace) -> None:
        details = workspace.details
        seasons, axis = np.arange(len(details.fixed)), seasons_axis(workspace.cycle, len(details.fixed), 4)
        self._fixed.draw(
            "Fixed pattern" + ", in logs" * workspace.fit.multiplicative,
            axis,
            hint="The part of the seasonal that is the same in every cycle",
            fixed=(seasons, details.fixed),
        )
        names = [str(number) for number in details.patterns.columns] if details.rank > 1 else []
        title, shapes = "Moving patterns", Curves(seasons, details.patterns.T, names, palette(details.rank))
        if not details.rank:
            rejected = details.evidence.rejected
            title = "Best pattern, rejected" if rejected else title
            shapes = Curves(seasons, rejected.pattern) if rejected else Curves()
        self._shapes.draw(
            title,
            axis,
            hint="Shapes that are added to the fixed pattern, each with a size that changes over time",
            empty="None at rank 0.",
            shapes=shapes,
        )

    def _draw_sizes(self, workspace: Workspace) -> None:
        details, starts, axis = workspace.details, workspace.cycle.row_starts, _rows_axis(workspace, 4)
        if not details.rank:
            rejected = details.evidence.rejected
            title = "Its size" if rejected else "Size of each pattern"
            self._sizes.draw(
                title, axis, empty="None at rank 0.", sizes=rejected and (starts, rejected.coefficients)
            )
            return
        colors, rows = palette(details.rank), workspace.break_rows
        sizes, unsmoothed = details.coefficients.to_numpy(), details.unsmoothed.to_numpy()
        shown = extremes(unsmoothed[:, 0], _MOST_ROWS)
        broken = [number for number, row in enumerate(rows) if row]
        # A pattern without a break keeps its handle at the left edge, on its own curve.
        places = np.array([starts[row - 1 : row + 1].mean() if row else axis.low for row in rows])
        heights = [
            size[row - 1 : row + 1].mean() if row else size[0]
            for size, row in zip(sizes.T, rows, strict=True)
        ]
        self._sizes.draw(
            "Size of each pattern",
            axis,
            hint="The points are unsmoothed. Drag a break off the edge to remove it.",
            unsmoothed=Curves(starts[shown], unsmoothed[shown].T, colors=colors),
            sizes=Curves(*_broken_curves(starts, sizes, rows), colors=colors),
            breaks=Curves(places[broken], colors=[colors[number] for number in broken]),
            handles=Curves(places, heights, colors=colors) if workspace.cycle.break_rows else None,
        )

    def _draw_smoothing(self, workspace: Workspace) -> None:
        details = workspace.details
        criterion = details.evidence.smoothing
        title = f"{criterion.columns.name or 'Criterion'} by smoothing"
        if not details.rank or criterion.empty:
            self._smoothing.draw(title, power_ruler(0, 1), empty="No pattern to smooth.")
            return
        powers, curves = np.log10(criterion.index.to_numpy(float)), _above_least(criterion.to_numpy().T)
        numbers = [int(str(name).split(",")[0]) - 1 for name in criterion.columns]
        alphas = [
            np.atleast_1d(details.smoothing[number])[-1 if "after" in str(name) else 0]
            for number, name in zip(numbers, criterion.columns, strict=True)
        ]
        at = np.log10(np.clip(alphas, 10 ** powers[0], 10 ** powers[-1]))
        heights = [np.interp(power, powers, curve) for power, curve in zip(at, curves, strict=True)]
        colors = [palette(details.rank)[number] for number in numbers]
        self._smoothing.draw(
            title,
            power_ruler(powers[0] - 0.3, powers[-1] + 0.3),
            hint="Above its lowest value; lower is better. The point is the alpha in use.",
            criterion=Curves(powers, curves, colors=colors),
            current=_one_dot_each(at, heights, colors),
        )

    def _draw_rank(self, workspace: Workspace) -> None:
        criterion = workspace.details.evidence.rank
        name, ranks = criterion.name or "Criterion", criterion.index.to_numpy()
        slots, values = np.arange(len(ranks)), _above_least(criterion.to_numpy())
        current = ranks == workspace.details.rank
        self._rank.draw(
            f"{name.split()[0]} by rank",
            season_ruler([str(rank) for rank in ranks] or [""]),
            hint=f"{name}, above its lowest value; lower is better. The large point is the rank in use.",
            empty="No rank to compare.",
            criterion=(slots, values),
            ranks=(slots, values),
            current=(slots[current], values[current]),
        )

    def _draw_break_evidence(self, workspace: Workspace) -> None:
        evidence, cycle, axis = workspace.details.evidence.breaks, workspace.cycle, _rows_axis(workspace, 4)
        set_visible(self._evidence, evidence is not None)
        if evidence is None or evidence.empty:
            self._evidence.draw("Evidence for a break", axis, empty="No pattern that could break.")
            return
        values = evidence.reindex(cycle.row_index).to_numpy()
        colors = palette(values.shape[1]) if workspace.details.rank else [GREY]
        broken = {number: row for number, row in enumerate(workspace.break_rows) if row}
        numbers, rows = list(broken), list(broken.values())
        shown = extremes(np.fmax.reduce(values, axis=1), _MOST_ROWS)
        self._evidence.draw(
            "Evidence for a break",
            axis,
            hint="Above the line at 0, a break at that date has earned its place",
            threshold=([axis.low, axis.high], [0, 0]),
            evidence=Curves(cycle.row_starts[shown], values[shown].T, colors=colors),
            current=_one_dot_each(
                cycle.row_starts[rows], values[rows, numbers], [colors[n] for n in numbers]
            ),
        )

    def _move_break(self, mark: Any, event: dict[str, Any]) -> None:
        workspace = self._session.workspace
        cycle, x = workspace.cycle, event["point"]["x"]
        rows, allowed = list(workspace.break_rows), cycle.break_rows
        inside = cycle.row_starts[0] < x < cycle.row_starts[-1]
        nearest = int(np.clip(np.searchsorted(cycle.row_starts, x), allowed[0], allowed[-1]))
        rows[event["index"]] = nearest if inside else None
        with self._session.lock:
            self._draw_sizes(workspace)  # the handle goes back, in case the change is refused or cancelled
        self._session.set("breaks", tuple(row and cycle.row_label(row) for row in rows))


def _rows_axis(workspace: Workspace, most: int) -> Ruler:
    last = int(workspace.cycle.row_starts[-1])
    dates = date_ruler(workspace.timeline, 0, last, most)
    return Ruler(-0.03 * last, 1.03 * last, dates.ticks, dates.labels)


def _broken_curves(starts: Any, sizes: Any, rows: tuple[int | None, ...]) -> tuple[Any, Any]:
    """A curve for each pattern, with a gap at its break."""
    breaks = {row for row in rows if row}
    step = -(-len(starts) // _MOST_ROWS)
    at = np.array(
        sorted({*range(0, len(starts), step), *(row + shift for row in breaks for shift in (-1, -0.5, 0))})
    )
    every = np.arange(len(starts))
    curves = [
        np.where(at == (row or 0) - 0.5, np.nan, np.interp(at, every, size))
        for size, row in zip(sizes.T, rows, strict=True)
    ]
    return np.interp(at, every, starts), curves


def _one_dot_each(x: Any, y: Any, colors: list[str]) -> Curves:
    return Curves(x, np.where(np.eye(len(colors)), y, np.nan), colors=colors)


def _above_least(curves: Any) -> Any:
    """Only differences along a criterion mean anything."""
    return curves - np.fmin.reduce(curves, axis=-1, keepdims=True, initial=np.inf)
