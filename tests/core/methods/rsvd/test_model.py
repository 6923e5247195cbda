"""The default method: its algebra against dense matrices, and its choices on series whose truth is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rsvd_widgets as rw
from rsvd_widgets.core.methods.rsvd.cycle import Cycle
from rsvd_widgets.core.methods.rsvd.model.covariance import BandTemplates, Covariance
from rsvd_widgets.core.methods.rsvd.model.design import Observations, WhitenedDesign
from rsvd_widgets.core.methods.rsvd.model.variances import VarianceComponents
from rsvd_widgets.core.timeline import Timeline
from rsvd_widgets.core.timeline.clock import ROWS
from tests.benchmarks.rsvd_accuracy import census_seasonal
from tests.core.methods.rsvd.dense import DenseCovariance
from tests.simulations import PATTERNS, dated, draw, error


def fitted(series, regarima=None, **choices):
    return rw.adjust(series, rw.RSVD(**choices), transform="none", regarima=regarima)


def draws(name, count, period=12):
    return [draw(name, np.random.default_rng([11, number]), period) for number in range(count)]


def dense_covariances(components, seasons, fixed, differenced):
    """Trend plus irregular, and the drift's differences over one cycle."""
    dense = DenseCovariance(components, seasons, fixed, differenced)
    return dense.rest, dense.steps(components.drift)[dense.p :, dense.p :]


@pytest.mark.parametrize("differenced", [True, False])
@pytest.mark.parametrize(("period", "first"), [(12, 0), (12, 5), (7, 3), (4, 1), (2, 0)])
def test_the_banded_covariance_equals_its_definition(period, first, differenced):
    seasons = (first + np.arange(5 * period + 3)) % period
    fixed = np.random.default_rng(period).normal(size=period)
    noise = VarianceComponents(0.3, 1.5, 0.4, 0.02, 0.6, 0.5, -0.3)
    non_seasonal, drift = dense_covariances(noise, seasons, fixed, differenced)
    identity = np.eye(len(seasons))
    difference = identity[period:] - identity[:-period]
    outliers = np.column_stack((3 * identity[4], identity[7:].sum(axis=0)))
    dense = difference @ (non_seasonal + outliers @ outliers.T) @ difference.T + drift
    covariance = Covariance(noise, BandTemplates(seasons, fixed, differenced, outliers))
    precision = difference.T @ np.linalg.solve(dense, difference)
    assert_allclose(covariance.scores(covariance.whiten(identity)), precision, atol=1e-9)
    assert covariance.log_determinants[0] == pytest.approx(np.linalg.slogdet(dense)[1])


@pytest.mark.parametrize(("period", "lag"), [(12, 1), (12, 12), (4, 1), (4, 4), (7, 28)])
def test_the_error_of_a_change_equals_the_conditional_variance(period, lag):
    values = np.resize(np.random.default_rng(period).normal(size=period), 20 * period + 3)
    cycle = Cycle(Timeline(ROWS, 0, len(values), (period,)), period)
    noise = VarianceComponents(0.3, 1.5, 0.4, 0.02, 0.6, 0.5, -0.3)
    fixed, identity = values[:period] - values[:period].mean(), np.eye(len(values))
    outliers = 0.5 * identity[:, [30]]
    design = WhitenedDesign(Observations(values, np.zeros((len(values), 0)), cycle, True, outliers), noise)
    rest, drift = dense_covariances(noise, cycle.season, fixed, True)
    rest = rest + outliers @ outliers.T
    seen, change = identity[period:] - identity[:-period], identity[lag:] - identity[:-lag]
    error = rest - rest @ seen.T @ np.linalg.solve(seen @ rest @ seen.T + drift, seen @ rest)
    expected = np.diag(change @ error @ change.T)
    assert_allclose(design.covariance.seasonal_variance(np.arange(lag, len(values)), lag), expected)
    interpolated = np.abs(np.sqrt(design.smoothing_error(lag) / expected) - 1)
    assert interpolated.mean() < 0.02
    assert interpolated.max() < 0.15  # the exact error steps down where the second cycle opens


def test_without_drift_or_patterns_the_seasonal_is_a_gls_regression_on_dummies():
    series, _ = draws("fixed", 1)[0]
    series.iloc[[0, 17, 100]] = np.nan
    held = {"drift": 0, "drift_slope": 0, "irregular_share": 0.7, "trend_ar": 0.3, "trend_ar2": 0.1}
    fit = fitted(series, rank=0, parameters=held, edition=1)
    known, seasons = series.notna().to_numpy(), np.arange(240) % 12
    covariance = dense_covariances(VarianceComponents(**fit.details.parameters), seasons, PATTERNS[12], True)[
        0
    ]
    design = np.column_stack((np.eye(12)[seasons], np.arange(240)))[known]
    weighted = np.linalg.solve(covariance[np.ix_(known, known)], design)
    effects = np.linalg.solve(weighted.T @ design, weighted.T @ series[known])[:12]
    assert_allclose(fit.seasonal, (effects - effects.mean())[seasons], atol=1e-7)


def test_a_faint_fixed_pattern_is_shrunk_towards_the_truth_and_a_strong_one_is_not():
    errors, still = {1: [], 2: []}, {"rank": 0, "parameters": {"drift": 0, "drift_slope": 0}}
    for series, seasonal in draws("fixed", 30):
        faint = (series - 0.8 * seasonal)[:60]
        for edition, found in errors.items():
            found.append(error(fitted(faint, rank=0, edition=edition).seasonal, 0.2 * seasonal[:60]))
    assert np.mean(errors[2]) < 0.9 * np.mean(errors[1])
    assert_allclose(*(fitted(series, **still, edition=edition).seasonal for edition in errors), atol=0.03)


def test_the_seasonal_is_the_mean_of_those_under_a_slower_and_a_faster_drift():
    series, _ = draws("drift_slow", 1)[0]
    fit = fitted(series, rank=0)
    held = dict(fit.details.parameters)
    single = [
        fitted(series, rank=0, parameters=held | {"drift": speed * held["drift"]}, edition=1).details.parts
        for speed in (0.2, 12)
    ]
    assert_allclose(fit.details.parts["drift"], (single[0]["drift"] + single[1]["drift"]) / 2, atol=1e-9)


@pytest.mark.parametrize("name", ["fixed", "drift_slow", "drift_fast"])
def test_the_drift_is_its_posterior_mean_under_the_dense_likelihood(name):
    series, seasons = draws(name, 1, 4)[0][0], np.arange(80) % 4
    noise = VarianceComponents(0, 1, 0, 0, 0.5, 0, 0)
    held = {key: value for key, value in noise._asdict().items() if key != "drift"}
    non_seasonal, drift = dense_covariances(noise._replace(drift=1), seasons, PATTERNS[4], True)
    difference, ones = np.eye(80)[4:] - np.eye(80)[:-4], np.ones(76)
    changes, drifts, logs = difference @ series.to_numpy(), np.append(0, np.logspace(-5, 2, 141)), []
    for value in drifts:
        precision = np.linalg.inv(difference @ non_seasonal @ difference.T + value * drift)
        mean = ones @ precision @ ones
        squares = changes @ precision @ changes - (ones @ precision @ changes) ** 2 / mean
        logs.append((np.linalg.slogdet(precision)[1] - np.log(mean) - 75 * np.log(squares)) / 2)
    prior = np.append(0.65, 0.35 * np.gradient(drifts[1:] / (drifts[1:] + 0.1)))
    expected = np.average(np.log1p(200 * drifts), weights=prior * np.exp(logs - np.max(logs)))
    found = fitted(series, rank=0, parameters=held).details.parameters["drift"]
    assert np.log1p(200 * found) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(("name", "period"), [("fixed", 12), ("drift_fast", 12), ("drift_slow", 4)])
def test_ordinary_seasonality_is_estimated_as_well_as_by_seats(name, period):
    cases = draws(name, 16, period)
    ours = np.mean([error(fitted(series).seasonal, seasonal) for series, seasonal in cases])
    assert ours < 1.1 * np.mean(
        [error(census_seasonal(series, "seats"), seasonal) for series, seasonal in cases]
    )


@pytest.mark.parametrize(
    ("name", "breaks"), [("fixed", ()), ("growing", (None,)), ("break", (pd.Timestamp("2010"),))]
)
def test_a_pattern_and_a_break_appear_only_where_there_is_one(name, breaks):
    assert [fitted(series).details.breaks for series, _ in draws(name, 8)] == [breaks] * 8


def test_a_pattern_unlike_the_fixed_one_is_recovered():
    shape = np.sin(np.arange(12) * np.pi / 2) / np.sqrt(6)
    sizes = 3 * np.sin(np.linspace(0, 5, 20))
    details = fitted(draws("fixed", 1)[0][0] + np.kron(sizes, shape)).details
    assert details.rank == 1
    assert abs(details.patterns[1] @ shape) > 0.97
    assert abs(np.corrcoef(details.coefficients[1], sizes)[0, 1]) > 0.97


def test_a_break_is_not_read_as_outliers_and_a_real_outlier_stays():
    series, seasonal = draws("break", 1)[0]
    series.iloc[40] += 8
    assert len(rw.adjust(series, rw.X11(), transform="none").regarima.outliers) > 1
    fit = rw.adjust(series, transform="none")
    assert fit.regarima.outliers == ["AO2003.May"]
    assert fit.details.breaks == (pd.Timestamp("2010"),)
    assert any("seasonal patterns explain" in note for note in fit.notes)
    assert error(fit.seasonal, seasonal) < 4


@pytest.mark.parametrize("number", [127, 169])
def test_a_quarterly_break_is_not_read_as_trading_days(number):
    series, seasonal = draw("break", np.random.default_rng([2026, number, *b"break"]), 4)
    assert "Thu" in rw.adjust(series, rw.X11(), transform="none").regarima.params
    fit = rw.adjust(series, transform="none")
    assert fit.details.breaks == (pd.Timestamp("2010"),)
    assert error(series - fit.adjusted, seasonal) < 0.2


def test_a_given_outlier_is_never_dropped():
    fit = fitted(draws("growing", 1)[0][0], rw.RegARIMA(interventions=["AO2005.Jun"]))
    assert "AO2005.Jun" in fit.regarima.outliers


@pytest.mark.parametrize("regarima", [rw.RegARIMA(), None])
def test_an_outlier_is_not_read_as_a_pattern(regarima):
    series, seasonal = draws("fixed", 1)[0]
    series.iloc[130] += 12
    fit = fitted(series, regarima)
    assert fit.details.rank == 0
    assert abs(fit.seasonal.iloc[130] - seasonal[130]) < (0.3 if regarima else 1.5)


def test_growing_decembers_become_a_pattern_and_not_outliers():
    fit = rw.adjust(rw.datasets.load("couriers"))
    assert fit.details.patterns[1].idxmax() == "Dec"
    assert "AO1997.Aug" in fit.regarima.outliers  # the strike at UPS
    assert not {"AO2015.Dec", "AO2016.Dec"} & set(fit.regarima.outliers)


@pytest.mark.parametrize("name", ["drift_slow", "shape_break"])
def test_bands_cover_the_truth_at_their_level(name):
    covered = []
    for series, seasonal in draws(name, 20):
        fit = fitted(series)
        covered.append(
            [(series - seasonal).between(*fit.interval(level).T.to_numpy()).mean() for level in (0.5, 0.95)]
        )
    assert_allclose(np.mean(covered, axis=0), [0.5, 0.95], rtol=0.15, atol=0)
    assert 0.9 < np.mean(covered, axis=0)[1] < 0.98


def test_the_evidence_explains_the_choices():
    broken = fitted(draws("break", 1)[0][0]).details.evidence
    assert broken.breaks[1].idxmax() == pd.Timestamp("2010")
    assert broken.breaks[1].max() > 0
    assert broken.rank.idxmin() == 1
    plain = fitted(draws("fixed", 1)[0][0]).details.evidence
    assert plain.rank.idxmin() == 0
    assert plain.breaks[1].max() < 0
    assert f"worse by {plain.rank[1]:.1f}" in plain.rejected.reason
    assert np.linalg.norm(plain.rejected.pattern) == pytest.approx(1)


def slid(series, rank):
    """The automatic fit; then with all held, at its own alphas and along the slider."""
    fit = fitted(series, rank=rank)
    held = replace(fit.spec.method, parameters=fit.details.parameters)
    methods = [replace(held, smoothing=alpha) for alpha in (held.smoothing, *np.logspace(-1, 3, 17))]
    return fit, [rw.adjust(series, method, transform="none", regarima=None) for method in methods]


def test_holding_the_parameters_keeps_the_fit_and_alpha_moves_it_in_small_steps():
    fit, (same, *steps) = slid(draws("three_patterns", 2)[1][0], rank=2)
    assert np.abs(same.seasonal - fit.seasonal).max() < 0.05
    assert np.abs(np.diff([step.seasonal for step in steps], axis=0)).max() < 0.3


def test_a_higher_alpha_gives_smoother_coefficients():
    wave = np.kron(0.4 * np.sin(np.linspace(0, 7, 20)), PATTERNS[12])
    _, (_, *steps) = slid(draws("fixed", 1)[0][0] + wave, rank=1)
    assert (np.diff([np.sum(np.diff(step.details.coefficients[1], 2) ** 2) for step in steps]) < 0).all()


def test_many_gaps_are_filled_with_little_loss():
    series, seasonal = draw("drift_slow", np.random.default_rng(3), years=70)
    gappy = series.mask(np.random.default_rng(4).random(len(series)) < 0.15)
    assert error(fitted(gappy).seasonal, seasonal) < 1.3 * error(fitted(series).seasonal, seasonal)


def test_empty_years_around_a_series_change_next_to_nothing():
    series = rw.datasets.load("airline")
    padded = rw.adjust(series.reindex(pd.date_range("1935-02", "1962-05", freq="MS")))
    assert padded.details.breaks in ((), (None,))
    assert_allclose(padded.adjusted.dropna(), rw.adjust(series).adjusted, rtol=0.005)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_daily_random_walk_keeps_its_changes(seed):
    walk = pd.Series(
        np.random.default_rng(seed).normal(size=1300).cumsum(), pd.date_range("2013-02", periods=1300)
    )
    assert fitted(walk).adjusted.diff().std() > 0.97 * walk.diff().std()


def test_a_pattern_is_found_behind_a_fast_drift():
    fixed_outliers = rw.RegARIMA(outliers="AO")
    assert rw.adjust(rw.datasets.load("uk_gas"), regarima=fixed_outliers).details.rank == 1


def test_a_break_is_dated_in_a_long_series():
    series, _ = draw("fixed", np.random.default_rng(5), years=120)
    series += np.kron(np.arange(120) >= 77, 0.5 * PATTERNS[12])
    assert fitted(series).details.breaks == (pd.Timestamp("2077"),)


def test_a_stationary_series_needs_no_differences():
    rng = np.random.default_rng(6)
    seasonal = np.kron(np.linspace(1, 2, 20), PATTERNS[12])
    fit = fitted(dated(seasonal + rng.normal(0, 0.3, 240)), differenced=False)
    assert fit.details.rank == 1
    assert error(fit.seasonal, seasonal) < 1


@pytest.mark.parametrize("regarima", [rw.RegARIMA(), None])
@pytest.mark.parametrize("growth", [0, 0.1])
def test_a_noise_free_series_is_split_exactly(growth, regarima):
    seasonal = np.kron(1 + growth * np.arange(10), PATTERNS[12])
    fit = fitted(dated(100 + 0.3 * np.arange(120) + seasonal), regarima)
    assert_allclose(fit.seasonal, seasonal, atol=1e-3)
