"""Retail calendars, against the National Retail Federation's and against pandas' 52-53-week years."""

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.timeline import check_series
from tests.core.timeline.calendars import WEEKS, retail_periods

NRF = retail_periods()


def sample(dates):
    return check_series(pd.Series(1.0, pd.DatetimeIndex(dates)))


def sales(dates):
    """A series with a fixed seasonal and an outlier in row 57, and its true adjusted values."""
    truth = pd.Series(np.exp(np.random.default_rng(0).normal(5, 0.01, len(dates))), pd.DatetimeIndex(dates))
    truth.iloc[57] *= 1.3
    return truth * (1 + 0.2 * np.cos(np.arange(len(dates)) * np.pi / 6)), truth


def test_the_federation_s_calendar_is_continued_both_ways():
    timeline = sample(NRF["last"][NRF["last"].between("2013-02-15", "2022-02-15")]).timeline
    assert (timeline.frequency, timeline.periods, timeline.describe(0)) == (
        "retail-monthly",
        (12,),
        "Feb 2013",
    )
    wider = timeline.extended(84, 84)
    starts, ends = (bound.astype("M8[D]") for bound in wider.bounds())
    long = [
        wider.label(p) for p in range(11, wider.size, 12) if ends[p] - starts[p] == np.timedelta64(35, "D")
    ]
    assert long == ["2007.Jan", "2013.Jan", "2018.Jan", "2024.Jan", "2029.Jan"]
    december = wider.locate("2023.Dec")
    assert (str(starts[december]), str(ends[december] - 1)) == ("2023-11-26", "2023-12-30")
    assert wider.locate("2023-11-26") == december == wider.locate(2024) - 1


@pytest.mark.parametrize("stamp", ["first", "last"])
@pytest.mark.parametrize("pattern", WEEKS)
@pytest.mark.parametrize(
    ("year_end", "long"),
    [
        ("RE-N-JAN-SAT", -1),
        ("RE-N-DEC-SUN", -1),
        ("RE-L-JUN-FRI", -1),
        ("RE-L-SEP-SAT", 0),
    ],
)
def test_each_period_gets_its_real_days(pattern, year_end, long, stamp):
    periods, seasons = retail_periods(pattern, year_end, "1996", 30, long), len(WEEKS[pattern])
    size = 23 * seasons
    timeline = sample(periods[stamp][2:size].drop([7, 8])).timeline
    assert timeline.periods == (seasons,)
    starts, ends = timeline.extended(2, len(periods) - size).bounds()
    np.testing.assert_array_equal(starts, periods["first"])
    np.testing.assert_array_equal(ends, periods["last"] + pd.Timedelta(days=1))
    assert timeline.index.tolist() == periods[stamp][2:size].tolist()
    assert timeline.ahead(len(periods) - size)[0].tolist() == periods[stamp][size:].tolist()
    for position in range(seasons):
        assert timeline.locate(timeline.label(position)) == position
        assert timeline.locate(periods["last"][position + 2]) == position


@pytest.mark.parametrize(
    ("pattern", "names", "first"),
    [("4-4-5", ["Jan", "Feb"], "Jan 2009"), ("13", ["Q1", "Q2"], "2009 Q1"), ("4", ["P1", "P2"], "2009 P1")],
)
def test_periods_are_named_for_the_year_that_they_mostly_cover(pattern, names, first):
    timeline = sample(retail_periods(pattern, "RE-L-DEC-SAT")["first"]).timeline
    assert str(timeline.index[0].date()) == "2008-12-28"
    assert (timeline.season_names()[:2], timeline.describe(0)) == (names, first)


def test_last_days_taken_for_first_days_are_put_right_as_the_note_says():
    periods = retail_periods("4-5-4", "RE-N-JAN-SUN", "2014", 4)[3:-1]
    assert "If they are last days, give the periods' first days" in sample(periods["last"]).notes[0]
    np.testing.assert_array_equal(sample(periods["first"]).timeline.bounds()[0], periods["first"])


@pytest.mark.parametrize("start", range(2004, 2011))
def test_the_last_fridays_of_calendar_periods_are_no_retail_calendar(start):
    fridays = pd.date_range(str(start), periods=48, freq=pd.offsets.LastWeekOfMonth(weekday=4))
    assert sample(fridays).timeline.frequency == "monthly"
    assert sample(fridays[2::3]).timeline.frequency in ("quarterly", "13-week")


@pytest.mark.parametrize("method", [rw.RSVD(), rw.X11(), rw.SEATS()])
def test_a_fit_names_its_outlier_and_repeats_from_its_spec(method):
    y, truth = sales(NRF["last"])
    fit = rw.adjust(y, method)
    assert "AO2012.Nov" in fit.regarima.outliers
    np.testing.assert_allclose(fit.adjusted, truth, rtol=0.025)
    np.testing.assert_allclose(
        rw.adjust(y, spec=rw.Spec.from_json(fit.spec.to_json())).adjusted, fit.adjusted
    )


def test_benchmarking_sums_the_retail_months_of_a_year():
    y, _ = sales(retail_periods("4-4-5", "RE-L-DEC-SAT")["last"])
    forced = rw.benchmark(rw.adjust(y, regarima=None), "observed").adjusted
    np.testing.assert_allclose(*(each.to_numpy().reshape(-1, 12).sum(axis=1) for each in (forced, y)))


def test_a_spec_that_counts_positions_still_does():
    y, _ = sales(NRF["last"])
    counted = rw.adjust(y.to_numpy(), rw.RSVD(rank=1, breaks=(84,)), period=12)
    assert (counted.spec.frequency, counted.spec.regarima.interventions) == ("undated", ("AO57",))
    fit = rw.adjust(y, spec=counted.spec)
    np.testing.assert_allclose(fit.adjusted, counted.adjusted)
    assert "without the spec" in fit.notes[0]
