"""What is done to an adjustment afterwards keeps its sign, its closures and its collapses."""

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw

RESORT = [0.01, 0.01, 0.05, 0.5, 1, 2, 4, 4, 1, 0.3, 0.02, 0.01]
CLOSED_IN_AUGUST = [1, 1, 1, 1, 1, 1.1, 1.2, 0, 1.1, 1, 1, 1]
SKI_LIFT = [3, 3, 2, 0.5, 0, 0, 0, 0, 0, 0, 0.3, 2.5]


def collapsed(pattern, share, months=13):
    """Ten years with this pattern, which fall to a share of their level in March 2020."""
    dates, rng = pd.date_range("2012", periods=120, freq="MS"), np.random.default_rng(3)
    level = 1000 * np.exp(np.arange(120) / 600 + rng.normal(0, 0.04, 120))
    level[98 : 98 + months] *= share
    return pd.Series(level * np.tile(pattern, 10) / np.mean(pattern), dates)


@pytest.mark.parametrize("pattern", [RESORT, CLOSED_IN_AUGUST, SKI_LIFT])
def test_benchmarking_keeps_the_sign_and_the_closures(pattern):
    y = collapsed(pattern, 0)
    fit = rw.adjust(y)
    forced = rw.benchmark(fit, "observed")
    assert forced.adjusted.min() == 0
    assert not forced.adjusted[fit.adjusted == 0].any()
    np.testing.assert_allclose(forced.totals["forced"], y.groupby(y.index.year).sum())
    combine = np.multiply if fit.multiplicative else np.add
    np.testing.assert_allclose(combine(combine(forced.adjusted, forced.seasonal), fit.calendar), y, atol=1e-8)
    assert any("one factor" in note for note in forced.notes) or pattern is not RESORT
    assert any("Forcing moves" in note for note in forced.notes) == (pattern is not CLOSED_IN_AUGUST)


@pytest.mark.parametrize("pattern", [RESORT, CLOSED_IN_AUGUST, SKI_LIFT])
def test_reconciling_keeps_the_closures(pattern):
    fit = rw.adjust(collapsed(pattern, 0))
    monthly = rw.reconcile(fit, weight=1).monthly
    assert monthly.min() == 0
    assert not monthly[fit.adjusted == 0].any()


def test_a_collapse_within_a_quarter_is_not_weighted_by_the_seasonal():
    fit = rw.adjust(collapsed(RESORT, 0.1, months=16))
    quarter = rw.reconcile(fit).quarters.loc["2020-01-01"]
    assert quarter["direct"] == pytest.approx(quarter["aggregated"], rel=0.1)


def test_a_total_that_goes_below_zero_fails():
    y = collapsed(RESORT, 0.1, months=16)
    total = rw.adjust_many({"a": y, "b": y / 2}, transform="none").total()
    assert total.table["grade"].tolist() == ["fail", "fail"]
    assert total.conclusion.endswith("but these adjustments are: direct, indirect.")
