import pickle
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import rsvd_widgets as rw
from rsvd_widgets.core import pipeline
from rsvd_widgets.core.regarima import AIRLINE
from tests.core.regarima.helpers import (
    CENSUS_AIRLINE,
    PATTERN,
    airline,
    census,
    census_outliers,
    fixed,
    largest_gap,
    monthly,
    simulated,
    treat,
)
from tests.reference_data import employment_series, retail_series, shared_table

MONTH = np.arange(120)
SEASONAL = np.resize(PATTERN, 120)
NOISE = np.random.default_rng(0).normal(size=120)
AWKWARD = {
    "noise-free": 100 + SEASONAL,
    "noise-free and growing": 100 + SEASONAL * (1 + MONTH // 12 / 10),
    "noise-free with a spike": 100 + SEASONAL + 9 * (MONTH == 50),
    "quadratic": 100 + SEASONAL + MONTH**2 / 100,
    "sine": np.sin(0.7 * MONTH) + SEASONAL,
    "white noise": NOISE,
    "rare counts": np.random.default_rng(0).poisson(0.2, 120),
    "zeros in some seasons": (20 + NOISE) * (SEASONAL > 0),
    "huge": 1e120 * (100 + SEASONAL + NOISE),
    "tiny": 1e-120 * (100 + SEASONAL + NOISE),
    "many gaps": np.where(np.random.default_rng(1).random(120) < 0.35, np.nan, 100 + SEASONAL + NOISE),
    "gaps at both ends": np.where((MONTH < 15) | (MONTH > 110), np.nan, 100 + SEASONAL + NOISE),
    "three years": (100 + SEASONAL + NOISE)[:36],
}


def check_treatment(series, period=None):
    """The parts add up, the forecasts exist, and the resolved settings give the same numbers."""
    treated = treat(series, period=period)
    values = np.log(series) if treated.log else series
    whole = treated.linearized + treated.calendar + treated.trend_effects + treated.irregular_effects
    assert np.nanmax(np.abs(whole - values)) <= 1e-10 * np.nanmax(np.abs(values))
    assert np.isfinite(treated.extend(24, 48)).all()
    assert "auto" not in repr(treated.settings)
    again = treat(series, "log" if treated.log else "none", treated.settings, period)
    np.testing.assert_array_equal(again.extend(1, 1), treated.extend(1, 1))
    return treated


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_series_get_through(name):
    check_treatment(monthly(AWKWARD[name]))


@pytest.mark.parametrize("period", [2, 3, 4, 7, 12, 24])
@pytest.mark.parametrize("cycles", [3, 12])
def test_arrays_have_no_calendar_effects(period, cycles):
    rng = np.random.default_rng(period)
    treated = check_treatment(
        np.resize(rng.normal(50, 5, period), period * cycles) + rng.normal(size=period * cycles), period
    )
    assert not treated.calendar.any()


@pytest.mark.parametrize("name", ["us_cpi", "us_goods_trade", "us_construction_spending"])
def test_real_series_get_through(name):
    for _, series in shared_table(name).items():
        check_treatment(series)


def test_retail_series_with_gaps_get_through():
    table = shared_table("us_retail_mrts_nsa")
    for name in table.columns[table.isna().any()]:
        check_treatment(table[name])


def test_employment_series_reach_the_census_programs_likelihood():
    spec = f"transform{{function=log}} {CENSUS_AIRLINE} regression{{variables=(td easter[8])}}"
    for name, series in employment_series().items():
        output, fit = census(series, spec), treat(series, "log", fixed(trading_day=True, easter=8)).fit
        assert fit.aicc == pytest.approx(float(output.entries()["aicc"]), abs=1e-3), name
        # Next to a unit root the likelihood is flat, and the program stops short.
        assert largest_gap(fit, output) < (0.02 if fit.params["MA-Seasonal-12"] < 0.98 else 0.1), name


def test_retail_series_agree_with_the_census_program():
    close = logs = same = 0
    for _, series in retail_series().items():
        model = f"transform{{function=log}} {CENSUS_AIRLINE}"
        output = census(series, model + " regression{variables=(td easter[8])}")
        close += largest_gap(treat(series, "log", fixed(trading_day=True, easter=8)).fit, output) < 0.02
        ordinary = series[:"2019"]  # the program lets 2020 choose the scale
        chosen = census(ordinary, "transform{function=auto}" + CENSUS_AIRLINE).entries()["aictrans"]
        logs += ("Log" in chosen) == treat(ordinary, "auto", None).log
        found = census_outliers(census(series, model + " outlier{types=all}"))
        same += found == set(treat(series, "log", fixed(outliers="auto")).fit.outliers)
    assert close >= 52
    assert logs >= 0.95 * 54
    assert same >= 0.8 * 54


@pytest.mark.parametrize(
    ("ar", "ma", "order"),
    [
        (np.convolve([1, -1], [1, *[0] * 11, -1]), np.convolve([1, -0.5], [1, *[0] * 11, -0.6]), AIRLINE),
        (np.convolve([1, -1.5, 1, -0.5], [1, *[0] * 11, -1]), [1, *[0] * 11, -0.6], ((2, 1, 0), (0, 1, 1))),
        ([1, -1], [1], ((0, 1, 0), (0, 0, 0))),
        ([1, -0.5], [1], ((1, 0, 0), (0, 0, 0))),
    ],
)
def test_the_order_of_a_simulated_model_is_usually_found(ar, ma, order):
    draws = (lfilter(ma, ar, np.random.default_rng(seed).normal(size=480))[120:] for seed in range(20))
    assert sum(treat(draw, "none", period=12).fit.order == order for draw in draws) >= 15


def test_the_scale_is_chosen_and_explained_without_pretreatment():
    treated = treat(airline(), "auto", None)
    assert (treated.log, treated.fit) == (True, None)
    assert treated.summary == (
        "Logs were taken, because logs fit better (AICc 987.4 in logs, 1021.2 in levels).",
    )
    assert not treat(simulated() - 300 + np.arange(20, 260), "auto", None).log


@pytest.mark.parametrize("start", ["2023", "2024"])
def test_twelve_quarters_fit_and_say_what_was_dropped(start):
    series = pd.Series(100 + NOISE[:12], pd.date_range(start, periods=12, freq="QS"))
    treated = treat(series, "auto", rw.RegARIMA(trading_day=True, order=((3, 1, 3), (1, 1, 1))))
    assert treated.fit.order == AIRLINE
    assert "too short for the order (3 1 3)(1 1 1)" in treated.notes[0]
    assert "was left out" in treated.notes[1]
    assert len(treated.fit.params) < len(treated.fit.residuals)
    with pytest.raises(rw.InputError, match=r"too short for its regressors.*more values"):
        treat(series, "none", fixed(interventions=[f"AOS{start}.1-{int(start) + 1}.2"]))


def test_a_failed_model_falls_back_with_a_note(monkeypatch):
    def fail(*_):
        raise np.linalg.LinAlgError

    monkeypatch.setattr(sys.modules["rsvd_widgets.core.regarima.automatic"], "choose_order", fail)
    treated = treat(airline())
    assert treated.notes == ("The automatic model could not be estimated, so (0 1 1)(0 1 1) is used.",)
    assert treated.settings.order == AIRLINE


def test_a_model_span_gives_the_estimates_of_that_span_and_treats_the_whole():
    series = airline()
    series["1959-06"] *= 2
    series["1949-05"] = np.nan
    whole = treat(series, "log", fixed(trading_day=True, span=(1950, 1957), interventions=["AO1959.Jun"]))
    part = treat(series["1950":"1957"], "log", fixed(trading_day=True))
    np.testing.assert_allclose(whole.fit.params.drop("AO1959.Jun"), part.fit.params, atol=1e-8)
    np.testing.assert_allclose(whole.calendar[108:], part.project(36), atol=1e-8)
    assert whole.fit.params["AO1959.Jun"] == pytest.approx(np.log(2), abs=0.05)
    assert np.exp(whole.linearized[4]) == pytest.approx(airline().iloc[4], rel=0.08)


def test_own_regressors_are_calendar_effects_and_say_when_they_end_too_early():
    series = simulated(size=48)
    price = monthly(NOISE[:60]).rename("price")
    fit = rw.adjust(
        series + 3 * price[:48], rw.X11(), transform="none", regarima=fixed(regressors=price[:48])
    )
    assert fit.regarima.params["price"] == pytest.approx(3, abs=0.3)
    np.testing.assert_allclose(fit.calendar, fit.regarima.params["price"] * price[:48])
    assert any("'price' ends too early" in note and "Dec 2004" in note for note in fit.notes)
    with pytest.raises(rw.InputError, match=r"'price' has no value for Jan 2004.*Jun 2004"):
        fit.project(6)
    longer = treat(series, "none", fixed(regressors=price))
    np.testing.assert_allclose(longer.project(12), longer.fit.params["price"] * price[48:])


def test_collinear_regressors_are_named():
    table = pd.DataFrame({"price": NOISE, "double": 2 * NOISE}, simulated(size=120).index)
    assert (
        "double was left out: it is collinear with price"
        in treat(simulated(size=120), "none", fixed(regressors=table)).notes[0]
    )


@pytest.mark.parametrize(("prior", "undo"), [(0.5, np.multiply), (-80.0, np.add)])
def test_a_prior_adjustment_returns_to_the_irregular(prior, undo):
    struck, transform = airline(), "log" if prior > 0 else "none"
    struck.iloc[74] = undo(struck.iloc[74], prior)
    fit = rw.adjust(struck, rw.X11(), regarima=fixed(prior={"1955-03": prior}))
    usual = rw.adjust(airline(), rw.X11(), transform=transform, regarima=fixed())
    np.testing.assert_allclose(fit.seasonal, usual.seasonal, atol=1e-6)
    assert fit.irregular.iloc[74] == pytest.approx(undo(usual.irregular.iloc[74], prior))


def test_every_setting_survives_json_code_and_pickling():
    series = airline()
    settings = rw.RegARIMA(
        interventions=["rp1953.1-1953.6"],
        holidays=["Diwali", "US", rw.Holiday("Fair", (-3, 3), pd.date_range("1949", "1962", freq="300D"))],
        regressors=monthly(np.resize(NOISE, 170), "1949"),
        prior=pd.Series([0.9], pd.PeriodIndex(["1955-03"], freq="M")),
        span=(pd.Timestamp("1950-01-01"), None),
        parameters={"MA-Seasonal-12": 0.6},
    )
    fit, names = rw.adjust(series, rw.X11(), regarima=settings), {"y": series}
    exec(fit.to_code(), names)
    for again in (
        names["fit"],
        rw.adjust(series, spec=rw.Spec.from_json(fit.spec.to_json())),
        pickle.loads(pickle.dumps(fit)),
    ):
        pd.testing.assert_frame_equal(again.to_frame(), fit.to_frame(), check_exact=True)
        pd.testing.assert_frame_equal(again.project(12), fit.project(12), check_exact=True)


def test_a_change_of_method_settings_does_not_repeat_the_pretreatment(monkeypatch):
    calls, pretreat = [], pipeline.pretreat
    monkeypatch.setattr(pipeline, "pretreat", lambda *arguments: calls.append(1) or pretreat(*arguments))
    line = pipeline.Pipeline(airline())
    first = line.run(rw.Spec(rw.RSVD.paper(), regarima=rw.RegARIMA())).spec
    line.run(rw.Spec(rw.RSVD.paper(smoothing=3.0), first.period, first.transform, first.regarima))
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"order": (0, 1, 1)}, "order="),
        ({"order": ((0, 3, 1), (0, 1, 1))}, "order="),
        ({"trading_day": 6}, "trading_day=6"),
        ({"easter": 26}, "easter=26"),
        ({"outliers": ["AO2020.Apr"]}, "go in interventions"),
        ({"holidays": "Whitsun"}, "'Whitsun' is not known"),
        ({"holidays": {"Fair": ["soon"]}}, "'soon'"),
        ({"regressors": pd.Series(["a"])}, "regressors cannot be used"),
        ({"regressors": NOISE}, "no dates on the regressors"),
        ({"regressors": monthly(NOISE, "1950")}, "no value for Jan 1949"),
        ({"regressors": airline().rename("Constant")}, "belongs to another coefficient"),
        ({"prior": {"1955-03": -4}}, "positive factors"),
        ({"span": "1950"}, "span="),
        ({"span": (1958, 1952)}, "holds 0 values"),
        ({"parameters": {"MA-Seasonal-04": 0.5}}, "the model has MA-Nonseasonal-01, MA-Seasonal-12"),
        ({"parameters": {"MA-Seasonal-12": 1.5}}, "not invertible"),
        ({"parameters": {"MA-Seasonal-12": np.nan}}, "finite numbers"),
    ],
)
def test_bad_settings_are_explained(settings, words):
    with pytest.raises(rw.InputError, match=words):
        treat(airline(), "log", rw.RegARIMA(**settings))


@pytest.mark.parametrize("settings", [{"trading_day": True}, {"easter": 8}, {"holidays": "Diwali"}])
def test_calendar_effects_need_dates(settings):
    with pytest.raises(rw.InputError, match=r"needs.*dates"):
        treat(airline().to_numpy(), "log", rw.RegARIMA(**settings), period=12)
