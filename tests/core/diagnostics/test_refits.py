"""Sliding spans and histories."""

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.diagnostics import aic_history, forecast_history, revision_history, sliding_spans
from tests.core.diagnostics.samples import daily, monthly

AIRLINE = rw.datasets.load("airline")
MODEL = rw.RegARIMA(((0, 1, 1), (0, 1, 1)), True, None, None, ["AO1951.May"])
HISTORIES = [revision_history, forecast_history, aic_history]
METHODS = [rw.RSVD(), rw.RSVD.paper(), rw.X11(), rw.SEATS(), rw.STL(), rw.X13(rw.X11())]


@pytest.fixture(scope="module")
def fit():
    return rw.adjust(AIRLINE, rw.X11(), transform="log", regarima=MODEL)


def test_histories_are_those_of_adjusting_the_shorter_series(fit):
    then = rw.adjust(AIRLINE[:"1959-06"], spec=fit.spec)
    revisions, errors, criteria = (history(fit, "1959-06", step=6).table for history in HISTORIES)
    assert list(revisions.index) == list(pd.to_datetime(["1959-06", "1959-12", "1960-06"]))
    first, final = then.adjusted, fit.adjusted[:"1959-06"]
    change = 100 * (final.pct_change() - first.pct_change()).iloc[-1]
    expected = [first.iloc[-1], final.iloc[-1], 100 * (final / first - 1).iloc[-1], change]
    assert revisions.iloc[0].tolist() == pytest.approx(expected)
    missed = 100 * (AIRLINE / then.regarima.forecast(12) - 1).dropna()
    assert errors.iloc[0].tolist() == pytest.approx(missed.iloc[[0, 11]].tolist())
    assert np.isnan(errors["lead 12"].iloc[-1])
    assert criteria["aicc"].iloc[[0, -1]].tolist() == pytest.approx([then.regarima.aicc, fit.regarima.aicc])


@pytest.mark.parametrize("method", METHODS, ids=repr)
def test_every_method_with_dated_choices_outside_the_spans(method):
    fit = rw.adjust(AIRLINE, method, regarima=rw.RegARIMA(interventions=["AO1949.Jun", "LS1960.Oct"]))
    spans = sliding_spans(fit)
    assert spans.factors.shape[1] == 4
    assert spans.conclusion.startswith("The adjustment is stable")
    assert 0 < revision_history(fit, "1960", step=4).statistic < 3
    assert 0 < forecast_history(fit, "1960", step=4).statistic < 15
    assert aic_history(fit, "1960", step=4).table["aicc"].is_monotonic_increasing


@pytest.mark.parametrize("study", [sliding_spans, *HISTORIES])
def test_progress_counts_the_fits_and_can_cancel(fit, study):
    calls, options = [], {} if study is sliding_spans else {"start": "1960-09"}
    study(fit, progress=lambda *state: calls.append(state), **options)
    assert calls == [(done, len(calls) - 1) for done in range(len(calls))]

    def cancel(done, total):
        if done == 2:
            raise rw.InputError("cancelled")

    with pytest.raises(rw.InputError, match=r"^cancelled$"):
        study(fit, progress=cancel, **options)


def test_an_array_keeps_its_outliers_in_place_in_every_span():
    y = monthly(0, years=12)
    y.iloc[100] += 20
    results = [
        sliding_spans(rw.adjust(data, rw.X11(), period=12, regarima=rw.RegARIMA("auto", False, None)))
        for data in (y, y.to_numpy())
    ]
    assert results[0].factors.to_numpy() == pytest.approx(results[1].factors.to_numpy(), nan_ok=True)


def test_gaps_and_order_do_not_matter():
    y = AIRLINE.mask(AIRLINE.index.isin(AIRLINE.index[[24, 36, 130]]))
    fits = [rw.adjust(data, rw.X11(), regarima=MODEL) for data in (y, y.dropna()[::-1])]
    assert sliding_spans(fits[0]).statistic == sliding_spans(fits[1]).statistic
    for history in HISTORIES:
        whole, holed = (history(fit, "1959-10", step=3).table for fit in fits)
        pd.testing.assert_frame_equal(whole, holed, check_freq=False)


def test_an_erratic_adjustment_is_unstable():
    y = AIRLINE * np.exp(np.random.default_rng(0).normal(0, 0.15, 144))
    assert sliding_spans(rw.adjust(y, rw.X11("3x3"), transform="log", regarima=None)).detected


def test_negative_values_are_compared_with_the_mean_size():
    result = sliding_spans(rw.adjust(AIRLINE - 300, rw.X11(), regarima=None))
    spread = result.factors.max(axis=1) - result.factors.min(axis=1)
    expected = 100 * spread / np.nanmean(result.adjusted.abs())
    assert result.differences["seasonal"].max() == pytest.approx(expected.max())


def test_days_slide_by_a_year_and_forecast_without_a_model():
    fit = rw.adjust(daily(0, years=5), regarima=None)
    assert not sliding_spans(fit).detected
    assert forecast_history(fit, step=100).statistic < 2
    assert np.isfinite(aic_history(fit, step=100).statistic)


@pytest.mark.parametrize("study", [sliding_spans, *HISTORIES])
def test_three_years_are_too_few(study):
    with pytest.raises(rw.InputError, match="longer series"):
        study(AIRLINE[:36])


def test_a_bad_start_gives_the_range(fit):
    with pytest.raises(rw.InputError, match=r"'1951\.Dec' to '1960\.Nov'"):
        revision_history(fit, "1950")
