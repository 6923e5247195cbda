"""From the bytes of any file to its sheets: text, workbooks and archives, told apart by their content."""

import datetime
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.errors import InputError, quoted, some_of
from .decoding import decode
from .frames import frame_rows, is_frame
from .grid import Grid
from .options import MOST_BYTES, Options, require_size
from .sheet import Sheet, joined_rows
from .splitting import split_text
from .workbooks import as_damage, workbook_rows

_FLAT = (".csv", ".tsv", ".tab", ".txt", ".dat", ".dta", ".prn", ".parquet")
_TABLES = (*_FLAT, ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
SUFFIXES = (*_TABLES, ".zip", ".gz")
_MOST_WORKBOOK_BYTES = 5 * MOST_BYTES  # unpacked, a workbook is mostly markup
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def load_sheets(data: bytes, options: Options, notes: list[str]) -> list[Grid]:
    """The sheets of a workbook, the tables of an archive, or the one table of another file."""
    require_size(len(data), MOST_BYTES, "bytes")
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
            require_size(len(data), MOST_BYTES, "bytes, unpacked")
        return [_resplit(grid) for grid in _unpack("", data, options, notes)]
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError) as error:
        raise InputError(f"The file is damaged or locked ({error}). Download or save it again.") from error


def _unpack(member: str, data: bytes, options: Options, notes: list[str]) -> Iterator[Grid]:
    """``member`` is the file's name in an archive, if it comes from one."""
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK\x03\x04") else None
    if archive:
        require_size(
            sum(part.file_size for part in archive.filelist), _MOST_WORKBOOK_BYTES, "bytes, unpacked"
        )
    if archive and not {"[Content_Types].xml", "content.xml"} & set(archive.namelist()) and not member:
        yield from _members(archive, options, notes)
    elif archive or data.startswith(_OLD_EXCEL):
        with as_damage():
            sheets = workbook_rows(data, partial(_chosen, options=options, notes=notes), notes)
            grids = [_of_values(f"{member} {name}".strip(), rows) for name, rows in sheets]
        yield from grids
    elif options.sheet is not None:
        raise InputError(f"sheet={options.sheet!r} cannot be used: this file has no sheets. Leave it out.")
    elif is_frame(data):
        yield _of_values(member, frame_rows(data))
    else:
        yield split_text(member, decode(data, options.encoding, notes))


def _members(archive: zipfile.ZipFile, options: Options, notes: list[str]) -> Iterator[Grid]:
    files = [name for name in archive.namelist() if "__MACOSX" not in name and not name.endswith("/")]
    tables = [name for name in files if name.lower().endswith(_TABLES)]
    if not tables:
        raise InputError("The archive holds no CSV file or workbook. Unpack it, and give the data file.")
    if options.sheet is None and (others := [quoted(name) for name in files if name not in tables]):
        notes.append(f"Not read, as being no table by name: {some_of(others)}.")
    tables = _chosen(dict.fromkeys(tables, True), options, notes)
    require_size(sum(archive.getinfo(name).file_size for name in tables), MOST_BYTES, "bytes, unpacked")
    for name in tables:
        try:
            yield from _unpack(name, archive.read(name), replace(options, sheet=None), notes)
        except InputError as error:
            if len(tables) == 1 or "too large" in str(error):
                raise
            notes.append(f"{quoted(name)} is left out. {error}")


def _chosen(visible: dict[str, bool], options: Options, notes: list[str]) -> list[str]:
    if options.sheet is None:
        if hidden := [quoted(name) for name in visible if not visible[name]]:
            notes.append(f"Hidden sheets are not read: {some_of(hidden)}. To read one, pass sheet=.")
        return [name for name in visible if visible[name]]
    wanted = str(options.sheet)
    found = [name for name in visible if name == wanted]
    found = found or [name for name in visible if name.casefold().split() == wanted.casefold().split()]
    if len(found) != 1:
        names = some_of([quoted(name) for name in visible], 20)
        raise InputError(f"sheet={options.sheet!r} is not in the file. Use one of {names}.")
    return found


def _of_values(name: str, rows: Iterable[Sequence[Any]]) -> Grid:
    """A sheet whose cells may be numbers, dates and times."""
    texts, numbers = [], []
    for row in rows:
        texts.append("\0".join([repr(value) if type(value) is float else _text(value) for value in row]))
        numbers += [value if type(value) in (float, int) else np.nan for value in row or [None]]
    return Grid.of(Sheet(name, joined_rows(texts, np.array(numbers, float))))


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        if value.microsecond:  # a workbook stores times as fractions of a day, a little off
            value = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value).replace("\0", " ")


def _resplit(grid: Grid) -> Grid:
    """A CSV file opened with the wrong separator, and saved again, has each line in one cell."""
    if grid.width > 1:
        return grid
    try:
        again = split_text(grid.sheet.name, "\n".join(grid.cells[:, 0]))
    except InputError:
        if grid.sheet.separator:
            raise
        return grid  # a sheet of prose
    return again if again.width > 1 else grid
