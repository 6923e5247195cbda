"""The reader's front door: from a path to a table or a series."""

import os
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import IO, Any, NoReturn

import pandas as pd

from ...core.errors import InputError
from .. import spc
from .options import MOST_BYTES, Options, require_size
from .reading import Reading, read_bytes

Source = str | os.PathLike[str] | IO[Any]


def read_table(
    path: Source,
    *,
    sheet: str | None = None,
    date_column: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    frequency: str | None = None,
    dated_by: str | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
    aggregate: str | None = None,
) -> pd.DataFrame:
    """Read every series in a CSV, TSV, Excel, OpenDocument, Parquet, Stata or X-13 datevalue file.

    X-13's spec files (``.spc``) and metafiles (``.mta``, ``.dta``) give the data that they hold or name.
    The layout is found from the content. The keyword arguments are needed only where a file is
    ambiguous, and the error then names the one to give. Every number of the file ends up in a series, a date
    or a name, or is reported in the notes with its place.

    Parameters
    ----------
    path : path or file
        A file of up to 50 MB, which may be zipped; or an open file.
    sheet : str, optional
        The name of one sheet of a workbook, or of one file in an archive. By default all are read.
    date_column : str, optional
        The heading of the dates, where several columns hold some.
    dayfirst : bool, optional
        Whether 01/02/2020 is 1 February.
    decimal : str, optional
        The decimal mark, ``"."`` or ``","``.
    missing : str, float or sequence, optional
        Further marks for a missing value, such as ``-999``.
    frequency : str, optional
        ``"hourly"``, ``"daily"``, ``"weekly"``, ``"monthly"``, ``"quarterly"``, ``"half-yearly"`` or
        ``"annual"``: which rows to take where several frequencies are stacked. By default each series gives
        its finest. With ``aggregate``, the periods to aggregate to.
    dated_by : str, optional
        Whether a quarter is dated by its ``"first"`` or its ``"last"`` month. By default March, June,
        September and December are last months.
    timezone : str, optional
        The zone of the local clock, such as ``"Europe/Paris"``, for times of day.
    encoding : str, optional
        The encoding of a text file, such as ``"cp1250"``.
    aggregate : str, optional
        ``"sum"``, ``"mean"``, ``"last"`` or ``"count"``: how to combine the rows that share a period of
        ``frequency``, or without it a date, as orders or events do.

    Returns
    -------
    pandas.DataFrame
        A column of floats for each series, on a sorted DatetimeIndex, with NaN for missing values.
        ``attrs["notes"]`` lists what was assumed or left out.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in more than one way.
    """
    options = Options(
        sheet, date_column, dayfirst, decimal, missing, frequency, dated_by, timezone, encoding, aggregate
    )
    return read_file(path, options).table


def read_series(path: Source, column: str | None = None, **options: Any) -> pd.Series:
    """Read one series from a file.

    Parameters
    ----------
    path : path or file
        A file that `read_table` can read.
    column : str, optional
        The name of the series, or a heading or code that only it has. Not needed if the file holds just one.
    **options
        The keyword arguments of `read_table`.

    Returns
    -------
    pandas.Series
        Floats from the first value to the last, with NaN in each gap.
        ``attrs["notes"]`` lists what was assumed or left out.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in more than one way.
    """
    if unknown := options.keys() - Options.__dataclass_fields__.keys():
        known = ", ".join(Options.__dataclass_fields__)
        raise InputError(f"{min(unknown)} is no argument of read_series. It takes column, {known}.")
    return read_file(path, Options(**options)).series(column)


def read_x13(file: Path, options: Options | None = None, spec_file: Path | None = None) -> Reading:
    """Read a spec file or a metafile. ``spec_file`` says how to read the files of a data metafile."""
    if file.suffix.lower() not in spc.SUFFIXES and spec_file is None:
        series = {name: read_file(data, options).series() for name, data in spc.data_files(file)}
        return Reading(
            file.name, (), 0, {name: y.rename(name) for name, y in series.items()}, _aliases(series)
        )
    if options not in (None, Options()):
        raise InputError(f"{file.name} says itself how its data are read. Leave out the options for reading.")
    found = spc.read_x13_file(file, spec_file)
    refused = {name: each for name, each in found.items() if isinstance(each, InputError)}
    read = {name: each for name, each in found.items() if not isinstance(each, InputError)}
    if not read:
        raise next(iter(refused.values()))
    series = {name: each.series for name, each in read.items()}
    specs = {name: read[name].spec if name in read else partial(_raise, refused[name]) for name in found}
    notes = tuple(f"{name!r} is left out. {error}" for name, error in refused.items())
    return Reading(file.name, notes, 0, series, _aliases(series), specs)


def _raise(error: InputError) -> NoReturn:
    raise error


def _aliases(names: Iterable[str]) -> dict[str, frozenset[str]]:
    return {name: frozenset([name.casefold()]) for name in names}


def read_file(path: Source, options: Options | None = None) -> Reading:
    """Read a path or an open file."""
    if hasattr(path, "read"):
        data = path.read(MOST_BYTES + 1)
        return read_bytes(data.encode() if isinstance(data, str) else data, "The file", options)
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"The path is a {type(path).__name__}. Give the name of a file, such as 'sales.csv'."
        )
    if "://" in str(path):
        raise InputError(f"{str(path)!r} is a web address. Download the file, and give its path.")
    file = Path(os.path.expanduser(path))
    if file.suffix.lower() in spc.SUFFIXES or spc.is_data_metafile(file):
        return read_x13(file, options)
    try:
        require_size(file.stat().st_size, MOST_BYTES, "bytes")
        with file.open("rb") as stream:
            data = stream.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        reason = getattr(error, "strerror", None) or error
        place = "" if file.is_absolute() else f", which starts from {Path.cwd()}"
        raise InputError(f"{str(path)!r} cannot be opened ({reason}). Check the path{place}.") from None
    return read_bytes(data, file.name, options)
