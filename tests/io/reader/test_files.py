"""Containers, encodings, refusals, and the real files."""

import csv
import gzip
import io
import json
import zipfile

import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.timeline import check_series
from rsvd_widgets.io.reader import describe, frames, read_bytes
from tests.io.reader.samples import COSTS, NAMES, SALES, assert_same, by_year, read, read_all, rows, workbook
from tests.reference_data import shared_path, shared_table

PLAIN = "date,x\n" + rows("{d:%Y-%m},{v}")
REAL = {
    "abs_cpi_data1_extract.xlsx": ("A2325806K", 9),
    "abs_national_accounts_resaved.csv": ("A2302459A", 109),
    "bls_cpi_flat_m13.txt": ("CUUR0000SA0", 3),
    "bls_cpi_wide.csv": (None, 1),
    "bls_strawberries_gaps.csv": (None, 1),
    "census_resaved_two_digit_years.csv": (None, 1),
    "destatis_cpi_decimal_comma.csv": ("Verbraucherpreisindex", 3),
    "eurostat_tourism_nights.tsv": ("EL", 6),
    "eurostat_unemployment_sdmx.csv": (
        "Unadjusted data (i.e. neither seasonally adjusted nor calendar adjusted data)",
        2,
    ),
    "fred_claims_weekly.csv": ("ICNSA", 1),
    "fred_oil_business_daily_dots.csv": (None, 1),
    "insee_births_descending.csv": ("000436391", 1),
    "ons_exchange_rate_three_blocks.csv": ("AUSS", 1),
    "r_ts_print_monthly.txt": (None, 1),
    "r_ts_print_quarterly.txt": (None, 1),
    "statcan_cpi_ontario.csv": ("v41691919", 3),
    "statsnz_migration_monthly.csv": ("Arrivals / TOTAL ALL COUNTRIES OF RESIDENCE", 4),
    "x13_datevalue_monthly.dta": (None, 1),
}


def archive(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as packed:
        for name, text in members.items():
            packed.writestr(name, text)
    return content.getvalue()


@pytest.mark.parametrize("name", REAL)
def test_real_files_give_their_expected_values(name):
    expected = json.loads(shared_path("files/expected.json").read_text())["files"][name]
    column, count = REAL[name]
    y = rw.read_series(shared_path(f"files/{name}"), column)
    unit = expected["frequency"] if expected["frequency"] in "MQ" else "D"
    assert list(y.index[[0, -1]].to_period(unit).astype(str)) == [
        expected["first_period"],
        expected["last_period"],
    ]
    assert (len(y), y.isna().sum()) == (expected["n_observations"], expected["n_missing"])
    assert (y.iloc[0], y.iloc[-1]) == (expected["first_value"], expected["last_value"])
    assert y.sum() == pytest.approx(expected["sum_of_values"], rel=1e-12)
    timeline = check_series(y).timeline
    assert timeline.size == len(y)
    assert unit == "D" or timeline.clock.shift == 0
    assert rw.read_table(shared_path(f"files/{name}")).shape[1] == count


@pytest.mark.parametrize(
    "name",
    ["china_trade", "nz_immigration_daily", "us_goods_trade", "us_retail_mrts_nsa", "vic_elec_halfhourly"],
)
def test_plain_tables_equal_what_pandas_reads(name):
    table = rw.read_table(shared_path(f"data/{name}.csv"))
    pd.testing.assert_frame_equal(table, shared_table(name).astype(float), check_freq=False, rtol=1e-14)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac_roman", "cp850"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, end):
    text = "Période;Dépenses für März\n" + rows("{d:%b %Y};{c}").replace("Mar ", "März ")
    y = read(text.replace("\n", end).encode(encoding))
    assert y.name == "Dépenses für März"
    assert_same(y, SALES)


def test_encoding_can_be_named():
    assert read(PLAIN.replace("x", "Ціни").encode("cp1251"), encoding="cp1251").name == "Ціни"


def test_archives():
    assert_same(read(gzip.compress(PLAIN.encode())), SALES)
    assert_same(
        read(archive({"data.csv": PLAIN, "about.csv": "Title,Sales\nStart,2018-01\nEnd,2020-12\n"})), SALES
    )


def test_workbook_numbers_are_not_ambiguous():
    y = read(workbook(Notes=[["Made up"]], Data=[["date", "x"], *([d, 1.234] for d in SALES.index)]))
    assert (y.name, set(y)) == ("x", {1.234})


def edited(content, *changes):
    with zipfile.ZipFile(io.BytesIO(content)) as packed:
        members = {name: packed.read(name).decode() for name in packed.namelist()}
    for old, new in changes:
        assert any(old in text for text in members.values())
        members = {name: text.replace(old, new) for name, text in members.items()}
    return archive(members)


@pytest.mark.parametrize(
    "changes",
    [
        [
            ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"),
            ("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"),
        ],
        [("<fill><patternFill /></fill>", "<fill />")],
        [('<family val="2" />', '<family val="34" />')],
    ],
    ids=["Strict Open XML", "empty fill", "unknown font family"],
)
def test_workbooks_from_other_programs(changes):
    assert_same(read(edited(workbook(A=[["date", "x"], *SALES.items()]), *changes)), SALES)


def test_a_stray_far_cell_does_not_exhaust_the_memory():
    stray = '<row r="1000000"><c r="XFD1000000" t="inlineStr"><is><t>x</t></is></c></row></sheetData>'
    content = edited(workbook(A=[["date", "x"], *SALES.items()]), ("</row></sheetData>", f"</row>{stray}"))
    assert_same(read(content), SALES)


def test_cells_that_show_an_error_are_noted():
    y = read(workbook(A=[[d, "#DIV/0!" if d.month == 5 else v] for d, v in SALES.items()]))
    assert y.isna().sum() == 3
    assert "#DIV/0!" in y.attrs["notes"][0]


def test_workbook_with_several_sheets():
    content = workbook(A=[["date", "x"], *SALES.items()], B=[["date", "x"], *COSTS.items()])
    assert list(read_all(content)) == ["A / x", "B / x"]
    assert_same(read(content, "B"), COSTS)
    assert_same(read(content, sheet="A"), SALES)
    with pytest.raises(rw.InputError, match="sheet='C' is not in the file"):
        read(content, sheet="C")


def test_a_sheet_for_each_year_is_one_series():
    sheets = {year: [["date", "x"], *SALES[:26][year].items()] for year in ("2020", "2019", "2018")}
    assert_same(read(workbook(**sheets)), SALES[:26])


def test_a_stray_windows_letter_in_unicode_text():
    assert read(PLAIN.replace("x", "Été à #").encode().replace(b"#", b"\xe9")).name == "Été à é"


def test_formulas_without_a_result_are_noted():
    y = read(workbook(A=[[d, "=1+1" if d.month == 5 else v] for d, v in SALES.items()]))
    assert (y.isna().sum(), y.attrs["notes"][0][:8]) == (3, "Formulas")


def test_workbook_with_lines_of_csv_in_one_column():
    assert_same(read(workbook(A=[[line] for line in PLAIN.split()])), SALES)


def test_open_document():
    cells = rows(
        '<table:table-row><table:table-cell office:value-type="date" office:date-value="{d:%Y-%m-%d}"/>'
        '<table:table-cell office:value-type="float" office:value="{v}"/></table:table-row>'
    )
    content = f'<office:spreadsheet><table:table table:name="A">{cells}</table:table></office:spreadsheet>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    members = {
        "mimetype": kind,
        "content.xml": content.replace("\n", ""),
        "META-INF/manifest.xml": "<manifest/>",
    }
    assert_same(read(archive(members)), SALES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no dates"),
        ("x\n1\n2\n3\n", "holds no dates"),
        ("<!DOCTYPE html>\n<html></html>", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (PLAIN + "2019-03,7\n", r"2019-03-01 occurs more than once in 'x' \(lines 16, 38\)"),
        (PLAIN.replace("2019-03", "2019-O3"), "'2019-O3' on line 16 is not a date"),
        (PLAIN.replace("2020-12", "2O20-12"), "'2O20-12' on line 37 is not a date"),
        (PLAIN.replace("2018-01", "218-01"), "'218-01' on line 2 is not a date"),
        (PLAIN.replace("2019-03", "2019-13"), "'2019-13' on line 16"),
        (PLAIN.replace("2018-01,", "2018-01,about "), "'about 1000.5' on line 2"),
        (PLAIN.replace("2020-12,", "2020-12,about "), "on line 37 is not a number"),
        (PLAIN.replace("2019-03", ""), "Line 16 lacks a date"),
        (PLAIN.replace("2019-03,", '2019-03,"'), "Line 16 opens a quotation mark"),
        (PLAIN.replace("2020-12,1", "2020-12,1,"), "Line 37 has more cells than the heading"),
        ("date,x\n" + rows("{d:%Y-%m},{c}"), "Line 2 has more cells than the heading"),
        ("date,x\n13/01/2020,1\n01/14/2020,2\n15/01/2020,3\n", "'01/14/2020' on line 3 is no date"),
        (rows("{d.year}-01-{d:%m},{v}"), "day and month seem swapped"),
        (rows("{d:%b-%d},{v}", pd.Series(1, pd.date_range("2020", periods=60))), "day without its year"),
        (f"Year,{','.join(NAMES)}\n".replace("Dec", "Dex") + by_year("{y}", ",{v}"), "'Dex' on line 1"),
        ("".join(f"{d.year + (d.month > 6)},{d:%b},{v}\n" for d, v in SALES.items()), "financial year"),
        ("date,a,b\n" + rows("{d:%Y-%m},{v},{w}"), "2 series: 'a', 'b'. Choose with column="),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_name_their_cause(content, message):
    with pytest.raises(rw.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "options",
    [
        {"column": "y"},
        {"decimal": ";"},
        {"dayfirst": "yes"},
        {"frequency": "quarterly"},
        {"timezone": "Mars"},
        {"encoding": "hex"},
        {"sheet": "A"},
        {"date_column": "when"},
        {"colum": "x"},
    ],
)
def test_bad_arguments_are_named(options):
    with pytest.raises(rw.InputError, match=next(iter(options))):
        read(PLAIN, **options)


def test_bad_paths(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv", 5):
        with pytest.raises(rw.InputError, match="path"):
            rw.read_table(path)


def test_size_limits(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(50_000_001)
    with pytest.raises(rw.InputError, match="50,000,000 bytes"):
        rw.read_table(tmp_path / "huge.csv")
    with pytest.raises(rw.InputError, match="10,000,000 cells"):
        read(PLAIN + "," * 300_000 + "1\n")


def test_an_endless_line_of_numbers_is_refused():
    with pytest.raises(rw.InputError, match="100,000 characters"):
        read("1 " * 60_000)


def test_an_upload_is_described_in_one_line():
    reading = read_bytes(memoryview(PLAIN.replace(f"2019-03,{SALES.iloc[14]}\n", "").encode()), "sales.csv")
    assert describe(reading.series()) == "x: 35 monthly values, Jan 2018 to Dec 2020, 1 missing (Mar 2019)."


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("総合,ｶﾞｽ代,エネルギー", "cp932"),
        ("売上,客数", "cp932"),
        ("销售额,利润", "gb18030"),
        ("매출액,이익", "cp949"),
        ("Выручка,Прибыль", "cp1251"),
    ],
)
def test_code_pages_of_other_scripts(name, page):
    text = f"date,{name}\n" + rows("{d:%Y%m}" + ",{v}" * len(name.split(",")))
    assert list(read_all(text.encode(page))) == name.split(",")


LONG = pd.concat({"sales": SALES, "costs": COSTS}, names=["item", "date"]).rename("x").reset_index()


@pytest.mark.parametrize("version", [114, 118])
def test_stata(version):
    content = io.BytesIO()
    LONG.to_stata(content, convert_dates={"date": "tm"}, write_index=False, version=version)
    assert_same(read(content.getvalue(), "costs"), COSTS)
    with pytest.raises(rw.InputError, match="Stata file is damaged"):
        read(content.getvalue()[:200])


@pytest.mark.parametrize("installed", ["pyarrow", "polars"])
def test_parquet(installed, monkeypatch):
    pytest.importorskip(installed)
    pytest.importorskip("pyarrow")
    hours = pd.Series(1.234, pd.date_range("2020-10-23", periods=99, freq="h", tz="Europe/Paris"))
    contents = LONG.to_parquet(), hours.to_frame("x").to_parquet()
    monkeypatch.setattr(frames, "find_spec", lambda name: name == installed)
    assert_same(read(contents[0], "costs"), COSTS)
    assert_same(read(contents[1]), hours)
    monkeypatch.setattr(frames, "find_spec", lambda name: None)
    with pytest.raises(rw.InputError, match="pip install pyarrow"):
        read(contents[0])


def test_a_workbook_in_an_archive():
    found = read(archive({"data.xlsx": workbook(A=[["date", "x"], *SALES.items()]), "about.pdf": "%PDF"}))
    assert_same(found, SALES)
    assert "'about.pdf'" in found.attrs["notes"][0]


def test_quoted_cells_may_hold_separators_quotes_and_line_breaks():
    for name in ('a, "b"', "a,\nb"):
        found = read(SALES.rename(name).to_csv(quoting=csv.QUOTE_ALL))
        assert found.name == name.replace("\n", " ")
        assert_same(found, SALES)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rows("{d:%b},{v}"), "'Jan', 'Feb', 'Mar' have no year"),
        (rows("P{n}x,{v}"), "'P1x', 'P2x', 'P3x' are not"),
    ],
    ids=["no year", "unknown labels"],
)
def test_a_file_without_dates_is_refused_with_what_stands_in_their_place(text, cause):
    with pytest.raises(rw.InputError, match=cause):
        read(text)
