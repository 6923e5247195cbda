"""The rows of each sheet of an Excel or OpenDocument workbook, as Python values."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ...core.errors import InputError
from .options import MOST_CELLS, require_size

Rows = Iterable[Sequence[Any]]
Choice = Callable[[dict[str, bool]], list[str]]  # from each sheet's visibility to the sheets wanted

_UNCOMPUTED = re.compile(rb'<c r="\w+"(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_FILLED_COLUMN = re.compile(rb' r="([A-Z]+)\d+"[^/>]*>')
_FILLED_ROW = re.compile(rb' r="[A-Z]+(\d+)"[^/>]*>')
_ANY_ROW = re.compile(rb' r="(\d+)"')


def workbook_rows(data: bytes, choose: Choice, notes: list[str]) -> Iterator[tuple[str, Rows]]:
    """The chosen sheets by name. Read them within `as_damage`."""
    sparse = data.startswith(b"PK") and _survey(zipfile.ZipFile(io.BytesIO(data)), notes)
    return _streamed(data, choose) if sparse else _whole(data, choose)


@contextmanager
def as_damage() -> Iterator[None]:
    """The libraries raise many kinds of error for a damaged workbook."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(
            f"The workbook is damaged or has a password ({error}). Save it again as .xlsx or CSV."
        ) from error


def _survey(archive: zipfile.ZipFile, notes: list[str]) -> bool:
    """Note what calamine passes over, and say whether a stray far cell would make it exhaust the memory."""
    sparse = False
    for name in archive.namelist():
        if not re.search(r"worksheets/[^/]+\.xml$", name):
            continue
        markup = archive.read(name)
        require_size(markup.count(b"</c>"), MOST_CELLS, "cells")
        if b"<f>" in markup and _UNCOMPUTED.search(markup):
            notes.append("Formulas without a saved result were read as missing. Open and save the workbook.")
        if b' t="e"' in markup:
            notes.append("Cells that show an error, such as #N/A or #DIV/0!, were read as missing.")
        width = max(map(_column_number, set(_FILLED_COLUMN.findall(markup))), default=0)
        if width * max(map(int, _ANY_ROW.findall(markup)), default=MOST_CELLS) > MOST_CELLS:
            rows = set(_FILLED_ROW.findall(markup))
            require_size(width * len(rows), MOST_CELLS, "cells")
            sparse |= width * max(map(int, rows), default=0) > MOST_CELLS
    return sparse


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _whole(data: bytes, choose: Choice) -> Iterator[tuple[str, Rows]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    for name in choose({sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}):
        sheet = book.get_sheet_by_name(name)
        require_size(sheet.total_height * sheet.total_width, MOST_CELLS, "cells")
        yield name, sheet.to_python(skip_empty_area=False)


def _streamed(data: bytes, choose: Choice) -> Iterator[tuple[str, Rows]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for name in choose({sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}):
        book[name].reset_dimensions()  # some programs record a wrong size
        yield name, book[name].iter_rows(values_only=True)
