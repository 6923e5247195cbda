import numpy as np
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
