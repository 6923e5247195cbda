"""Shrunk trading-day and Easter effects, against a known truth and the unshrunk estimates."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from tests.core.seasonal_series import seasonal_months

WEEK = np.array([-2, -1, 0, 1, 3, 2, -3]) / 1000


def with_trading_days(size, strength, seed):
    truth, factors = seasonal_months(size, seed=seed)
    days = pd.date_range(truth.index[0], truth.index[-1] + pd.offsets.MonthEnd())
    effect = np.exp(strength * pd.Series(WEEK[days.day_of_week], days).resample("MS").sum())
    return truth * factors * effect, effect


def calendar_error(draws, **settings):
    return np.mean([np.log(rw.adjust(y, **settings).calendar / effect).var() for y, effect in draws])


def test_a_faint_effect_is_estimated_better_than_by_a_test_or_by_least_squares():
    draws = [with_trading_days(72, 2.5, seed) for seed in range(20)]
    shrunk = calendar_error(draws, transform="log", regarima=rw.RegARIMA(leap_year=False))
    tested = calendar_error(draws, method=rw.STL(), transform="log", regarima=rw.RegARIMA(leap_year=False))
    always = rw.RegARIMA(trading_day=True, easter=8, leap_year=False)
    assert shrunk < 0.9 * min(
        tested, calendar_error(draws, method=rw.STL(), transform="log", regarima=always)
    )


def test_series_without_an_effect_seldom_get_one():
    fits = [rw.adjust(with_trading_days(120, 0, seed)[0]) for seed in range(60)]
    assert sum(bool(fit.spec.regarima.trading_day or fit.spec.regarima.easter) for fit in fits) <= 4


@pytest.mark.parametrize("transform", ["log", "none"])
def test_a_strong_effect_is_hardly_shrunk_and_the_spec_repeats_it(transform):
    y, _ = with_trading_days(240, 20, 0)
    fit = rw.adjust(y, transform=transform)
    plain = rw.adjust(y, spec=replace(fit.spec, regarima=replace(fit.spec.regarima, shrink=False))).regarima
    days = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat"]
    assert ((fit.regarima.params - plain.params)[days].abs() < plain.stderr[days]).all()
    np.testing.assert_allclose(fit.regarima.stderr[days], plain.stderr[days], rtol=0.3)
    again = rw.adjust(y, spec=rw.Spec.from_json(fit.spec.to_json()))
    pd.testing.assert_frame_equal(again.interval(), fit.interval())


def test_effects_that_are_asked_for_are_not_shrunk():
    y, _ = with_trading_days(72, 1, 0)
    asked = rw.RegARIMA(((0, 1, 1), (0, 1, 1)), trading_day=True, easter=8, outliers=None)
    pd.testing.assert_series_equal(
        rw.adjust(y, regarima=asked).regarima.params, rw.adjust(y, rw.X11(), regarima=asked).regarima.params
    )


@pytest.mark.parametrize("leap_year", [None, "estimate"])
def test_the_census_program_is_given_the_shrunk_coefficients(leap_year):
    y, _ = with_trading_days(96, 3, 0)
    fit = rw.adjust(y, transform="log", regarima=rw.RegARIMA(leap_year=leap_year))
    census = rw.adjust(y, rw.X13(rw.X11()), transform="log", regarima=fit.spec.regarima)
    assert fit.spec.regarima.shrink
    np.testing.assert_allclose(census.calendar, fit.calendar, rtol=1e-5)
