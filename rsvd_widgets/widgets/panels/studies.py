"""Sliding spans and histories, which adjust the series many times and so run in the background."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from ...core.cancellation import Cancelled, cancelled_when, checkpoint
from ...core.diagnostics.histories import aic_history, forecast_history, revision_history
from ...core.diagnostics.spans import sliding_spans
from ...core.errors import explain
from ...core.result import Adjustment, timeline_of
from ...io.thinning import extremes
from ..charts import Chart, Curves, Line, date_ruler
from ..charts.dated import MOST_POINTS
from ..controls.group import button
from ..session import Session
from ..style import palette, set_visible
from ..text import joined, safe


@dataclass(frozen=True)
class Study:
    """How to run a study, what it asks, and which of its columns to draw under which title."""

    run: Callable[..., Any]
    question: str
    title: str
    columns: Callable[[Any], pd.DataFrame]


STUDIES = {
    "Sliding spans": Study(
        sliding_spans,
        "Does the adjustment depend on where the data begin and end?",
        "Largest difference between spans, %",
        lambda result: result.differences,
    ),
    "Revisions": Study(
        revision_history,
        "How much was each first estimate revised later?",
        "Revision",
        lambda result: result.table[["revision", "change revision"]],
    ),
    "Forecast errors": Study(
        forecast_history, "How well did the model forecast?", "Forecast error", lambda result: result.table
    ),
    "AIC": Study(
        aic_history,
        "How did the model's criteria move as data came in?",
        "Criteria",
        lambda result: result.table,
    ),
}


@dataclass(eq=False)
class _Run:
    """One run of a study on one fit. It has a result or an error once it has ended."""

    fit: Adjustment
    cancelled: bool = False
    share: float = 0.0
    result: Any = None
    error: str = ""

    @property
    def running(self) -> bool:
        return self.result is None and not self.error and not self.cancelled


class StudyView(ipywidgets.VBox):
    """A button to run the chosen study, its progress, and its result while the fit stays the same."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._name: str | None = None
        self._runs: dict[str, _Run] = {}
        self._lock = threading.RLock()
        self._button = button("Run", "", self._start_or_cancel).add_class("rsvd-run")
        self._progress = ipywidgets.FloatProgress(min=0, max=1).add_class("rsvd-progress")
        self._text = ipywidgets.HTML().add_class("rsvd-grow").add_class("rsvd-conclusion")
        self._chart = Chart(y_ticks=5, curves=Line())
        super().__init__(
            [ipywidgets.HBox([self._button, self._progress, self._text]).add_class("rsvd-bar"), self._chart]
        )
        session.on_change.append(self._drop_stale_runs)
        session.on_close.append(self._stop)

    def show(self, name: str | None) -> None:
        """Show one study, or none."""
        self._name = name
        self._drop_stale_runs()
        self._update()

    def _stop(self) -> None:
        with self._lock:
            self._name = None
            for run in self._runs.values():
                run.cancelled = True

    def _drop_stale_runs(self) -> None:
        with self._lock:
            for name, run in list(self._runs.items()):
                if run.fit is not self._session.workspace.fit:
                    self._runs.pop(name).cancelled = True

    def _start_or_cancel(self) -> None:
        assert self._name is not None
        with self._lock:
            earlier = self._runs.pop(self._name, None)
            if earlier and earlier.running:
                earlier.cancelled = True
            else:
                run = self._runs[self._name] = _Run(self._session.workspace.fit)
                job = STUDIES[self._name], run
                threading.Thread(target=self._work, name="rsvd-study", args=job, daemon=True).start()
            self._update()

    def _work(self, study: Study, run: _Run) -> None:
        def progress(done: int, total: int) -> None:
            checkpoint()
            run.share = done / max(total, 1)
            self._update()

        try:
            with cancelled_when(lambda: run.cancelled):
                run.result = study.run(run.fit, progress=progress)
        except Cancelled:
            return
        except Exception as error:
            run.error = explain(error)
        self._update()

    def _update(self) -> None:
        with self._lock:
            if self._name is None:
                return
            study, run = STUDIES[self._name], self._runs.get(self._name)
            running, result = bool(run and run.running), run.result if run else None
            self._button.description = "Cancel" if running else "Run"
            self._progress.value = run.share if run else 0
            set_visible(self._progress, running)
            set_visible(self._chart, result is not None)
            if run and result is not None:
                self._draw(study, run.fit, result)
                self._text.value = joined([result.conclusion, *result.notes], " ")
            else:
                self._text.value = safe((run and run.error) or study.question)

    def _draw(self, study: Study, fit: Adjustment, result: Any) -> None:
        columns, timeline = study.columns(result), timeline_of(fit)
        columns = columns.iloc[extremes(columns.iloc[:, 0].to_numpy(), MOST_POINTS)]
        positions = timeline.index.get_indexer(columns.index)
        names = [name.upper() if name in ("aicc", "bic") else name.capitalize() for name in columns]
        self._chart.draw(
            study.title + (f", {result.unit}" if getattr(result, "unit", "") else ""),
            date_ruler(timeline, int(positions[0]), int(positions[-1])),
            curves=Curves(positions, np.transpose(columns.to_numpy()), names, palette(len(names))),
        )
