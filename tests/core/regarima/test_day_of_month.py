"""Billing days, pay-days and waves within the month."""

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.regarima import build_design
from tests.core.regarima.helpers import airline, assert_repeats, fixed, timeline_of, treat, worst_error

WEEK = np.array([1.2, 1.1, 1, 1.05, 1.25, 0.8, 0.6])
MONTHS = pd.date_range("2014", "2025", freq="MS")
PAYDAYS = pd.DatetimeIndex([pd.offsets.BDay().rollback(month.replace(day=25)) for month in MONTHS])
EFFECTS = {
    "turn": lambda days: np.select([days.day == 1, days.is_month_end, days.day <= 4], [1.5, 1.25, 1.1], 1),
    "pay-day": lambda days: np.where(days.isin(PAYDAYS), 2.5, 1),
    "last working day": lambda days: np.where(days.isin(MONTHS + pd.offsets.BMonthEnd()), 1.3, 1),
    "wave": lambda days: np.exp(0.1 * np.sin(2 * np.pi * (days.day - 0.5) / days.days_in_month)),
}


def takings(days, effect=None, seed=0):
    """A series with a weekly pattern and the effect, both averaging 1, and its true adjusted series."""
    truth = pd.Series(300 * np.exp(np.random.default_rng(seed).normal(0, 0.02, len(days))), days)
    week, month = WEEK[days.day_of_week], np.asarray(EFFECTS[effect](days)) if effect else np.ones(1)
    return truth * week / week.mean() * month / month.mean(), truth


@pytest.mark.parametrize(
    ("effect", "start", "freq", "method"),
    [
        ("turn", "2020", "D", rw.RSVD()),
        ("turn", "2021", "D", rw.X11()),
        ("turn", "2018", "B", rw.RSVD()),
        ("pay-day", "2020", "D", rw.RSVD()),
        ("pay-day", "2021", "D", rw.RSVD()),
        ("last working day", "2019-06", "B", rw.RSVD()),
        ("wave", "2020", "D", rw.RSVD()),
        ("wave", "2017", "B", rw.RSVD()),
    ],
)
def test_an_effect_is_found_removed_and_projected(effect, start, freq, method):
    y, truth = takings(pd.date_range(start, "2022-02-28", freq=freq), effect)
    past, coming = slice(None, "2021"), slice("2022", None)
    fit = rw.adjust(y[past], method, transform="log")
    assert np.std(fit.adjusted / truth[past]) < (0.01 if isinstance(method, rw.X11) else 0.005)
    assert fit.adjusted.mean() == pytest.approx(truth[past].mean(), rel=0.003)
    assert not fit.spec.regarima.holidays
    assert "day of the month" in str(fit.summary())
    assert worst_error(y[coming] / fit.project(len(y[coming])).prod(axis=1), truth[coming]) < 0.025
    assert worst_error(fit.regarima.forecast(len(y[coming])), y[coming]) < 0.08
    assert_repeats(fit, y[past])


def test_hours_have_it_too():
    hours = pd.date_range("2021-01-01", "2021-08-31 23:00", freq="h")
    y = (
        takings(hours)[0]
        * (1 + 0.3 * np.sin(hours.hour / 24 * 2 * np.pi))
        * np.where(hours.day == 10, 1.2, 1)
    )
    treated = treat(y, "log")
    assert treated.settings.day_of_month == ("Day[10]",)
    assert treated.fit.params["Day[10]"] == pytest.approx(np.log(1.2), abs=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_holidays_on_the_first_and_a_wandering_level_are_no_such_effect(seed):
    days = pd.date_range("2019", "2020-12-31")
    y = takings(days, seed=seed)[0] * np.exp(
        np.cumsum(np.random.default_rng(seed + 9).normal(0, 0.005, len(days)))
    )
    y[(days.day == 1) & days.month.isin([1, 5, 11])] *= 0.5
    assert treat(y, "log").settings.day_of_month is None


@pytest.mark.parametrize(
    ("settings", "found"),
    [
        ({"trading_day": False}, None),
        ({"day_of_month": False}, False),
        ({"trading_day": False, "day_of_month": "auto"}, ("Payday[25]",)),
    ],
)
def test_it_is_sought_only_where_the_settings_leave_it_open(settings, found):
    y, _ = takings(pd.date_range("2020", "2021-12-31"), "pay-day")
    assert treat(y, "log", rw.RegARIMA(**settings)).settings.day_of_month == found


@pytest.mark.parametrize(
    ("term", "code", "days"),
    [
        (-2, (), ["04-29", "05-30"]),
        ("day[1, 2]", (), ["04-01", "04-02", "05-01", "05-02"]),
        (31, (), ["05-31"]),
        ("Workday[1]", (), ["04-03", "05-01"]),
        ("Workday[1]", "FR", ["04-03", "05-02"]),
        ("Workday[-1]", "SA", ["04-30", "05-31"]),
        ("Payday[15]", (), ["04-14", "05-15"]),
        ("Payday[31]", (), ["04-28", "05-31"]),
        ("Dueday[-1]", (), ["05-01", "05-31"]),
    ],
)
def test_the_days_of_a_term(term, code, days):
    y, _ = takings(pd.date_range("2023-04-01", "2023-05-31"))
    column = build_design(timeline_of(y), fixed(day_of_month=term, holidays=code), log=True).matrix[:, -1]
    assert y.index[column > 0].strftime("%m-%d").tolist() == days


@pytest.mark.parametrize(
    "term", [0, 32, "Day[3,1]", "Day[-1,1]", "Payday[1,2]", "Sin[-1]", "Slope[1]", "rent"]
)
def test_unknown_terms_are_refused_with_examples_that_work(term):
    with pytest.raises(rw.InputError, match="not known") as error:
        rw.RegARIMA(day_of_month=term)
    examples = tuple(str(error.value).partition("such as")[2].split("'")[1::2])
    assert rw.RegARIMA(day_of_month=examples).day_of_month == examples


def test_months_have_no_days():
    with pytest.raises(rw.InputError, match="day_of_month needs the dates of days"):
        rw.X13().to_spc(airline(), regarima=rw.RegARIMA(day_of_month=1))
    assert treat(airline(), "log", fixed(day_of_month="auto")).settings.day_of_month is False
