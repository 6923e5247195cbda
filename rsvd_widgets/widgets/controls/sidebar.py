"""The column of controls."""

import ipywidgets

from ..methods import METHODS, inner_settings, on_offer
from ..session import Session
from ..style import Stack
from ..text import safe
from ..workspace import Workspace
from .arima import SEATSControls
from .calendar import CalendarControls
from .files import FileControls
from .filters import STLControls, X11Controls
from .group import Field, Group, button, offer
from .rsvd import RSVDControls

_METHOD_CONTROLS: dict[str, type[Group]] = {
    "RSVD": RSVDControls,
    "RSVD.paper": RSVDControls,
    "X11": X11Controls,
    "SEATS": SEATSControls,
    "STL": STLControls,
}
_SECTIONS: dict[str, type[Group]] = {"Calendar, outliers": CalendarControls, "Open a file": FileControls}
_SCALES = (("auto", "auto"), ("log", "log"), ("none", "none"), ("pseudo", "pseudo-additive"))
_SCALES_HINT = (
    "With a log the components multiply; with none they add; pseudo-additive suits seasons near zero"
)


class Sidebar(Group):
    """The series, the method with its own controls, and sections that are built when first opened."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._series = self.bind(ipywidgets.Dropdown(), "series").add_class("rsvd-series")
        self._method = self.bind(ipywidgets.Dropdown(), "method").add_class("rsvd-method")
        scales = ipywidgets.ToggleButtons(options=_SCALES)
        self._scale = self.bind(scales, "transform").add_class("rsvd-scale")
        self._scale_field = Field("Scale", _SCALES_HINT, scales)
        self._understood = ipywidgets.HTML().add_class("rsvd-muted").add_class("rsvd-understood")
        self._credit = ipywidgets.HTML().add_class("rsvd-muted").add_class("rsvd-credit")
        self._own = Stack(session).add_class("rsvd-divided")
        self._sections = ipywidgets.Accordion([Stack(session) for _ in _SECTIONS], titles=list(_SECTIONS))
        self._sections.observe(lambda _: self._show_section(), "selected_index")
        reset = button(
            "Reset", "Go back to this series' first settings", lambda: session.edit(Workspace.reset)
        )
        self.children = [
            Field("Series", "Each series keeps its own settings", self._series),
            self._understood,
            Field("Method", "How the seasonal is estimated", self._method),
            self._scale_field,
            self._own,
            self._sections.add_class("rsvd-sections"),
            reset.add_class("rsvd-reset"),
            self._credit,
        ]
        self.add_class("rsvd-sidebar")

    def show(self, workspace: Workspace) -> None:
        offer(self._series, [(str(name), name) for name in self.session.names], self.session.name)
        self._understood.value = safe(_understood(workspace))
        self._credit.value = safe(workspace.fitter.credit)
        name = workspace.method_name
        offer(self._method, [(METHODS[key].label, key) for key in on_offer()], name, METHODS[name].label)
        self._scale.value = workspace.request.transform
        self._scale_field.say(workspace.fit.spec.transform)
        self._own.bring_up(_METHOD_CONTROLS[inner_settings(workspace.request.method).kind]).refresh()
        self._show_section()

    def _show_section(self) -> None:
        number = self._sections.selected_index
        if number is not None:
            self._sections.children[number].bring_up(list(_SECTIONS.values())[number]).refresh()


def _understood(workspace: Workspace) -> str:
    timeline = workspace.timeline
    gaps = int(timeline.clock.is_open(timeline.counts).sum() - workspace.fit.observed.count())
    span = f"{timeline.describe(0)} to {timeline.describe(timeline.size - 1)}"
    return f"{timeline.frequency.capitalize()}, {span}" + (f", {gaps:,} missing" if gaps > 0 else "")
