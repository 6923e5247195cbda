"""A batch of adjustments as CSV, as a workbook, and as lines for a terminal."""

import os
from collections.abc import Callable

import pandas as pd

from ..core.batch.many import Batch
from .tables import table_csv, table_suffix, tables_excel
from .whole import write_whole

_LONGEST_NAME = 60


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
