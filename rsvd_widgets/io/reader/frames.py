"""The rows of a Parquet or Stata file, whose columns may be dates, keys and values like any sheet's."""

import io
import re
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from typing import Any

import pandas as pd

from ...core.errors import InputError
from .options import MOST_CELLS, require_size

_SIGNATURE = re.compile(rb"PAR1[\x00-\x1f]|<stata_dta>|[\x66-\x73][\x01\x02]\x01")


def is_frame(data: bytes) -> bool:
    """Whether the bytes open a Parquet or Stata file."""
    return _SIGNATURE.match(data) is not None


def frame_rows(data: bytes) -> Iterator[Sequence[Any]]:
    """The headings and then the rows, with None for what is missing."""
    parquet = data.startswith(b"PAR1")
    try:
        columns = _parquet(data) if parquet else _stata(data)
    except InputError:
        raise
    except Exception as error:  # the libraries raise many kinds
        kind = "Parquet" if parquet else "Stata"
        raise InputError(f"The {kind} file is damaged ({error}). Download or save it again.") from error
    yield [name for name, _ in columns]
    yield from zip(*(values for _, values in columns), strict=True)


def _parquet(data: bytes) -> list[tuple[str, list[Any]]]:
    if find_spec("pyarrow"):
        from pyarrow.parquet import ParquetFile

        file = ParquetFile(io.BytesIO(data))
        require_size(file.metadata.num_rows * file.metadata.num_columns, MOST_CELLS, "cells")
        return _columns(pd.read_parquet(io.BytesIO(data), engine="pyarrow"))
    if find_spec("polars"):
        import polars

        width = len(polars.read_parquet_schema(io.BytesIO(data)))
        table = polars.read_parquet(io.BytesIO(data), n_rows=MOST_CELLS // width + 1)
        require_size(table.height * width, MOST_CELLS, "cells")
        return _columns(pd.DataFrame(table.to_dict(as_series=False)))
    raise InputError("Reading a Parquet file needs pyarrow or polars. Install one: pip install pyarrow.")


def _stata(data: bytes) -> list[tuple[str, list[Any]]]:
    with pd.read_stata(io.BytesIO(data), iterator=True) as reader:
        width = len(reader.variable_labels())
        table = reader.read(MOST_CELLS // width + 1)
    require_size(table.size, MOST_CELLS, "cells")
    return _columns(table)


def _columns(table: pd.DataFrame) -> list[tuple[str, list[Any]]]:
    if table.index.name or table.index.dtype.kind not in "iu":
        table = table.reset_index(allow_duplicates=True)
    columns = []
    for name, column in table.items():
        heading = " / ".join(filter(None, map(str, name))) if isinstance(name, tuple) else str(name)
        if pd.api.types.infer_dtype(column) == "decimal":
            column = column.astype(float)
        elif column.dtype.kind == "M":
            column = column.astype(str).where(column.notna())
        columns.append((heading, column.astype(object).where(column.notna(), None).tolist()))
    return columns
