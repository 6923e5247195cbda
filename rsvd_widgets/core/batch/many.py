"""``adjust_many`` and its result."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..diagnostics.outcome import Displayed
from ..errors import InputError, require_choice, some_of
from ..pipeline import DEFAULT_METHOD, DEFAULT_REGARIMA, DEFAULT_TRANSFORM, requested_spec
from ..regarima.arima import order_text
from ..result import Adjustment
from ..spec import RegARIMA, Spec, Transform
from ..stages import Method
from ..timeline.series import least_length
from ..timeline.tables import series_in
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
        spec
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


def adjust_many(
    frame: Any,
    method: Method = DEFAULT_METHOD,
    *,
    period: float | tuple[float, ...] | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    regarima: RegARIMA | None = DEFAULT_REGARIMA,
    spec: Spec | Mapping[Any, Spec] | None = None,
    executor: Any = None,
    progress: bool = True,
) -> Batch:
    """Seasonally adjust every series of a table. A series that fails does not stop the others.

    Parameters
    ----------
    frame : DataFrame or dict of Series
        A column for each series, or a long table or MultiIndex of dates, keys and values, whose series are
        named by their keys. It may also be a polars, Arrow or xarray object. Each series is adjusted from
        its own first value to its last.
    method, period, transform, regarima
        As in ``adjust``.
    spec
        One spec for all, or a dict of specs by name, such as an earlier ``batch.specs``. A series that the
        dict leaves out takes the other arguments.
    executor
        Any ``concurrent.futures`` executor or a Dask ``Client``; it is left running. None uses all the cores
        of this machine, once there is enough work to repay starting them.
    progress
        Whether to show a progress bar.

    Returns
    -------
    Batch
        With ``adjusted``, ``status``, ``specs``, ``total()``, and ``[name]`` for one ``Adjustment``.

    Raises
    ------
    InputError
        If the table or a setting cannot be used at all.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> frame = rw.datasets.load("us_employment")[["construction", "retail_trade"]]
    >>> rw.adjust_many(frame, progress=False).adjusted.shape
    (357, 2)
    """
    from tqdm.auto import tqdm

    table = series_in(frame, least_length(spec.period if isinstance(spec, Spec) else period))
    columns = table.series
    request, specs = requested_specs(columns, method, period, transform, regarima, spec)
    require_choice("progress", progress, (True, False))
    jobs = [Job(number, columns[name], specs[name]) for number, name in enumerate(columns)]
    notes = list(table.notes)
    with closing(findings(jobs, as_executor(executor), notes)) as running:
        shown = tqdm(running, "Adjusting", len(jobs), unit=" series", disable=not progress)
        found = dict(zip(columns, sorted(shown, key=lambda finding: finding.number), strict=True))
    return Batch(list(dict.fromkeys(notes)), found, table.names, table.index, request)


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
