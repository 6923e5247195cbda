"""A batch of adjustments as CSV, as a workbook, and as lines for a terminal."""

import os
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import FloatArray, IntArray
from ..core.batch.jobs import Finding, judged
from ..core.batch.many import Batch
from ..core.batch.statistics import statistics_of
from ..core.growth import growth, lags
from ..core.reconcile.result import Reconciliation
from ..core.result import Adjustment, stages_of, timeline_of
from .columns import by_row, reconciled_columns, reconciliation_choices
from .tables import in_cells, table_csv, table_suffix, tables_excel
from .whole import write_whole

_LONGEST_NAME = 60
_LONGEST_TITLE = 31  # of a sheet
_QUARTERS = "Reconciled quarters"


def write_batch(batch: Batch, path: str | os.PathLike[str]) -> None:
    """Write the adjusted series. A workbook also gets a sheet for each other component, and the status."""
    if table_suffix(path) != ".xlsx":
        write_table(batch.adjusted, path)
        return
    components = pd.concat({name: fit.to_frame() for name, fit in batch.items()}, axis=1, sort=True)
    sheets = {"Adjusted": batch.adjusted, "Status": status_table(batch)}
    for part in components.columns.unique(-1).drop("adjusted"):
        sheets[part.capitalize()] = components.xs(part, axis=1, level=-1)
    write_whole(path, tables_excel(sheets))


def all_series_excel(
    fits: Mapping[Any, Adjustment], failures: Mapping[Any, str], reconciled: Mapping[Any, Reconciliation]
) -> bytes:
    """A workbook of many series: a sheet for each quantity and frequency, the statistics and settings."""
    groups: dict[Any, list[Any]] = {}
    for name, fit in fits.items():
        timeline = timeline_of(fit)
        groups.setdefault((timeline.clock, timeline.origin, str(fit.observed.index.dtype)), []).append(name)
    sheets, frequencies = {}, Counter[str]()
    for (clock, *_), names in groups.items():
        frequencies[clock.frequency] += 1
        number = frequencies[clock.frequency]
        suffix = f" ({clock.frequency[:12]}{f' {number}' * (number > 1)})" * (len(groups) > 1)
        for title, table in _side_by_side({name: fits[name] for name in names}, reconciled).items():
            sheets[title[: _LONGEST_TITLE - len(suffix)] + suffix] = table
    settings = [
        (name, item, part)
        for name, fit in fits.items()
        for item, text in (
            {"Settings": fit.spec.to_json()} | reconciliation_choices(reconciled.get(name))
        ).items()
        for part in in_cells(text)
    ]
    sheets["Statistics"] = _statistics(fits, failures)
    sheets["Settings"] = pd.DataFrame(settings, columns=["series", "item", "text"]).set_index("series")
    return tables_excel(sheets)


def _side_by_side(
    fits: Mapping[Any, Adjustment], reconciled: Mapping[Any, Reconciliation]
) -> dict[str, pd.DataFrame]:
    """Series of one clock, matched by period: one may date a month by its first day, another by its last."""
    keys = {name: _row_keys(fit) for name, fit in fits.items()}
    rows, first = np.unique(np.concatenate(list(keys.values())), return_index=True)
    leading, *others = (fit.observed.index for fit in fits.values())
    dates = leading.append(others)[first]
    sheets: dict[str, dict[Any, FloatArray]] = {}
    for name, fit in fits.items():
        for title, values in _quantities(fit, reconciled.get(name)).items():
            column = sheets.setdefault(title, {})[name] = np.full(len(rows), np.nan)
            column[np.searchsorted(rows, keys[name])] = values
    tables = {
        title: pd.DataFrame(np.column_stack(list(columns.values())), dates, list(map(str, columns)))
        for title, columns in sheets.items()
    }
    if _QUARTERS in tables:
        tables[_QUARTERS] = tables[_QUARTERS].dropna(how="all")
    return tables


def _row_keys(fit: Adjustment) -> IntArray:
    """A number for each row, in the order of time. The hour that repeats in autumn gets two."""
    index = fit.observed.index
    if timeline_of(fit).clock.within_day and getattr(index, "tz", None):
        return index.as_unit("s").asi8
    return timeline_of(fit).first + fit._sample.positions


def _quantities(fit: Adjustment, reconciled: Reconciliation | None) -> dict[str, FloatArray]:
    """Values in the input's order, by the title of their sheet."""
    sheets = {"Adjusted": fit.adjusted.to_numpy()}
    if stages_of(fit)[1].stderr is not None:
        sheets["Lower 95%"], sheets["Upper 95%"] = fit.interval().to_numpy().T
    for label, lag in lags(fit).items():
        changes = growth(fit, lag, banded=False)
        sheets[label.capitalize() + ", %" * bool(changes.unit)] = by_row(fit, changes.adjusted)
    if reconciled is not None:
        columns = reconciled_columns(fit, reconciled)
        sheets["Reconciled months"], sheets[_QUARTERS] = columns["reconciled"], columns["quarter_reconciled"]
    return sheets


def _statistics(fits: Mapping[Any, Adjustment], failures: Mapping[Any, str]) -> pd.DataFrame:
    findings = {name: judged(0, fit) for name, fit in fits.items()}
    findings |= {name: Finding(0, "error", "Not adjusted", reason) for name, reason in failures.items()}
    rows = [
        {"Grade": each.grade, "Verdict": each.verdict, **statistics_of(each), "Reason": each.reason}
        for each in findings.values()
    ]
    table = pd.DataFrame(rows, pd.Index(list(map(str, findings)), name="series"))
    return table.astype(object).where(table != np.inf, "fixed")


def write_table(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write one table in the format that the file's name asks for."""
    suffix = table_suffix(path)
    separator = "\t" if suffix == ".tsv" else ","
    write_whole(path, tables_excel({"Table": table}) if suffix == ".xlsx" else table_csv(table, separator))


def status_table(batch: Batch) -> pd.DataFrame:
    """The status, with a heading over the names."""
    return batch.status.rename_axis("series")


def status_lines(batch: Batch, reworded: Callable[[str], str]) -> list[str]:
    """The grade and verdict of each series in columns, worst first, with the reason for all but a pass."""
    rows = [("series", "grade", "verdict")]
    for name, row in batch.status.iterrows():
        text = str(name)
        half = _LONGEST_NAME // 2  # agencies' names often differ only at their ends
        text = text if len(text) <= _LONGEST_NAME else f"{text[: half - 3]}...{text[-half:]}"
        rows.append(
            (
                text,
                row.grade,
                row.verdict if row.grade == "pass" else f"{row.verdict}: {reworded(row.reason)}",
            )
        )
    width = max(len(name) for name, _, _ in rows)
    return [f"{name:{width}}  {grade:7}  {verdict}" for name, grade, verdict in rows]
