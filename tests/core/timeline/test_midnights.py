"""Midnights moved by a time zone, against the dates from which they were made."""

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.timeline import check_series

MONTHS = pd.date_range("2012-01-01", periods=108, freq="MS")
MONTH_ENDS = MONTHS + pd.offsets.MonthEnd()


def moved(dates, home, shown, zoned):
    stamps = dates.tz_localize(home).tz_convert(shown)
    return stamps if zoned else stamps.tz_localize(None)


def sample(dates):
    return check_series(pd.Series(1.0, dates))


@pytest.mark.parametrize("zoned", [False, True])
@pytest.mark.parametrize(("freq", "size"), [("MS", 50), ("ME", 50), ("QS", 20), ("W-MON", 170), ("B", 300)])
@pytest.mark.parametrize(
    ("home", "shown"),
    [
        ("Europe/Rome", "UTC"),
        ("Europe/Dublin", "UTC"),
        ("Australia/Hobart", "UTC"),
        ("UTC", "America/Toronto"),
    ],
)
def test_moved_midnights_are_the_periods_that_they_mean(home, shown, freq, size, zoned):
    meant = pd.date_range("2016-01-01", periods=size + 9, freq=freq)
    stamps = moved(meant, home, shown, zoned)
    checked, plain = sample(stamps[:size]), sample(meant[:size]).timeline
    timeline = checked.timeline
    assert (timeline.clock, timeline.first, timeline.size) == (plain.clock, plain.first, plain.size)
    assert "a time zone has moved, so" in checked.notes[0]
    assert timeline.ahead(9)[0].equals(stamps[size:])
    assert [timeline.locate(each[6]) for each in (stamps, meant)] == [6, 6]


@pytest.mark.parametrize(
    "stamps", [moved(MONTHS, "Africa/Lagos", "UTC", False), moved(MONTHS, "UTC", "America/Bogota", True)]
)
def test_months_moved_by_a_zone_without_daylight_saving(stamps):
    assert sample(stamps).timeline.label(0) == "2012.Jan"


@pytest.mark.parametrize(
    "stamps",
    [
        MONTH_ENDS + pd.Timedelta("23:59:59"),
        MONTH_ENDS + pd.Timedelta("23:59:00"),
        MONTH_ENDS + pd.Timedelta("16:00:00"),
        (MONTH_ENDS + pd.Timedelta("16:00:00")).tz_localize("America/New_York"),
        moved(MONTH_ENDS + pd.Timedelta("16:00:00"), "America/New_York", "UTC", True),
        moved(MONTH_ENDS + pd.Timedelta("17:00:00"), "America/New_York", "UTC", False),
        moved(MONTHS, "America/Chicago", "UTC", False),
    ],
)
def test_stamps_within_their_month_stay_there(stamps):
    timeline = sample(stamps).timeline
    assert (timeline.label(0), timeline.size) == ("2012.Jan", len(MONTHS))


def test_each_reading_is_undone_as_its_note_says():
    tokyo = moved(MONTHS, "Asia/Tokyo", "UTC", False)
    assert "y.index.ceil('D')" in sample(tokyo).notes[0]
    assert sample(tokyo.ceil("D")).timeline.label(0) == "2012.Jan"
    last_hours = MONTH_ENDS + pd.Timedelta(hours=23)
    assert "y.index.normalize()" in sample(last_hours).notes[0]
    assert sample(last_hours.normalize()).timeline.label(0) == "2012.Jan"


@pytest.mark.parametrize(("series", "others"), [(True, True), (True, False), (False, True)])
def test_regressors_and_a_prior_line_up(series, others):
    rng, stamps = (
        np.random.default_rng(0),
        {True: moved(MONTHS, "Europe/London", "UTC", False), False: MONTHS},
    )
    price = rng.normal(size=len(MONTHS))
    values = 100 + 5 * np.sin(np.arange(len(MONTHS)) * np.pi / 6) + 3 * price + rng.normal(size=len(MONTHS))
    strikes = np.array([17, 24, 42])

    def adjusted(dates, theirs):
        given = {
            "regressors": pd.DataFrame({"price": price}, theirs),
            "prior": pd.Series(-9.0, theirs[strikes]),
        }
        return rw.adjust(pd.Series(values, dates), transform="none", regarima=rw.RegARIMA(**given))

    fit = adjusted(stamps[series], stamps[others])
    assert fit.adjusted.index.equals(stamps[series])
    np.testing.assert_allclose(fit.to_frame(), adjusted(MONTHS, MONTHS).to_frame())


def test_a_spec_that_may_be_dated_a_period_early_gets_a_caution():
    y = pd.Series(1.0, moved(MONTHS, "Europe/Rome", "UTC", False))
    assert "a period early" in check_series(y, 12, "monthly").notes[-1]
    assert "a period early" not in " ".join(check_series(y, 12).notes)
