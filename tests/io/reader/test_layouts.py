"""The same figures in the layouts of many publishers."""

import pandas as pd
import pytest

import rsvd_widgets as rw
from tests.io.reader.samples import (
    COSTS,
    NAMES,
    QUARTERS,
    SALES,
    across,
    assert_same,
    by_year,
    read,
    read_all,
    rows,
)

HEAD = ",".join(NAMES)
SPANISH = "Enero Febrero Marzo Abril Mayo Junio Julio Agosto Septiembre Octubre Noviembre Diciembre"
ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]
ISO = rows("{d:%Y-%m},{v}")


def months_down(start="{name}", mark=","):
    return "".join(
        start.format(name=name, number=n + 1) + across(mark + "{v}", SALES.iloc[n::12]) + "\n"
        for n, name in enumerate(NAMES)
    )


def year_once(first, later, series=SALES):
    return "".join(rows(first if d.month == 1 else later, series[[d]]) for d in series.index)


ONE_MONTHLY = {
    "no heading": ISO,
    "titles and footnotes": f"Sales, monthly, 2018\nSource:,Office\n\nDate,Sales\n{ISO}"
    "\n1) Revised, 2021\n2021\n",
    "date in the title": f"January 2021\n\nDate,Sales\n{ISO}Updated,2021-02-01\n",
    "comment lines": f"# made up\n# 2021-01-05\ndate,x\n{ISO}",
    "separator hint": "sep=;\nDatum;Wert\n" + rows("{d:%d.%m.%Y};{c}"),
    "total row": f"Date,Sales\n{ISO}Total,99999\nChange,4.5\n",
    "totals after each year": "Date,x\n" + by_year("", "{d:%b %Y},{v};", end="Total,9").replace(";", "\n"),
    "blank rows between years": "Date,x\n" + by_year("", "{d:%Y-%m},{v};").replace(";", "\n"),
    "heading repeated": by_year("Date,x;", "{d:%Y-%m},{v};").replace(";", "\n"),
    "value before date": "x,date\n" + rows("{v},{d:%Y-%m-%d}"),
    "margin": ",,\n,,Date,x\n" + rows(",,{d:%Y-%m},{v},,"),
    "row numbers": '"","time","x"\n' + rows('"{n}","{d:%Y-%m-%d}",{v}'),
    "row names without a heading": '"time" "x"\n' + rows('"{n}" "{d:%Y-%m-%d}" {v}'),
    "redundant parts": "date,year,month,weekday,x\n" + rows("{d:%Y-%m-%d},{d.year},{d.month},{d:%a},{v}"),
    "year and month": "Year,Month,x\n" + rows("{d.year},{d.month},{v}"),
    "month and year": "mes;año;x\n" + rows("{d.month};{d.year};{c}"),
    "year, quarter and month": "Year,Quarter,Month,x\n" + rows("{d.year},Q{q},{d:%B},{v}"),
    "year, month and day": "year,month,day,x\n" + rows("{d.year},{d.month},1,{v}"),
    "year, period and label": "Series ID,Year,Period,Label,Value\n"
    + rows("A1,{d.year},M{d:%m},{d:%Y %b},{v}"),
    "year given once": "Year,Month,x\n" + year_once("{d.year},{d:%b},{v}", ",{d:%b},{v}"),
    "year given once, in the same cell": year_once("{d:%Y %b},{v}", "{d:%b},{v}"),
    "Roman months": "Rok;Okres;x\n"
    + "".join(f"{d.year};{ROMAN[d.month - 1]};{v}\n" for d, v in SALES.items()),
    "year above its months": ",x\n" + by_year("{y},;", "{d:%B},{v};").replace(";", "\n"),
    "annual figure above its months": ",x\n" + by_year("{y},7;", "{d:%B},{v};").replace(";", "\n"),
    "datevalue": rows("  {d.year} {d.month:2} {v}"),
    "datevalue, ragged": rows("{d.year} {d.month} {v}"),
    "datevalue with decimal commas": rows("{d.year} {d.month} {c}"),
    "saved by X-13": "date\tx.d11\n------\t-------\n" + rows("{d:%Y%m}\t{v:+.10E}"),
    "printed": "Title:  Sales\nRange:  2018-01-01 to 2020-12-01\n\nDATE   VALUE\n"
    + rows("{d:%Y-%m-%d}  {v}"),
    "spaces within dates": "date value\n" + rows("{d:%b %Y} {v}"),
    "markdown": "| date | x |\n|---|---|\n" + rows("| {d:%Y-%m} | {v} |"),
    "each line in quotes": '"date,x"\n' + rows('"{d:%Y-%m},{v}"'),
    "flag column": "date,x,flag\n" + year_once("{d:%Y-%m},{v},b", "{d:%Y-%m},{v},"),
    "date, period and value": "DATE,TIME PERIOD,x\n" + rows("{d:%Y-%m}-28,{d:%Y%b},{v}"),
    "start and end": "from,to,x\n" + rows("{d:%Y-%m-%d},{d:%Y-%m}-28,{v}"),
    "release date first": "released,month,x\n" + rows("2021-{d:%m}-{q:02},{d:%Y-%m},{v}"),
    "vintage": "realtime_start,realtime_end,date,value\n" + rows("2021-01-05,9999-12-31,{d:%Y-%m-%d},{v}"),
    "codes beside the value": "KEY,FREQ,TIME_PERIOD,OBS_VALUE,OBS_STATUS,UNIT_MULT,DECIMALS\n"
    + rows("ICP.M.U2,M,{d:%Y-%m},{v},A,6,1"),
    "periods as codes": '"ID";"Perioden";"Omzet_1"\n'
    + rows('{n};"{d:%Y}MM{d:%m}";"  {v}"')
    + '37;"2020JJ00";"5"\n',
    "stacked, monthly first": ISO + rows("{d.year} Q{q},7", QUARTERS) + "2018,1\n2019,2\n",
    "total under each year": "Year,Month,x\n"
    + year_once("{d.year},{d:%b},{v}", ",{d:%b},{v}").replace("\n20", "\n,Total,9\n20"),
    "thirteenth month": "YYYYMM,x\n"
    + by_year("", "{d:%Y%m},{v};").replace(";", "\n")
    + "201813,1\n201913,2\n",
    "year of an era": "Year,Month,x\n"
    + "".join(f"{f'平成{d.year - 1988}年' * (d.month == 1)},{d:%b},{v}\n" for d, v in SALES.items()),
    "year in each title": by_year("Sales in {y};Month,x;", "{d:%b},{v};").replace(";", "\n"),
    "year in each title, across": by_year(f"Sales in {{y}}\nItem,{HEAD}\nx", ",{v}"),
    "year in the headings": "Month,Sales 2018,Sales 2019,Sales 2020\n" + months_down(),
    "side calculation": "date,x,,,\n" + ISO.replace("\n2018-04", ",,Mean,17.5\n2018-04"),
    "years by months": f"Year,{HEAD},Total\n" + by_year("{y}", ",{v}", end=",9"),
    "years by months, titled": f"Prices\nSeries Id:,A1\nYears:,2018 to 2020\n\nYear,{HEAD}\n"
    + by_year("{y}", ",{v}"),
    "years by month numbers": "Year,1,2,3,4,5,6,7,8,9,10,11,12\n" + by_year("{y}", ",{v}"),
    "years by initials": ",J,F,M,A,M,J,J,A,S,O,N,D\n" + by_year("{y}", ",{v}"),
    "years by Spanish months": f"Año;Total;{SPANISH.replace(' ', ';')}\n" + by_year("{y};9", ";{c}"),
    "years by months, no heading": by_year("{y}", " {v}"),
    "years by months, no corner": f"{HEAD}\n" + by_year("{y}", ",{v}"),
    "years and months as floats": "year,month,x\n" + rows("{d.year}.0,{d.month}.0,{v}"),
    "mirrored": f"H2,Total,{','.join(NAMES[::-1])},Year\n"
    + "".join(
        f"{y % 9},{y % 7}.5" + across(",{v}", SALES[str(y)][::-1]) + f",{y}\n" for y in (2018, 2019, 2020)
    ),
    "units under printed headings": "Heathrow\n yyyy  mm  tmax\n           degC\n"
    + rows(" {d.year}  {d.month:2}  {v}").rstrip()
    + "  Provisional\n",
    "heading in a comment": "# year month x\n" + rows("{d.year} {d.month} {v}"),
    "day of the month": "year,month,date_of_month,day_of_week,x\n" + rows("{d.year},{d.month},1,{q},{v}"),
    "coded months": "Area,Months Code,Months,Year,Value\n" + rows("Peru,70{d:%m},{d:%B},{d.year},{v}"),
    "changes under each year": f"Year,{HEAD}\n" + by_year("{y}", ",{v}", end="\n% change" + ",1.5" * 12),
    "months by years": "Month,2018,2019,2020\n" + months_down() + "Total,1,2,3\n",
    "month numbers by years": "Month\t2018\t2019\t2020\n" + months_down("{number}", "\t"),
    "months by years, printed": "      2018   2019   2020\n" + months_down(mark=" "),
    "periods across": "Name,Code" + across(",{d:%YM%m}") + ",\nSales,S" + across(",{v}") + ",\n",
    "periods across, no names": across("{d:%b-%y},") + "\n" + across("{v},") + "\n",
    "periods across, with flags": "TIME"
    + across(",{d:%Y-%m},")
    + "\nGEO\nMalta"
    + across(",{v},p")
    + "\n\nb,break\n",
    "years above months, across": ";"
    + year_once("{d.year};", ";").replace("\n", "")
    + "\n"
    + across(";{d:%B}")
    + "\nIndex"
    + across(";{c}"),
    "wrapped by year": "".join(
        across(",{d:%Y-%m}", p) + "\nx" + across(",{v}", p) + "\n\n" for p in (SALES[:18], SALES[18:])
    ),
    "newspaper columns": "date,x,date,x\n"
    + "".join(
        f"{a:%Y-%m},{SALES[a]},{b:%Y-%m},{SALES[b]}\n"
        for a, b in zip(SALES.index[:18], SALES.index[18:], strict=True)
    ),
}

TWO_MONTHLY = {
    "wide": "date,sales,costs\n" + rows("{d:%Y-%m},{v},{w}"),
    "units under the names": "date,sales,costs\n,EUR,USD\n" + rows("{d:%Y-%m},{v},{w}"),
    "names over codes": "Title,sales,costs\nUnit,m,m\nStart,2018-01,2018-01\nObs,36,36\n"
    + rows("{d:%Y-%m},{v},{w}"),
    "heading without corner": "sales\tcosts\n" + rows("{d:%Y-%m}\t{v}\t{w}"),
    "long": "item,date,value\n" + rows("sales,{d:%Y-%m},{v}") + rows("costs,{d:%Y-%m},{w}"),
    "long, interleaved": "Tipo;Periodo;Total\n" + rows("sales;{d:%YM%m};{c}\ncosts;{d:%YM%m};{w}"),
    "long, name last": "date,value,what\n" + rows("{d:%Y-%m},{v},sales\n{d:%Y-%m},{w},costs"),
    "long, date given once": "date,what,x\n" + rows("{d:%Y-%m},sales,{v}\n,costs,{w}"),
    "long, name given once": "what,date,x\nsales" + rows(",{d:%Y-%m},{v}") + "costs" + rows(",{d:%Y-%m},{w}"),
    "long, with labels": '"LOCATION","Subject","TIME","Time","PowerCode Code","Value","Flags"\n'
    + rows('"FRA","sales","{d:%Y-%m}","{d:%b-%Y}","0",{v},\n"FRA","costs","{d:%Y-%m}","{d:%b-%Y}","3",{w},E'),
    "long, flat": "Zeit_Code;Zeit;1_Code;1_Label;2_Label;Wert\n"
    + rows("JAHR;{d.year};MONAT{d:%m};{d:%B};sales;{v}\nJAHR;{d.year};MONAT{d:%m};{d:%B};costs;{w}"),
    "long, named by letters": "shop,date,value,what\n" + rows("A,{d:%Y-%m},{v},sales\nB,{d:%Y-%m},{w},costs"),
    "dates after each column": "sales,date,,costs,date\n"
    + "".join(
        f"{SALES[a]},{a:%Y-%m},,{COSTS[b]},{b:%Y-%m}\n"
        for a, b in zip(SALES.index, SALES.index[::-1], strict=True)
    ),
    "months by years, two columns each": ",2018,,2019,,2020,\nMonth"
    + ",sales,costs" * 3
    + "\n"
    + "".join(name + across(",{v},{w}", SALES.iloc[n::12]) + "\n" for n, name in enumerate(NAMES)),
    "blocks": "sales\ndate,x\n" + ISO + "\ncosts\ndate,x\n" + rows("{d:%Y-%m},{w}"),
    "blocks with own headings": "date,sales\n" + ISO + "\ndate,costs\n" + rows("{d:%Y-%m},{w}"),
    "columns swapped halfway": "date,sales,costs\n"
    + rows("{d:%Y-%m},{v},{w}", SALES[:12])
    + "date,costs,sales\n"
    + rows("{d:%Y-%m},{w},{v}", SALES[12:]),
    "side by side": "date,sales,,date,costs\n"
    + "".join(
        f"{a:%Y-%m},{SALES[a]},,{b:%Y-%m},{COSTS[b]}\n"
        for a, b in zip(SALES.index, SALES.index[::-1], strict=True)
    ),
    "across": "Updated,2021-03-04\n\nCountry,Indicator Name,Code"
    + across(",{d:%YM%m}")
    + "\nPeru,sales,1"
    + across(",{v}")
    + "\nPeru,costs,2"
    + across(",{w}"),
    "across, names last": across("{d:%Y-%m},")
    + "item\n"
    + across("{v},")
    + "sales\n"
    + across("{w},")
    + "costs\n",
    "across, names before periods": "region"
    + across(",sales {d:%YM%m}")
    + across(",costs {d:%YM%m}")
    + "\nAll"
    + across(",{v}")
    + across(",{w}"),
    "long, typed carelessly": "item,date,value\n"
    + rows("SALES,{d:%Y-%m},{v}", SALES[:2])
    + rows("sales,{d:%Y-%m},{v}", SALES[2:])
    + rows("costs,{d:%Y-%m},{w}"),
    "across, names above periods": ",sales"
    + "," * 36
    + "costs\n"
    + across(",{d:%Y-%m}") * 2
    + "\nAll"
    + across(",{v}")
    + across(",{w}"),
    "across, under subheadings": across(",{d:%Y-%m}")
    + "\nsales\nAll"
    + across(",{v}")
    + "\ncosts\nAll"
    + across(",{w}"),
    "years by months, with a key": f"item,year,{HEAD}\n"
    + by_year("sales,{y}", ",{v}")
    + by_year("costs,{y}", ",{w}"),
    "years by months, in blocks": f"sales\n,{HEAD}\n"
    + by_year("{y}", ",{v}")
    + f"\ncosts\n,{HEAD}\n"
    + by_year("{y}", ",{w}"),
    "months by years, with a key": ",,2018,2019,2020\n"
    + "".join(
        f"{item if name == 'Jan' else ''},{name}" + across(f",{{{v}}}", SALES.iloc[n::12]) + "\n"
        for item, v in (("sales", "v"), ("costs", "w"))
        for n, name in enumerate(NAMES)
    ),
}

QUARTERLY = {
    "years by quarters": "Year,Q1,Q2,Q3,Q4,Year\n" + by_year("{y}", ",{v}", QUARTERS, ",9"),
    "years by Roman numerals": "Jahr;I;II;III;IV\n" + by_year("{y}", ";{c}", QUARTERS),
    "years by last months": "Year,Mar,Jun,Sep,Dec\n" + by_year("{y}", ",{v}", QUARTERS),
    "years by spans": "Year,Jan-Mar,Apr-Jun,Jul-Sep,Oct-Dec\n" + by_year("{y}", ",{v}", QUARTERS),
    "year and quarter": "year,quarter,x\n" + rows("{d.year},{q},{v}", QUARTERS),
    "datevalue": rows("{d.year} {q} {v}", QUARTERS),
    "saved by X-13": rows("{d.year}0{q}\t{v}", QUARTERS),
    "worded": rows("{d.year};{q}. Quartal;{c}", QUARTERS),
    "with the annual figure": "id,year,period,value\n"
    + rows("a,{d.year},Q0{q},{v}", QUARTERS)
    + "a,2020,Q05,1\n",
    "bracketed codes": "Series"
    + across(",{d.year}Q{q} [YR{d.year}Q{q}]", QUARTERS)
    + "\nx"
    + across(",{v}", QUARTERS),
}


@pytest.mark.parametrize("layout", ONE_MONTHLY)
def test_one_monthly_series(layout):
    assert_same(read(ONE_MONTHLY[layout]), SALES)


@pytest.mark.parametrize("layout", TWO_MONTHLY)
def test_two_monthly_series(layout):
    assert read_all(TWO_MONTHLY[layout]).shape == (36, 2)
    assert_same(read(TWO_MONTHLY[layout], "sales"), SALES)
    assert_same(read(TWO_MONTHLY[layout], "costs"), COSTS)


@pytest.mark.parametrize("layout", QUARTERLY)
def test_quarterly_series(layout):
    assert_same(read(QUARTERLY[layout]), QUARTERS)


def test_merged_headings_name_the_columns_under_them():
    table = read_all("Trade\n,Imports,,Exports,\n,EU,All,EU,All\n" + rows("{d:%Y-%m},1{n},2{n},3{n},{v}"))
    assert list(table) == ["Imports / EU", "Imports / All", "Exports / EU", "Exports / All"]
    assert_same(table["Exports / All"], SALES)


def test_numeric_codes_part_a_long_table():
    text = "store,date,sales\n" + rows("1,{d:%Y-%m},{v}") + rows("2,{d:%Y-%m},{w}")
    assert_same(read(text, "2"), COSTS)


def test_series_that_share_no_date_are_not_spliced():
    text = (
        "series,date,value\n" + rows("old,{d:%Y-%m},{v}", SALES[:20]) + rows("new,{d:%Y-%m},{v}", SALES[20:])
    )
    assert_same(read(text, "new"), SALES[20:])


@pytest.mark.parametrize("level", [1950, 2000.25, 201_001, 43_000])
def test_values_that_look_like_dates_stay_values(level):
    values = pd.Series([level + n % 7 for n in range(36)], SALES.index, float)
    for text in (
        "x,date,y\n" + rows("{v:.12g},{d:%Y-%m},{v:.12g}", values),
        rows("{d.year} {d.month} {v:.12g}", values),
        f",{HEAD}\n" + by_year("{y}", ",{v:.12g}", values),
    ):
        table = read_all(text)
        assert table.shape[1] == 1 + text.startswith("x")
        assert_same(table.iloc[:, 0], values)


def test_stacked_frequencies_can_be_chosen():
    text = "2018,1\n2019,2\n" + rows("{d.year} Q{q},{v}", QUARTERS) + ISO
    assert "frequency='quarterly'" in read(text).attrs["notes"][0]
    assert_same(read(text, frequency="quarterly"), QUARTERS)
    assert read(text, frequency="annual").tolist() == [1, 2]


def test_a_quarterly_column_among_monthly_ones_is_quarterly():
    lines = [
        f"{d:%Y-%m},1{d.month},{QUARTERS.iloc[n // 3] if n % 3 == 2 else ''}\n"
        for n, d in enumerate(SALES.index)
    ]
    assert_same(read("date,m,q\n" + "".join(lines), "q"), QUARTERS)


def test_text_between_values_is_noted():
    text = "date,x\n" + rows("{d:%Y-%m},{v}", SALES[:20]) + "New basis\n" + rows("{d:%Y-%m},{v}", SALES[20:])
    assert "'New basis' on line 22 interrupts" in read(text).attrs["notes"][0]


def test_financial_years_turn_in_january():
    head = "Year," + ",".join(NAMES[3:] + NAMES[:3])
    body = "2018/19" + across(",{v}", SALES[3:15]) + "\n2019-20" + across(",{v}", SALES[15:27])
    assert_same(read(f"{head}\n{body}"), SALES[3:27])
    with pytest.raises(rw.InputError, match="financial year"):
        read(f"{head}\n{body}".replace("/19", "").replace("-20", ""))


def test_printed_table_may_start_and_end_in_mid_year():
    cells = [f"{v:7}" if 4 <= n < 30 else " " * 7 for n, v in enumerate(SALES)]
    lines = [f"{2018 + y}" + "".join(cells[12 * y : 12 * y + 12]) for y in range(3)]
    text = "\n".join(["    " + "".join(f"{name:>7}" for name in NAMES), *lines])
    assert_same(read(text), SALES[4:30])
    with pytest.raises(rw.InputError, match="Line 2 is short"):
        read("\n".join(" ".join(line.split()) for line in text.split("\n")))


def test_days_by_hours():
    hours = pd.Series(range(72), pd.date_range("2020-01-13", periods=72, freq="h"), float)
    lines = [f"{day}" + across(",{v}", part) for day, part in hours.groupby(hours.index.date)]
    assert_same(read("\n".join(["day" + across(",{d:%H:%M}", hours[:24]), *lines])), hours)
