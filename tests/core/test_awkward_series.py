"""Series as users have them, through ``adjust`` with every method."""

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from tests.core.remedies import remedied

PATTERN = np.array([-3, -4, -1, 1, 2, 4, 6, 3, 0, -2, -5, -1.0])
ONE_PERIOD = [rw.RSVD.paper(), rw.X11(), rw.SEATS(), rw.STL()]
every_method = pytest.mark.parametrize("method", [rw.RSVD(), *ONE_PERIOD], ids=lambda method: method._title)


def monthly(size=60, start="2015-04-01"):
    dates, rng = pd.date_range(start, periods=size, freq="MS"), np.random.default_rng(3)
    noise = rng.normal(0, 0.1, size).cumsum() + rng.normal(0, 0.2, size)
    return pd.Series(100 + PATTERN[dates.month - 1] + noise, pd.DatetimeIndex(dates, freq=None))


def error(fit):
    """The largest error in the seasonal of an additive fit to ``monthly``."""
    return np.abs(fit.seasonal.to_numpy() - PATTERN[fit.seasonal.index.month - 1]).max()


def said(fit):
    return " ".join(fit.notes)


@every_method
def test_the_form_of_the_dates_and_their_order_change_nothing(method):
    y = monthly()
    expected = rw.adjust(y.asfreq("MS"), method).adjusted.to_numpy()
    for index in (y.index, y.index.to_period(), y.index + pd.offsets.MonthEnd(), y.index.shift(14, "D")):
        fit = rw.adjust(y.set_axis(index), method)
        assert fit.adjusted.index.equals(index)
        np.testing.assert_allclose(fit.adjusted, expected)
    shuffled = y.sample(frac=1, random_state=0)
    fit = rw.adjust(shuffled, method)
    assert fit.adjusted.index.equals(shuffled.index)
    np.testing.assert_allclose(fit.adjusted.sort_index(), expected)


@pytest.mark.parametrize("dtype", ["int64", "uint16", "Int64", "Float64", "float32", "object"])
def test_the_type_of_the_numbers_changes_nothing(dtype):
    y = (10 * monthly()).round()
    given = y.astype(dtype)
    if dtype in ("Int64", "Float64", "object"):
        y.iloc[20], given.iloc[20] = np.nan, pd.NA
    pd.testing.assert_frame_equal(rw.adjust(given).to_frame(), rw.adjust(y).to_frame())


@every_method
def test_three_years_with_a_row_absent(method):
    y = monthly(36).drop(pd.Timestamp("2016-08-01"))
    fit = rw.adjust(y, method, transform="none")
    assert "monthly" in fit.summary()
    assert "Aug 2016" in said(fit)
    assert fit.adjusted.index.equals(y.index)
    assert error(fit) < 1


@every_method
def test_missing_values_inside_and_at_both_ends(method):
    y = monthly()
    y.iloc[[0, 1, 27, -1]] = np.nan
    fit = rw.adjust(y, method, transform="none")
    assert fit.adjusted.isna().equals(y.isna())
    assert fit.trend.notna().all()
    assert "4 values missing" in said(fit)
    assert np.abs(fit.seasonal - PATTERN[y.index.month - 1])[y.notna()].max() < 1
    assert error(fit) < 1


@every_method
def test_a_duplicated_date_is_refused_by_name(method):
    y = monthly()
    with pytest.raises(rw.InputError, match="2015-09-01 occurs more than once"):
        rw.adjust(pd.concat([y, y.iloc[[5]]]), method)


@every_method
def test_a_negative_value_rules_out_logs_even_outside_the_model_span(method):
    y = monthly(120)
    y.iloc[4] = -1
    settings = rw.RegARIMA(span=("2017-04", None))
    fit = rw.adjust(y, method, regarima=settings)
    assert not fit.multiplicative
    assert "zero or negative in Aug 2015" in said(fit)
    with pytest.raises(rw.InputError, match=r"Aug 2015.*transform='none'"):
        rw.adjust(y, method, transform="log", regarima=settings)


@every_method
def test_negative_values(method):
    assert error(rw.adjust(monthly() - 101, method)) < 1


@every_method
def test_a_season_that_is_always_near_zero(method):
    dates, rng = pd.date_range("2005", periods=144, freq="MS"), np.random.default_rng(0)
    crop = np.array([60, 25, 4, 0.1, 0, 0, 0, 0, 0.1, 2, 20, 70])[dates.month - 1]
    y = pd.Series(np.round(crop * np.linspace(10, 20, 144) * rng.lognormal(0, 0.05, 144)), dates)
    fit = rw.adjust(y, method)
    assert fit.adjusted.diff().std() < 0.25 * y.diff().std()
    assert fit.adjusted.mean() == pytest.approx(y.mean(), rel=0.05)


@every_method
def test_negative_adjusted_counts_are_pointed_out(method):
    counts = np.tile([0, 10, 50, 10], 8)
    counts[[14, 22]] = 0
    y = pd.Series(counts + np.arange(32) % 3 * (counts > 0), pd.period_range("2010Q1", periods=32, freq="Q"))
    fit = rw.adjust(y, method, transform="none")
    assert fit.adjusted.min() < 0
    assert "never negative" in fit.notes[-1]
    assert remedied(y, fit.notes[-1]).adjusted.min() >= 0


@every_method
def test_a_hundred_and_thirteen_years(method):
    assert error(rw.adjust(monthly(1356, "1910-01-01"), method, transform="none")) < 0.8


@every_method
@pytest.mark.parametrize("year", [2023, 2024])
def test_twelve_quarters_from_any_year(method, year):
    y = pd.Series(
        np.random.default_rng(year).uniform(50, 60, 12), pd.period_range(str(year), periods=12, freq="Q")
    )
    assert rw.adjust(y, method).adjusted.between(40, 70).all()
    assert "left out" in said(rw.adjust(y, method, regarima=rw.RegARIMA(trading_day=True)))
    with pytest.raises(rw.InputError, match="at least 12"):
        rw.adjust(y[:11], method)


@every_method
@pytest.mark.parametrize(
    "values",
    [np.full(84, 7.0), np.repeat([5.0, 6, 9, 8, 8, 11, 12], 12), 7 + np.isin(np.arange(84), [9, 50])],
)
def test_constant_and_stepped_series_come_back_unchanged(method, values):
    y = pd.Series(values, pd.date_range("2010", periods=84, freq="MS"), dtype=float)
    fit = rw.adjust(y, method)
    np.testing.assert_array_equal(fit.adjusted, y)
    assert "no seasonality" in said(fit)


@every_method
def test_three_dates_a_month_are_offered_their_periods(method):
    dates = pd.DatetimeIndex(
        [f"{y}-{m}-{d}" for y in range(2015, 2020) for m in range(1, 13) for d in (1, 11, 21)]
    )
    seasonal = np.tile([2.0, -3, 1], 60)
    y = pd.Series(50 + seasonal + np.random.default_rng(0).normal(0, 0.2, 180), dates)
    with pytest.raises(rw.InputError, match="period=3 for a month, period=36 for a year"):
        rw.adjust(y, method)
    assert np.abs(rw.adjust(y, method, period=3, transform="none").seasonal - seasonal).max() < 0.6


@pytest.mark.parametrize("method", [rw.RSVD(), rw.RSVD.paper(), rw.X11(), rw.STL()], ids=lambda m: m._title)
def test_two_weeks_of_half_hours(method):
    dates = pd.date_range("2022-05-02", periods=672, freq="30min")
    seasonal = 5 * np.sin(np.arange(672) * np.pi / 24)
    y = pd.Series(50 + seasonal + np.random.default_rng(0).normal(0, 0.2, 672), dates)
    fit = rw.adjust(y, method, transform="none")
    assert "daily (48)" in said(fit)
    assert (fit.seasonal - seasonal).std() < 0.2


@pytest.mark.parametrize("method", [*ONE_PERIOD, rw.X13(rw.X11())], ids=lambda method: method._title)
def test_weekly_data_are_refused_before_fitting_with_the_method_that_takes_them(method):
    y = pd.Series(np.random.default_rng(0).normal(size=160), pd.date_range("2019", periods=160, freq="W"))
    with pytest.raises(rw.InputError, match=r"weekly.*RSVD\(\)"):
        rw.adjust(y, method)


@every_method
def test_a_five_day_week_with_holidays_absent(method):
    dates = pd.bdate_range("2018-01-02", "2021-01-29")
    dates = dates[~dates.strftime("%m-%d").isin(["01-01", "07-04", "12-25", "12-26"])]
    seasonal = np.array([2, 1, 0, -1, -2.0])[dates.day_of_week]
    y = pd.Series(50 + seasonal + np.random.default_rng(0).normal(0, 0.3, len(dates)), dates)
    fit = rw.adjust(y, method, transform="none")
    assert "weekly (5)" in said(fit)
    assert "values missing" in said(fit)
    assert (fit.seasonals[5] - seasonal).std() < 0.2


@every_method
@pytest.mark.parametrize("start", ["2021-03-15", "2021-10-18"])
def test_the_peak_stays_at_eight_when_the_clocks_change(method, start):
    dates = pd.date_range(start, periods=672, freq="h", tz="Europe/Paris")
    y = pd.Series(50 + 10 * (dates.hour == 8) + np.random.default_rng(0).normal(0, 0.3, 672), dates)
    fit = rw.adjust(y, method, transform="none")
    assert fit.adjusted.index.equals(dates)
    assert np.abs(fit.seasonal - 10 * ((dates.hour == 8) - 1 / 24)).max() < 1
