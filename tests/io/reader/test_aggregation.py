"""Rows of orders or events, against pandas' resampling."""

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from tests.io.reader.samples import SALES, assert_same, notes, read, read_all, rows

RNG = np.random.default_rng(0)
ORDERS = pd.DataFrame(
    {
        "Order ID": RNG.permutation(900) + 10_000,
        "Customer": [f"C{n}" for n in RNG.integers(300, size=900)],
        "Quantity": RNG.integers(1, 4, 900),
        "Amount": RNG.integers(1, 4000, 900) / 4,
    },
    pd.Index(pd.Timestamp("2020") + pd.to_timedelta(RNG.choice(731 * 1440, 900, False), "min"), name="Time"),
)
RULES = {"weekly": "W-MON", "monthly": "MS", "quarterly": "QS", "half-yearly": "6MS", "annual": "YS"}


@pytest.mark.parametrize("how", ["sum", "mean", "last", "count"])
@pytest.mark.parametrize("frequency", RULES)
def test_orders(how, frequency):
    table = read_all(ORDERS.to_csv(), aggregate=how, frequency=frequency)
    periods = (
        ORDERS[["Quantity", "Amount"]].sort_index().resample(RULES[frequency], closed="left", label="left")
    )
    pd.testing.assert_frame_equal(
        table,
        periods.agg(how),
        check_dtype=False,
        check_freq=False,
        check_names=False,
        check_index_type=False,
    )


def test_the_refusal_of_a_repeated_date_offers_what_works():
    text = "Date,Amount\n2020-01-01,2.5\n2020-01-01,4\n2020-01-02,1.5\n2020-01-02,3\n2020-01-04,2\n"
    with pytest.raises(rw.InputError, match="aggregate='sum', with frequency='monthly'"):
        read(text)
    assert read(text, aggregate="sum", frequency="monthly").tolist() == [13]
    days = read(text, aggregate="sum", frequency="daily")
    assert days.tolist() == [6.5, 4.5, 0, 2]
    assert "1 period without a row taken as 0: 2020-01-03" in notes(days)
    assert read(text, aggregate="mean").dropna().tolist() == [3.25, 2.25, 2]
    newest_first = "Date,Amount\n" + "\n".join(text.split()[:0:-1])
    assert read(newest_first, aggregate="last").dropna().tolist() == [4, 3, 2]


def test_shops_stay_apart_but_customers_do_not():
    orders = ORDERS.assign(Shop=RNG.choice(["North", "South"], 900)).drop(columns="Quantity")
    table = read_all(orders.to_csv(date_format="%Y-%m-%d"), aggregate="sum", frequency="monthly")
    assert sorted(table) == ["North", "South"]
    assert_same(table["South"], orders.query("Shop == 'South'").Amount.resample("MS").sum())


@pytest.mark.parametrize("columns", [[], ["Customer"]])
def test_events_without_values_are_counted(columns):
    text = ORDERS[columns].to_csv(date_format="%Y-%m-%d")
    assert_same(read(text, aggregate="count", frequency="monthly"), ORDERS.resample("MS").size())


def test_a_series_that_lacks_a_part_of_a_period_is_noted_and_a_gap_is_no_zero():
    months = SALES[1:].drop(SALES.index[[7, 12, 13, 14]])
    found = read(rows("{d:%Y-%m},{v}", months), aggregate="sum", frequency="quarterly")
    assert_same(found, months.resample("QS").sum(min_count=1))
    assert "only a part of the period that starts 2018-01-01, 2018-07-01." in notes(found)
    assert read(rows("{d:%Y-%m},{v}"), aggregate="sum", frequency="quarterly").attrs["notes"] == []


def test_what_cannot_be_aggregated_is_refused():
    with pytest.raises(rw.InputError, match="Pass frequency="):
        read(ORDERS.to_csv(), aggregate="sum")
    with pytest.raises(rw.InputError, match="are monthly, and cannot be aggregated"):
        read(rows("{d:%Y-%m},{v}"), aggregate="sum", frequency="daily")
    with pytest.raises(rw.InputError, match="aggregate='total'"):
        read(ORDERS.to_csv(), aggregate="total")


def test_times_are_aggregated_on_the_local_clock():
    hours = pd.Series(1.0, pd.date_range("2020-10-23", periods=97, freq="h", tz="Europe/Paris"))
    found = read(
        hours.tz_convert("UTC").to_csv(), aggregate="sum", frequency="daily", timezone="Europe/Paris"
    )
    assert found.tolist() == [24, 24, 25, 24]
