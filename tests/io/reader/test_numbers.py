import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from tests.io.reader.samples import read, read_all


def table(cells, separator=";"):
    return "".join(f'2020-{month:02}{separator}"{cell}"\n' for month, cell in enumerate(cells, 1))


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "2,000"], [1234.5, 2000]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1 234,5", "1\u202f000", "1\u00a0000\u00a0000"], [1234.5, 1000, 1e6]),
        (["1'234.5", "1\u2019000"], [1234.5, 1000]),
        (["1,234,567", "1,234", "12,34,567"], [1234567, 1234, 1234567]),
        (["0,653", "1,016"], [0.653, 1.016]),
        (["987", "1,020"], [987, 1020]),
        (["987", "1.020"], [987, 1020]),
        (["\u22123.5", "+2", "4-", "-.5", "1e3", "1,5E+02"], [-3.5, 2, -4, -0.5, 1000, 150]),
        (["$1,200.50", "-$5", "3 €"], [1200.5, -5, 3]),
        (["(2.5)", "$ (3.00)", "4.5%"], [-2.5, -3, 4.5]),
        (
            ["1.5 p", "2.5(P)", "3.5*", "4.5 [r]", "5.5 be", "6.5e", "7.5 1)"],
            [1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5],
        ),
    ],
)
def test_spellings(cells, values):
    assert read(table(cells)).tolist() == values


@pytest.mark.parametrize(
    "mark", ["", ".", "..", "…", ":", ": c", "-", "NA", "n/a", "NaN", "#N/A", "(S)", "[x]", "F"]
)
def test_missing_marks(mark):
    np.testing.assert_array_equal(read(table([mark, 1, mark, 3, 4, mark])), [1, np.nan, 3, 4])


@pytest.mark.parametrize(("mark", "separator"), [(",", ","), (",", ";"), (".", ";"), (".", "\t")])
def test_a_lone_mark_before_three_digits_is_asked_about(mark, separator):
    text = table([f"1{mark}234", f"2{mark}345"], separator)
    with pytest.raises(rw.InputError, match=r"line 1 may be 1\.234 or 1234.*decimal="):
        read(text)
    assert read(text, decimal=mark).tolist() == [1.234, 2.345]
    assert read(text, decimal="." if mark == "," else ",").tolist() == [1234, 2345]


def test_another_column_shows_the_decimal_mark():
    assert read_all("2020-01;1.234;0,5\n2020-02;2.345;1,25\n").iloc[0].tolist() == [1234, 0.5]


@pytest.mark.parametrize("cell", ["12x4", "1.2.3", "3k", "3 M", "2 bn", "<5", "inf", "1e999", "12 34", "5-6"])
def test_a_bad_cell_is_named(cell):
    with pytest.raises(rw.InputError, match="on line 3"):
        read(table([1, 2, cell, 4]))


def test_own_missing_marks():
    assert read(table([1, "secret", 3, 4]), missing="secret").isna().tolist() == [False, True, False, False]
    with pytest.raises(rw.InputError, match="missing='-999'"):
        read(table([1, "-999.0", 3, 4]))
    assert read(table([1, "-999.0", 3, 4]), missing=-999).isna().tolist() == [False, True, False, False]
    assert read(table([1, -999, 3, 4]), missing="").tolist() == [1, -999, 3, 4]


@pytest.mark.parametrize("form", ["{!r}", "{:.2f}", "{:.17g}", "{:.20f}", "{:+.10E}", "{:,.4f}"])
def test_every_value_is_the_float_nearest_to_its_text(form):
    rng = np.random.default_rng(0)
    cells = [
        form.format(value)
        for value in (rng.normal(size=20_000) * 10.0 ** rng.integers(-3, 9, 20_000)).tolist()
    ]
    cells += ["9007199254740993", "4503599627370496.5", "0.1"]  # the first two lie midway between floats
    index = pd.date_range("2000", periods=len(cells), freq="h")
    found = read(pd.Series(cells, index, name="x").to_csv(sep=";"))
    assert found.tolist() == [float(cell.replace(",", "")) for cell in cells]


def test_less_than_one_is_a_half():
    found = read(table([5, "<1", 0, 20]))
    assert (found.tolist(), found.attrs["notes"][0][:20]) == ([5, 0.5, 0, 20], "'<1' was read as 0.5")
    assert read(table([5, "<1", 0, 20]), missing="<1").isna().tolist() == [False, True, False, False]


def test_b_is_a_grade_only_among_other_grades():
    assert read(table(["1A", "2B", "3C"])).tolist() == [1, 2, 3]
    with pytest.raises(rw.InputError, match="'2B' on line 2"):
        read(table([1, "2B", 3]))


def test_a_possible_code_for_a_gap_is_noted():
    assert "missing='-99'" in read(table([1, -99, 3, 4])).attrs["notes"][0]
