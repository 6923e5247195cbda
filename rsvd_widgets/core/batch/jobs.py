"""One series' share of a batch: what goes to a worker, and what comes back."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import FloatArray
from ..diagnostics.verdict import diagnose
from ..errors import InputError, explain
from ..pipeline import Pipeline
from ..result import Adjustment, stages_of
from ..spec import Spec
from ..stages import Decomposition
from ..threads import one_thread
from ..timeline.infer import as_dates

GRADES = ("error", "fail", "caution", "pass")


class Job(NamedTuple):
    """A series with its settings, or their refusal. ``number`` is its place in the batch."""

    number: int
    series: Any
    spec: Spec | InputError


@dataclass(frozen=True, eq=False)
class Finding:
    """How a job came out. ``pvalue`` is the least of the checks for remaining seasonality, ``qs`` of QS."""

    number: int
    grade: str
    verdict: str
    reason: str
    pvalue: float = math.nan
    fit: Adjustment | None = None
    qs: float = math.nan

    @property
    def rank(self) -> tuple[int, float, int]:
        """Sorts the worst first."""
        return GRADES.index(self.grade), 1.0 if math.isnan(self.pvalue) else self.pvalue, self.number


def own_span(series: pd.Series) -> pd.Series:
    """A column from its first value to its last, without the blanks that longer columns put around it."""
    known = series.notna().to_numpy()
    if known.all() or not known.any():
        return series
    dates = as_dates(series.index)
    if dates is not None and dates.hasnans:
        return series  # for ``adjust`` to refuse
    places = np.arange(len(series)) if dates is None else dates
    return series[(places >= places[known].min()) & (places <= places[known].max())]


def run_job(job: Job) -> Finding:
    """Adjust and judge one series. Whatever goes wrong is the finding."""
    if isinstance(job.spec, InputError):
        return failed(job, str(job.spec))
    try:
        fit = Pipeline(own_span(job.series)).carry_over(job.spec)
    except Exception as error:
        return failed(job, explain(error))
    return replace(judged(job.number, fit), fit=_lightened(fit, job.spec))


def run_jobs(jobs: Sequence[Job]) -> list[Finding]:
    """What a worker runs."""
    with one_thread:
        return [run_job(job) for job in jobs]


def judged(number: int, fit: Adjustment) -> Finding:
    """The verdict on a fit."""
    try:
        diagnosis = diagnose(fit)
    except Exception as error:
        return Finding(number, "caution", "No verdict", explain(error), fit=fit)
    tests = diagnosis._evidence.tests
    pvalue = _smallest(test.pvalue for test in tests)
    qs = _smallest(test.pvalue for test in tests if test.name.startswith("QS"))
    return Finding(number, diagnosis.grade, diagnosis.verdict, diagnosis.reasons[0], pvalue, fit, qs)


def failed(job: Job, reason: str) -> Finding:
    """The finding for a series that has no adjustment."""
    return Finding(job.number, "error", "Not adjusted", reason)


def _smallest(pvalues: Iterable[float]) -> float:
    return min((float(p) for p in pvalues if not math.isnan(p)), default=math.nan)


def _lightened(fit: Adjustment, request: Spec) -> Adjustment:
    """The same fit without the method's working arrays, which are most of its size and seldom wanted."""
    decomposition, again = stages_of(fit)[1], _Again(fit._sample.observed, request)
    light = replace(
        decomposition,
        details=partial(again.call, "details"),
        project=partial(again.call, "project"),
        stderr=decomposition.stderr and partial(again.stderr, decomposition.stderr(0)),
    )
    return replace(fit, _decomposition=light)


@dataclass(eq=False)
class _Again:
    """Repeats a fit, once, when its details, projections or errors of changes are first asked for."""

    series: pd.Series
    request: Spec

    def call(self, member: str, *arguments: Any) -> Any:
        return getattr(self._decomposition, member)(*arguments)

    def stderr(self, of_level: FloatArray, lag: int) -> FloatArray:
        return self.call("stderr", lag) if lag else of_level

    @cached_property
    def _decomposition(self) -> Decomposition:
        return stages_of(Pipeline(self.series).carry_over(self.request))[1]

    def __reduce__(self) -> tuple[Any, ...]:
        return _Again, (self.series, self.request)
