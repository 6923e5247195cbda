"""Where the likelihood has a ridge or several maxima, the way to the estimate must be the program's."""

import numpy as np
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.regarima import Arima, ArmaCovariance
from rsvd_widgets.core.regarima.x13_rules.deviations import Deviations
from tests.io.spc.samples import LOG, MONTHS, X11, both, gap, written

AUTOMATIC = f"transform{{function=auto}}\nregression{{aictest=(td easter)}}\nautomdl{{}}\noutlier{{}}\n{X11}"
EMPLOYMENT = rw.datasets.load("us_employment")


@pytest.mark.parametrize(
    "order", [((0, 0, 2), (0, 0, 1)), ((3, 0, 1), (1, 0, 0)), ((1, 0, 1), (1, 0, 1)), ((2, 0, 0), (1, 0, 0))]
)
def test_the_deviations_are_the_innovations_of_the_banded_form(order):
    random = np.random.default_rng(0)
    errors, model = random.normal(size=90), Arima.start(order, 12)
    model = model.with_free(random.uniform(-0.3, 0.3, len(model.free)))
    covariance = ArmaCovariance(model.ar, model.ma, 90)
    expected = covariance.innovations(errors) * np.exp(covariance.log_determinant / 180)
    found = Deviations(errors, model)(model)
    np.testing.assert_allclose(found, expected, atol=1e-10)


@pytest.mark.parametrize("column", EMPLOYMENT.columns[:4])
def test_a_search_ends_where_the_programs_does_and_its_spec_repeats_it(column, tmp_path):
    y = EMPLOYMENT[column]["2003":"2011"]
    fit, census = both(tmp_path, AUTOMATIC, y=y)
    assert gap(fit, census) < 1e-6
    np.testing.assert_allclose(
        rw.adjust(y, spec=rw.Spec.from_json(fit.spec.to_json())).adjusted, fit.adjusted
    )


def test_initial_values_choose_among_maxima_and_are_written_back(tmp_path):
    criteria = []
    for initial in ("", "ar=(-0.9 -0.5) ma=(-0.8 -0.3 0.5)"):
        body = f"{LOG}arima{{model=(2 1 2)(0 1 1) {initial}}}\n{X11}"
        fit, census = both(tmp_path, body)
        assert fit.regarima.aicc == pytest.approx(float(census.diagnostics["aicc"]), abs=1e-3)
        criteria.append(fit.regarima.aicc)
    assert abs(criteria[0] - criteria[1]) > 0.1
    spec = rw.read_spc(path := written(tmp_path, body))
    path.write_text(rw.X13().to_spc(MONTHS, spec=spec))
    assert rw.read_spc(path).regarima.rules == spec.regarima.rules != rw.X13Rules()


def test_level_shifts_without_differences_or_a_constant(tmp_path):
    model = "arima{model=(0 0 2)(0 0 1)}\nregression{variables=seasonal}\noutlier{span=(2004.1,)}\n"
    fit, census = both(tmp_path, LOG + model + X11)
    assert any(name.startswith("LS") for name in fit.regarima.outliers)
    assert gap(fit, census) < 5e-4


def test_a_result_that_hangs_on_tied_outliers_has_a_note(tmp_path):
    def noted(factors):
        y = MONTHS.copy()
        y.iloc[60:] *= np.r_[factors, np.full(len(y) - 60 - len(factors), factors[-1])]
        path = written(tmp_path, f"{LOG}arima{{model=(0 1 1)(0 1 1)}}\noutlier{{types=all}}\n{X11}", y=y)
        return any("cannot tell apart" in note for note in rw.adjust(y, spec=rw.read_spc(path)).notes)

    assert noted([0.6, 0.9, 0.6, 0.9])
    assert not noted([0.7])
