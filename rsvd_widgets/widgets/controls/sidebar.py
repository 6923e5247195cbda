"""The column of controls."""

import ipywidgets

from ..methods import METHODS
from ..session import Session
from ..style import set_visible
from ..text import safe
from ..workspace import Workspace
from .group import Group, button, field, offer, readout
from .rsvd import RSVDControls

_METHOD_CONTROLS: dict[str, type[Group]] = {"RSVD": RSVDControls, "RSVD.paper": RSVDControls}


class Sidebar(Group):
    """The series, the method with its own controls, and the pre-treatment."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._series = self.bind(ipywidgets.Dropdown(), "series").add_class("rsvd-series")
        self._method = self.bind(ipywidgets.Dropdown(), "method").add_class("rsvd-method")
        self._scale = self.bind(ipywidgets.ToggleButtons(), "transform").add_class("rsvd-scale")
        self._understood = readout().add_class("rsvd-understood")
        self._groups: dict[type[Group], Group] = {}
        self._own = ipywidgets.VBox().add_class("rsvd-divided")
        reset = button(
            "Reset", "Go back to this series' first settings", lambda: session.edit(Workspace.reset)
        )
        self.children = [
            field("Series", "Each series keeps its own settings", self._series),
            self._understood,
            field("Method", "How the seasonal is estimated", self._method),
            field("Scale", "With a log the components multiply; with none they add", self._scale),
            self._own,
            reset.add_class("rsvd-reset"),
        ]
        self.add_class("rsvd-sidebar")

    def show(self, workspace: Workspace) -> None:
        offer(self._series, [(str(name), name) for name in self.session.names], self.session.name)
        self._understood.value = safe(_understood(workspace))
        offer(self._method, [(entry.label, name) for name, entry in METHODS.items()], workspace.method_name)
        asked = workspace.request.transform
        automatic = f"auto ({workspace.fit.spec.transform})" if asked == "auto" else "auto"
        offer(self._scale, [(automatic, "auto"), ("log", "log"), ("none", "none")], asked)
        self._show_own_controls(_METHOD_CONTROLS[workspace.method_name])

    def _show_own_controls(self, kind: type[Group]) -> None:
        if kind not in self._groups:
            self._groups[kind] = kind(self.session)
        self._groups[kind].refresh()
        for other, group in self._groups.items():
            set_visible(group, other is kind)
        self._own.children = tuple(self._groups.values())


def _understood(workspace: Workspace) -> str:
    timeline = workspace.timeline
    gaps = timeline.size - int(workspace.fit.observed.count())
    span = f"{timeline.describe(0)} to {timeline.describe(timeline.size - 1)}"
    return f"{timeline.frequency.capitalize()}, {span}" + (f", {gaps:,} missing" if gaps > 0 else "")
