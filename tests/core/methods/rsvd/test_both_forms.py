"""What holds for the default method and the published one alike."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import rsvd_widgets as rw
from tests.simulations import SCENARIOS, draw

seeded = settings(max_examples=12, deadline=None, derandomize=True, database=None)
both = pytest.mark.parametrize("form", [rw.RSVD, rw.RSVD.paper], ids=["default", "paper"])


@st.composite
def ragged_series(pick):
    """Three to twelve years of months or quarters, from any season to any, with a few gaps."""
    period, rng = pick(st.sampled_from([4, 12])), np.random.default_rng(pick(st.integers(0, 10**6)))
    series = draw(pick(st.sampled_from(SCENARIOS)), rng, period)[0]
    start = pick(st.integers(0, 8 * period))
    series = series.iloc[start : start + pick(st.integers(3 * period + 2, 12 * period))].copy()
    series.iloc[rng.choice(len(series), pick(st.integers(0, 2)))] = np.nan
    return series


def fitted(series, method, transform="none"):
    return rw.adjust(series, method, transform=transform, regarima=None)


@both
@seeded
@given(ragged_series(), st.sampled_from(["log", "none"]), st.booleans())
def test_the_components_rebuild_the_series(form, series, transform, differenced):
    fit = fitted(series, form(differenced=differenced), transform)
    parts = fit.to_frame()[["trend", "seasonal", "calendar", "irregular"]]
    assert_allclose(
        parts.prod(axis=1, skipna=False) if fit.multiplicative else parts.sum(axis=1, skipna=False), series
    )
    assert_allclose(
        fit.adjusted, fit.trend * fit.irregular if fit.multiplicative else fit.trend + fit.irregular
    )
    assert parts[["trend", "seasonal"]].notna().all(axis=None)


@both
@seeded
@given(ragged_series(), st.sampled_from([1e-9, -3.0, 1e12]), st.sampled_from([0, -500, 1e5]))
def test_rescaling_and_shifting_do_the_obvious(form, series, scale, shift):
    fit, moved = fitted(series, form()), fitted((series + shift) * scale, form())
    assert_allclose(moved.seasonal / scale, fit.seasonal, atol=1e-4)
    assert_allclose(moved.trend / scale - shift, fit.trend, atol=1e-4)


@both
@seeded
@given(ragged_series(), st.sampled_from(["auto", 0, 1]), st.booleans())
def test_the_spec_and_the_code_repeat_the_fit(form, series, rank, breaks):
    fit = rw.adjust(series, form(rank=rank, breaks=breaks, max_rank=2))
    again, scope = rw.adjust(series, spec=rw.Spec.from_json(fit.spec.to_json())), {"y": series}
    exec(fit.to_code(), scope)
    assert again.spec == fit.spec
    assert_allclose(again.to_frame(), fit.to_frame(), rtol=1e-10, atol=1e-10)
    assert_allclose(scope["fit"].to_frame(), fit.to_frame(), rtol=1e-10, atol=1e-10)


@both
def test_the_details_rebuild_the_seasonal(form):
    fit = fitted(rw.datasets.load("uk_gas"), form(rank=2, breaks=("1971", None), smoothing=((1, 100), 10)))
    details = pickle.loads(pickle.dumps(fit)).details
    assert details.breaks == (pd.Timestamp("1971"), None)
    assert details.smoothing == ((1, 100), 10)
    assert list(details.fixed.index) == ["Q1", "Q2", "Q3", "Q4"]
    assert_allclose(details.parts.sum(axis=1), fit.seasonal, atol=1e-9)
    assert_allclose(details.parts.patterns, (details.coefficients @ details.patterns.T).stack(), atol=1e-9)
    assert_allclose([details.fixed.sum(), *details.patterns.sum()], 0, atol=1e-9)
    assert_allclose(np.linalg.norm(details.patterns, axis=0), 1)


@both
def test_factors_average_one_even_where_the_seasonal_is_large(form):
    series = rw.datasets.load("airline") ** 3
    factors = fitted(series, form(), "log").seasonal
    assert factors.mean() == pytest.approx(1, abs=5e-3)
    assert np.exp(np.log(factors).mean()) < 0.95  # plain exponentials would be this far out
    assert_allclose(factors.groupby(factors.index.year).mean(), 1, atol=0.015)


@both
def test_projections_carry_on_from_the_last_year_and_stay_stable(form):
    fit = fitted(rw.datasets.load("airline")[:"1960-05"], form(rank=1), "log")
    ahead = fit.project(48).seasonal
    assert ahead.index.equals(pd.date_range("1960-06", periods=48, freq="MS"))
    assert_allclose(ahead.to_numpy().reshape(4, 12) / fit.seasonal.iloc[-12:].to_numpy(), 1, atol=0.02)
    assert_allclose(fit.project(5).seasonal, ahead.iloc[:5])


@both
@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"rank": -1}, "rank=-1"),
        ({"rank": 1.5}, "rank=1.5"),
        ({"rank": 11}, "at most 10 patterns"),
        ({"smoothing": -1}, "0 or more"),
        ({"smoothing": float("nan")}, "finite"),
        ({"smoothing": "high"}, "smoothing='high'"),
        ({"rank": 1, "smoothing": (1, 2)}, "describes 2 patterns"),
        ({"smoothing": ((1, 2),), "breaks": False}, "two alphas"),
        ({"breaks": "sometimes"}, "breaks='sometimes'"),
        ({"breaks": ("1950",)}, "from 1952 to 1958"),
        ({"breaks": ("1999-01-01",)}, "from 1952 to 1958"),
        ({"breaks": ("1955-13-45",)}, "not a date"),
        ({"differenced": "yes"}, "True, False"),
    ],
)
def test_bad_settings_are_explained(form, choices, message):
    with pytest.raises(rw.InputError, match=message):
        fitted(rw.datasets.load("airline"), form(**choices))


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"parameters": {"wobble": 1}}, "no parameter 'wobble'"),
        ({"parameters": {"trend_ar": 1}}, "from -0.99 to 0.99"),
        ({"longer": (rw.RSVD(),)}, "describe 2 cycles"),
        ({"longer": (rw.X11(),)}, "one RSVD"),
    ],
)
def test_bad_settings_of_the_default_are_explained(choices, message):
    with pytest.raises(rw.InputError, match=message):
        fitted(rw.datasets.load("airline"), rw.RSVD(**choices))
