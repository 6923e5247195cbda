"""From the bytes of any file to its sheets: text, workbooks and archives, told apart by their content."""

import datetime
import gzip
import io
import zipfile
import zlib

from ...core.errors import InputError, some_of
from .decoding import decode
from .grid import Grid, Typed, quoted
from .options import MOST_BYTES, Options, require_size
from .splitting import split_text
from .workbooks import as_damage, workbook_rows

TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".dta", ".prn")
SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip", ".gz")
_MOST_WORKBOOK_BYTES = 5 * MOST_BYTES  # unpacked, a workbook is mostly markup
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def load_sheets(data: bytes, options: Options, notes: list[str]) -> dict[str, Grid]:
    """The sheets of a workbook, the text files of an archive, or the one table of a text file."""
    require_size(len(data), MOST_BYTES, "bytes")
    try:
        sheets = _unpack(data, options, notes)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError) as error:
        raise InputError(f"The file is damaged or locked ({error}). Download or save it again.") from error
    return {name: _resplit(grid) for name, grid in sheets.items()}


def _unpack(data: bytes, options: Options, notes: list[str]) -> dict[str, Grid]:
    if data.startswith(b"\x1f\x8b"):
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
        require_size(len(data), MOST_BYTES, "bytes, unpacked")
    if data.startswith(_OLD_EXCEL):
        return _workbook(data, options, notes)
    if not data.startswith(b"PK\x03\x04"):
        if options.sheet is not None:
            raise InputError(
                f"sheet={options.sheet!r} cannot be used: a text file has no sheets. Leave it out."
            )
        return {"": split_text(decode(data, options.encoding, notes))}
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()
    require_size(
        sum(member.file_size for member in archive.filelist), _MOST_WORKBOOK_BYTES, "bytes, unpacked"
    )
    if {"[Content_Types].xml", "content.xml"} & set(names):
        return _workbook(data, options, notes)
    texts = [name for name in names if name.lower().endswith(TEXT_SUFFIXES) and "__MACOSX" not in name]
    texts = _chosen(dict.fromkeys(texts, True), options)
    if not texts:
        raise InputError("The archive holds no CSV or other text table. Unpack it, and give the data file.")
    require_size(sum(archive.getinfo(name).file_size for name in texts), MOST_BYTES, "bytes, unpacked")
    return {name: split_text(decode(archive.read(name), options.encoding, notes)) for name in texts}


def _chosen(visible: dict[str, bool], options: Options) -> list[str]:
    if options.sheet is None:
        return [name for name in visible if visible[name]]
    if str(options.sheet) not in visible:
        names = some_of([quoted(name) for name in visible], 20)
        raise InputError(f"sheet={options.sheet!r} is not in the file. Use one of {names}.")
    return [str(options.sheet)]


def _workbook(data: bytes, options: Options, notes: list[str]) -> dict[str, Grid]:
    with as_damage():
        return {
            name: Grid.from_rows(enumerate(([_text(value) for value in row] for row in rows), 1))
            for name, rows in workbook_rows(data, lambda visible: _chosen(visible, options), notes)
        }


def _text(value: object) -> str:
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, int | float):
        return Typed(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        # A workbook stores times as fractions of a day, a little off.
        moment = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
        return moment.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def _resplit(grid: Grid) -> Grid:
    """A CSV file opened with the wrong separator, and saved again, has each line in one cell."""
    return split_text("\n".join(grid.cells[:, 0])) if grid.cells.shape[1] == 1 else grid
