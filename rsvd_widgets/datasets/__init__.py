"""Small series to learn and test with, all real but one. None is adjusted, and each credits its source."""

from importlib.resources import files as _files
from io import StringIO as _StringIO

import pandas as _pd

from ..core.errors import require_choice as _require_choice

__all__ = ["credit", "load", "names"]

_FREQUENCIES = {
    "airline": "MS",
    "couriers": "MS",
    "simulated_shipments": "MS",
    "swiss_tax": "QS",
    "uk_gas": "QS",
    "us_births": "D",
    "us_electricity": "MS",
    "us_employment": "MS",
    "us_gasoline": "W-FRI",
}


def names() -> list[str]:
    """The names that `load` takes."""
    return list(_FREQUENCIES)


def load(name: str) -> _pd.Series | _pd.DataFrame:
    """Load a sample series.

    Parameters
    ----------
    name : str
        One of `names`.

    Returns
    -------
    pandas.Series or pandas.DataFrame
        Floats on a DatetimeIndex; months and quarters are stamped by their first day.
        ``"us_employment"`` is a DataFrame with a column for each industry.

    Examples
    --------
    >>> load("airline").loc["1949-01-01"].item()
    112.0
    """
    table = _pd.read_csv(_StringIO(_text(name)), comment="#", index_col=0, dtype=str)
    table.index = _pd.DatetimeIndex(table.index, freq=_FREQUENCIES[name])
    table = table.astype(float)
    return table.get(name, table)


def credit(name: str) -> str:
    """Say what a sample series measures, and who published it.

    Parameters
    ----------
    name : str
        One of `names`.
    """
    return " ".join(line.removeprefix("# ") for line in _text(name).splitlines() if line.startswith("#"))


def _text(name: str) -> str:
    _require_choice("name", name, names())
    return _files(__name__).joinpath(f"{name}.csv").read_text(encoding="utf-8")
