"""One workbook for all series, and the statistics in it."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rsvd_widgets as rw
from rsvd_widgets.core.batch.jobs import Job, run_job
from rsvd_widgets.core.batch.statistics import statistics_of
from rsvd_widgets.core.pipeline import Pipeline, requested_spec
from rsvd_widgets.io.batch_tables import all_series_excel
from tests.simulations import PATTERNS, draw

AIRLINE = rw.datasets.load("airline")


def sheets_of(*arguments):
    return pd.read_excel(io.BytesIO(all_series_excel(*arguments)), None, index_col=0, engine="calamine")


def found(y, **settings):
    return run_job(Job(0, y, requested_spec(**settings)))


def test_series_of_other_spans_stamps_and_frequencies_keep_their_dates(monkeypatch):
    month_ends = AIRLINE.set_axis(AIRLINE.index + pd.offsets.MonthEnd(), axis=0)[30:-7]
    fits = {
        "all": found(AIRLINE.sample(frac=1, random_state=0)).fit,
        ("ends", 1): found(month_ends - 300, method=rw.X11()).fit,
        "=gas": found(rw.datasets.load("uk_gas")).fit,
    }
    reconciled = rw.reconcile(fits["all"], weight=1)
    monkeypatch.setattr(Pipeline, "run", lambda *_: pytest.fail("A series was fitted again."))
    sheets = sheets_of(fits, {"short": "Too short."}, {"all": reconciled})
    months, ends = sheets["Adjusted (monthly)"], fits["ends", 1].adjusted
    assert months.index.tolist() == AIRLINE.index.tolist()
    assert_allclose(months["all"], fits["all"].adjusted.sort_index())
    assert_allclose(months["('ends', 1)"][30:-7], ends)
    assert months["('ends', 1)"].count() == len(ends)
    assert_allclose(sheets["On year (monthly)"].iloc[30:-7, 0], ends.diff(12))
    assert_allclose(sheets["On month, % (monthly)"], 100 * months[["all"]].pct_change())
    assert_allclose(sheets["Upper 95% (quarterly)"]["=gas"], fits["=gas"].interval()["upper"])
    assert_allclose(sheets["Reconciled months (monthly)"]["all"], reconciled.monthly.sort_index())
    assert_allclose(sheets["Reconciled quarters (monthly)"]["all"], reconciled.quarterly)
    assert sheets["Statistics"].loc["short", ["Grade", "Reason"]].tolist() == ["error", "Too short."]
    assert rw.Spec.from_json(sheets["Settings"].loc["=gas", "text"]) == fits["=gas"].spec
    assert max(map(len, sheets)) <= 31


def test_both_of_a_repeated_hour_are_written():
    hours = pd.date_range("2020-10-20", periods=240, freq="h", tz="Europe/Paris")
    y = pd.Series(np.sin(np.arange(240) * np.pi / 12) + np.random.default_rng(0).normal(0, 0.1, 240), hours)
    fits = {name: rw.adjust(part, regarima=None) for name, part in (("late", y[24:]), ("early", y[:200]))}
    table = sheets_of(fits, {}, {})["Adjusted"]
    assert table.index.tolist() == hours.astype(str).tolist()
    assert_allclose(table, pd.DataFrame({name: fit.adjusted for name, fit in fits.items()}))


def test_with_nothing_adjusted_the_reasons_are_written():
    assert sheets_of({}, {"a": "Too short."}, {})["Statistics"]["Reason"].tolist() == ["Too short."]


@pytest.mark.parametrize("transform", ["log", "none"])
def test_the_statistics(transform):
    y = draw("spikes", np.random.default_rng(1))[0]
    fit, ours = rw.adjust(y, transform=transform), statistics_of(found(y, transform=transform))
    assert ours == {
        "Seasonality, %": pytest.approx(np.abs(PATTERNS[12]).mean(), rel=0.15),
        "Irregular, %": pytest.approx(100 * (fit.adjusted / fit.trend - 1).abs().mean(), rel=0.05),
        "Window": fit.details.window,
        "Outliers": len(fit.regarima.outliers),
        "QS p": pytest.approx(rw.diagnose(fit).table.loc["QS", "pvalue"]),
        "Last change, %": pytest.approx(100 * fit.adjusted.pct_change().iloc[-1]),
    }


def test_statistics_that_a_series_lacks():
    assert statistics_of(found(AIRLINE, method=rw.RSVD(window="fixed")))["Window"] == np.inf
    lacking = pd.Series(statistics_of(found(AIRLINE - 300, method=rw.X11(), regarima=None))).isna()
    assert lacking.index[lacking].tolist() == ["Window", "Outliers", "Last change, %"]
    assert pd.Series(statistics_of(found(AIRLINE[:5]))).isna().all()
