"""The Reconcile tab: months and quarters that add up, and are both free of seasonality."""

from typing import Any

import ipywidgets
import numpy as np

from ...core.errors import InputError
from ...core.reconcile.result import Reconciliation
from ..charts import Chart, Line, date_ruler
from ..controls.group import Field, Group, Slider, auto_button
from ..session import Session
from ..style import BLUE, GREY, ORANGE
from ..text import Markup, graded, joined, pvalue, table, tag
from ..workspace import Workspace
from .panel import Panel, row


class WeightControls(Group):
    """The weight, and whether a quarter is a sum or a mean."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._weight = self.bind(Slider(step / 100 for step in range(101)), "weight").add_class("rsvd-weight")
        self._auto = self.bind(
            auto_button("Search for the adequate weight nearest 0.5"),
            lambda automatic: session.set("weight", "auto" if automatic else self._weight.value),
        )
        kinds = ipywidgets.ToggleButtons(
            options=[("sums", "flow"), ("means", "average")],
            tooltips=["A quarter is the sum of its months", "A quarter is the mean of its months"],
        )
        self._kind = self.bind(kinds, "kind").add_class("rsvd-compact").add_class("rsvd-kind")
        ends = [
            ipywidgets.HTML(end).add_class("rsvd-compact").add_class("rsvd-muted")
            for end in ("indirect", "direct")
        ]
        self._field = Field(
            "Weight",
            "How far the quarters move to their direct adjustment",
            ends[0],
            self._weight,
            ends[1],
            self._auto,
            kinds,
        )
        self.children = [self._field.add_class("rsvd-wide-label").add_class("rsvd-bar")]

    def show(self, workspace: Workspace) -> None:
        weight = workspace.reconciled.weight
        self._weight.point_at(weight)
        self._field.say(f"{weight:.2f}")
        self._auto.value = workspace.weight == "auto"
        self._kind.value = workspace.kind


class ReconcilePanel(Panel):
    """The series before and after, their differences, and the root test of each."""

    def build(self) -> list[Any]:
        self._controls = WeightControls(self.session)
        self._months = Chart(adjusted=Line("Adjusted", GREY, 1.6), reconciled=Line("Reconciled", BLUE, 1.1))
        self._quarters = Chart(
            aggregated=Line("Indirect", GREY, 1.6),
            direct=Line("Direct", ORANGE, 1.1),
            reconciled=Line("Reconciled", BLUE, 1.1),
        )
        self._month_changes = Chart(y_ticks=3, difference=Line("", BLUE, 1))
        self._quarter_changes = Chart(
            y_ticks=3, direct=Line("Direct", ORANGE, 1), difference=Line("Reconciled", BLUE, 1.2)
        )
        self._table = (
            ipywidgets.HTML().add_class("rsvd-scroll").add_class("rsvd-rho-sets").add_class("rsvd-medium")
        )
        self._conclusion = ipywidgets.HTML().add_class("rsvd-scroll").add_class("rsvd-conclusion")
        return [
            self._controls,
            row(self._months, self._quarters).add_class("rsvd-medium"),
            row(self._month_changes, self._quarter_changes),
            row(self._table, self._conclusion).add_class("rsvd-footer"),
        ]

    def draw(self, workspace: Workspace) -> None:
        if not workspace.monthly:
            raise InputError(
                f"Only months can be reconciled with quarters. This series is {workspace.timeline.frequency}."
            )
        result, timeline = workspace.reconciled, workspace.timeline
        self._controls.refresh()
        axis, months, quarters = date_ruler(timeline, 0, timeline.size - 1, 5), result.months, result.quarters
        x = np.arange(timeline.size)
        middles = -timeline.first % 3 + 1 + 3 * np.arange(len(quarters))
        self._months.draw(
            "Months", axis, adjusted=(x, months["adjusted"]), reconciled=(x, months["reconciled"])
        )
        self._quarters.draw(
            "Quarters",
            axis,
            hint="The adjusted months summed, the quarters adjusted directly, and the reconciled quarters",
            aggregated=(middles, quarters["aggregated"]),
            direct=(middles, quarters["direct"]),
            reconciled=(middles, quarters["reconciled"]),
        )
        self._month_changes.draw("Reconciled less adjusted", axis, difference=(x, months["difference"]))
        self._quarter_changes.draw(
            "Less indirect",
            axis,
            direct=(middles, quarters["direct"] - quarters["aggregated"]),
            difference=(middles, quarters["difference"]),
        )
        self._table.value = _rho_table(result)
        verdict = tag("p", tag("b", graded("pass" if result.adequate else "fail", result.conclusion)))
        self._conclusion.value = joined([verdict, *(tag("p", note, "rsvd-muted") for note in result.notes)])

    def code(self) -> str:
        return reconcile_code(self.session.workspace)


def reconcile_code(workspace: Workspace) -> str:
    """Python that goes on from ``fit`` to ``reconciled``."""
    call = f"reconciled = rw.reconcile(fit, kind={workspace.kind!r}, weight={workspace.weight!r})\n"
    return call if workspace.monthly else ""


def _rho_table(result: Reconciliation) -> Markup:
    rows = [
        (
            test.Index,
            tag("span", test.rho, hint=f"p-value {pvalue(test.pvalue)}, AR order {test.order}"),
            graded(
                "info" if test.Index.startswith("Raw") else "fail" if test.seasonal else "pass",
                "seasonal" if test.seasonal else "clear",
            ),
        )
        for test in result.table.itertuples()
    ]
    return table(("Root test", "\N{GREEK SMALL LETTER RHO} not ruled out", ""), rows, "rsvd-prose")
