"""The frame that holds the controls, the tabs and the status line."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import ipywidgets
from IPython.display import display

from ..core.errors import InputError
from ..core.reconcile.result import Reconciliation
from ..core.result import Adjustment
from ..core.spec import Spec
from .charts import axes_held
from .controls import Sidebar
from .controls.group import in_turn
from .curves_first import HeldText
from .kernel import attended
from .panels import PANELS, Panel
from .picture import StandIn, static_picture
from .receipt import Receipt
from .scene import Scene
from .session import Session
from .state import State
from .status import StatusLine
from .style import close_all, set_class, style_sheet


class Explorer(ipywidgets.VBox):
    """Live seasonal adjustment. ``explore`` makes it."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._style = style_sheet()
        self._sidebar = Sidebar(session)
        self._status = StatusLine(session)
        self._receipt = Receipt()
        self._stand_in = StandIn(session)
        self._text = HeldText(session.lock)
        self._tabs = ipywidgets.Tab()
        self._built: dict[str, Panel] = {}
        self._lent: set[str] = set()  # panels that may be on show in another cell
        body = ipywidgets.HBox([self._sidebar, self._tabs]).add_class("rsvd-body")
        super().__init__([self._style, self._stand_in, self._receipt, body, self._status])
        self.add_class("rsvd-root").add_class("rsvd-explorer")
        with session.lock:
            session.on_prepare.append(self._prepare)
            session.on_busy.append(self._show_busy)
            session.on_change.append(self._refresh)
            self._refresh()
            in_turn(self._tabs, session).add_class("rsvd-tabs").observe(self._tab_clicked, "selected_index")

    @property
    def state(self) -> State:
        """The observable settings: ``window``, ``rank``, ``breaks``, ``method``, ``tab`` and more."""
        return self._session.state

    @property
    def result(self) -> Adjustment:
        """The adjustment on show."""
        return self._scene.workspace.fit

    @property
    def reconciled(self) -> Reconciliation | None:
        """The reconciliation of the adjusted months with quarters; None unless the series is monthly."""
        workspace = self._scene.workspace
        return workspace.reconciled if workspace.monthly else None

    @property
    def panels(self) -> Mapping[str, ipywidgets.Widget]:
        """Each tab's content by its title. Shown in another cell, it still follows the controls."""
        return _Panels(self)

    @property
    def specs(self) -> dict[Any, Spec | InputError]:
        """Each series' settings by name, for ``adjust_many(frame, spec=ex.specs)`` or ``explore``.

        A series that has been opened has its choices written out. A refused spec file gives its error.
        """
        scene = self._scene
        return {
            name: scene.workspaces[name].fit.spec
            if name in scene.workspaces
            else self._session.keeper.settings_of(name, source)
            for name, source in scene.sources.items()
        }

    def to_code(self) -> str:
        """Return Python that gives the numbers on screen, as ``fit``, from a series named ``y``.

        With the Reconcile tab on show, it also gives ``reconciled``.
        """
        return self._scene.workspace.code + "".join({panel.code(): 0 for panel in self._on_show()})

    def close(self) -> None:
        """Stop all work in the background, and close every widget of the explorer."""
        if self.comm is not None:
            self._session.close()
            self._text.release()
            close_all([*self.children, self.layout])
            super().close()

    def __del__(self) -> None:
        """At the interpreter's exit a lock may be held by a thread that will never run again."""

    def __repr__(self) -> str:
        return f"Explorer of {self._scene.name!r}\n{self.result.summary()}"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        bundle: dict[str, Any] = super()._repr_mimebundle_(**options)
        with suppress(Exception):  # the live explorer must not depend on its stand-in
            bundle["image/png"] = static_picture(self._scene.workspace)
        return bundle

    def _ipython_display_(self) -> None:
        """For a user, who should wait neither for the fit nor for the picture."""
        if not attended():
            raise NotImplementedError  # IPython then takes the bundle above
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        display({"text/plain": "Explorer", "application/vnd.jupyter.widget-view+json": view}, raw=True)
        self._stand_in.show()

    @property
    def _scene(self) -> Scene:
        self._session.require_ready()
        return self._session.scene

    def _prepare(self, scene: Scene) -> None:
        if scene.workspace.has_patterns:
            _ = scene.workspace.baseline  # for the mark on the slider
        for title in self._lent | {scene.tab}:
            PANELS[title].prepare(scene)

    def _show_busy(self) -> None:
        for widget in (self, *(self._built[title] for title in self._lent)):
            set_class(widget, "rsvd-busy", self._session.busy)
        self._status.show_busy()
        if self._session.busy or not self._session.sliding:
            self._text.release()

    def _refresh(self) -> None:
        session, scene = self._session, self._session.scene
        if len(self._tabs.children) < len(scene.tabs):  # at first, and when a file has brought more series
            added = [ipywidgets.Box() for _ in scene.tabs[len(self._tabs.children) :]]
            self._tabs.children, self._tabs.titles = (*self._tabs.children, *added), scene.tabs
        if session.sliding and session.background:
            self._text.hold(self)
        set_class(self, "rsvd-empty", not session.ready)
        if session.ready:
            with axes_held(session.sliding):
                for panel in self._on_show():
                    panel.refresh()
            self._receipt.show(scene.workspace)
        if not session.pending:  # or the controls would jump back from what the user has just asked for
            self._tabs.selected_index = scene.tabs.index(scene.tab)
            try:
                self._sidebar.refresh()
            except Exception as error:
                session.error = error
        self._status.refresh()
        self._show_busy()

    def _on_show(self) -> list[Panel]:
        shown = self._lent | {self._session.scene.tab}
        return [self._panel(title) for title in PANELS if title in shown]

    def _panel(self, title: str) -> Panel:
        """Panels are built on first use, and then kept."""
        if title not in self._built:
            self._built[title] = PANELS[title](self._session, self._style)
            self._tabs.children[self._session.scene.tabs.index(title)].children = [self._built[title]]
        return self._built[title]

    def _tab_clicked(self, change: Any) -> None:
        scene = self._session.scene
        if change.new is not None and (self._session.pending or scene.tabs[change.new] != scene.tab):
            self._session.set("tab", scene.tabs[change.new])


class _Panels(Mapping[str, Panel]):
    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer

    def __getitem__(self, title: str) -> Panel:
        if title not in self:
            raise KeyError(title)
        with self._explorer._session.lock:
            panel = self._explorer._panel(title)
            self._explorer._lent.add(title)
            panel.refresh()
        return panel

    def __contains__(self, title: object) -> bool:
        return title in self._explorer._scene.tabs

    def __iter__(self) -> Iterator[str]:
        return iter(self._explorer._scene.tabs)

    def __len__(self) -> int:
        return len(self._explorer._scene.tabs)

    def __repr__(self) -> str:
        return f"Panels({', '.join(self)})"
