"""The status table of a frame."""

import io
import threading
import time

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rsvd_widgets as rw
from rsvd_widgets.widgets import survey
from tests.widgets import screen
from tests.widgets.screen import find, find_all, text


@pytest.fixture
def frame(steady, broken):
    return pd.concat([steady, broken], axis=1, sort=True).assign(remark="text")


def rows(ex):
    return {row.children[0].description: text(row) for row in find_all(ex, "entry")}


def click(ex, name):
    next(row.children[0] for row in find_all(ex, "entry") if row.children[0].description == name).click()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def finished(ex):
    wait_for(lambda: "to go" not in text(find(ex, "tally")))
    return ex


def test_the_table_is_that_of_adjust_many(frame):
    settings = {"method": rw.RSVD.paper(rank=0), "regarima": None}
    ex, status = finished(rw.explore(frame, **settings)), rw.adjust_many(frame, **settings).status
    assert ex.state.tab == "All series"
    assert list(rows(ex)) == list(status.index) == ["remark", "broken", "steady"]
    assert "holds text" in rows(ex)["remark"]
    assert "Seasonality remains" in rows(ex)["broken"]
    assert text(find(ex, "tally")) == "3 series: 1 not adjusted, 1 still seasonal, 1 passed."
    click(ex, "remark")
    assert (ex.state.tab, "holds text" in screen.refusal(ex)) == ("All series", True)


def test_a_click_opens_a_series_which_keeps_its_settings(frame):
    ex = finished(rw.explore(frame, rw.RSVD(rank=0, parameters={"drift": 0}), regarima=None))
    click(ex, "broken")
    assert (ex.state.series, ex.state.tab) == ("broken", "Components")
    ex.state.rank, ex.state.tab = 1, "All series"
    edited = ex.result
    assert all(words in rows(ex)["broken"] for words in ("edited", rw.diagnose(edited).verdict))
    assert "edited" not in rows(ex)["steady"]
    click(ex, "steady")
    assert ex.state.rank == 0
    batch = rw.adjust_many(frame, spec=ex.specs)
    assert_allclose(batch["broken"].adjusted, edited.adjusted, rtol=1e-9)
    assert_allclose(batch["steady"].adjusted, ex.result.adjusted, rtol=1e-9)
    assert rw.explore(frame, spec=batch.specs, column="broken").state.rank == 1
    ex.state.tab = "All series"
    click(ex, "broken")
    assert ex.result is edited


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1), np.r_[200:264, 0:200]])
def test_the_code_of_a_short_column_takes_the_column_as_it_is(frame, order):
    ex = rw.explore(frame.iloc[order], rw.X11(), regarima=None, column="steady")
    exec(ex.to_code(), scope := {"y": frame.iloc[order]["steady"]})
    assert_allclose(scope["fit"].adjusted.sort_index(), ex.result.adjusted.sort_index(), rtol=1e-9)


def test_a_big_frame_is_usable_while_its_table_fills(steady, monkeypatch):
    gate, findings = threading.Semaphore(20), survey.findings

    def one_at_a_time(jobs, *rest):
        for job in jobs:
            gate.acquire()
            yield from findings([job], *rest)

    monkeypatch.setattr(survey, "findings", one_at_a_time)
    monkeypatch.setattr(survey, "_PATIENCE", 0)
    frame = pd.DataFrame({f"s{n}": steady + n for n in range(2000)})
    ex = rw.explore(frame, rw.X11(), regarima=None)
    assert screen.widget_count() < 500
    wait_for(lambda: "1,979 to go" in text(ex))
    find(ex, "next").click()
    assert "16 to 30 of 2,000" in text(ex)
    find(ex, "search").value = "S1999"
    assert rows(ex) == {"s1999": "Waiting"}
    click(ex, "s1999")
    assert_allclose(ex.result.observed, steady + 1999)
    ex.state.tab = "All series"
    find(ex, "pause").click()
    gate.release(5)
    wait_for(lambda: "1,977 to go" in text(ex))
    find(ex, "pause").click()
    wait_for(lambda: "1,973 to go" in text(ex))
    again = rw.explore(frame, rw.X11(), regarima=None)  # as when the cell is run again
    find(again, "pause").click()
    gate.release(2)
    wait_for(lambda: "1,972 to go" in text(ex))
    assert find(ex, "pause").description == "Go on"


def test_a_heading_sorts_the_table(steady):
    swing = steady - steady.mean()
    frame = pd.DataFrame({"b": steady, "c": steady + 2 * swing, "a": steady + swing, "d": "text"})
    ex = finished(rw.explore(frame, rw.X11(), regarima=None))
    headings = {each.description: each for each in find(ex, "headings").children}
    for heading, expected in (("Season", "cabd"), ("Season", "bacd"), ("Series", "abcd"), ("Series", "dcba")):
        headings[heading].click()
        assert "".join(rows(ex)) == expected


def test_one_download_has_every_series_with_its_own_settings(frame, monkeypatch):
    monkeypatch.setattr(survey, "findings", lambda *_: (each for each in ()))  # none has had its turn
    ex = rw.explore(frame, regarima=None, column="broken")
    ex.state.window, ex.state.tab = 3, "All series"
    name, content = screen.download(ex, "all")
    sheets = pd.read_excel(io.BytesIO(content), None, index_col=0)
    adjusted = next(iter(sheets.values()))
    assert name == "all-series-adjusted.xlsx"
    assert_allclose(adjusted["broken"].dropna(), ex.result.adjusted)
    assert_allclose(adjusted["steady"].dropna(), rw.adjust(frame["steady"].dropna(), regarima=None).adjusted)
    assert any("remark" in sheet.index for sheet in sheets.values())


def test_the_tab_appears_with_a_second_series(steady, frame, tmp_path):
    ex = rw.explore(steady, regarima=None)
    assert "All series" not in ex.panels
    frame[["broken"]].to_csv(tmp_path / "more.csv")
    screen.open_section(ex, "Open a file")
    find(ex, "path").value = str(tmp_path / "more.csv")
    ex.state.tab = "All series"
    assert set(rows(finished(ex))) == {"steady", "broken"}
    assert find(ex, "tabs").titles[-1] == "All series"
