"""All that the explorer shows, as one frozen value. No widgets."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple, Self

from ..core.errors import InputError, require_choice, some_of
from ..core.growth import lags
from ..core.spec import Spec
from .names import short_names
from .workspace import Workspace

ALL_SERIES = "All series"


_ROOM = 20  # characters


@lru_cache(maxsize=4)
def _labels(names: tuple[Any, ...]) -> dict[Any, str]:
    short = all(isinstance(name, str) and 0 < len(name) <= _ROOM for name in names)
    return {name: name for name in names} if short else short_names(names)


class Source(NamedTuple):
    """A series, the settings that Reset returns to, and notes on where those came from."""

    series: Any
    first: Spec | InputError
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Scene:
    """A change gives a new scene or raises.

    Attributes
    ----------
    start
        Makes the workspace of a series from its name and its source.
    sources, workspaces
        The series on offer; and those that have been opened, with their own settings.
    growth
        0 to draw levels, 1 for the change on the period, 2 for the change on the year.
    file
        The file that "Open a file" has read, as the project keeps it.
    remark
        What the status line says in place of the verdict, until the next change.
    """

    titles: tuple[str, ...]
    tab: str
    start: Callable[[Any, Source], Workspace]
    sources: Mapping[Any, Source] = field(default_factory=dict)
    workspaces: Mapping[Any, Workspace] = field(default_factory=dict)
    name: Any = None
    growth: int = 0
    file: Mapping[str, Any] | None = None
    remark: str = ""

    @property
    def tabs(self) -> tuple[str, ...]:
        """The titles of the tabs. One series needs no table."""
        return tuple(tab for tab in self.titles if tab != ALL_SERIES or len(self.sources) > 1)

    @property
    def workspace(self) -> Workspace:
        """The series on show, with its settings and result."""
        return self.workspaces[self.name]

    @property
    def labels(self) -> Mapping[Any, str]:
        """The names of the series; long ones without what they all share."""
        return _labels(tuple(self.sources))

    @property
    def change(self) -> tuple[str, int]:
        """The label and the lag of the change that the charts draw; ``("", 0)`` for levels."""
        choices = [("", 0), *lags(self.workspace.fit).items()]
        return choices[min(self.growth, len(choices) - 1)]

    def edited(self, change: Callable[[Workspace], Workspace]) -> Self:
        """Change the workspace on show."""
        return replace(self, workspaces={**self.workspaces, self.name: change(self.workspace)})

    def with_series(self, name: Any) -> Self:
        """Show another series."""
        if name not in self.sources:
            raise InputError(f"series={name!r} is not here. Use one of {some_of(list(self.sources))}.")
        workspace = self.workspaces.get(name) or self.start(name, self.sources[name])
        return replace(self, workspaces={**self.workspaces, name: workspace}, name=name)

    def with_tab(self, title: Any) -> Self:
        """Open a tab."""
        title = next((tab for tab in self.tabs if tab.lower() == str(title).lower()), title)
        require_choice("tab", title, self.tabs)
        return replace(self, tab=title)

    def with_sources(self, sources: Mapping[Any, Source], first: Any = None, preferred: Any = None) -> Self:
        """Put series at the head of the list. Show ``first``, or else the first that can be adjusted."""
        earlier = {name: source for name, source in self.sources.items() if name not in sources}
        kept = {name: workspace for name, workspace in self.workspaces.items() if name in earlier}
        scene = replace(self, sources={**sources, **earlier}, workspaces=kept)
        refusals: dict[Any, InputError] = {}
        for name in sorted(sources, key=lambda name: name != preferred) if first is None else [first]:
            try:
                shown = scene.with_series(name)
                _ = shown.workspace.fit
            except InputError as error:
                refusals[name] = error
                continue
            reason = next(iter(refusals.values()), None)
            return replace(shown, remark=f"Passed over {some_of(list(refusals))}. {reason}" if reason else "")
        raise next(iter(refusals.values()))
