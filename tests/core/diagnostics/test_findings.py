"""Each fault withholds the tick, and the call that the verdict offers mends it."""

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from tests.core.diagnostics.samples import monthly
from tests.core.remedies import remedied
from tests.core.seasonal_series import largest_error, seasonal_months
from tests.simulations import SCENARIOS, draw


def objection(fit, test):
    """The reason that goes with a row of the table, which must not have passed."""
    diagnosis = rw.diagnose(fit)
    assert diagnosis.grade != "pass"
    assert diagnosis.table.loc[test, "grade"] in ("caution", "fail")
    return next(r for r in diagnosis.reasons if r.startswith(diagnosis.table.loc[test, "conclusion"]))


def passes(fit, test):
    return rw.diagnose(fit).table.loc[test, "grade"] == "pass"


@pytest.mark.parametrize("method", [rw.RSVD(), rw.X11(), rw.STL(), rw.X11(mode="pseudo-additive")], ids=repr)
def test_negative_values(method):
    truth, factors = seasonal_months(180)
    truth["2020-04":"2020-09"] *= 0.02
    fit = rw.adjust(truth * factors, method, transform="none")
    assert (rw.diagnose(fit).verdict, rw.diagnose(fit).grade) in (
        ("Negative values", "fail"),
        ("Seasonality remains", "fail"),
    )
    assert remedied(truth * factors, objection(fit, "Sign")).adjusted.min() > 0


def test_a_lost_level():
    y = rw.datasets.load("uk_gas")
    fit = rw.adjust(y, rw.X11(mode="log-additive"))
    assert fit.adjusted.sum() < 0.95 * y.sum()
    assert remedied(y, objection(fit, "Level"), fit).adjusted.sum() == pytest.approx(y.sum(), rel=0.005)


def test_one_years_total():
    truth, factors = seasonal_months(180, size=3)
    truth["2020-11":"2020-12"] *= 2.5
    y = truth * factors
    fit = rw.adjust(y, transform="log", regarima=rw.RegARIMA(trading_day=False, easter=None))
    assert "Jan 2020" in objection(fit, "Level")
    assert remedied(y, objection(fit, "Level"), fit).adjusted["2020"].sum() == pytest.approx(y["2020"].sum())
    y["2020-01"] = np.nan
    assert passes(remedied(y, objection(rw.adjust(y, transform="log"), "Level")), "Level")


def test_the_total_of_a_collapse_may_move():
    truth, factors = seasonal_months(180, size=2)
    truth["2020-04":"2020-10"] *= 0.05
    fit = rw.adjust(truth * factors)
    assert fit.adjusted["2020"].sum() > 1.2 * (truth * factors)["2020"].sum()
    assert passes(fit, "Level")


def test_an_earlier_spec_that_meets_a_collapse():
    truth, factors = seasonal_months(144)
    truth[-3:] *= 0.1
    y = truth * factors
    reason = objection(rw.adjust(y, spec=rw.adjust(y[:-3]).spec), "Extreme values")
    assert "Oct 2021" in reason
    assert largest_error(remedied(y, reason).adjusted, truth) < 0.025


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", [rw.RSVD(), rw.X11(), rw.SEATS()], ids=repr)
def test_november_overtakes_december(method, seed):
    truth, factors = seasonal_months(168, size=0.5, noise=0.01, seed=seed)
    factors["2022":] *= np.tile([1] * 10 + [1.15, 0.87], 2)
    y = truth * factors
    fit = rw.adjust(y, method)
    assert "December too low" in objection(fit, "Latest years")
    if isinstance(method, rw.X11):
        assert "November too high" in objection(fit, "Latest years")
    for _ in range(2):  # one month may have hidden the other
        if not passes(fit, "Latest years"):
            fit = remedied(y, objection(fit, "Latest years"))
    assert passes(fit, "Latest years")
    assert largest_error(fit.adjusted[-2:], truth[-2:]) < 0.03


@pytest.mark.parametrize("transform", ["log", "none"])
@pytest.mark.parametrize("method", [rw.X11("3x5", 13), rw.SEATS()], ids=repr)
def test_seasonal_outliers_equal_the_census_programs(method, transform):
    truth, factors = seasonal_months(168)
    factors["2020":] *= np.tile([1] * 10 + [1.15, 0.87], 4)
    model = rw.RegARIMA(((0, 1, 1), (0, 1, 1)), False, None, None, ["SO2020.Nov", "SO2020.Dec"])
    ours, theirs = (
        rw.adjust(truth * factors, each, transform=transform, regarima=model)
        for each in (method, rw.X13(method))
    )
    np.testing.assert_allclose(ours.regarima.params[:2], theirs.regarima.params[:2], rtol=0.01)
    np.testing.assert_allclose(
        ours.to_frame(), theirs.to_frame(), rtol=2e-3, atol=0.5 * (transform == "none")
    )


def test_the_last_decembers_of_couriers_are_seasonal_and_not_outliers():
    irregular = rw.adjust(rw.datasets.load("couriers")).irregular
    np.testing.assert_allclose(irregular[["2017-12-01", "2018-12-01"]], 1, atol=0.02)


def test_a_spectral_peak():
    """One wave whose size wanders, too faint for the tests that pool every season."""
    found = 0
    for seed in range(12):
        y = monthly(seed, 1.0)
        y += np.linspace(-1, 1, len(y)) * np.cos(np.arange(len(y)) * 5 * np.pi / 6) * y.diff(12).diff().std()
        fit = rw.adjust(y, rw.RSVD.paper(rank=0))
        if not passes(fit, "Spectrum"):
            found += 1
            assert "5/12" in objection(fit, "Spectrum")
            assert passes(remedied(y, objection(fit, "Spectrum")), "Spectrum")
    assert found >= 8


@pytest.mark.parametrize(
    "method",
    [rw.RSVD.paper(rank=0), rw.X11("stable"), rw.STL(99), rw.RSVD(rank=0, parameters={"drift": 0})],
    ids=repr,
)
def test_a_seasonal_that_was_not_followed(method):
    y = draw("drift_fast", np.random.default_rng(0))[0]
    diagnosis = rw.diagnose(rw.adjust(y, method))
    assert diagnosis.seasonal
    assert not rw.diagnose(remedied(y, diagnosis.reasons[-1])).seasonal


@pytest.mark.parametrize("settings", [{"method": rw.X11()}, {"period": 7}])
def test_a_cycle_that_was_not_removed(settings):
    y = rw.datasets.load("us_births")["2009":]
    diagnosis = rw.diagnose(rw.adjust(y, **settings))
    assert diagnosis.verdict == "Seasonality remains"
    assert any("annual" in reason for reason in diagnosis.reasons)
    assert not rw.diagnose(remedied(y, diagnosis.reasons[-1])).seasonal


def test_a_day_of_month_effect():
    days = pd.date_range("2021", "2022-12-31")
    y = pd.Series(np.random.default_rng(0).lognormal(7, 0.02, len(days)), days)
    y *= np.where(days.day_of_week > 4, 0.8, 1.08)
    assert passes(rw.adjust(y, regarima=None), "Day of month")
    y *= np.where(days.is_month_end | (days.day == 15), 1.1, 1)
    assert passes(remedied(y, objection(rw.adjust(y, regarima=None), "Day of month")), "Day of month")


def test_a_trading_day_effect():
    y = monthly(0, 1.0)
    y += 3 * pd.Series(1, pd.date_range(y.index[0], "2030", freq="W-SAT")).resample("MS").sum()[y.index]
    assert passes(remedied(y, objection(rw.adjust(y, regarima=None), "Trading day")), "Trading day")


def test_good_adjustments_keep_their_tick():
    rng = np.random.default_rng(0)
    grades = [rw.diagnose(rw.adjust(draw(name, rng)[0])).grade for name in 5 * SCENARIOS]
    assert grades.count("pass") >= 36


def test_a_53rd_week_that_was_kept():
    weeks = np.ravel([[4, 5, 4] * 3 + [4, 5, 4 + (year in (2012, 2017, 2023))] for year in range(2010, 2025)])
    ends = pd.Timestamp("2010-01-30") + pd.to_timedelta(7 * weeks.cumsum(), "D")
    y = pd.Series(weeks * np.random.default_rng(0).lognormal(5, 0.02, len(weeks)), ends)
    assert passes(remedied(y, objection(rw.adjust(y, regarima=None), "53rd week")), "53rd week")
