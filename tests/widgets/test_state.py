"""The state, the controls and the result follow one another."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import rsvd_widgets as rw
from rsvd_widgets.core import pipeline
from rsvd_widgets.widgets.pretreatment import with_outlier_toggled
from rsvd_widgets.widgets.workspace import Workspace
from tests.widgets.screen import (
    TABS,
    apology,
    curve,
    find,
    find_all,
    open_section,
    refusal,
    status,
    text,
    widget_count,
)


def assert_same(fit, expected):
    assert_frame_equal(fit.to_frame(), expected.to_frame(), rtol=1e-9)


def test_widgets_load_on_first_use():
    code = "import sys, rsvd_widgets; assert not {'bqplot', 'ipywidgets'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_without_data_it_opens_on_a_monthly_series_with_a_pattern():
    ex = rw.explore()
    assert ex.result.spec.frequency == "monthly"
    assert ex.result.details.rank >= 1
    assert_same(ex.result, rw.adjust(rw.datasets.load(ex.state.series)))
    assert rw.diagnose(ex.result).verdict in status(ex)


def test_the_state_moves_the_controls_and_the_result(broken):
    ex = rw.explore(broken)
    ex.state.rank = 2
    ex.state.breaks = False
    assert_same(ex.result, rw.adjust(broken, rw.RSVD(rank=2, breaks=False)))
    ex.state.smoothing = 10.0
    assert [find(ex, name).value for name in ("rank", "breaks", "alpha")] == [2, False, 10]
    assert ex.result.details.smoothing == (10, 10)
    ex.state.tab = "Patterns"
    assert find(ex, "tabs").selected_index == 1


def test_the_controls_move_the_state_and_observers_see_the_new_result(broken):
    ex, seen = rw.explore(broken), []
    ex.state.observe(lambda change: seen.append((change.new, ex.result.details.rank)), "rank")
    find(ex, "rank").value = 2
    find(ex, "alpha").value = 100
    find(ex, "breaks").value = False
    find(ex, "tabs").selected_index = 2
    assert (ex.state.smoothing, ex.state.breaks, ex.state.tab) == (100, False, "Diagnostics")
    assert seen == [(2, 2)]


def test_an_automatic_choice_shows_its_value_and_stays_automatic(broken):
    ex = rw.explore(broken, transform="none")
    assert (ex.state.smoothing, ex.state.rank, ex.state.breaks) == ("auto", "auto", "auto")
    assert f"Rank {ex.result.details.rank}" in text(ex)
    assert "break in 2009" in status(ex)
    assert (find(ex, "breaks").value, find(ex, "breaks").description) == (True, "2009")


def test_the_slider_holds_the_rank_and_repeats_no_pretreatment(broken, monkeypatch):
    ex = rw.explore(broken)
    first = ex.result
    monkeypatch.setattr(pipeline, "pretreat", lambda *_: 1 / 0)
    for alpha in (0.01, 1e5, 3.0):
        ex.state.smoothing = alpha
        assert not refusal(ex)
        assert set(ex.result.details.smoothing) == {alpha}
        assert ex.result.details.breaks == first.details.breaks
        assert ex.state.rank == first.details.rank
        assert ex.result.spec.regarima == first.spec.regarima
    ex.state.smoothing = "auto"
    assert_same(ex.result, first)


@pytest.mark.parametrize("method", [rw.RSVD(rank=0), rw.RSVD.paper(rank=0)], ids=["default", "paper"])
@pytest.mark.parametrize(("name", "value"), [("smoothing", 5.0), ("breaks", True), ("breaks", "2015")])
def test_at_rank_0_smoothing_or_a_break_raises_the_rank(steady, method, name, value):
    ex = rw.explore(steady, method, regarima=None)
    setattr(ex.state, name, value)
    assert ex.result.details.rank == ex.state.rank == find(ex, "rank").value == 1
    ex.state.rank = 0
    assert ex.result.details.rank == 0


def test_asking_for_a_break_gives_one_where_none_earned_its_place(steady):
    ex = rw.explore(steady, regarima=None)
    assert not any(ex.result.details.breaks)
    find(ex, "breaks").value = True
    assert ex.state.breaks is True
    assert ex.result.details.breaks[0] is not None
    ex.state.breaks = "auto"
    assert not any(ex.result.details.breaks)


@pytest.mark.parametrize("dates", ["2007", "2007-01-01", ["2007-01"], pd.Timestamp("2007-01-01"), 2007])
def test_break_dates_go_to_the_first_patterns(broken, dates):
    ex = rw.explore(broken, rw.RSVD(rank=2, breaks=False), regarima=None)
    ex.state.breaks = dates
    assert ex.result.details.breaks == (pd.Timestamp("2007-01-01"), None)
    ex.state.rank = 1
    assert ex.result.details.breaks == (pd.Timestamp("2007-01-01"),)


@pytest.mark.parametrize(
    ("spelling", "name", "method"),
    [
        ("X-11", "X11", rw.X11()),
        ("seats", "SEATS", rw.SEATS()),
        (rw.STL, "STL", rw.STL()),
        ("RSVD.paper()", "RSVD.paper", rw.RSVD.paper()),
        ("X13", "X13(X11)", rw.X13(rw.X11())),
        (rw.X11("3x9"), "X11", rw.X11("3x9")),
    ],
)
def test_methods_by_any_spelling_draw_every_tab(steady, spelling, name, method):
    ex = rw.explore(steady)
    ex.state.method = spelling
    assert ex.state.method == find(ex, "method").value == name
    assert_same(ex.result, rw.adjust(steady, method))
    for ex.state.tab in TABS:
        assert not apology(ex) + refusal(ex)


def test_each_method_has_its_own_live_controls(broken):
    ex = rw.explore(broken, rw.X11())
    find(ex, "filter").value = "3x9"
    find(ex, "lower-sigma").value = 2.8
    assert_same(ex.result, rw.adjust(broken, rw.X11("3x9", sigma_limits=(2.8, 2.9))))
    ex.state.method = "STL"
    find(ex, "window").value = 7
    assert_same(ex.result, rw.adjust(broken, rw.STL(7)))
    ex.state.method = "X11"
    assert find(ex, "filter").value == "3x9"


def test_the_seats_slider_holds_the_seasonal_ma(steady):
    ex = rw.explore(steady, rw.SEATS())
    outliers = ex.result.regarima.outliers
    find(ex, "seasonal-ma").value = 0.3
    assert ex.result.regarima.params["MA-Seasonal-12"] == 0.3
    assert ex.result.regarima.outliers == outliers
    find(ex, "order").value = "auto"
    assert_same(ex.result, rw.adjust(steady, rw.SEATS()))


def test_arguments_show_in_the_controls_and_reset_returns_to_them(broken):
    arguments = {"transform": "log", "regarima": rw.RegARIMA(trading_day=True, easter=5, outliers=("LS",))}
    method = rw.RSVD(rank=1, smoothing=25.0, breaks=["2009-01-01"])
    ex = rw.explore(broken, method, **arguments)
    open_section(ex, "Calendar, outliers")
    names = ("scale", "rank", "alpha", "breaks", "trading-day", "easter", "outliers")
    assert [find(ex, name).value for name in names] == ["log", 1, 25, True, True, 5, ("LS",)]
    ex.state.method = "X11"
    find(ex, "pretreat").value = False
    find(ex, "reset").click()
    assert_same(ex.result, rw.adjust(broken, method, **arguments))
    assert [find(ex, name).value for name in names] == ["log", 1, 25, True, True, 5, ("LS",)]


def test_a_spec_shows_in_the_controls_and_can_be_changed(broken):
    fit = rw.adjust(broken)
    ex = rw.explore(broken, spec=fit.spec)
    assert_same(ex.result, fit)
    assert (find(ex, "rank").value, find(ex, "scale").value) == (fit.details.rank, fit.spec.transform)
    for name, value in [("breaks", False), ("rank", 3), ("rank", "auto")]:
        setattr(ex.state, name, value)
        assert not refusal(ex)


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("rank", 99, "too high"),
        ("smoothing", -1, "cannot be used"),
        ("breaks", "1950", "cycles on each side"),
        ("method", "X12", "not known"),
        ("transform", "log", "positive"),
        ("series", "other", "not here"),
        ("tab", "Nowhere", "not known"),
        ("weight", 2, "cannot be used"),
    ],
)
def test_a_refused_change_leaves_the_last_good_picture(steady, name, value, reason):
    ex = rw.explore(steady - 50, regarima=None)
    fit, state, drawn = ex.result, repr(ex.state), curve(ex, "steady", "adjusted")[1]
    setattr(ex.state, name, value)
    assert reason in refusal(ex)
    assert (ex.result, repr(ex.state)) == (fit, state)
    assert curve(ex, "steady", "adjusted")[1] is drawn
    ex.state.rank = 1
    assert not refusal(ex)


def test_a_refused_control_goes_back(steady):
    ex = rw.explore(steady - 50, regarima=None)
    find(ex, "scale").value = "log"
    assert "positive" in refusal(ex)
    assert find(ex, "scale").value == "auto"


def test_a_misspelt_attribute_is_refused(steady):
    with pytest.raises(AttributeError, match="smoothing"):
        rw.explore(steady, regarima=None).state.smothing = 1


def test_each_series_keeps_its_own_settings(broken, steady):
    ex = rw.explore(pd.concat([broken, steady], axis=1), regarima=None)
    ex.state.smoothing = 7.0
    first = ex.result
    find(ex, "series").value = "steady"
    assert (ex.state.smoothing, ex.result.observed.name) == ("auto", "steady")
    ex.state.method = "STL"
    ex.state.series = "broken"
    assert (ex.state.method, ex.state.smoothing, ex.result) == ("RSVD", 7, first)


def test_a_thousand_slider_moves_create_no_widgets(steady):
    ex = rw.explore(steady, rw.RSVD.paper(rank=1), regarima=None)
    slider, count = find(ex, "smoothing"), widget_count()
    for move in range(1000):
        slider.index = move % len(slider.options)
    assert widget_count() == count
    assert ex.result.details.smoothing == (slider.value,)


def test_switching_back_and_forth_creates_no_widgets(broken, steady):
    ex, counts = rw.explore(pd.concat([broken, steady], axis=1), regarima=None), []
    for _ in range(2):
        for ex.state.series in ("steady", "broken"):
            for ex.state.method in ("X11", "SEATS", "STL", "RSVD"):
                for ex.state.tab in TABS:
                    assert not refusal(ex)
        counts.append(widget_count())
    assert counts[0] == counts[1]


def test_the_controls_act_on_the_chosen_cycle(days):
    ex = rw.explore(days, rw.RSVD(rank=1, longer=[rw.RSVD(rank=1)]), regarima=None, transform="none")
    first = ex.result.details
    find(ex, "cycle").value = 365.25
    ex.state.smoothing = 0.5
    assert (ex.result.details.smoothing, ex.result.details.longer[0].smoothing) == (first.smoothing, (0.5,))
    assert "Seasonal by month" in text(ex)
    ex.state.cycle = "weekly"
    assert (ex.state.cycle, ex.state.smoothing, "Seasonal by weekday" in text(ex)) == (7, "auto", True)
    for ex.state.cycle in (7, 365.25):
        for ex.state.tab in ("Patterns", "Diagnostics", "Compare"):
            assert not apology(ex) + refusal(ex)
    assert_same(rw.adjust(days, spec=ex.result.spec), ex.result)


def test_editing_a_longer_cycle_keeps_the_stationary_model(days):
    options = {"regarima": None, "transform": "none"}
    ex = rw.explore(days, rw.RSVD(rank=0, differenced=False), **options)
    ex.state.cycle, ex.state.rank = 365.25, 1
    asked = rw.RSVD(rank=0, differenced=False, longer=[rw.RSVD(rank=1, differenced=False)])
    assert ex.result.spec.method.longer[0].differenced is False
    assert_same(rw.adjust(days, asked, **options), ex.result)


def test_a_spec_carries_over_to_a_shorter_window():
    y = rw.datasets.load("airline")
    spec = rw.adjust(y, regarima=rw.RegARIMA(interventions=["AO1950.Mar"])).spec
    ex = rw.explore(y["1953":], spec=spec)
    assert ex.result.adjusted.equals(rw.adjust(y["1953":], spec=spec).adjusted)
    ex.state.rank = 1
    assert ex.result.details.rank == 1


def test_the_window_gives_what_adjust_gives_and_auto_restores_the_first_fit():
    y = rw.datasets.load("couriers")["2005":]
    explorer = rw.explore(y)
    first = explorer.result
    for window in (3, "fixed"):
        explorer.state.window = window
        assert explorer.state.window == explorer.result.details.window == window
        assert explorer.result.adjusted.equals(rw.adjust(y, rw.RSVD(window=window)).adjusted)
    explorer.state.window = 1
    assert explorer.state.window == "fixed"
    explorer.state.window = "auto"
    assert explorer.result.adjusted.equals(first.adjusted)


@pytest.mark.parametrize("years", [3, 4, 12])
def test_every_stop_of_the_main_slider_is_a_longer_window_and_the_last_is_fixed(years):
    y = rw.datasets.load("airline").iloc[: 12 * years]
    ex, windows = rw.explore(y), []
    slider = find(ex, "smoothing")
    slider.index = len(slider.options) // 2
    for stop in range(len(slider.options)):
        slider.index = stop
        assert not refusal(ex)
        windows.append(ex.state.window)
    assert (windows[0], windows[-1]) == (2, "fixed")
    assert (np.diff(windows[:-1]) > 0).all()
    assert_same(ex.result, rw.adjust(y, rw.RSVD(window="fixed")))


def test_the_automatic_window_stays_marked_and_one_can_be_typed():
    ex = rw.explore(rw.datasets.load("airline"))
    first = ex.result
    mark = f"auto: {first.details.window:.3g}"
    for typed, window in (("3,5", 3.5), (" Fixed", "fixed"), ("4", 4)):
        find(ex, "typed").value = typed
        assert ex.state.window == ex.result.details.window == window
        assert mark in text(ex)
    for typed in ("1", "many", "nan"):
        find(ex, "typed").value = typed
        assert "cannot be used" in refusal(ex)
        assert find(ex, "typed").value == "4"
    find(ex, "auto-window").value = True
    assert_same(ex.result, first)
    find(ex, "auto-window").value = False
    assert ex.state.window == first.details.window


def test_alpha_has_a_slider_where_there_is_a_pattern_and_is_the_main_one_of_the_paper(steady):
    ex = rw.explore(steady, rw.RSVD(rank=0), regarima=None)
    assert not find_all(ex, "alpha")
    ex.state.rank = 1
    assert find(ex, "alpha") is not find(ex, "smoothing")
    ex.state.method = "RSVD.paper"
    assert find(ex, "alpha") is find(ex, "smoothing")


def test_a_series_that_is_left_unchanged_has_no_window_to_move():
    walk = np.random.default_rng(3).normal(size=144).cumsum() + 100
    ex = rw.explore(pd.Series(walk, pd.date_range("2010", periods=144, freq="MS")))
    assert "not seasonal" in status(ex)
    assert find(ex, "smoothing").disabled


def test_a_click_on_one_date_keeps_the_weights_of_the_others():
    workspace = Workspace.start(rw.datasets.load("airline"), rw.Spec(rw.RSVD(), regarima=rw.RegARIMA()))
    before, after = (each.fit.spec.regarima for each in (workspace, with_outlier_toggled(workspace, 120)))
    assert "AO1959.Jan" in after.interventions
    assert before.outlier_variances
    assert (dict(after.outlier_variances), after.weighed) == (dict(before.outlier_variances), before.weighed)
