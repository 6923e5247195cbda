"""What a series is called, and which pieces of a file are the same series."""

import pandas as pd
import pytest

import rsvd_widgets as rw
from tests.io.reader.samples import (
    COSTS,
    NAMES,
    SALES,
    across,
    assert_same,
    notes,
    read,
    read_all,
    rows,
    sheets,
)
from tests.reference_data import shared_path, shared_table

YEARS = ("2020", "2019", "2018")


def test_an_empty_series_does_not_end_the_table():
    head = (
        ",North,Closed,East\nStart,2018-01-01,2018-01-01,2018-01-01\nEnd,2020-12-01,2020-12-01,2020-12-01\n"
    )
    table = read_all(head + rows("{d:%Y-%m-%d},{v},,{w}"))
    assert list(table) == ["North", "East"]
    assert_same(table["East"], COSTS)


def test_weights_do_not_name_the_columns():
    table = read_all("Item,All,Food\nWeight,1000,262\n" + rows("{d:%Y%m},{v},{w}"))
    assert list(table) == ["All", "Food"]
    assert "'Weight' (line 2, columns 2 to 3)" in notes(table)


@pytest.mark.parametrize(
    ("head", "names"),
    [
        (
            ",Non-energy,,,Metals\n,,Crops,Fertilizers,\n,,Wood,,\n,,Timber,,",
            "Non-energy|Timber|Fertilizers|Metals",
        ),
        (",Goods,,Services,\n,Food,Fuel,,\n,t,l,h,d", None),
        (",Goods,,Services,\n,Food,,,\n,a,b,a,b", "Goods / a|Goods / b|Services / a|Services / b"),
        (",441,442,443,444", "441|442|443|444"),
        ("Item,Food,Other,Other,Fuel\nCode,1,19,29,3", "Food|Other / 19|Other / 29|Fuel"),
    ],
)
def test_headings_cover_only_the_columns_under_them(head, names):
    text = head + "\n" + rows("{d:%Y-%m},1{n},2{n},{v},{w}")
    if names:
        assert list(read_all(text)) == names.split("|")
    else:
        assert_same(read(text, "Services / h"), SALES)
        assert read(text, "Fuel").iloc[0] == 21


def test_nested_subheadings():
    text = across(",{d:%Y-%m}") + "".join(
        f"\n{sex}"
        + "".join(f"\n{state}\nyoung{across(',{v}')}\nold{across(',{w}')}" for state in ("In", "Out"))
        for sex in ("Men", "Women")
    )
    assert list(read_all(text))[2:5] == ["Men / Out / young", "Men / Out / old", "Women / In / young"]


def test_sheets_are_joined_by_subheading_whatever_their_order():
    blocks = ["\n,NOT ADJUSTED\n441,Shops{}", "\n,ADJUSTED(2)\n441,Shops{}"]
    texts = {}
    for year, order in zip(YEARS, (1, -1, 1), strict=True):
        parts = [blocks[0].format(across(",{v}", SALES[year])), blocks[1].format(across(",{w}", SALES[year]))]
        texts[year] = (
            f"Sales: {year}\nCode,Kind" + across(",{d:%b %Y}", SALES[year]) + "".join(parts[::order])
        )
    table = read_all(sheets(**texts))
    assert list(table) == ["NOT ADJUSTED / Shops", "ADJUSTED / Shops"]
    assert_same(table.iloc[:, 0], SALES)
    assert_same(table.iloc[:, 1], COSTS)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Exports 2018\ndate,x", "Imports 2019\ndate,x"),
        ("Exports\nin tonnes\ndate,x", "Imports\nin tonnes\ndate,x"),
        ("Index, 2018=100;\ndate,x", "Index, 2019=100;\ndate,x"),
        ("date,x\n,thousands", "date,x\n,millions"),
        ("date,x\nNot adjusted", "date,x\nAdjusted"),
    ],
)
@pytest.mark.parametrize("on_sheets", [False, True])
def test_pieces_under_other_headings_are_not_spliced(first, second, on_sheets):
    heads = {"2018": first.replace(", ", " "), "2019": second.replace(", ", " ")}
    texts = {year: head + "\n" + rows("{d:%Y-%m},{v}", SALES[year]) for year, head in heads.items()}
    table = read_all(sheets(**texts) if on_sheets else "\n".join(texts.values()))
    assert table.count().tolist() == [12, 12]


@pytest.mark.parametrize("gap", ["", "\n"])
def test_a_second_table_across_never_takes_the_dates_of_the_first(gap):
    first = "Item" + across(",{d:%Y-%m}", SALES[:12]) + "\na" + across(",{v}", SALES[:12]) + "\n" + gap
    assert read(first + "Annual,2015,2016,2017\nb,5,6,7", "b").index.year.tolist() == [2015, 2016, 2017]
    months = f",{','.join(NAMES)}\na" + across(",{v}", SALES[12:24])
    assert_same(read(f"{first}2019{months}"), SALES[:24])
    undated = read(f"{first}Item{months}")
    assert_same(undated, SALES[:12])
    assert "12 numbers left out" in notes(undated)


def test_tables_of_months_by_years_are_told_apart_by_their_titles():
    def block(title, years):
        lines = "".join(f"{name},{n}.5,{n + 12}.5\n" for n, name in enumerate(NAMES))
        return f"{title}\nMonth,{years}\n{lines}\n"

    table = read_all(block("Exports", "2016,2017") + block("Imports", "2018,2019"))
    assert table.count().to_dict() == {"Exports / value": 24, "Imports / value": 24}
    assert read(block("Exports", "2016,2017") + block("Exports", "2018,2019")).count() == 48


def test_numbered_stores_that_share_no_date_are_not_spliced():
    text = "store,date,sales\n" + rows("1,{d:%Y-%m},{v}", SALES[:18]) + rows("2,{d:%Y-%m},{v}", SALES[18:])
    assert_same(read(text, "2"), SALES[18:])


def test_an_amount_that_changes_in_steps_is_no_key():
    assert list(read_all("date,area,crop\n" + rows("{d:%Y-%m},{d:%y}0,{v}"))) == ["area", "crop"]


def test_a_new_series_beyond_a_blank_column_is_kept_and_a_footnote_is_not():
    text = "date,a,,,b\n" + rows("{d:%Y-%m},{v},,,", SALES[:30]) + rows("{d:%Y-%m},{v},,,{w}", SALES[30:])
    assert read_all(text.replace(",,,\n", ",1,,\n", 1)).count().to_dict() == {"a": 36, "b": 6}


def test_a_date_of_publication_gives_no_year():
    with pytest.raises(rw.InputError, match="have no year"):
        read("Published 12 March 2021\nMonth,x\n" + rows("{d:%b},{v}", SALES[:12]))


def test_a_narrower_table_does_not_continue_the_one_above():
    text = (
        "date,y,z\n"
        + rows("{d:%Y-%m},{v},{w}", SALES[:12])
        + "\ndate,x\n"
        + rows("{d:%Y-%m},{v}", SALES[12:])
    )
    assert read_all(text).count().to_dict() == {"y": 12, "z": 12, "x": 24}


@pytest.mark.parametrize("name", ["{}", "Visitors {}", "{} data"])
@pytest.mark.parametrize("months", [NAMES, range(1, 13)])
@pytest.mark.parametrize("down", [False, True])
def test_the_year_may_be_in_the_name_of_the_sheet(name, months, down):
    texts = {
        name.format(year): "Month,Korea\n"
        + "".join(f"{m},{v}\n" for m, v in zip(months, SALES[year], strict=True))
        if down
        else "Market" + "".join(f",{m}" for m in months) + "\nKorea" + across(",{v}", SALES[year])
        for year in YEARS
    }
    found = read(sheets(**texts))
    assert found.name == "Korea"
    assert_same(found, SALES)


def test_a_sheet_for_each_month_or_financial_year():
    days = pd.Series(range(60), pd.date_range("2020", periods=60), float)
    texts = {f"{m} 2020": "Day,x\n" + rows("{d.day},{v}", days[f"{m} 2020"]) for m in ("Jan", "Feb")}
    assert_same(read(sheets(**texts)), days)
    texts = {"2018-19": rows("{d:%b},{v}", SALES[3:15]), "2019-20": rows("{d:%b},{v}", SALES[15:27])}
    assert_same(read(sheets(**texts)), SALES[3:27])
    with pytest.raises(rw.InputError, match="either of two calendar years"):
        read(sheets(**{"2019": texts["2018-19"]}))


def test_a_sheet_is_found_without_its_stray_spaces():
    content = sheets(**{"Table 36 ": rows("{d:%Y-%m},{v}"), "Other": rows("{d:%Y-%m},{w}")})
    assert_same(read(content, sheet="table 36"), SALES)


def test_australian_retail_workbook():
    table, expected = (
        rw.read_table(shared_path("faults/files/real_abs_retail.xlsx")),
        shared_table("abs_retail"),
    )
    assert table.shape == (499, 185)
    sums = set(table.sum().round(1))
    assert set(expected.dropna(axis=1, how="all").sum().round(1)) <= sums


def test_census_retail_workbook():
    table = rw.read_table(shared_path("faults/files/real_census_retail.xls"))
    grocery = table["NOT ADJUSTED / Grocery stores"]
    assert (grocery.count(), grocery.index[0].year, grocery.sum()) == (350, 1992, 14_415_661)
    assert table.columns.str.split(" / ").str[0].value_counts().to_dict() == {
        "NOT ADJUSTED": 65,
        "ADJUSTED": 38,
    }
