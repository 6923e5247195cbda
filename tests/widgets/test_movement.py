"""What the slider acts on is drawn, and growth beside it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import rsvd_widgets as rw
from tests.widgets import screen
from tests.widgets.screen import chart, curve, dots, find, find_all, text


def by_month(values):
    return values.to_numpy().reshape(-1, 12).T


def ranges(ex):
    return [(each.y_scale.min, each.y_scale.max) for each in find_all(ex, "chart")]


def test_each_month_is_drawn_through_its_detrended_points_beside_the_automatic_fit(broken):
    ex = rw.explore(broken, transform="none", regarima=None)
    automatic = ex.result
    means = by_month(automatic.seasonal).mean(axis=1, keepdims=True)
    assert not curve(ex, "Seasonal by month", "automatic")[1].size
    ex.state.window = 2
    for layer, values in {
        "seasonal": ex.result.seasonal,
        "automatic": automatic.seasonal,
        "points": broken - automatic.trend,
    }.items():
        assert_allclose(
            dots(ex, "Seasonal by month", layer)[1], (by_month(values) - means).ravel(), atol=1e-9
        )
    assert_allclose(curve(ex, "broken", "automatic")[1], automatic.adjusted)
    ex.state.window = "auto"
    assert not curve(ex, "broken", "automatic")[1].size


@pytest.mark.parametrize("growth", [0, 1, 2])
@pytest.mark.parametrize("name", ["airline", "us_electricity", "uk_gas", "us_gasoline"])
def test_a_sweep_moves_the_curves_across_a_fifth_of_still_axes(name, growth):
    ex = rw.explore(rw.datasets.load(name))
    find(ex, "growth").value = growth
    slider, before, curves = find(ex, "smoothing"), ranges(ex), []
    for stop in range(0, len(slider.options), 5):
        slider.index = stop
        assert ranges(ex) == before
        curves.append(dots(ex, "Seasonal by", "seasonal")[1])
    scale = chart(ex, "Seasonal by").y_scale
    assert np.ptp(curves, axis=0).max() > 0.2 * (scale.max - scale.min)


def test_the_differences_from_other_methods_keep_their_axis_too():
    ex = rw.explore(rw.datasets.load("airline"))
    ex.state.tab = "Compare"
    slider, scale = find(ex, "smoothing"), chart(ex, "Difference from").y_scale
    before = scale.min, scale.max
    for stop in (0, len(slider.options) - 1):
        slider.index = stop
        assert (scale.min, scale.max) == before


def test_a_fixed_seasonal_is_flat_in_a_year_of_weeks():
    ex = rw.explore(rw.datasets.load("us_gasoline"), rw.RSVD(window="fixed"))
    months = curve(ex, "Seasonal by month", "seasonal")[1].reshape(12, -1)
    spread = np.nanmax(months, axis=1) - np.nanmin(months, axis=1)
    assert spread.max() < 0.02 * chart(ex, "Seasonal by month").y_scale.max


@pytest.mark.parametrize(("view", "lag", "title"), [(1, 1, "% on month"), (2, 12, "% on year")])
def test_growth_is_that_of_the_adjusted_series(view, lag, title):
    ex = rw.explore(rw.datasets.load("airline"))
    find(ex, "growth").value = view
    expected = 100 * ex.result.adjusted.pct_change(lag)
    assert_allclose(curve(ex, f"airline, {title}", "adjusted")[1], expected)
    lower, upper = curve(ex, "airline", "band")[1][:, lag:]
    assert ((lower < expected[lag:]) & (expected[lag:] < upper)).all()
    ex.state.tab = "Compare"
    assert_allclose(curve(ex, f"Adjusted, {title}", "current")[1], expected)


def test_the_table_has_the_latest_values_and_next_years_forecast():
    ex = rw.explore(rw.datasets.load("airline"))
    adjusted = ex.result.adjusted
    changes = " ".join(f"{100 * adjusted.pct_change(lag).iloc[-1]:+.1f}" for lag in (1, 12))
    assert f"Dec 1960 {adjusted.iloc[-1]:.2f} {changes}".replace("-", "\N{MINUS SIGN}") in text(
        find(ex, "values")
    )
    (x, ahead), observed = curve(ex, "airline", "forecast"), curve(ex, "airline", "observed_ahead")[1]
    assert list(x) == list(range(143, 156))
    assert_allclose(observed[1:] / ahead[1:], ex.result.project(12).prod(axis=1))
    find(ex, "table-choice").value = "Forecast"
    assert f"Dec 1961 {observed[-1]:.1f} {ahead[-1]:.1f}" in text(find(ex, "values"))


def test_patterns_shows_what_moved_at_rank_0():
    ex = rw.explore(rw.datasets.load("us_electricity"), rw.RSVD(rank=0))
    ex.state.tab, movement = "Patterns", ex.result.details.movement
    assert movement.sentence in text(ex)
    assert_allclose(curve(ex, "What moved", "shapes")[1], movement.shapes.T)
    assert_allclose(curve(ex, "How much", "sizes")[1], movement.sizes.T)
    ex.state.window = "fixed"
    assert "Nothing moves" in text(ex)


@pytest.mark.parametrize("frequency", ["D", "h", "30min"])
def test_days_and_finer_data_open_on_a_span_that_can_be_read(frequency):
    dates = pd.date_range("2020", periods=2000, freq=frequency)
    noise = np.random.default_rng(0).normal(size=len(dates))
    ex = rw.explore(
        pd.Series(50 + noise + 5 * (dates.day_of_week > 4) + dates.hour, dates, name="y"), regarima=None
    )
    x = curve(ex, "y", "observed")[0]
    assert 100 <= len(x) <= 400
    assert list(x) == list(range(2000 - len(x), 2000))
    assert not screen.apology(ex)


def test_help_copies_the_tutorials_and_the_manual_and_keeps_the_users_changes(steady, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ex = rw.explore(steady, regarima=None)
    screen.open_section(ex, "Help")
    find(ex, "fetch").click()
    pages = [tmp_path / link.split('"')[0] for link in find(ex, "links").value.split('data-rsvd-open="')[1:]]
    assert len(pages) > 1
    assert all(page.is_file() for page in pages)
    pages[0].write_text("my notes")
    find(ex, "fetch").click()
    assert pages[0].read_text() == "my notes"
