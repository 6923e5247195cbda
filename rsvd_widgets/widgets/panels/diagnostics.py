"""The Diagnostics tab: is any seasonality left, and is the adjustment stable?"""

from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from ...core.diagnostics.correlation import acf
from ...core.diagnostics.spectra import spectrum
from ...core.diagnostics.verdict import Diagnosis
from ...core.result import Adjustment, timeline_of
from ...core.spec import Transform
from ...io.thinning import extremes
from ..charts import Band, Chart, Curves, Line, ReferenceLines, Ruler, Stems, number_ruler
from ..scene import Scene
from ..style import BLUE, GREY, ORANGE, RED, set_visible
from ..text import Markup, graded, pvalue, short, table, tag
from ..workspace import Workspace
from .panel import Panel, row
from .seasons import frequency_axis
from .studies import STUDIES, StudyView

_MOST_POINTS = 600
_TESTS = "Tests"


class DiagnosticsPanel(Panel):
    """Three charts of the adjusted series, over the table of tests or a study of stability."""

    @staticmethod
    def prepare(scene: Scene) -> None:
        _ = scene.workspace.diagnosis.table

    def build(self) -> list[Any]:
        self._roots = Chart(threshold=Line("", RED, 1), pvalues=Line("", BLUE, 1.5))
        self._spectrum = Chart(
            seasonal=ReferenceLines("", GREY, 1, 0.5),
            before=Line("Before", GREY, 1.2),
            after=Line("After", BLUE, 1.6),
        )
        self._acf = Chart(
            noise=Band("", GREY, opacity=0.25), lags=Stems("", BLUE, 2), seasonal=Stems("", ORANGE, 3)
        )
        self._choice = ipywidgets.ToggleButtons(options=[_TESTS, *STUDIES]).add_class("rsvd-study-choice")
        self._choice.observe(lambda _: self.redraw(), "value")
        self._table = ipywidgets.HTML().add_class("rsvd-scroll").add_class("rsvd-tests")
        self._study = StudyView(self.session)
        self._before: tuple[object, pd.Series] | None = None
        return [
            row(self._roots, self._spectrum.add_class("rsvd-medium"), self._acf),
            ipywidgets.HBox([self._choice]).add_class("rsvd-bar"),
            row(self._table, self._study).add_class("rsvd-tall"),
        ]

    def draw(self, workspace: Workspace) -> None:
        diagnosis = workspace.diagnosis
        self._draw_roots(diagnosis)
        self._draw_spectrum(workspace)
        self._draw_acf(workspace.fit)
        testing = self._choice.value == _TESTS
        set_visible(self._table, testing)
        set_visible(self._study, not testing)
        if testing:
            self._table.value = _tests_table(diagnosis)
        self._study.show(None if testing else self._choice.value)

    def _draw_roots(self, diagnosis: Diagnosis) -> None:
        root = diagnosis.root
        pvalues = root.pvalues
        rho = pvalues.index.to_numpy()
        self._roots.draw(
            "Root test",
            number_ruler(rho[0], rho[-1], 2),
            # On a square-root scale the threshold stands clear of the curves that pass.
            Ruler(-0.03, 1.03, (0, round(root.alpha**0.5, 6), 1), ("0", f"{root.alpha:g}", "1")),
            hint="The p-value by \N{GREEK SMALL LETTER RHO}, the persistence of a seasonal wave, for each "
            "seasonal frequency. Below the red line, such a wave is ruled out.",
            threshold=(rho[[0, -1]], [root.alpha**0.5] * 2),
            pvalues=(rho, np.sqrt(pvalues.to_numpy().T)),
        )

    def _draw_spectrum(self, workspace: Workspace) -> None:
        fit, (axis, scale) = workspace.fit, frequency_axis(workspace.timeline)
        key = workspace.fitter, fit.spec.period, fit.spec.transform
        if self._before is None or self._before[0] != key:
            self._before = (
                key,
                spectrum(fit.observed, period=fit.spec.period, transform=_scale(fit)).values,
            )
        after = spectrum(fit, transform=_scale(fit))

        def thinned(curve: pd.Series) -> Curves:
            kept = curve.iloc[extremes(curve.to_numpy(), _MOST_POINTS)]
            return Curves(kept.index * scale, kept)

        self._spectrum.draw(
            "Spectrum",
            axis,
            hint=f"Decibels, by {axis.unit}. After adjustment no peak should stand on an upright line.",
            seasonal=Curves(np.array(after.seasonal_frequencies) * scale),
            before=thinned(self._before[1]),
            after=thinned(after.values),
        )

    def _draw_acf(self, fit: Adjustment) -> None:
        found = acf(fit, transform=_scale(fit))
        values, last = found.values, len(found.values)
        seasonal = values[values.index.isin(found.seasonal_lags)]
        ticks = tuple(range(0, last + 1, timeline_of(fit).period))
        self._acf.draw(
            "Autocorrelation",
            Ruler(0, last + 1, ticks, tuple(map(str, ticks))),
            hint="Of the adjusted series' changes, by lag. An orange bar above the band means seasonality is "
            "left; one far below it, that too much was removed.",
            noise=([0, last + 1], [[-found.bound] * 2, [found.bound] * 2]),
            lags=(values.index, values),
            seasonal=(seasonal.index, seasonal),
        )


def _tests_table(diagnosis: Diagnosis) -> Markup:
    rows = [
        (
            graded(test.grade, test.Index),
            tag("span", test.conclusion, "rsvd-muted" * (test.grade == "info")),
            short(test.statistic),
            pvalue(test.pvalue),
        )
        for test in diagnosis.table.itertuples()
    ]
    return table(("Test", "Finding", "Statistic", "p"), rows, "rsvd-findings")


def _scale(fit: Adjustment) -> Transform:
    """Logs for a fit in logs, where its closures allow them."""
    return "auto" if fit.spec.transform == "log" else "none"
