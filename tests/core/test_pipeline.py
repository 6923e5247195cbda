from dataclasses import FrozenInstanceError, replace
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core import pipeline


@pytest.fixture
def airline():
    return rw.datasets.load("airline").astype(float)


def with_value(series, value):
    changed = series.astype(object if isinstance(value, str) else float)
    changed.iloc[5] = value
    return changed


@pytest.mark.parametrize(
    ("spoil", "settings", "message"),
    [
        (lambda y: y.iloc[:30], {}, "30 values.*at least 36.*longer series"),
        (lambda y: y.to_numpy(), {}, "period is unknown.*period=12"),
        (lambda y: y.resample("YS").sum(), {}, "period is unknown.*annual"),
        (lambda y: y, {"period": 1}, "period=1.*2 or more"),
        (lambda y: with_value(y, "n/a"), {}, "text, 'n/a', at 1949-06.*to_numeric"),
        (lambda y: with_value(y, np.inf), {}, "infinite at 1949-06.*NaN"),
        (lambda y: with_value(y, -3.4e38), {}, "-3.4e.38 in Jun 1949.*NaN"),
        (lambda y: y * 1e200, {}, "1.12e.202 in Jan 1949.*Change the units"),
        (lambda y: with_value(y, -1), {"transform": "log"}, "Jun 1949.*transform='none'"),
        (lambda y: y * np.nan, {}, "no values"),
        (lambda y: pd.concat({"a": y, "b": y}, axis=1), {}, "2 columns.*adjust_many"),
        (lambda y: "sales.csv", {}, "read_series"),
        (lambda y: y, {"transform": "sqrt"}, "'auto', 'log', 'none'"),
        (lambda y: y, {"method": rw.RSVD}, "with the brackets"),
        (lambda y: y, {"regarima": "auto"}, "RegARIMA"),
        (lambda y: y, {"spec": "{}"}, "from_json"),
    ],
)
def test_bad_input_says_what_to_do(airline, spoil, settings, message):
    with pytest.raises(rw.InputError, match=message):
        rw.adjust(spoil(airline), **settings)


@pytest.mark.parametrize(
    "setting",
    [{"method": rw.RSVD()}, {"period": 12}, {"transform": "log"}, {"transform": "auto"}, {"regarima": None}],
)
def test_no_setting_may_stand_beside_a_spec(airline, setting):
    with pytest.raises(rw.InputError, match=f"{next(iter(setting))} cannot be given beside"):
        rw.adjust(airline, spec=rw.Spec(rw.X11()), **setting)


def test_a_spec_is_refused_for_another_frequency(airline):
    with pytest.raises(rw.InputError, match="made for monthly data"):
        rw.adjust(rw.datasets.load("uk_gas"), spec=rw.adjust(airline).spec)


def test_a_constant_series_comes_back_unchanged(airline):
    fit = rw.adjust(airline * 0 + 7)
    assert (fit.adjusted == 7).all()
    assert fit.details.rank == 0
    assert "constant" in fit.notes[0]


def test_neither_the_input_nor_the_result_can_be_changed_through_the_other(airline):
    original = airline.copy()
    fit = rw.adjust(airline)
    table = fit.to_frame()
    pd.testing.assert_series_equal(airline, original)
    for handed_out in (airline, fit.observed, fit.adjusted, fit.seasonals, fit.to_frame()):
        handed_out.iloc[0] = -1
    pd.testing.assert_frame_equal(fit.to_frame(), table)
    pd.testing.assert_frame_equal(rw.adjust(original).to_frame(), table, check_exact=True)
    with pytest.raises(FrozenInstanceError):
        fit.spec = None


@pytest.mark.parametrize("name", ["airline", "couriers"])
def test_a_new_alpha_never_repeats_the_pretreatment(name):
    stages = pipeline.Pipeline(rw.datasets.load(name))
    spec = stages.run(pipeline.requested_spec(rw.RSVD(rank=1))).spec
    with mock.patch.object(pipeline, "pretreat", side_effect=AssertionError("repeated")):
        fits = [
            stages.run(replace(spec, method=replace(spec.method, smoothing=alpha))) for alpha in (0.1, 100)
        ]
    assert not np.allclose(fits[0].seasonal, fits[1].seasonal)


def test_the_display_escapes_the_name(airline):
    shown = rw.adjust(airline.rename("<img src=x>"), rw.X11())._repr_html_()
    assert "&lt;img src=x&gt;" in shown
    assert "<img" not in shown
