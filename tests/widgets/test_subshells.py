"""A cell and the browser change the explorer at once, from two threads."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

import rsvd_widgets as rw
from rsvd_widgets.widgets.workspace import Workspace
from tests.widgets.screen import find


def during(monkeypatch, owner, step, cell, browser):
    """Run ``cell``, and let ``browser`` try to get in when it has done that step."""
    original, cells_thread, arrived = getattr(owner, step), threading.current_thread(), []

    def interrupted(*arguments, **options):
        result = original(*arguments, **options)
        if threading.current_thread() is cells_thread and not arrived:
            arrived.append(subshell.submit(browser))
            wait(arrived, 0.5)
        return result

    monkeypatch.setattr(owner, step, interrupted)
    with ThreadPoolExecutor(1) as subshell:
        cell()
    arrived[0].result()


@pytest.mark.parametrize("moment", ["computing", "moving the controls"])
def test_neither_change_is_lost(steady, monkeypatch, moment):
    ex = rw.explore(steady, transform="none", regarima=None)
    scale, sent = find(ex, "scale"), []
    chosen = [value for _, value in scale.options].index("log")
    monkeypatch.setattr(scale, "_send", lambda message, buffers=None: sent.append(message["state"]))
    place = (Workspace, "with_rank") if moment == "computing" else (type(ex._sidebar), "show")
    during(
        monkeypatch, *place, lambda: setattr(ex.state, "rank", 1), lambda: scale.set_state({"index": chosen})
    )
    assert (ex.state.rank, ex.state.transform, scale.value) == (1, "log", "log")
    assert {state["index"] for state in sent if "index" in state} <= {chosen}  # the menu never jumps back
    expected = rw.adjust(steady, rw.RSVD(rank=1), transform="log", regarima=None)
    assert ex.result.adjusted.equals(expected.adjusted)


def test_a_click_on_a_tab_is_not_undone(steady, monkeypatch):
    ex = rw.explore(steady, regarima=None)
    tabs, sent = find(ex, "tabs"), []
    monkeypatch.setattr(tabs, "_send", lambda message, buffers=None: sent.append(message["state"]))
    cell, click = lambda: setattr(ex.state, "rank", 1), lambda: tabs.set_state({"selected_index": 1})
    during(monkeypatch, Workspace, "with_rank", cell, click)
    assert (ex.state.rank, ex.state.tab) == (1, tabs.titles[1])
    assert {state["selected_index"] for state in sent if "selected_index" in state} <= {1}
