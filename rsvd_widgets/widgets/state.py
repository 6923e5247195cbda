"""The one observable state."""

from collections.abc import Callable
from typing import Any

import traitlets


class _Setting(traitlets.Any):
    """Assigning asks for a change. The value, and so every observer, follows once it has been computed."""

    def __get__(self, state: Any, owner: Any = None) -> Any:
        if state is not None and not state._known:
            state._settle()
        return super().__get__(state, owner)

    def __set__(self, state: Any, value: Any) -> None:
        state._request(self.name, value)


class State(traitlets.HasTraits):
    """What the explorer shows. Assign to an attribute to change it; ``observe`` reports each change.

    A value that cannot be used changes nothing, and the status line says why.

    Attributes
    ----------
    series
        The name of the series on show. Each series keeps its own settings.
    method
        ``"RSVD"``, ``"RSVD.paper"``, ``"X11"``, ``"SEATS"``, ``"STL"``, ``"X13(X11)"`` or ``"X13(SEATS)"``.
        It also takes settings, such as ``X11(seasonal_filter="3x9")``.
    period, transform, regarima
        As in ``adjust``.
    cycle
        The period that ``window``, ``smoothing``, ``rank`` and ``breaks`` act on, where there are several.
    window
        ``"auto"``, a number of cycles from 2 up, or ``"fixed"``. That of the shortest cycle holds for all.
    smoothing
        ``"auto"`` or alpha. A number holds the rank on show, at least 1, until it is ``"auto"`` again.
    rank
        ``"auto"`` or the number of time-varying patterns.
    breaks
        ``"auto"``, False, or dates. True asks for a break even if none has earned its place.
    outlier_type
        ``"AO"``, ``"LS"`` or ``"TC"``: what a click on the chart adds or removes.
    weight, kind
        As in ``reconcile``.
    compared
        The methods on the Compare tab.
    tab
        The title of the open tab.
    """

    series = _Setting()
    method = _Setting()
    period = _Setting()
    transform = _Setting()
    regarima = _Setting()
    cycle = _Setting()
    window = _Setting()
    smoothing = _Setting()
    rank = _Setting()
    breaks = _Setting()
    outlier_type = _Setting()
    weight = _Setting()
    kind = _Setting()
    compared = _Setting()
    tab = _Setting()

    _known = True  # traitlets reads every attribute while it sets them up

    def __init__(self, request: Callable[[str, Any], None], settle: Callable[[], None]) -> None:
        super().__init__()
        self._request, self._settle, self._known = request, settle, False

    def _follow(self, values: dict[str, Any]) -> None:
        """Take the values of the scene on show. Observers hear of them once all are in place."""
        changes = {name: self._trait_values.get(name) for name in values} if self._known else {}
        self._trait_values.update(values)
        self._known = True
        for name, old in changes.items():
            if type(old) is not type(values[name]) or old != values[name]:
                self._notify_trait(name, old, values[name])

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_") and not hasattr(self, name):
            raise AttributeError(f"The state has no {name!r}. It has {', '.join(self.trait_names())}.")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        return f"State({', '.join(f'{name}={value!r}' for name, value in self.trait_values().items())})"
