"""Every number of a file comes back in its own series, or is counted in a note that names its place."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import rsvd_widgets as rw
from rsvd_widgets.io.reader import layout
from tests.io.reader.samples import NAMES, SALES, assert_same, notes, read, read_all, rows, sheets, workbook

ITEMS = ["Bread", "Coal", "Hotels", "Rail freight", "Timber", "Wine"]
SECTIONS = ["Not adjusted", "Adjusted"]
FORMS = ["%Y-%m", "%b %Y", "%YM%m", "%Y-%m-%d"]


class Publisher:
    """Writes series in a random layout. No two numbers are alike, so each shows where it went."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.pool = iter((self.rng.permutation(9000) * 7 + 3000.25).tolist())
        self.dates = pd.date_range(
            f"{self.rng.integers(1990, 2020)}", periods=self.pick([24, 31, 48]), freq="MS"
        )
        self.form, self.items = self.pick(FORMS), ITEMS[: self.rng.integers(2, 7)]
        self.shape = self.pick([self.down, self.across, self.long, self.crossed, self.side_by_side])
        self.sections = SECTIONS if self.shape != self.long and self.coin() else [""]
        self.by_year = self.shape != self.crossed and self.coin()
        self.gap, self.extras = self.pick([None, None, ".."]), {self.pick(range(5)) for _ in range(3)}
        empty = self.pick([*self.items[1:], None])
        self.series = {
            (section, item): pd.Series(
                [np.nan if item == empty else next(self.pool) for _ in self.dates], self.dates
            )
            for section in self.sections
            for item in self.items
        }
        late = self.series[self.sections[-1], self.items[-1]]
        late.iloc[: self.pick([0, 5, 14]) * (len(self.items) > 3)] = np.nan
        self.strays = []

    def pick(self, choices):
        return choices[self.rng.integers(len(choices))]

    def coin(self):
        return self.pick([False, True])

    def stray(self, count):
        self.strays += [next(self.pool) for _ in range(count)]
        return self.strays[-count:]

    def cells(self, section, item, dates):
        return [self.gap if np.isnan(value) else value for value in self.series[section, item][dates]]

    def down(self, section, dates):
        columns = [self.cells(section, item, dates) for item in self.items]
        lines = [[section], ["Month", *self.items]]
        lines += [["Weight", *self.stray(len(columns))]] if 0 in self.extras else []
        lines += map(list, zip(dates.strftime(self.form), *columns, strict=True))
        return lines + ([["Total", *self.stray(len(columns))]] if 1 in self.extras else [])

    def across(self, section, dates):
        lines = [["Item", *dates.strftime(self.form), *["Total"] * (1 in self.extras)]]
        lines = [*lines * (section == self.sections[0]), *[[section]] * bool(section)]
        for item in self.items:
            total = self.stray(1) if 1 in self.extras and self.series[section, item].count() else []
            lines.append([item, *self.cells(section, item, dates), *total])
        return lines

    def long(self, section, dates):
        return [["Item", "Month", "Value"]] + [
            [item, date, cell]
            for item in self.items
            for date, cell in zip(dates.strftime(self.form), self.cells(section, item, dates), strict=True)
        ]

    def crossed(self, section, dates):
        lines = [[section], ["Item", "Year", *NAMES, *["Average"] * (1 in self.extras)]]
        for item in self.items:
            for year in dates.year.unique():
                cells = (self.cells(section, item, dates[dates.year == year]) + [None] * 12)[:12]
                lines.append([item, int(year), *cells, *(self.stray(1) if 1 in self.extras else [])])
        return lines

    def side_by_side(self, section, dates):
        columns = []
        for item in self.items:
            order = dates[:: self.pick([1, -1])]
            columns += [
                [section, "Month", *order.strftime(self.form)],
                [None, item, *self.cells(section, item, order)],
            ]
            columns.append([None] * (len(dates) + 2))
        return list(map(list, zip(*columns, strict=True)))

    def sheet(self, dates):
        lines = [[f"Output, {dates[0].year}"], []]
        for section in self.sections:
            lines += [*self.shape(section, dates), *[[]] * (self.shape != self.across)]
        if 2 in self.extras and len(dates) >= 12:
            width = max(map(len, lines))
            for line, label in zip(lines[3:5], ["Least", "Most"], strict=True):
                line += [None] * (width + 1 - len(line)) + [label, *self.stray(1)]
        if 3 in self.extras and len(dates) >= 12:
            lines += [[], ["Shares"], ["North", *self.stray(2)], ["South", *self.stray(2)]]
        return [*lines, [], ["Source: made up"]]

    def content(self):
        if self.by_year:
            years = self.dates.year.unique()[:: self.pick([1, -1])]
            return workbook(**{str(year): self.sheet(self.dates[self.dates.year == year]) for year in years})
        lines = self.sheet(self.dates)
        if self.coin():
            return workbook(
                Data=lines, **{"About": [["Sample size", *self.stray(1)]]} if 4 in self.extras else {}
            )
        text, width = io.StringIO(), max(map(len, lines))
        csv.writer(text, delimiter=self.pick(",;\t")).writerows(
            [*line, *[None] * (width - len(line))] for line in lines
        )
        return text.getvalue()


def check_publisher(seed):
    publisher = Publisher(seed)
    table = read_all(publisher.content())
    expected = {key: series for key, series in publisher.series.items() if series.count()}
    assert table.shape[1] == len(expected)
    for (section, item), series in expected.items():
        (name,) = table.columns[table.isin(series.dropna().tolist()).any()]
        assert {item, *filter(None, [section])} <= set(name.split(" / "))
        assert_same(table[name].dropna(), series.dropna())
    counts = re.findall(r"([\d,]+) numbers? left out", notes(table))
    assert sum(int(count.replace(",", "")) for count in counts) == len(publisher.strays)
    for label in ("Least", "North") if not publisher.by_year else ():
        assert (label in notes(table)) == ({"Least": 2, "North": 3}[label] in publisher.extras)


@pytest.mark.parametrize("seed", range(100))
def test_every_value_comes_back_and_every_other_number_is_noted(seed):
    check_publisher(seed)


def test_a_series_that_the_reader_drops_is_still_reported(monkeypatch):
    whole = layout.read_table_at
    text = "date,x,y\n" + rows("{d:%Y-%m},{v},{w}")
    monkeypatch.setattr(layout, "read_table_at", lambda *given: whole(*given)[:1])
    assert read_all(text).attrs["notes"] == [
        "36 numbers left out, as fitting no table of dates and values: 'y' (lines 2 to 37, column 3)."
    ]

    def shortened(*given):
        return [replace(p, dates=p.dates[1:], values=p.values[1:], ids=p.ids[1:]) for p in whole(*given)]

    monkeypatch.setattr(layout, "read_table_at", shortened)
    assert "2 numbers left out" in notes(read_all(text))


def test_a_plain_table_needs_no_note():
    assert read_all("date,x,y\n" + rows("{d:%Y-%m},{v},{w}")).attrs["notes"] == []


def test_a_place_in_a_workbook_is_its_range():
    found = read(sheets(Data="\n\n,date,x\n" + rows(",{d:%Y-%m},{v}") + ",Total,5\n,Mean,6"))
    assert re.search(
        r"2 numbers left out, as having no date: .*'Total'.* \(C40:C41 of 'Data'\)", notes(found)
    )


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("date,x,y\n" + rows("{d:%Y-%m},{v},{n}k"), "'y' is left out: its 36 entries"),
        ("date,x,y\n" + rows("{d:%Y-%m},{v},"), "as having no values: 'y'"),
        ("date,x\n" + rows("{d:%Y-%m},{v}") + "2021-01;5\n", "not separated like the others: line 38"),
        (
            "date,x\n" + rows("{d:%Y-%m},{v}").replace("2019-01", "Jan-Dec 2018,9\n2019-01"),
            "'Jan-Dec 2018' (line 14",
        ),
        ("date,x\n" + rows("{d:%Y-%m},{v}").replace("2019-01", "Target,9\n2019-01"), "'Target' (line 14"),
        (
            "basis,date,x\n" + rows("old,{d:%Y-%m},{v}", SALES[:9]) + rows("new,{d:%Y-%m},{v}", SALES[9:]),
            "'basis' changes",
        ),
    ],
    ids=lambda value: value[:16],
)
def test_what_is_no_value_of_a_series_is_noted(text, note):
    found = read(text)
    assert_same(found, SALES)
    assert note in notes(found)


def test_a_bad_sheet_does_not_block_the_others():
    good = "date,x\n" + rows("{d:%Y-%m},{v}")
    for bad, cause in ((good + "2019-03,7", "more than once"), (good + "2021-01,about 7", "is not a number")):
        found = read(sheets(Summary=bad, Data=good))
        assert_same(found, SALES)
        assert re.search(f"The sheet 'Summary' is left out. .*{cause}", notes(found))
        with pytest.raises(rw.InputError, match=f"In 'A': .*{cause}"):
            read(sheets(A=bad, B=bad))
