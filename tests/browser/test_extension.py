"""`rsvd-widgets lab`, the Launcher card, the palette command and the context menu."""

import json
import re
import sys
from contextlib import closing

import pytest

import rsvd_widgets as rw
from tests.browser import harness

EXPLORER = ".jp-NotebookPanel:not(.lm-mod-hidden) .rsvd-explorer"
NOTEBOOK = "seasonal-adjustment.ipynb"
MENU_ITEM = ".lm-Menu-item:not(.lm-mod-hidden):has-text('Open in seasonal explorer')"


def command(*arguments):
    return (sys.executable, "-m", "rsvd_widgets", "lab", *arguments)


def first_cell(window):
    return window.page.evaluate("jupyterapp.shell.currentWidget.model.cells.get(0).sharedModel.getSource()")


def cells_run(window):
    return window.value("get_ipython().execution_count") - 1


@pytest.fixture
def window(browser, lab):
    with closing(harness.Window(browser, lab)) as opened:
        yield opened


def test_the_command_opens_a_running_explorer_and_a_second_browser_leaves_it_alone(browser, tmp_path):
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "notebooks" / NOTEBOOK).write_text("my work")
    rw.datasets.load("uk_gas").to_csv(tmp_path / "notebooks/my gas.csv")
    with (
        harness.jupyterlab(tmp_path, command("my gas.csv")) as lab,
        closing(harness.Window(browser, lab, "/lab/tree/seasonal-adjustment-2.ipynb")) as window,
    ):
        window.page.wait_for_selector(f"{EXPLORER} >> text=1986")
        assert 'ex = rw.explore("my gas.csv", project="my gas.rsvd.json")' in first_cell(window)
        assert window.value("__import__('sys').prefix") == sys.prefix
        window.execute("ex.state.window = 3")
        other = harness.Window(browser, lab, "/lab/tree/seasonal-adjustment-2.ipynb")
        other.page.wait_for_selector(EXPLORER)
        other.settle()
        other.page.context.close()
        assert (cells_run(window), window.value("ex.state.window")) == (1, 3)
        assert (lab.root / NOTEBOOK).read_text() == "my work"


def test_the_printed_address_works_under_a_base_url(browser, tmp_path):
    with (
        harness.jupyterlab(tmp_path, command("--ServerApp.base_url=/user/ann/")) as lab,
        closing(browser.new_context()) as context,
    ):
        printed = re.search(r"http://127\S+token=", (tmp_path / "server.log").read_text())[0]
        path = f"/user/ann/lab/tree/{NOTEBOOK}"
        assert path in printed
        assert path in next((tmp_path / "jupyter/runtime").glob("*-open.html")).read_text()
        page = context.new_page()
        assert page.goto(f"{lab.url.removesuffix('/user/ann')}{path}?token={lab.token}").ok
        page.wait_for_selector(EXPLORER, timeout=1000 * harness.PATIENCE)


@pytest.mark.parametrize("changed", ["first cell", "second cell"])
def test_no_code_but_the_commands_own_is_run(browser, tmp_path, changed):
    with harness.jupyterlab(tmp_path, command()) as lab:
        notebook = json.loads((lab.root / NOTEBOOK).read_text())
        own = notebook["cells"][0]
        other = own | {"id": "other", "source": "open('ran', 'w').close()"}
        notebook["cells"] = [other, own] if changed == "first cell" else [own, other]
        (lab.root / NOTEBOOK).write_text(json.dumps(notebook))
        with closing(harness.Window(browser, lab, "/lab")) as window:
            window.watch_kernel()
            if changed == "second cell":
                window.page.wait_for_selector(EXPLORER)
            window.page.wait_for_timeout(1500)
            assert cells_run(window) == (changed == "second cell")
            assert not (lab.root / "ran").exists()


def test_launcher_card(window):
    window.page.click(".jp-LauncherCard:has-text('Seasonal adjustment')")
    window.page.wait_for_selector(EXPLORER)
    assert re.fullmatch(
        r'import .*\nex = rw.explore\(project="Untitled\d*.rsvd.json"\)\nex', first_cell(window)
    )
    assert window.errors() == []


def test_palette_command(window):
    window.command("apputils:activate-command-palette")
    window.page.fill(".lm-CommandPalette-input", "seasonal")
    window.page.click(".lm-CommandPalette-item:has-text('open the explorer')")
    window.page.wait_for_selector(EXPLORER)
    assert cells_run(window) == 1


def test_context_menu_on_data_files_only(window):
    folder = window.lab.root / "données"
    folder.mkdir()
    rw.datasets.load("uk_gas").to_excel(folder / "Bob's gas.XLSX")
    (folder / "script.py").touch()
    window.command("filebrowser:go-to-path", path="données")
    window.page.click(".jp-DirListing-item:has-text('script.py')", button="right")
    window.page.wait_for_selector(".lm-Menu")
    assert window.page.locator(MENU_ITEM).count() == 0
    window.page.keyboard.press("Escape")
    window.page.click(".jp-DirListing-item:has-text('gas.XLSX')", button="right")
    window.page.click(MENU_ITEM)
    window.page.wait_for_selector(f"{EXPLORER} >> text=1986")
    assert """rw.explore("Bob's gas.XLSX", project="Bob's gas.rsvd.json")""" in first_cell(window)
    assert (folder / "Bob's gas.rsvd.json").is_file()
    assert window.errors() == []


def test_notebook_7_runs_the_explorer_in_its_new_tab_and_only_once(browser, tmp_path):
    (tmp_path / "notebooks").mkdir()
    rw.datasets.load("uk_gas").to_csv(tmp_path / "notebooks/my gas.csv")
    with (
        harness.jupyterlab(tmp_path, (sys.executable, "-m", "notebook")) as lab,
        closing(harness.Window(browser, lab, "/tree")) as window,
    ):
        window.page.click(".jp-DirListing-item:has-text('my gas.csv')", button="right")
        with window.page.context.expect_page() as opened:
            window.page.click(MENU_ITEM)
        window.page = opened.value
        window.page.set_default_timeout(1000 * harness.PATIENCE)
        window.page.wait_for_selector(f"{EXPLORER} >> text=1986")
        assert 'rw.explore("my gas.csv", project=' in first_cell(window)
        window.page.wait_for_function("!jupyterapp.shell.currentWidget.model.dirty")
        window.page.reload()
        window.page.wait_for_selector(EXPLORER)
        assert cells_run(window) == 1
