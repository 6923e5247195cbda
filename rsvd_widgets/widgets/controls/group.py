"""What all controls share: they pass the user's changes on, and follow the state without echo."""

from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets
import numpy as np

from ..session import Session
from ..text import joined, tag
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
        if self.session.pending:
            return  # they would jump back from what the user has just asked for
        self._following = True
        try:
            if self.session.ready:
                self.show(self.session.workspace)
            else:
                self.show_blank()
        finally:
            self._following = False

    def show_blank(self) -> None:
        """Set what can be set before the first fit."""

    def show(self, workspace: Workspace) -> None:
        """Set each control from the workspace."""
        raise NotImplementedError

    def bind(self, control: Any, action: str | Callable[[Any], None]) -> Any:
        """Send the user's changes to an attribute of the state, or to a function."""

        def changed(change: Any) -> None:
            if self._following:
                return
            if isinstance(action, str):
                self.session.set(action, control.value)
            else:
                action(control.value)

        control.observe(changed, "value")
        return in_turn(control, self.session)

    def bind_edit(
        self, control: Any, edit: Callable[[Workspace, Any], Workspace], quick: bool = False
    ) -> Any:
        """Send the user's changes to a function that gives the next workspace."""
        return self.bind(
            control, lambda value: self.session.edit(lambda now: edit(now, value), control, quick)
        )

    def bind_method(self, control: Any, name: str) -> Any:
        """Send the user's changes to a field of the method's settings."""
        return self.bind_edit(
            control, lambda now, value: now.with_options(**{name: value}), isinstance(control, Slider)
        )


class Field(ipywidgets.HBox):
    """Controls in a row, after a label that explains them on hover and can show a value."""

    def __init__(self, label: str, hint: str, *controls: Any) -> None:
        self._label, self._hint = label, hint
        self._caption = ipywidgets.HTML().add_class("rsvd-label")
        super().__init__([self._caption, *controls])
        self.add_class("rsvd-field")
        self.say("")

    def rename(self, label: str, hint: str) -> None:
        """Change the label."""
        self._label, self._hint = label, hint
        self.say("")

    def say(self, value: object, hint: str = "") -> None:
        """Show a value beside the label, and more of it on hover."""
        self._caption.value = joined(
            [tag("span", self._label, hint=self._hint), tag("span", value, "rsvd-value", hint)], " "
        )


class Slider(ipywidgets.SelectionSlider):
    """A slider over listed values.

    The browser rounds a float slider's value to its step and sends that back, which cannot be told from a
    move by the user, and would end an automatic choice. An index comes back unchanged.
    """

    options: Any

    def __init__(self, values: Iterable[float], name: str = "") -> None:
        super().__init__(options=tuple(values), readout=False, tooltip=name or None)

    def point_at(self, value: float, values: tuple[float, ...] | None = None) -> None:
        """Move to the nearest listed value. New ``values`` must be as many as the old."""
        with self.hold_sync():
            if values not in (None, self.options):
                self.options = values
            self.index = int(np.abs(np.array(self.options) - value).argmin())


def in_turn(control: Any, session: Session) -> Any:
    """Make the browser's messages to a control wait while another thread moves the controls to the state."""
    receive = control.set_state

    def set_state(state: dict[str, Any]) -> None:
        with session.receiving():
            receive(state)

    control.set_state = set_state
    return control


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
    with control.hold_sync():
        if repr(tuple(options)) != repr(control.options):
            control.options = options
        control.index = next(number for number, (_, option) in enumerate(options) if _same(value, option))


def auto_option(asked: Any, found: object) -> tuple[str, str]:
    """A menu's entry for the automatic choice, with what it came to."""
    return f"auto: {found}" if asked == "auto" != found else "auto", "auto"


def _same(one: Any, other: Any) -> bool:
    """Equality in which True is not 1."""
    return isinstance(one, bool) == isinstance(other, bool) and bool(one == other)
