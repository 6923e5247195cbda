"""Spec files and metafiles, as series with their settings."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import Any, TypeVar

import pandas as pd

from ...core.errors import InputError
from ...core.spec import Spec
from .data import series_of
from .paths import locate, read_text
from .settings import spec_of
from .syntax import Place, SpecFile, parse

T = TypeVar("T")
SUFFIXES = (".spc", ".mta")
_LARGEST_LIST = 1_000_000
_ENTRY = re.compile(r'"([^"]+)"|(\S+)')


@dataclass(frozen=True, eq=False)
class SpecSeries:
    """A series, and the spec file that goes with it. Its settings are read when they are asked for."""

    series: pd.Series
    file: SpecFile
    data_file: Path | None = None

    def spec(self) -> Spec:
        """The settings, or an ``InputError`` that names the line."""
        return spec_of(self.file, self.data_file)


def read_spc(path: str | os.PathLike[str]) -> Any:
    """Read the settings of an X-13ARIMA-SEATS spec file, or of each spec that a metafile lists.

    Automatic choices stay automatic, and are made by X-13's rules. ``read_series`` reads the data of the same
    file, and ``read_table`` those of a metafile.

    Parameters
    ----------
    path : path
        A ``.spc`` file, or an ``.mta`` metafile.

    Returns
    -------
    Spec, or dict of Spec
        For ``adjust(y, spec=...)``, whose result covers the file's ``span``. A metafile gives a spec by the
        name of each series, for ``adjust_many``. In place of a spec that is refused stands its
        ``InputError``, which ``adjust_many`` reports and ``adjust`` raises.

    Raises
    ------
    InputError
        With the line, if the file cannot be read or has an option that bears on the numbers and is not
        available here.
    """
    file = as_path(path)
    if file.suffix.lower() == ".mta":
        return {name: _from_listed(_spec_in, found) for name, found in _listed(file, ".spc")}
    return _spec_in(file)


def or_refusal(read: Callable[[], T]) -> T | InputError:
    """What is read, or why it cannot be: one spec must not stop the others of a metafile."""
    try:
        return read()
    except InputError as error:
        return error


def as_path(path: object) -> Path:
    """Refuse what is not a path."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"The path is a {type(path).__name__}. Give the name of a file, such as 'sales.spc'."
        )
    return Path(os.path.expanduser(path))


def is_data_metafile(path: Path) -> bool:
    """Whether this is X-13's list of data files, whose ending Stata's files and plain data share."""
    if path.suffix.lower() != ".dta" or not os.path.isfile(path) or path.stat().st_size > _LARGEST_LIST:
        return False
    text = read_text(path)
    first = _ENTRY.findall(text.lstrip().partition("\n")[0])
    named = 0 < len(first) <= 2 and re.fullmatch(r"[^,;<]*\w\.[A-Za-z]\w{0,4}", "".join(first[0]))
    return bool(named) and "\0" not in text


def data_files(metafile: Path) -> list[tuple[str, Path]]:
    """The files of a data metafile, each with the name of its series."""
    files = []
    for name, found in _listed(metafile, ""):
        if isinstance(found, InputError):
            raise found
        files.append((name, found))
    return files


def read_x13_file(path: Path, spec_path: Path | None = None) -> dict[str, SpecSeries | InputError]:
    """The series of a spec file or a metafile, by name; with ``spec_path``, those of a data metafile.

    A spec of a metafile whose data cannot be read gives its refusal.
    """
    if spec_path is not None:
        return {name: _with_data(name, spec_path, data) for name, data in data_files(path)}
    if path.suffix.lower() != ".mta":
        return {path.stem: _with_data(path.stem, path)}
    return {name: _from_listed(partial(_with_data, name), found) for name, found in _listed(path, ".spc")}


def _spec_in(path: Path) -> Spec:
    return spec_of(parse(read_text(path), path))


def _with_data(name: str, path: Path, data_file: Path | None = None) -> SpecSeries:
    file = parse(read_text(path), path)
    if "composite" in file:
        file["composite"].lacks("The spec composite")
    return SpecSeries(series_of(file, data_file).rename(name), file, data_file)


def _from_listed(read: Callable[[Path], T], found: Path | InputError) -> T | InputError:
    return found if isinstance(found, InputError) else or_refusal(partial(read, found))


def _located(place: Place, name: str, folder: Path) -> Path:
    with place.blamed():
        return locate(name, folder)


def _listed(metafile: Path, suffix: str) -> list[tuple[str, Path | InputError]]:
    """Each line's file, or why it is not found, under the name of its output if it has one."""
    found: dict[str, Path | InputError] = {}
    for number, line in enumerate(read_text(metafile).rstrip("\x1a").split("\n"), 1):
        place, words = Place(metafile, number), [quoted or bare for quoted, bare in _ENTRY.findall(line)]
        if len(words) > 2:
            place.refuse("Give a file, and perhaps a name for its output. Put a name with spaces in quotes.")
        if words:
            stated = words[0] + suffix * (not words[0].lower().endswith(suffix))
            path = or_refusal(partial(_located, place, stated, metafile.parent))
            stem = path.stem if isinstance(path, Path) else PureWindowsPath(stated).stem
            name = PureWindowsPath(words[1]).name if len(words) == 2 else stem
            if name in found:
                place.refuse(f"Two lines have the name {name!r}. Give this one another name after the file.")
            found[name] = path
    if not found:
        Place(metafile, 1).refuse("The metafile lists nothing. Give a file on each line.")
    return list(found.items())
