import numpy as np
import pandas as pd
import pytest
from scipy.linalg import null_space

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x13.program import run_program, series_block
from tests.core.diagnostics.samples import daily

AIRLINE = rw.datasets.load("airline")
FROM_APRIL = AIRLINE["1950-04":"1955-03"]


def annual(y):
    return y.groupby(y.index.year).sum()


@pytest.fixture(scope="module")
def fit():
    return rw.adjust(FROM_APRIL, rw.X11(), transform="log", regarima=rw.RegARIMA(trading_day=True))


@pytest.mark.parametrize(("transform", "mode", "power"), [("log", "mult", 1), ("none", "add", 0)])
@pytest.mark.parametrize("first_month", [1, 7])
def test_agrees_with_the_census_program(transform, mode, power, first_month):
    # Denton's method is the limit at rho=1, where the program can loop for ever.
    y = AIRLINE["1949-04":"1960-10"]
    month = "jan" if first_month == 1 else "jul"
    force = f"force{{type=regress rho=0.99999 lambda={power} start={month} save=saa}}"
    expected = run_program(series_block(y, "1949.4") + f"x11{{mode={mode}}} {force}", 10).table("saa")
    fit = rw.adjust(y, rw.X11(), transform=transform, regarima=None)
    assert rw.benchmark(fit, first_month=first_month).adjusted.to_numpy() == pytest.approx(expected, rel=1e-6)


def test_corrections_are_the_smoothest_that_meet_the_totals(fit):
    adjusted = fit.adjusted.to_numpy()
    sums = (FROM_APRIL.index.year.to_numpy() == np.arange(1951, 1955)[:, None]) * adjusted
    ratios = rw.benchmark(fit).adjusted.to_numpy() / adjusted
    steps = np.diff(np.eye(60), axis=0)
    assert np.abs(null_space(sums).T @ steps.T @ steps @ ratios).max() < 1e-12


def test_only_complete_years_are_constrained(fit):
    forced = rw.benchmark(fit, "observed")
    assert forced.totals.index.tolist() == [1951, 1952, 1953, 1954]
    assert annual(forced.adjusted)[1:-1].to_numpy() == pytest.approx(annual(FROM_APRIL)[1:-1], rel=1e-12)
    assert np.ptp((forced.adjusted / fit.adjusted)[:"1951-01"]) < 1e-12
    assert "1950, 1955" in forced.notes[0]


def test_the_default_target_leaves_the_calendar_out_and_both_identities_hold(fit):
    before, forced = fit.adjusted, rw.benchmark(fit)
    expected = annual(fit.observed / fit.calendar)[1:-1]
    assert annual(forced.adjusted)[1:-1].to_numpy() == pytest.approx(expected, rel=1e-12)
    assert (expected - annual(FROM_APRIL)[1:-1]).abs().max() > 1
    assert (forced.adjusted * forced.seasonal * fit.calendar).to_numpy() == pytest.approx(FROM_APRIL)
    assert (forced.unforced * fit.seasonal * fit.calendar).to_numpy() == pytest.approx(FROM_APRIL)
    pd.testing.assert_series_equal(fit.adjusted, before)


@pytest.mark.parametrize(
    "index", [[1951, 1953], pd.PeriodIndex(["1951", "1953"], freq="Y"), ["1951", "1953"]]
)
def test_own_totals(fit, index):
    forced = rw.benchmark(fit, pd.Series([2100, 2650], index))
    assert annual(forced.adjusted)[[1951, 1953]].tolist() == pytest.approx([2100, 2650])


def test_a_year_with_a_gap_is_free():
    y = (AIRLINE - 200).drop(pd.Timestamp("1955-03-01"))[::-1]
    fit = rw.adjust(y, rw.X11())
    forced = rw.benchmark(fit, "observed")
    assert 1955 not in forced.totals.index
    assert annual(forced.adjusted).drop(1955).to_numpy() == pytest.approx(annual(y).drop(1955))
    assert (forced.adjusted + forced.seasonal + fit.calendar).to_numpy() == pytest.approx(y)


def test_days():
    y = daily(0, years=4)
    forced = rw.benchmark(rw.adjust(y, rw.STL(), regarima=None), "observed")
    assert annual(forced.adjusted)[1:-1].to_numpy() == pytest.approx(annual(y)[1:-1], rel=1e-12)


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("raw", "'observed'"),
        (pd.Series([170.0], [1951]), "not averages"),
        (pd.Series([2000.0], [1990]), "No complete year"),
        (AIRLINE, "one finite total for each year"),
    ],
)
def test_refusals(fit, target, message):
    with pytest.raises(rw.InputError, match=message):
        rw.benchmark(fit, target)


def balance(seed):
    """A seasonal series that hovers around zero."""
    rng = np.random.default_rng(seed)
    return pd.Series(np.tile(3 * np.sin(np.arange(12) * np.pi / 6), 12) + rng.normal(size=144), AIRLINE.index)


def additive(y):
    return rw.adjust(y, rw.X11(), transform="none", regarima=None)


@pytest.mark.parametrize(
    "y",
    [AIRLINE, -AIRLINE, AIRLINE - 200, AIRLINE.resample("QS").mean(), balance(0)],
    ids=["positive", "negative", "crossing zero", "quarterly", "around zero"],
)
def test_an_additive_fit_refuses_averages_and_other_units(y):
    fit, years = additive(y), y.groupby(y.index.year)
    averages = 1.03 * years.mean()
    for wrong in (averages, 1000 * years.sum()):
        with pytest.raises(rw.InputError, match=r"not averages.*multiply an average by the number"):
            rw.benchmark(fit, wrong)
    forced = rw.benchmark(fit, averages * years.size()).adjusted
    assert forced.groupby(y.index.year).mean().to_numpy() == pytest.approx(averages)


def test_one_year_in_other_units_is_named():
    totals = annual(AIRLINE).astype(float)
    totals[1955] /= 1000
    with pytest.raises(rw.InputError, match="target for 1955"):
        rw.benchmark(additive(AIRLINE), totals)


@pytest.mark.parametrize("seed", range(5))
def test_a_series_around_zero_takes_totals_of_either_sign(seed):
    y = balance(seed)
    fit, noise = additive(y), np.random.default_rng(seed).normal(0, 5, 12)
    for totals in (annual(y) + noise, 0 * annual(y), -annual(y)):
        assert annual(rw.benchmark(fit, totals).adjusted).to_numpy() == pytest.approx(totals, abs=1e-9)
