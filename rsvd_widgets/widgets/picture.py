"""What a notebook shows where its explorer cannot run: after a restart, untrusted, or exported."""

import base64
import secrets
import textwrap
import threading
from contextlib import suppress

import ipywidgets
from IPython.display import DisplayHandle, display

from .session import Session
from .status import describe_choices
from .workspace import Workspace

_REST = 1.5  # seconds without a change, after which drawing the picture holds up no drag
_ADVICE = "The explorer is not running. Run the cell again to bring it back"


def static_picture(workspace: Workspace) -> str:
    """The components over the status line, as a PNG in base 64."""
    from ..io.figure import INK, plot, png

    status = " \N{MIDDLE DOT} ".join([workspace.diagnosis.verdict, *describe_choices(workspace)])
    caption = (
        f"{textwrap.fill(status, 140)}\nThe explorer's last picture. Run the cell again for its controls."
    )
    figure = plot(workspace.fit, size=(9, 5.6))
    figure.supxlabel(caption, x=0.01, ha="left", fontsize=8.5, color=INK, parse_math=False)
    return base64.b64encode(png(figure, 96)).decode()


class StandIn(ipywidgets.HTML):
    """An output below the explorer with its last picture, which a saved notebook keeps.

    This widget is the style that hides that output, so the picture shows exactly where the widgets are gone.
    Its own text shows while they are on the page without a kernel.
    """

    def __init__(self, session: Session) -> None:
        self._session, self._name = session, f"rsvd-stand-in-{secrets.token_hex(4)}"
        self._advice = _ADVICE + (" with its settings." if session.keeper.project else ".")
        self._handle: DisplayHandle | None = None
        self._timer: threading.Timer | None = None
        self._drawn: object = None
        # In JupyterLab only this cell's, since a copy of the notebook may be open too.
        own = f".jp-OutputArea-child:has(.over-{self._name}) ~ :has(.{self._name})"
        hidden = f"{own}, .{self._name}:not(.jp-OutputArea *) {{ display: none !important; }}"
        super().__init__(f"<style>{hidden}</style><b>{self._advice}</b>")
        self.add_class("rsvd-dead").add_class(f"over-{self._name}")
        session.on_change.append(self._draw_later)
        session.on_close.append(self._postpone)

    def show(self) -> None:
        """Add the output to the cell that is running."""
        self._handle, self._drawn = self._handle or DisplayHandle(), None
        display(self._bundle(""), raw=True, display_id=self._handle.display_id)
        self._draw_later()

    def _postpone(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _draw_later(self) -> None:
        self._postpone()
        if self._handle and self._session.ready and self._session.workspace.fit is not self._drawn:
            self._timer = threading.Timer(_REST, self._draw)
            self._timer.daemon = True
            self._timer.start()

    def _draw(self) -> None:
        workspace = self._session.workspace
        if self._handle and not self._session.pending:
            with suppress(Exception):  # the live explorer must not depend on its stand-in
                self._handle.update(self._bundle(static_picture(workspace)), raw=True)
                self._drawn = workspace.fit

    def _bundle(self, picture: str) -> dict[str, str]:
        image = f'<img alt="The components" src="data:image/png;base64,{picture}">' * bool(picture)
        # The explorer's own output has nothing to say then but "model not found".
        quiet = f".jp-OutputArea-child:has(+ * .{self._name}):not(:has(.rsvd-root)) {{ display: none; }}"
        markup = f'<div class="{self._name}"><style>{quiet}</style><p><b>{self._advice}</b></p>{image}</div>'
        return {"text/html": markup, "text/plain": self._advice} | ({"image/png": picture} if picture else {})
