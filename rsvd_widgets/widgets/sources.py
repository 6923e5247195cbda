"""What ``explore`` was given, as series by name."""

import copy
from typing import Any

import pandas as pd

from .. import datasets
from ..core.errors import InputError, some_of

FIRST_SAMPLE = "couriers"


def named_series(data: Any) -> dict[Any, Any]:
    """Copies of the series in some data, so that the caller's later changes do not reach the explorer."""
    if data is None:
        samples = {name: datasets.load(name) for name in dict.fromkeys([FIRST_SAMPLE, *datasets.names()])}
        return {name: sample for name, sample in samples.items() if isinstance(sample, pd.Series)}
    if not isinstance(data, pd.DataFrame):
        name = getattr(data, "name", None)
        return {"series" if name is None else name: copy.deepcopy(data)}
    if data.columns.empty:
        raise InputError("The table has no columns. Give one with a column for each series.")
    if data.columns.has_duplicates:
        repeated = some_of(list(data.columns[data.columns.duplicated()].unique()))
        raise InputError(f"The table has several columns named {repeated}. Give each its own name.")
    return dict(data.copy().items())
