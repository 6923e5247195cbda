import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x13.program import run_program
from tests.core.regarima.helpers import airline, census, census_spec, fixed, monthly, simulated

PRICE = monthly(np.random.default_rng(0).normal(size=200), "1949").rename("price of fuel")
INTERVENTIONS = ["Rp1953.Jan-1953.Jun", "TL1957.Mar-1957.Jul", "AOS1951.Apr-1951.May", "TC1959.Feb"]
HELD = {"price of fuel": 1, "Tue": 0.5, "LS1953.Jan": 3, "MA-Seasonal-12": 0.15}
CASES = {
    "automatic": {},
    "no pre-treatment": {"regarima": None},
    "model span": {"regarima": fixed(span=(1951, 1958), trading_day="weekday", outliers="auto")},
    "own effects": {
        "regarima": fixed(
            holidays="cny", regressors=PRICE, prior={"1955-03": 0.9}, interventions=INTERVENTIONS
        )
    },
    "held": {
        "transform": "none",
        "regarima": fixed(trading_day=True, regressors=PRICE, interventions=["LS1953.Jan"], parameters=HELD),
    },
}


@pytest.mark.parametrize("method", [rw.X11(), rw.SEATS()], ids=repr)
@pytest.mark.parametrize("case", CASES)
def test_the_components_are_the_programs_and_the_native_methods(method, case):
    fit = rw.adjust(airline(), rw.X13(method), **CASES[case])
    table = "d" if isinstance(method, rw.X11) else "s"
    np.testing.assert_allclose(fit.adjusted, fit.details.tables[f"{table}11"], rtol=1e-9)
    np.testing.assert_allclose(fit.trend, fit.details.tables[f"{table}12"], rtol=1e-9)
    native = rw.adjust(airline(), method, transform=fit.spec.transform, regarima=fit.spec.regarima)
    np.testing.assert_allclose(native.adjusted, fit.adjusted, rtol=1e-4)
    np.testing.assert_allclose(native.project(12), fit.project(12), rtol=1e-3, atol=1e-3)
    again = rw.adjust(airline(), spec=rw.Spec.from_json(fit.spec.to_json()))
    pd.testing.assert_frame_equal(
        again.to_frame(), pickle.loads(pickle.dumps(fit)).to_frame(), check_exact=True
    )


def test_the_automatic_choices_are_the_programs():
    spec = (
        "transform{function=auto} regression{aictest=(td easter)} automdl{} outlier{types=all} x11{save=d11}"
    )
    output, fit = census(airline(), spec), rw.adjust(airline(), rw.X13())
    assert fit.spec.regarima == fixed(trading_day="weekday", easter=1, interventions=["AO1951.May"])
    expected = pd.DataFrame(output.estimates()).T
    np.testing.assert_allclose(fit.regarima.params, expected[0], atol=1e-3)
    np.testing.assert_allclose(fit.regarima.stderr, expected[1], rtol=1e-3)
    np.testing.assert_allclose(fit.adjusted, output.table("d11"), rtol=1e-5)


def test_coefficients_that_the_programs_seats_overrules_are_noted():
    settings = replace(CASES["held"]["regarima"], parameters=HELD | {"MA-Seasonal-12": 0.3})
    fit = rw.adjust(airline(), rw.X13(rw.SEATS()), transform="none", regarima=settings)
    assert any("estimated the ARMA coefficients again" in note for note in fit.notes)


def test_x11_settings_are_passed_on():
    method = rw.X11("3x9", 23, (1.8, 2.8), "log-additive")
    ours, theirs = (rw.adjust(airline(), m, regarima=None) for m in (method, rw.X13(method)))
    np.testing.assert_allclose(theirs.to_frame(), ours.to_frame(), rtol=1e-8)


def test_an_array_with_gaps_names_its_outliers_by_position():
    values = simulated(size=96).to_numpy(copy=True)
    values[[0, 30]], values[50] = np.nan, 320
    fit = rw.adjust(values, rw.X13(), period=12)
    assert fit.regarima.outliers == ["AO50"]
    assert fit.adjusted.isna().sum() == 2


def test_the_written_spec_gives_the_same_numbers():
    fit = rw.adjust(airline(), rw.X11())
    text = rw.X13().to_spc(airline(), transform=fit.spec.transform, regarima=fit.spec.regarima)
    np.testing.assert_allclose(run_program(text).table("d11"), fit.adjusted, rtol=1e-4)
    assert rw.adjust(airline(), rw.X13(), transform="log", regarima=fit.spec.regarima).details.spc == text


@pytest.mark.parametrize(
    ("series", "settings", "words"),
    [
        (airline(), {"regarima": fixed(regressors=PRICE[:144])}, "no value for Jan 1961.*Dec 1961"),
        (
            airline(),
            {"regarima": fixed(interventions=["AO1955.1", "LS1955.1", "LS1955.2"])},
            "reports: .*singular",
        ),
    ],
)
def test_what_the_program_cannot_do_is_explained(series, settings, words):
    with pytest.raises(rw.InputError, match=words):
        rw.adjust(series, rw.X13(), **settings)


def test_the_time_limit_stops_the_program():
    y = simulated(size=600)
    with pytest.raises(rw.InputError, match=r"not finish within 0\.001 seconds.*fixed ARIMA order.*longer"):
        rw.adjust(y, rw.X13(time_limit=0.001))
    assert rw.adjust(y, rw.X13(time_limit=600), regarima=fixed()).adjusted.notna().all()


def test_an_absent_table_is_an_error():
    with pytest.raises(rw.InputError, match="did not produce its table 'd10'"):
        run_program(census_spec(airline(), "x11{}")).table("d10")


@pytest.mark.parametrize("settings", [{"method": rw.STL()}, {"time_limit": 0}])
def test_bad_settings_are_refused(settings):
    with pytest.raises(rw.InputError):
        rw.X13(**settings)


@pytest.mark.parametrize(
    ("name", "words"), [("LS1960.Dec", "last point.*'AO1960.Dec'"), ("AO1961.Mar", "outside.*to Dec 1960")]
)
def test_an_intervention_that_the_series_cannot_hold_is_explained(name, words):
    with pytest.raises(rw.InputError, match=words):
        rw.adjust(airline(), rw.X13(), regarima=fixed(interventions=[name]))
