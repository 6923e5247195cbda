"""The controls of both forms of RSVD."""

import ipywidgets
import numpy as np

from ..edits import is_auto, typical_alpha
from ..session import Session
from ..status import break_names
from ..style import set_visible
from ..text import safe, short
from ..workspace import Workspace
from .group import Group, auto_button, field, offer, readout


class RSVDControls(Group):
    """The cycle, and its smoothing, rank and breaks."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._cycle = self.bind(ipywidgets.ToggleButtons(), "cycle").add_class("rsvd-cycle")
        slider = ipywidgets.FloatLogSlider(10, min=-2, max=6, step=0.1, readout=False)
        self._smoothing = self.bind(slider, "smoothing").add_class("rsvd-smoothing")
        self._auto_smoothing = self.bind(
            auto_button("Let the data choose the smoothing"), self._release_alpha
        )
        self._rank = self.bind(ipywidgets.ToggleButtons(), "rank").add_class("rsvd-rank")
        self._breaks = self.bind(ipywidgets.Checkbox(indent=False), "breaks").add_class("rsvd-breaks")
        self._auto_breaks = self.bind(
            auto_button("Keep a break only if it earns its place"), self._release_breaks
        )
        self._alphas = readout()
        self._cycle_row = field("Cycle", "The cycle that the controls below act on", self._cycle)
        self.children = [
            self._cycle_row,
            field(
                "Smoothing",
                "Alpha: more makes each pattern's size change more slowly",
                self._alphas,
                self._auto_smoothing,
            ),
            self._smoothing,
            field("Rank", "The number of seasonal patterns whose size changes over time", self._rank),
            field("Breaks", "Let a pattern's size jump once", self._breaks, self._auto_breaks),
        ]

    def show(self, workspace: Workspace) -> None:
        timeline, settings, details = workspace.timeline, workspace.pattern_settings, workspace.details
        set_visible(self._cycle_row, len(timeline.periods) > 1)
        offer(self._cycle, [(timeline.cycle_name(p), p) for p in timeline.periods], workspace.cycle.period)
        self._show_smoothing(workspace)
        ranks = range(min(max(settings.max_rank, 3), 4, workspace.cycle.most_patterns) + 1)
        automatic = f"auto ({details.rank})" if is_auto(settings.rank) else "auto"
        offer(self._rank, [(automatic, "auto"), *((str(rank), rank) for rank in ranks)], settings.rank)
        dates = break_names(workspace)
        self._auto_breaks.value = (
            is_auto(settings.breaks) and workspace.cycle_number not in workspace.insisted
        )
        self._breaks.value = bool(dates) or workspace.cycle_number in workspace.insisted
        self._breaks.description = ", ".join(dates) or ("none found" if is_auto(settings.breaks) else "none")

    def _show_smoothing(self, workspace: Workspace) -> None:
        asked, found = workspace.pattern_settings.smoothing, workspace.details.smoothing
        self._auto_smoothing.value = is_auto(asked)
        if found:
            self._smoothing.value = max(typical_alpha(found), 1e-9)
        alphas = [" \N{RIGHTWARDS ARROW} ".join(short(side, 2) for side in np.atleast_1d(a)) for a in found]
        self._alphas.value = safe("; ".join(dict.fromkeys(alphas)) or "no pattern")

    def _release_alpha(self, automatic: bool) -> None:
        self.session.set("smoothing", "auto" if automatic else self._smoothing.value)

    def _release_breaks(self, automatic: bool) -> None:
        workspace = self.session.workspace
        rows = workspace.break_rows
        found = any(rows) and tuple(row and workspace.cycle.row_label(row) for row in rows)
        self.session.set("breaks", "auto" if automatic else found)
