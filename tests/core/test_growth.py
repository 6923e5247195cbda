"""Growth, its band, the SI values and the forecast."""

import gc
import pickle
import weakref
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.sarimax import SARIMAX

import rsvd_widgets as rw
from rsvd_widgets.core.forecast import forecast
from rsvd_widgets.core.growth import growth, growth_ahead, lags
from rsvd_widgets.core.pipeline import Pipeline, requested_spec
from rsvd_widgets.core.result import in_date_order, on_timeline, stages_of
from rsvd_widgets.core.si_values import detrended
from tests import growth_cases
from tests.simulations import draw

AIRLINE = rw.datasets.load("airline")
PLAIN = partial(rw.RegARIMA, ((0, 1, 1), (0, 1, 1)), trading_day=False, easter=None, outliers=None)
SUMMER = AIRLINE * np.tile([0, 0, 0.2, 1, 1, 2, 3, 2, 1, 0.5, 0, 0], 12)


def noisy_wave(dates, period):
    noise = np.random.default_rng(0).normal(0, 0.2, len(dates))
    return pd.Series(10 + np.sin(2 * np.pi * np.arange(len(dates)) / period) + noise, dates)


CASES = {
    "log": (AIRLINE, {}),
    "additive": (AIRLINE, {"transform": "none"}),
    "negative": (AIRLINE - 300, {}),
    "X-11": (AIRLINE, {"method": rw.X11()}),
    "X-11, pseudo-additive": (AIRLINE, {"method": rw.X11(mode="pseudo-additive")}),
    "SEATS": (AIRLINE.mask(AIRLINE.index == "1960-12-01"), {"method": rw.SEATS()}),
    "STL": (AIRLINE, {"method": rw.STL(), "regarima": None}),
    "paper": (AIRLINE.to_period(), {"method": rw.RSVD.paper()}),
    "Census": (AIRLINE, {"method": rw.X13()}),
    "zeros": (SUMMER, {}),
    "closure": (AIRLINE.mask(AIRLINE.index == "1957-04-01", 0), {}),
    "shuffled": (AIRLINE.drop(AIRLINE.index[[5, 70]]).sample(frac=1, random_state=0), {}),
    "undated": (AIRLINE.to_numpy(), {"period": 12}),
    "constant": (AIRLINE * 0 + 3, {}),
    "quarters": (rw.datasets.load("uk_gas"), {}),
    "weeks": (rw.datasets.load("us_gasoline")["2010":], {}),
    "days": (rw.datasets.load("us_births")["2011":], {}),
    "working days": (noisy_wave(pd.bdate_range("2020", periods=200), 5), {}),
    "hours": (noisy_wave(pd.date_range("2020-09-20", periods=800, freq="h", tz="Europe/Berlin"), 24), {}),
}


@cache
def fit_of(name):
    series, settings = CASES[name]
    return rw.adjust(series, **settings)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("log", {"on month": 1, "on year": 12}),
        ("quarters", {"on quarter": 1, "on year": 4}),
        ("weeks", {"on week": 1, "on year": 52}),
        ("days", {"on day": 1, "on year": 364}),
        ("working days", {"on day": 1, "on week": 5}),
        ("hours", {"on hour": 1, "on week": 168}),
        ("undated", {"on period": 1, "on cycle": 12}),
    ],
)
def test_the_changes_on_offer(name, expected):
    assert lags(fit_of(name)) == expected


@pytest.mark.parametrize("name", CASES)
def test_changes_are_those_of_the_components_and_run_on_into_the_forecast(name):
    fit = fit_of(name)
    coming = forecast(fit)
    for lag in lags(fit).values():
        ours = growth(fit, lag)
        assert ours.unit == ("" if name in ("negative", "zeros") else "%")
        ahead = dict(zip(("observed", "adjusted"), growth_ahead(fit, coming, lag), strict=True))
        for part in ("observed", "adjusted", "trend"):
            levels = pd.Series(on_timeline(fit, part))
            later = pd.Series(getattr(coming, part, np.nan), coming.positions)
            levels = pd.concat([levels, later[~later.index.duplicated()]])
            expected = 100 * (levels / levels.shift(lag) - 1) if ours.unit else levels.diff(lag)
            expected = expected.replace(np.inf, np.nan)
            assert_allclose(getattr(ours, part), expected[: len(ours.trend)], atol=1e-9)
            if part in ahead:
                once = ~later.index.duplicated()
                assert_allclose(ahead[part][once], expected[len(ours.trend) :], atol=1e-9)
        if ours.band is not None:
            known = ~np.isnan(ours.adjusted)
            assert (np.isfinite(ours.band) == known).all()
            assert (np.diff([ours.band[0], ours.adjusted, ours.band[1]], axis=0)[:, known] >= 0).all()
    if stages_of(fit)[1].stderr:
        assert_allclose(growth(fit, 0).band.T, in_date_order(fit, fit.interval().to_numpy()))
    else:
        assert growth(fit, 0).band is growth(fit, 1).band is None


@pytest.mark.parametrize(
    ("case", "count"),
    [
        (partial(growth_cases.scenario, "drift_slow"), 20),
        (partial(growth_cases.scenario, "drift_fast"), 8),
        (growth_cases.trading_days, 12),
        (growth_cases.seats, 12),
        (partial(growth_cases.frequent, "weekly", years=10), 5),
    ],
    ids=["slow drift", "fast drift", "trading days", "SEATS", "weeks"],
)
def test_the_bands_cover_the_true_changes(case, count):
    _, on_period, on_year = growth_cases.coverage(case, count)
    assert 0.91 < on_period < 0.995
    assert on_year > 0.9


def test_errors_a_year_apart_nearly_cancel():
    fit = rw.adjust(draw("drift_slow", np.random.default_rng(0))[0] - 100)
    level, on_month, on_year = (np.nanmean(np.diff(growth(fit, lag).band, axis=0)) for lag in (0, 1, 12))
    assert on_year < level < on_month


def test_the_band_of_a_percentage_of_amounts_equals_the_dense_delta_method():
    """Without a seasonal part in the model, the error is that of the one calendar coefficient."""
    settings = rw.RegARIMA(((0, 1, 1), (0, 0, 0)), trading_day=False, easter=8, outliers=None)
    fit = rw.adjust(AIRLINE, rw.SEATS(), transform="none", regarima=settings)
    error, adjusted = fit.regarima.regressors["Easter[8]"] * fit.regarima.stderr["Easter[8]"], fit.adjusted
    for lag in (1, 12):
        slope = ((adjusted + 1e-4 * error).pct_change(lag) - adjusted.pct_change(lag)) / 1e-4
        assert_allclose(np.diff(growth(fit, lag).band, axis=0)[0], 2 * 195.9964 * slope.abs(), 1e-3, 1e-6)


@pytest.mark.parametrize("name", CASES)
def test_si_values_are_the_seasonal_with_the_irregular(name):
    fit = fit_of(name)
    join, irregular = np.multiply if fit.multiplicative else np.add, on_timeline(fit, "irregular")
    ordinary = (stages_of(fit)[0].irregular_effects == 0) & (on_timeline(fit, "observed") != 0)
    for number, seasonal in enumerate(on_timeline(fit, "seasonals").T):
        ours = detrended(fit, number)
        assert np.isnan(ours).mean() < 0.1
        shown = ordinary & ~np.isnan(ours)
        assert_allclose(ours[shown], join(seasonal, irregular)[shown], atol=1e-9)


@pytest.mark.parametrize("transform", ["log", "none"])
def test_si_values_leave_outliers_out(transform):
    y, seasonal = draw("fixed", np.random.default_rng(0))
    y.iloc[[30, 50]] = 150, np.nan
    y.iloc[100:] += 20 * 0.7 ** np.arange(140)
    y.iloc[150:] += 5
    fit = rw.adjust(
        y, transform=transform, regarima=PLAIN(interventions=["AO2002.Jul", "TC2008.May", "LS2012.Jul"])
    )
    ours = detrended(fit, 0)
    assert np.flatnonzero(np.isnan(ours)).tolist() == [30, 50]
    assert np.nanmax(np.abs((100 * (ours - 1) if fit.multiplicative else ours) - seasonal)) < 2


@pytest.mark.parametrize("name", CASES)
def test_the_forecast_is_the_adjusted_one_with_the_projected_effects(name):
    fit = fit_of(name)
    ours = forecast(fit)
    projected = fit.project(len(ours.index))
    assert ours.index.equals(projected.index)
    if fit.multiplicative:
        assert_allclose(ours.observed, ours.adjusted * projected.prod(axis=1))
    else:
        assert_allclose(ours.observed, ours.adjusted + projected.sum(axis=1), atol=1e-9)
    assert (np.diff([ours.band[0], ours.observed, ours.band[1]], axis=0) >= 0).all()
    assert ours.adjusted[0] == pytest.approx(fit.trend.sort_index().iloc[-1], rel=0.1)
    assert ours.band.min() >= 0
    assert_allclose(forecast(pickle.loads(pickle.dumps(fit))).band, ours.band)


def test_under_seats_the_forecast_and_its_band_are_nearly_the_airline_models():
    ours = forecast(rw.adjust(AIRLINE, rw.SEATS(), transform="log", regarima=PLAIN()))
    model = SARIMAX(np.log(AIRLINE.to_numpy()), order=(0, 1, 1), seasonal_order=(0, 1, 1, 12)).fit(disp=False)
    theirs = model.get_forecast(12)
    assert_allclose(ours.observed, np.exp(theirs.predicted_mean), rtol=0.005)
    assert_allclose(ours.band.T, np.exp(theirs.conf_int()), rtol=0.005)


@pytest.mark.parametrize("settings", [{}, {"regarima": None}, {"method": rw.RSVD(window=2)}])
def test_the_band_of_the_forecast_covers_a_held_out_year(settings):
    inside = []
    for seed in range(25):
        y = draw("drift_slow", np.random.default_rng(seed), years=13)[0]
        inside.append(y[-12:].between(*forecast(rw.adjust(y[:-12], **settings)).band).mean())
    assert 0.89 < np.mean(inside) < 0.995


@pytest.mark.parametrize(("outlier", "effect"), [("AO", 0.0), ("TC", 0.7), ("LS", 1.0)])
def test_late_outliers_carry_on_as_their_kind_does(outlier, effect):
    settings = {"transform": "log", "regarima": PLAIN(interventions=[f"{outlier}1960.Oct"])}
    logs = 0.5 * effect ** np.arange(15)
    shocked = AIRLINE * np.exp(np.append(np.zeros(141), logs[:3]))
    ours, usual = (forecast(rw.adjust(y, rw.X11(), **settings)) for y in (shocked, AIRLINE))
    assert_allclose(np.log(ours.adjusted / usual.adjusted), logs[3:], atol=1e-4)


@pytest.mark.parametrize("regarima", [None, rw.RegARIMA(((1, 2, 2), (0, 1, 0)), outliers=None)])
def test_a_series_without_noise_does_not_explode(regarima):
    line = pd.Series(np.arange(1.0, 145), AIRLINE.index)
    ours = forecast(rw.adjust(line, regarima=regarima))
    assert ours.observed.max() < 2 * line.max()
    assert pd.Series(np.arange(145, 157)).between(*ours.band).all()


def test_the_band_widens_from_the_last_observation_on():
    early, late = (
        forecast(rw.adjust(y, regarima=PLAIN())) for y in (AIRLINE[:-4], AIRLINE.where(np.arange(144) < 140))
    )
    assert_allclose(late.band[:, :8], early.band[:, 4:], rtol=0.015)


def test_the_forecast_moves_with_the_window_and_is_that_of_a_fresh_fit():
    pipeline = Pipeline(AIRLINE)
    short, fixed = (forecast(pipeline.run(requested_spec(rw.RSVD(window=w)))).observed for w in (2, "fixed"))
    assert np.abs(short / fixed - 1).max() > 0.02
    assert_allclose(fixed, forecast(rw.adjust(AIRLINE, rw.RSVD(window="fixed"))).observed)


def test_the_forecast_keeps_no_fit_alive():
    fit = rw.adjust(AIRLINE)
    forecast(fit)
    kept = weakref.ref(fit.regarima)
    del fit
    gc.collect()
    assert kept() is None


def test_there_is_a_forecast_only_where_there_is_a_basis():
    def with_regressor(months):
        dates = pd.date_range("1949", periods=144 + months, freq="MS")
        regressor = pd.Series(np.random.default_rng(0).normal(size=len(dates)), dates, name="x")
        return forecast(rw.adjust(AIRLINE, regarima=PLAIN(regressors=regressor)))

    assert with_regressor(0) is None
    assert len(with_regressor(5).index) == 5
    assert forecast(rw.adjust(AIRLINE.where(AIRLINE.index < "1959", 0), transform="log")) is None
    no_january = forecast(rw.adjust(AIRLINE[AIRLINE.index.month != 1]))
    assert np.isnan(no_january.observed).tolist() == [True] + 11 * [False]
