import numpy as np
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.regarima import (
    Arima,
    Outlier,
    critical_value,
    detection,
    outlier_column,
    toggle_outlier,
    with_effects,
)
from rsvd_widgets.core.regarima.arima import difference
from rsvd_widgets.core.regarima.likelihood import Estimate, Regression
from tests.core.regarima.helpers import (
    CENSUS_AIRLINE,
    airline,
    census,
    census_outliers,
    fixed,
    simulated,
    timeline_of,
    treat,
)

KINDS = ("AO", "LS", "TC")


@pytest.mark.parametrize("order", [((0, 1, 1), (0, 1, 1)), ((2, 1, 0), (1, 0, 1)), ((1, 0, 0), (0, 0, 0))])
def test_every_candidates_t_value_is_that_of_its_own_regression(order):
    rng, size = np.random.default_rng(1), 40
    model = Arima.start(order, 4)
    model = model.with_free(rng.uniform(0.1, 0.45, len(model.coefficients)))
    series, extra = difference(rng.normal(size=(size, 2)), order, 4).T
    regression = Regression(series, np.ones((len(series), 1)))
    candidates = detection.Candidates(Estimate(regression, model), KINDS)
    candidates.add(extra)
    for position in range(1, size):
        for i, kind in enumerate(KINDS):
            column = difference(outlier_column(Outlier(position, kind), size, 4), order, 4)
            one = Estimate(regression.with_columns(extra).with_columns(column), model)
            assert candidates.t_values()[position, i] == pytest.approx(one.t_values[-1] * one.variance**0.5)


@pytest.mark.parametrize(("size", "printed"), [(2, 2.24), (12, 3.16), (48, 3.63), (120, 3.85), (360, 4.07)])
def test_critical_values_are_those_of_the_x13_manual(size, printed):
    assert critical_value(size) == pytest.approx(printed, abs=0.006)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("types", "asked"), [("all", "auto"), ("(ao ls)", ("AO", "LS"))])
def test_the_outliers_found_are_the_census_programs(seed, types, asked):
    series, rng = simulated(seed, 180, drift=0.2), np.random.default_rng(seed)
    for kind, position in zip(KINDS * 2, rng.choice(np.arange(4, 180, 7), 6, replace=False), strict=True):
        series += rng.uniform(2, 6) * outlier_column(Outlier(position, kind), 180, 12)
    expected = census_outliers(census(series, f"{CENSUS_AIRLINE} outlier{{types={types}}}"))
    assert len(expected) >= 3
    assert set(treat(series, "none", fixed(outliers=asked)).fit.outliers) == expected


def test_a_temporary_change_decays_by_the_month():
    np.testing.assert_allclose(outlier_column(Outlier(1, "TC"), 4, 12), [0, 1, 0.7, 0.49])
    np.testing.assert_allclose(outlier_column(Outlier(1, "TC"), 3, 4), [0, 1, 0.343])


@pytest.mark.parametrize("seed", range(1, 4))
def test_a_pandemic_leaves_the_linearized_series(seed):
    clean = simulated(seed)
    shock = sum(size * outlier_column(Outlier(at, "TC"), 240, 12) for size, at in ((-4, 194), (-8, 195)))
    treated = treat(clean + shock, "none")
    assert np.abs(treated.linearized - clean).max() < 1.5
    assert not treated.calendar.any()


def test_shifts_return_to_the_trend_and_the_rest_to_the_irregular():
    clean, effects = (
        simulated(1),
        {"AO2004.Mar": (50, "AO"), "TC2008.May": (100, "TC"), "LS2012.Jul": (150, "LS")},
    )
    shocks = {kind: 40 * outlier_column(Outlier(at, kind), 240, 12) for at, kind in effects.values()}
    before = rw.adjust(clean, rw.STL(), transform="none", regarima=fixed())
    after = rw.adjust(clean + sum(shocks.values()), rw.STL(), transform="none")
    assert after.regarima.outliers == list(effects)
    np.testing.assert_allclose(after.trend - before.trend, shocks["LS"], atol=1)
    np.testing.assert_allclose(after.irregular - before.irregular, shocks["AO"] + shocks["TC"], atol=1)


def test_an_exceptional_span_is_listed_and_kept_out_of_the_factors():
    series, settings = simulated(), fixed(interventions=["aos2015.3-2015.jul"])
    halved = series.copy()
    halved["2015-03":"2015-07"] /= 2
    fit, other = (rw.adjust(y, rw.X11(), transform="none", regarima=settings) for y in (halved, series))
    assert fit.regarima.outliers == [f"AO2015.{month}" for month in ("Mar", "Apr", "May", "Jun", "Jul")]
    np.testing.assert_allclose(fit.seasonal, other.seasonal, atol=1e-4)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("LS1960.Dec", "level shift at the last point.*additive outlier, 'AO1960.Dec'"),
        ("LS1949.Jan", "level shift at the first point"),
        ("AO1961.Jan", "outside the series.*Jan 1949 to Dec 1960"),
        ("Rp1955.Jun-1955.Jan", "must end after it starts"),
        ("Rp1955.Jun", "needs a first and a last date"),
        ("AO1955.Jan-1955.Jun", "takes one date"),
        ("AO1955.13", "AO1955.13.*no date of a monthly series"),
        ("XX1955.Jan", "cannot be read"),
    ],
)
def test_a_bad_intervention_is_explained(name, words):
    with pytest.raises(rw.InputError, match=words):
        treat(airline(), "log", fixed(interventions=[name]))


def test_collinear_interventions_are_named():
    treated = treat(airline(), "log", fixed(interventions=["AO1955.Jan", "LS1955.Jan", "LS1955.Feb"]))
    assert treated.fit.outliers == ["AO1955.Jan", "LS1955.Jan"]
    assert "LS1955.Feb was left out: it is collinear with AO1955.Jan, LS1955.Jan" in treated.notes[0]


def test_an_intervention_on_a_gap_is_said_to_be_left_out():
    treated = treat(
        airline().mask(np.arange(144) == 75), "log", fixed(interventions=["AOS1955.Mar-1955.May"])
    )
    assert treated.fit.outliers == ["AO1955.Mar", "AO1955.May"]
    assert "AO1955.Apr was left out: the values that it covers are missing" in " ".join(treated.notes)


def test_toggling_twice_undoes_and_removes_a_found_outlier():
    settings, timeline = treat(airline()).settings, timeline_of(airline())
    assert settings.interventions == ("AO1951.May",)
    once = toggle_outlier(settings, timeline, "LS", 12)
    assert once.interventions == ("LS1950.Jan", "AO1951.May")
    assert toggle_outlier(once, timeline, "LS", 12) == settings
    assert treat(airline(), "log", toggle_outlier(settings, timeline, "AO", 28)).fit.outliers == []
    with pytest.raises(rw.InputError, match="last point"):
        toggle_outlier(settings, timeline, "LS", 143)


def test_held_coefficients_go_with_their_effects():
    held = {"Easter[8]": 0.0, "AO1951.May": 0.1, "MA-Seasonal-12": 0.5}
    settings = fixed(easter=8, interventions=["AO1951.May"], parameters=held)
    changed = with_effects(settings, timeline_of(airline()), drop=["easter", "AO1951.May"])
    assert changed == fixed(parameters={"MA-Seasonal-12": 0.5})


def test_a_shorter_span_keeps_the_interventions_that_it_can_hold():
    names = ["AO1950.5", "LS1951.Jan", "TC1953.Feb", "Rp1955.Jun-1956.Jun", "LS1955.Dec", "AO1958.May"]
    series = airline()["1951":"1955"]
    within = fixed(interventions=names, parameters={"AO1950.May": 0.1})._within(timeline_of(series))
    assert within == fixed(interventions=["TC1953.Feb", "Rp1955.Jun-1955.Dec", "AO1955.Dec"])
    assert len(treat(series, "log", within).fit.outliers) == 3


def test_refits_do_not_grow_with_the_length(monkeypatch):
    calls, maximise = [], detection.maximise
    monkeypatch.setattr(detection, "maximise", lambda *arguments: calls.append(1) or maximise(*arguments))
    counts = []
    for size in (252, 1500, 3000):
        series = simulated(size=size, start="1800")
        series.iloc[40::80] += 5
        calls.clear()
        assert len(treat(series, "none", fixed(outliers="auto")).fit.outliers) == len(series[40::80])
        counts.append(len(calls))
    assert counts[2] <= counts[1] <= 2 * counts[0]
