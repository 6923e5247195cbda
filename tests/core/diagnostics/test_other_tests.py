import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa import stattools
from statsmodels.tsa.ar_model import AutoReg

import rsvd_widgets as rw
from rsvd_widgets import diagnostics
from rsvd_widgets.core.seasonality.regression import pattern_test
from tests.core.diagnostics.samples import PATTERN, daily, monthly

AIRLINE = rw.datasets.load("airline")
CHANGES = np.diff(np.log(AIRLINE.to_numpy()))
OF_FITS_ONLY = ("history", "spans", "m_statistics", "residual_spectrum")
QUICK = [name for name in diagnostics.__all__ if not name.endswith(OF_FITS_ONLY)]
FOR_SEASONALITY = [
    "root_test",
    "qs",
    "seasonal_dummies",
    "stable_seasonality",
    "m7",
    "spectrum",
    "periodogram",
]
AWKWARD = {
    "gaps": AIRLINE.drop(AIRLINE.index[[5, 6, 40, 77]]).mask(
        lambda y: y.index.isin(AIRLINE.index[[0, 90, -1]])
    ),
    "unsorted": AIRLINE.sample(frac=1, random_state=0),
    "negative": AIRLINE - 300,
    "zeros": AIRLINE.where(AIRLINE.index.month != 2, 0),
    "no noise": pd.Series(100 + np.tile(PATTERN, 12), AIRLINE.index),
    "three years": AIRLINE[:36],
    "huge": (AIRLINE - 200) * 1e100,
    "days": daily(0, years=4),
}


@pytest.mark.parametrize("name", QUICK)
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_seasonal_series(name, case):
    y = AWKWARD[case]
    before, result = y.copy(), getattr(diagnostics, name)(y)
    pd.testing.assert_series_equal(y, before)
    assert np.isnan(result.pvalue) or 0 <= result.pvalue <= 1
    assert not np.isnan([result.statistic, result.pvalue]).all()
    assert result.conclusion in repr(pickle.loads(pickle.dumps(result)))
    assert "<b>" in result._repr_html_()
    assert name not in FOR_SEASONALITY or result.seasonal


@pytest.mark.parametrize("name", QUICK)
@pytest.mark.parametrize("level", [0, 5.3])
def test_a_constant_series_shows_nothing(name, level):
    y = AIRLINE * 0 + level
    assert not getattr(diagnostics, name)(y).detected
    assert not getattr(diagnostics, name)(rw.adjust(y)).detected


@pytest.mark.parametrize("name", QUICK)
def test_an_array_needs_its_period(name):
    test = getattr(diagnostics, name)
    assert test(AIRLINE.to_numpy(), period=12).statistic == pytest.approx(test(AIRLINE).statistic)
    with pytest.raises(rw.InputError, match="period"):
        test(AIRLINE.to_numpy())


@pytest.mark.parametrize("name", FOR_SEASONALITY)
def test_a_fit_is_tested_by_its_adjusted_series(name):
    fit, test = rw.adjust(AIRLINE, rw.X11(), regarima=None), getattr(diagnostics, name)
    assert test(fit).statistic == test(fit.adjusted).statistic
    assert not test(fit).seasonal
    assert "adjusted series" in test(fit).conclusion


def test_pattern_test_is_the_one_way_analysis_of_variance():
    expected = stats.f_oneway(*(CHANGES[season::12] for season in range(12)))
    test = pattern_test(CHANGES, 12)[0]
    assert (test.statistic, test.pvalue) == pytest.approx(tuple(expected))


def test_dummies_keep_their_size_and_catch_what_the_root_test_misses():
    assert (
        sum(diagnostics.seasonal_dummies(monthly(seed, 0), alpha=0.05).seasonal for seed in range(200)) <= 18
    )
    faint = [monthly(seed, 0.15) for seed in range(20)]
    assert sum(diagnostics.seasonal_dummies(y).seasonal for y in faint) >= 19
    assert sum(diagnostics.root_test(y).seasonal for y in faint) <= 10


def test_dummies_name_the_cycle():
    assert "annual" in diagnostics.seasonal_dummies(daily(0, weekly=0)).conclusion
    assert "weekly" in diagnostics.seasonal_dummies(daily(0, annual=0)).conclusion
    assert not diagnostics.seasonal_dummies(daily(0, 0, 0)).seasonal


def test_correlations_match_statsmodels():
    result = diagnostics.acf(AIRLINE)
    assert result.values.to_numpy() == pytest.approx(stattools.acf(CHANGES, nlags=36)[1:])
    assert result.seasonal_lags == [12, 24, 36]
    expected = stattools.pacf(CHANGES, 30, "ywm")[1:]
    assert diagnostics.pacf(AIRLINE, 30).values.to_numpy() == pytest.approx(expected)


def test_residual_checks_match_statsmodels_and_scipy():
    fit = rw.adjust(AIRLINE, rw.X11(), regarima=rw.RegARIMA(((0, 1, 1), (0, 1, 1))))
    residuals, result = fit.regarima.residuals, diagnostics.ljung_box(fit)
    expected = acorr_ljungbox(residuals, [24], model_df=2).iloc[0].tolist()
    assert [result.statistic, result.pvalue] == pytest.approx(expected)
    result = diagnostics.normality(fit)
    assert (result.statistic, result.pvalue) == pytest.approx(tuple(stats.jarque_bera(residuals)))
    assert "no regARIMA" in diagnostics.ljung_box(rw.adjust(AIRLINE, rw.X11(), regarima=None)).notes[0]


def test_spectrum_has_the_shape_of_the_least_squares_autoregression():
    values = diagnostics.spectrum(AIRLINE).values
    polynomial = np.r_[1, -AutoReg(CHANGES, 30).fit().params[1:]]
    response = signal.freqz(1, polynomial, values.index.to_numpy(), fs=1)[1]
    assert np.ptp(values - 20 * np.log10(np.abs(response))) < 1e-6


def test_periodogram_matches_scipy():
    values = diagnostics.periodogram(AIRLINE).values
    power = signal.periodogram(CHANGES, nfft=2 * len(values) - 2)[1] / 2
    assert 10 ** (values.to_numpy()[1:-1] / 10) == pytest.approx(power[1:-1])


@pytest.mark.parametrize("test", [diagnostics.spectrum, diagnostics.periodogram])
def test_planted_peaks_are_found(test):
    time = np.arange(240)
    result = test(monthly(0, 0) + np.cos(2 * np.pi * 0.348 * time) + np.cos(2 * np.pi * time / 6))
    assert result.seasonal_peaks == pytest.approx([1 / 6])
    assert result.trading_day_peaks == [0.348]
