"""The tables and arrays of other libraries as pandas objects. None of those libraries is imported here."""

from typing import Any

import numpy as np
import pandas as pd


def to_pandas(data: Any) -> Any:
    """A polars, Arrow or xarray object, or a matrix, as a DataFrame or a Series; anything else as it is."""
    if isinstance(data, np.ndarray):
        return pd.DataFrame(data) if data.ndim == 2 or data.dtype.names else data
    libraries = {kind.__module__.partition(".")[0] for kind in type(data).__mro__}
    if "xarray" in libraries and hasattr(data, "data_vars"):
        return data.to_dataframe()[list(data.data_vars)]
    if "xarray" in libraries and hasattr(data, "ndim") and data.ndim:
        return data.to_series() if hasattr(data, "to_series") else data.to_numpy()
    if "pandas" in libraries or libraries <= {"builtins", "numpy", "pathlib", "collections"}:
        return data
    import narwhals as nw

    if "pyarrow" in libraries and hasattr(data, "to_pandas") and not hasattr(data, "num_chunks"):
        return data.to_pandas(date_as_object=False)  # also a batch or an array, and with a stored index
    native = nw.from_native(data, allow_series=True, pass_through=True)
    if isinstance(native, nw.LazyFrame):
        native = native.collect()
    if isinstance(native, nw.DataFrame):
        return pd.DataFrame({name: _column(native[name]) for name in native.columns})
    return _column(native) if isinstance(native, nw.Series) else data


def _column(column: Any) -> pd.Series:
    """By way of NumPy, since the libraries' own conversion needs pyarrow."""
    import narwhals as nw

    zone = getattr(column.dtype, "time_zone", None)
    if column.dtype.is_numeric():
        values = (column.cast(nw.Float64) if column.dtype == nw.Decimal else column).to_numpy()
    elif zone:
        instants = column.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
        values = pd.DatetimeIndex(instants, tz="UTC").tz_convert(zone)
    elif column.dtype in (nw.Date, nw.Datetime):
        values = column.cast(nw.Datetime("us")).to_numpy()
    else:
        values = column.to_list()
    return pd.Series(values, name=column.name or None)
