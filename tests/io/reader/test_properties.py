"""Any table, saved in any ordinary way, comes back as it was or is refused; nothing else ever happens."""

import contextlib
import csv
import io

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import rsvd_widgets as rw
from tests.io.reader.samples import read_all
from tests.io.reader.test_layouts import ONE_MONTHLY, TWO_MONTHLY

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=200)
FORMS = {
    "MS": ["%Y-%m", "%YM%m", "%b %Y", "%b-%y", "%d/%m/%Y", "%m/%d/%Y", "%Y%m", "%m.%Y"],
    "QS": ["%Y-%m-%d", "%YQ{q}", "Q{q} %Y", "%Y.{q}"],
    "W-SAT": ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%d %b %Y"],
    "D": ["%Y%m%d", "%d/%m/%Y", "%b %d, %Y"],
    "h": ["%Y-%m-%dT%H:%M:%S", "%d %b %Y %H:%M"],
}


@st.composite
def saved_tables(draw):
    frequency = draw(st.sampled_from(list(FORMS)))
    start = draw(st.dates(pd.Timestamp("1950").date(), pd.Timestamp("2010").date()))
    index = pd.date_range(start, periods=draw(st.integers(36, 60)), freq=frequency)
    rng, digits = np.random.default_rng(draw(st.integers(0, 999))), draw(st.integers(0, 4))
    level = draw(st.sampled_from([0, 5, 100, 1000, 2000, 45_000, 200_000, 2e7]))
    values = (level + rng.normal(0, level / 50 + 2, (len(index), draw(st.integers(1, 3))))).round(digits)
    values[rng.integers(1, len(index) - 1, draw(st.integers(0, 4))), 0] = np.nan
    table = pd.DataFrame(values, index, ["North", "Süd, West", "=1+1"][: values.shape[1]])

    form, gap = draw(st.sampled_from(FORMS[frequency])), draw(st.sampled_from(["", "NA", "..", ":"]))
    marks = str.maketrans(draw(st.sampled_from([{",": ""}, {}, {",": ".", ".": ","}, {",": " ", ".": ","}])))
    body = [
        [date.strftime(form.format(q=date.quarter))]
        + [gap if np.isnan(value) else f"{value:,.{digits}f}".translate(marks) for value in row]
        for date, row in table.iterrows()
    ][:: draw(st.sampled_from([1, -1]))]
    lines = [["Period", *table], *body]
    shape = draw(st.sampled_from(["wide", "across", "long"]))
    if shape == "across":
        lines = list(zip(*lines, strict=True))
    elif shape == "long" and table.shape[1] > 1:
        lines = [["Area", "Period", "Value"]] + [
            [n, r[0], r[c]] for c, n in enumerate(table, 1) for r in body
        ]
    lines = (
        [["Table 3: sales, 2020"], []] * draw(st.booleans())
        + lines
        + [["Source: made up"]] * draw(st.booleans())
    )
    text = io.StringIO()
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    # Between commas a point is a decimal point by custom, so it cannot mark thousands.
    separator = draw(st.sampled_from(";\t|" if ",".translate(marks) == "." else ",;\t|"))
    csv.writer(text, delimiter=separator, quoting=quoting).writerows(lines)
    content = text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return table, content, ".".translate(marks)


@seeded
@given(saved_tables())
def test_a_saved_table_comes_back(saved):
    table, content, decimal = saved
    try:
        found = read_all(content)
    except rw.InputError as error:
        if "decimal=" not in str(error):
            raise
        found = read_all(content, decimal=decimal)
    assert list(found) == list(table)
    assert found.index.tolist() == table.index.tolist()
    np.testing.assert_array_equal(found, table)


@seeded
@given(st.sampled_from([*ONE_MONTHLY.values(), *TWO_MONTHLY.values()]), st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(text, data):
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        cut = data.draw(st.sampled_from([0, 1, 5, 40, 5000]))
        text = text[:start] + data.draw(st.text(',;\t\n" .-:/019QMé²', max_size=4)) + text[start + cut :]
    with contextlib.suppress(rw.InputError):
        table = read_all(text)
        assert table.index.is_monotonic_increasing
        assert table.index.is_unique
        assert not np.isinf(table).any(axis=None)
