"""Tick labels, short numbers and thinning."""

import numpy as np
import pandas as pd
import pytest

from rsvd_widgets.core.timeline import check_series
from rsvd_widgets.io.thinning import extremes
from rsvd_widgets.widgets.charts import date_ruler, number_ruler
from rsvd_widgets.widgets.text import short


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (12_500, "12.5k"),
        (3.5e9, "3.5B"),
        (1234, "1,230"),
        (0.95, "0.95"),
        (-2e6, "\N{MINUS SIGN}2M"),
        (0, "0"),
    ],
)
def test_short_numbers(value, expected):
    assert short(value) == expected


def test_number_ticks_are_round_and_share_a_prefix():
    assert number_ruler(4_000, 15_500).labels == ("5k", "7.5k", "10k", "12.5k", "15k")
    assert number_ruler(0.93, 1.12, 4).labels == ("0.95", "1", "1.05", "1.1")


@pytest.mark.parametrize(
    ("start", "size", "frequency", "window", "expected"),
    [
        ("1991-04", 240, "ME", (0, 239), {45: "1995", 105: "2000", 165: "2005", 225: "2010"}),
        ("2001-01", 60, "QS", (2, 7), {2: "Jul 2001", 3: "Oct 2001", 4: "Jan 2002"}),
        ("2020-01-01", 900, "D", (20, 130), {31: "Feb 2020", 60: "Mar 2020", 91: "Apr 2020"}),
        ("2020-01-01", 900, "h", (20, 60), {24: "02 Jan", 30: "06:00", 36: "12:00"}),
    ],
)
def test_date_ticks_stand_on_their_dates(start, size, frequency, window, expected):
    series = pd.Series(np.arange(size), pd.date_range(start, periods=size, freq=frequency))
    ruler = date_ruler(check_series(series).timeline, *window)
    assert list(zip(ruler.ticks, ruler.labels, strict=True))[: len(expected)] == list(expected.items())
    assert len(ruler.ticks) <= 9


def test_thinning_keeps_extremes_ends_and_long_gaps():
    values = np.random.default_rng(0).normal(size=10_007)
    values[4000:4500] = np.nan
    kept = extremes(values, 200)
    assert len(kept) <= 202
    assert {0, 10_006, np.nanargmin(values), np.nanargmax(values)} <= set(kept)
    assert np.isnan(values[kept]).any()
