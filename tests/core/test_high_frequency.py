"""Weekly, daily and half-hourly data, against simulations with a known seasonal and against real series."""

import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter
from statsmodels.tsa.arima.model import ARIMA

import rsvd_widgets as rw
from rsvd_widgets.core.regarima import pretreat
from rsvd_widgets.core.spec.recurrence import read_recurrence
from rsvd_widgets.core.timeline import check_series
from tests.core.frequent_series import WEEK, daily, half_hourly, harmonics_p_value, weekly
from tests.reference_data import shared_table

DAYS, DAY_SEASONAL = daily(np.random.default_rng(1), 6)
WEEKS, WEEK_SEASONAL = weekly(np.random.default_rng(1))


def error(fit, removed):
    """100 x the mean squared error of all that the adjustment removes."""
    return 100 * float(((fit.observed - fit.adjusted - removed) ** 2).mean())


def treat(y, transform="none", period=None, **settings):
    sample = check_series(y, period)
    return pretreat(sample.values, sample.timeline, transform, rw.RegARIMA(**settings))


def thanksgiving(dates):
    return (dates.month == 11) & (dates.day_of_week == 3) & (dates.day >= 22) & (dates.day <= 28)


def good_friday(dates):
    return (dates + pd.Timedelta(days=2)).isin(pd.to_datetime([easter(year) for year in range(1990, 2030)]))


def holiday_effect(dates):
    """Christmas makes a Sunday of any day; the others take a fixed amount."""
    christmas = (dates.month == 12) & (dates.day == 25)
    return (
        2 * christmas * (WEEK[6] - WEEK[dates.day_of_week]) - 6 * thanksgiving(dates) - 4 * good_friday(dates)
    )


@cache
def with_holidays():
    return rw.adjust(DAYS + holiday_effect(DAYS.index))


def test_days_with_a_breaking_weekly_pattern_and_an_annual_one():
    fit = rw.adjust(DAYS)
    assert list(fit.seasonals) == [7, 365.25]
    assert (fit.multiplicative, fit.spec.regarima.holidays, fit.regarima.outliers) == (False, (), [])
    assert error(fit, DAY_SEASONAL) < 1.5
    band = fit.interval()
    assert 0.88 < (DAYS - DAY_SEASONAL).between(band.lower, band.upper).mean() < 1


def test_the_band_covers_about_95_percent_of_weeks():
    covered = []
    for seed in range(8):
        y, seasonal = weekly(np.random.default_rng(seed), 10)
        band = rw.adjust(y).interval()
        covered.append((y - seasonal).between(band.lower, band.upper).mean())
    assert 0.91 < np.mean(covered) < 0.99


@pytest.mark.parametrize("seed", range(3))
def test_noise_shows_no_holidays(seed):
    for simulate in (daily, weekly):
        assert treat(simulate(np.random.default_rng(seed))[0]).settings.holidays == ()


def test_holidays_are_found_named_and_projected():
    fit = with_holidays()
    assert set(fit.spec.regarima.holidays) == {"Dec 25", "4th Thu of Nov", rw.Holiday("Easter", (-2, -2))}
    assert "Easter[-2,-2], 4th Thu of Nov, Dec 25" in fit.summary()
    assert np.abs(fit.calendar - holiday_effect(DAYS.index)).max() < 1
    coming = fit.project(730)
    assert np.abs(coming.calendar - holiday_effect(coming.index)).max() < 1
    assert error(fit, DAY_SEASONAL + holiday_effect(DAYS.index)) < 1.6


def test_the_spec_the_code_and_a_pickle_give_the_same_numbers():
    fit = with_holidays()
    names = {"y": fit.observed}
    exec(fit.to_code(), names)
    again = rw.adjust(fit.observed, spec=rw.Spec.from_json(fit.spec.to_json()))
    for other in (again, names["fit"], pickle.loads(pickle.dumps(fit))):
        pd.testing.assert_frame_equal(other.to_frame(), fit.to_frame())
        pd.testing.assert_series_equal(other.regarima.forecast(9), fit.regarima.forecast(9))


def test_the_search_for_holidays_can_be_switched_off():
    y = DAYS + holiday_effect(DAYS.index)
    assert not treat(y, trading_day=False, easter=None).calendar.any()
    assert treat(y, trading_day=False).settings.holidays == (rw.Holiday("Easter", (-2, -2)),)


def test_weeks_with_easter_and_thanksgiving():
    days = pd.date_range(WEEKS.index[0] - pd.Timedelta(days=6), WEEKS.index[-1])
    effect = (-4.0 * thanksgiving(days) + 3 * good_friday(days)).reshape(-1, 7).sum(axis=1)
    fit = rw.adjust(WEEKS + effect)
    assert set(fit.spec.regarima.holidays) == {"4th Thu of Nov", rw.Holiday("Easter", (-2, -2))}
    assert error(fit, WEEK_SEASONAL + effect) < 1.2


def test_a_given_holiday_covers_every_half_hour_of_its_day():
    y, _ = half_hourly(np.random.default_rng(0), 48 * 120)
    dates = ["2012-01-26", "2012-03-12", "2012-04-25"]
    effect = -5.0 * y.index.normalize().isin(pd.to_datetime(dates))
    assert np.abs(treat(y + effect, holidays={"Day off": dates}).calendar - effect).max() < 0.6


@pytest.mark.parametrize(
    ("rule", "dates"),
    [
        ("last mon of may", ["2020-05-25", "2021-05-31", "2022-05-30"]),
        ("1st Tue of Nov", ["2020-11-03", "2021-11-02", "2022-11-01"]),
        ("Feb 29", ["2020-02-29"]),
        ("Mon Jul 5", ["2021-07-05"]),
    ],
)
def test_holiday_rules(rule, dates):
    assert read_recurrence(rw.Holiday(rule).name).dates(2020, 2022).astype(str).tolist() == dates


def test_coefficients_and_errors_match_exact_likelihood():
    rng = np.random.default_rng(2)
    weather = pd.Series(rng.normal(size=len(WEEKS)), WEEKS.index, name="weather")
    y = WEEKS + 0.8 * weather
    fit = treat(y, regressors=weather, order=((0, 1, 1), (0, 0, 0)), outliers=None).fit
    exact = ARIMA((y - WEEK_SEASONAL).to_numpy(), weather.to_numpy(), order=(0, 1, 1)).fit()
    assert fit.params["weather"] == pytest.approx(exact.params[0], abs=exact.bse[0])
    assert fit.stderr["weather"] == pytest.approx(exact.bse[0], rel=0.15)
    assert fit.params["MA-Nonseasonal-01"] == pytest.approx(-exact.params[1], abs=0.04)


def test_no_setting_is_ignored():
    step, before = 5.0 * (DAYS.index >= "2010-06-01"), np.flatnonzero(DAYS.index == "2012-02-02")[0]
    mondays = pd.Series(DAYS.index.day_of_week == 0, DAYS.index, name="Mondays")
    treated = treat(
        DAYS + step,
        order=((1, 1, 0), (0, 1, 1)),
        easter=8,
        interventions=["LS2010-06-01"],
        regressors=mondays,
        prior={"2012-02-02": 3.0},
        span=("2011-01-01", None),
        parameters={"Easter[8]": 2.0, "AR-Nonseasonal-01": -0.5},
    )
    params, notes = treated.fit.params, " ".join(treated.notes)
    assert (params["Easter[8]"], params["AR-Nonseasonal-01"]) == (2, -0.5)
    assert treated.calendar.sum() == pytest.approx(6 * 2)
    assert params["LS2010-06-01"] == pytest.approx(5, abs=2)
    assert treated.irregular_effects[before] == 3
    assert all(
        words in notes for words in ("seasonal part of the order", "Mondays was left out", "2011-01-01")
    )
    parts = treated.linearized + treated.calendar + treated.trend_effects + treated.irregular_effects
    np.testing.assert_allclose(parts, DAYS + step)
    for settings in ({"trading_day": True}, {"parameters": {"MA-Seasonal-07": 0.5}}):
        with pytest.raises(rw.InputError, match=r"trading_day|MA-Seasonal-07"):
            treat(DAYS, **settings)


def disturbances(size):
    at = np.arange(size)
    return {
        "spikes": 25.0 * np.isin(at, [0, 100, 107, 333, 334, 700, size - 1]),
        "shift": -15.0 * (at > size // 3),
        "spell": np.where(abs(at - size // 2) < 20, -30 * np.cos((at - size // 2) / 15), 0),
        "spell at the end": np.where(at > size - 40, 40 * np.exp((size - 40 - at) / 25), 0),
    }


@pytest.mark.parametrize("kind", disturbances(1000))
@pytest.mark.parametrize(
    ("y", "seasonal"), [(DAYS, DAY_SEASONAL), (WEEKS, WEEK_SEASONAL)], ids=["days", "weeks"]
)
def test_disturbances_stay_in_the_adjusted_series(y, seasonal, kind):
    fit = rw.adjust(y + disturbances(len(y))[kind])
    assert not fit.multiplicative
    assert error(fit, seasonal) < 1.6


@pytest.mark.parametrize("y", [DAYS, WEEKS], ids=["days", "weeks"])
def test_logs_are_taken_where_the_swings_grow_with_the_level(y):
    growth = np.linspace(0, 1, len(y))
    assert treat(y * np.exp(growth), "auto").log
    assert not treat(y + 200 * growth, "auto").log


def test_years_of_53_weeks_and_their_projection():
    fit = rw.adjust(WEEKS[:-104])
    assert fit.adjusted.notna().sum() == len(WEEKS) - 104
    assert (fit.project(104).seasonal - WEEK_SEASONAL[-104:]).abs().max() < 0.35


def test_a_weekly_pattern_that_fades_every_winter_is_projected_to_return():
    dates = pd.date_range("2010-01-01", "2015-08-31")
    seasonal = pd.Series(
        (1 - 0.7 * np.cos(2 * np.pi * dates.day_of_year / 365)) * WEEK[dates.day_of_week], dates
    )
    y = 100 + seasonal + np.random.default_rng(0).normal(0, 0.3, len(dates))
    coming = rw.adjust(y[:"2014"], transform="none").project(243).seasonal
    assert (coming - seasonal["2015":]).std() < 0.3


def test_a_weekly_pattern_is_projected_as_it_is_since_its_break():
    seasonal = np.where(DAYS.index < "2015-07-06", 1, -1) * WEEK[DAYS.index.day_of_week]
    coming = rw.adjust(DAYS - DAY_SEASONAL + seasonal).project(140).seasonal
    assert (coming + WEEK[coming.index.day_of_week]).std() < 0.3


def test_a_growing_annual_pattern_does_not_jump_at_the_new_year():
    dates = pd.date_range("2001", "2010-12-31")
    seasonal = np.linspace(5, 25, len(dates)) * np.cos(2 * np.pi * np.arange(len(dates)) / 365.25)
    y = pd.Series(100 + seasonal + np.random.default_rng(0).normal(0, 0.2, len(dates)), dates)
    fit = rw.adjust(y, period=365.25, transform="none")
    assert (fit.seasonal - seasonal).diff()[dates.day_of_year == 1].abs().max() < 0.15
    assert (fit.seasonal - seasonal).abs().max() < 0.8


@pytest.mark.parametrize(
    "gaps", [slice(500, 900), np.random.default_rng(0).random(len(DAYS)) < 0.3], ids=["long", "many"]
)
def test_gaps(gaps):
    y = DAYS.copy()
    y[gaps] = np.nan
    assert 100 * ((rw.adjust(y).seasonal - DAY_SEASONAL) ** 2).mean() < 2.5


def test_periods_as_users_give_them():
    assert error(rw.adjust(DAYS, period=(7, 365)), DAY_SEASONAL) < 1.5
    assert error(rw.adjust(WEEKS.to_numpy(), period=365.25 / 7), WEEK_SEASONAL.to_numpy()) < 1
    seasonal = 3 * np.sin(2 * np.pi * np.arange(400) / 7.5)
    assert error(rw.adjust(seasonal + np.random.default_rng(0).normal(0, 0.5, 400), period=7.5), seasonal) < 1


def test_a_long_series_with_one_period_has_a_seasonal_model_and_any_number_of_outliers():
    y, seasonal = daily(np.random.default_rng(0), 30, with_break=False)
    spikes = np.random.default_rng(1).choice(len(y), 130, replace=False)
    y.iloc[spikes] += 20
    treated = treat(y, period=7)
    assert treated.fit.order[1][1] == 1
    assert "MA-Seasonal-07" in treated.fit.params
    assert np.count_nonzero(treated.irregular_effects[spikes] > 17) >= 128
    assert np.std(treated.extend(0, 7)[-7:] - seasonal[-7:]) < 0.5
    np.testing.assert_array_equal(
        treat(y, period=7, **vars(treated.settings)).extend(3, 3), treated.extend(3, 3)
    )


def assert_no_seasonality_left(fit, tests):
    for values in (fit.adjusted, np.log(fit.adjusted)):
        assert min(harmonics_p_value(values, *cycles) for cycles in tests) > 0.01


DAILY_TESTS = [[(7, 3)], [(365.25, 2)], [(365.25, 30)], [(7, 3), (365.25, 10)]]
WEEKLY_TESTS = [[(365.25 / 7, count)] for count in (1, 4, 10, 26)]


def test_births():
    fit = rw.adjust(rw.datasets.load("us_births"))
    assert {"Jul 4", "last Mon of May", "1st Mon of Sep", "4th Thu of Nov", "Dec 25"} < set(
        fit.spec.regarima.holidays
    )
    assert (fit.adjusted / fit.trend)[thanksgiving(fit.adjusted.index)].between(0.92, 1.08).all()
    assert_no_seasonality_left(fit, DAILY_TESTS)


def test_gasoline():
    assert_no_seasonality_left(rw.adjust(rw.datasets.load("us_gasoline")), WEEKLY_TESTS)


def test_claims_keep_2020_out_of_the_seasonal():
    y = shared_table("us_initial_claims_weekly")["value"]
    fit, before = rw.adjust(y), rw.adjust(y[:"2019"]).project(104)
    removed = (fit.seasonal * fit.calendar)[before.index]
    assert np.abs(np.log(removed / before.prod(axis=1))).max() < 0.1
    assert_no_seasonality_left(fit, WEEKLY_TESTS)


@pytest.mark.parametrize("name", ["NZArr", "NZDep", "VisArr", "VisDep", "PLTArr", "PLTDep"])
def test_new_zealand(name):
    assert_no_seasonality_left(rw.adjust(shared_table("nz_immigration_daily")[name]), DAILY_TESTS)


def test_electricity():
    fit = rw.adjust(shared_table("vic_elec_halfhourly")["demand"])
    assert list(fit.seasonals) == [48, 336, 17532]
    assert_no_seasonality_left(fit, [[(48, 4)], [(48, 24)], [(336, 6)], [(48, 10), (336, 6), (17532, 10)]])


@pytest.mark.parametrize("weekmask", ["1111100", "1111110"])
def test_a_random_walk_on_working_days_gains_no_weekly_pattern(weekmask):
    days = pd.bdate_range("2013-02-12", periods=1300, freq="C", weekmask=weekmask)
    walk = pd.Series(100 + np.random.default_rng(0).normal(size=len(days)).cumsum(), days)
    fit = rw.adjust(walk, rw.RSVD(seasonal=True), transform="none")
    assert len(fit.seasonals.columns) == 2
    assert fit.seasonals.iloc[:, 0].std() < 0.2
    assert fit.adjusted.diff().std() < walk.diff().std()
    undated = rw.adjust(walk.to_numpy(), rw.RSVD(seasonal=True), period=fit.spec.period, transform="none")
    assert fit.adjusted.diff().std() == pytest.approx(undated.adjusted.diff().std(), rel=0.03)
