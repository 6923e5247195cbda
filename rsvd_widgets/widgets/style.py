"""Colours and the style sheet. The colours are CSS variables, so that they follow JupyterLab's theme."""

from importlib.resources import files
from typing import Any

import ipywidgets

BLUE, ORANGE, GREEN, PURPLE, SKY, YELLOW, RED, GREY, INK = (
    f"var(--rsvd-{name})"
    for name in ("blue", "orange", "green", "purple", "sky", "yellow", "red", "grey", "ink")
)
_SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, YELLOW, RED, INK)


def palette(count: int) -> list[str]:
    """A colour for each of several curves."""
    return [_SERIES[number % len(_SERIES)] for number in range(count)]


def style_sheet() -> ipywidgets.HTML:
    """An invisible widget that carries the CSS."""
    css = files(__package__).joinpath("explorer.css").read_text(encoding="utf-8")
    return ipywidgets.HTML(f"<style>{css}</style>", layout={"display": "none"})


def set_class(widget: ipywidgets.DOMWidget, name: str, wanted: bool) -> None:
    """Add a CSS class or take it away."""
    (widget.add_class if wanted else widget.remove_class)(name)


def set_visible(widget: ipywidgets.DOMWidget, visible: bool) -> None:
    """Show or hide a widget, keeping its views."""
    set_class(widget, "rsvd-hidden", not visible)


def close_all(held: Any) -> None:
    """Close the widgets in a value, with all that they hold: children, marks, scales, layouts."""
    if isinstance(held, ipywidgets.Widget):
        if held.comm is not None:
            parts = [getattr(held, name) for name in held.keys]
            held.close()
            close_all(parts)
    elif isinstance(held, dict | list | tuple):
        for part in held.values() if isinstance(held, dict) else held:
            close_all(part)


class Stack(ipywidgets.VBox):
    """Shows one of several widgets. Each is built on first use and kept, since dropped figures leak."""

    children: tuple[Any, ...]

    def __init__(self, *arguments: Any) -> None:
        super().__init__()
        self._arguments = arguments

    def bring_up(self, kind: type) -> Any:
        """Show the widget of this class, and return it."""
        if not any(type(child) is kind for child in self.children):
            self.children = (*self.children, kind(*self._arguments))
        for child in self.children:
            set_visible(child, type(child) is kind)
        return next(child for child in self.children if type(child) is kind)
