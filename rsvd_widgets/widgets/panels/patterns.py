"""The Patterns tab: the insides of whichever method is on show."""

from typing import Any

import ipywidgets

from ..style import set_visible
from ..workspace import Workspace
from .panel import Panel
from .rsvd_patterns import RSVDPatterns

_VIEWS: dict[str, Any] = {"RSVD": RSVDPatterns, "RSVD.paper": RSVDPatterns}


class PatternsPanel(Panel):
    """One view for each kind of method, built when it is first needed."""

    def build(self) -> list[Any]:
        self._views: dict[type, Any] = {}
        self._holder = ipywidgets.VBox().add_class("rsvd-fill")
        return [self._holder]

    def draw(self, workspace: Workspace) -> None:
        kind = _VIEWS[workspace.method_name]
        if kind not in self._views:
            self._views[kind] = kind(self.session).add_class("rsvd-fill")
        self._views[kind].show(workspace)
        for other, view in self._views.items():
            set_visible(view, other is kind)
        self._holder.children = tuple(self._views.values())
