"""The controls of both forms of RSVD."""

from functools import cache

import ipywidgets
import numpy as np

from ...core.methods.rsvd import RSVD
from ..edits import is_auto, typical_alpha
from ..session import Session
from ..status import break_names
from ..style import set_class, set_visible
from ..text import short
from ..workspace import Workspace
from .group import Field, Group, Slider, auto_button, offer
from .window import WindowControls

_SLIDER_STEPS = 90
_MODERATE_STEP = 50  # where the slider rests while there is no pattern
_MOST_RANK_BUTTONS = 3
_ALPHA_HINT = "The smoothing of each pattern's size: with more, it changes more slowly"


class RSVDControls(Group):
    """The cycle, and its window, smoothing, rank and breaks."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._cycle = self.bind(ipywidgets.ToggleButtons(), "cycle").add_class("rsvd-cycle")
        self._window = WindowControls(session)
        self._smoothing = self.bind(Slider(_alphas(1), "Smoothing"), "smoothing").add_class("rsvd-alpha")
        self._auto_alpha = self.bind(auto_button("Let the data choose the smoothing"), self._release_alpha)
        self._rank = self.bind(ipywidgets.ToggleButtons(), "rank").add_class("rsvd-rank")
        self._breaks = self.bind(ipywidgets.Checkbox(indent=False), "breaks").add_class("rsvd-breaks")
        self._auto_breaks = self.bind(auto_button("Keep a break if it earns its place"), self._release_breaks)
        self._cycle_field = Field("Cycle", "The cycle that the controls below act on", self._cycle)
        self._alpha_field = Field(
            "Pattern \N{GREEK SMALL LETTER ALPHA}", _ALPHA_HINT, self._auto_alpha
        ).add_class("rsvd-captioned")
        self._rank_field = Field(
            "Rank",
            "The number of shapes whose size has a curve of its own. Seasons drift at rank 0 too",
            self._rank,
        )
        self.children = [
            self._cycle_field,
            self._window,
            self._alpha_field,
            self._smoothing,
            self._rank_field,
            Field("Breaks", "Let a pattern's size jump once", self._breaks, self._auto_breaks),
        ]

    def show(self, workspace: Workspace) -> None:
        timeline, settings = workspace.timeline, workspace.pattern_settings
        set_visible(self._cycle_field, len(timeline.periods) > 1)
        offer(self._cycle, [(timeline.cycle_name(p), p) for p in timeline.periods], workspace.cycle.period)
        has_window = isinstance(workspace.request.method, RSVD)
        set_visible(self._window, has_window)
        if has_window:
            self._window.refresh()
        set_class(self._smoothing, "rsvd-smoothing", not has_window)  # the main slider
        for control in (self._alpha_field, self._smoothing):
            set_visible(control, bool(workspace.details.rank) or not has_window)
        self._show_smoothing(workspace)
        ranks = ["auto", *range(min(_MOST_RANK_BUTTONS, workspace.cycle.most_patterns) + 1)]
        offer(self._rank, [(str(rank), rank) for rank in ranks], settings.rank)
        self._rank_field.say(workspace.details.rank)
        dates, insisted = break_names(workspace), workspace.cycle_number in workspace.insisted
        self._auto_breaks.value = is_auto(settings.breaks) and not insisted
        self._breaks.value = bool(dates) or insisted
        self._breaks.tooltip = ", ".join(dates)
        self._breaks.description = dates[0] + f" +{len(dates) - 1}" * (len(dates) > 1) if dates else "none"

    def _show_smoothing(self, workspace: Workspace) -> None:
        found = workspace.details.smoothing
        self._auto_alpha.value = is_auto(workspace.pattern_settings.smoothing)
        values = _alphas(workspace.cycle.rows)
        self._smoothing.point_at(typical_alpha(found) if found else values[_MODERATE_STEP], values)
        alphas = [" then ".join(short(side) for side in np.atleast_1d(alpha)) for alpha in found]
        each = "\n".join(f"Pattern {number}: {alpha}" for number, alpha in enumerate(alphas, 1))
        first = np.atleast_1d(found[0])[-1] if found else None
        said = (
            "no pattern"
            if first is None
            else short(first, 2)
            if first <= 1e3 * values[-1]
            else "\N{INFINITY}"
        )
        others = bool(found) and len(set(np.hstack(found))) > 1
        self._alpha_field.say(said + ", \N{HORIZONTAL ELLIPSIS}" * others, each)

    def _release_alpha(self, automatic: bool) -> None:
        self.session.set("smoothing", "auto" if automatic else self._smoothing.value)

    def _release_breaks(self, automatic: bool) -> None:
        workspace = self.session.workspace
        rows = workspace.break_rows
        found = any(rows) and tuple(row and workspace.cycle.row_label(row) for row in rows)
        self.session.set("breaks", "auto" if automatic else found)


@cache
def _alphas(cycles: int) -> tuple[float, ...]:
    """From no smoothing to a straight line, which takes about the fourth power of the number of cycles."""
    powers = np.linspace(-3, max(round(4 * np.log10(cycles)), 6), _SLIDER_STEPS + 1)
    return tuple(float(f"{10**power:.2g}") for power in powers)
