"""The last commit, installed in clean environments with no Node.js. Run with ``pytest -m installation``."""

import shutil
import subprocess
import sys
import venv
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

import rsvd_widgets as rw
from tests.browser import harness, journeys

pytestmark = pytest.mark.installation

CHECKOUT = Path(__file__).parents[2]
EXPLORER = ".rsvd-explorer"


@pytest.fixture
def clone(tmp_path):
    subprocess.run(["git", "clone", "--quiet", CHECKOUT, tmp_path / "notebooks"], check=True)
    return tmp_path / "notebooks"


@pytest.fixture
def clean(tmp_path):
    """The start of a command that runs in a new environment, with only git beside it on the path."""
    venv.create(tmp_path / "venv", with_pip=True, symlinks=True)
    (tmp_path / "venv/bin/git").symlink_to(shutil.which("git"))
    assert not shutil.which("node", path=tmp_path / "venv/bin")
    return shutil.which("env"), "-u", "PYTHONPATH", f"PATH={tmp_path / 'venv/bin'}", "PIP_NO_COMPILE=0"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_launcher_context_menu_slider_export_and_voila(browser, clean, tmp_path, source):
    package = f"git+{CHECKOUT.as_uri()}"
    if source == "wheel":
        subprocess.run([sys.executable, "-m", "pip", "wheel", "--no-deps", package], cwd=tmp_path, check=True)
        (package,) = tmp_path.glob("*.whl")
    subprocess.run([*clean, "pip", "install", package], cwd=tmp_path, check=True)
    gas = rw.datasets.load("uk_gas")
    with harness.jupyterlab(tmp_path, (*clean, "jupyter-lab")) as lab:
        gas.to_csv(lab.root / "gas.csv")
        with closing(harness.Window(browser, lab)) as window:
            window.page.click(".jp-LauncherCard:has-text('Seasonal adjustment')")
            window.page.wait_for_selector(f"{EXPLORER} >> text=Sep 2019")
            assert window.value("rw.__file__").startswith(str(tmp_path / "venv"))
            assert window.value("__import__('shutil').which('node')") is None
            window.page.click(".jp-DirListing-item:has-text('gas.csv')", button="right")
            window.page.click(".lm-Menu-item:has-text('Open in seasonal explorer')")
            window.page.wait_for_selector(f"{EXPLORER} >> text=1986 Q4")
            journeys.slide_and_export(window.page.locator(EXPLORER, has_text="1986 Q4"), gas)
            explorer = window.page.locator(EXPLORER, has_text="1986 Q4")
            explorer.get_by_role("button", name="Help").click()
            explorer.get_by_role("button", name="Get tutorials").click()
            assert window.errors() == []
            explorer.get_by_role("link", name="Glossary").click()
            window.page.wait_for_selector(".lm-TabBar-tab.jp-mod-current:has-text('glossary')")
            assert len(list(lab.root.glob("rsvd-widgets-help/notebooks/*.ipynb"))) == 8
    subprocess.run([*clean, "pip", "install", "voila"], cwd=tmp_path, check=True)
    journeys.use_under_voila(browser, tmp_path / "voila", (*clean, "voila"))


def server_megabytes(folder):
    """The resident memory of the processes that run from a folder's environment."""
    total = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += process.memory_info().rss * any(
                str(folder / "venv") in part for part in process.cmdline()
            )
    return total / 1e6


def test_binders_steps_open_the_first_tutorial_and_every_one_fits(browser, clean, clone, tmp_path):
    assert (clone / "binder/runtime.txt").read_text() == "python-{}.{}\n".format(*sys.version_info)
    environment = harness.private_environment(tmp_path / "jupyter")
    subprocess.run(
        [*clean, "pip", "install", "-r", clone / "binder/requirements.txt"], cwd=tmp_path, check=True
    )
    subprocess.run([*clean, "binder/postBuild"], cwd=clone, env=environment, check=True)
    with (
        harness.jupyterlab(tmp_path, (*clean, "binder/start", "jupyter-lab")) as lab,
        closing(harness.Window(browser, lab, "/lab")) as window,
    ):
        for number, path in enumerate(sorted((clone / "notebooks").glob("*.ipynb"))):
            if number:
                window.command("docmanager:open", path=f"notebooks/{path.name}")
            window.page.wait_for_function(
                "name => jupyterapp.shell.currentWidget?.title.label === name", arg=path.name
            )
            window.watch_kernel()
            window.command("notebook:run-all-cells")
            window.settle()  # the explorers are still fitting when the cells have run
            assert window.errors() == []
            peak = window.value("__import__('resource').getrusage(0).ru_maxrss") / 1e3
            now = psutil.Process(window.value("__import__('os').getpid()")).memory_info().rss / 1e6
            megabytes = server_megabytes(tmp_path) - now + peak
            print(f"{path.name}: {megabytes:.0f} MB at most, with the server")
            assert peak < megabytes < 1000
            window.page.evaluate("async () => { await jupyterapp.serviceManager.sessions.shutdownAll() }")
