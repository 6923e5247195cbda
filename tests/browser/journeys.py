"""What a new user does, for the tests that run it on more than one installation."""

import io
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from functools import partial

import nbformat
import pandas as pd
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import rsvd_widgets as rw
from tests.browser.harness import PATIENCE, private_environment

expect.set_options(timeout=1000 * PATIENCE)


def open_tab(explorer, title):
    explorer.locator(".lm-TabBar-tab", has_text=title).click()


def downloaded(explorer, suffix):
    """The name and the bytes of a file from the Export tab."""
    with explorer.page.expect_download() as download:
        explorer.locator(f".rsvd-download-{suffix} :is(a, button):visible").click()
    return download.value.suggested_filename, download.value.path().read_bytes()


def slide_and_export(explorer, y):
    """Move the slider, see each month's seasonal move, and check the files against a fit made here."""
    expect(explorer.locator(".rsvd-status")).to_contain_text("seasonality")
    curve = explorer.locator(".rsvd-subseries path.line").last
    expect(curve).to_be_attached()
    explorer.page.wait_for_timeout(1000)  # bqplot lays out once more
    before = curve.get_attribute("d")
    track = explorer.locator(".rsvd-smoothing .noUi-base")
    box, handle = track.bounding_box(), track.locator(".noUi-handle").bounding_box()
    far_end = 0.1 if handle["x"] > box["x"] + box["width"] / 2 else 0.9
    track.click(position={"x": far_end * box["width"], "y": 2})
    expect(curve).not_to_have_attribute("d", before)
    open_tab(explorer, "Export")
    assert downloaded(explorer, "html")[1].startswith(b"<!DOCTYPE html>")
    spec = rw.Spec.from_json(downloaded(explorer, "json")[1])
    assert spec != rw.adjust(y).spec
    exec(explorer.locator(".rsvd-code pre").text_content(), scope := {"y": y})
    for suffix, read in (("csv", pd.read_csv), ("xlsx", partial(pd.read_excel, engine="openpyxl"))):
        table = read(io.BytesIO(downloaded(explorer, suffix)[1]))
        for fit in (scope["fit"], rw.adjust(y, spec=spec)):
            assert_allclose(table["adjusted"], fit.adjusted, rtol=1e-7)


@contextmanager
def voila(folder, command, code):
    """Serve a notebook of one cell on the loopback address, and give its URL."""
    folder.mkdir(exist_ok=True)
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)], metadata=kernel),
        folder / "app.ipynb",
    )
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    options = [
        "app.ipynb",
        "--no-browser",
        "--Voila.ip=127.0.0.1",
        f"--port={port}",
        "--Voila.port_retries=0",
    ]
    log = folder / "voila.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            [*command, *options],
            cwd=folder,
            env=private_environment(folder / "jupyter"),
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while "is running at" not in log.read_text():
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}/"
    finally:
        server.terminate()
        with suppress(subprocess.TimeoutExpired):
            server.wait(20)
        server.kill()


def use_under_voila(browser, folder, command):
    with (
        voila(folder, command, "import rsvd_widgets as rw\nrw.explore()") as url,
        browser.new_context(viewport={"width": 1280, "height": 800}) as context,
    ):
        page = context.new_page()
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(url)
        slide_and_export(page.locator(".rsvd-explorer"), rw.datasets.load("couriers"))
