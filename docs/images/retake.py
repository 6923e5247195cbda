"""Take the manual's pictures again. Run ``python -m docs.images.retake`` from the top of the checkout."""

import io
import tempfile
from pathlib import Path

from PIL import Image

from tests.browser.harness import Window, chromium, jupyterlab

HERE = Path(__file__).parent
STOPS, STRIDE = 30, 3  # the slider's last stop, and the stops between two frames


def picture(window: Window, code: str) -> Image.Image:
    """The explorer after some Python has run."""
    window.execute(code)
    window.settle()
    return Image.open(io.BytesIO(window.page.locator(".rsvd-explorer").screenshot())).convert("RGB")


def animation(window: Window) -> None:
    """From the automatic window to the shortest, on to fixed, and back."""
    automatic = picture(window, "ex.state.tab, ex.state.series = 'Components', 'airline'")
    window.execute("from tests.widgets.screen import find; slider = find(ex, 'smoothing')")
    start = window.value("slider.index") // STRIDE
    frames = [
        picture(window, f"slider.index = {stop}; ex._session.wait()") for stop in range(0, STOPS + 1, STRIDE)
    ]
    order = [*range(start, 0, -1), *range(len(frames) - 1), *range(len(frames) - 1, start, -1)]
    pauses = [1200, *(1400 if number in (0, len(frames) - 1) else 160 for number in order)]
    palette = frames[0].quantize(128, Image.Quantize.FASTOCTREE)
    first, *rest = (
        frame.quantize(palette=palette, dither=Image.Dither.NONE)
        for frame in (automatic, *(frames[number] for number in order))
    )
    first.save(HERE / "slider.gif", save_all=True, append_images=rest, duration=pauses, loop=0, optimize=True)


with tempfile.TemporaryDirectory() as folder, jupyterlab(folder) as lab, chromium() as browser:
    window = Window(browser, lab, device_scale_factor=1.25)
    window.page.evaluate("jupyterapp.shell.collapseLeft()")
    window.run_notebook("import rsvd_widgets as rw\nex = rw.explore(); ex")
    window.page.wait_for_selector(".rsvd-explorer path.line", state="attached")
    window.execute(f"import sys; sys.path.insert(0, {str(HERE.parents[1].resolve())!r})")
    for name, tab in (("explorer", "Components"), ("export", "Export")):
        picture(window, f"ex.state.tab = {tab!r}").save(HERE / f"{name}.png", optimize=True)
    animation(window)
    window.close()
