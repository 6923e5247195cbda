"""The tabs show the numbers of the result."""

import threading

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import rsvd_widgets as rw
from rsvd_widgets.widgets.panels import PANELS, studies
from tests.widgets import screen
from tests.widgets.screen import TABS, apology, chart, curve, dots, find, refusal, text


def test_components_are_drawn_in_date_order_with_their_gaps(broken):
    series = broken.drop(broken.index[50]).iloc[::-1]
    ex = rw.explore(series, rw.SEATS(), transform="none")
    expected = ex.result.to_frame().join(ex.result.interval()).reindex(broken.index)
    for layer in ("observed", "adjusted", "trend"):
        assert_array_equal(curve(ex, "broken", layer)[1], expected[layer])
    assert_array_equal(curve(ex, "broken", "band")[1], expected[["lower", "upper"]].T)
    assert_array_equal(curve(ex, "Seasonal", "seasonal")[1], expected["seasonal"])
    assert "Monthly, Jan 2000 to Dec 2015, 1 missing" in text(ex)


def test_a_break_is_marked_on_the_seasonal(broken):
    ex = rw.explore(broken, transform="none")
    assert set(curve(ex, "Seasonal", "breaks")[0]) == {9 * 12 - 0.5}


def test_hovering_gives_the_values_of_a_date(steady):
    ex = rw.explore(1000 * steady, regarima=None)
    tooltip = screen.point_at(ex, 14, "hover")
    assert tooltip.startswith("Mar 2011")
    assert f"Adjusted {ex.result.adjusted.iloc[14] / 1000:.5g}k" in tooltip


def test_a_long_series_is_thinned_with_its_extremes_and_zooms_to_every_day(days):
    days.iloc[1501] = 400
    ex = rw.explore(days, rw.RSVD(rank=0), period=7, regarima=None)
    screen.zoom(ex, None)
    x, y = curve(ex, "days", "observed")
    assert len(x) <= 1202
    assert (y.min(), y.max()) == (days.min(), 400)
    assert "Observed 400" in screen.point_at(ex, 1501, "hover")
    screen.zoom(ex, (1000.2, 1099.9))
    assert_array_equal(curve(ex, "days", "observed")[1], days.iloc[1000:1101])
    assert_array_equal(curve(ex, "days", "band")[1], ex.result.interval().iloc[1000:1101].T)
    screen.zoom(ex, None)
    assert_array_equal(curve(ex, "days", "observed")[0], x)


def test_a_click_toggles_an_outlier_and_a_second_click_undoes_it(steady):
    ex = rw.explore(steady)
    first, state = ex.result, repr(ex.state)
    screen.open_section(ex, "Calendar, outliers")
    find(ex, "outlier-type").value, find(ex, "table-choice").value = "LS", "Outliers"
    assert "remove" in screen.point_at(ex, 40)
    assert set(ex.result.regarima.outliers) == {*first.regarima.outliers, "LS2013.May"}
    assert 40 in dots(ex, "steady", "outliers")[0]
    size, error = ex.result.regarima.params["LS2013.May"], ex.result.regarima.stderr["LS2013.May"]
    assert f"LS2013.May {size:.3g} {size / error:.3g}".replace("-", "\N{MINUS SIGN}") in text(ex)
    screen.point_at(ex, 40)
    ex.state.outlier_type = "AO"
    assert (ex.result, repr(ex.state)) == (first, state)


def test_a_click_removes_an_outlier_that_was_found(steady):
    steady.iloc[70] += 10
    ex = rw.explore(steady)
    assert "AO2015.Nov" in ex.result.regarima.outliers
    screen.point_at(ex, 70)
    ex.state.rank = 1
    assert "AO2015.Nov" not in ex.result.regarima.outliers


def test_a_level_shift_at_the_last_point_is_explained(steady):
    ex = rw.explore(steady)
    ex.state.outlier_type = "LS"
    screen.point_at(ex, 143)
    assert "additive outlier" in refusal(ex)


def test_a_series_that_cannot_be_pretreated_says_so_and_offers_no_dead_control(steady):
    ex = rw.explore(0 * steady + 5)
    screen.open_section(ex, "Calendar, outliers")
    assert not screen.find_all(ex, "trading-day")
    screen.point_at(ex, 20)
    assert "cannot be pre-treated" in refusal(ex)


def test_the_calendar_section_sets_the_pretreatment(steady):
    ex = rw.explore(steady, rw.X11(), regarima=None)
    screen.open_section(ex, "Calendar, outliers")
    find(ex, "trading-day").value = "weekday"
    find(ex, "easter").value = 8
    find(ex, "holidays").value = "Diwali"
    find(ex, "interventions").value = "Rp2012.Jan-2012.Jun, ao2014.3"
    assert {"Weekday", "Easter[8]", "Rp2012.Jan-2012.Jun", "AO2014.Mar"} < set(
        ex.result.regarima.params.index
    )
    find(ex, "table-choice").value = "Outliers"
    assert "Diwali" in text(find(ex, "values"))
    assert_array_equal(curve(ex, "Calendar", "calendar")[1], ex.result.calendar)


def test_the_leap_year_shows_its_automatic_choice_and_can_be_set(steady):
    ex = rw.explore(steady, rw.X11())
    screen.open_section(ex, "Calendar, outliers")
    assert (find(ex, "leap-year").label, screen.find_all(ex, "day-of-month")) == ("auto: no", [])
    find(ex, "leap-year").value = True
    assert "leap year" in str(ex.result.summary())


def test_the_day_of_the_month_shows_its_automatic_choice_and_can_be_switched_off():
    days = pd.date_range("2021", "2021-12-31")
    y = pd.Series(
        np.random.default_rng(0).normal(100, 1, 365) + 5 * days.day_of_week + 20 * (days.day == 15), days
    )
    ex = rw.explore(y)
    screen.open_section(ex, "Calendar, outliers")
    assert find(ex, "day-of-month").label == "auto: Day[15]"
    find(ex, "day-of-month").value = False
    assert "Day[15]" not in ex.result.regarima.params


@pytest.mark.parametrize("method", [rw.RSVD(rank=2), rw.RSVD.paper(rank=2)], ids=["default", "paper"])
def test_patterns_show_the_details_and_a_break_can_be_dragged(broken, method):
    ex = rw.explore(broken, method, regarima=None)
    ex.state.tab, ex.state.breaks, ex.state.smoothing = "Patterns", False, 10.0
    details = ex.result.details
    assert_array_equal(curve(ex, "Fixed", "fixed")[1], details.fixed)
    assert_array_equal(curve(ex, "Moving", "shapes")[1], details.patterns.T)
    assert_array_equal(curve(ex, "Size", "sizes")[1], details.coefficients.T)
    assert_array_equal(curve(ex, "Size", "unsmoothed")[1][:, ::2], details.unsmoothed.T)
    assert set(curve(ex, f"{details.evidence.smoothing.columns.name} by smoothing", "current")[0]) == {1}
    screen.drag_break(ex, 1, 6.4 * 12)
    assert ex.result.details.breaks == (None, pd.Timestamp("2007-01-01"))
    screen.drag_break(ex, 1, 5)
    assert ex.result.details.breaks == (None, pd.Timestamp("2003-01-01"))
    screen.drag_break(ex, 1, -20)
    assert ex.result.details.breaks == (None, None)


def test_at_rank_0_the_rejected_pattern_is_shown_with_the_reason(steady):
    ex = rw.explore(steady, regarima=None)
    ex.state.tab = "Patterns"
    rejected = ex.result.details.evidence.rejected
    assert_array_equal(curve(ex, "Best pattern", "shapes")[1], rejected.pattern)
    assert rejected.reason in text(ex)


def test_x11_shows_its_ratios_and_seats_its_filter(broken):
    ex = rw.explore(broken, rw.X11(), regarima=None)
    ex.state.tab = "Patterns"
    tables = ex.result.details.tables
    assert_array_equal(dots(ex, "SI", "ratio")[1][:16], tables["d8"].iloc[::12])
    assert sorted(dots(ex, "SI", "replacement")[1]) == sorted(tables["d9"].dropna())
    ex.state.method = "SEATS"
    weights = ex.result.details.filter_weights["seasonal"]
    assert_array_equal(curve(ex, "Seasonal filter", "weights")[1][1::3], weights.loc[-60:60])


def test_the_verdict_and_the_diagnostics_follow_the_controls(broken):
    ex = rw.explore(broken, regarima=None, transform="none")
    ex.state.tab = "Diagnostics"
    for ex.state.method, verdict in [(rw.RSVD(), "No seasonality left"), (rw.STL(51), "Seasonality remains")]:
        diagnosis = rw.diagnose(ex.result)
        assert verdict in screen.status(ex)
        assert all(conclusion in text(ex) for conclusion in diagnosis.table["conclusion"])
        assert_allclose(curve(ex, "Root test", "pvalues")[1] ** 2, diagnosis.root.pvalues.T)
        spectrum = rw.diagnostics.spectrum(ex.result.adjusted, transform="none")
        assert_allclose(curve(ex, "Spectrum", "after")[1], spectrum.values)


def _finish_studies():
    for thread in threading.enumerate():
        if thread.name == "rsvd-study":
            thread.join(60)


@pytest.mark.parametrize("name", list(studies.STUDIES))
def test_a_study_runs_from_its_button_and_lapses_with_the_fit(steady, name):
    ex = rw.explore(steady.iloc[:72], rw.STL(), regarima=None)
    ex.state.tab = "Diagnostics"
    find(ex, "study-choice").value = name
    find(ex, "run").click()
    _finish_studies()
    expected = studies.STUDIES[name].run(ex.result)
    assert expected.conclusion in text(ex)
    assert np.isfinite(curve(ex, studies.STUDIES[name].title, "curves")[1]).any()
    ex.state.method = "X11"
    assert expected.conclusion not in text(ex)


@pytest.mark.parametrize("stop", ["cancel", "change"])
def test_a_running_study_shows_progress_leaves_the_controls_free_and_stops(steady, monkeypatch, stop):
    started, resume, steps = threading.Event(), threading.Event(), []

    def slow(fit, progress):
        for done in range(1, 5):
            progress(done, 4)
            steps.append(done)
            started.set()
            resume.wait(60)

    monkeypatch.setitem(studies.STUDIES, "AIC", studies.Study(slow, "", "", None))
    ex = rw.explore(steady, regarima=None)
    ex.state.tab = "Diagnostics"
    find(ex, "study-choice").value = "AIC"
    find(ex, "run").click()
    started.wait(60)
    assert (find(ex, "run").description, find(ex, "progress").value) == ("Cancel", 0.25)
    if stop == "cancel":
        find(ex, "run").click()
    else:
        find(ex, "rank").value = 2
    resume.set()
    _finish_studies()
    assert (steps, find(ex, "run").description) == ([1], "Run")


def test_reconcile_follows_the_weight_and_the_smoothing(broken):
    ex = rw.explore(broken.iloc[1:], regarima=None)
    ex.state.tab = "Reconcile"
    find(ex, "weight").value = 0.75
    ex.state.smoothing = 1000.0
    expected = rw.reconcile(ex.result, weight=0.75)
    assert ex.reconciled.weight == 0.75
    x, months = curve(ex, "Months", "reconciled")
    assert_array_equal(months, expected.monthly.iloc[x.astype(int)])
    middles, gaps = curve(ex, "Gap", "reconciled")
    assert_allclose(gaps, 100 * (expected.quarterly / expected.quarters["aggregated"] - 1), atol=1e-9)
    assert ex.result.observed.index[int(middles[0])] == pd.Timestamp("2000-05-01")
    widest = middles[np.abs(curve(ex, "Gap", "direct")[1]).argmax()]
    assert widest in curve(ex, "Quarters", "direct")[0]
    assert all(name in text(ex) for name in expected.table.index)


def test_the_simulated_sample_needs_reconciling():
    ex = rw.explore()
    ex.state.series, ex.state.tab = "simulated_shipments", "Reconcile"
    assert ex.reconciled.adequate
    assert find(ex, "weight").value == pytest.approx(ex.reconciled.weight, abs=0.005)
    assert curve(ex, "Gap", "reconciled")[1].any()
    assert "Simulated" in text(find(ex, "credit"))


def test_reconcile_says_that_it_needs_months():
    ex = rw.explore(rw.datasets.load("uk_gas"), regarima=None)
    ex.state.tab = "Reconcile"
    assert "quarterly" in apology(ex)
    assert ex.reconciled is None


def test_compare_overlays_methods_and_pinned_fits(broken):
    ex = rw.explore(broken, transform="none")
    ex.state.compared, ex.state.tab, pinned = ["X-11", rw.STL(7)], "Compare", ex.result
    find(ex, "pin").click()
    ex.state.rank = 0
    rivals = [rw.adjust(broken, method, transform="none") for method in (rw.X11(), rw.STL(7))] + [pinned]
    expected = [rival.adjusted - ex.result.adjusted for rival in rivals]
    assert_allclose(curve(ex, "Difference", "others")[1], expected, atol=1e-9)
    assert f"{expected[0].abs().mean():.2g}" in text(find(ex, "comparison"))
    assert "Pin 1" in text(chart(ex, "Adjusted"))


def test_compare_says_why_a_method_is_missing(steady):
    ex = rw.explore(steady.to_numpy(), rw.STL(), period=6, regarima=None)
    ex.state.compared, ex.state.tab = "X13", "Compare"
    assert "takes months and quarters" in text(find(ex, "comparison"))


def test_only_what_is_on_show_is_drawn(steady, monkeypatch):
    ex, drawn = rw.explore(steady, regarima=None), []
    for ex.state.tab in TABS:
        pass
    for title, panel in PANELS.items():
        monkeypatch.setattr(panel, "draw", lambda self, workspace, title=title: drawn.append(title))
    ex.state.rank = 1
    ex.state.tab = "Patterns"
    ex.state.tab = "Export"
    assert drawn == ["Export", "Patterns"]


def test_a_panel_shown_alone_is_still_linked(steady):
    ex = rw.explore(steady, regarima=None)
    assert list(ex.panels) == list(TABS)
    panel = ex.panels["Patterns"]
    ex.state.rank = 2
    assert_array_equal(curve(panel, "Moving", "shapes")[1], ex.result.details.patterns.T)


AWKWARD = {
    "constant": lambda y: 0 * y + 5,
    "three years": lambda y: y.iloc[:36],
    "mid-year with gaps": lambda y: y.iloc[5:-3].mask(lambda part: part.index.day_of_week == 0),
    "periods": lambda y: y.to_period(),
    "quarters": lambda y: y.resample("QE").sum(),
    "tiny": lambda y: 1e-9 * y,
    "huge and negative": lambda y: -1e13 * y,
    "zoned": lambda y: y.tz_localize("Asia/Tokyo"),
}


@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_series_draw_every_tab_for_every_method(steady, kind):
    ex = rw.explore(AWKWARD[kind](steady), regarima=None)
    screen.open_section(ex, "Calendar, outliers")
    for ex.state.method in ("RSVD", "RSVD.paper", "X11", "SEATS"):
        for ex.state.tab in TABS:
            assert not refusal(ex)
            assert not apology(ex) or (ex.state.tab, kind) == ("Reconcile", "quarters")
