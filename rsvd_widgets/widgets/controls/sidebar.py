"""The column of controls."""

from dataclasses import replace
from functools import partial

import ipywidgets

from ...core.growth import lags
from ..methods import METHODS, inner_settings, on_offer
from ..session import Session
from ..style import Stack, set_class, set_visible
from ..text import joined, safe, tag
from ..worker import Request
from ..workspace import Workspace
from .arima import SEATSControls
from .calendar import CalendarControls
from .files import FileControls
from .filters import STLControls, X11Controls
from .group import Field, Group, button, offer
from .help import HelpControls
from .rsvd import RSVDControls

_METHOD_CONTROLS: dict[str, type[Group]] = {
    "RSVD": RSVDControls,
    "RSVD.paper": RSVDControls,
    "X11": X11Controls,
    "SEATS": SEATSControls,
    "STL": STLControls,
}
_SECTIONS: dict[str, type[Group]] = {
    "Calendar, outliers": CalendarControls,
    "Open a file": FileControls,
    "Help": HelpControls,
}
_SCALES = (("auto", "auto"), ("log", "log"), ("none", "none"), ("pseudo", "pseudo-additive"))
_SCALES_HINT = (
    "With a log the components multiply; with none they add; pseudo-additive suits seasons near zero"
)


class Sidebar(Group):
    """The series, the method with its own controls, and the folding sections."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._series = self.bind(ipywidgets.Dropdown(), "series").add_class("rsvd-series")
        self._method = self.bind(ipywidgets.Dropdown(), "method").add_class("rsvd-method")
        scales = ipywidgets.ToggleButtons(options=_SCALES)
        self._scale = self.bind(scales, "transform").add_class("rsvd-scale")
        self._scale_field = Field("Scale", _SCALES_HINT, scales)
        self._growth = self.bind(ipywidgets.ToggleButtons(), self._choose_growth).add_class("rsvd-growth")
        self._understood = ipywidgets.HTML().add_class("rsvd-muted").add_class("rsvd-understood")
        self._credit = ipywidgets.HTML().add_class("rsvd-muted").add_class("rsvd-credit")
        self._own = Stack(session).add_class("rsvd-divided")
        self._sections = Sections(session)
        reset = button(
            "Reset", "Go back to this series' first settings", partial(session.edit, Workspace.reset)
        )
        self.children = [
            Field("Series", "Each series keeps its own settings", self._series),
            self._understood,
            Field(
                "Show", "The adjusted series, or its change on the period or on the year", self._growth
            ).add_class("rsvd-narrow-label"),
            Field("Method", "How the seasonal is estimated", self._method),
            self._scale_field,
            self._own,
            self._sections,
            reset.add_class("rsvd-reset"),
            self._credit,
        ]
        self.add_class("rsvd-sidebar")

    def show_blank(self) -> None:
        with self._series.hold_sync():
            self._series.options, self._series.index = self._names(), None

    def show(self, workspace: Workspace) -> None:
        scene, project = self.session.scene, self.session.keeper.project
        offer(self._series, self._names(), scene.name)
        self._series.tooltip = str(scene.name)
        self._understood.value = safe(_understood(workspace))
        kept = f"Settings are kept in {project.path.name}." if project else ""
        self._credit.value = joined(tag("p", line) for line in (kept, workspace.fitter.credit) if line)
        views = [(label, number) for number, label in enumerate(["level", *lags(workspace.fit)])]
        offer(self._growth, views, min(scene.growth, len(views) - 1))
        name = workspace.method_name
        offer(self._method, [(METHODS[key].label, key) for key in on_offer()], name, METHODS[name].label)
        self._scale.value = workspace.request.transform
        self._scale_field.say(workspace.fit.spec.transform)
        self._own.bring_up(_METHOD_CONTROLS[inner_settings(workspace.request.method).kind]).refresh()
        self._sections.refresh()

    def _names(self) -> list[tuple[str, object]]:
        return [(label, name) for name, label in self.session.scene.labels.items()]

    def _choose_growth(self, number: int) -> None:
        self.session.request(Request(partial(replace, growth=number), self._growth, patient=True))


class Sections(ipywidgets.VBox):
    """Groups under buttons that fold them, each built when first opened. The keyboard skips an accordion."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._open: str | None = None
        self._parts = {
            title: (button(title, "", partial(self._toggle, title)).add_class("rsvd-fold"), Stack(session))
            for title in _SECTIONS
        }
        super().__init__([widget for pair in self._parts.values() for widget in pair])
        self.add_class("rsvd-sections")

    def refresh(self) -> None:
        """Bring the open section up to date."""
        for title, (header, body) in self._parts.items():
            set_class(header, "rsvd-unfolded", title == self._open)
            set_visible(body, title == self._open)
        if self._open:
            self._parts[self._open][1].bring_up(_SECTIONS[self._open]).refresh()

    def _toggle(self, title: str) -> None:
        with self._session.lock:
            self._open = None if title == self._open else title
            self.refresh()


def _understood(workspace: Workspace) -> str:
    timeline = workspace.timeline
    gaps = int(timeline.clock.is_open(timeline.counts).sum() - workspace.fit.observed.count())
    span = f"{timeline.describe(0)} to {timeline.describe(timeline.size - 1)}"
    return f"{timeline.frequency.capitalize()}, {span}" + (f", {gaps:,} missing" if gaps > 0 else "")
