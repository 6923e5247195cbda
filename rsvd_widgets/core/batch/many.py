"""Adjusting a table of series, and the result."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..diagnostics.outcome import Displayed
from ..errors import InputError, quoted, require_choice, some_of
from ..pipeline import requested_spec
from ..regarima.arima import order_text
from ..result import Adjustment
from ..spec import Method, Spec, Transform
from ..timeline.tables import Table
from .jobs import GRADES, Finding, Job
from .running import as_executor, findings
from .total import Total, compare_total, weights_of

_COUNTED_AS = dict(zip(GRADES, ("not adjusted", "still seasonal", "in doubt", "passed"), strict=True))


class _NoFit(InputError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])  # a KeyError would put it in quotes


@dataclass(frozen=True, eq=False, repr=False)
class Batch(Displayed, Mapping[Any, Adjustment]):
    """The adjustments of many series. ``adjust_many`` makes it.

    It maps the name of each series that could be adjusted to its ``Adjustment``.

    Attributes
    ----------
    notes : list of str
        How the table was read, and what happened to the run, such as the death of a worker. Each fit has its
        own notes.
    """

    notes: list[str]
    _findings: dict[Any, Finding]
    _names: pd.Index
    _dates: pd.Index | None  # None where each series came with its own
    _request: Spec

    @property
    def adjusted(self) -> pd.DataFrame:
        """The adjusted series, a column each, on the dates of the input. One that failed is all NaN."""
        columns = {
            finding.number: self[name].adjusted for name, finding in self._findings.items() if name in self
        }
        if self._dates is None:
            table = pd.concat(columns, axis=1, sort=True) if columns else pd.DataFrame()
        else:
            table = pd.DataFrame(columns, self._dates)
        return table.reindex(columns=range(len(self._names))).set_axis(self._names, axis=1)

    @property
    def status(self) -> pd.DataFrame:
        """A row for each series, worst first.

        ``grade`` is ``"error"`` for a series that could not be adjusted, or else that of ``diagnose``.
        ``reason`` is the error, or the first reason for the ``verdict``. Within a grade the rows are in order
        of ``pvalue``, the smallest of the checks for remaining seasonality. ``transform``, ``model``,
        ``outliers`` and ``notes`` describe the fit.
        """
        ranked = sorted(self._findings.values(), key=lambda finding: finding.rank)
        names = self._names[[finding.number for finding in ranked]]
        return pd.DataFrame(map(_status_row, ranked), names).astype({"outliers": "Int64"})

    @property
    def specs(self) -> dict[Any, Spec]:
        """Each adjusted series' choices, for ``adjust_many(longer_frame, spec=batch.specs)``."""
        return {name: fit.spec for name, fit in self.items()}

    def total(self, parts: Any = None, *, spec: Spec | None = None) -> Total:
        """Compare the direct adjustment of a total with the sum of its adjusted parts.

        Parameters
        ----------
        parts : list or dict, optional
            The series to add up, or a weight for each: ``{"exports": 1, "imports": -1}``. None takes all.
        spec : Spec, optional
            The settings of the direct adjustment. None takes those that the series had in common.

        Returns
        -------
        Total
            Over the dates that all the parts cover.
        """
        weights = weights_of(list(self._findings) if parts is None else parts)
        request = self._request if spec is None else requested_spec(spec=spec)
        return compare_total([(self[name], weight) for name, weight in weights.items()], request)

    def __getitem__(self, name: Any) -> Adjustment:
        if name not in self._findings:
            raise _NoFit(f"No series is named {name!r}. Use one of {some_of(list(self._findings))}.")
        finding = self._findings[name]
        if finding.fit is None:
            raise _NoFit(f"The series {name!r} could not be adjusted. {finding.reason}")
        return finding.fit

    def __iter__(self) -> Iterator[Any]:
        return (name for name, finding in self._findings.items() if finding.fit is not None)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def _lines(self) -> list[str]:
        counts = tally(Counter(finding.grade for finding in self._findings.values()))
        return [f"{len(self._findings):,} series: {counts}.", *(f"Note: {note}" for note in self.notes)]

    def _shown(self) -> pd.DataFrame:
        return self.status[["grade", "verdict", "reason"]]


def adjust_table(
    table: Table,
    request: Spec,
    specs: Mapping[Any, Spec | InputError],
    notes: list[str],
    executor: Any,
    progress: bool,
) -> Batch:
    """Adjust each series with its own settings. ``request`` has those that they have in common.

    A refusal in place of settings is reported, also where the table lacks its series.
    """
    from tqdm.auto import tqdm

    require_choice("progress", progress, (True, False))
    jobs = [Job(number, table.series.get(name), spec) for number, (name, spec) in enumerate(specs.items())]
    absent = [name for name in specs if name not in table.series]
    names = table.names.append(pd.Index(absent)) if absent else table.names
    notes = [*table.notes, *notes]
    with closing(findings(jobs, as_executor(executor), notes)) as running:
        shown = tqdm(running, "Adjusting", len(jobs), unit=" series", disable=not progress)
        found = dict(zip(specs, sorted(shown, key=lambda finding: finding.number), strict=True))
    return Batch(list(dict.fromkeys(notes)), found, names, table.index, request)


def requested_specs(
    series: Mapping[Any, Any], method: Method, period: Any, transform: Transform, regarima: Any, spec: Any
) -> tuple[Spec, dict[Any, Spec]]:
    """The settings that the series have in common, and those of each."""
    own = spec if isinstance(spec, Mapping) else {}
    common = requested_spec(method, period, transform, regarima, None if own is spec else spec)
    if unknown := [repr(name) for name in own if name not in series]:
        raise InputError(
            f"There is a spec for {some_of(unknown)}, but no such series. Correct the name, or leave it out."
        )
    return common, {
        name: common if own.get(name) is None else requested_spec(spec=own[name]) for name in series
    }


def tally(grades: Mapping[str, int]) -> str:
    """Counts by grade in words, worst first."""
    return ", ".join(f"{grades[grade]:,} {_COUNTED_AS[grade]}" for grade in GRADES if grades.get(grade))


def grouped_notes(notes: Mapping[Any, Sequence[str]]) -> list[str]:
    """Each note once, after the names of the series that have it."""
    noted: dict[str, list[str]] = {}
    for name, own in notes.items():
        for note in own:
            noted.setdefault(note, []).append(quoted(name))
    return [f"{some_of(names, 3)}: {note}" for note, names in noted.items()]


def _status_row(finding: Finding) -> dict[str, Any]:
    fit = finding.fit
    model = fit and fit.regarima
    return {
        "grade": finding.grade,
        "verdict": finding.verdict,
        "reason": finding.reason,
        "pvalue": finding.pvalue,
        "transform": fit.spec.transform if fit else "",
        "model": order_text(model.order) if model else "",
        "outliers": len(model.outliers) if model else None,
        "notes": " ".join(fit.notes) if fit else "",
    }
