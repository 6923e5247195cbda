"""The default method at its fitted parameters, against the equations of docs/model.md."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import logit

import rsvd_widgets as rw
from rsvd_widgets.core.methods.rsvd.choices import PatternChoice
from rsvd_widgets.core.methods.rsvd.cycle import Cycle
from rsvd_widgets.core.methods.rsvd.model.basis import basis
from rsvd_widgets.core.methods.rsvd.model.cycle_model import CycleModel
from rsvd_widgets.core.methods.rsvd.model.estimate import WholeCycle
from rsvd_widgets.core.methods.rsvd.model.pattern import SizeRegression
from rsvd_widgets.core.methods.rsvd.model.variances import VarianceComponents
from rsvd_widgets.core.methods.rsvd.model.window import Held
from rsvd_widgets.core.timeline import Timeline
from rsvd_widgets.core.timeline.clock import ROWS
from tests.core.methods.rsvd.dense import DenseModel
from tests.simulations import PATTERNS, dated, draw

YEARS, BREAK = 14, 8
each_period = pytest.mark.parametrize("p", [12, 4])
each_kind = pytest.mark.parametrize("kind", ["rank 0", "curve", "break"])
each_pattern = pytest.mark.parametrize("kind", ["curve", "break"])


class Case(NamedTuple):
    model: CycleModel
    estimate: WholeCycle
    dense: DenseModel


def moving(kind, p):
    """A drifting series; but for rank 0, with a pattern whose shape is not the fixed one."""
    years = np.arange(YEARS)
    sizes = {
        "rank 0": 0 * years,
        "curve": 0.6 * np.sin(years / 2) * (12 / p) ** 0.5,
        "break": years >= BREAK,
    }[kind]
    series, _ = draw("drift_slow", np.random.default_rng(3), p, YEARS)
    return series.to_numpy() + np.kron(sizes, PATTERNS[p] + np.roll(PATTERNS[p], 1))


@cache
def case(kind, p):
    """With partial cycles, a gap, a spike and a level shift; standardised, as the model has it."""
    y = moving(kind, p)[1:-2]
    outliers = np.column_stack((np.arange(len(y)) == BREAK * p, np.arange(len(y)) > 3 * p)).astype(float)
    y += outliers @ (4, -3)
    y[5 * p] = np.nan
    y = (y - np.nanmean(y)) / np.nanstd(y)
    cycle = Cycle(Timeline(ROWS, 1, len(y), (p,)), p)
    model = CycleModel(y, outliers, cycle, True, 2)
    asked = {"rank 0": [], "curve": [PatternChoice(0)], "break": [PatternChoice(BREAK)]}[kind]
    fit = model.fit(model.choose(asked, {}, len(asked)).fit.choices, {})
    return Case(model, WholeCycle(fit, cycle, 2), DenseModel(fit.design.variances, y, 1, p, outliers))


def pattern_covariance(estimate, dense):
    return sum(
        (
            dense.pattern_covariance(
                k.sizes, k.shape, k.smoothing[0], k.break_row, k.straight_prior, k.shape_prior
            )
            for k in estimate.fit.patterns
        ),
        np.zeros((dense.N, dense.N)),
    )


@each_period
@each_kind
def test_the_deviance_and_the_criterion(kind, p):
    model, estimate, dense = case(kind, p)
    deviance, variance = dense.deviance(pattern_covariance(estimate, dense))
    assert estimate.fit.solution.deviance == pytest.approx(deviance, abs=1e-5)
    _, shared, peaks, _, share, ar, ar2 = dense.components
    coordinates = np.array([np.log(shared), logit(peaks), logit(share), np.arctanh(ar), np.arctanh(ar2)])
    criterion = deviance + (coordinates - (0.7, -0.7, 0, 0, 0)) ** 2 @ (1, 0.45, 0.02, 0.25, 6)
    for pattern in estimate.fit.patterns:
        assert pattern.shape_prior > 0
        departure = 1 - (pattern.shape @ anchor(dense)) ** 2
        criterion += 6 + 4 * (pattern.smoothing[0] < 1e6) + 2 + departure / (pattern.shape_prior * variance)
        criterion += (4 + 2 * np.log(YEARS - 5)) * (kind == "break")
    assert model.estimator({}).criterion(estimate.fit) == pytest.approx(criterion, abs=1e-5)


def anchor(dense):
    drift = dense.components.drift
    means = dense.smoothed(dense.y, drift, drift) @ dense.seasons / dense.seasons.sum(axis=0)
    return (means - means.mean()) / np.linalg.norm(means - means.mean())


@each_period
@each_pattern
def test_the_sizes_given_the_shape_and_the_shape_given_the_sizes(kind, p):
    _, estimate, dense = case(kind, p)
    design, (pattern,) = estimate.fit.design, estimate.fit.patterns
    weights = dense.precision(dense.sigma(dense.components.drift), dense.effects)
    columns = dense.by_size(pattern.shape)
    prior = dense.roughness(pattern.shape, 2.0, pattern.break_row) + 1  # the 1 holds their sum at zero
    expected = np.linalg.solve(columns.T @ weights @ columns + prior, columns.T @ weights @ dense.y)
    regression = SizeRegression(design, design.target, pattern.shape, basis(YEARS, pattern.break_row))
    assert_allclose(regression.sizes((2.0, 2.0))[0], expected, atol=1e-6)
    columns = dense.seasons * pattern.sizes[dense.i, None] @ (np.eye(p) - 1 / p)
    prior = (np.eye(p) - np.outer(anchor(dense), anchor(dense))) / pattern.shape_prior
    expected = np.linalg.solve(columns.T @ weights @ columns + prior, columns.T @ weights @ dense.y)
    assert_allclose(pattern.shape, expected, atol=1e-6)


@each_period
@each_kind
def test_the_seasonal_and_the_window(kind, p):
    _, estimate, dense = case(kind, p)
    patterns, drift = estimate.parts["patterns"], dense.components.drift
    expected = patterns + dense.speed_average(patterns, drift) - dense.shrinkage(patterns)
    assert_allclose(estimate.seasonal(0, 0), expected, atol=1e-8)
    alphas = [pattern.smoothing[0] for pattern in estimate.fit.patterns]
    window = estimate.movement.window(1, Held(False, False, False))
    assert window == pytest.approx(dense.window(alphas, drift))


@each_period
@each_kind
def test_the_band_is_the_conditional_variance(kind, p, monkeypatch):
    """The white noise is left in the seasonal, since the band treats it only roughly."""
    monkeypatch.setattr(f"{WholeCycle.__module__}.white_noise", lambda drift: 0)
    _, estimate, dense = case(kind, p)
    patterns = pattern_covariance(estimate, dense)
    drift = np.sqrt(0.2 * 12) * dense.components.drift + 0.5 / YEARS**2
    covariance = dense.sigma(drift) + dense.difference @ patterns @ dense.difference.T
    means = np.convolve(np.ones(dense.N - p + 1), np.ones(p))
    centred = np.eye(dense.N) - means / means.sum()
    rest = dense.rest + 1e5 * dense.effects @ dense.effects.T  # all but diffuse
    seen = dense.difference @ rest @ centred.T
    covariance += dense.difference @ (rest - dense.rest) @ dense.difference.T
    error = np.diag(centred @ rest @ centred.T - seen.T @ np.linalg.solve(covariance, seen))
    expected = error * dense.deviance(patterns)[1] * (1.05 + 16 / dense.m)
    gaps = np.abs(np.sqrt(estimate.variance(0) / expected) - 1)
    assert gaps.mean() < 0.015
    assert gaps.max() < 0.1


@pytest.mark.parametrize(("first", "years", "window"), [(0, 5, 3), (6, 5, 3), (6, 12, 4), (6, 12, 11.9)])
def test_a_given_window_is_reached_with_partial_cycles_too(first, years, window):
    series = dated(draw("fixed", np.random.default_rng(3))[0].to_numpy())[first : first + 12 * years]
    cycle = Cycle(Timeline(ROWS, first, len(series), (12,)), 12)
    none, held = np.zeros((len(series), 0)), Held(False, False, False)
    estimate = WholeCycle(CycleModel(series.to_numpy(), none, cycle, True, 2).fit([], {}), cycle, 2)
    scaled = estimate.scaled(estimate.movement.scale(window, held), held)
    own, dense = (
        DenseModel(VarianceComponents(**parameters), series.to_numpy(), first, 12, none)
        for parameters in (estimate.parameters, scaled.parameters)
    )
    assert dense.window([], own.components.drift) == pytest.approx(window, rel=1e-3)
    given = rw.adjust(series, rw.RSVD(rank=0, window=window), transform="none", regarima=None)
    assert_allclose(
        given.seasonal, dense.speed_average(0, own.components.drift) - own.shrinkage(0), atol=1e-7
    )
