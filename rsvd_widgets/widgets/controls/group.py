"""What all controls share: they pass the user's changes on, and follow the state without echo."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import ipywidgets

from ..session import Session
from ..text import tag
from ..workspace import Workspace


class Group(ipywidgets.VBox):
    """Some controls. A subclass builds them, binds them, and overrides ``show``."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._following = False
        self.add_class("rsvd-group")

    def refresh(self) -> None:
        """Move the controls to the state."""
        self._following = True
        try:
            self.show(self.session.workspace)
        finally:
            self._following = False

    def show(self, workspace: Workspace) -> None:
        """Set each control from the workspace."""
        raise NotImplementedError

    def bind(self, control: Any, action: str | Callable[[Any], None]) -> Any:
        """Send the user's changes to an attribute of the state, or to a function."""

        def changed(change: Any) -> None:
            if self._following:
                return
            if isinstance(action, str):
                self.session.set(action, change.new)
            else:
                action(change.new)

        control.observe(changed, "value")
        return control

    def bind_method(self, control: Any, name: str) -> Any:
        """Send the user's changes to a field of the method's settings."""

        def change(workspace: Workspace, value: Any) -> Workspace:
            return workspace.with_method(replace(workspace.request.method, **{name: value}))

        return self.bind(control, lambda value: self.session.edit(lambda now: change(now, value), quick=True))


def field(label: str, hint: str, *controls: Any) -> ipywidgets.HBox:
    """Controls in a row, after a label that explains them on hover."""
    caption = ipywidgets.HTML(tag("span", label, hint=hint)).add_class("rsvd-label")
    return ipywidgets.HBox([caption, *controls]).add_class("rsvd-field")


def readout() -> ipywidgets.HTML:
    """A place for the value of a control."""
    return ipywidgets.HTML().add_class("rsvd-value")


def auto_button(hint: str) -> ipywidgets.ToggleButton:
    """A button that stays down while the data make the choice."""
    return ipywidgets.ToggleButton(description="auto", tooltip=hint).add_class("rsvd-compact")


def button(label: str, hint: str, action: Callable[[], None]) -> ipywidgets.Button:
    """A button that is as wide as its label."""
    made = ipywidgets.Button(description=label, tooltip=hint).add_class("rsvd-compact")
    made.on_click(lambda _: action())
    return made


def offer(control: Any, options: Iterable[tuple[str, Any]], value: Any, label: str | None = None) -> None:
    """Set a menu's options and its value. A value given from Python that it lacks is added, as ``label``."""
    options = list(options)
    if not any(_same(value, option) for _, option in options):
        options.append((label or str(value), value))
    if [text for text, _ in options] != [text for text, _ in control.options] or not all(
        _same(new, old) for (_, new), (_, old) in zip(options, control.options, strict=True)
    ):
        control.options = options
    control.index = next(number for number, (_, option) in enumerate(options) if _same(value, option))


def _same(one: Any, other: Any) -> bool:
    """Equality in which True is not 1."""
    return isinstance(one, bool) == isinstance(other, bool) and bool(one == other)
