"""What every tab shares."""

from collections.abc import Callable
from typing import Any

import ipywidgets

from ..scene import Scene
from ..session import Session
from ..style import set_visible
from ..text import explained
from ..worker import Request
from ..workspace import Workspace


class Panel(ipywidgets.VBox):
    """The content of a tab. A subclass makes all its widgets in ``build``, and fills them in ``draw``."""

    def __init__(self, session: Session, style: ipywidgets.HTML) -> None:
        self.session = session
        self._drawn: tuple[Workspace, int] | None = None
        self._apology = ipywidgets.HTML().add_class("rsvd-apology")
        self._content = ipywidgets.VBox(self.build()).add_class("rsvd-fill")
        super().__init__([style, self._apology, self._content])
        self.add_class("rsvd-root").add_class("rsvd-panel")

    @staticmethod
    def prepare(scene: Scene) -> None:
        """Work out what is slow, for the workspace to remember. Unlike ``draw``, this can be cancelled."""

    def build(self) -> list[Any]:
        """Make the widgets, from top to bottom."""
        raise NotImplementedError

    def draw(self, workspace: Workspace) -> None:
        """Show a result. If this raises, the reason stands in the panel's place."""
        raise NotImplementedError

    def follow(self) -> None:
        """Move the panel's own controls to the state, also after a change that was refused or cancelled."""

    def code(self) -> str:
        """Python that goes on from ``fit`` to any further numbers that the panel shows."""
        return ""

    def refresh(self) -> None:
        """Draw, unless what is on show is current."""
        scene, reason = self.session.scene, self._apology.value
        try:
            if self._drawn != (scene.workspace, scene.growth):
                self._drawn, reason = (scene.workspace, scene.growth), ""
                self.draw(scene.workspace)
            if not reason:
                self.follow()
        except Exception as error:
            reason = explained(error)
        self._apology.value = reason
        set_visible(self._apology, bool(reason))
        set_visible(self._content, not reason)

    def redraw(self) -> None:
        """Ask for a new drawing of the same fit, as after a zoom."""
        with self.session.lock:
            self._drawn = None
        self.session.request(Request(lambda scene: scene, self, quick=True, patient=True))

    def run(self, task: Callable[[Scene], None]) -> None:
        """Do slow work in its turn, where it can be cancelled."""

        def change(scene: Scene) -> Scene:
            task(scene)
            return scene

        self.session.request(Request(change, patient=True))


def row(*widgets: Any) -> ipywidgets.HBox:
    """Widgets side by side, with equal widths."""
    return ipywidgets.HBox(widgets).add_class("rsvd-row")
