"""The series on offer, the one on show, and the path that every change takes. No widgets."""

import threading
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..core.errors import InputError, explain, require_choice, some_of
from ..core.spec import Spec
from ..core.threads import one_thread
from .state import State
from .workspace import Workspace

ALL_SERIES = "All series"
_QUICK = ("window", "smoothing", "cycle", "outlier_type", "weight", "kind")


class Session:
    """Turns requests into results, and tells the views.

    Attributes
    ----------
    sources, workspaces
        Each series with its first settings; and those that have been opened, with their own.
    error
        Why the last change was refused, or "".
    seconds
        How long the last change took to compute.
    on_start, on_change
        Called before work that may take a while, and after every change, refused or not.
    lock
        Held through each change. JupyterLab's subshells run the widgets' handlers and the cells on
        different threads.
    """

    def __init__(
        self, series: Mapping[Any, Any], specs: Mapping[Any, Spec], tabs: Sequence[str], first: Any = None
    ) -> None:
        self.lock = threading.RLock()
        self.state = State(self.set)
        self.on_start: list[Callable[[], None]] = []
        self.on_change: list[Callable[[], None]] = []
        self._tabs, self.tab = tuple(tabs), tabs[0]
        self.error = ""
        self.sources: dict[Any, tuple[Any, Spec]] = {}
        self.workspaces: dict[Any, Workspace] = {}
        started = time.perf_counter()
        self.add(series, specs, first)
        self.seconds = time.perf_counter() - started
        self.publish()

    @property
    def names(self) -> list[Any]:
        """The series on offer."""
        return list(self.sources)

    @property
    def tabs(self) -> tuple[str, ...]:
        """The titles of the tabs. One series needs no table."""
        return tuple(tab for tab in self._tabs if tab != ALL_SERIES or len(self.sources) > 1)

    @property
    def workspace(self) -> Workspace:
        """The series on show, with its settings and result."""
        return self.workspaces[self.name]

    def set(self, name: str, value: Any) -> None:
        """Change one attribute of the state."""
        if name == "tab":
            self.attempt(lambda: self._open_tab(value))
        elif name == "series":
            self.attempt(lambda: self._select(value))
        else:
            self.edit(lambda workspace: getattr(workspace, f"with_{name}")(value), name in _QUICK)

    def open(self, name: Any) -> None:
        """Show a series on the first tab."""

        def show() -> None:
            self._select(name)
            self.tab = self._tabs[0]

        self.attempt(show)

    def edit(self, change: Callable[[Workspace], Workspace], quick: bool = False) -> None:
        """Replace the workspace on show by a changed one."""
        self.attempt(lambda: self.workspaces.update({self.name: change(self.workspace)}), quick)

    def attempt(self, action: Callable[[], None], quick: bool = False) -> None:
        """Run an action and update the views. An exception in a widget's callback would never be seen."""
        with self.lock:
            for listener in () if quick and self.seconds < 1 else self.on_start:
                listener()
            before, started, self.error = self.workspace.fit, time.perf_counter(), ""
            with one_thread:
                try:
                    action()
                except Exception as error:
                    self.error = explain(error)
                finally:
                    if self.workspace.fit is not before:
                        self.seconds = time.perf_counter() - started
                    for listener in self.on_change:
                        listener()
            self.publish()

    def add(self, series: Mapping[Any, Any], specs: Mapping[Any, Spec], first: Any = None) -> None:
        """Put series at the head of the list, and show ``first``, or the first that can be adjusted."""
        refusals: list[tuple[Any, InputError]] = []
        for name in series if first is None else [first]:
            try:
                workspace = Workspace.start(series[name], specs[name])
                break
            except InputError as error:
                refusals.append((name, error))
        else:
            raise refusals[0][1]
        earlier = {key: source for key, source in self.sources.items() if key not in series}
        self.sources = {key: (values, specs[key]) for key, values in series.items()} | earlier
        self.workspaces[name], self.name = workspace, name  # in this order, for a reader on another thread
        self.workspaces = {
            key: kept for key, kept in self.workspaces.items() if key in earlier or key == name
        }
        if refusals:
            self.error = f"Passed over {some_of([key for key, _ in refusals])}. {refusals[0][1]}"

    def _select(self, name: Any) -> None:
        if name not in self.sources:
            raise InputError(f"series={name!r} is not here. Use one of {some_of(self.names)}.")
        if name not in self.workspaces:
            self.workspaces[name] = Workspace.start(*self.sources[name])
        self.name = name

    def _open_tab(self, title: str) -> None:
        title = next((tab for tab in self.tabs if tab.lower() == str(title).lower()), title)
        require_choice("tab", title, self.tabs)
        self.tab = title

    def publish(self) -> None:
        """Bring the state up to date."""
        with self.state.hold_trait_notifications():
            for name, value in {"series": self.name, "tab": self.tab, **self.workspace.values()}.items():
                self.state.traits()[name].set(self.state, value)
