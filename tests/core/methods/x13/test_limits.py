"""The program's limits are where we say, and each remedy works."""

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x13 import limits
from rsvd_widgets.core.methods.x13.program import run_program, series_block
from tests.core.regarima.helpers import CENSUS_AIRLINE, fixed, monthly, simulated

Y = simulated()
SPAN = (2002, 2015)
X13 = rw.X13()


def run(y, method=X13, **settings):
    return rw.adjust(y, method, transform="none", regarima=fixed(**settings))


def quarters(start, size, frequency="QS"):
    return pd.Series(simulated(size=size).to_numpy(), pd.date_range(start, periods=size, freq=frequency))


def outliers(count):
    return [f"AO{2001 + i // 6}.{1 + 2 * (i % 6)}" for i in range(count)]


def noise(count):
    columns = np.random.default_rng(0).normal(size=(count, 276))
    return pd.DataFrame({f"x{i}": monthly(column) for i, column in enumerate(columns)})


def changed(positions, by):
    return Y + by * np.isin(np.arange(len(Y)), positions)


def with_gaps(positions):
    return Y.mask(np.isin(np.arange(len(Y)), positions))


SCATTERED = np.random.default_rng(0).permutation(np.arange(1, 239))
LONG, OLD, OLDER = simulated(size=781, start="1930"), simulated(start="1900"), simulated(start="1775")
CROWDED = changed([220, 230], 30)
# The series and settings that are refused, the words, and the nearest that the program takes.
BEYOND = {
    "values": (LONG, {}, "780 values.*has 781", LONG[1:], {}),
    "years": (quarters("1930-04", 336), {}, "85 calendar.*within 86", quarters("1930-04", 336)[3:], {}),
    "outliers": (Y, {"interventions": outliers(81)}, "80 regressors", Y, {"interventions": outliers(80)}),
    "found outliers": (
        CROWDED,
        {"interventions": outliers(79), "outliers": "auto"},
        "80 regressors.*outliers=None",
        CROWDED,
        {"interventions": outliers(79)},
    ),
    "gaps": (with_gaps(SCATTERED[:81]), {}, "each gap", with_gaps(SCATTERED[:80]), {}),
    "own regressors": (Y, {"regressors": noise(53)}, "52 of them", Y, {"regressors": noise(52)}),
    "early Easter": (OLD, {"easter": 8}, "from 1901.*Leave out easter", OLD[12:], {"easter": 8}),
    "late Easter": (simulated(start="2090"), {"easter": 8}, "to 2100", simulated(start="2090"), {}),
    "trading days": (OLDER, {"trading_day": True}, "from 1776", OLDER[12:], {"trading_day": True}),
    "fiscal quarters": (
        quarters("2000-02", 60, "QS-FEB"),
        {"trading_day": True},
        "calendar quarters.*Leave out trading_day",
        quarters("2000-02", 60, "QS-FEB"),
        {},
    ),
    "gap beyond the span": (with_gaps([222]), {"span": SPAN}, "Jul 2018.*out span", with_gaps([222]), {}),
}


@pytest.mark.parametrize("case", BEYOND)
def test_a_limit_is_named_and_its_remedies_work(case):
    y, settings, words, allowed_y, allowed = BEYOND[case]
    with pytest.raises(rw.InputError, match=rf"{words}.*X11\(\) or SEATS\(\)"):
        run(y, **settings)
    fit = run(allowed_y, **allowed)
    np.testing.assert_allclose(fit.adjusted.dropna(), fit.details.tables["d11"][allowed_y.notna()], rtol=1e-9)
    for native in (rw.X11(), rw.SEATS()):
        assert run(y, native, **settings).adjusted.count() == y.count()


def test_forecasts_count_towards_the_years_only_with_a_model():
    y = quarters("1930", 340)
    assert len(rw.adjust(y, X13, regarima=None).adjusted) == 340
    assert len(run(y[12:], rw.X13(rw.SEATS())).adjusted) == 328
    with pytest.raises(rw.InputError, match="within 86"):
        run(y[11:], rw.X13(rw.SEATS()))


@pytest.mark.parametrize(
    ("y", "effects", "found"), [(OLD, "no Easter", True), (OLDER, "no trading-day or Easter", False)]
)
def test_an_effect_that_the_program_cannot_date_is_not_sought(y, effects, found):
    months = y.index.to_numpy("M8[M]")
    weekdays = np.busday_count(months.astype("M8[D]"), (months + 1).astype("M8[D]"))
    fit = run(y + weekdays, trading_day="auto", easter="auto")
    assert any(effects in note for note in fit.notes)
    assert (bool(fit.spec.regarima.trading_day), fit.spec.regarima.easter) == (found, None)


EDGES = [
    *(
        f"{kind}{date}"
        for kind in ("AO", "LS", "TC")
        for date in ("2001.Dec", "2002.Jan", "2015.Dec", "2016.Jan")
    ),
    *(
        f"{kind}{dates}"
        for kind in ("Rp", "TL")
        for dates in (
            "2001.Dec-2003.Jan",
            "2002.Jan-2003.Jan",
            "2002.Feb-2003.Jan",
            "2014.Jan-2015.Dec",
            "2014.Jan-2016.Jan",
            "2016.Jan-2017.Jan",
            "2002.Jan-2015.Dec",
        )
    ),
]


@pytest.mark.parametrize("name", EDGES)
def test_params_shows_an_intervention_only_if_the_program_estimates_it(name):
    spec = series_block(Y, extra="modelspan=(2002.1, 2015.12)")
    output = run_program(f"{spec}regression{{variables={name}}} {CENSUS_AIRLINE} estimate{{save=est}}")
    estimated, fit = name in output.estimates(), run(Y, span=SPAN, interventions=[name])
    assert (name in fit.regarima.params) == (name in fit.spec.regarima.interventions) == estimated
    assert any(note.startswith("Left out") and name in note for note in fit.notes) != estimated


def test_an_outlier_beyond_the_span_is_estimated_by_the_remedy_and_spoils_no_held_coefficient():
    y, held = changed([222], 30), {"AO2001.May": 9, "AO2005.May": 2}
    settings = {"span": SPAN, "interventions": [*held, "AO2018.Jul"], "parameters": held}
    assert run(y, **settings).regarima.params.filter(like="AO").to_dict() == {"AO2005.May": 2}
    for native in (rw.X11(), rw.SEATS()):
        assert run(y, native, **settings).regarima.params["AO2018.Jul"] == pytest.approx(30, abs=2)


def test_a_regressor_that_the_program_drops_unforeseen_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "within_model_span", lambda *_: True)
    with pytest.raises(rw.InputError, match=r"left AO2018\.Jul out"):
        run(Y, span=SPAN, interventions=["AO2018.Jul"])


def test_the_programs_code_for_a_gap():
    y = Y.mask(Y.index == "2005-05-01", -99999.0)
    with pytest.raises(rw.InputError, match=r"Write NaN.*change the units"):
        run(y)
    assert (run(y.replace(-99999.0, np.nan)).adjusted.count(), run(y / 1000).adjusted.count()) == (239, 240)


def test_other_frequencies_go_to_the_native_methods():
    y = pd.Series(np.resize([5, 6, 6, 7, 9, 2, 1], 240) + Y.to_numpy(), pd.date_range("2020", periods=240))
    with pytest.raises(rw.InputError, match=r"months and quarters.*RSVD\(\), X11\(\), SEATS\(\) or STL\(\)"):
        rw.adjust(y, X13)
    for native in (rw.RSVD(), rw.X11(), rw.SEATS(), rw.STL()):
        assert rw.adjust(y, native, regarima=None).adjusted.diff().std() < y.diff().std() / 1.5
