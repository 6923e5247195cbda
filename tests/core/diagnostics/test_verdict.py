import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import rsvd_widgets as rw
from rsvd_widgets.core.diagnostics import remedies
from tests.core.diagnostics.samples import daily, monthly
from tests.core.remedies import remedied
from tests.reference_data import retail_series, shared_table

FIXED = rw.RSVD.paper(rank=0)
DOUBLING = np.repeat([1.0, 2.0], 10)


def with_pandemic(y):
    return y - pd.Series([30, 60, 25, 10, 5], y.index[194:199]).reindex(y.index, fill_value=0)


@pytest.mark.parametrize("method", [rw.RSVD(), rw.X11(), rw.SEATS()], ids=repr)
def test_a_good_adjustment_passes(method):
    diagnosis = rw.diagnose(rw.adjust(rw.datasets.load("airline"), method))
    assert (diagnosis.verdict, diagnosis.seasonal, diagnosis.grade) == ("No seasonality left", False, "pass")


def test_false_alarms_are_rare_and_raw_series_fail():
    assert sum(rw.diagnose(monthly(seed, 0)).seasonal for seed in range(200)) <= 8
    assert all(rw.diagnose(monthly(seed, 0.25)).verdict == "Seasonal" for seed in range(30))


@pytest.mark.parametrize("seed", range(3))
def test_a_fixed_pattern_fails_where_the_seasonal_doubles(seed):
    diagnosis = rw.diagnose(rw.adjust(monthly(seed, DOUBLING), FIXED, regarima=None))
    assert (diagnosis.verdict, diagnosis.grade) == ("Seasonality remains", "fail")
    assert "recur" in diagnosis.reasons[0]


@pytest.mark.parametrize(("period", "cycles"), [(12, 20), (12, 75), (4, 60), (7, 150)])
def test_a_moving_seasonal_is_found_however_long_the_series(period, cycles):
    rng = np.random.default_rng(0)
    waves = lfilter([1], [1, -0.8], rng.normal(size=(cycles, period)), axis=0)
    y = 100 + (waves - waves.mean(axis=0)).ravel() + rng.normal(0, 0.5, period * cycles).cumsum()
    assert rw.diagnose(y, period=period).table.loc["QS", "grade"] == "fail"
    assert rw.adjust(y, period=period, regarima=None).seasonal.std() > 0


def test_the_remedy_for_an_automatic_window_keeps_a_collapse_out_of_the_seasonal():
    y = with_pandemic(monthly(0, 1.0))
    fit = rw.adjust(y)
    mended = remedied(y, remedies.for_seasonality(fit, None))
    assert mended.details.window < fit.details.window
    assert (mended.adjusted - fit.adjusted).abs().max() < 3


def test_outliers_neither_hide_seasonality_nor_pass_for_it():
    hidden = [with_pandemic(monthly(seed, 0.25)) for seed in range(20)]
    assert not any(rw.diagnostics.qs(y).seasonal for y in hidden)
    assert all(rw.diagnose(y).seasonal for y in hidden)
    assert sum(rw.diagnose(with_pandemic(monthly(seed, 0))).seasonal for seed in range(40)) <= 2


def test_a_spike_each_december_is_not_capped_away():
    y = monthly(0, 0)
    assert rw.diagnose(y + 30 * (y.index.month == 12)).seasonal


def test_a_trading_day_effect_is_named_and_not_called_seasonal():
    y = monthly(0, 0)
    days = pd.date_range(y.index[0], y.index[-1] + pd.offsets.MonthEnd())
    effects = pd.Series(np.array([0, 0, 0, 0, 1, 2, -3])[days.day_of_week], days)
    diagnosis = rw.diagnose(y + effects.resample("MS").sum())
    assert (diagnosis.verdict, diagnosis.grade) == ("No seasonality, but a trading-day effect", "caution")


@pytest.mark.parametrize(
    "values", [np.ones(60), np.arange(60.0) + 10, 1.01 ** np.arange(60), np.arange(60) // 31]
)
def test_series_without_noise_or_pattern(values):
    diagnosis = rw.diagnose(values, period=12)
    assert not diagnosis.seasonal
    assert len(diagnosis.table)


def test_each_cycle_of_daily_data_is_judged():
    assert rw.diagnose(daily(1, 0, 0)).verdict == "No seasonality"
    assert "weekly" in rw.diagnose(daily(1, 0.2, 0)).reasons[0]
    assert "annual" in rw.diagnose(daily(1, 0, 0.3)).reasons[0]


def test_the_table_explains_the_verdict():
    diagnosis = rw.diagnose(rw.adjust(monthly(0, DOUBLING), FIXED))
    table = pickle.loads(pickle.dumps(diagnosis)).table
    assert table.loc["QS", "grade"] == "fail"
    assert table.loc[["Over-adjustment", "M7", "Ljung-Box"], "grade"].eq("info").all()
    assert table.loc["Root test", "pvalue"] == diagnosis.root.pvalue
    assert diagnosis.verdict in diagnosis._repr_html_()


def test_raw_retail_series_fail_and_their_official_adjustments_pass():
    assert all(rw.diagnose(y).seasonal for _, y in retail_series().items())
    official = shared_table("us_retail_mrts_sa").dropna(axis=1)
    assert not any(rw.diagnose(y).seasonal for _, y in official.items())
