"""The same two series in every form that a Python user may hold them in."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import rsvd_widgets as rw
from rsvd_widgets.core.timeline import check_series
from rsvd_widgets.core.timeline.tables import series_in

NORTH = rw.datasets.load("airline")[:60].astype(float).rename_axis("month")
WIDE = pd.DataFrame({"north": NORTH, "south": NORTH[::-1].to_numpy() / 20})
STACKED = pd.concat(dict(WIDE.items()), names=["shop"]).rename("sales")
LONG = STACKED.reset_index()
MONTHS = NORTH.index
QUICK = {"method": rw.STL(), "regarima": None}


def polars(frame):
    return pytest.importorskip("polars").from_pandas(frame)


def arrow(frame):
    return pytest.importorskip("pyarrow").Table.from_pandas(frame)


def xarray(data):
    pytest.importorskip("xarray")
    return data.to_xarray()


TWO = {
    "MultiIndex": lambda: STACKED,
    "MultiIndex frame": lambda: STACKED.to_frame(),
    "dates first": lambda: STACKED.swaplevel().sort_index(),
    "unnamed levels": lambda: STACKED.rename_axis([None, None]),
    "long": lambda: LONG,
    "shuffled": lambda: LONG.sample(frac=1, random_state=0),
    "dates in the index": lambda: LONG.set_index("month"),
    "key in the index": lambda: LONG.set_index("shop"),
    "categories": lambda: LONG.astype({"shop": "category"}),
    "periods": lambda: LONG.assign(month=LONG.month.dt.to_period("M")),
    "text dates": lambda: LONG.assign(month=LONG.month.dt.strftime("%b %Y")),
    "date objects": lambda: LONG.assign(month=LONG.month.dt.date),
    "year and month": lambda: LONG.assign(year=LONG.month.dt.year, month=LONG.month.dt.month),
    "redundant year": lambda: LONG.assign(year=LONG.month.dt.year),
    "flag and unit": lambda: LONG.assign(mark=np.where(LONG.index % 7, "", "p"), unit="t")[
        ["mark", "unit", *LONG]
    ],
    "other headings": lambda: LONG.set_axis(["unique_id", "ds", "y"], axis=1),
    "date column": lambda: WIDE.reset_index(),
    "dates as headings": lambda: WIDE.T,
    "dates as headings, names in a column": lambda: WIDE.set_axis(MONTHS.strftime("%Y-%m")).T.reset_index(),
    "polars": lambda: polars(LONG),
    "polars, wide and lazy": lambda: polars(WIDE.reset_index()).lazy(),
    "Arrow": lambda: arrow(LONG),
    "Arrow, with an index": lambda: arrow(WIDE),
    "DataArray": lambda: xarray(STACKED),
    "Dataset": lambda: xarray(WIDE).assign_coords(height=2.0),
}
ONE = {
    "one column": lambda: NORTH.to_frame(),
    "dates and values": lambda: NORTH.reset_index(),
    "values, remarks and dates": lambda: NORTH.reset_index().assign(remark="none").iloc[:, ::-1],
    "one key": lambda: STACKED[["north"]],
    "polars": lambda: polars(NORTH.reset_index().assign(month=MONTHS.date)),
    "Arrow": lambda: arrow(NORTH.reset_index()),
    "DataArray": lambda: xarray(NORTH),
}
INDEXES = {
    **{form: MONTHS.strftime(form) for form in ("%b %Y", "%YM%m", "%d/%m/%Y", "%m/%d/%Y", "%Y/%m", "%Y%m")},
    "whole numbers": MONTHS.year * 100 + MONTHS.month,
    "days as numbers": MONTHS.year * 10_000 + MONTHS.month * 100 + 1,
    "spreadsheet days": (MONTHS - pd.Timestamp("1899-12-30")).days,
    "fractions": MONTHS.year + (MONTHS.month - 1) / 12,
    "periods as objects": MONTHS.to_period().astype(object),
    "categories": pd.CategoricalIndex(MONTHS),
    "year and month": pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month]),
    "month and year": pd.MultiIndex.from_arrays([MONTHS.month, MONTHS.year], names=["month", "year"]),
    "year and name": pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.strftime("%B")], names=[None, None]),
}


def assert_series(found, expected):
    sample = check_series(found)
    assert (sample.timeline.frequency, sample.timeline.describe(0)) == ("monthly", "Jan 1949")
    assert_array_equal(sample.values, expected)


@pytest.mark.parametrize("form", TWO)
def test_two_series(form):
    series = series_in(TWO[form]()).series
    assert sorted(series) == ["north", "south"]
    for name, found in series.items():
        assert_series(found, WIDE[name])


@pytest.mark.parametrize("form", ONE)
def test_one_series(form):
    assert_series(ONE[form](), NORTH)


@pytest.mark.parametrize("form", INDEXES)
def test_an_index_of_dates_is_not_taken_for_row_order(form):
    y = NORTH.set_axis(INDEXES[form]).drop(INDEXES[form][14])[::-1]
    expected = NORTH.where(MONTHS[14] != MONTHS)
    assert_series(y, expected)
    sample = check_series(y, 12)
    assert_array_equal(sample.values, expected)
    assert sample.observed.index.equals(y.index)


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(1990, 2050),
        pd.RangeIndex(200_001, 200_061),
        MONTHS.year.rename(None),
        pd.RangeIndex(1950, 2011).delete(9),
        MONTHS.strftime("%b"),
        pd.Index([f"row {n}" for n in range(60)]),
        pd.Index(2000 + np.arange(60) / 52),
        pd.MultiIndex.from_product([range(5), range(12)]),
    ],
)
def test_other_labels_still_count_rows(index):
    sample = check_series(NORTH.set_axis(index), 12)
    assert sample.timeline.frequency == "undated"
    assert_array_equal(sample.values, NORTH)


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([*MONTHS.strftime("%b %Y")[:-1], "Total"], "'Total' is no date"),
        ([*MONTHS.strftime("%b %Y")[:-1], "1953"], "different lengths"),
        (MONTHS[:12].strftime("%d/%m/%Y"), r"day or the month first.*dayfirst=True\)"),
    ],
)
def test_doubtful_dates_are_refused(labels, message):
    with pytest.raises(rw.InputError, match=message):
        check_series(pd.Series(1.0, labels), 3)


@pytest.mark.parametrize(
    "data",
    [
        STACKED,
        LONG,
        STACKED.to_frame(),
        LONG.drop(columns="month"),
        LONG.assign(month=LONG.index % 60)[::-1].sort_values("shop"),
    ],
)
def test_several_series_are_never_adjusted_as_one(data):
    with pytest.raises(rw.InputError, match=r"2 series \(north, south\).*adjust_many"):
        rw.adjust(data, period=12)
    batch = rw.adjust_many(data, period=12, progress=False, **QUICK)
    assert list(batch.adjusted) == ["north", "south"]
    assert_array_equal(batch["south"].adjusted, rw.adjust(WIDE.south, **QUICK).adjusted)
    assert (
        rw.explore(data, period=12, column="south", **QUICK).result.observed.tolist() == WIDE.south.tolist()
    )


def test_names_of_several_keys_codes_and_values():
    table = pd.concat([LONG.assign(store=1), LONG.assign(store=2, sales=2 * LONG.sales)])
    series = series_in(table).series
    assert list(series) == [("north", 1), ("south", 1), ("north", 2), ("south", 2)]
    assert_series(series["south", 2], 2 * WIDE.south)
    series = series_in(LONG.assign(units=LONG.sales.round().astype(int))).series
    assert list(series) == [("north", "sales"), ("north", "units"), ("south", "sales"), ("south", "units")]
    batch = rw.adjust_many(table, progress=False, **QUICK)
    assert batch.adjusted.columns.names == ["shop", "store"]
    assert_array_equal(batch.adjusted["north", 2], batch["north", 2].adjusted)


@pytest.mark.parametrize(
    "keys", [("001", "002"), (1.5, 2.5), (2001, 2005), (True, False), tuple(pd.to_datetime(["2020", "2021"]))]
)
def test_keys_of_any_type(keys):
    table = LONG.assign(shop=np.repeat(keys, 60).tolist()).rename(columns={"shop": "which"})
    for form in (table, table.set_index(["which", "month"])):
        assert_series(series_in(form).series[keys[1]], WIDE.south)


def test_numbered_stretches_without_dates_are_series_if_each_has_three_cycles():
    numbered = pd.concat({n: WIDE[name].reset_index(drop=True) for n, name in enumerate(WIDE)})
    assert list(rw.adjust_many(numbered, period=12, progress=False, **QUICK)) == [0, 1]


def test_series_that_follow_each_other_are_not_spliced():
    table = NORTH.reset_index().assign(shop=np.repeat(["old", "new"], 30))
    for form in (table, table.set_index("month"), table.set_index(["shop", "month"])):
        assert {name: len(y) for name, y in series_in(form).series.items()} == {"old": 30, "new": 30}


def test_a_spec_made_without_dates_keeps_counting_rows():
    fit = rw.adjust(NORTH.to_numpy(), rw.STL(), period=12, regarima=rw.RegARIMA(interventions=["AO29"]))
    again = rw.adjust(NORTH.set_axis(INDEXES["%b %Y"]), spec=fit.spec)
    assert_array_equal(again.adjusted, fit.adjusted)


def test_regressors_may_be_dated_like_the_series():
    price = pd.Series(np.random.default_rng(0).normal(size=60), MONTHS)
    fits = [
        rw.adjust(NORTH.set_axis(index), rw.STL(), regarima=rw.RegARIMA(regressors=price.set_axis(index)))
        for index in (MONTHS, INDEXES["%d/%m/%Y"])
    ]
    assert_array_equal(fits[0].adjusted, fits[1].adjusted)


def test_arrays_of_one_column():
    for values in (
        NORTH.to_numpy()[:, None],
        polars(NORTH.to_frame()).to_series(),
        arrow(NORTH.to_frame())[0],
    ):
        assert_array_equal(check_series(values, 12).values, NORTH)


def test_time_zones_survive():
    hours = pd.Series(np.arange(600.0), pd.date_range("2020-10-20", periods=600, freq="h", tz="Europe/Paris"))
    for table in (polars(hours.reset_index(name="x")), arrow(hours.reset_index(name="x"))):
        index = check_series(table).observed.index
        assert (index.tolist(), index.hour.tolist()) == (hours.index.tolist(), hours.index.hour.tolist())


def test_none_of_those_libraries_is_imported():
    code = "import sys, rsvd_widgets.core.timeline.tables; print({'polars', 'xarray'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
