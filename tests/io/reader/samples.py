"""Three years of made-up figures, and ways to write and read them."""

import io
import re

import numpy as np
import openpyxl
import pandas as pd

import rsvd_widgets as rw

MONTHS = pd.date_range("2018-01-01", periods=36, freq="MS")
SALES = pd.Series(1000.5 + 3 * np.arange(36) + 40 * (np.arange(36) % 5), MONTHS)
COSTS = (SALES / 2).round(1)
QUARTERS = SALES.iloc[::3]
NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def rows(template, series=SALES):
    """A line for each value: ``d`` date, ``q`` quarter, ``v`` value, ``c`` with a comma, ``w`` halved."""
    return "".join(
        template.format(d=d, q=d.quarter, v=v, c=str(v).replace(".", ","), w=round(v / 2, 1), n=n) + "\n"
        for n, (d, v) in enumerate(series.items(), 1)
    )


def across(template, series=SALES):
    return rows(template, series).replace("\n", "")


def by_year(start, template, series=SALES, end=""):
    return "".join(
        start.format(y=year) + across(template, part) + end + "\n"
        for year, part in series.groupby(series.index.year)
    )


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def sheets(**texts):
    """A workbook from lines of comma-separated cells, in which numbers are stored as numbers."""

    def value(cell):
        return float(cell) if re.fullmatch(r"-?\d+(\.\d+)?", cell) else cell or None

    tables = {name: [line.split(",") for line in text.split("\n")] for name, text in texts.items()}
    return workbook(**{name: [list(map(value, row)) for row in table] for name, table in tables.items()})


def notes(found):
    return " ".join(found.attrs["notes"])


def stream(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def read(content, column=None, **options):
    return rw.read_series(stream(content), column, **options)


def read_all(content, **options):
    return rw.read_table(stream(content), **options)


def assert_same(found, expected):
    assert found.index.tolist() == expected.index.tolist()
    np.testing.assert_array_equal(found.to_numpy(), expected.to_numpy())
