"""Work is never lost, never blocks, and needs no mouse."""

import io
from contextlib import closing

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import rsvd_widgets as rw
from tests.browser import journeys
from tests.browser.harness import Window

CELL = "import rsvd_widgets as rw\nex = rw.explore(rw.datasets.load('airline'), project={!r})\nex"
# A fit of rank 2 that ends only by being cancelled.
ENDLESS = """
import time, rsvd_widgets as rw
from rsvd_widgets.core.cancellation import checkpoint
from rsvd_widgets.core.pipeline import Pipeline
run = Pipeline.run
def endless(self, spec):
    while spec.method.rank == 2:
        checkpoint()
        time.sleep(0.01)
    return run(self, spec)
Pipeline.run = endless
ex = rw.explore(rw.datasets.load('airline'), rw.RSVD(rank={})); ex"""


@pytest.fixture
def window(browser, lab):
    with closing(Window(browser, lab)) as opened:
        yield opened
        assert opened.errors() == []


def opened(window, code):
    window.run_notebook(code)
    window.page.wait_for_selector(".rsvd-explorer path.line", state="attached")
    window.settle()
    return window.page.locator(".rsvd-explorer")


def test_after_a_restart_the_last_picture_stays_and_the_cell_brings_back_the_numbers(window):
    page, explorer = window.page, opened(window, CELL.format("restart.rsvd.json"))
    advice = page.get_by_text("Run the cell again to bring it back").locator("visible=true")
    picture = page.locator("[class^=rsvd-stand-in] img")
    expect(picture).to_be_attached()
    first = picture.get_attribute("src")
    explorer.get_by_role("textbox", name="Window").fill("3")
    page.keyboard.press("Enter")
    explorer.locator(".rsvd-scale").get_by_role("button", name="none").click()
    window.wait_until("(ex.state.window, ex.state.transform) == (3, 'none')")
    numbers = window.value("ex.result.adjusted.tolist()")
    expect(picture).not_to_have_attribute("src", first)
    assert (advice.count(), picture.is_visible()) == (0, False)
    box = explorer.locator(".rsvd-subseries").bounding_box()

    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    expect(advice).to_have_count(1)
    assert explorer.locator(".rsvd-subseries").bounding_box()["width"] == box["width"]

    window.command("docmanager:save")
    page.reload()
    expect(picture).to_be_visible()
    expect(advice).to_have_count(1)
    expect(page.get_by_text("model not found")).to_be_hidden()

    window.watch_kernel()
    window.command("notebook:run-all-cells")
    expect(explorer.get_by_role("textbox", name="Window")).to_have_value("3")
    assert window.value("ex.result.adjusted.tolist()") == numbers
    assert advice.count() == 0
    window.page_errors = [error for error in window.page_errors if "model not found" not in error]


def test_a_slow_fit_dims_the_charts_gives_way_and_can_be_cancelled(window):
    explorer = opened(window, ENDLESS.format("'auto'"))
    rank, chart = explorer.locator(".rsvd-rank"), explorer.locator(".rsvd-subseries")
    rank.get_by_role("button", name="2").click()
    expect(chart).to_have_css("opacity", "0.35")
    assert window.value("1 + 1") == 2  # the kernel is free
    explorer.get_by_role("button", name="Cancel").click()
    expect(chart).to_have_css("opacity", "1")
    expect(rank.locator(".mod-active")).to_have_text("auto")
    rank.get_by_role("button", name="2").click()
    expect(chart).to_have_css("opacity", "0.35")
    rank.get_by_role("button", name="1").click()
    expect(explorer.locator(".rsvd-status")).to_contain_text("1 pattern")
    assert window.value("ex.result.details.rank") == 1


def test_the_explorer_is_there_before_its_first_fit(window):
    window.run_notebook(ENDLESS.format(2))
    expect(window.page.locator(".rsvd-status")).to_contain_text("Working")
    window.page.get_by_role("button", name="Cancel").click()
    expect(window.page.locator(".rsvd-status")).to_contain_text("Cancelled")


def test_the_main_job_by_keyboard_alone(window):
    page, y = window.page, rw.datasets.load("uk_gas")
    y.to_csv(window.lab.root / "gas.csv")
    explorer = opened(window, CELL.format("keys.rsvd.json"))
    press = page.keyboard.press

    def go_to(target, key="Tab"):
        for _ in range(80):
            if target.evaluate("node => node === document.activeElement"):
                return
            press(key)
        raise AssertionError(f"{key} never reaches {target}")

    page.locator(".jp-CodeCell").first.focus()
    fold = explorer.get_by_role("button", name="Open a file")
    go_to(fold)
    press("Enter")
    go_to(explorer.get_by_role("textbox", name="Path"))
    page.keyboard.type("gas.csv\n")
    expect(explorer.locator(".rsvd-understood")).to_contain_text("Quarterly")
    press("Escape")
    expect(fold).to_have_attribute("aria-expanded", "false")
    slider = explorer.get_by_role("slider", name="Window")
    go_to(slider, "Shift+Tab")
    press("End")
    expect(slider).to_have_attribute("aria-valuetext", "fixed")
    press("ArrowLeft")
    expect(slider).not_to_have_attribute("aria-valuetext", "fixed")
    go_to(explorer.get_by_role("textbox", name="Window"), "Shift+Tab")
    press("Control+a")
    page.keyboard.type("4\n")
    go_to(explorer.locator(".rsvd-rank").get_by_role("button", name="0"))
    press("Space")
    window.wait_until("(ex.state.window, ex.state.rank) == (4, 0)")
    window.settle()
    go_to(explorer.locator(".rsvd-status summary"))
    press("Enter")
    expect(explorer.locator(".rsvd-popover")).to_be_visible()
    press("Escape")
    expect(explorer.locator(".rsvd-popover")).to_be_hidden()
    go_to(explorer.get_by_role("tab", name="Components"), "Shift+Tab")
    go_to(explorer.get_by_role("tab", name="Export"), "ArrowRight")
    press("Enter")
    go_to(explorer.locator(".rsvd-download-csv button"))
    with page.expect_download() as download:
        press("Enter")
    table = pd.read_csv(io.BytesIO(download.value.path().read_bytes()))
    assert_allclose(table["adjusted"], rw.adjust(y, rw.RSVD(window=4, rank=0)).adjusted, rtol=1e-7)


def test_one_click_puts_the_code_in_a_new_cell_and_help_opens_a_tutorial(window):
    explorer = opened(window, "import rsvd_widgets as rw\nex = rw.explore(column='airline'); ex")
    window.execute("ex.state.window = 3")
    journeys.open_tab(explorer, "Export")
    explorer.get_by_role("button", name="To a new cell").click()
    window.command("notebook:run-cell")
    assert window.value("bool(abs(fit.adjusted / ex.result.adjusted - 1).max() < 1e-7)")
    explorer.get_by_role("button", name="Help").click()
    explorer.get_by_role("button", name="Get tutorials").click()
    explorer.get_by_role("link", name="Tutorials").click()
    expect(window.page.locator(".lm-TabBar-tab.jp-mod-current")).to_contain_text("1-first-steps")
