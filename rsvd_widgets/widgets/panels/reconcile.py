"""The Reconcile tab: months and quarters that add up, and are both free of seasonality."""

from typing import Any

import ipywidgets
import numpy as np

from ...core.errors import InputError
from ...core.reconcile.result import Reconciliation
from ..charts import Chart, Line, date_ruler
from ..controls.group import Field, Group, Slider, auto_button
from ..scene import Scene
from ..session import Session
from ..style import BLUE, GREY, ORANGE
from ..text import Markup, graded, joined, pvalue, short, table, tag
from ..workspace import Workspace
from .panel import Panel, row

_CLOSE_UP = 16  # quarters
_TERMS = (
    "There are two ways to adjust quarters. Indirect: adjust the months, then add them up. Direct: add up "
    "the months, then adjust the quarters. Reconciling moves the months until both frequencies are clear."
)


class WeightControls(Group):
    """The weight, and whether a quarter is a sum or a mean."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._weight = self.bind(Slider((step / 100 for step in range(101)), "Weight"), "weight").add_class(
            "rsvd-weight"
        )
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

    @staticmethod
    def prepare(scene: Scene) -> None:
        if scene.workspace.monthly:
            _ = scene.workspace.reconciled.table

    def follow(self) -> None:
        self._controls.refresh()

    def build(self) -> list[Any]:
        self._controls = WeightControls(self.session)
        self._gap = Chart(
            y_ticks=5, direct=Line("Direct", ORANGE, 1.2), reconciled=Line("Reconciled", BLUE, 1.5)
        )
        self._quarters = Chart(
            aggregated=Line("Indirect", GREY, 2.2),
            direct=Line("Direct", ORANGE, 1.3),
            reconciled=Line("Reconciled", BLUE, 1.3),
        )
        self._months = Chart(adjusted=Line("Adjusted", GREY, 2.2), reconciled=Line("Reconciled", BLUE, 1.1))
        self._close_up: tuple[object, slice] = None, slice(0)
        self._table = (
            ipywidgets.HTML().add_class("rsvd-scroll").add_class("rsvd-root-tests").add_class("rsvd-medium")
        )
        self._conclusion = ipywidgets.HTML().add_class("rsvd-scroll").add_class("rsvd-conclusion")
        return [
            ipywidgets.HTML(_TERMS).add_class("rsvd-remark"),
            self._controls,
            self._gap,
            row(self._quarters, self._months),
            row(self._table, self._conclusion).add_class("rsvd-footer"),
        ]

    def draw(self, workspace: Workspace) -> None:
        if not workspace.monthly:
            raise InputError(
                f"Only months can be reconciled with quarters. This series is {workspace.timeline.frequency}."
            )
        result, timeline = workspace.reconciled, workspace.timeline
        quarters = {name: column.to_numpy() for name, column in result.quarters.items()}
        indirect = quarters["aggregated"]
        middles = -timeline.first % 3 + 1 + 3 * np.arange(len(indirect))
        unit = "%" * bool(np.nanmin(indirect) > 0)
        gaps = {
            name: (quarters[name] - indirect) * (100 / indirect if unit else 1) for name in self._gap.layers
        }
        widest = int(np.nan_to_num(np.abs(gaps["direct"])).argmax())
        layers: dict[str, Any] = {name: (middles, gap) for name, gap in gaps.items()}
        self._gap.draw(
            f"Gap to the indirect quarters, at most {short(abs(gaps['direct'][widest]), 2)}{unit}",
            date_ruler(timeline, 0, timeline.size - 1),
            hint="How far the direct and the reconciled quarters lie from the sums of the adjusted months",
            **layers,
        )
        if not self.session.sliding or self._close_up[0] is not workspace.fitter:
            start = int(np.clip(widest - _CLOSE_UP // 2, 0, max(len(indirect) - _CLOSE_UP, 0)))
            self._close_up = workspace.fitter, slice(start, start + _CLOSE_UP)
        near = self._close_up[1]
        x = np.arange(middles[near][0] - 1, middles[near][-1] + 2)
        axis = date_ruler(timeline, int(x[0]), int(x[-1]), 4)
        layers = {name: (middles[near], quarters[name][near]) for name in self._quarters.layers}
        self._quarters.draw("Quarters", axis, hint="The years around the widest gap", **layers)
        months = result.months
        layers = {name: (x, months[name].to_numpy()[x]) for name in self._months.layers}
        self._months.draw("Months", axis, hint="The same years, before and after reconciling", **layers)
        self._table.value = _tests_table(result)
        verdict = tag("p", tag("b", graded("pass" if result.adequate else "fail", result.conclusion)))
        self._conclusion.value = joined([verdict, *(tag("p", note, "rsvd-muted") for note in result.notes)])

    def code(self) -> str:
        return reconcile_code(self.session.workspace)


def reconcile_code(workspace: Workspace) -> str:
    """Python that goes on from ``fit`` to ``reconciled``."""
    call = f"reconciled = rw.reconcile(fit, kind={workspace.kind!r}, weight={workspace.weight!r})\n"
    return call if workspace.monthly else ""


def _tests_table(result: Reconciliation) -> Markup:
    rows = [
        (
            test.Index,
            tag(
                "span",
                graded(
                    "info" if test.Index.startswith("Raw") else "fail" if test.seasonal else "pass",
                    "may be seasonal" if test.seasonal else "clear",
                ),
                hint=f"Persistence of a seasonal wave that the test leaves possible: {test.rho}. "
                f"AR order {test.order}",
            ),
            pvalue(test.pvalue),
        )
        for test in result.table.itertuples()
    ]
    p = tag("span", "p", hint="A small p-value rules seasonality out")
    return table(("Root test", "Finding", p), rows, "rsvd-prose")
