import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.timeline import check_series
from tests.reference_data import shared_table

# The spans are those of each source's documentation.
SPANS = {
    "airline": ("monthly", "1949-01-01", "1960-12-01", 112, 432),
    "couriers": ("monthly", "1990-01-01", "2019-09-01", None, None),
    "simulated_shipments": ("monthly", "2000-01-01", "2019-12-01", None, None),
    "swiss_tax": ("quarterly", "1995-01-01", "2020-04-01", 5512.43723529998, 8423.29760776073),
    "uk_gas": ("quarterly", "1960-01-01", "1986-10-01", 160.1, 782.8),
    "us_births": ("daily", "2000-01-01", "2014-12-31", 9083, 11990),
    "us_electricity": ("monthly", "1973-01-01", "2013-06-01", 160.218, 356.4),
    "us_gasoline": ("weekly", "1991-02-08", "2017-01-20", 6.621, 8.039),
}


@pytest.mark.parametrize("name", SPANS)
def test_series_has_its_published_span(name):
    frequency, start, end, first, last = SPANS[name]
    y = rw.datasets.load(name)
    assert (y.name, y.dtype, y.hasnans) == (name, float, False)
    assert (y.index[0], y.index[-1]) == (pd.Timestamp(start), pd.Timestamp(end))
    assert check_series(y).timeline.frequency == frequency
    assert first is None or (y.iloc[0], y.iloc[-1]) == (first, last)


def test_employment_is_a_table_without_gaps():
    table = rw.datasets.load("us_employment")
    assert table.shape == (357, 14)
    assert table.notna().all(axis=None)


def test_every_series_is_credited():
    assert set(rw.datasets.names()) == {*SPANS, "us_employment"}
    assert all("Source: " in rw.datasets.credit(name) for name in rw.datasets.names())


def test_swiss_tax_keeps_every_digit():
    assert rw.datasets.load("swiss_tax").tolist() == pytest.approx(
        shared_table("swiss_tax")["value"].tolist(), rel=1e-15
    )


def test_unknown_name_lists_the_choices():
    with pytest.raises(rw.InputError, match=r"'airlines'.*'airline', 'couriers'"):
        rw.datasets.load("airlines")
