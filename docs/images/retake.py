"""Take the explorer's picture again. Run ``python -m docs.images.retake`` from the top of the checkout."""

import tempfile
from pathlib import Path

from tests.browser.harness import Window, chromium, jupyterlab

with tempfile.TemporaryDirectory() as folder, jupyterlab(folder) as lab, chromium() as browser:
    window = Window(browser, lab, device_scale_factor=1.5)
    window.page.evaluate("jupyterapp.shell.collapseLeft()")
    window.run_notebook("import rsvd_widgets as rw\nrw.explore()")
    window.page.wait_for_selector(".rsvd-explorer path.line", state="attached")
    window.settle()
    window.page.locator(".rsvd-explorer").screenshot(path=Path(__file__).with_name("explorer.png"))
    window.close()
