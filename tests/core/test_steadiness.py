"""Choices that must not turn on the origin, on one value more or less, or on a lockdown."""

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from tests.core.regarima.test_shrinkage import with_trading_days
from tests.core.seasonal_series import seasonal_months


def locked_down(series, year, depths=(0.8, 0.2, 0.5, 0.9, 0.6, 0.4, 0.7, 0.9)):
    shares = pd.Series(depths, pd.date_range(f"{year}-03", periods=len(depths), freq="MS"))
    return series * shares.reindex(series.index, fill_value=1)


@pytest.mark.parametrize("size", [60, 180])
@pytest.mark.parametrize("lockdown", [False, True])
def test_in_levels_a_constant_changes_nothing(size, lockdown):
    y = with_trading_days(size, 3, 1)[0]
    y = y * y.index.days_in_month.where(y.index.month == 2, 28.25) / 28.25
    y = locked_down(y, y.index[-30].year) if lockdown else y
    fit = rw.adjust(y, transform="none")
    assert lockdown or fit.spec.regarima.trading_day
    for constant in (10 * y.mean(), -y.mean()):
        moved = rw.adjust(y + constant, transform="none")
        np.testing.assert_allclose(moved.adjusted - constant, fit.adjusted, atol=1e-5 * y.mean())


@pytest.mark.parametrize("seed", range(4))
def test_a_lockdown_does_not_speak_for_levels(seed):
    truth, factors = seasonal_months(200, size=0.3, seed=seed)
    flat = truth / np.exp(0.0025 * np.arange(200))
    y = locked_down(flat, 2024, (0.8, 0.55, 0.7, 0.85, 0.92, 0.95)) * factors
    assert [rw.adjust(y[first:]).multiplicative for first in range(3)] == [True] * 3


def test_amounts_stay_amounts_beside_an_outlier():
    factors = seasonal_months(200)[1]
    y = np.linspace(100, 300, 200) + 60 * (factors - 1) + np.random.default_rng(0).normal(0, 1.5, 200)
    y.iloc[120] += 60
    assert not rw.adjust(y).multiplicative


@pytest.mark.parametrize("new_level", [0.7, 1.25])
def test_the_trend_bridges_a_named_span(new_level):
    truth, factors = seasonal_months(180, seed=3)
    y = locked_down(truth.where(truth.index < "2020-07", new_level * truth), 2020) * factors
    fit = rw.adjust(y, regarima=rw.RegARIMA(interventions="AOS2020.Mar-2021.Jun"))
    assert [name for name in fit.regarima.outliers if name[:2] != "AO"] == ["Rp2020.Feb-2021.Jul"]
    growth = np.log(fit.trend).diff()["2020-04":"2021-06"]
    np.testing.assert_allclose(growth, np.log(new_level) / 17 + 0.003, atol=0.006)
    np.testing.assert_allclose(fit.seasonal, factors, rtol=0.02)
    pd.testing.assert_series_equal(rw.adjust(y, spec=fit.spec).trend, fit.trend)


def test_the_trend_of_daily_data_bridges_a_named_span():
    days, rng = pd.date_range("2021-01-04", periods=700), np.random.default_rng(0)
    logs = 5 + 0.2 * np.sin(days.day_of_week) + rng.normal(0, 0.02, 700) + 0.6 * (days >= "2021-10-20")
    span = rw.RegARIMA(interventions="AOS2021-10-17-2021-10-21")
    fit = rw.adjust(pd.Series(np.exp(logs), days), regarima=span)
    assert "Rp2021-10-16-2021-10-22" in fit.spec.regarima.interventions
    assert np.log(fit.trend).diff().abs().max() < 0.12


def test_the_units_do_not_choose_the_scale_where_the_first_year_has_gaps():
    truth, factors = seasonal_months(120)
    y = (truth * factors).mask(truth.index.isin(truth.index[3:9]))
    assert [rw.adjust(y * unit).multiplicative for unit in (1e-6, 1, 1e6)] == [True] * 3


@pytest.mark.parametrize("transform", ["log", "none"])
def test_the_leap_year_effect_grows_steadily_with_the_evidence(transform):
    y = with_trading_days(144, 4, 2)[0]
    leap = np.log(y.index.days_in_month.where(y.index.month == 2, 28.25) / 28.25)
    fits = [rw.adjust(y * np.exp(size * leap), transform=transform) for size in np.arange(-0.2, 1.7, 0.15)]
    removed = np.array(
        [np.log(fit.observed / fit.adjusted)["2016-02":"2017-02":12].diff().iloc[1] for fit in fits]
    )
    assert "estimate" in [fit.spec.regarima.leap_year for fit in fits]
    assert removed[0] - removed[-1] > 0.02
    assert np.abs(np.diff(removed)).max() < 0.012  # the whole effect is 0.035
