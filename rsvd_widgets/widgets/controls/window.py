"""The window of the default RSVD: a slider with the automatic value marked on it, and a field to type in."""

import math
from functools import cache, partial
from typing import Any

import ipywidgets
import numpy as np

from ..edits import is_auto
from ..session import Session
from ..text import Markup, short
from ..workspace import Workspace
from .group import Field, Group, Slider, auto_button

_SHORTEST, _STEPS = 2, 30
_HINT = "On how many {} the seasonal rests: few follow the data closely, and all give a fixed seasonal"


class WindowControls(Group):
    """From a seasonal that follows every cycle, on the left, to a fixed one."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._slider = self.bind(Slider(_windows(_STEPS), "Window"), self._slide).add_class("rsvd-smoothing")
        typed = ipywidgets.Text(continuous_update=False, description="Window", tooltip="A number, or fixed")
        self._typed = self.bind(typed, self._type).add_class("rsvd-typed")
        self._auto = self.bind(auto_button("Let the data choose the window"), self._release)
        self._field = Field("Window", "", self._typed, self._auto).add_class("rsvd-captioned")
        self._marks = ipywidgets.HTML().add_class("rsvd-marks")
        self.children = [self._field, self._slider, self._marks]
        self._auto.add_class("rsvd-auto-window")
        self.add_class("rsvd-tight")

    def show(self, workspace: Workspace) -> None:
        cycle, window = workspace.cycle, workspace.details.window
        windows, adjusts = _windows(cycle.rows), workspace.fit.spec.method._adjusts
        self._slider.disabled = self._typed.disabled = self._auto.disabled = not adjusts
        self._auto.value = is_auto(workspace.pattern_settings.window)
        self._slider.point_at(_within(window, windows), windows)
        self._typed.value = _written(window) if adjusts else ""
        unit = f"{cycle.timeline.cycle_unit(cycle.period)}s"
        self._field.rename(f"Window, {unit}", _HINT.format(unit))
        automatic = workspace.automatic.details.window
        self._marks.value = _mark(automatic, windows) if adjusts else ""
        near = (self._slider.index + step for step in (1, -1, 2, -2))
        stops = [self._setting(windows[stop]) for stop in near if adjusts and 0 <= stop < len(windows)]
        self.session.expect([partial(Workspace.with_window, window=stop) for stop in stops])

    def _setting(self, stop: float) -> float | str:
        return "fixed" if stop == self._slider.options[-1] else stop

    def _slide(self, stop: float) -> None:
        self.session.set("window", self._setting(stop))

    def _type(self, text: str) -> None:
        try:
            window: Any = float(text.replace(",", "."))
        except ValueError:
            window = text.strip().lower() or "auto"
        self.session.set("window", window)

    def _release(self, automatic: bool) -> None:
        self.session.set("window", "auto" if automatic else self.session.workspace.details.window)


@cache
def _windows(cycles: int) -> tuple[float, ...]:
    """Geometric steps up to the whole series, with the fewest decimals that tell them apart."""
    exact = np.geomspace(_SHORTEST, max(cycles, _SHORTEST + 1), _STEPS + 1)
    return tuple(next(r for r in map(exact.round, range(3)) if np.diff(r).all()).tolist())


def _within(window: Any, windows: tuple[float, ...]) -> float:
    return windows[-1] if window in (None, "fixed") else float(np.clip(window, windows[0], windows[-1]))


def _written(window: Any) -> str:
    return window if isinstance(window, str) else short(window).replace(",", "")


def _mark(automatic: Any, windows: tuple[float, ...]) -> Markup:
    """A tick under the track. Its label slides across it, so as to stay inside at either end."""
    share = math.log(_within(automatic, windows) / windows[0]) / math.log(windows[-1] / windows[0])
    return Markup(f'<span style="--at:{share:.1%}">auto: {_written(automatic)}</span>')
