"""Downloads, the status table, a saved notebook and Voila, in a real browser."""

import sys
from contextlib import closing

import nbformat
import pytest
from playwright.sync_api import expect

import rsvd_widgets as rw
from tests.browser import journeys
from tests.browser.harness import Window

NAME = "<img src=x onerror=window.hacked=1> $x$"
FRAME = f"""import rsvd_widgets as rw
from rsvd_widgets.core.batch import running
running._WORTH_A_POOL, running._cores = 0, lambda: 2
frame = rw.datasets.load('us_employment')['2009':].iloc[:, :6].assign(**{{{NAME!r}: 'text', '=1+1': 1.0}})
ex = rw.explore(frame); ex"""


@pytest.fixture
def window(browser, lab):
    with closing(Window(browser, lab)) as opened:
        yield opened
        assert opened.errors() == []


def test_the_table_fills_from_a_pool_and_opens_a_series_for_export(window):
    window.run_notebook(FRAME)
    explorer = window.page.locator(".rsvd-explorer")
    expect(explorer.locator(".rsvd-tally")).not_to_contain_text("to go")
    expect(explorer.locator(".rsvd-tally")).to_contain_text("8 series: 1 not adjusted")
    expect(explorer.locator(".rsvd-entry button").first).to_have_text(NAME)
    explorer.locator(".rsvd-entry", has_text="retail_trade").click()  # in its middle, beside the name
    expect(explorer.locator(".rsvd-heading b:visible").first).to_have_text("retail_trade")
    journeys.slide_and_export(explorer, rw.datasets.load("us_employment").loc["2009":, "retail_trade"])
    assert journeys.downloaded(explorer, "csv")[0] == "retail_trade-adjusted.csv"
    journeys.open_tab(explorer, "All series")
    expect(explorer.locator(".rsvd-entry", has_text="retail_trade")).to_contain_text("edited")
    assert explorer.locator("img, mjx-container").count() == 0
    assert window.page.evaluate("window.hacked") is None


def test_a_saved_notebook_shows_a_picture_to_someone_else(window):
    window.run_notebook("import rsvd_widgets as rw\nrw.explore()")
    window.page.wait_for_selector("[class^=rsvd-stand-in] img", state="attached")
    saved = nbformat.from_dict(window.page.evaluate("jupyterapp.shell.currentWidget.model.toJSON()"))
    saved.cells[0].metadata.clear()
    nbformat.write(saved, window.lab.root / "received.ipynb")  # unsigned, and so untrusted
    window.command("docmanager:open", path="received.ipynb")
    picture = window.page.get_by_role("img", name="The components")
    expect(picture).to_be_visible()
    expect(picture).to_have_js_property("naturalWidth", 864)


def test_voila(browser, tmp_path):
    journeys.use_under_voila(browser, tmp_path, (sys.executable, "-m", "voila"))
