"""The leap day and the retail 53rd week, with and without a trading-day effect."""

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.methods.rsvd.model import retest
from tests.core.regarima.helpers import assert_repeats, fixed, seasonal_flow, treat, worst_error
from tests.core.timeline.calendars import retail_periods

MONTHS = pd.date_range("2001", periods=240, freq="MS")
LEAP = np.where(MONTHS.month == 2, MONTHS.days_in_month / 28.25, 1)
WEEKDAYS = np.busday_count(MONTHS.values.astype("M8[D]"), MONTHS.shift().values.astype("M8[D]"))
WEEKDAY_EFFECT = np.exp(0.02 * (WEEKDAYS - MONTHS.days_in_month.to_numpy() * 5 / 7))


@pytest.mark.parametrize("transform", ["log", "none"])
@pytest.mark.parametrize("method", [rw.RSVD(), rw.RSVD.paper(), rw.X11(), rw.SEATS(), rw.STL()], ids=repr)
def test_the_leap_day_is_removed_without_a_weekday_effect(method, transform):
    y, truth = seasonal_flow(MONTHS, seed=1)
    fit = rw.adjust(y * LEAP, method, transform=transform)
    assert (fit.spec.regarima.trading_day, fit.spec.regarima.leap_year) == (False, True)
    assert abs((fit.adjusted / truth - 1)[LEAP > 1].mean()) < 0.004
    assert "leap year" in str(fit.summary())


@pytest.mark.parametrize("transform", ["log", "none"])
def test_quarters_have_it_too(transform):
    y = (seasonal_flow(MONTHS, noise=0.002)[0] * LEAP).resample("QS").sum()
    fit = rw.adjust(y, transform=transform)
    assert fit.spec.regarima.leap_year is True
    assert_repeats(fit, y)


def test_it_is_found_in_flows_and_not_in_stocks():
    stocks = [seasonal_flow(MONTHS, seed, noise=0.012)[0] for seed in range(25)]
    assert sum(bool(treat(y * LEAP, "log").settings.leap_year) for y in stocks) >= 23
    assert not any(treat(y, "log").settings.leap_year for y in stocks)


def test_leap_februaries_are_not_left_as_outliers_when_a_collapse_hides_them_at_first():
    y = seasonal_flow(MONTHS, noise=0.002)[0] * LEAP
    y["2010-05":"2010-09"] *= [0.2, 0.5, 0.3, 0.7, 0.4]
    settings = treat(y, "log").settings
    assert settings.leap_year is True
    assert not [name for name in settings.interventions if "Feb" in name]


def test_a_balance_may_have_an_effect_of_any_size():
    y = seasonal_flow(MONTHS)[1].diff().fillna(0) + 40 * (LEAP > 1)
    assert treat(y, "none").fit.params["Leap Year"] == pytest.approx(40, abs=8)


@pytest.mark.parametrize(("leap", "written"), [(LEAP, None), (1, False)])
def test_beside_a_weekday_effect_it_goes_only_on_evidence(leap, written):
    settings = treat(seasonal_flow(MONTHS)[0] * WEEKDAY_EFFECT * leap, "log").settings
    assert settings.trading_day
    assert settings.leap_year is written


@pytest.mark.parametrize("settings", [{"trading_day": False}, {"leap_year": False}])
def test_it_is_not_sought_against_the_settings(settings):
    assert not treat(seasonal_flow(MONTHS)[0] * LEAP, "log", rw.RegARIMA(**settings)).calendar.any()


@pytest.mark.parametrize("transform", ["log", "none"])
def test_it_outlives_a_trading_day_effect_that_rsvd_drops(monkeypatch, transform):
    monkeypatch.setattr(retest, "CALENDAR_LEVEL", 1e-300)
    fit = rw.adjust(
        seasonal_flow(MONTHS)[0] * WEEKDAY_EFFECT**0.2 * LEAP, rw.RSVD(rank=1), transform=transform
    )
    assert "trading day. The seasonal patterns explain" in fit.notes[-1]
    assert (fit.spec.regarima.trading_day, fit.spec.regarima.leap_year) == (False, True)


@pytest.mark.parametrize(
    ("pattern", "long", "period", "transform"),
    [
        ("4-5-4", -1, None, "auto"),
        ("4-5-4", -1, 12, "none"),
        ("4-4-5", -1, None, "log"),
        ("5-4-4", 2, None, "auto"),
        ("13", -1, None, "auto"),
        ("4", -1, None, "auto"),
    ],
)
def test_the_53rd_week_is_removed_and_projected(pattern, long, period, transform):
    periods = retail_periods(pattern, years=16, long=long)
    y, truth = seasonal_flow(pd.DatetimeIndex(periods["last"]), seasons=len(periods) // 16, growth=0)
    y, last_year = y * (periods["weeks"] / periods["weeks"].mean()).to_numpy(), len(periods) // 16
    assert periods["weeks"][-last_year:].sum() == 53
    fit = rw.adjust(y[:-last_year], period=period, transform=transform)
    assert worst_error(fit.adjusted, truth[:-last_year]) < 0.012
    assert "53rd week" in str(fit.summary())
    ahead = fit.project(last_year)
    coming = y[-last_year:] / ahead.prod(axis=1) if fit.multiplicative else y[-last_year:] - ahead.sum(axis=1)
    assert worst_error(coming, truth[-last_year:]) < 0.015
    assert_repeats(fit, y[:-last_year])


def test_stocks_on_a_retail_calendar_have_no_53rd_week():
    y, _ = seasonal_flow(pd.DatetimeIndex(retail_periods()["last"]))
    treated = treat(y)
    assert (treated.settings.leap_year, treated.calendar.any(), treated.notes) == (False, False, ())


@pytest.mark.parametrize("method", [rw.X11(), rw.X13()], ids=repr)
def test_a_53rd_week_that_is_not_weighed_brings_a_note_whose_remedy_works(method):
    periods = retail_periods(years=8)
    y, truth = seasonal_flow(pd.DatetimeIndex(periods["last"]))
    y *= (periods["weeks"] / periods["weeks"].mean()).to_numpy()
    notes = rw.adjust(y, method, regarima=rw.RegARIMA(trading_day=False)).notes
    assert any("53rd week in Jan 2013 stays" in note and "leap_year=True" in note for note in notes)
    fit = rw.adjust(y, rw.X11(), transform="log", regarima=rw.RegARIMA(trading_day=False, leap_year=True))
    assert worst_error(fit.adjusted, truth) < 0.012


def test_easter_follows_the_days_of_retail_months():
    periods = retail_periods(years=20)
    y, _ = seasonal_flow(pd.DatetimeIndex(periods["last"]))
    eves = pd.date_range("2008", "2029", freq=pd.offsets.Easter()) - pd.Timedelta(days=1)
    holds = [
        ((eves >= first) & (eves <= last)).sum()
        for first, last in zip(periods["first"], periods["last"], strict=True)
    ]
    assert treat(y * np.exp(0.05 * np.array(holds)), "log").fit.params["Easter[1]"] == pytest.approx(
        0.05, abs=0.01
    )


def test_whole_weeks_refuse_a_trading_day_effect():
    y, _ = seasonal_flow(pd.DatetimeIndex(retail_periods()["last"]))
    with pytest.raises(rw.InputError, match=r"whole weeks.*Leave trading_day out"):
        treat(y, "log", fixed(trading_day=True))
    assert treat(y, "log", fixed(leap_year=True)).calendar.any()
