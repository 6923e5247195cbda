from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter

import rsvd_widgets as rw
from rsvd_widgets.core.regarima import build_design, countries
from rsvd_widgets.core.regarima.festivals import festival_dates
from tests.core.regarima.helpers import (
    CENSUS_AIRLINE,
    airline,
    census,
    fixed,
    monthly,
    simulated,
    timeline_of,
    treat,
)
from tests.reference_data import shared_table


def columns_of(series, period=None, **settings):
    design = build_design(timeline_of(series, period), fixed(**settings), log=False)
    return pd.DataFrame(design.matrix, series.index, design.names)


def on_dates(start, size, freq):
    return pd.Series(
        np.random.default_rng(0).normal(100, 1, size), pd.date_range(start, periods=size, freq=freq)
    )


@pytest.mark.parametrize("name", ["airline", "swiss_tax"])
@pytest.mark.parametrize(("trading_day", "variable", "days"), [(True, "td", 1), ("weekday", "td1coef", 25)])
def test_the_regressors_are_the_census_programs(name, trading_day, variable, days):
    series = rw.datasets.load(name)
    spec = f"regression{{variables=({variable} easter[{days}]) save=rmx}} {CENSUS_AIRLINE}"
    names, expected = census(series, spec).columns("rmx")
    ours = columns_of(series, trading_day=trading_day, easter=days)
    assert list(ours) == names
    np.testing.assert_allclose(ours, expected[: len(series)], atol=1e-6)


def test_fiscal_quarters_count_their_own_days():
    series = on_dates("2014-09-01", 24, "QS-SEP")
    ours = columns_of(series, trading_day=True, easter=8)
    for start in series.index:
        days = pd.date_range(start, start + pd.DateOffset(months=3), inclusive="left")
        counts = np.bincount(days.day_of_week)
        assert ours.loc[start, "Mon":"Sat"].tolist() == (counts[:6] - counts[6]).tolist()
        assert ours.loc[start, "Leap Year"] == (len(days) - 90.25 if start.month == 12 else 0)
    assert not ours["Easter[8]"].any()  # March to May always holds it
    assert "Easter[8] was left out" in treat(series, "none", fixed(easter=8)).notes[0]


def test_under_a_log_the_leap_year_is_a_calendar_factor():
    treated = treat(airline(), "log", fixed(leap_year=True))
    np.testing.assert_allclose(np.exp(treated.calendar[[0, 1, 37]]), [1, 28 / 28.25, 29 / 28.25])
    np.testing.assert_allclose(np.exp(treated.project(2)), [1, 28 / 28.25])


def test_series_without_calendar_effects_rarely_get_one():
    months = [simulated(seed, 144, drift=0.15) for seed in range(40)]
    quarters = [simulated(seed, drift=0.15).resample("QS").mean() for seed in range(40, 80)]
    assert sum(treat(series, "none").calendar.any() for series in months + quarters) <= 1


@pytest.mark.parametrize(
    ("trading_day", "days", "effects"),
    [(True, None, [0.3, -0.3, 0, 0, 0.4, 0.2, 1]), ("weekday", 15, [0.1, 1, 3]), (False, 1, [2])],
)
def test_planted_effects_are_found_and_projected(trading_day, days, effects):
    longer = simulated(3, 264)
    calendar = columns_of(longer, trading_day=trading_day, easter=days) @ effects
    treated = treat((longer + calendar)[:240], "none")
    assert (treated.settings.trading_day, treated.settings.easter) == (trading_day, days)
    errors = np.r_[treated.calendar, treated.project(24)] - calendar
    assert errors.std() < 0.15
    assert (errors[:240].abs() <= 4 * np.linalg.norm(treated.calendar_errors, axis=1) + 1e-9).all()


def test_easter_switched_on_is_kept_without_evidence():
    assert treat(simulated(), "none", fixed(easter=True)).settings.easter in (1, 8, 15)


@pytest.mark.parametrize(
    ("name", "date"),
    [
        ("Chinese New Year", "1985-02-20"),
        ("Chinese New Year", "2020-01-25"),
        ("Eid al-Fitr", "2000-01-08"),
        ("Eid al-Fitr", "2000-12-27"),
        ("Eid al-Adha", "2020-07-31"),
        ("Ramadan", "2020-04-24"),
        ("Diwali", "2020-11-14"),
        ("Diwali", "1995-10-23"),
        ("Diwali", "1999-11-07"),
    ],
)
def test_festival_dates(name, date):
    assert np.datetime64(date) in festival_dates(name)


@pytest.mark.parametrize("name", ["chinese_new_year", "Chinese New Year", "lunar-new-year", "CNY"])
def test_natural_spellings(name):
    assert rw.RegARIMA(holidays=name) == rw.RegARIMA(holidays=["Chinese New Year"])


def test_own_dates_are_shared_among_months_and_centred():
    dates = ["2000-01-30", "2000-06-10", "2001-02-10", "2002-01-10"]
    ours = columns_of(monthly(np.arange(36)), holidays=rw.Holiday("Fair", (0, 3), dates))["Fair[0,3]"]
    shares = np.zeros((3, 12))
    shares[0, [0, 1, 5]], shares[1, 1], shares[2, 0] = (0.5, 0.5, 1), 1, 1
    np.testing.assert_allclose(ours, (shares - shares.mean(axis=0)).ravel())


def test_a_ramadan_effect_is_recovered():
    series = simulated(size=120, start="2010")
    fasts = pd.DatetimeIndex((festival_dates("Eid al-Fitr")[:, None] - np.arange(1, 31)).ravel())
    share = pd.Series(1 / 30, fasts).resample("MS").sum().reindex(series.index)
    fit = treat(series + 5 * share, "none", rw.RegARIMA(holidays="ramadan")).fit
    assert fit.params["Ramadan[0,29]"] == pytest.approx(5, abs=0.5)


def test_a_holiday_that_does_not_move_is_said_to_repeat_the_seasonal():
    christmas = {"Christmas": [f"{year}-12-25" for year in range(1949, 1962)]}
    (note,) = treat(airline(), "log", fixed(holidays=christmas)).notes
    assert note.startswith("Christmas was left out")
    assert "repeats the seasonal" in note


def test_dates_that_end_early_are_noted():
    (note,) = treat(airline(), "log", fixed(holidays=["1950-03-31", "1951-04-02"])).notes
    assert "cover 1950 to 1951, and the series 1949 to 1960" in note
    (note,) = treat(airline(), "log", fixed(holidays=["1949-03-31", "1960-04-02"])).notes
    assert "needs them up to 1961" in note


def test_a_country_brings_its_festivals_and_its_weekdays_off():
    names = list(columns_of(simulated(), holidays=["CN", "cny"]))
    assert names == [*columns_of(simulated(), holidays="cny"), "CN holidays"]
    july = columns_of(simulated(), holidays="FR")["FR holidays"][6::12]
    bastille_on_weekday = np.array([pd.Timestamp(year, 7, 14).weekday() < 5 for year in range(2000, 2020)])
    np.testing.assert_allclose(july, bastille_on_weekday - 5 / 7)


def test_holidays_by_day_week_and_hour():
    settings = {"holidays": rw.Holiday("Easter", (-2, -2))}
    friday = pd.Timestamp(easter(2021)) - pd.Timedelta(days=2)
    days = columns_of(on_dates("2021-01-01", 200, "D"), **settings).iloc[:, 0]
    hours = columns_of(on_dates("2021-03-20", 600, "h"), **settings).iloc[:, 0]
    weeks = columns_of(on_dates("2019-01-05", 160, "W-SAT"), **settings).iloc[:, 0]
    assert list(days.index[days > 0]) == [friday]
    assert list(hours.index[hours == 1]) == list(pd.date_range(friday, periods=24, freq="h"))
    assert weeks.sum() == 3


def test_a_daily_series_gets_each_holiday_and_no_trading_day():
    series = on_dates("2018-01-01", 800, "D") + np.resize([0, 1, 2, 1, 0, -5, -6], 800)
    series[(series.index.month == 12) & (series.index.day == 25)] -= 30
    treated = treat(series, "none", rw.RegARIMA(holidays="DE"), period=7)
    assert treated.fit.params["DE Christmas Day"] == pytest.approx(-30, abs=2.5)
    assert (treated.settings.trading_day, treated.notes) == (False, ())


@pytest.mark.parametrize("column", ["imports", "exports"])
def test_chinese_new_year_is_found_in_chinas_trade(column):
    fit = treat(shared_table("china_trade")[column], "auto", rw.RegARIMA(holidays=("chinese_new_year",))).fit
    assert (fit.params / fit.stderr).filter(like="Chinese New Year").min() < -3


def test_calendars_that_load_on_several_threads_leak_no_warning(recwarn):
    with ThreadPoolExecutor(4) as pool:
        known = list(
            pool.map(lambda last: countries._load("IN", range(1901, last))[1], range(1950, 2100, 20))
        )
    assert (any(known), len(recwarn)) == (False, 0)
