"""Real JupyterLab on the loopback address, driven through Chromium."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import sync_playwright

PATIENCE = 120  # seconds; only a failure waits this long
TIME_ZONE = "America/Los_Angeles"

_LAB_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}

_EXECUTE = """async code => {
    const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
    const request = kernel.requestExecute({code, store_history: false});
    let printed = "";
    request.onIOPub = ({content}) => { if (content.name === "stdout") printed += content.text };
    const {content} = await request.done;
    return {printed, failure: content.status === "ok" ? null : `${content.ename}: ${content.evalue}`};
}"""

# An exception in a widget's callback reaches no cell, but it does pass over the kernel's connection.
_WATCH_KERNEL = """() => {
    window.kernelErrors = [];
    const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
    kernel.iopubMessage.connect((_, {header, content}) => {
        if (header.msg_type === "error") kernelErrors.push(`${content.ename}: ${content.evalue}`);
        // JupyterLab asks every new kernel for its widgets, which one without ipywidgets loaded logs.
        if (content.name === "stderr" && !content.text.startsWith("No such comm"))
            kernelErrors.push(content.text);
    });
}"""


@dataclass(frozen=True)
class Lab:
    url: str
    token: str
    root: Path


def private_environment(home):
    """Variables under which Jupyter neither reads nor writes the user's own settings."""
    home = Path(home)
    for plugin, values in _LAB_SETTINGS.items():
        path = home / "config/lab/user-settings/@jupyterlab" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    folders = {f"JUPYTER_{kind.upper()}_DIR": str(home / kind) for kind in ("config", "data", "runtime")}
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return os.environ | folders | {"IPYTHONDIR": str(home / "ipython"), "PATH": path}


def lab_options():
    """JupyterLab options for a server on a free loopback port, which calls nothing outside."""
    return [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        f"--IdentityProvider.token={secrets.token_hex(16)}",
        "--expose-app-in-browser",
        "--LabApp.news_url=",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]


@contextmanager
def jupyterlab(folder, command=(sys.executable, "-m", "jupyterlab")):
    """Run a command that starts JupyterLab, with its files and its log under ``folder``."""
    root, home = Path(folder, "notebooks"), Path(folder, "jupyter")
    root.mkdir(parents=True, exist_ok=True)
    log = Path(folder, "server.log")
    with log.open("w") as output:
        server = subprocess.Popen(
            [*command, *lab_options()], cwd=root, env=private_environment(home), stdout=output, stderr=output
        )
        try:
            info = _server_info(server, home / "runtime", log)
            yield Lab(info["url"].rstrip("/"), info["token"], root)
        finally:
            server.terminate()
            try:
                server.wait(20)
            except subprocess.TimeoutExpired:
                server.kill()


def _server_info(server, runtime, log):
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        if "is running at" in log.read_text():
            with suppress(ValueError):  # the file may follow the log's line, or be half written
                return json.loads(max(runtime.glob("jpserver-*.json"), key=os.path.getmtime).read_text())
        time.sleep(0.1)
    raise RuntimeError(f"JupyterLab did not start:\n{log.read_text()}")


@contextmanager
def chromium():
    """The browser named by $CHROMIUM, or on the path, or else Playwright's own. It resolves no host name."""
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=os.environ.get("CHROMIUM") or next(found, None),
            args=["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
        )
        try:
            yield browser
        finally:
            browser.close()


class Window:
    """A browser window of 1280 x 800 on a JupyterLab server, in a time zone other than UTC."""

    def __init__(self, browser, lab, path="/lab?reset", **options):
        self.lab = lab
        self.page = browser.new_page(
            viewport={"width": 1280, "height": 800}, timezone_id=TIME_ZONE, **options
        )
        self.page.set_default_timeout(1000 * PATIENCE)
        self.page_errors = []
        self.page.on("pageerror", lambda error: self.page_errors.append(error.stack or str(error)))
        self.page.goto(f"{lab.url}{path}{'&' if '?' in path else '?'}token={lab.token}")
        self.page.wait_for_function("window.jupyterapp !== undefined")
        self.page.evaluate("async () => { await jupyterapp.restored }")

    def command(self, name, **arguments):
        """Run one of JupyterLab's commands."""
        self.page.evaluate("async ([n, a]) => { await jupyterapp.commands.execute(n, a) }", [name, arguments])

    def run_notebook(self, *cells):
        """Write a notebook with these cells, open it and run it."""
        name = f"explorer-{len(list(self.lab.root.glob('*.ipynb')))}.ipynb"
        blank = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
        notebook = {
            "nbformat": 4,
            "nbformat_minor": 4,
            "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3"}},
            "cells": [blank | {"source": source} for source in cells],
        }
        (self.lab.root / name).write_text(json.dumps(notebook))
        self.command("docmanager:open", path=name)
        self.watch_kernel()
        self.command("notebook:run-all-cells")

    def watch_kernel(self):
        """Wait for the open notebook's kernel, and collect its errors from now on."""
        self.page.wait_for_function(
            "jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        )
        self.page.evaluate(_WATCH_KERNEL)

    def execute(self, code):
        """Run Python in the open notebook's kernel, and return what it printed."""
        reply = self.page.evaluate(_EXECUTE, code)
        assert reply["failure"] is None, reply["failure"]
        return reply["printed"].strip()

    def value(self, expression):
        """The value of a Python expression in the kernel, by way of JSON."""
        return json.loads(self.execute(f"print(__import__('json').dumps({expression}, default=str))"))

    def wait_until(self, expression):
        """Wait for a Python expression to be true in the kernel."""
        deadline = time.monotonic() + PATIENCE
        while not self.value(f"bool({expression})"):
            assert time.monotonic() < deadline, f"never true: {expression}"
            self.page.wait_for_timeout(100)

    def errors(self):
        """What went wrong in the kernel or the page since the last call."""
        found = self.page.evaluate("window.kernelErrors?.splice(0) ?? []") + self.page_errors
        self.page_errors = []
        return found

    def settle(self):
        """Wait until the kernel is idle and the page has stopped changing; bqplot lays out after 300 ms."""
        self.execute("pass")
        self.page.wait_for_selector(".rsvd-busy", state="detached")
        self.page.evaluate("""() => new Promise(resolve => {
            const finish = () => { watcher.disconnect(); resolve() };
            let timer = setTimeout(finish, 600);
            const postpone = () => { clearTimeout(timer); timer = setTimeout(finish, 600) };
            const watcher = new MutationObserver(postpone);
            for (const output of document.querySelectorAll(".jp-OutputArea"))
                watcher.observe(output, {subtree: true, childList: true, attributes: true});
        })""")

    def set_theme(self, name):
        """Change to ``"Light"`` or ``"Dark"``."""
        self.command("apputils:change-theme", theme=f"JupyterLab {name}")
        self.page.wait_for_selector(f"body[data-jp-theme-name='JupyterLab {name}']", state="attached")
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")

    def close(self):
        """Stop the kernels that this window can see, and close it."""
        self.page.evaluate("async () => { await jupyterapp.serviceManager.sessions.shutdownAll() }")
        self.page.context.close()
