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
from ..io.spc.files import or_refusal
from .kernel import variable_where
from .scene import Source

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
        return _series_of(reading, data, options), None if column is None else reading.series(column).name
    if options:
        raise InputError(f"{min(options)} says how to read a file, and the data is not a path. Leave it out.")
    series = _in_memory(data, period)
    _name_variable(series, data)
    if column is not None and column not in series:
        raise InputError(f"column={column!r} is not in the data. Use one of {some_of(list(series))}.")
    return series, column


def is_file(data: Any) -> bool:
    """Whether the data is a path or an open file."""
    return isinstance(data, str | os.PathLike) or hasattr(type(data), "read")


def own_specs(data: Any) -> dict[Any, Spec | InputError] | None:
    """The settings of each series, if the data is X-13's spec file or a metafile of them."""
    if not isinstance(data, str | os.PathLike) or not str(data).lower().endswith(spc.SUFFIXES):
        return None
    return {name: or_refusal(read) for name, read in read_file(data).specs.items()}


def sources_of(reading: Reading, spec: Spec, path: Any, options: Mapping[str, Any]) -> dict[Any, Source]:
    """Each series of a file, with the settings that the file gives it, or else ``spec``."""
    return {
        name: Source(series, or_refusal(reading.specs[name]) if name in reading.specs else spec)
        for name, series in _series_of(reading, path, options).items()
    }


def _series_of(reading: Reading, path: Any, options: Mapping[str, Any]) -> dict[Any, Any]:
    """Each series of a file, over its own span."""
    named = {name: reading.series(name) for name in reading.names}
    for name, series in named.items():
        series.attrs["source"] = reading.summary
        if isinstance(path, str | os.PathLike):
            given = {"column": name} if len(named) > 1 else {}
            arguments = "".join(f", {key}={value!r}" for key, value in (given | dict(options)).items())
            series.attrs["loading"] = f"rw.read_series({os.fspath(path)!r}{arguments})"
    return named


def _name_variable(series: Mapping[Any, Any], data: Any) -> None:
    """Say where the notebook holds each series, for the code that reproduces its fit."""
    variable = None if data is None else variable_where(lambda value: value is data)
    dated = isinstance(getattr(data, "index", None), pd.DatetimeIndex | pd.PeriodIndex)
    for name, values in series.items() if variable and dated else ():
        if isinstance(data, pd.Series):
            values.attrs["loading"] = variable
        elif name in data.columns and data.index.is_unique and pd.api.types.is_numeric_dtype(data[name]):
            values.attrs["loading"] = f"{variable}[{name!r}]"


def _in_memory(data: Any, period: Any) -> dict[Any, Any]:
    """Copies of the series in some data, so that the caller's later changes do not reach the explorer."""
    if data is None:
        samples = {name: datasets.load(name) for name in dict.fromkeys([FIRST_SAMPLE, *datasets.names()])}
        for name, sample in samples.items():
            sample.attrs["credit"] = datasets.credit(name)
            sample.attrs["loading"] = f"rw.datasets.load({name!r})"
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
