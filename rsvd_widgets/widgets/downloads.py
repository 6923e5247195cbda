"""The files that the explorer hands out, and the row that makes one when it is asked for."""

import base64
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import ipywidgets

from ..core.errors import InputError
from ..core.reconcile.result import Reconciliation
from .controls.group import button
from .scene import Scene
from .style import set_visible
from .text import Markup
from .workspace import Workspace

EXCEL = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class Format(NamedTuple):
    """A kind of file. ``ending`` follows the series' name in the file's."""

    ending: str
    media_type: str
    make: Callable[[Scene], bytes]


class Download(ipywidgets.HBox):
    """A button that makes a file, and then its link, which the extension follows for the user.

    ``run`` does the work in its turn. ``stem`` names the file, if not the series on show.
    """

    def __init__(
        self, kind: Format, run: Callable[[Callable[[Scene], None]], None], label: str, stem: str = ""
    ) -> None:
        self._kind, self._stem = kind, stem
        self._made: tuple[Any, Markup] = None, Markup()
        self._link = ipywidgets.HTML().add_class("rsvd-compact")
        self._button = button(label, "Make the file, and save it", lambda: run(self._make))
        super().__init__([self._link, self._button])
        self.add_class("rsvd-download").add_class("rsvd-compact")

    def show(self, scene: Scene) -> None:
        """Offer the link only while it is to what is on show."""
        if self._made[0] != _version(scene):
            self._made = None, Markup()
        self._link.value = self._made[1]
        set_visible(self._button, not self._made[1])

    def _make(self, scene: Scene) -> None:
        stem = self._stem or re.sub(r"\W+", "-", scene.labels[scene.name])[:40].strip("-") or "series"
        name, content = stem + self._kind.ending, base64.b64encode(self._kind.make(scene)).decode()
        address = f"data:{self._kind.media_type};base64,{content}"
        link = f'<a title="{name}" download="{name}" href="{address}">{self._button.description}</a>'
        self._made = _version(scene), Markup(link)


def reconciled_if_possible(workspace: Workspace) -> Reconciliation | None:
    """The reconciliation for a file. A series that cannot have one can still be downloaded."""
    with suppress(InputError):
        return workspace.reconciled if workspace.monthly else None
    return None


def _version(scene: Scene) -> tuple[Any, ...]:
    return scene.name, *scene.workspaces.values()
