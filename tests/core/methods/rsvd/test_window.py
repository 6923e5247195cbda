"""The window, and the account of what moved."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rsvd_widgets as rw
from tests.simulations import PATTERNS, draw

WINDOWS = (2, 3, 5, 8, 11, "fixed")


def fitted(series, **settings):
    return rw.adjust(series, rw.RSVD(**settings), transform="none", regarima=None)


def drawn(name, period=12, years=20):
    return draw(name, np.random.default_rng(3), period, years)[0]


@cache
def bundled(name, window="auto"):
    return rw.adjust(rw.datasets.load(name), rw.RSVD(window=window))


@pytest.mark.parametrize("window", [2, 4, 8, 16])
@pytest.mark.parametrize(("name", "period"), [("fixed", 12), ("drift_slow", 12), ("drift_fast", 4)])
def test_the_window_is_the_effective_number_of_years_in_the_weights(name, period, window):
    """The response to one value, in its own season: an average of w years has squared weights of 1 / w."""
    series, middle = drawn(name, period, 41), 20 * period + 1
    nudged = series + 0.01 * (np.arange(len(series)) == middle)
    response = fitted(nudged, rank=0, window=window).seasonal - fitted(series, rank=0, window=window).seasonal
    weights = response.iloc[1::period] / response.iloc[1::period].sum()
    assert 1 / (weights**2).sum() == pytest.approx(window, rel=0.3)


@pytest.mark.parametrize("name", ["airline", "couriers", "us_electricity", "us_gasoline"])
def test_a_longer_window_is_steadier_and_changes_no_choice(name):
    automatic, fits = bundled(name), [bundled(name, window) for window in WINDOWS]
    assert (np.diff([(fit.seasonal - fits[-1].seasonal).std() for fit in fits]) < 0).all()
    for window, fit in zip(WINDOWS, fits, strict=True):
        assert fit.details.window == window
        assert (fit.details.breaks, fit.spec.regarima) == (automatic.details.breaks, automatic.spec.regarima)


@pytest.mark.parametrize("name", ["airline", "couriers", "us_gasoline"])
def test_the_automatic_window_gives_the_automatic_fit(name):
    assert_allclose(bundled(name, bundled(name).details.window).adjusted, bundled(name).adjusted, rtol=1e-3)


@pytest.mark.parametrize("window", [3, "fixed"])
@pytest.mark.parametrize("name", ["airline", "couriers", "us_gasoline"])
def test_the_spec_and_the_code_repeat_it(name, window):
    fit = bundled(name, window)
    exec(fit.to_code(), scope := {"y": fit.observed})
    for again in (scope["fit"], rw.adjust(fit.observed, spec=rw.Spec.from_json(fit.spec.to_json()))):
        assert_allclose(again.adjusted, fit.adjusted, rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "transform"),
    [("drift_fast", "log"), ("growing", "none"), ("break", "none"), ("shape_break", "log")],
)
def test_a_fixed_seasonal_repeats_between_breaks(name, transform):
    fit = rw.adjust(drawn(name), rw.RSVD(window="fixed"), transform=transform)
    table = np.append(fit.seasonal, fit.project(12)["seasonal"]).reshape(21, 12)
    jumps = np.flatnonzero(np.abs(np.diff(table, axis=0)).max(axis=1) > 1e-7)
    assert (2001 + jumps).tolist() == [when.year for when in fit.details.breaks if when]
    assert len(jumps) == ("break" in name)


def test_the_window_holds_for_every_cycle_without_one_of_its_own():
    births = rw.datasets.load("us_births")["2009":]
    fit = fitted(births, window="fixed", breaks=False, longer=[rw.RSVD(breaks=False)])
    assert all(
        each.parts[["patterns", "drift"]].abs().max().max() < 1e-3
        for each in (fit.details, *fit.details.longer)
    )
    own = fitted(births, window=4, longer=[rw.RSVD(window="fixed")]).details
    assert (own.window, own.longer[0].window) == (4, "fixed")


def test_a_given_alpha_overrides_the_window():
    series = drawn("growing")
    assert fitted(series, rank=1, smoothing=10, window="fixed").details.coefficients[1].std() > 1
    assert fitted(series, rank=1, smoothing=10, window=2).details.smoothing == (10,)


@pytest.mark.parametrize(
    "settings", [{"window": 1.5}, {"window": "long"}, {"window": True}, {"window": None}]
)
def test_a_bad_window_is_refused(settings):
    with pytest.raises(rw.InputError, match="from 2 up"):
        rw.RSVD(**settings)


def test_a_long_cycle_honours_held_values():
    y = rw.datasets.load("us_gasoline")
    assert not fitted(y, rank=0, parameters={"drift": 0}).details.parts["drift"].any()
    assert fitted(y, rank=0, parameters={"drift": 1}).details.parts["drift"].std() > 0.05
    fit = fitted(y)
    assert_allclose(fitted(y, parameters=fit.details.parameters).seasonal, fit.seasonal, atol=1e-3)


def test_one_more_value_does_not_change_the_model():
    rng = np.random.default_rng(0)
    y = np.tile(np.sin(np.arange(24)), 105) + rng.normal(0, 0.05, (105, 24)).cumsum(axis=0).ravel()
    y += rng.normal(0, 0.3, len(y))
    a, b = (rw.adjust(y[:size], period=24, transform="none", regarima=None).seasonal for size in (2500, 2501))
    assert (a - b)[:2400].std() < 0.005


def test_the_leading_shape_is_found_at_rank_0():
    shape = np.append(np.zeros(10), [1, -1]) / np.sqrt(2)
    series = drawn("fixed") + np.kron(np.linspace(0, 6, 20), shape)
    movement = fitted(series, rank=0).details.movement
    assert movement.shapes[1] @ shape > 0.95
    assert movement.shares[1] > 0.9
    assert np.ptp(movement.sizes[1]) == pytest.approx(6, rel=0.2)
    assert re.fullmatch(
        r"Since 2000 November has gained [34]\S* and December has lost [34]\S*\.", movement.sentence
    )


@pytest.mark.parametrize("name", ["simulated_shipments", "us_electricity", "airline"])
def test_the_summary_states_the_movement_that_the_seasonal_shows(name):
    fit = bundled(name)
    year, month, points = re.search(r"Since (\d+) (\w+) has gained (\S+) points", fit.summary()).groups()
    own = fit.seasonal[fit.seasonal.index.month_name() == month]
    assert 100 * (own.iloc[-1] - own[year].iloc[0]) == pytest.approx(float(points), rel=0.05)


def test_nothing_moves_in_a_fixed_seasonal():
    fit = fitted(pd.Series(np.tile(PATTERNS[12], 20), drawn("fixed").index) + drawn("weak"), window="fixed")
    assert fit.details.movement.shapes.empty
    assert "the same in every cycle" in fit.summary()
