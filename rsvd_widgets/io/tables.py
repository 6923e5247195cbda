"""Results as CSV and Excel, in which a name that looks like a formula stays text."""

import csv
import io
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.errors import InputError
from ..core.forecast import forecast
from ..core.reconcile.result import Reconciliation
from ..core.result import Adjustment
from .columns import forecast_table, full_table, quarters_table, reconciliation_choices
from .whole import write_whole

_SUFFIXES = ("", ".csv", ".txt", ".tsv", ".xlsx")
_FIRST_EXCEL_DAY = pd.Timestamp("1900-03-01")
# A spreadsheet that expects semicolons starts a new cell within a comma-separated one.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[ \"]*[=+\-@])")
_CELL_LIMIT = 32_767  # characters; openpyxl cuts longer text without a word
_CELLFUL = re.compile(
    rf".{{1,{_CELL_LIMIT}}}(?:\Z|(?<=\n))|.{{{_CELL_LIMIT}}}", re.DOTALL
)  # whole lines if it can
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def components_csv(fit: Adjustment, reconciled: Reconciliation | None = None) -> bytes:
    """The dates, the components, the band, growth and any reconciled values, with every digit."""
    return table_csv(full_table(fit, reconciled))


def components_excel(fit: Adjustment, reconciled: Reconciliation | None = None) -> bytes:
    """A workbook of the same table, each cycle's seasonal, the choices, the quarters and the forecast."""
    sheets = _sheets(fit, full_table(fit, reconciled), reconciliation_choices(reconciled))
    if reconciled is not None:
        sheets["Quarters"] = quarters_table(reconciled)
    if (coming := forecast(fit)) is not None:
        sheets["Forecast"] = forecast_table(fit, coming)
    return tables_excel(sheets)


def write_components(fit: Adjustment, path: str | os.PathLike[str]) -> None:
    """Write ``to_frame`` in the format that the file's name asks for. Programs rely on just these columns."""
    suffix, table = table_suffix(path), fit.to_frame()
    separator = "\t" if suffix == ".tsv" else ","
    write_whole(
        path, tables_excel(_sheets(fit, table, {})) if suffix == ".xlsx" else table_csv(table, separator)
    )


def in_cells(text: str) -> list[str]:
    """A text in as many pieces as it needs cells of a workbook."""
    return _CELLFUL.findall(text) or [""]


def _sheets(fit: Adjustment, components: pd.DataFrame, choices: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    sheets = {"Components": components}
    if fit.seasonals.shape[1] > 1:
        sheets["Seasonals"] = fit.seasonals.rename(columns="period {:g}".format)
    name = fit.observed.name
    about = [("Name", "" if name is None else str(name)), ("Settings", fit.spec.to_json()), *choices.items()]
    about[1:1] = [("Summary", line) for line in fit.summary().splitlines()]
    rows = [(item, part) for item, text in about for part in in_cells(text)]
    return sheets | {"About": pd.DataFrame(rows, columns=["item", "text"]).set_index("item")}


def table_suffix(path: str | os.PathLike[str]) -> str:
    """The ending of a file's name, if a table can be written in that format."""
    suffix = Path(path).suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"A table cannot be written as {suffix}. End the name with .csv, .tsv or .xlsx.")
    return suffix


def table_csv(table: pd.DataFrame, separator: str = ",") -> bytes:
    """Any table with its index, as UTF-8. An apostrophe goes before text that a spreadsheet would run."""
    table = _with_index(table)
    texts = [place for place, dtype in enumerate(table.dtypes) if dtype.kind not in "fiubM"]
    for place in texts:
        table.isetitem(place, table.iloc[:, place].astype(object).map(_inert))
    heading = io.StringIO()
    # Only the characters of the line terminator make the writer quote a cell, so it has both.
    csv.writer(heading, delimiter=separator).writerow(_inert(str(name)) for name in table.columns)
    body = table.to_csv(sep=separator, index=False, header=False, lineterminator="\n")
    return (heading.getvalue().removesuffix("\r\n") + "\n" + body).encode(errors="replace")


def tables_excel(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """A workbook with a sheet for each table and its index."""
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook(write_only=True)
    for title, indexed in tables.items():
        table, sheet = _with_index(indexed), book.create_sheet(title)
        sheet.freeze_panes = "B2"
        for number in range(1, table.shape[1] + 1):
            sheet.column_dimensions[get_column_letter(number)].width = 20 if number == 1 else 14
        heading = [_cell(sheet, str(name)) for name in table.columns]
        for cell in heading:
            cell.font = Font(bold=True)
        sheet.append(heading)
        for row in zip(*(_excel_values(column) for _, column in table.items()), strict=True):
            sheet.append([_cell(sheet, value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _with_index(table: pd.DataFrame) -> pd.DataFrame:
    if table.index.nlevels == 1 and table.index.name is None:
        dated = isinstance(table.index, pd.DatetimeIndex | pd.PeriodIndex)
        table = table.rename_axis("date" if dated else "index")
    return table.reset_index(allow_duplicates=True)


def _inert(value: object) -> object:
    return _FORMULA.sub(r"\1'", value.replace("\r", "\n")) if isinstance(value, str) else value


def _excel_values(column: pd.Series) -> list[Any]:
    if column.dtype.kind == "M":
        # Excel has neither time zones nor early dates.
        if column.dt.tz is not None or column.min() < _FIRST_EXCEL_DAY:
            column = column.astype(str)
        elif (column == column.dt.normalize()).all():
            column = column.dt.date
    elif column.dtype.kind not in "fiub":
        column = column.map(lambda value: value if isinstance(value, int | float) else str(value), "ignore")
    return column.astype(object).where(column.notna(), None).tolist()


def _cell(sheet: Any, value: object) -> Any:
    if not isinstance(value, str):
        return value
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", value))
    cell.data_type = "s"
    cell.quotePrefix = bool(_FORMULA.match(value))  # it stays text when the cell is edited, too
    return cell
