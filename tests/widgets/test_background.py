"""Slow work leaves the controls free, dims what is stale, gives way, and can be cancelled."""

import gc
import threading

import pytest

import rsvd_widgets as rw
from rsvd_widgets.core.cancellation import checkpoint
from rsvd_widgets.core.pipeline import Pipeline
from rsvd_widgets.widgets import opening
from tests.widgets import screen
from tests.widgets.screen import TABS, curve, find, find_all, settle, status


@pytest.fixture
def slow(monkeypatch):
    """A fit of rank 2 goes on until it is released or cancelled."""
    run = Pipeline.run

    class Gate:
        started, released, finished = threading.Event(), threading.Event(), []

    def gated(self, spec):
        if getattr(spec.method, "rank", None) == 2:
            Gate.started.set()
            while not Gate.released.wait(0.002):
                checkpoint()
        fit = run(self, spec)
        Gate.finished.append(spec.method)
        return fit

    monkeypatch.setattr(Pipeline, "run", gated)
    monkeypatch.setattr("rsvd_widgets.widgets.session.in_kernel", lambda: True)
    yield Gate
    Gate.released.set()


def is_dimmed(ex):
    return "rsvd-busy" in ex._dom_classes


def test_a_slow_change_dims_the_picture_and_then_arrives(steady, slow):
    ex = rw.explore(steady, regarima=None)
    first = ex.result
    find(ex, "rank").value = 2
    assert slow.started.wait(60)
    assert (is_dimmed(ex), status(ex), ex.result, find(ex, "rank").value) == (True, "Working…", first, 2)
    slow.released.set()
    settle(ex)
    assert (is_dimmed(ex), ex.state.rank, ex.result.details.rank, find_all(ex, "cancel")) == (False, 2, 2, [])


def test_cancel_keeps_the_picture_and_puts_the_control_back(steady, slow):
    ex = rw.explore(steady, regarima=None)
    first, drawn = ex.result, curve(ex, "steady", "adjusted")[1]
    find(ex, "rank").value = 2
    assert slow.started.wait(60)
    find(ex, "cancel").click()
    assert (is_dimmed(ex), find(ex, "rank").value, "Cancelled" in status(ex)) == (False, "auto", True)
    settle(ex)
    assert (ex.result, ex.state.rank) == (first, "auto")
    assert curve(ex, "steady", "adjusted")[1] is drawn


@pytest.mark.parametrize("newer", ["the same control", "another control", "Python"])
def test_a_newer_request_overtakes_a_slow_one(steady, slow, newer):
    ex = rw.explore(steady, regarima=None)
    find(ex, "rank").value = 2
    assert slow.started.wait(60)
    if newer == "Python":
        ex.state.rank = 1
        assert ex.result.details.rank == 1
    elif newer == "the same control":
        find(ex, "rank").value = 1
    else:
        find(ex, "method").value = "STL"
    settle(ex)
    expected = rw.STL() if newer == "another control" else rw.RSVD(rank=1)
    assert ex.result.adjusted.equals(rw.adjust(steady, expected, regarima=None).adjusted)
    assert rw.RSVD(rank=2) not in slow.finished


def test_changes_made_while_waiting_all_count_but_for_one_that_is_refused(steady, slow):
    ex = rw.explore(steady - 50, regarima=None)
    find(ex, "rank").value = 2
    assert slow.started.wait(60)
    find(ex, "scale").value = "log"
    find(ex, "typed").value = "4"
    find(ex, "tabs").selected_index = 1
    slow.released.set()
    settle(ex)
    assert (ex.state.rank, ex.state.window, ex.state.transform, ex.state.tab) == (2, 4, "auto", "Patterns")
    assert "positive" in screen.refusal(ex)


def test_a_setting_that_was_overtaken_before_its_refusal_does_not_bar_its_method(steady):
    ex = rw.explore(steady, regarima=None)
    ex._session.edit(lambda workspace: workspace.with_rank(99).with_method("STL"))
    ex.state.method = "RSVD"
    assert (ex.state.method, ex.state.rank, screen.refusal(ex)) == ("RSVD", "auto", "")


@pytest.mark.parametrize("cancelled", [False, True])
def test_for_a_user_the_explorer_appears_before_its_fit(steady, slow, monkeypatch, cancelled):
    monkeypatch.setattr(opening, "attended", lambda: True)
    ex = rw.explore(steady, rw.RSVD(rank=2), regarima=None)
    assert (is_dimmed(ex), find_all(ex, "chart")) == (True, [])
    if cancelled:
        find(ex, "cancel").click()
        settle(ex)
    slow.released.set()
    assert ex.state.rank == ex.result.details.rank == 2
    assert (curve(ex, "steady", "adjusted")[1] == ex.result.adjusted).all()


def test_bad_input_is_still_raised_for_a_user(steady, monkeypatch):
    monkeypatch.setattr(opening, "attended", lambda: True)
    with pytest.raises(rw.InputError, match="cycles"):
        rw.explore(steady.iloc[:20])


def test_closing_stops_the_work_and_leaves_no_widget(steady, broken, slow):
    gc.collect()
    before = screen.widget_count()
    ex = rw.explore({"steady": steady, "broken": broken}, regarima=None, column="steady")
    for ex.state.method in ("X11", "SEATS", "STL", "RSVD"):
        for ex.state.tab in (*TABS, "All series"):
            pass
    for title in ("Calendar, outliers", "Open a file", "Help"):
        screen.open_section(ex, title)
    find(ex, "rank").value = 2
    assert slow.started.wait(60)
    ex.close()
    settle(ex)
    assert screen.widget_count() == before
    assert ex.state.rank == "auto"


def test_an_unexpected_error_keeps_its_traceback(steady, monkeypatch):
    ex = rw.explore(steady, regarima=None)

    def faulty_step(*_):
        raise ZeroDivisionError("a fault of ours")

    monkeypatch.setattr(Pipeline, "_run", faulty_step)
    ex.state.rank = 1
    assert all(words in screen.refusal(ex) for words in ("a fault of ours", "Traceback", "in faulty_step"))
