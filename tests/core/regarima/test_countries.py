"""Working days, festivals and Easter by a country's real calendar."""

import holidays
import numpy as np
import pandas as pd
import pytest
from dateutil.easter import EASTER_ORTHODOX, easter

import rsvd_widgets as rw
from rsvd_widgets.core.regarima import build_design
from tests.core.regarima.helpers import assert_repeats, fixed, seasonal_flow, timeline_of, treat, worst_error

MONTHS = pd.date_range("2003", periods=252, freq="MS")
TIMELINE = timeline_of(seasonal_flow(MONTHS)[0])


def working_day_factors(code, months=MONTHS):
    days = pd.date_range(months[0], months[-1] + pd.offsets.MonthEnd())
    calendar = holidays.country_holidays(code, years=range(days[0].year, days[-1].year + 2))
    worked = pd.Series([*map(calendar.is_working_day, days)], days).resample("MS").sum()
    return np.exp(0.04 * (worked - worked.groupby(months.month).transform("mean")))


def names_for(code):
    return build_design(TIMELINE, fixed(holidays=code), log=True).names


def notes_for(code, start="2003"):
    return treat(
        seasonal_flow(pd.date_range(start, periods=120, freq="MS"))[0], "log", fixed(holidays=code)
    ).notes


def orthodox_easters(first, last):
    return pd.DatetimeIndex([easter(year, EASTER_ORTHODOX) for year in range(first, last + 1)])


@pytest.mark.parametrize("code", ["FR", "IL", "EG", "SA", "IR", "RU", "CN", "TR"])
def test_working_days_are_removed_and_projected(code):
    """Other weekends, one that moved in 2013, one of a single day, make-up days, and lunar festivals."""
    y, truth = seasonal_flow(MONTHS)
    y *= working_day_factors(code)
    fit = rw.adjust(y[:-12], transform="log", regarima=rw.RegARIMA(holidays=code))
    assert worst_error(fit.adjusted, truth[:-12]) < 0.013
    assert worst_error(y[-12:] / fit.project(12).prod(axis=1), truth[-12:]) < 0.015
    assert_repeats(fit, y[:-12])


@pytest.mark.parametrize(("code", "trading_day"), [("IL", "weekday"), ("SA", True)])
def test_a_given_trading_day_effect_follows_the_countrys_weekend(code, trading_day):
    y = seasonal_flow(MONTHS)[0] * working_day_factors(code)
    fit = treat(y, "log", fixed(holidays=code, trading_day=trading_day)).fit
    assert fit.params[f"{code} working days"] == pytest.approx(0.04, abs=0.003)


def test_working_days_are_not_put_into_a_series_without_them():
    assert treat(seasonal_flow(MONTHS)[0], "log", rw.RegARIMA(holidays="EG")).settings.holidays == ("EG",)


def test_working_days_can_be_named_and_reach_the_spec_file():
    y = seasonal_flow(MONTHS)[0] * working_day_factors("AE")
    settings = fixed(holidays="ae Working Days", leap_year=True)
    assert treat(y, "log", settings).fit.params["AE working days"] == pytest.approx(0.04, abs=0.002)
    text = rw.X13().to_spc(y, transform="log", regarima=settings)
    assert "user = (u1_AE_working_days)" in text
    assert "adjust = lpyear" in text


@pytest.mark.parametrize(
    ("code", "kept"), [("EG", False), ("TM", False), ("AZ", False), ("KR", True), ("VN", True), ("CN", True)]
)
def test_chinese_new_year_is_told_by_its_date(code, kept):
    assert ("Chinese New Year[0,6]" in names_for(code)) == kept


def test_every_country_has_a_calendar_or_is_refused():
    refused = set()
    for code in holidays.list_supported_countries(include_aliases=False):
        try:
            rw.Holiday(code)
        except rw.InputError:
            refused.add(code)
    assert {"BV"} <= refused <= {"BV", "HM", "IO"}
    with pytest.raises(rw.InputError, match="'BV' has no public holidays"):
        rw.RegARIMA(holidays="BV")


@pytest.mark.parametrize(
    ("given", "code"), [("de-augsburg", "DE-Augsburg"), ("GB-England", "GB-ENG"), ("us-ca", "US-CA")]
)
def test_subdivisions_in_any_spelling(given, code):
    assert names_for(given) == [f"{code} holidays"]


@pytest.mark.parametrize(
    ("name", "window", "message"),
    [("DE-Nowhere", None, "'DE', 'DE-BB'"), ("DE working days", (0, 1), "no window")],
)
def test_bad_names_are_refused(name, window, message):
    with pytest.raises(rw.InputError, match=message):
        rw.Holiday(name, window)


def test_a_country_that_leaves_holidays_to_its_parts_says_so():
    (note,) = notes_for("GB")
    assert "lacks Easter Monday" in note
    assert "'GB-ENG'" in note
    assert notes_for("GB-ENG") == notes_for("US") == ()


def test_years_that_the_package_knows_in_part_are_noted():
    (note,) = notes_for("IN", "1996")
    assert "2001 to 2035" in note
    assert notes_for("IN", "2001") == ()


def test_days_have_their_make_up_days_and_no_count_of_working_days():
    days, calendar = (
        pd.date_range("2017", "2019-12-31"),
        holidays.country_holidays("HU", years=range(2017, 2020)),
    )
    worked = np.array([*map(calendar.is_working_day, days)])
    y = pd.Series(60 + 40 * worked + np.random.default_rng(0).normal(0, 1, len(days)), days)
    with pytest.raises(rw.InputError, match="Use holidays='HU'"):
        treat(y, "none", rw.RegARIMA(holidays="HU working days"))
    params = treat(y, "none", rw.RegARIMA(holidays="HU")).fit.params
    assert params["HU make-up days"] == pytest.approx(40, abs=2)


def with_orthodox_easter(size):
    days = pd.DatetimeIndex(
        (orthodox_easters(2003, 2023).values[:, None] - np.arange(1, 9).astype("m8[D]")).ravel()
    )
    share = pd.Series(1 / 8, days).resample("MS").sum().reindex(MONTHS, fill_value=0)
    return seasonal_flow(MONTHS)[0] * np.exp(size * share)


@pytest.mark.parametrize(("code", "size"), [("GR", 0.03), ("RU", 0.03), ((), 0.1)])
def test_the_monthly_test_finds_orthodox_easter(code, size):
    y = with_orthodox_easter(size)
    fit = rw.adjust(y, regarima=rw.RegARIMA(holidays=code))
    assert fit.spec.regarima.easter is None
    assert fit.regarima.params["Orthodox Easter[-8,-1]"] == pytest.approx(size, abs=0.02)
    assert_repeats(fit, y)


def test_western_easter_in_an_orthodox_country_brings_a_note_whose_remedies_work():
    y = with_orthodox_easter(0.1)
    (note,) = treat(y, "log", fixed(holidays="GR", easter=8)).notes
    assert "easter=True, or easter=None and Holiday('Orthodox Easter', (-8, -1))" in note
    for remedy in (
        fixed(holidays="GR", easter=True),
        fixed(holidays=["GR", rw.Holiday("Orthodox Easter", (-8, -1))]),
    ):
        treated = treat(y, "log", remedy)
        assert treated.fit.params["Orthodox Easter[-8,-1]"] == pytest.approx(0.1, abs=0.02)
        assert not treated.notes


def test_orthodox_easter_by_name():
    fit = treat(
        with_orthodox_easter(0.1), "log", rw.RegARIMA(holidays=rw.Holiday("orthodox_easter", (-8, -1)))
    ).fit
    assert fit.params.filter(like="Easter").to_dict() == {
        "Orthodox Easter[-8,-1]": pytest.approx(0.1, abs=0.02)
    }


@pytest.mark.parametrize("weekly", [False, True])
def test_the_holiday_search_finds_orthodox_easter(weekly):
    days = pd.date_range("2008-01-07", "2019-12-29")
    y = pd.Series(100 + np.random.default_rng(0).normal(0, 2, len(days)) - 10 * (days.day_of_week == 6), days)
    y[orthodox_easters(2008, 2019) - pd.Timedelta(days=2)] -= 40
    found = treat(y.resample("W").sum() if weekly else y, "none").settings.holidays
    assert found == (rw.Holiday("Orthodox Easter", (-2, -2)),)
