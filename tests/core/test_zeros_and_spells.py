"""Collapses, closures, seasons at zero or without values, and series that have no seasonality."""

import pickle

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from tests.core.remedies import remedied
from tests.core.seasonal_series import largest_error, seasonal_months
from tests.reference_data import shared_path
from tests.simulations import draw

CROP = np.array([60, 25, 4, 0.1, 0, 0, 0, 0, 0.1, 2, 20, 70])


def said(fit):
    return " ".join(fit.notes)


def crop(seed=0, years=15):
    rng, dates = np.random.default_rng(seed), pd.date_range("2005", periods=12 * years, freq="MS")
    level = pd.Series(np.linspace(10, 30, len(dates)), dates)
    return (level * np.tile(CROP, years) * rng.lognormal(0, 0.08, len(dates))).round(), level * CROP.mean()


def collapsed(seed):
    truth, factors = seasonal_months(180, seed=seed)
    truth["2020-04":"2021-12"] *= 0.02 * np.random.default_rng(seed).lognormal(0, 0.4, 21)
    truth["2022"] *= np.linspace(0.15, 0.9, 12)
    return truth, factors


@pytest.mark.parametrize("seed", range(4))
def test_a_collapse_is_a_spell_that_has_no_say(seed):
    truth, factors = collapsed(seed)
    fit = rw.adjust(truth * factors)
    assert fit.multiplicative
    assert "Apr 2020 to" in said(fit)
    assert {"AO2020.Apr", "AO2020.Dec", "AO2021.Aug"} <= set(fit.regarima.outliers)
    assert largest_error(fit.adjusted, truth) < 0.025


def test_a_collapse_of_quarters_and_one_that_has_not_ended():
    truth, factors = collapsed(0)
    for y, right in ((truth * factors)[:"2021-06"], truth[:"2021-06"]), ((truth * factors)[::3], truth[::3]):
        fit = rw.adjust(y)
        assert "exceptional spell" in said(fit)
        assert largest_error(fit.adjusted * (right.sum() / fit.adjusted.sum()), right) < 0.025


REOPENING = np.array([0.4, 0.03, 0.08, 0.4, 0.8, 0.9, 0.7, 0.5, 0.18])


@pytest.mark.parametrize("last", ["2021-09", "2024-12"])
def test_a_spell_lasts_through_a_quiet_second_lockdown(last):
    level, factors = seasonal_months(180)
    truth = level.copy()
    truth["2020-03":"2020-11"] *= REOPENING
    truth["2020-12":"2021-06"] *= 0.06
    fit = rw.adjust((truth * factors)[:last])
    assert largest_error(fit.trend, level[:last]) < 0.1
    assert largest_error(fit.adjusted, truth[:last]) < 0.025


@pytest.mark.parametrize(
    ("span", "shift", "last", "found"),
    [
        (REOPENING, "2020-11", "2024-12", "LS2020.Nov"),
        (0.2 * np.array([1, 0.3, 1.5, 1, 0.6, 1.4, 1, 0.7, 1]), "2020-03", "2024-12", "LS2020.Mar"),
        (np.append(REOPENING[:-1], 1), "2020-12", "2020-12", "AO2020.Dec"),
    ],
)
def test_a_shift_in_a_run_of_outliers_starts_where_the_old_level_is_left_for_good(span, shift, last, found):
    level, factors = seasonal_months(180)
    truth = level.copy()
    truth["2020-03":"2020-11"] *= span
    truth["2020-12":] *= 0.2
    run = [f"AO2020.{month}" for month in range(3, 12)]
    model = rw.RegARIMA(interventions=run, outliers=("AO", "LS", "TC"))
    fit = rw.adjust((truth * factors)[:last], transform="log", regarima=model)
    assert found in fit.regarima.outliers
    level[shift:] *= 0.2 if found.startswith("LS") else 1
    assert largest_error(fit.trend, level[:last]) < 0.1


def test_a_recovery_is_not_traced_back_through_a_spell_and_its_closure():
    truth, factors = seasonal_months(180)
    truth["2020-03":"2021-05"] *= 0.1 * np.random.default_rng(0).lognormal(0, 0.6, 15)
    truth["2020-04"] = 0
    truth["2021-06":] *= np.exp(-0.6 * 0.7 ** np.arange(43))
    fit = rw.adjust(y := truth * factors)
    assert fit.regarima.params[fit.regarima.outliers].between(-4, 0.1).all()
    np.testing.assert_allclose(rw.adjust(y, spec=fit.spec).to_frame(), fit.to_frame(), rtol=1e-8)


def test_naming_the_types_gives_the_census_programs_search_alone():
    truth, factors = collapsed(0)
    assert "spell" not in said(rw.adjust(truth * factors, regarima=rw.RegARIMA(outliers=("AO", "LS", "TC"))))


@pytest.mark.parametrize("scenario", ["break", "shape_break", "drift_fast", "one_season"])
def test_a_moving_seasonal_is_no_spell(scenario):
    rng = np.random.default_rng(0)
    assert not any("spell" in said(rw.adjust(draw(scenario, rng)[0], rw.STL())) for _ in range(10))


@pytest.mark.parametrize("multiplies", [True, False])
def test_a_wild_value_does_not_choose_the_scale(multiplies):
    rng, (_, factors) = np.random.default_rng(0), seasonal_months(180)
    trend = np.linspace(300, 1500, 180)
    y = trend * factors * rng.lognormal(0, 0.01, 180)
    if not multiplies:
        y = trend + 300 * (factors - 1) + rng.normal(0, 5, 180)
    y.iloc[150] *= 0.3 if multiplies else 4
    assert rw.adjust(y).multiplicative is multiplies


def test_hotel_nights_in_2020():
    for _, y in rw.read_table(shared_path("files/eurostat_tourism_nights.tsv"))["2008":].items():
        fit = rw.adjust(y)
        assert fit.adjusted.min() >= 0
        assert fit.adjusted["2020-04-01"] < 0.15 * fit.adjusted["2020-01-01"]


@pytest.mark.parametrize("settings", [{}, {"transform": "log"}, {"regarima": None}, {"method": rw.X11()}])
def test_a_closed_month_is_zero_after_adjustment(settings):
    truth, factors = seasonal_months(180, size=2)
    truth["2020-04":"2020-05"] = 0
    fit = rw.adjust(truth * factors, **settings)
    assert fit.multiplicative
    assert "zero in Apr 2020, May 2020" in said(fit)
    np.testing.assert_allclose(fit.adjusted, truth, rtol=0.04)


def test_a_spec_takes_next_months_closure():
    truth, factors = seasonal_months(121)
    spec, y = rw.adjust((truth * factors)[:-1]).spec, truth * factors
    y.iloc[-1] = 0
    assert rw.adjust(y, spec=spec).adjusted.iloc[-1] == 0


def test_a_long_closure_is_the_trends():
    truth, factors = seasonal_months(180)
    truth[:"2014"] = 0
    fit = rw.adjust(truth * factors)
    assert (fit.trend[:"2014"] == 0).all()
    assert not fit.regarima.outliers
    np.testing.assert_allclose(fit.adjusted, truth, rtol=0.025)


def test_too_few_values_beside_the_zeros_are_left_unchanged():
    truth, factors = seasonal_months(120)
    y = (truth * factors).mask(np.arange(120) < 100, 0)
    assert rw.adjust(y).adjusted.equals(y)
    assert "all but a few cycles" in said(rw.adjust(y))


@pytest.mark.parametrize("seed", range(4))
def test_seasons_at_zero_get_the_level_and_few_outliers(seed):
    y, level = crop(seed)
    fit = rw.adjust(y)
    assert fit.spec.transform == "pseudo-additive"
    assert len(fit.regarima.outliers) <= 5
    assert (fit.adjusted / level - 1).abs().mean() < 0.05
    assert fit.adjusted.sum() == pytest.approx(y.sum(), rel=0.02)


def test_the_pseudo_additive_scale_projects_in_the_units_of_the_data():
    y, level = crop()
    fit = pickle.loads(pickle.dumps(rw.adjust(y[:-12])))
    assert ((y[-12:] - fit.project(12).sum(axis=1)) / level[-12:] - 1).abs().mean() < 0.2
    assert (fit.regarima.forecast(12) - y[-12:]).abs().mean() < 0.2 * level.iloc[-1]
    assert fit.interval().min().min() >= 0


def test_a_lockdown_in_the_high_season_is_zero_too():
    y, _ = crop()
    y["2015-11":"2016-01"] = 0
    adjusted = rw.adjust(y).adjusted
    assert (adjusted["2015-11":"2016-01"] == 0).all()
    assert adjusted["2015-07-01"] > 0.8 * adjusted["2014-07-01"]


@pytest.mark.parametrize("mean", [0.1, 0.5, 2, 8])
@pytest.mark.parametrize("seed", range(3))
def test_small_counts(mean, seed):
    _, factors = seasonal_months(144, size=4)
    y = pd.Series(np.random.default_rng(seed).poisson(mean * factors), factors.index)
    fit = rw.adjust(y)
    assert fit.adjusted.min() >= 0
    assert fit.regarima is None or len(fit.regarima.outliers) <= 6
    assert fit.adjusted.sum() == pytest.approx(y.sum(), rel=0.1)


def test_positive_seasons_near_zero_are_not_blown_up():
    y, level = crop()
    y += np.random.default_rng(0).lognormal(0, 1.5, len(y))
    assert (rw.adjust(y).adjusted / level).max() < 1.5


@pytest.mark.parametrize(
    ("y", "settings", "remedy"),
    [
        (crop()[0], {"transform": "log"}, "pseudo-additive"),
        (crop()[0], {"transform": "log"}, "none"),
        (crop()[0] - 1, {"transform": "pseudo-additive"}, "none"),
        (crop()[0], {"transform": "pseudo-additive", "method": rw.X11(mode="pseudo-additive")}, "auto"),
        (crop()[0], {"transform": "log", "method": rw.X11(mode="pseudo-additive")}, "none"),
    ],
)
def test_a_scale_that_cannot_be_used_names_one_that_can(y, settings, remedy):
    with pytest.raises(rw.InputError, match=f"transform='{remedy}'"):
        rw.adjust(y, **settings)
    assert rw.adjust(y, **settings | {"transform": remedy}).adjusted.diff().std() < y.diff().std() / 2


@pytest.mark.parametrize(
    "y", [crop()[0], (lambda t, f: (t * f).mask(t.index.year == 2015, 0))(*collapsed(0))]
)
def test_everything_downstream_takes_zeros(y, tmp_path):
    fit = rw.adjust(y)
    assert len(rw.diagnose(fit).table)
    assert rw.reconcile(fit).monthly.notna().any()
    assert np.isfinite(rw.diagnostics.sliding_spans(fit).statistic)
    assert np.isfinite(rw.diagnostics.revision_history(fit, step=24).statistic)
    assert np.isfinite(rw.diagnostics.forecast_history(fit, step=24).statistic)
    assert np.isfinite(rw.diagnostics.aic_history(fit, step=24).statistic)
    rw.report(fit, tmp_path / "report.html")
    assert "nan" not in (tmp_path / "report.html").read_text().split("<svg")[0].lower().split()


def test_an_unpublished_january():
    truth, factors = seasonal_months(144)
    published = truth.index.month != 1
    y = (truth * factors / factors[published].mean())[published]
    fit = rw.adjust(y)
    assert "never a value for Jan" in said(fit)
    assert largest_error(fit.adjusted, truth[published]) < 0.015


@pytest.mark.parametrize("absent", [True, False])
def test_shorter_hours_on_saturday(absent):
    hours = pd.date_range("2023-01-02", periods=24 * 7 * 12, freq="h")
    truth = pd.Series(1000 * np.random.default_rng(0).lognormal(0, 0.02, len(hours)), hours)
    factors = (1 + 0.5 * np.sin(np.pi * hours.hour / 8)) * np.linspace(1.2, 0.7, 7)[hours.day_of_week]
    is_open = (hours.hour >= 6) & (hours.hour < np.where(hours.day_of_week == 5, 14, 22))
    y = (truth * factors / np.mean(factors[is_open])).where(is_open)
    fit = rw.adjust(y.dropna() if absent else y)
    assert largest_error(fit.adjusted.dropna(), truth[is_open]) < 0.03
    assert not rw.diagnose(fit).seasonal


def random_walk(rng, size):
    logs = rng.normal(0, 0.02, size).cumsum() + rng.normal(0, 0.02, size)
    return pd.Series(100 * np.exp(logs), pd.date_range("2005", periods=size, freq="MS"))


def test_random_walks_come_back_unchanged_and_weak_seasonals_do_not():
    rng = np.random.default_rng(0)
    walks = [random_walk(rng, size) for size in (48, 60, 120, 240) for _ in range(50)]
    assert sum(rw.adjust(y).adjusted.equals(y) for y in walks) >= 180
    assert all(rw.adjust(draw("weak", rng)[0]).seasonal.std() > 0 for _ in range(20))


def test_the_default_says_so_and_other_methods_do_as_asked():
    y = random_walk(np.random.default_rng(0), 96)
    fit = rw.adjust(y)
    assert "shows no seasonality, so it is left unchanged" in said(fit)
    assert rw.adjust(y, spec=rw.Spec.from_json(fit.spec.to_json())).adjusted.equals(y)
    assert (fit.project(12) == fit.multiplicative).all().all()
    for method in (rw.RSVD(seasonal=True), rw.RSVD(rank=0), rw.RSVD.paper(), rw.X11(), rw.STL()):
        forced = rw.adjust(y, method)
        assert largest_error(forced.adjusted, y) > 0.005
        assert "may remove nothing but noise" in said(forced)


def test_a_calendar_effect_is_removed_from_a_series_without_seasonality():
    y = random_walk(np.random.default_rng(1), 180)
    weekdays = pd.Series(1, pd.bdate_range("2005", "2019-12-31")).resample("MS").sum()
    effect = np.exp(0.03 * (weekdays - 5 / 7 * y.index.days_in_month))
    fit = rw.adjust(y * effect, regarima=rw.RegARIMA(leap_year=False))
    assert fit.seasonal.nunique() == 1
    assert largest_error(fit.adjusted, y) < 0.01


def test_a_spec_without_a_seasonal_is_told_when_one_appears():
    truth, factors = seasonal_months(96)
    diagnosis = rw.diagnose(rw.adjust(truth * factors, rw.RSVD(seasonal=False)))
    assert diagnosis.seasonal
    assert not rw.diagnose(remedied(truth * factors, diagnosis.reasons[-1])).seasonal


def test_a_constant_series_keeps_the_settings_for_later_data():
    truth, factors = seasonal_months(96)
    asked = rw.RegARIMA(easter=8)
    spec = rw.adjust(0 * truth + 5, regarima=asked).spec
    assert (spec.regarima, spec.transform) == (asked, "auto")
    assert "Easter[8]" in rw.adjust(truth * factors, spec=spec).regarima.params


def test_a_large_calendar_effect_does_not_choose_the_scale():
    days = pd.bdate_range("2021", "2022-12-31")
    truth = pd.Series(np.random.default_rng(0).lognormal(7, 0.02, len(days)), days)
    effects = np.array([1.3, 1.1, 1, 0.9, 0.7])[days.day_of_week] * np.where(days.day == 15, 3, 1)
    assert largest_error(rw.adjust(truth * effects / effects.mean()).adjusted, truth) < 0.02


def test_holidays_keep_the_total_of_births():
    y = rw.datasets.load("us_births")
    assert rw.adjust(y).adjusted.sum() == pytest.approx(y.sum(), rel=0.002)


def flows(frequency, size, fall):
    """A truth whose positions in ``fall`` are multiplied by its values, and the factors of its dates."""
    rng, dates = np.random.default_rng(0), pd.date_range("2012", periods=size, freq=frequency)
    truth = pd.Series(1000 * np.exp(np.linspace(0, 0.2, size) + rng.normal(0, 0.02, size)), dates)
    truth.iloc[list(fall)] *= list(fall.values())
    factors = 1 + 0.3 * np.sin(2 * np.pi * (dates.day_of_year.to_numpy() / 365.25 - 0.3))
    return truth, factors * (np.where(dates.day_of_week == 6, 0.4, 1.1) if frequency == "D" else 1)


@pytest.mark.parametrize(
    ("frequency", "size", "first", "count"),
    [("MS", 144, 0, 8), ("MS", 36, 15, 6), ("QS", 16, 5, 3), ("W", 260, 0, 20), ("D", 1461, 1421, 40)],
)
def test_a_collapse_at_either_end_or_in_a_short_series(frequency, size, first, count):
    truth, factors = flows(frequency, size, dict(enumerate(0.1 ** np.linspace(1, 0.3, count), first)))
    assert largest_error(rw.adjust(truth * factors).adjusted, truth) < 0.06


def test_a_collapse_of_a_series_that_closes_every_august():
    truth, factors = flows("MS", 120, dict.fromkeys(range(98, 114), 0.1))
    factors = np.where(truth.index.month == 8, 0, factors)
    fit = rw.adjust(truth * factors / factors.mean())
    assert "exceptionally low in Mar 2020" in said(fit)
    assert largest_error(fit.adjusted, truth) < 0.08


def test_weeks_that_are_closed_all_winter_are_no_closure():
    truth, factors = flows("W", 260, {})
    y = truth * (factors - 1).clip(0)
    assert rw.adjust(y).adjusted.sum() == pytest.approx(y.sum(), rel=0.02)


@pytest.mark.parametrize("direction", [1, -1], ids=["rising", "falling"])
@pytest.mark.parametrize(("lowest", "noise", "swing"), [(1, 0, 0), (1, 0.05, 0.5), (5, 0.5, 2)])
def test_a_steady_trend_from_near_zero_is_no_collapse(direction, lowest, noise, swing):
    truth = lowest + np.arange(144.0)[::direction] + np.random.default_rng(0).normal(0, 1, 144) * noise
    y = pd.Series(
        truth + swing * np.sin(np.arange(144) * np.pi / 6), pd.date_range("2000", periods=144, freq="MS")
    )
    fit = rw.adjust(y)
    assert fit.spec.transform == "none"
    assert np.abs(fit.adjusted - truth).max() <= noise + 1e-6
