"""The window has two wrong ends, and each names the way back."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

import rsvd_widgets as rw
from rsvd_widgets.core.diagnostics.smoothing import smoothing_check
from tests.core.remedies import remedied

MONTHS = pd.date_range("1980", periods=480, freq="MS")
BARE = {"transform": "none", "regarima": None}


def months(seed, step=0.0):
    """A trend with noise, and a seasonal whose months each take a random walk."""
    rng = np.random.default_rng(seed)
    seasonal = 5 * rng.normal(size=12) + np.cumsum(rng.normal(0, step, (40, 12)), axis=0)
    return pd.Series(
        100 + seasonal.ravel() + np.cumsum(rng.normal(0, 0.3, 480)) + rng.normal(size=480), MONTHS
    )


def row(fit):
    return rw.diagnose(fit).table.loc["Smoothing"]


@pytest.mark.parametrize("name", ["airline", "us_electricity"])
def test_both_ends_are_warned_of_and_the_automatic_window_is_not(name):
    y = rw.datasets.load(name)
    short, fixed = (rw.diagnose(rw.adjust(y, rw.RSVD(window=window))) for window in (2, "fixed"))
    assert (short.verdict, short.grade) == ("No seasonality left, but too little smoothing", "caution")
    assert "needs a longer window" in short.reasons[0]
    assert fixed.grade != "pass"
    assert "smoothed too much, and needs a shorter window" in " ".join(fixed.reasons)
    assert rw.diagnose(remedied(y, short.reasons[0])).verdict == "No seasonality left"


@pytest.mark.parametrize("years", [3, 5, 9])
def test_a_moving_average_of_noise_has_the_correlation_that_its_weights_imply(years):
    """It leaves 1 - 1/n of each value, and takes away 1/n of the value a year off."""
    statistics = []
    for seed in range(10):
        walk = np.random.default_rng(seed).normal(size=480).cumsum()
        fit = rw.adjust(pd.Series(walk, MONTHS), rw.X11(), **BARE)
        steps = np.diff(walk, prepend=0).reshape(40, 12)
        seasonal = uniform_filter1d(steps, years, axis=0).cumsum()[:, None]
        fit = replace(fit, _decomposition=replace(fit._decomposition, seasonals=seasonal))
        statistics.append(smoothing_check(fit).statistic)
    assert np.mean(statistics) == pytest.approx(-1 / (years - 1), abs=0.04)


def test_the_optimal_filter_leaves_a_dip_and_is_not_blamed_for_it():
    """SEATS with the true airline model is the optimal filter."""
    held = {"MA-Nonseasonal-01": 0.4, "MA-Seasonal-12": 0.2}
    true = rw.RegARIMA(((0, 1, 1), (0, 1, 1)), False, None, None, parameters=held)
    statistics, dips = [], []
    for seed in range(20):
        moving = np.convolve([1, -0.4], [1, *[0] * 11, -0.2])
        y = lfilter(
            moving, np.convolve([1, -1], [1, *[0] * 11, -1]), np.random.default_rng(seed).normal(size=480)
        )
        fit = rw.adjust(pd.Series(y, MONTHS), rw.SEATS(), transform="none", regarima=true)
        statistics.append(row(fit)["statistic"])
        dips.append(fit.adjusted.diff().diff().autocorr(12))
    assert np.mean(dips) < -0.3
    assert np.mean(statistics) == pytest.approx(0, abs=0.03)
    assert np.std(statistics) < 1.5 / np.sqrt(480)


def test_a_short_window_is_wrong_only_where_the_seasonal_is_steady():
    for seed in range(4):
        steady, moving = (rw.adjust(months(seed, step), rw.RSVD(window=3), **BARE) for step in (0, 1.5))
        assert (row(steady)["grade"], row(moving)["grade"]) == ("caution", "pass")


def test_twelve_years_suffice_to_reject_a_given_window_and_one_near_the_truth_passes():
    """These steps of 0.4, under noise of about 1, call for a window of about 6."""
    series = [months(seed, 0.4)[:144] for seed in range(10)]
    grades = {w: [row(rw.adjust(y, rw.RSVD(window=w), **BARE))["grade"] for y in series] for w in (2, 6)}
    assert grades == {2: ["caution"] * 10, 6: ["pass"] * 10}


@pytest.mark.parametrize(
    "method",
    [rw.X11(seasonal_filter="3x1"), rw.STL(seasonal_window=3), rw.RSVD(rank=0, parameters={"drift": 30})],
    ids=repr,
)
def test_any_method_is_judged_and_its_remedy_works(method):
    y = months(0, 0.2)
    y.iloc[[50, 51, 200]] = np.nan
    reason = rw.diagnose(rw.adjust(y, method)).reasons[0]
    assert "smoothed too little" in reason
    assert row(remedied(y, reason))["grade"] == "pass"


def test_daily_data_that_are_smoothed_too_little_are_never_told_to_smooth_less():
    reasons = " ".join(
        rw.diagnose(rw.adjust(rw.datasets.load("us_births")["2010":], rw.RSVD(window=4))).reasons
    )
    assert "longer window" in reasons
    assert "shorter" not in reasons


def test_a_doubt_does_not_read_like_a_pass():
    verdicts = {
        rw.diagnose(rw.adjust(months(seed)[:60], rw.X11("3x9"), **BARE)).verdict for seed in range(12)
    }
    assert any(verdict.startswith("Seasonality may remain") for verdict in verdicts)
    shown = rw.diagnostics.root_test(rw.adjust(months(0)))._shown()
    assert list(shown["seasonality"]) == ["ruled out"] * 6
