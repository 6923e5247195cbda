"""Arguments that bear on each other: the Census program's numbers, or a note that says why not."""

import pytest

import rsvd_widgets as rw
from tests.benchmarks.spec_files import automatic_others
from tests.io.spc.combinations import Case, bundled_series, cautions, combination, compared
from tests.io.spc.samples import AIRLINE, LOG, MONTHS, SEATS, X11, both, gap

PASSENGERS = rw.datasets.load("airline").astype(float)
GAPS = PASSENGERS.mask(PASSENGERS.index.isin(PASSENGERS.index[[20, 55, 90]]))
AUTO, SEARCH = "transform{function=auto}\n", "outlier{}\n"
PLAIN = "arima{model=(0 1 1)}\n"
REJECTED = "regression{variables=td aictest=td aicdiff=100}\n"
AMOUNTS = "data=(" + "3 -3 0 1 -1\n" * 40 + ")"


def regression(arguments):
    return f"regression{{{arguments}}}\n"


FOLLOWED = {
    "automdl beside dummies": (
        AUTO + regression("variables=(td seasonal) aictest=(td easter)") + "automdl{}\n" + SEARCH + X11
    ),
    "automdl beside waves": AUTO + regression("variables=(const sincos[4,5])") + "automdl{}\n" + SEARCH + X11,
    "a test with a regime": (
        LOG
        + regression("aictest=(td easter) variables=(td td//1952.dec/ seasonal seasonal//1952.dec/)")
        + (PLAIN + SEARCH + X11)
    ),
    "a rejected regime in levels": (
        "transform{function=auto aicdiff=100}\n"
        + regression("variables=(td td/1955.1//) aictest=td aicdiff=100")
        + (AIRLINE + X11)
    ),
    "a search beside a held shift": LOG + regression("variables=ls1956.mar b=0.2f") + AIRLINE + SEARCH + X11,
    "a shift with two dates": LOG + regression("variables=(ls1952.2-1952.3)") + AIRLINE + X11,
    "forcing by its mode alone": LOG + AIRLINE + X11 + "force{mode=diff}\n",
    "forcing with few forecasts": LOG + AIRLINE + "forecast{maxlead=0}\n" + SEATS + "force{rho=.95}\n",
    "differences given twice": LOG + "automdl{diff=(0 0) maxdiff=(1 1) maxorder=(1 1)}\n" + X11,
    "a loose tolerance": LOG + AIRLINE + "estimate{tol=.5 exact=ma}\nforecast{exclude=10}\n" + X11,
    "a tested sigma in logs": LOG + AIRLINE + "x11{mode=logadd calendarsigma=signif}\n",
    "AR and MA terms in SEATS": LOG + "arima{model=(3 1 0)(0 1 1) ma=.9f}\n" + SEATS,
}


@pytest.mark.parametrize("name", FOLLOWED)
def test_the_program_is_followed(name, tmp_path):
    assert gap(*both(tmp_path, FOLLOWED[name], y=PASSENGERS)) < 5e-5


def test_gaps_tip_the_choice_to_levels_as_in_the_program_with_a_note(tmp_path):
    for series, log in (({}, False), ({"missingval": 200}, True)):
        model = {"model": "(0 1 1)(0 1 1)"}
        specs = {"series": series, "transform": {"function": "auto"}, "arima": model, "x11": {}}
        path = Case(GAPS, specs).written(tmp_path)
        fit = rw.adjust(rw.read_series(path), spec=rw.read_spc(path))
        assert gap(fit, rw.run_spc(path)) < 5e-5
        assert fit.multiplicative == log
        assert any("stand-in 1e+09" in note and "transform='log'" in note for note in fit.notes) != log


def test_seats_removes_the_length_of_the_month_which_the_program_leaves_in(tmp_path):
    scale = "transform{function=log adjust=lom}\n"
    fit, census = both(tmp_path, scale + AIRLINE + SEATS, y=PASSENGERS)
    assert (census.tables["s11"] / fit.adjusted).to_numpy() == pytest.approx(fit.calendar, rel=1e-4)
    assert ["length of the period" in note for note in cautions(fit)] == [True]
    fit, census = both(tmp_path, scale + regression("variables=tdnolpyear") + AIRLINE + SEATS, y=PASSENGERS)
    assert gap(fit, census) < 5e-5
    assert not cautions(fit)


# By some words of the note: the specs, and more arguments of the series.
NOTED = {
    "Ljung-Box Q": (LOG + "arima{model=(1 0 0)(0 1 1) ar=.94f}\n" + SEATS, ""),
    "decomposed as estimated": (LOG + "arima{model=(0 1 1)(1 0 0) ar=.975f}\n" + SEATS, ""),
    "no seasonal part": (LOG + regression("variables=(seasonal td)") + PLAIN + SEATS, ""),
    "prior adjustment": (
        f"transform{{function=none mode=diff {AMOUNTS}}}\n" + REJECTED + AIRLINE + SEATS,
        "",
    ),
    "writes 0": (LOG + AIRLINE + SEATS + "force{type=denton start=jul}\n", ""),
    "stops short": (LOG + "arima{model=(0 1 1)(1 0 1) ar=.94f}\n" + X11, ""),
    "held coefficients": (LOG + regression("variables=ls1956.3 b=.2f aictest=td") + AIRLINE + X11, ""),
    "other forecasts": (LOG + REJECTED + AIRLINE + X11, "modelspan=(1951.1,1959.12)"),
    "overstates AICc": (
        "transform{function=auto aicdiff=15}\n" + regression("variables=td1coef") + AIRLINE + X11,
        "modelspan=(1951.10,)",
    ),
}


@pytest.mark.parametrize("words", NOTED)
def test_a_difference_has_its_note(words, tmp_path):
    fit, census = both(tmp_path, *NOTED[words], y=PASSENGERS)
    assert gap(fit, census) > 5e-4
    assert any(words in note for note in cautions(fit))


# By some words of the note: the seed of a generated spec that needs it.
DRAWN = {
    "shifts the leap-year factors": 20291,
    "remove them twice": 20296,
    "before it estimates the seasonal": 20398,
    "from that span alone": 20476,
    "under an earlier listed model": 20619,
    "no difference and no mean": 20893,
    "misstates AICc": 20969,
    "drop a weak trading-day effect": 20985,
    "pickmdl rejects them all": 30388,
}


@pytest.mark.parametrize("words", DRAWN)
def test_a_generated_difference_has_its_note(words, tmp_path):
    found = compared(combination(DRAWN[words], bundled_series()).written(tmp_path))
    assert found.outcome == "noted"
    assert any(words in note for note in found.cautions)


@pytest.mark.parametrize("seed", [20020, 20781])
def test_a_ridge_at_a_moving_average_unit_root_has_its_note(seed, tmp_path):
    """Whether the program differs on these is a matter of rounding."""
    path = combination(seed, bundled_series()).written(tmp_path)
    fit = rw.adjust(rw.read_series(path), spec=rw.read_spc(path))
    assert any("an MA root at or near" in note for note in cautions(fit))


def test_differences_that_hang_on_the_programs_fallback_have_their_note(tmp_path):
    found = compared([*automatic_others(tmp_path, 91)][-1])
    assert found.outcome == "noted"
    assert ["the conditional one" in note for note in found.cautions] == [True]


def test_the_spec_of_a_fit_holds_no_coefficient_of_a_rejected_effect(tmp_path):
    effect = regression("variables=(easter[8]) b=(.01f) aictest=easter aicdiff=100")
    fit = both(tmp_path, LOG + effect + AIRLINE + X11)[0]
    assert (fit.spec.regarima.easter, fit.spec.regarima.parameters) == (None, None)
    assert rw.adjust(MONTHS, spec=fit.spec).adjusted.equals(fit.adjusted)


def test_the_notes_on_the_program_come_only_under_its_rules():
    settings = rw.RegARIMA(leap_year="length", trading_day=False)
    assert not cautions(rw.adjust(MONTHS, rw.SEATS(), transform="log", regarima=settings))


def test_no_generated_combination_differs_silently(tmp_path):
    series = bundled_series()
    found = {seed: compared(combination(seed, series).written(tmp_path)) for seed in range(30, 46)}
    outcomes = {seed: each.outcome for seed, each in found.items() if each}
    assert not [seed for seed, outcome in outcomes.items() if outcome == "silent"]
    assert list(outcomes.values()).count("agrees") >= 10
