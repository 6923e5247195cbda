"""Opening hours, against dates picked out with pandas and a known seasonal."""

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.timeline import check_series

HOURS = pd.date_range("2024-02-05", periods=168 * 14, freq="h")
HALVES = pd.date_range("2024-02-05", periods=336 * 14, freq="30min", tz="America/New_York")
SHOP = HOURS[HOURS.indexer_between_time("07:00", "20:00")]
OFFICE = SHOP[(SHOP.day_of_week < 5) & np.isin(SHOP.hour, [9, 10, 11, 13, 14, 15])]
SHORT_SATURDAY = SHOP[(SHOP.day_of_week < 5) | ((SHOP.day_of_week == 5) & (SHOP.hour < 13))]
EXCHANGE = HALVES[HALVES.day_of_week < 5]
EXCHANGE = EXCHANGE[EXCHANGE.indexer_between_time("09:30", "15:30")]
NIGHTS = SHOP[(SHOP.day_of_week > 2) & (SHOP.hour < 15)] + pd.Timedelta(hours=12)


def visits(dates):
    """A series with a daily and a weekly pattern, and its true adjusted values."""
    truth = pd.Series(np.exp(np.random.default_rng(1).normal(6, 0.02, len(dates))), dates, name="visits")
    factors = np.exp(0.4 * np.cos(dates.hour / 2.5) + 0.06 * dates.day_of_week).to_numpy()
    return truth * factors / factors.mean(), truth


@pytest.mark.parametrize(
    ("dates", "periods", "first"),
    [
        (SHOP, (14, 98), "Mon 07:00"),
        (OFFICE, (6, 30), "Mon 09:00"),
        (SHORT_SATURDAY, (14, 84), "Mon 07:00"),
        (EXCHANGE, (13, 65), "Mon 09:30"),
        (EXCHANGE[(EXCHANGE.minute == 0) | (EXCHANGE.hour == 9)], (7, 35), "Mon 09:30"),
        (NIGHTS, (8, 32), "Thu 19:00"),
        (HOURS[HOURS.day_of_week < 5], (24, 120), "Mon 00:00"),
        (OFFICE.to_period("h"), (6, 30), "Mon 09:00"),
    ],
)
def test_only_open_periods_are_counted_and_projected(dates, periods, first):
    size = len(dates) // 3 + 2  # the clocks change just after
    given = dates[:size].delete(range(periods[0], 2 * periods[0]))
    checked = check_series(pd.Series(1.0, given))
    timeline = checked.timeline
    assert (timeline.periods, timeline.season_names(periods[1])[0]) == (periods, first)
    assert f"{periods[0]} values missing" in checked.notes[-1]
    assert timeline.ahead(len(dates) - size)[0].tolist() == dates[size:].tolist()
    for date, position in zip(given[::7], checked.positions[::7], strict=True):
        assert timeline.locate(date) == timeline.locate(timeline.label(position)) == position


def test_a_closed_moment_belongs_to_the_next_open_period():
    timeline = check_series(visits(OFFICE)[0]).timeline
    found = [
        timeline.label(timeline.locate(when)) for when in ("2024-02-06", "2024-02-06 12:30", "2024-02-10")
    ]
    assert found == ["2024-02-06T09:00", "2024-02-06T13:00", "2024-02-12T09:00"]


def test_minutes_missing_at_random_are_no_closing_time():
    minutes = pd.date_range("2024-02-05", periods=5 * 1440, freq="min")
    minutes = minutes[np.random.default_rng(0).random(len(minutes)) > 0.3]
    assert check_series(pd.Series(1.0, minutes)).timeline.periods == (1440,)


@pytest.mark.parametrize(
    ("dates", "period"),
    [
        (SHOP, None),
        (SHOP, (14, 98)),
        (OFFICE, (24, 168)),
        (EXCHANGE, None),
        (NIGHTS, None),
        (SHORT_SATURDAY, 76),
    ],
)
def test_the_seasonal_is_recovered(dates, period):
    y, truth = visits(dates)
    np.testing.assert_allclose(rw.adjust(y, period=period).adjusted, truth, rtol=0.025)


def test_a_holiday_covers_the_open_hours_of_its_day():
    y, _ = visits(OFFICE)
    days = ["2024-02-19", "2024-03-29", "2024-05-14"]
    effect = np.where(OFFICE.normalize().isin(pd.to_datetime(days)), 0.5, 1)
    fit = rw.adjust(y * effect, regarima=rw.RegARIMA(holidays={"Day off": days}))
    np.testing.assert_allclose(fit.calendar, effect, rtol=0.03)
    np.testing.assert_allclose(fit.project(18)["calendar"], np.repeat([1, 0.5, 1], 6), rtol=0.03)


def test_regressors_may_share_the_dates_or_run_round_the_clock():
    heat = pd.Series(np.random.default_rng(2).normal(size=len(HOURS)), HOURS, name="heat")
    y, _ = visits(SHORT_SATURDAY.delete(range(14, 28)))
    y *= np.exp(0.05 * heat[y.index])
    for given in (heat[y.index], heat[::-1]):
        fit = rw.adjust(y, transform="log", regarima=rw.RegARIMA(regressors=given.to_frame()))
        np.testing.assert_allclose(np.log(fit.calendar), 0.05 * heat[y.index], atol=0.01)


def test_a_period_that_a_stray_hour_would_make_slip_is_refused():
    y, _ = visits(SHOP.union([pd.Timestamp("2024-02-15 21:00")]))
    with pytest.raises(rw.InputError, match="Leave period out, or drop any stray times"):
        check_series(y, (14, 98))
    assert check_series(y).timeline.periods == (15, 105)
    assert check_series(y[SHOP], (14, 98)).timeline.size == len(SHOP)


def test_local_hours_in_utc_are_noted_until_they_are_converted():
    y = visits(EXCHANGE)[0].tz_convert("UTC").tz_localize(None)
    assert "tz_convert" in " ".join(check_series(y).notes)
    local = check_series(y.tz_localize("UTC").tz_convert("America/New_York"))
    assert local.timeline.periods == (13, 65)
    assert "tz_convert" not in " ".join(local.notes)


def test_a_spec_made_without_the_opening_hours_is_followed():
    y, _ = visits(OFFICE)
    y.iloc[100] *= 2
    counted = rw.adjust(y.to_numpy(), period=(6, 30))
    assert "AO100" in counted.spec.regarima.interventions
    np.testing.assert_allclose(rw.adjust(y, spec=counted.spec).adjusted, counted.adjusted)
    weekdays = visits(HOURS[HOURS.day_of_week < 5])[0]
    assert check_series(weekdays, (24, 168), "hourly").timeline.size == len(HOURS) - 48


def test_a_file_gains_no_rows_for_closed_hours(tmp_path):
    visits(SHOP)[0].to_csv(tmp_path / "visits.csv")
    assert rw.read_series(tmp_path / "visits.csv").index.tolist() == SHOP.tolist()
