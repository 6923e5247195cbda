"""What a refusal or a note about the series advises is done, and must then work."""

import re

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.timeline import check_series

MONTHS = pd.date_range("2015-01-01", periods=48, freq="MS")
Y = pd.Series(np.arange(48.0) + 1, MONTHS, name="sales")
HOURS = pd.date_range("2021-10-20", periods=600, freq="h", tz="Europe/Paris")
H = pd.Series(1.0, HOURS)
OFFSETS = pd.Index([pd.Timestamp(hour.isoformat()) for hour in HOURS], dtype=object)


def plus(date):
    return pd.concat([Y, pd.Series([1.0], pd.DatetimeIndex([date]))])


@pytest.mark.parametrize(
    ("y", "advice", "follow"),
    [
        (Y.to_frame().assign(cost=1), "frame[name]", lambda y: y["sales"]),
        (Y.astype(str).replace("3.0", "n/a"), "errors='coerce'", lambda y: pd.to_numeric(y, errors="coerce")),
        (Y > 9, "y.astype(float)", lambda y: y.astype(float)),
        (Y.replace(3, np.inf), "by NaN", lambda y: y.replace(np.inf, np.nan)),
        (Y.to_dict(), "Give a pandas Series", pd.Series),
        (Y.to_numpy(), "Give it a DatetimeIndex", lambda y: pd.Series(y, MONTHS)),
        (Y[:20], "at least 36", lambda y: Y[:36]),
        (Y * np.nan, "at least 3 full cycles", lambda y: Y[:36]),
        (plus(pd.NaT), "drop those rows", lambda y: y[y.index.notna()]),
        (plus("2015-03-01"), "sum or average", lambda y: y.groupby(level=0).sum()),
        (plus("2015-03-20"), "one value for each month", lambda y: y.resample("MS").first()),
        (plus("1900-01-01"), "stray date", lambda y: y.drop(pd.Timestamp("1900"))),
        (
            Y.set_axis(pd.to_datetime(MONTHS.strftime("%Y-%d-%m"))),
            "wrong order",
            lambda y: y.set_axis(pd.to_datetime(y.index.strftime("%Y-%d-%m"))),
        ),
        (
            Y.set_axis(MONTHS.strftime("%Y-%m").str.replace("2015-12", "2015-13")),
            "Correct it",
            lambda y: y.rename({"2015-13": "2015-12"}),
        ),
        (
            H.tz_localize(None),
            "y.tz_localize(zone, ambiguous='infer')",
            lambda y: y.tz_localize("Europe/Paris", ambiguous="infer"),
        ),
        (
            H.set_axis(OFFSETS),
            "pd.to_datetime(y.index, utc=True).tz_convert('Europe/Paris')",
            lambda y: y.set_axis(pd.to_datetime(y.index, utc=True).tz_convert("Europe/Paris")),
        ),
    ],
)
def test_a_refused_series_is_taken_once_mended(y, advice, follow):
    with pytest.raises(rw.InputError, match=re.escape(advice)):
        check_series(y)
    assert check_series(follow(y)).timeline.periods in ((12,), (24, 168))


def test_a_file_of_text_numbers_is_read(tmp_path):
    text = (1000 * Y + 0.5).map("{:,.1f}".format)
    with pytest.raises(rw.InputError, match="read_series"):
        check_series(text)
    text.to_csv(tmp_path / "sales.csv")
    np.testing.assert_array_equal(check_series(rw.read_series(tmp_path / "sales.csv")).values, 1000 * Y + 0.5)


@pytest.mark.parametrize("days", [0.2, 2, 9, 250])
def test_each_period_offered_for_uneven_dates_is_taken(days):
    gaps = np.random.default_rng(0).uniform(0.2, 1.8, 60) * days
    y = pd.Series(1.0, pd.Timestamp("1980") + pd.to_timedelta(gaps.cumsum(), "D").round("min"))
    with pytest.raises(rw.InputError, match="pass period") as refusal:
        check_series(y)
    offers = [int(offer) for offer in re.findall(r"period=(\d+)", str(refusal.value))]
    assert (
        [check_series(y, offer).timeline.periods for offer in offers] == [(offer,) for offer in offers] != []
    )


@pytest.mark.parametrize("y", [Y.to_numpy(), Y.set_axis(pd.date_range("1970", periods=48, freq="YS"))])
def test_a_period_stands_in_for_dates_without_seasons(y):
    with pytest.raises(rw.InputError, match="pass period"):
        check_series(y)
    assert check_series(y, 4).timeline.periods == (4,)


def test_a_period_index_says_which_quarters_are_meant():
    y = Y.set_axis(pd.date_range("2000-03-01", periods=48, freq="3MS"))
    assert "Use a PeriodIndex" in check_series(y).notes[0]
    checked = check_series(y.to_period("Q-DEC"))
    assert (checked.timeline.describe(0), checked.notes) == ("2000 Q1", ())


@pytest.mark.parametrize("y", [Y, Y.resample("QS").sum(), H])
@pytest.mark.parametrize("when", ["soon", "2015.Foo"])
def test_the_dates_offered_for_an_unreadable_one_are_read(y, when):
    timeline = check_series(y).timeline
    with pytest.raises(rw.InputError, match="Write it as") as refusal:
        timeline.locate(when)
    offers = re.findall(r"'([^']+)'", str(refusal.value).split("Write it as")[1])
    positions = [timeline.locate(offer) for offer in offers]
    assert positions[0] == 0


def test_a_position_stands_in_for_a_date_without_dates():
    timeline = check_series(Y.to_numpy(), 12).timeline
    with pytest.raises(rw.InputError, match="Give a position"):
        timeline.locate("2016-01-01")
    assert timeline.locate(12) == 12
