import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from scipy.linalg import toeplitz
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.stattools import levinson_durbin

import rsvd_widgets as rw
from rsvd_widgets.core.diagnostics.adequacy import adequacy_test
from rsvd_widgets.core.diagnostics.root_statistic import RHO, dip_table, intervals_of, tail_probability
from rsvd_widgets.core.seasonality.autoregression import fit_autoregression, model_covariance, reflected
from rsvd_widgets.diagnostics import over_adjustment_test, root_test
from tests.benchmarks.root_test import PUBLISHED_ORDERS, TABLES, rejection_rates
from tests.core.diagnostics.samples import PATTERN, daily, monthly
from tests.reference_data import shared_table

AIRLINE = rw.datasets.load("airline")


def tail(statistic, major, minor):
    return float(tail_probability(*map(np.array, (float(statistic), float(major), float(minor)))))


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [((3, 2, 0.5), 0.27931690), ((1, 1, 0.1), 0.34675175), ((10, 1, 0.9), 0.00524045)],
)
def test_tail_probability_check_values(arguments, expected):
    assert tail(*arguments) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("statistic", [0.01, 1, 8, 40])
def test_tail_probability_against_exact_forms(statistic):
    assert tail(statistic, 1, 0) == pytest.approx(stats.chi2.sf(statistic, 1), rel=1e-7)
    assert tail(statistic, 1, 1) == pytest.approx(stats.chi2.sf(statistic, 2), rel=1e-7)
    mixed = integrate.quad(lambda z: stats.norm.pdf(z) * stats.chi2.sf(statistic - 0.3 * z**2, 1), -12, 12)
    assert tail(statistic, 1, 0.3) == pytest.approx(mixed[0], rel=1e-5)


def test_airline_check_values_at_order_13():
    changes = np.diff(np.log(AIRLINE.to_numpy()))
    coefficients = fit_autoregression(changes, 13).coefficients
    assert coefficients[[0, 11, 12]] == pytest.approx([-0.391540, 0.670756, 0.299956], abs=1e-6)
    result = root_test(AIRLINE, order=13)
    assert result._table.statistics[0] == pytest.approx(
        [16.729571, 9.399150, 6.913012, 2.602757, 0.088902, 72.607770], abs=1e-6
    )
    low, high = result.pvalues.loc[[0.98, 1.0]].to_numpy()
    assert low == pytest.approx([0.000132, 0.002072, 0.253452, 0.347498, 0.977510, 0.030396], abs=1e-6)
    assert high == pytest.approx([0.914750, 0.507521, 0.170439, 0.603983, 0.270422, 0.007730], abs=1e-6)


def test_airline_with_defaults_and_by_order():
    result = root_test(AIRLINE)
    assert (result.order, result.seasonal) == (15, True)
    assert result.pvalue == pytest.approx(0.885912, abs=1e-6) == result.pvalues.max(axis=None)
    by_bic = root_test(AIRLINE, "bic")
    assert (by_bic.order, round(by_bic.pvalue, 3)) == (12, 0.987)
    flagged = [order for order in (1, 2, 3, 4, 6, 8, 12, 14, 24) if root_test(AIRLINE, order, False).seasonal]
    assert flagged == [8, 12, 14, 24]


@pytest.mark.parametrize("seed", range(4))
def test_order_is_that_of_levinsons_recursion(seed):
    y = monthly(seed, size=seed / 4)
    variances = levinson_durbin(np.diff(np.log(y)), 79)[3][1:]
    assert root_test(y).order == np.argmin(239 * np.log(variances) + 2 * np.arange(1, 80)) + 1


def test_model_covariance_inverts_the_autocovariances():
    coefficients = np.array([0.5, -0.3, 0.2])
    covariances = arma_acovf(np.r_[1, -coefficients], [1], 3)
    assert model_covariance(coefficients) == pytest.approx(np.linalg.inv(toeplitz(covariances)))


def test_explosive_roots_are_mirrored():
    mirrored = reflected(-np.poly([1.25j, -1.25j, 0.5, -2])[1:].real)
    assert mirrored == pytest.approx(-np.poly([0.8j, -0.8j, 0.5, -0.5])[1:].real)


def test_over_adjustment_check_value():
    logs = np.log(AIRLINE)
    changes = logs.diff().diff(12).dropna().to_numpy()
    table = dip_table(changes - changes.mean(), 12, np.array([1 / 12]), np.array([0.98]))
    assert table.statistics.item() == pytest.approx(6.33017e-5, rel=1e-5)
    result = over_adjustment_test(logs.diff(12).dropna(), transform="none")
    assert result.pvalues.loc[0.98, "1/12"] == pytest.approx(0.074269, abs=1e-6)


def test_over_adjustment_tells_a_seasonal_difference_from_a_random_walk():
    walk = np.random.default_rng(0).normal(size=1212).cumsum()
    assert over_adjustment_test(walk[12:] - walk[:-12], period=12).detected
    assert not over_adjustment_test(walk, period=12).detected


@pytest.mark.parametrize("table", [1, 3], ids=["size", "power"])
def test_the_published_rejection_rates_for_twenty_years(table):
    *process, published = TABLES[table]
    rates = rejection_rates(np.random.default_rng(0), *process, years=20, replications=5000)
    assert rates == pytest.approx(np.array(published)[:, -1] / 1000, abs=0.018)


@pytest.mark.parametrize(("name", "order"), PUBLISHED_ORDERS.items())
def test_new_zealand_orders_are_the_published_ones(name, order):
    result = root_test(shared_table("nz_immigration_daily")[name], alpha=0.01)
    assert result.order == order
    assert result.intervals["1/365.25"] == [(0.999 if name.startswith("PLT") else 1.0, 1.0)]
    assert name != "NZArr" or result.intervals["1/7"] == [(0.98, 0.992), (1.0, 1.0)]


def test_intervals_may_be_empty_or_in_pieces():
    assert intervals_of(RHO, RHO > 2) == []
    assert intervals_of(RHO, (RHO < 0.9825) | (RHO == 1)) == [(0.98, 0.982), (1.0, 1.0)]


def test_pi_is_tested_unless_left_out():
    y = 100 + np.tile([3, -3], 40) + np.random.default_rng(0).normal(size=80).cumsum()
    assert root_test(y, period=4).seasonal
    assert not root_test(y, include_pi=False, period=4).seasonal


def test_a_growing_pattern_is_not_cleared():
    rng, time = np.random.default_rng(0), np.arange(240)
    for growth in (1.001, 1.004, 1.01):
        y = 1000 + 5 * growth**time * np.cos(np.pi * time / 6) + rng.normal(0, 0.02, 240).cumsum()
        assert root_test(y, period=12, transform="none").seasonal


@pytest.mark.parametrize("noise", [0, 1e-9, 1e-4, 1 / 300])
def test_a_pattern_with_little_or_no_noise_is_seasonal(noise):
    y = 100 + np.tile(PATTERN, 10) + noise * np.random.default_rng(1).normal(size=120)
    assert root_test(y, period=12).seasonal


def test_fractional_periods_and_low_rho():
    result = root_test(daily(0), rho=np.arange(500, 1001, 10) / 1000)
    assert list(result.pvalues) == ["1/7", "2/7", "3/7", "1/365.25"]
    assert np.isfinite(result.pvalues).all(axis=None)
    assert result.seasonal


def test_trimming_drops_whole_years():
    pd.testing.assert_frame_equal(root_test(AIRLINE, trim=3).pvalues, root_test(AIRLINE[36:-36]).pvalues)


def test_a_fit_stands_for_its_adjusted_series_and_the_search_sees_the_same():
    y = monthly(0)
    y.iloc[[0, 50, 51]] = np.nan
    fit = rw.adjust(y, rw.X11(), regarima=None)
    assert (
        root_test(fit).pvalue
        == root_test(fit.adjusted).pvalue
        == adequacy_test(fit.adjusted.to_numpy(), 12).pvalue
    )
    assert root_test(y).seasonal
    assert not root_test(fit).seasonal


@pytest.mark.parametrize(
    "bad",
    [
        {"order": 0},
        {"order": 71},
        {"order": "hqc"},
        {"rho": [0.9, 1.1]},
        {"rho": []},
        {"alpha": 1},
        {"trim": 5},
        {"trim": -1},
        {"include_pi": "yes"},
        {"covariance": "ols"},
        {"transform": "sqrt"},
    ],
    ids=str,
)
def test_bad_settings_are_named(bad):
    with pytest.raises(rw.InputError, match=next(iter(bad))):
        root_test(AIRLINE, **bad)
