"""Outliers that are weighed by their evidence, and breaks beside a crisis."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rsvd_widgets as rw
from rsvd_widgets.core.regarima import toggle_outlier
from rsvd_widgets.core.result import timeline_of
from tests.core.seasonal_series import seasonal_months
from tests.core.test_steadiness import locked_down
from tests.simulations import PATTERNS, draw

TESTED = rw.RegARIMA(outliers=("AO", "LS", "TC"))
PLAIN = rw.RegARIMA(((0, 1, 1), (0, 1, 1)), False, None, None)


def drifting(seed=1):
    return draw("drift_slow", np.random.default_rng(seed), years=12)[0]


def with_spike(y, size):
    return y + size * (y.index == "2005-06-01")


def test_the_seasonal_does_not_jump_where_an_outlier_is_first_found():
    def fitted(size, **settings):
        return rw.adjust(with_spike(drifting(), size), transform="none", **settings)

    missed, found = 0, 4
    while found - missed > 0.005:
        size = (missed + found) / 2
        missed, found = (missed, size) if fitted(size).regarima.outliers else (size, found)
    assert (fitted(found).seasonal - fitted(missed).seasonal).abs().max() < 0.005
    assert (
        fitted(found, regarima=TESTED).seasonal - fitted(missed, regarima=TESTED).seasonal
    ).abs().max() > 0.1


def test_a_clear_outlier_has_no_say():
    y = with_spike(drifting(), 30)
    without = rw.adjust(y.mask(y.index == "2005-06-01"), transform="none")
    assert_allclose(rw.adjust(y, transform="none").seasonal, without.seasonal, atol=0.02)


@pytest.mark.parametrize("name", ["AO2005.Jun", "LS2005.Jun", "TC2005.Jun"])
def test_a_variance_runs_from_no_outlier_to_a_given_one(name):
    def seasonal(**fields):
        method = rw.RSVD(rank=0, parameters=parameters, edition=2)
        return rw.adjust(y, method, transform="none", regarima=replace(PLAIN, **fields)).seasonal

    y = with_spike(drifting(), 3)
    parameters = rw.adjust(y, transform="none").details.parameters
    assert_allclose(seasonal(outlier_variances={name: 1e20}), seasonal(interventions=name), atol=1e-3)
    assert_allclose(seasonal(interventions=name, weighed=name), seasonal(), atol=1e-9)
    assert np.abs(seasonal(interventions=name) - seasonal()).max() > 0.02


def lockdowns(seed):
    """The same months are closed in two years, with a rush on reopening."""
    truth, factors = seasonal_months(176, size=0.5, seed=seed)
    y = locked_down(truth, 2020, (0.9, 0.5, 0.8, 1.05, 1.03, 0.85, 0.88, 0.93, 1.12, 1.02))
    return locked_down(y, 2021, (1.04, 1, 0.96, 0.94, 0.8, 0.68, 0.75, 0.92, 1.15, 0.95)) * factors, factors


@pytest.mark.parametrize("seed", range(2))
def test_lockdowns_make_no_break_and_are_not_rewritten(seed):
    y, factors = lockdowns(seed)
    fits = [rw.adjust(y[:end]) for end in ("2021-08", "2022-08", "2022-12", "2023-08", "2024-08")]
    assert not any(any(fit.details.breaks) for fit in fits)
    for fit in fits:
        assert_allclose(fit.seasonal["2019":], factors["2019" : fit.seasonal.index[-1]], rtol=0.025)


def test_the_spec_holds_the_variances_in_json_code_and_on_fewer_dates():
    y = lockdowns(0)[0]
    fit, names = rw.adjust(y), {"y": y}
    assert fit.spec.regarima.outlier_variances["AO2021.Nov"] > 1
    exec(fit.to_code(), names)
    for again in (rw.adjust(y, spec=rw.Spec.from_json(fit.spec.to_json())), names["fit"]):
        assert_allclose(again.adjusted, fit.adjusted, rtol=1e-9)
    shorter = rw.adjust(y[:"2020"], spec=fit.spec).spec.regarima.outlier_variances
    assert "AO2020.Nov" in shorter
    assert not any("2021" in name for name in shorter)


def test_a_click_overrules_the_weight_of_its_date():
    fit = rw.adjust(with_spike(drifting(), 30), transform="none")
    clicked = toggle_outlier(fit.spec.regarima, timeline_of(fit), "AO", 65)
    assert "AO2005.Jun" in fit.spec.regarima.outlier_variances
    assert not any(
        "2005.Jun" in name for name in (*clicked.interventions, *(clicked.outlier_variances or ()))
    )


@pytest.mark.parametrize(("added", "date"), [("AO2021.Feb", "2021-02"), ("AOS2021.Jan-2021.Dec", "2021-08")])
def test_an_outlier_added_to_a_spec_has_no_say(added, date):
    y = lockdowns(0)[0]
    spec = rw.adjust(y).spec
    spec = replace(spec, regarima=replace(spec.regarima, interventions=(*spec.regarima.interventions, added)))
    fit, raised = (rw.adjust(y * np.where(y.index == date, by, 1), spec=spec) for by in (1, 1.1))
    assert_allclose(raised.seasonal, fit.seasonal, rtol=2e-4)
    assert_allclose(rw.adjust(y, spec=fit.spec).seasonal, fit.seasonal, rtol=1e-9)


def test_given_variances_are_kept_beside_the_search_or_refused():
    fit = rw.adjust(drifting(), regarima=rw.RegARIMA(outlier_variances={"AO2005.Jun": 5}))
    assert fit.spec.regarima.outlier_variances["AO2005.Jun"] == 5
    assert "count for little in the seasonal: Jun 2005" in str(fit.summary())
    with pytest.raises(rw.InputError, match="outside the series"):
        rw.adjust(drifting(), regarima=rw.RegARIMA(outlier_variances={"AO2050.Jun": 5}))


def test_three_years_are_left_to_the_test():
    assert not rw.adjust(lockdowns(0)[0]["2019":"2021"]).spec.regarima.outlier_variances


def test_nothing_is_weighed_outside_the_span_of_the_search():
    fit = rw.adjust(lockdowns(0)[0], regarima=rw.RegARIMA(outlier_span=("2021.Jan", None)))
    assert min(name[2:6] for name in fit.spec.regarima.outlier_variances) == "2021"


@pytest.mark.parametrize("given", [{"AO2020.Apr": -1}, {"SO2020.Apr": 1}, {"April": 1}, ["AO2020.Apr"]])
def test_bad_variances_are_refused(given):
    with pytest.raises(rw.InputError, match="cannot be"):
        rw.RegARIMA(outlier_variances=given)


def test_a_change_that_came_with_a_pandemic_is_found_once_later_years_show_it():
    draws = [draw("pandemic_break", np.random.default_rng(seed))[0] for seed in range(8)]
    later = [rw.adjust(y, transform="none").details.breaks for y in draws]
    assert later.count((pd.Timestamp("2015"),)) >= 6


def test_no_break_is_found_inside_a_named_span():
    y = draw("fixed", np.random.default_rng(0))[0] + np.kron(np.arange(20) >= 12, PATTERNS[12])
    assert rw.adjust(y, transform="none").details.breaks == (pd.Timestamp("2012"),)
    span = rw.RegARIMA(interventions="AOS2011.Mar-2012.Oct")
    details = rw.adjust(y, transform="none", regarima=span).details
    assert details.breaks[0].year in (2011, 2013)
    assert pd.Timestamp("2012") not in details.evidence.breaks.index
    given = rw.adjust(y, rw.RSVD(breaks="2012"), transform="none", regarima=span)
    assert given.details.breaks == (pd.Timestamp("2012"),)


@pytest.mark.parametrize("name", ["couriers", "uk_gas", "simulated_shipments"])
def test_the_choices_in_use_are_those_that_the_evidence_supports(name):
    details = rw.adjust(rw.datasets.load(name)).details
    supported = [gains.idxmax() if gains.max() > 0 else None for _, gains in details.evidence.breaks.items()]
    assert supported == (list(details.breaks) or [None])
    assert details.evidence.rank.idxmin() == details.rank
