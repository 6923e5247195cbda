"""The explorer in real JupyterLab, used with the mouse and the keyboard."""

import re
from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import expect

import rsvd_widgets as rw
from tests.browser.harness import PATIENCE, Window
from tests.reference_data import retail_series

expect.set_options(timeout=1000 * PATIENCE)

RETAIL = ("retail_sales_total", "grocery_stores", "clothing_stores")
_PLACES = "ticks => ticks.map(tick => tick.getAttribute('transform'))"
_CURVES = """() => [...document.querySelectorAll(".rsvd-explorer .rsvd-chart path.line")]
    .filter(path => path.checkVisibility()).map(path => path.getAttribute("d")).join()"""

# Whatever sticks out of the frame or is cut short, and tick labels that touch.
_FAULTS = """() => {
    const root = document.querySelector(".rsvd-explorer"), frame = root.getBoundingClientRect(), faults = [];
    const shown = selector => [...root.querySelectorAll(selector)].filter(node => node.checkVisibility());
    const page = root.closest(".jp-WindowedPanel-outer").getBoundingClientRect();
    if (frame.right > page.right || frame.bottom > page.bottom) faults.push("the frame is out of view");
    for (const node of shown("button, select, table, .bqplot, .rsvd-legend, .rsvd-remark, .tick text"))
        if (node.getBoundingClientRect().right > frame.right) faults.push(`outside: ${node.textContent}`);
    for (const node of shown(".rsvd-heading b, .rsvd-label div, :not(.rsvd-entry) > button, .rsvd-scroll"))
        if (node.scrollWidth > node.clientWidth + 1) faults.push(`cut short: ${node.textContent}`);
    for (const axis of shown(".rsvd-chart:not(.rsvd-blank) .axis")) {
        const labels = [...axis.querySelectorAll(".tick text")].filter(label => label.getBBox().width);
        const boxes = labels.map(label => label.getBoundingClientRect());
        const across = axis.getAttribute("text-anchor") === "middle";
        boxes.slice(1).forEach((box, i) => {
            if (across ? box.left < boxes[i].right : box.bottom > boxes[i].top + 3)
                faults.push(`touching: ${labels[i].textContent}`);
        });
    }
    return faults;
}"""


@pytest.fixture(scope="module")
def shared_window(browser, lab):
    window = Window(browser, lab)
    window.run_notebook("import rsvd_widgets as rw\nex = rw.explore(); ex")
    window.page.wait_for_selector(".rsvd-explorer path.line", state="attached")
    yield window
    window.close()


@pytest.fixture
def window(shared_window):
    shared_window.execute("ex.state.series, ex.state.tab = 'couriers', 'Components'")
    shared_window.settle()
    shared_window.page.get_by_role("button", name="Reset", exact=True).click()
    shared_window.settle()
    yield shared_window
    assert shared_window.errors() == []


@contextmanager
def curves_change(window):
    before = window.page.evaluate(_CURVES)
    yield
    window.page.wait_for_function(f"before => ({_CURVES})() !== before", arg=before)
    window.settle()


def open_tab(window, title):
    window.page.locator(".rsvd-tabs .lm-TabBar-tab", has_text=title).click()
    window.wait_until(f"ex.state.tab == {title!r}")
    window.settle()


def point_in(locator, across):
    box = locator.bounding_box()
    return box["x"] + across * box["width"], box["y"] + box["height"] / 2


def drag(window, start, end):
    mouse = window.page.mouse
    mouse.move(*start)
    mouse.down()
    mouse.move(*end, steps=8)
    mouse.up()


def slide(window, name, to):
    slider = window.page.locator(f".rsvd-{name}:visible")
    drag(window, point_in(slider.locator(".noUi-handle"), 0.5), point_in(slider.locator(".noUi-base"), to))


def date_labels(window):
    return (
        window.page.locator(".rsvd-hoverable .axis[text-anchor=middle]")
        .last.locator(".tick")
        .all_text_contents()
    )


def test_showing_it_changes_no_setting(window):
    assert (
        window.value("[ex.state.window, ex.state.smoothing, ex.state.rank, ex.state.breaks]") == ["auto"] * 4
    )
    window.execute("ex.state.smoothing = 12.345")
    window.settle()
    assert window.value("ex.state.smoothing") == 12.345


def test_the_sliders_breaks_and_rank_move_the_curves(window):
    page = window.page
    with curves_change(window):
        slide(window, "smoothing", 1)
    assert window.value("ex.result.details.window") == "fixed"
    with curves_change(window):
        page.locator(".rsvd-explorer").get_by_role("textbox", name="Window").fill("5")
        page.keyboard.press("Enter")
    assert window.value("ex.result.details.window") == 5
    with curves_change(window):
        slide(window, "alpha", 1 / 3)
    assert window.value("ex.result.details.smoothing[0]") == pytest.approx(1, rel=0.4)
    with curves_change(window):
        page.locator(".rsvd-breaks input").click()
    with curves_change(window):
        page.locator(".rsvd-rank").get_by_role("button", name="0").click()
    expect(page.locator(".rsvd-status")).not_to_contain_text("pattern")
    window.execute("ex.state.rank = 99")
    expect(page.locator(".rsvd-status")).to_contain_text("too high")
    window.execute("ex.state.rank = 2")
    expect(page.locator(".rsvd-rank .mod-active")).to_have_text("2")


@pytest.mark.parametrize("name", ["airline", "us_electricity", *RETAIL])
def test_a_sweep_moves_a_curve_by_20_pixels_on_still_axes_and_the_diagnostics_with_it(window, name):
    page = window.page
    if name in RETAIL:
        retail_series()[[name]].to_csv(window.lab.root / "retail.csv")
        page.get_by_role("button", name="Open a file").click()
        page.locator(".rsvd-path input").fill("")
        page.keyboard.press("Enter")
        page.locator(".rsvd-path input").fill("retail.csv")
        page.keyboard.press("Enter")
        window.wait_until(f"ex.state.series == {name!r}")
        page.get_by_role("button", name="Open a file").click()
    window.execute(f"ex.state.series = {name!r}")
    window.settle()
    heights, ticks, verdicts = [], [], []
    for end in (0, 1):
        with curves_change(window):
            slide(window, "smoothing", end)
        path = page.locator(".rsvd-subseries path.line").last.get_attribute("d")
        heights.append([float(y) for y in re.findall(r",(-?[\d.]+(?:e-?\d+)?)", path)])
        ticks.append(page.locator(".rsvd-chart:visible .tick").evaluate_all(_PLACES))
        verdicts.append(page.locator(".rsvd-status b").first.text_content())
    moved = np.abs(np.subtract(*heights)).max()
    print(f"{name}: {moved:.0f} pixels; {verdicts}")
    assert moved >= 20
    assert ticks[0] == ticks[1]
    assert verdicts[0] != verdicts[1]


def test_zooming_hovering_and_clicking_meet_the_right_date(window):
    page, whole = window.page, date_labels(window)
    strip = page.locator(".rsvd-overview:visible .overlay")
    with curves_change(window):
        drag(window, point_in(strip, 87 / 356), point_in(strip, 93.2 / 356))
    assert date_labels(window)[:2] == ["Apr 1997", "May 1997"]
    page.locator(".rsvd-clickable .bqplot").hover()
    august = page.locator(".rsvd-clickable rect.bar").nth(4)
    august.hover()
    expect(page.locator(".rsvd-tooltip:visible")).to_contain_text("Aug 1997")
    observed = rw.datasets.load("couriers")["1997-08-01"]
    expect(page.locator(".rsvd-tooltip:visible")).to_contain_text(f"Observed{observed:g}")
    before = set(window.value("ex.result.regarima.outliers"))
    for expected in (before ^ {"AO1997.Aug"}, before):
        with curves_change(window):
            august.click()
        assert set(window.value("ex.result.regarima.outliers")) == expected
    with curves_change(window):
        page.get_by_role("button", name="All", exact=True).click()
    assert date_labels(window) == whole


def test_a_break_is_dragged_to_another_year(window):
    window.execute("ex.state.rank = 1; ex.state.breaks = '2006'")
    open_tab(window, "Patterns")
    chart = window.page.locator(".rsvd-draggable")
    start = point_in(chart.locator(".object_grp path"), 0.5)
    year = chart.locator(".tick", has_text="2000").locator("line").bounding_box()
    with curves_change(window):
        drag(window, start, (year["x"] - 3, start[1]))
    expect(window.page.locator(".rsvd-status")).to_contain_text("break in 2000")


def test_diagnostics_follow_the_controls_and_run_a_study(window):
    page = window.page
    open_tab(window, "Diagnostics")
    expect(page.locator(".rsvd-tests")).to_contain_text("Root test")
    with curves_change(window):
        page.locator(".rsvd-method select").select_option("STL")
    with curves_change(window):
        slide(window, "window", 1)
    expect(page.locator(".rsvd-status")).to_contain_text("Seasonality remains")
    page.get_by_role("button", name="Sliding spans").click()
    page.locator(".rsvd-run").click()
    expect(page.locator(".rsvd-conclusion:visible")).to_contain_text("across 4 spans")
    page.get_by_role("button", name="Tests").click()


def test_reconcile_follows_the_weight_and_the_rank(window):
    open_tab(window, "Reconcile")
    with curves_change(window):
        slide(window, "weight", 1)
    assert window.value("ex.reconciled.weight") == 1
    with curves_change(window):
        window.page.locator(".rsvd-rank").get_by_role("button", name="0").click()
    expect(window.page.locator(".rsvd-root-tests tr")).to_have_count(8)


def test_every_tab_fits_the_window(window):
    for title in window.value("list(ex.panels)"):
        open_tab(window, title)
        assert window.page.evaluate(_FAULTS) == [], title
    for method in ("X11", "SEATS"):
        window.execute(f"ex.state.method, ex.state.tab = {method!r}, 'Patterns'")
        window.settle()
        assert window.page.evaluate(_FAULTS) == [], method


def test_an_upload_after_one_over_the_limit_opens_and_its_name_stays_text(window):
    page, name = window.page, "<img src=x onerror=window.hacked=1> $x$"

    def upload(content):
        with page.expect_file_chooser() as chooser:
            page.locator(".rsvd-upload").click()
        chooser.value.set_files({"name": "a.csv", "mimeType": "text/csv", "buffer": content})

    page.get_by_text("Open a file").click()
    upload(b"1" * 11_000_000)
    kernel = "jupyterapp.shell.currentWidget.sessionContext.session.kernel"
    page.wait_for_timeout(3000)
    page.wait_for_function(f"{kernel}.connectionStatus === 'connected'")
    window.settle()
    page.locator(".rsvd-clear").click()
    window.settle()
    upload(rw.datasets.load("airline").rename(name).to_csv().encode())
    expect(page.locator(".rsvd-heading b:visible").first).to_have_text(name)
    expect(page.locator(".rsvd-report:visible")).to_contain_text("144 monthly values, Jan 1949 to Dec 1960")
    window.settle()
    assert page.locator(".rsvd-explorer :is(img, mjx-container)").count() == 0
    assert page.evaluate("window.hacked") is None


def test_the_dark_theme_changes_the_ink(window):
    colours = "paths => paths.map(path => getComputedStyle(path).stroke)"
    lines = window.page.locator(".rsvd-clickable path.line")
    assert "rgb(0, 114, 178)" in lines.evaluate_all(colours)
    window.set_theme("Dark")
    assert "rgb(86, 180, 233)" in lines.evaluate_all(colours)
    window.set_theme("Light")


def test_a_panel_in_another_cell_stays_linked(window):
    window.command("notebook:insert-cell-below")
    window.command("notebook:replace-selection", text="ex.panels['Patterns']")
    window.command("notebook:run-cell")
    shapes = window.page.locator(
        ".jp-OutputArea-output > .rsvd-panel .rsvd-chart", has_text="Moving patterns"
    )
    window.execute("ex.state.rank = 3")
    expect(shapes.locator("path.line")).to_have_count(3)
    assert shapes.bounding_box()["height"] > 100
    window.command("notebook:clear-cell-output")
