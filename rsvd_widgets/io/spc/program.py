"""A spec file as it is, through the Census program."""

import os
import re
from pathlib import Path

import pandas as pd

from ...core.errors import InputError, is_number
from ...core.methods.x13.program import TIME_LIMIT, run_program
from ...core.methods.x13.reading import X13Details
from .data import dates, period_of
from .files import as_path
from .paths import locate, read_text
from .syntax import SpecFile, parse

_SAVED = {"x11": "d8 d10 d11 d12 d13 d16", "seats": "s10 s11 s12 s13 s16", "force": "saa"}


def run_spc(path: str | os.PathLike[str], time_limit: float = TIME_LIMIT) -> X13Details:
    """Run a spec file through the Census Bureau's program, with every option that the program has.

    The program is an optional extra: ``pip install "rsvd-widgets[x13]"``. Nothing is written beside the file.

    Parameters
    ----------
    path : path
        A ``.spc`` file. Its data files are found as ``read_series`` finds them.
    time_limit : float, default 60.0
        The seconds after which the program is stopped.

    Returns
    -------
    X13Details
        ``tables["d11"]`` is the adjusted series, ``"s11"`` under SEATS, and ``"saa"`` once forced.
        ``diagnostics`` and ``output`` have the rest.
    """
    if not is_number(time_limit) or time_limit <= 0:
        raise InputError(f"time_limit={time_limit!r} cannot be used. Give a positive number of seconds.")
    file = parse(read_text(as_path(path)), as_path(path))
    text, inputs = _portable(file)
    output = run_program(text, time_limit, inputs)
    period, tables = period_of(file), {}
    for name in " ".join(_SAVED.values()).split():
        if name in output.files:
            year, season = divmod(int(output.files[name].splitlines()[2].split()[0]), 100)
            values = output.table(name)
            tables[name] = pd.Series(
                values, dates(year * period + season - 1, len(values), period), name=name
            )
    return X13Details(text, tables, output.entries(), output.files.get("out", ""))


def _portable(file: SpecFile) -> tuple[str, dict[str, Path]]:
    """The text with plain names for its files and with the main tables saved; and those files."""
    edits, inputs = [], dict[str, Path]()
    for name, block in file.blocks.items():
        if named := block.get("file"):
            with named.blamed():
                paths = [locate(entry, file.path.parent) for entry in named.entries()]
            names = {f"input{len(inputs) + number}.txt": each for number, each in enumerate(paths)}
            listed = " ".join(f'"{each}"' for each in names)
            edits.append((*named.extent, f"file=({listed})" if len(names) > 1 else f"file={listed}"))
            inputs |= names
        if name in _SAVED:
            extent = (
                block.arguments["save"].extent if "save" in block.arguments else (block.start, block.start)
            )
            edits.append((*extent, f"\nsave=({_SAVED[name]})\n"))
    text = file.text
    for start, stop, new in sorted(edits, reverse=True):
        text = text[:start] + new + text[stop:]
    return re.sub(r"\n*\Z", "\n", text, count=1), inputs
