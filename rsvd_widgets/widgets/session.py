"""The series on offer, the one on show, and the path that every change takes. No widgets."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..core.errors import InputError, require_choice, some_of
from ..core.spec import Spec
from .state import State
from .workspace import Workspace

_QUICK = ("smoothing", "cycle", "outlier_type", "weight", "kind")


def explain(error: Exception) -> str:
    """An error as a sentence for the user."""
    return str(error) if isinstance(error, InputError) else f"That failed ({type(error).__name__}: {error})."


class Session:
    """Turns requests into results, and tells the views.

    Attributes
    ----------
    error
        Why the last change was refused, or "".
    seconds
        How long the last change took to compute.
    on_start, on_change
        Called before work that may take a while, and after every change, refused or not.
    """

    def __init__(self, series: Mapping[Any, Any], spec: Spec, tabs: Sequence[str], first: Any = None) -> None:
        self.state = State(self.set)
        self.on_start: list[Callable[[], None]] = []
        self.on_change: list[Callable[[], None]] = []
        self.tabs, self.tab = tuple(tabs), tabs[0]
        self.error = ""
        self._sources: dict[Any, tuple[Any, Spec]] = {}
        self._workspaces: dict[Any, Workspace] = {}
        started = time.perf_counter()
        self.add(series, spec, first)
        self.seconds = time.perf_counter() - started
        self._publish()

    @property
    def names(self) -> list[Any]:
        """The series on offer."""
        return list(self._sources)

    @property
    def workspace(self) -> Workspace:
        """The series on show, with its settings and result."""
        return self._workspaces[self.name]

    def set(self, name: str, value: Any) -> None:
        """Change one attribute of the state."""
        if name == "tab":
            self.attempt(lambda: self._open_tab(value))
        elif name == "series":
            self.attempt(lambda: self._select(value))
        else:
            self.edit(lambda workspace: getattr(workspace, f"with_{name}")(value), name in _QUICK)

    def edit(self, change: Callable[[Workspace], Workspace], quick: bool = False) -> None:
        """Replace the workspace on show by a changed one."""
        self.attempt(lambda: self._workspaces.update({self.name: change(self.workspace)}), quick)

    def attempt(self, action: Callable[[], None], quick: bool = False) -> None:
        """Run an action and update the views. An exception in a widget's callback would never be seen."""
        for listener in () if quick and self.seconds < 1 else self.on_start:
            listener()
        before, started, self.error = self.workspace.fit, time.perf_counter(), ""
        try:
            action()
        except Exception as error:
            self.error = explain(error)
        finally:
            if self.workspace.fit is not before:
                self.seconds = time.perf_counter() - started
            for listener in self.on_change:
                listener()
        self._publish()

    def add(self, series: Mapping[Any, Any], spec: Spec, first: Any = None) -> None:
        """Put series at the head of the list, and show ``first``, or the first that can be adjusted."""
        refusals: list[tuple[Any, InputError]] = []
        for name in series if first is None else [first]:
            try:
                workspace = Workspace.start(series[name], spec)
                break
            except InputError as error:
                refusals.append((name, error))
        else:
            raise refusals[0][1]
        earlier = {key: source for key, source in self._sources.items() if key not in series}
        self._sources = {key: (values, spec) for key, values in series.items()} | earlier
        self._workspaces = {key: kept for key, kept in self._workspaces.items() if key in earlier}
        self.name, self._workspaces[name] = name, workspace
        if refusals:
            self.error = f"Passed over {some_of([key for key, _ in refusals])}. {refusals[0][1]}"

    def _select(self, name: Any) -> None:
        if name not in self._sources:
            raise InputError(f"series={name!r} is not here. Use one of {some_of(self.names)}.")
        if name not in self._workspaces:
            self._workspaces[name] = Workspace.start(*self._sources[name])
        self.name = name

    def _open_tab(self, title: str) -> None:
        title = next((tab for tab in self.tabs if tab.lower() == str(title).lower()), title)
        require_choice("tab", title, self.tabs)
        self.tab = title

    def _publish(self) -> None:
        with self.state.hold_trait_notifications():
            for name, value in {"series": self.name, "tab": self.tab, **self.workspace.values()}.items():
                self.state.traits()[name].set(self.state, value)
