"""Spec files, natively and through the Census program."""

from dataclasses import replace

import numpy as np
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x13.program import run_program
from tests.io.spc.samples import (
    AIRLINE,
    LEVELS,
    LOG,
    MONTHS,
    PERCENTAGES,
    QUARTERS,
    TWO_USERS,
    X11,
    both,
    gap,
    written,
)
from tests.reference_data import shared_path, shared_table

ROUNDING = 5e-5
NO_SEASONAL = "arima{model=(1 1 1)}\n"


def regression(arguments, scale=LOG, model=AIRLINE, method=X11):
    return f"{scale}{model}regression{{{arguments}}}\n{method}"


VARIABLES = """
    tdstock[31] tdstock1coef[15] easterstock[8] easterstock[25] sceaster[8] easter[0] labor[10] thank[3]
    thank[-8] lom lpyear td1coef/2001.3/ td//2001.3/ tdstock[31]/2001.3// seasonal seasonal/2001.1/
    sincos[1,2,6] qi1998.1-1998.5 qd1998.1-1998.5 lss2003.1-2003.3 aos2007.4-0.0 so2001.4
"""


@pytest.mark.parametrize("variable", VARIABLES.split())
def test_each_regressor_is_the_programs(variable, tmp_path):
    model = NO_SEASONAL if variable.startswith(("seasonal", "sincos")) else AIRLINE
    path = written(
        tmp_path, regression(f"variables=({variable}) save=rmx", model=model, method="x11{save=d11}\n")
    )
    census, fit = run_program(path.read_text()), rw.adjust(MONTHS, spec=rw.read_spc(path))
    names, columns = census.columns("rmx")
    ours = fit.regarima.regressors
    assert list(ours) == names or (fit.regarima.outliers and len(names) == ours.shape[1])
    # The program's long-run means of the two American holidays are off in the fourth decimal.
    np.testing.assert_allclose(ours, columns[: len(ours)], atol=5e-4 if variable[:3] in "lab tha" else 1e-9)
    np.testing.assert_allclose(fit.adjusted, census.table("d11"), rtol=ROUNDING)


OPTIONS = {
    "missing lags": LOG + "arima{model=([1 3] 1 [2])(0 1 1)12 ar=(.1f,) ma=(,.5f)}\n" + X11,
    "no differences and no constant": LOG + "arima{model=(2 0 0)(0 0 1)}\n" + X11,
    "a long lag": regression("variables=(easter[8]td)", model="arima{model=(0 1 [1 13])}\n"),
    "held effects": regression("variables=(ao2003.1 td1coef easter[8]) b=(3f, , 2f, 1)", LEVELS),
    "users": regression(TWO_USERS),
    "users in the trend and seasonal": regression(f"{TWO_USERS} usertype=(ls seasonal) centeruser=mean"),
    "users removed for good": regression(TWO_USERS, method="x11{final=user}\n"),
    "a test of users": regression(f"{TWO_USERS} aictest=user"),
    "tests of flows": regression("aictest=(td easter)", "transform{function=auto}\n"),
    "tests of stocks": regression("aictest=(tdstock easterstock) aicdiff=-3"),
    "tests of given effects": regression("variables=(td easter[1] easter[15]) aictest=(td easter)", LEVELS),
    "a test of the length": regression("aictest=(tdnolpyear lom)"),
    "a permanent prior": f"transform{{function=log {PERCENTAGES}}}\n{AIRLINE}{X11}",
    "a temporary prior without a model": f"transform{{function=log type=temporary {PERCENTAGES}}}\n{X11}",
    "length of month": "transform{function=log adjust=lom}\n" + AIRLINE + X11,
    "forecasts in levels for factors": AIRLINE + X11,
    "no model": X11,
    "no forecasts": LOG + AIRLINE + "forecast{maxlead=0}\n" + X11,
    "backcasts": LOG + AIRLINE + "forecast{maxlead=40 maxback=7}\n" + X11,
    "filters by month": "x11{seasonalma=(msr s3x1 stable s3x15 msr s3x3 s3x9 s3x5 msr msr s3x9 s3x3)}\n",
    "the old default filter": "x11{seasonalma=x11default sigmalim=(,3) trendma=17}\n",
    "a sigma for each month": LOG + AIRLINE + "x11{calendarsigma=all}\n",
    "a tested sigma": "x11{calendarsigma=signif}\n",
    "a sigma for winter": "x11{calendarsigma=select sigmavec=(jan feb dec)}\n",
    "critical values": LOG + AIRLINE + "outlier{types=all critical=(3,,2.6) tcrate=.5}\n" + X11,
    "an outlier span": LOG + AIRLINE + "outlier{span=(2001.1,2005.12) critical=2.3}\n" + X11,
    "Denton": regression("variables=td", method=X11 + "force{type=denton target=calendaradj start=jul}\n"),
    "regression forcing": regression("variables=td", LEVELS, method=X11 + "force{type=regress}\n"),
    "proportional forcing": LOG + AIRLINE + X11 + "force{lambda=1 rho=.8 usefcst=no}\n",
    "a fixed seasonal in SEATS": regression(
        "variables=(seasonal const)", model=NO_SEASONAL, method="seats{}\n"
    ),
    "automdl": LOG + "automdl{}\n" + X11,
    "automdl with all": regression(
        "aictest=(td easter)", model="automdl{maxorder=(3 1) mixed=no}\noutlier{}\n"
    ),
}


@pytest.mark.parametrize("name", OPTIONS)
def test_an_option_gives_the_programs_numbers_and_is_written_back(name, tmp_path):
    fit, census = both(tmp_path, OPTIONS[name])
    assert gap(fit, census) < ROUNDING
    assert rw.adjust(MONTHS, spec=rw.Spec.from_json(fit.spec.to_json())).to_frame().equals(fit.to_frame())
    exec(fit.to_code(), scope := {"y": MONTHS})
    assert scope["fit"].to_frame().equals(fit.to_frame())
    asked = rw.read_spc(tmp_path / "series.spc")
    (tmp_path / "again.spc").write_text(rw.X13().to_spc(MONTHS, spec=asked))
    assert rw.read_spc(tmp_path / "again.spc") == asked
    if "automdl" not in name:
        assert gap(rw.adjust(MONTHS, spec=replace(asked, method=rw.X13(asked.method))), census) < ROUNDING


@pytest.mark.parametrize("spans", ["modelspan=(1998.1,2005.12)", "span=(1996.4,2006.9) modelspan=(,0.dec)"])
def test_spans(spans, tmp_path):
    body = regression(
        "variables=(td rp1995.6-1996.8 ao1997.1 ls2001.1)", model="arima{model=(2 1 0)(0 1 1)}\noutlier{}\n"
    )
    fit, census = both(tmp_path, body, spans)
    assert gap(fit, census) < ROUNDING
    assert fit.adjusted.index.equals(census.tables["d11"].index)
    assert any("AO1997.Jan" in note for note in fit.notes) == ("1998" in spans)


def test_a_held_leap_year_of_the_variables_stays_held(tmp_path):
    assert gap(*both(tmp_path, regression("variables=(lpyear ao2001.1) b=(0.2f 0.1)"))) < ROUNDING


@pytest.mark.parametrize(("size", "lead"), [(226, 0), (231, 0), (238, 0), (243, 0), (219, 12), (200, 36)])
def test_a_3x15_among_other_filters_at_about_twenty_years(size, lead, tmp_path):
    filters = "x11{seasonalma=(s3x15 s3x3 s3x3 s3x9 s3x9 s3x9 s3x5 s3x9 s3x3 s3x5 s3x15 s3x15)}\n"
    y = rw.datasets.load("us_employment")["construction"].iloc[:size]
    assert gap(*both(tmp_path, f"{LOG}{AIRLINE}forecast{{maxlead={lead}}}\n{filters}", y=y)) < 1e-6


def test_quarters_with_gaps(tmp_path):
    body = regression(
        "variables=(loq easterstock[8] tc2000.2)", method="x11{seasonalma=(s3x3 s3x5 s3x9 msr)}\n"
    )
    assert gap(*both(tmp_path, body, y=QUARTERS.mask(QUARTERS.index == "2003-04-01"))) < ROUNDING


def test_forcing_at_rho_1_is_dentons_method():
    # The program does not come to an end at this value.
    plain = rw.adjust(MONTHS, rw.X11())
    forced = rw.adjust(MONTHS, spec=replace(plain.spec, force=rw.Force(rho=1, power=1, use_forecasts=False)))
    np.testing.assert_allclose(forced.adjusted, rw.benchmark(plain, "observed").adjusted, rtol=1e-9)
    np.testing.assert_allclose(forced.to_frame().iloc[:, 1:5].prod(axis=1), MONTHS)


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    effects, stable = "variables=(td ls2001.1 ao2003.4)", "x11{seasonalma=stable}\n"
    cases = [
        (regression(effects), MONTHS),
        (regression(effects, LEVELS), MONTHS),
        (X11, QUARTERS),
        (stable, MONTHS),
    ]
    return [both(folder, body, y=y) for body, y in cases]


@pytest.mark.parametrize("name", [*(f"M{n}" for n in range(1, 12)), "Q", "Q2"])
def test_each_quality_statistic(name, reports):
    key, digits = {"Q": ("f3.q", 2), "Q2": ("f3.qm2", 2)}.get(name) or (f"f3.m{int(name[1:]):02}", 3)
    for fit, census in reports:
        expected = float(census.diagnostics.get(key, "nan"))
        found = rw.diagnostics.m_statistics(fit).values[name]
        assert found == pytest.approx(expected, abs=0.51 * 10**-digits, nan_ok=True)


def test_the_likelihood_and_t_values(reports):
    fit, census = reports[0]
    model, entries = fit.regarima, census.diagnostics
    assert model.nobs == int(entries["nefobs"])
    jacobian = np.log(MONTHS[13:]).sum()
    assert model.loglikelihood == pytest.approx(float(entries["loglikelihood"]) - jacobian, abs=1e-3)
    assert model.tvalues["Mon"] == pytest.approx(float(entries["Trading Day$Mon"].split()[2]), rel=1e-3)
    assert f"Log likelihood {model.loglikelihood:.2f}" in model.summary()
    assert "LS2001.Jan" in model.summary()


def test_the_summary_says_what_is_removed(tmp_path):
    path = written(tmp_path, regression("variables=(tdstock[31] so2001.1 ao2002.1)"))
    summary = rw.adjust(MONTHS, spec=rw.read_spc(path)).summary()
    assert "removed from the adjusted series: stock trading day." in summary
    assert (
        "kept in the adjusted series: AO2002.Jan. 1 outlier, removed with the seasonal: SO2001.Jan."
        in summary
    )


def test_the_spectrum_of_the_residuals(tmp_path):
    path = written(tmp_path, LOG + AIRLINE + "spectrum{save=spr}\n" + X11)
    frequencies, decibels = run_program(path.read_text()).columns("spr")[1].T
    ours = rw.diagnostics.residual_spectrum(rw.adjust(MONTHS, spec=rw.read_spc(path))).values
    np.testing.assert_allclose(np.interp(frequencies, ours.index, ours), decibels, atol=0.2)


def test_the_reports_say_what_they_need():
    for report, fit in (("m_statistics", rw.adjust(MONTHS, rw.STL())), ("residual_spectrum", MONTHS)):
        with pytest.raises(rw.InputError, match=r"Give the result of adjust\(y"):
            getattr(rw.diagnostics, report)(fit)
        assert np.isfinite(getattr(rw.diagnostics, report)(rw.adjust(MONTHS, rw.X11())).statistic)


def test_a_lockdown_stays_in_the_component_that_it_is_given():
    lockdown = MONTHS.index.to_series().between("2001-03", "2001-06").astype(float).rename("lockdown")
    y = MONTHS * 0.5**lockdown
    for component, depth in (("calendar", 1), ("seasonal", 1), ("trend", 0.5), ("irregular", 0.5)):
        for method in (rw.RSVD(), rw.X11()):
            settings = rw.RegARIMA(regressors=lockdown, components={"lockdown": component})
            table = rw.adjust(y, method, transform="log", regarima=settings).to_frame()
            change = table.loc["2001-04-01"] / table.loc["2000-04-01"]
            assert (change[component], change["adjusted"]) == pytest.approx((0.5, depth), rel=0.1)


def test_a_sample_of_the_census_bureaus_own_specs(tmp_path):
    retail = shared_table("abs_retail").loc["1993":].dropna(axis=1)
    for number, source in enumerate(sorted(shared_path("specs/construction").glob("*/*.spc"))[::12]):
        y = retail.iloc[:, number].loc[: f"{int(source.parent.name) + 1}-03"]
        (path := tmp_path / source.name).write_bytes(source.read_bytes())
        path.with_suffix(".dat").write_text("".join(f"{d.year} {d.month} {v}\n" for d, v in y.items()))
        assert gap(rw.adjust(rw.read_series(path), spec=rw.read_spc(path)), rw.run_spc(path)) < 5e-4


def test_a_collapse_does_not_overrule_the_programs_choice_of_levels(tmp_path):
    y = MONTHS.copy()
    y.iloc[-30:-27] *= np.array([0.2, 0.3, 0.6])
    fit, census = both(tmp_path, f"transform{{function=auto}}\n{AIRLINE}outlier{{}}\n{X11}", y=y)
    assert rw.adjust(y).multiplicative
    assert (fit.multiplicative, census.diagnostics["aictrans"]) == (False, "No transformation")
    assert gap(fit, census) < ROUNDING
