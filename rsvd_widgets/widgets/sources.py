"""What ``explore`` was given, as series by name."""

import copy
import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from .. import datasets
from ..core.batch.jobs import own_span
from ..core.errors import InputError, some_of
from ..core.spec import Spec
from ..core.timeline.foreign import to_pandas
from ..core.timeline.series import least_length
from ..core.timeline.tables import series_in
from ..io import spc
from ..io.reader import Options, Reading, read_file

FIRST_SAMPLE = "couriers"


def named_series(data: Any, column: Any, period: Any, options: dict[str, Any]) -> tuple[dict[Any, Any], Any]:
    """The series by name, and the name that ``column`` stands for. ``options`` are the reader's."""
    if unknown := options.keys() - Options.__dataclass_fields__.keys():
        raise InputError(
            f"{min(unknown)} is no argument of explore. It takes those of adjust, column, and for a file "
            f"{', '.join(Options.__dataclass_fields__)}."
        )
    if is_file(data):
        reading = read_file(data, Options(**options))
        return series_of(reading), None if column is None else reading.series(column).name
    if options:
        raise InputError(f"{min(options)} says how to read a file, and the data is not a path. Leave it out.")
    series = _in_memory(data, period)
    if column is not None and column not in series:
        raise InputError(f"column={column!r} is not in the data. Use one of {some_of(list(series))}.")
    return series, column


def is_file(data: Any) -> bool:
    """Whether the data is a path or an open file."""
    return isinstance(data, str | os.PathLike) or hasattr(type(data), "read")


def own_specs(data: Any) -> dict[Any, Spec] | None:
    """The settings of each series, if the data is X-13's spec file or a metafile of them."""
    if not isinstance(data, str | os.PathLike) or not str(data).lower().endswith(spc.SUFFIXES):
        return None
    return {name: read() for name, read in read_file(data).specs.items()}


def series_of(reading: Reading) -> dict[Any, Any]:
    """Each series of a file, over its own span."""
    named = {name: reading.series(name) for name in reading.names}
    for series in named.values():
        series.attrs["source"] = reading.summary
    return named


def _in_memory(data: Any, period: Any) -> dict[Any, Any]:
    """Copies of the series in some data, so that the caller's later changes do not reach the explorer."""
    if data is None:
        samples = {name: datasets.load(name) for name in dict.fromkeys([FIRST_SAMPLE, *datasets.names()])}
        for name, sample in samples.items():
            sample.attrs["credit"] = datasets.credit(name)
        return {name: sample for name, sample in samples.items() if isinstance(sample, pd.Series)}
    data = to_pandas(data)
    nested = isinstance(data, pd.Series) and data.index.nlevels > 1
    if not nested and not isinstance(data, pd.DataFrame | Mapping):
        own = getattr(data, "name", None)
        return {"series" if own is None else own: copy.deepcopy(data)}
    table = series_in(data, least_length(period))
    columns = {name: own_span(column) for name, column in table.series.items()}
    for name, column in columns.items():
        column.attrs["trimmed"] = len(column) < len(table.series[name])
        if table.notes:
            column.attrs["notes"] = table.notes
    return columns
