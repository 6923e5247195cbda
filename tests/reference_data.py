"""Real series that may not be redistributed. They lie in ``shared/`` beside the checkout, where it exists."""

from functools import cache
from pathlib import Path

import pandas as pd
import pytest

import rsvd_widgets as rw

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_path(name):
    """The path of a reference file; skips the test where it is absent."""
    if not (SHARED / name).exists():
        pytest.skip(f"the reference file shared/{name} is not beside this checkout")
    return SHARED / name


@cache
def shared_table(name):
    return pd.read_csv(shared_path(f"data/{name}.csv"), index_col=0, parse_dates=True)


def retail_series():
    """The 54 US retail series without gaps, January 1992 to August 2022."""
    return shared_table("us_retail_mrts_nsa").dropna(axis=1).astype(float)


def employment_series():
    """The 14 bundled US industries, which stand in for the retail series in a plain clone."""
    return rw.datasets.load("us_employment").astype(float)


real_tables = pytest.mark.parametrize("table", [employment_series, retail_series], ids=["bundled", "retail"])
