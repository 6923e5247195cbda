"""Frequencies, seasons and labels, against what pandas says of the same dates."""

import numpy as np
import pandas as pd
import pytest

from rsvd_widgets import InputError
from rsvd_widgets.core.timeline import check_series

MONTHS = pd.date_range("2015-04-01", periods=48, freq="MS")
DAYS = pd.date_range("2015-01-01", periods=400)
HOURS = pd.date_range("2021-03-01", periods=960, freq="h")


def sample(index, period=None):
    return check_series(pd.Series(np.arange(len(index), dtype=float), index), period)


@pytest.mark.parametrize(
    ("freq", "size", "frequency", "periods", "season"),
    [
        ("MS", 40, "monthly", (12,), "Apr"),
        ("ME", 40, "monthly", (12,), "Apr"),
        ("QS", 20, "quarterly", (4,), "Q2"),
        ("QE", 20, "quarterly", (4,), "Q2"),
        ("QS-DEC", 20, "quarterly", (4,), "Jun-Aug"),
        ("QE-NOV", 20, "quarterly", (4,), "Mar-May"),
        ("6MS", 20, "half-yearly", (2,), "Apr-Sep"),
        ("W-SAT", 170, "weekly", (52.18,), None),
        ("W-MON", 170, "weekly", (52.18,), None),
        ("28D", 60, "4-week", (13.04,), None),
        ("91D", 30, "13-week", (4.01,), None),
        ("D", 100, "daily", (7,), "Wed"),
        ("D", 1200, "daily", (7, 365.25), "Wed"),
        ("B", 900, "working-day", (5, 260.89), "Wed"),
        ("h", 600, "hourly", (24, 168), "00:00"),
        ("30min", 672, "half-hourly", (48,), "00:00"),
    ],
)
def test_frequency_seasons_and_coming_dates(freq, size, frequency, periods, season):
    dates = pd.date_range("2015-04-01", periods=size + 5, freq=freq)
    timeline = sample(pd.DatetimeIndex(dates[:size].delete(9), freq=None)).timeline
    assert (timeline.frequency, timeline.periods, timeline.size) == (frequency, periods, size)
    assert season in (None, timeline.season_names()[timeline.first_season()])
    assert timeline.index.equals(dates[:size])
    assert timeline.ahead(5)[0].equals(dates[size:])
    for position in (0, 9, size - 1):
        assert timeline.locate(timeline.label(position)) == timeline.locate(dates[position]) == position


@pytest.mark.parametrize(
    "index",
    [
        MONTHS.to_period(),
        MONTHS + pd.Timedelta(days=14),
        MONTHS + pd.offsets.BMonthEnd(),
        MONTHS.to_period().to_timestamp(how="end"),
        MONTHS.tz_localize("Asia/Tokyo"),
        pd.Index(MONTHS.date),
        pd.Index(MONTHS.strftime("%Y-%m")),
        pd.date_range("2015-04-01", periods=48, freq="WOM-3FRI"),
    ],
)
def test_every_kind_of_month_stamp(index):
    checked = sample(index)
    assert (checked.timeline.label(0), checked.timeline.describe(47)) == ("2015.Apr", "Mar 2019")
    assert checked.notes == ()


def test_days_before_1970_keep_their_weekday():
    for dates in (pd.bdate_range("1969-12-03", periods=60), pd.date_range("1910-06-08", periods=60)):
        timeline = sample(dates).timeline
        names = np.array(timeline.season_names())[timeline.counts % timeline.period]
        assert names.tolist() == dates.strftime("%a").tolist()


def test_the_place_in_the_year_follows_the_calendar():
    dates = pd.date_range("1999-01-01", "2004-12-31")
    place = sample(dates).timeline.cycle_time(365.25)
    expected = dates.year - 1999 + (dates.day_of_year - 1) / (365 + dates.is_leap_year)
    np.testing.assert_allclose(place, expected, atol=1e-9)


@pytest.mark.parametrize("start", ["2021-03-15", "2021-10-20"])
@pytest.mark.parametrize("hours", [1, 2, 6])
def test_zoned_hours_keep_to_the_local_clock(start, hours):
    dates = pd.date_range(start, periods=960 // hours, freq=f"{hours}h", tz="Europe/Paris")
    checked = sample(dates)
    starts = checked.timeline.bounds()[0][checked.positions]
    late = (dates.tz_localize(None) - starts) / pd.Timedelta(hours=1)
    assert checked.timeline.periods == (24 // hours, 168 // hours)
    assert set(late) == ({0} if hours == 1 else {0, 1})


def test_a_spreadsheet_s_missing_milliseconds_are_forgiven():
    early = pd.to_timedelta(np.arange(len(HOURS)) % 2, "ms")
    np.testing.assert_array_equal(sample(HOURS - early).positions, np.arange(len(HOURS)))


def test_values_within_one_second_are_not_averaged():
    checked = sample(pd.date_range("2021", periods=400, freq="100ms"), 10)
    np.testing.assert_array_equal(checked.values, np.arange(400))


def test_a_long_outage_leaves_hours_hourly():
    assert sample(HOURS[:300].union(HOURS[-200:])).timeline.size == len(HOURS)


def test_a_cycle_that_the_gaps_leave_too_little_of_is_dropped():
    days = pd.date_range("2015-01-01", periods=1200)
    assert sample(days.delete(range(200, 700))).timeline.periods == (7,)


@pytest.mark.parametrize("freq", ["MS", "ME"])
@pytest.mark.parametrize("absent", [[1], [2], [7, 8], [1, 4, 7, 10], [11, 12, 1, 2, 3]])
def test_months_that_are_never_published_leave_the_dates_monthly(freq, absent):
    dates = pd.date_range("2015-05-01", periods=73, freq=freq)
    y = pd.Series(1.0, dates).mask(dates.month.isin(absent))
    for checked in (check_series(y), check_series(y.dropna())):
        assert (checked.timeline.frequency, checked.timeline.periods) == ("monthly", (12,))
        np.testing.assert_array_equal(checked.values, y)
        assert all("missing" in note for note in checked.notes)


def test_quarters_among_months_are_noted():
    quarters = pd.date_range("2010-04-01", periods=20, freq="QS")
    assert "3 periods apart" in " ".join(sample(quarters.union(MONTHS)).notes)


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (MONTHS.insert(3, MONTHS[3]), "2015-07-01 occurs more than once"),
        (MONTHS.insert(3, pd.Timestamp("2015-07-20")), "fall in the same month"),
        (MONTHS.insert(3, pd.NaT), "Row 3 has no date"),
        (DAYS.insert(0, pd.Timestamp("1970-01-01")), "stray date"),
        (pd.to_datetime(MONTHS.strftime("%Y-%d-%m")), "days and months read in the wrong order"),
        (MONTHS[:35], "at least 36"),
        (pd.date_range("1990", periods=30, freq="YS"), "annual values have no seasons"),
        (pd.DatetimeIndex(np.datetime64("2010-01-30") + 7 * np.tile([4, 5, 4], 40).cumsum()), "period=12"),
        (pd.Index(MONTHS.strftime("%B")), "has no dates"),
    ],
)
def test_refusals(index, message):
    with pytest.raises(InputError, match=message):
        sample(index)
