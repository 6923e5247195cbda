"""Reading 50,000 x 20 against pandas, the growth of memory, and the time to refuse a file past a limit.

``python -m tests.benchmarks.reader``
"""

import io
import zipfile
from contextlib import suppress
from functools import partial

import numpy as np
import openpyxl
import pandas as pd

import rsvd_widgets as rw
from tests.benchmarks.measure import cpu_seconds, median_times, peak_memory, report

ROWS, COLUMNS = 50_000, 20


def table(rows=ROWS, level=1000):
    values = np.random.default_rng(0).normal(level, level / 10, (rows, COLUMNS))
    index = pd.date_range("2000", periods=rows, freq="h", name="time")
    return pd.DataFrame(values, index, [f"series {n}" for n in range(COLUMNS)])


def texts():
    """Each spelling of the table, with the arguments that pandas needs for it."""
    plain = table().round(2)
    yield "two decimals", plain.to_csv(), {}
    yield "every digit", table().to_csv(), {}
    yield "whole numbers", table().astype(int).to_csv(), {}
    yield "values near 2000", table(level=2000).round(2).to_csv(), {}
    yield "a tenth missing", plain.mask(table() > 1128).to_csv(), {}
    german = {"sep": ";", "decimal": ","}
    yield "German", plain.to_csv(date_format="%d.%m.%Y %H:%M", **german), german


def workbook(frame):
    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet()
    for row in [("time", *frame), *frame.itertuples()]:
        sheet.append(row)
    book.save(content)
    return content.getvalue()


def sparse_workbook(rows):
    """A sheet of 20 columns by its last cell in each row, which is past the limit on cells."""
    content, cells = (
        io.BytesIO(),
        "".join(f'<row r="{n}"><c r="T{n}"><v>1</v></c></row>' for n in range(2, rows)),
    )
    with zipfile.ZipFile(io.BytesIO(workbook(table(0)))) as small, zipfile.ZipFile(content, "w", 8) as large:
        for name in small.namelist():
            large.writestr(name, small.read(name).replace(b"</sheetData>", f"{cells}</sheetData>".encode()))
    return content.getvalue()


def from_bytes(read, content, **arguments):
    return read(io.BytesIO(content), **arguments)


def compare(what, content, peer, arguments, most):
    ours, theirs = median_times(
        partial(from_bytes, rw.read_table, content),
        partial(from_bytes, peer, content, **arguments),
        repeats=3,
    )
    report(f"{what}, {ours:.2f} s, over pandas.{peer.__name__}", ours / theirs, at_most=most)


def main():
    for spelling, text, arguments in texts():
        compare(f"CSV, {spelling}", text.encode(), pd.read_csv, arguments, 10)
    compare("Workbook", workbook(table().round(2)), pd.read_excel, {"engine": "calamine"}, 3)

    contents = [table(rows).round(2).to_csv().encode() for rows in (ROWS // 4, ROWS)]
    small, large = (peak_memory(partial(from_bytes, rw.read_table, content)) for content in contents)
    report(
        f"Memory for four times the rows ({large / ROWS / COLUMNS:.0f} bytes a cell)",
        large / small,
        at_most=4.4,
    )

    too_large = {
        "bytes": b"2020-01,1\n" * 5_000_001,
        "cells": (b"2020-01" + b",1" * 20 + b"\n") * 500_000,
        "entries between spaces": (b"2020-01" + b" 1" * 20 + b"\n") * 1_000_000,
        "cells in a workbook": sparse_workbook(600_000),
    }
    for limit, content in too_large.items():
        start, refused = cpu_seconds(), True
        with suppress(rw.InputError):
            refused = from_bytes(rw.read_table, content) is None
        report(f"Seconds to refuse too many {limit}", cpu_seconds() - start if refused else np.inf, at_most=5)


if __name__ == "__main__":
    main()
