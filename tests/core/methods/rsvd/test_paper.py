import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acovf

import rsvd_widgets as rw
from tests.benchmarks.paper_table import PUBLISHED, losses
from tests.core.methods.rsvd import literal
from tests.reference_data import shared_table
from tests.simulations import dated, draw, error, paper_design

seeded = settings(max_examples=20, deadline=None, derandomize=True, database=None)
seeds, periods = st.integers(0, 10**6), st.sampled_from([4, 7, 12, 24])


def published(values, period=None, transform="none", **choices):
    return rw.adjust(values, rw.RSVD.paper(**choices), period=period, transform=transform, regarima=None)


def two_patterns(seed, period, cycles=10):
    rng = np.random.default_rng(seed)
    time = np.linspace(0, 1, cycles)
    sizes = np.column_stack((np.ones(cycles), 4 * np.sin(3 * time), 1.5 * np.cos(7 * time)))
    return (sizes @ rng.normal(size=(3, period))).ravel() + rng.normal(0, 0.2, cycles * period).cumsum()


@seeded
@given(seeds, periods, st.booleans(), st.sampled_from([0.1, 3.0, 50.0]), st.sampled_from([0, 3, 6]))
def test_a_given_alpha_equals_the_literal_formulas(seed, period, differenced, alpha, last):
    values = two_patterns(seed, period)
    breaks = (last * period or None, None)
    fit = published(values, period, smoothing=alpha, breaks=breaks, differenced=differenced)
    assert_allclose(fit.seasonal, literal.seasonal(values, period, (last, 0), alpha, differenced), atol=1e-6)


@pytest.mark.parametrize("differenced", [True, False])
@pytest.mark.parametrize(("period", "last", "passes"), [(12, 0, 1), (12, 5, 3), (4, 0, None), (7, 4, None)])
def test_cross_validation_equals_the_literal_formulas(period, last, passes, differenced):
    values = two_patterns(1, period)
    fit = published(values, period, breaks=(last * period or None,), max_iter=passes, differenced=differenced)
    expected = literal.seasonal(values, period, (last,), None, differenced, passes or 25)
    assert_allclose(fit.seasonal, expected, atol=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_best_of_every_combination(seed):
    values = two_patterns(seed, 4, cycles=9)
    fit = published(values, 4, rank=2, smoothing=5.0, breaks=True)
    assert tuple((when or 0) // 4 for when in fit.details.breaks) == literal.best_breaks(values, 4, 2, 5.0)


def test_the_rank_minimises_the_papers_bic():
    values = two_patterns(2, 12) + np.random.default_rng(0).normal(0, 0.5, 120)
    fit = published(values, 12, smoothing=1.0)
    errors = [literal.mean_square(values, literal.seasonal(values, 12, [0] * r, 1.0)) for r in (1, 2, 3)]
    criteria = np.log(errors) + np.array([1, 2, 3]) * np.log(10) / 10
    assert_allclose(fit.details.evidence.rank, criteria, atol=1e-6)
    assert fit.details.rank == criteria.argmin() + 1


def test_the_gcv_curve_is_the_formula_and_the_chosen_alpha_its_minimum():
    details = published(
        two_patterns(3, 12, 20) / 3 + np.random.default_rng(0).normal(size=240), 12, rank=1
    ).details
    raw, curve = details.unsmoothed[1].to_numpy(), details.evidence.smoothing["1"]
    shown = curve.iloc[24:72:8]
    scales = shown / [literal.gcv(raw, alpha) for alpha in shown.index]  # patterns are shown at length 1
    assert_allclose(scales, scales.iloc[0])
    assert 0.01 < details.smoothing[0] < 1e4
    assert details.smoothing[0] == pytest.approx(literal.gcv_alpha(raw), rel=1e-4)


@seeded
@given(seeds, periods)
def test_alpha_zero_gives_the_plain_svd(seed, period):
    values = two_patterns(seed, period)
    table = values.reshape(-1, period)
    table = table - table.mean(axis=1, keepdims=True)
    left, singular, right = np.linalg.svd(table - table.mean(axis=0), full_matrices=False)
    expected = table.mean(axis=0) + (left[:, :2] * singular[:2]) @ right[:2]
    fit = published(values, period, rank=2, smoothing=0, differenced=False)
    assert_allclose(fit.seasonal, expected.ravel(), atol=1e-8)


def test_the_gls_step_weighs_by_the_residuals_arma_model():
    values, _ = paper_design(np.random.default_rng(4), broken=False, years=10)
    sizes = literal.coefficients(values, 12, [0], 10.0, True, 500)
    residuals = np.diff(values - literal.regression(values, 12, sizes, True))
    model = ARIMA(residuals, order=(1, 0, 1), trend="n").fit()
    covariance = toeplitz(arma_acovf(model.polynomial_ar, model.polynomial_ma, len(residuals)))
    fit = published(values, 12, rank=1, smoothing=10.0, gls=True)
    assert_allclose(fit.seasonal, literal.regression(values, 12, sizes, True, covariance), atol=1e-4)
    assert np.abs(fit.seasonal - published(values, 12, rank=1, smoothing=10.0).seasonal).max() > 1e-2


@pytest.mark.parametrize(("max_iter", "tolerance", "alpha"), [(1, 1e-9, 4.578), (None, 2e-3, 4.32)])
def test_the_authors_retail_seasonal(max_iter, tolerance, alpha):
    retail = shared_table("rsvd_paper_retail_oracle")
    fit = published(np.log(retail.value), max_iter=max_iter)
    assert np.abs(fit.seasonal - retail.authors_log_seasonal).max() < tolerance
    assert fit.details.smoothing == (pytest.approx(alpha, abs=5e-3),)


@pytest.mark.parametrize(("breaks", "max_rank", "draws"), [(False, 2, 500), (True, 1, 150)])
def test_a_row_of_table_1(breaks, max_rank, draws):
    ours = np.mean([losses(1.0, seed, max_rank, [breaks]) for seed in range(draws)], axis=0)
    assert_allclose(ours, PUBLISHED[1.0][breaks::2], rtol=0.08)


@pytest.mark.parametrize("differenced", [True, False])
def test_partial_years_and_gaps_lose_no_accuracy(differenced):
    rng = np.random.default_rng(5)
    _, seasonal = paper_design(rng, broken=False)
    seasonal /= seasonal.std()
    series = dated(50 + seasonal + rng.normal(0, 0.05, 240))
    ragged = series.mask(np.isin(np.arange(240), [30, 31, 100, 170]))["2000-08":"2019-04"]
    fit = published(ragged, rank=1, differenced=differenced)
    assert fit.seasonal.index.equals(ragged.index)
    assert error(fit.seasonal, seasonal[7:232]) < 2 * error(
        published(series, rank=1, differenced=differenced).seasonal, seasonal
    )
    assert np.abs(fit.seasonal.iloc[-4:] - seasonal[228:232]).max() < 0.08
    assert fit.details.coefficients.index[[0, 1]].tolist() == [pd.Timestamp("2000-08"), pd.Timestamp("2001")]


@pytest.mark.parametrize("position", [0, 1, -2, -1])
def test_no_observation_of_a_partial_year_is_dropped(position):
    series = dated(two_patterns(6, 12))["2000-11":"2009-02"]
    moved = series.copy()
    moved.iloc[position] += 1
    assert np.abs(published(moved).seasonal - published(series).seasonal).max() > 1e-3


@pytest.mark.parametrize("gls", [False, True])
def test_a_wild_partial_year_does_not_spoil_the_projection_of_its_other_months(gls):
    series, seasonal = draw("fixed", np.random.default_rng(8))
    series = series[:"2019-03"] + np.append(np.zeros(229), [6, -6])
    ahead = published(series, rank=1, smoothing=0, gls=gls).project(9).seasonal
    assert np.abs(ahead - seasonal[-9:]).max() < 2


def test_a_long_series_is_searched_coarsely_and_says_so():
    rng = np.random.default_rng(7)
    seasonal = np.kron(np.where(np.arange(200) < 131, 1, 2), [1, 1, 1, 1, 1, -2, -3])
    fit = published(seasonal + rng.normal(0, 0.2, 1400), 7, rank=1, breaks=True, smoothing=1e4)
    assert fit.details.breaks == (131 * 7,)
    assert any("too long to try every combination" in note for note in fit.notes)
