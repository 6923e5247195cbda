import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.timeline import check_series
from rsvd_widgets.core.timeline.written.stamps import parse_stamps
from tests.io.reader.samples import QUARTERS, SALES, assert_same, read, rows

DAYS = pd.Series(np.arange(70.0), pd.date_range("2019-12-20", periods=70))
MONTH_FORMS = (
    "%Y-%m|%Y/%m|%Y.%m|%Y%m|%YM%m|%Y-M%m|%Y M%m|%Ym%-m|%Y:%m|%Y_%m|%m/%Y|%m.%Y|%-m-%Y|%b-%y|%b %Y|%B %Y|"
    "%Y %b|%Y%b|%y-%b|%b%y|%b. %Y|%b '%y|%Y年%-m月|X%Y.%m|%Y-%m (p)|%b %Y*|%Y-%m-%d|%Y%m%d|%d/%m/%Y|"
    "%m/%d/%Y|%-m/%-d/%y|%d.%m.%y|%d-%b-%y|%d%b%Y|%B %-d, %Y|%Y-%m-%dT00:00:00Z|%Y-%m-%d 00:00:00.000|"
    "%-m/%-d/%Y 12:00:00 AM|%m/%y"
)
QUARTER_FORMS = (
    "{d.year}Q{q}|{d.year}-Q{q}|Q{q} {d.year}|Q{q}-{d:%y}|{d:%y}Q{q}|{q}Q{d:%y}|{q}Q {d.year}|"
    "{d.year}T{q}|{d.year}K{q}|{d.year}.{q}|{d.year}:{q}|{d.year}-{q}|{q}er trimestre {d.year}|"
    "{q}º trimestre de {d.year}|{q}. Vj {d.year}|{d.year} Quarter {q}|{d.year}KW0{q}|{d:%Y-%m-%d}|"
    "{d:%b %Y}"
)
LANGUAGES = [
    "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "Jän Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "ene feb mar abr may jun jul ago sept oct nov dic",
    "gen feb mar apr mag giu lug ago set ott nov dic",
    "jan fev mar abr mai jun jul ago set out nov dez",
    "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "januari februari mars april maj juni juli augusti september oktober november december",
    "sty lut mar kwi maj cze lip sie wrz paź lis gru",
]


def zoned(zone="Europe/Paris", start="2020-10-23"):
    return pd.Series(np.arange(120.0), pd.date_range(start, periods=120, freq="h", tz=zone))


def dated(form, series):
    """A file of dates in a strftime form, where %-d drops the zero on any system."""
    texts = [d.strftime(form.replace("%-m", str(d.month)).replace("%-d", str(d.day))) for d in series.index]
    return "when;x\n" + "".join(f"{text};{value}\n" for text, value in zip(texts, series, strict=True))


@pytest.mark.parametrize("form", MONTH_FORMS.split("|"))
def test_months(form):
    assert_same(read(dated(form, SALES)), SALES)


@pytest.mark.parametrize("form", QUARTER_FORMS.split("|"))
def test_quarters(form):
    assert_same(read(rows(form + ";{v}", QUARTERS)), QUARTERS)


@pytest.mark.parametrize("names", LANGUAGES)
def test_month_names(names):
    assert_same(
        read("".join(f"{names.split()[d.month - 1]} {d.year};{v}\n" for d, v in SALES.items())), SALES
    )


@pytest.mark.parametrize(
    "form", ["%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%y-%m-%d", "%a, %d %b %Y", "%A %B %-d %Y"]
)
def test_days(form):
    assert_same(read(dated(form, DAYS)), DAYS)


@pytest.mark.parametrize(("series", "digits"), [(SALES, 3), (SALES, 2), (QUARTERS, 2)])
def test_fractions_of_a_year(series, digits):
    text = "".join(f"{round(d.year + (d.month - 1) / 12, digits):.10g},{v}\n" for d, v in series.items())
    assert_same(read(text), series)


def test_october_may_have_lost_its_zero():
    assert_same(read(dated("%Y.%m", SALES).replace(".10;", ".1;")), SALES)


def test_spreadsheet_day_numbers_and_unix_seconds():
    assert_same(
        read("".join(f"{(d - pd.Timestamp('1899-12-30')).days},{v}\n" for d, v in SALES.items())), SALES
    )
    assert_same(read("time,x\n" + "".join(f"{d.timestamp():.0f},{v}\n" for d, v in DAYS.items())), DAYS)


def test_two_digit_years_run_across_a_century():
    long = pd.Series(1.5, pd.date_range("1939-01-01", "2019-12-01", freq="MS"))
    assert_same(read(dated("%b-%y", long[::-1])), long)


def test_months_typed_in_two_ways_are_one_series():
    assert_same(read(rows("{d:%b %Y},{v}", SALES[:30]) + rows("{d:%Y-%m-%d},{v}", SALES[30:])), SALES)


@pytest.mark.parametrize("form", ["%b-%y", "%Y-%m-01", "%Y-%m-15", "%Y-%m-%d"])
def test_quarters_dated_by_their_last_month_are_calendar_quarters(form):
    y = read(dated(form, QUARTERS.set_axis(QUARTERS.index + pd.offsets.QuarterEnd())))
    sample = check_series(y)
    assert (sample.timeline.describe(0), sample.notes) == ("2018 Q1", ())
    assert y.tolist() == QUARTERS.tolist()


def test_quarters_may_start_in_march():
    fiscal = QUARTERS.shift(2, freq="MS")
    assert "dated_by='first'" in read(dated("%Y-%m-%d", fiscal)).attrs["notes"][0]
    assert_same(read(dated("%Y-%m-%d", fiscal), dated_by="first"), fiscal)


def test_month_ends_are_kept_and_absent_rows_become_gaps():
    ends = SALES.set_axis(SALES.index + pd.offsets.MonthEnd())
    assert_same(read(dated("%Y-%m-%d", ends.drop(ends.index[13]))), ends.where(ends.index != ends.index[13]))


@pytest.mark.parametrize("form", ["%G-W%V", "%GW%V", "%G;%V", "KW %V %G", "%G%V"])
def test_iso_weeks_with_a_53rd(form):
    weeks = pd.Series(np.arange(120.0), pd.date_range("2019-06-03", periods=120, freq="W-MON"))
    assert_same(read(dated(form, weeks).replace("when;", "year;week;" if ";" in form else "week;")), weeks)


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%d.%m.%Y;%H:%M:%S", "%m/%d/%Y %I:%M %p", "%Y;%m;%d;%H"])
def test_times_of_day(form):
    hours = zoned(None)
    heading = {0: "when", 1: "day;time", 3: "year;month;day;hour"}[form.count(";")]
    assert_same(read(dated(form, hours).replace("when", heading)), hours)


def test_weeks_written_as_spans_are_dated_by_their_end():
    weeks = pd.Series(np.arange(9.0), pd.date_range("2020-01-04", periods=9, freq="W-SAT"))
    assert_same(read(weeks.to_period().to_csv()), weeks)


def test_dates_that_a_spreadsheet_spoilt_are_refused():
    half = "".join(f"{d:%Y-%d-%m},1\n" if d.day < 13 else f"{d:%d/%m/%Y},1\n" for d in DAYS.index)
    with pytest.raises(rw.InputError, match="day and month swapped"):
        read(half)
    with pytest.raises(rw.InputError, match="takes Jan-08 for"):
        read(dated("2024-%m-%y", SALES))


def test_hours_counted_to_24():
    hours = zoned(None)
    assert_same(
        read("date,hour,x\n" + "".join(f"{d.date()},{d.hour + 1},{v}\n" for d, v in hours.items())), hours
    )


@pytest.mark.parametrize("zone", ["Europe/Paris", "America/Halifax", "Australia/Adelaide", "Asia/Kolkata"])
@pytest.mark.parametrize("start", ["2020-03-27", "2020-10-02", "2020-10-23", "2020-10-30"])
def test_offsets_keep_both_the_instant_and_the_local_clock(zone, start):
    hours = zoned(zone, start)
    found = read(hours.to_csv())
    assert_same(found, hours)
    assert found.index.hour.tolist() == hours.index.hour.tolist()


@pytest.mark.parametrize("step", [1, -1])
def test_local_times_need_their_zone_when_the_clocks_go_back(step):
    text = dated("%Y-%m-%d %H:%M", zoned()[::step])
    with pytest.raises(rw.InputError, match=r"2020-10-25 02:00:00 occurs more than once.*timezone="):
        read(text)
    assert_same(read(text, timezone="Europe/Paris"), zoned())


def test_utc_can_be_moved_to_the_local_clock():
    found = read(zoned().tz_convert("UTC").to_csv(), timezone="Europe/Paris")
    assert found.index.hour.tolist() == zoned().index.hour.tolist()


def test_local_midnights_are_days():
    local = SALES.tz_localize("Europe/Paris")
    assert_same(read(local.to_csv()), SALES)
    with pytest.raises(rw.InputError, match="timezone="):
        read(local.tz_convert("UTC").to_csv())
    assert_same(read(local.tz_convert("UTC").to_csv(), timezone="Europe/Paris"), SALES)


def test_day_or_month_first_is_asked_when_both_fit():
    text = dated("%d/%m/%Y", SALES[:12])
    with pytest.raises(rw.InputError, match=r"'01/02/2018' on line 3.*dayfirst=True"):
        read(text)
    assert_same(read(text, dayfirst=True), SALES[:12])
    assert read(text, dayfirst=False).index[-1] == pd.Timestamp("2018-01-12")


@pytest.mark.parametrize(
    "form",
    [
        "{d.year}年第{n}季度",
        "{d.year}年{q}季度",
        "{d.year}年第{q}四半期",
        "{d.year}년 {q}분기",
        "{d.year}.{q}/4",
    ],
)
def test_east_asian_quarters(form):
    lines = [
        form.format(d=d, q=d.quarter, n="一二三四"[d.quarter - 1]) + f",{v}" for d, v in QUARTERS.items()
    ]
    assert_same(read("\n".join(lines)), QUARTERS)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("first", ["{d:%b %Y},{v}", "{d.year},{d:%b},{v}"])
def test_a_year_that_is_given_once_is_counted_on(first, order):
    series = SALES[10:][::order]
    later = "{d:%b},{v}" if first.count(",") == 1 else ",{d:%b},{v}"
    found = read(rows(first, series[:1]) + rows(later, series[1:]))
    assert_same(found, SALES[10:])
    assert "The year is not given" in found.attrs["notes"][0]


def test_months_that_start_again_for_another_region_keep_their_year():
    lines = [
        f"{y if (shop, d.month) == ('North', 1) else ''},{shop * (d.month == 1)},{d:%b},{v}"
        for y in ("2018", "2019")
        for shop in ("North", "South")
        for d, v in SALES[y].items()
    ]
    assert_same(read("\n".join(lines), "South"), SALES[:24])


def test_financial_years_beside_their_months():
    years = [d.year - (d.month < 4) for d in SALES.index]
    lines = [f"{y}-{y % 100 + 1},{d:%b},{v}" for y, (d, v) in zip(years, SALES.items(), strict=True)]
    assert_same(read("\n".join(lines)), SALES)
    with pytest.raises(rw.InputError, match="'2017-18 Jan'"):
        read("\n".join(line.replace(",", " ", 1) for line in lines))


@pytest.mark.parametrize(
    ("step", "heading"), [("30min", "SETTLEMENT_PERIOD"), ("h", "Hour"), ("15min", "Interval")]
)
@pytest.mark.parametrize("start", ["2019-01-01", "2019-03-29", "2019-10-25"])
def test_numbered_periods_of_a_day_also_when_the_clocks_change(step, heading, start):
    days = pd.date_range(start, periods=6, tz="Europe/London")
    index = pd.date_range(days[0], days[-1], freq=step, inclusive="left")
    series = pd.Series(np.arange(len(index)) + 0.5, index)
    numbers = series.groupby(index.date).cumcount() + 1
    text = f"Date,{heading},x\n" + "".join(f"{d.date()},{numbers[d]},{v}\n" for d, v in series.items())
    assert_same(read(text), series.tz_localize(None) if start == "2019-01-01" else series)
    assert_same(read(text, timezone="Europe/London"), series)


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d",
        "%Y/%m/%d %H:%M",
        "%-m/%-d/%y %H:%M:%S",
        "%d.%m.%Y",
        "%d %b %Y %I:%M %p",
        "%Y-%m-%dT%H:%M:%S.000-03:30",
    ],
)
def test_dates_read_in_bulk_equal_those_read_one_by_one(form):
    series = pd.Series(1, pd.date_range("1999", periods=3000, freq="1507min"))
    labels = [line.split(";")[0] for line in dated(form, series).split("\n")] + [
        "0001-01-01",
        "2020-01-01 25:00",
    ]
    singly = np.hstack([parse_stamps([label]) for label in labels])
    np.testing.assert_array_equal(parse_stamps(labels), singly)
    assert (singly[1] >= 0).sum() == 3000
