"""The Patterns tab: the insides of whichever method is on show."""

from typing import Any

from ...core.methods.rsvd import RSVDDetails
from ...core.methods.seats.details import SEATSDetails
from ...core.methods.x11.details import X11Details
from ..scene import Scene
from ..style import Stack
from ..workspace import Workspace
from .filter_patterns import PlainPatterns, SEATSPatterns, X11Patterns
from .panel import Panel
from .rsvd_patterns import RSVDPatterns

_VIEWS: dict[type, type] = {RSVDDetails: RSVDPatterns, X11Details: X11Patterns, SEATSDetails: SEATSPatterns}


class PatternsPanel(Panel):
    """One view for each kind of details."""

    @staticmethod
    def prepare(scene: Scene) -> None:
        if scene.workspace.has_patterns:
            _ = scene.workspace.details.evidence

    def build(self) -> list[Any]:
        self._views = Stack(self.session).add_class("rsvd-fill")
        return [self._views]

    def draw(self, workspace: Workspace) -> None:
        view = self._views.bring_up(_VIEWS.get(type(workspace.fit.details), PlainPatterns))
        view.add_class("rsvd-fill").show(workspace)
