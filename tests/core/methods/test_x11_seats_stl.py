"""What X-11, SEATS and STL all promise."""

import pickle

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw

METHODS = [rw.X11(), rw.X11(mode="pseudo-additive"), rw.SEATS(), rw.STL()]
GAPS = [0, 1, 14, 15, -1]

each_method = pytest.mark.parametrize("method", METHODS, ids=repr)
with_and_without_regarima = pytest.mark.parametrize("regarima", [None, rw.RegARIMA()], ids=repr)


def simulated(size, period, start=0, frequency=None):
    """A series that adds a known seasonal, and that seasonal with four more cycles."""
    time = np.arange(start, start + size + 4 * period)
    seasonal = 5 * np.sin(2 * np.pi * time / period + 1) + 2 * np.cos(4 * np.pi * time / period)
    values = 100 + 0.05 * time + seasonal + np.random.default_rng(size).normal(0, 0.2, len(time))
    index = pd.date_range("1910", periods=time[-1] + 1, freq=frequency)[start:] if frequency else None
    return pd.Series(values, index).iloc[:size], seasonal


@each_method
@with_and_without_regarima
@pytest.mark.parametrize(
    ("size", "period", "start", "frequency", "gaps"),
    [
        (36, 12, 4, "MS", []),
        (12, 4, 1, "QS", []),
        (100, 12, 3, "MS", GAPS),
        (41, 4, 2, "QS", GAPS),
        (140, 7, 2, "D", GAPS),
        (112 * 12, 12, 0, "MS", []),
    ],
)
def test_finds_and_projects_a_known_seasonal(method, regarima, size, period, start, frequency, gaps):
    y, seasonal = simulated(size, period, start, frequency)
    y.iloc[gaps] = np.nan
    fit = rw.adjust(y, method, transform="none", regarima=regarima)
    assert fit.adjusted.isna().equals(y.isna())
    assert fit.trend.notna().all()
    found = np.concatenate((fit.seasonal, fit.project(4 * period)["seasonal"]))
    assert np.abs(found - seasonal).max() < 0.8
    assert np.abs(found - seasonal).mean() < 0.2


@pytest.mark.parametrize("method", [rw.X11(), rw.STL()], ids=repr)
@pytest.mark.parametrize("regarima", [None, rw.RegARIMA()], ids=repr)
def test_gaps_in_a_cycle_too_long_for_a_model(method, regarima):
    y, seasonal = simulated(260, 52)
    y.iloc[[*GAPS, *range(100, 115)]] = np.nan
    fit = rw.adjust(y, method, period=52, transform="none", regarima=regarima)
    assert any("average seasonal pattern" in note for note in fit.notes) == (regarima is None)
    assert np.abs(fit.seasonal - seasonal[:260]).max() < 0.8


@each_method
@with_and_without_regarima
def test_the_spec_the_code_and_a_pickle_give_the_same_numbers(method, regarima):
    y = rw.datasets.load("airline").iloc[2:]
    y.iloc[GAPS] = np.nan
    fit, scope = rw.adjust(y, method, regarima=regarima), {"y": y}
    assert "auto" not in repr(fit.spec.method)
    exec(fit.to_code(), scope)
    saved = rw.adjust(y, spec=rw.Spec.from_json(fit.spec.to_json()))
    for again in (scope["fit"], saved, pickle.loads(pickle.dumps(fit))):
        assert again.spec == fit.spec
        assert again.details is not None
        pd.testing.assert_frame_equal(again.to_frame(), fit.to_frame(), rtol=1e-12)
        pd.testing.assert_frame_equal(again.project(48), fit.project(48), rtol=1e-12)


@pytest.mark.parametrize("method", [rw.X11(), rw.SEATS(), rw.STL()], ids=repr)
def test_projected_factors_adjust_four_new_years(method):
    y = rw.datasets.load("airline")
    ahead = rw.adjust(y.iloc[:-48], method, transform="log").project(48)["seasonal"]
    np.testing.assert_allclose(ahead.iloc[-12:], ahead.iloc[12:24], rtol=1e-3)
    np.testing.assert_allclose(ahead, rw.adjust(y, method, transform="log").seasonal.iloc[-48:], atol=0.11)


@each_method
def test_weeks_are_refused_with_the_method_that_takes_them(method):
    with pytest.raises(rw.InputError, match="RSVD"):
        rw.adjust(rw.datasets.load("us_gasoline"), method)


@each_method
@with_and_without_regarima
def test_empty_rows_at_the_ends_change_nothing(method, regarima):
    y = rw.datasets.load("airline").iloc[3:-2]
    padded = y.reindex(pd.date_range("1935-02", "1962-05", freq="MS"))
    fit, plain = (rw.adjust(series, method, regarima=regarima) for series in (padded, y))
    np.testing.assert_allclose(fit.to_frame().loc[y.index], plain.to_frame(), rtol=1e-7, atol=1e-7)
    assert (fit.trend >= 0).all()
    if fit.multiplicative:
        coming = pd.concat([fit.seasonal["1960-11":], fit.project(14)["seasonal"]])
        np.testing.assert_allclose(coming, plain.project(len(coming))["seasonal"], rtol=1e-7)
    if fit.multiplicative and method != rw.SEATS():  # which backcasts its seasonal
        np.testing.assert_allclose(fit.seasonal["1935-04":"1936-03"], plain.seasonal[:12], rtol=1e-7)
    tests = (rw.diagnostics.stable_seasonality(each, original=True) for each in (fit, plain))
    assert next(tests).statistic == pytest.approx(next(tests).statistic)


@pytest.mark.parametrize("method", [rw.X11(), rw.STL()], ids=repr)
@with_and_without_regarima
def test_the_trend_goes_on_through_empty_ends(method, regarima):
    y, _ = simulated(144, 12)
    y.iloc[:20] = y.iloc[-20:] = np.nan
    fit = rw.adjust(y, method, period=12, transform="none", regarima=regarima)
    np.testing.assert_allclose(fit.trend, 100 + 0.05 * np.arange(144), atol=0.4)
