"""What every tab shares."""

from typing import Any

import ipywidgets

from ...core.errors import explain
from ..session import Session
from ..style import set_visible
from ..text import safe
from ..workspace import Workspace


class Panel(ipywidgets.VBox):
    """The content of a tab. A subclass makes all its widgets in ``build``, and fills them in ``draw``."""

    def __init__(self, session: Session, style: ipywidgets.HTML) -> None:
        self.session = session
        self._drawn: Workspace | None = None
        self._apology = ipywidgets.HTML().add_class("rsvd-apology")
        self._content = ipywidgets.VBox(self.build()).add_class("rsvd-fill")
        super().__init__([style, self._apology, self._content])
        self.add_class("rsvd-root").add_class("rsvd-panel")

    def build(self) -> list[Any]:
        """Make the widgets, from top to bottom."""
        raise NotImplementedError

    def draw(self, workspace: Workspace) -> None:
        """Show a result. If this raises, the reason stands in the panel's place."""
        raise NotImplementedError

    def code(self) -> str:
        """Python that goes on from ``fit`` to any further numbers that the panel shows."""
        return ""

    def refresh(self) -> None:
        """Draw, unless what is on show is current."""
        if self._drawn is not self.session.workspace:
            self.redraw()

    def redraw(self) -> None:
        """Draw now."""
        self._drawn, reason = self.session.workspace, ""
        try:
            self.draw(self._drawn)
        except Exception as error:
            reason = explain(error)
        self._apology.value = safe(reason)
        set_visible(self._apology, bool(reason))
        set_visible(self._content, not reason)


def row(*widgets: Any) -> ipywidgets.HBox:
    """Widgets side by side, with equal widths."""
    return ipywidgets.HBox(widgets).add_class("rsvd-row")
