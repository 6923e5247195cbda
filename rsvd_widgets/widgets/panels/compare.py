"""The Compare tab: other methods and pinned fits beside the one on show."""

from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import ipywidgets

from ...core.comparison import departures, mean_change, mean_departure
from ...core.errors import InputError, explain
from ...core.result import Adjustment, on_timeline
from ..charts import Chart, Curves, Line
from ..charts.dated import Overview
from ..controls.group import Group, button
from ..methods import METHODS, on_offer
from ..scene import Scene
from ..session import Session
from ..style import BLUE, palette, set_visible
from ..text import Markup, graded, joined, pvalue, short, table, tag
from ..workspace import Workspace
from .panel import Panel

_MOST_PINS = 4


class CompareControls(Group):
    """A button for each method, and the pins."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._toggles = {
            name: self.bind(
                ipywidgets.ToggleButton(description=METHODS[name].label),
                self._choose,
            )
            for name in on_offer()
        }
        pin = button(
            "Pin", "Keep the fit on show, to compare it with later ones", lambda: session.edit(_pinned)
        )
        self._unpin = button(
            "Unpin", "Drop the pinned fits", lambda: session.edit(lambda now: replace(now, pinned=()))
        )
        gap = ipywidgets.Box().add_class("rsvd-grow")
        bar = ipywidgets.HBox([*self._toggles.values(), gap, pin.add_class("rsvd-pin"), self._unpin])
        self.children = [bar.add_class("rsvd-bar").add_class("rsvd-rivals")]

    def show(self, workspace: Workspace) -> None:
        for name, toggle in self._toggles.items():
            toggle.disabled = name == workspace.method_name
            toggle.value = toggle.disabled or name in workspace.compared
        set_visible(self._unpin, bool(workspace.pinned))

    def _choose(self, _: bool) -> None:
        before = self.session.workspace.compared
        chosen = [
            name
            for name, toggle in self._toggles.items()
            if (name in before if toggle.disabled else toggle.value)
        ]
        self.session.set("compared", chosen)


class ComparePanel(Panel):
    """The adjusted series, their differences from the one on show, and one table of diagnostics."""

    @staticmethod
    def prepare(scene: Scene) -> None:
        for fit in (scene.workspace.fit, *_rivals(scene.workspace)[0].values()):
            _ = scene.workspace.fitter.diagnose(fit).table
        _ = scene.workspace.ends

    def follow(self) -> None:
        self._controls.refresh()

    def build(self) -> list[Any]:
        self._controls = CompareControls(self.session)
        self._adjusted = Chart(
            x_labels=False, y_ticks=5, others=Line(width=1.1), current=Line(color=BLUE, width=1.6)
        )
        self._differences = Chart(others=Line(width=1.1))
        self._reserved: object = None
        self._overview = Overview(self.redraw)
        self._table = ipywidgets.HTML().add_class("rsvd-scroll").add_class("rsvd-comparison")
        return [
            self._controls,
            self._adjusted.add_class("rsvd-medium"),
            self._differences,
            self._overview,
            self._table,
        ]

    def draw(self, workspace: Workspace) -> None:
        fit, window, label = workspace.fit, self._overview, METHODS[workspace.method_name].label
        window.show(
            workspace.fitter,
            workspace.timeline,
            on_timeline(fit, "observed"),
            bool(self.session.scene.growth),
        )
        rivals, refusals = _rivals(workspace)
        colors = palette(len(rivals) + 1)
        change, lag = self.session.scene.change
        growth = partial(workspace.fitter.growth, banded=False)
        pairs = list(product(rivals.values(), (end.fit for end in workspace.ends)))
        if self._reserved != (key := (pairs, window.first, window.last)):
            self._reserved = key
            self._differences.reserve(*({"others": window.thinned(departures(*pair))} for pair in pairs))
        x, adjusted = window.thinned_together([growth(rival, lag).adjusted for rival in rivals.values()])
        self._adjusted.draw(
            "Adjusted" + f", {growth(fit, lag).unit or 'change'} {change}" * bool(lag),
            window.ruler(),
            others=Curves(x, adjusted, list(rivals), colors[1:]),
            current=Curves(*window.thinned(growth(fit, lag).adjusted), [label]),
        )
        x, differences = window.thinned_together([departures(rival, fit) for rival in rivals.values()])
        self._differences.draw(
            f"Difference from {label}" + ", %" * fit.multiplicative,
            window.ruler(),
            empty="Choose a method above, or pin this fit and then change a setting.",
            others=Curves(x, differences, colors=colors[1:]),
        )
        failures = (tag("p", f"{name}: {reason}", "rsvd-muted") for name, reason in refusals.items())
        self._table.value = joined([_diagnostics_table(workspace, {label: fit, **rivals}, colors), *failures])


def _rivals(workspace: Workspace) -> tuple[dict[str, Adjustment], dict[str, str]]:
    """The fits to compare, with the same scale and pre-treatment; and why any other cannot be made."""
    fits, refusals = {}, {}
    for name in workspace.compared:
        if name != workspace.method_name:
            try:
                fits[METHODS[name].label] = workspace.fitter.run(
                    replace(workspace.request, method=workspace.settings_of(name))
                )
            except Exception as error:
                refusals[METHODS[name].label] = explain(error)
    return fits | {f"Pin {number}": fit for number, fit in enumerate(workspace.pinned, 1)}, refusals


def _pinned(workspace: Workspace) -> Workspace:
    if workspace.fit in workspace.pinned:
        return workspace
    if len(workspace.pinned) == _MOST_PINS:
        raise InputError(f"At most {_MOST_PINS} fits can be pinned. Press Unpin first.")
    return replace(workspace, pinned=(*workspace.pinned, workspace.fit))


def _diagnostics_table(workspace: Workspace, fits: dict[str, Adjustment], colors: list[str]) -> Markup:
    base, rows = workspace.fit, []
    unit = "%" * base.multiplicative
    for (name, fit), color in zip(fits.items(), colors, strict=True):
        diagnosis = workspace.fitter.diagnose(fit)
        tests = diagnosis.table
        key = Markup(f'<i class="rsvd-key-line" style="color:{color}"></i>')
        rows.append(
            (
                tag("span", joined([key, name]), hint=fit.summary()),
                graded(diagnosis.grade, diagnosis.verdict),
                *(_marked_pvalue(tests, test) for test in ("QS", "Root test")),
                short(mean_change(fit, base)) + unit,
                short(mean_departure(fit, base), 2) + unit if fit is not base else "",
            )
        )
    change = tag("span", "Change", hint="The mean size of the change from one period to the next")
    difference = tag("span", "Difference", hint="The mean size of the difference from the fit on show")
    return table(("", "Verdict", "QS p", "Root p", change, difference), rows, "rsvd-findings")


def _marked_pvalue(tests: Any, name: str) -> Markup:
    if name not in tests.index:
        return Markup()
    test = tests.loc[name]
    return tag("span", graded(test["grade"], pvalue(test["pvalue"])), hint=test["conclusion"])
