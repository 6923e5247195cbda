"""From a key press on the main slider to the painted frame, against a bare bqplot dashboard.

The bare dashboard has the same figures, lines and points at the same size, and its slider only assigns
arrays that were recorded beforehand. It has no headings, tables, hover columns or status line. The
explorer's slider goes on to a new stop at each press. Other controls are timed from the action to the
first frame that shows the kernel's answer.

Run as ``python -m tests.benchmarks.explorer [CASE ...]``.
"""

import statistics
import sys
import tempfile
from functools import partial
from operator import methodcaller
from pathlib import Path

import bqplot
import ipywidgets
import numpy as np

from tests.benchmarks.measure import report
from tests.browser.harness import Window, chromium, jupyterlab
from tests.widgets.screen import find, find_all

MONTHS = "rw.datasets.load('couriers').iloc[-252:]"
PAIR = f"{{'couriers': {MONTHS}, 'construction': rw.datasets.load('us_employment').construction[-252:]}}"
CASES = {  # the series, the tab, and the target
    **{tab: (MONTHS, tab, 1.3) for tab in ("Components", "Patterns", "Diagnostics", "Reconcile", "Compare")},
    "Days": ("rw.datasets.load('us_births')", "Components", 2),
}


def clicks(*targets):
    return [methodcaller("click", f".rsvd-explorer {target}") for target in targets]


def presses(target, *keys):
    return [methodcaller("press", f".rsvd-explorer {target}", key) for key in keys]


def slides(slider):
    return presses(f"{slider} .noUi-handle", "ArrowRight", "ArrowRight")


def choices(menu, *labels):
    return [methodcaller("select_option", f".rsvd-explorer {menu} select", label=label) for label in labels]


def entries(field, *texts):
    def enter(text, page):
        page.fill(f".rsvd-explorer {field} input", text)
        page.locator(f".rsvd-explorer {field} input").dispatch_event("change")

    return [partial(enter, text) for text in texts]


_SECTION = "button:text-is('Calendar, outliers')"
CONTROLS = {  # the state to start from, and two actions that are taken in turn
    "rank": ({}, clicks(".rsvd-rank button:text-is('2')", ".rsvd-rank button:text-is('auto')")),
    "scale": ({}, clicks(".rsvd-scale button:text-is('none')", ".rsvd-scale button:text-is('auto')")),
    "breaks": ({}, 2 * clicks(".rsvd-breaks input")),
    "growth": ({}, clicks(".rsvd-growth button >> nth=1", ".rsvd-growth button >> nth=0")),
    "tab": ({}, clicks(".rsvd-tabs .lm-TabBar-tab >> nth=2", ".rsvd-tabs .lm-TabBar-tab >> nth=0")),
    "reset": ({}, 2 * clicks(".rsvd-reset")),
    "typed window": ({}, entries(".rsvd-typed", "3.3", "7.7")),
    "alpha": ({"rank": 1}, slides(".rsvd-alpha")),
    "series": ({}, choices(".rsvd-series", "construction", "couriers")),
    "method": ({}, choices(".rsvd-method", "SEATS", "RSVD")),
    "X-11 filter": ({"method": "X11"}, choices(".rsvd-filter", "3x3", "3x9")),
    "X-11 sigma": ({"method": "X11"}, slides(".rsvd-lower-sigma")),
    "SEATS seasonal MA": ({"method": "SEATS"}, slides(".rsvd-seasonal-ma")),
    "STL window": ({"method": "STL"}, slides(".rsvd-window")),
    "published alpha": ({"method": "paper"}, slides(".rsvd-alpha")),
    "weight": ({"tab": "Reconcile", "weight": 0.5}, slides(".rsvd-weight")),
    "rival": ({"tab": "Compare"}, 2 * clicks(".rsvd-rivals button:text-is('STL')")),
    "trading day": ({"section": True}, choices(".rsvd-trading-day", "each day", "none")),
    "given outliers": ({"section": True}, entries(".rsvd-interventions", "AO2010.May", "LS2012.Jun")),
}
ROUNDS, STEPS = 4, 6
_STYLE = ("colors", "opacities", "stroke_width", "fill", "fill_colors", "fill_opacities", "marker")

# Milliseconds from the next key press to the frames that follow the last change of a curve, and of anything.
_ARM = """node => { window.step = new Promise(resolve => {
    let pressed, curves, all, quiet;
    addEventListener("keydown", () => { pressed = performance.now() }, {once: true, capture: true});
    const watcher = new MutationObserver(changes => {
        const moved = changes.some(change => change.attributeName === "d");
        requestAnimationFrame(() => setTimeout(() => {
            all = performance.now() - pressed;
            if (moved) curves = all;
        }));
        if (!moved && !quiet) return;
        clearTimeout(quiet);
        quiet = setTimeout(() => { watcher.disconnect(); resolve([curves, all]) }, 300);
    });
    watcher.observe(node, {subtree: true, childList: true, attributeFilter: ["d"]});
}) }"""
# Milliseconds from the next click, key press or entry to the frame with a new curve or a new status line.
_ARM_RESPONSE = """node => { window.step = new Promise(resolve => {
    let acted;
    for (const kind of ["click", "keydown", "change"])
        addEventListener(kind, () => { acted ??= performance.now() }, {once: true, capture: true});
    const watcher = new MutationObserver(() => {
        watcher.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - acted)));
    });
    watcher.observe(node.querySelector(".rsvd-status"), {subtree: true, childList: true});
    watcher.observe(node.querySelector(".rsvd-tabs"), {subtree: true, attributeFilter: ["d"]});
}) }"""


def bare_dashboard(explorer, boxes):
    """In the kernel: a copy of the figures on show, which a slider flips between two recorded steps."""
    figures = [chart.figure for chart in find_all(explorer, "chart")]
    marks = [[mark for mark in figure.marks if not isinstance(mark, bqplot.Bars)] for figure in figures]
    frames, own_slider = [], find(explorer, "smoothing")
    for step in (1, -1):
        own_slider.index += step
        explorer._session.wait()
        frames.insert(0, [(mark.x, mark.y) for group in marks for mark in group])
    copies = [_copy(figure, group, box) for figure, group, box in zip(figures, marks, boxes, strict=True)]
    copied = [mark for figure in copies for mark in figure.marks]
    moving = [
        number
        for number, (one, other) in enumerate(zip(*frames, strict=True))
        if not all(np.array_equal(a, b, equal_nan=True) for a, b in zip(one, other, strict=True))
    ]

    def flip(change):
        for number in moving:
            with copied[number].hold_sync():
                copied[number].x, copied[number].y = frames[change.new][number]

    slider = ipywidgets.IntSlider(0, min=0, max=1, readout=False)
    slider.observe(flip, "value")
    # The class gives the marks their colours.
    grid = ipywidgets.Box(copies, layout={"flex_flow": "row wrap", "width": "610px"})
    return ipywidgets.VBox([slider, grid]).add_class("rsvd-root").add_class("bare")


def _copy(figure, marks, box):
    scales = {
        side: bqplot.LinearScale(min=axis.scale.min, max=axis.scale.max)
        for side, axis in zip("xy", figure.axes, strict=True)
    }
    return bqplot.Figure(
        marks=[
            type(m)(x=m.x, y=m.y, scales=scales, **{n: getattr(m, n) for n in _STYLE if m.has_trait(n)})
            for m in marks
        ],
        axes=[
            bqplot.Axis(scale=scales[s], side=a.side, tick_values=a.tick_values)
            for s, a in zip("xy", figure.axes, strict=True)
        ],
        fig_margin=figure.fig_margin,
        layout={"width": f"{box[0]}px", "height": f"{box[1]}px", "flex": "none"},
    )


def time_steps(page, root, slider, keys):
    node = page.locator(root)
    node.scroll_into_view_if_needed()
    node.locator(f"{slider} .noUi-handle").focus()
    page.wait_for_timeout(700)
    times = []
    for step in range(STEPS):
        node.evaluate(_ARM)
        page.keyboard.press(keys[step % len(keys)])
        times.append(page.evaluate("window.step"))
    return times


def time_controls(window):
    """Milliseconds to a response, by control: the median, and the first, which finds nothing remembered."""
    page, medians = window.page, {}
    for name, (state, actions) in CONTROLS.items():
        window.execute(f"ex.close(); ex = rw.explore({PAIR}, column='couriers'); holder.children = [ex]")
        for setting, value in state.items():
            if setting == "section":
                page.click(_SECTION)
            else:
                window.execute(f"ex.state.{setting} = {value!r}")
        window.settle()
        times = []
        for action in 3 * actions:
            page.locator(".rsvd-explorer").evaluate(_ARM_RESPONSE)
            action(page)
            times.append(page.evaluate("window.step"))
            window.settle()
        medians[name] = statistics.median(times), times[0]
    return medians


def measure(window, series, tab):
    """Median milliseconds to the explorer's curves, to its tables, and to the bare curves, in turns."""
    page = window.page
    window.run_notebook(
        f"import sys; sys.path.insert(0, {str(Path(__file__).parents[2])!r})\n"
        "import ipywidgets, rsvd_widgets as rw; from tests.benchmarks.explorer import bare_dashboard\n"
        f"ex = rw.explore({series}); ex.state.window = 2.3; ex.state.tab = {tab!r}\n"
        "if ex.state.tab == 'Reconcile': ex.state.weight = 0.5\n"
        "holder = ipywidgets.VBox([ex]); holder"
    )
    page.wait_for_selector(".rsvd-explorer path.line", state="attached")
    window.settle()
    sizes = "figures => figures.map(figure => [figure.clientWidth, figure.clientHeight])"
    boxes = page.locator(".rsvd-chart .bqplot:visible").evaluate_all(sizes)
    window.execute(f"holder.children = [ex, bare_dashboard(ex, {boxes})]")
    window.settle()
    own, bare = [], []
    for _ in range(ROUNDS):
        own += time_steps(page, ".rsvd-explorer", ".rsvd-smoothing", ["ArrowRight"])
        bare += time_steps(page, ".bare", ".widget-slider", ["ArrowRight", "ArrowLeft"])
    return *np.median(own, axis=0), np.median(bare, axis=0)[0]


def main(names):
    with tempfile.TemporaryDirectory() as folder, jupyterlab(folder) as lab, chromium() as browser:
        for name in names or CASES:
            series, tab, target = CASES[name]
            window = Window(browser, lab)
            own, tables, bare = measure(window, series, tab)
            report(
                f"{name}: {own:.0f} ms (tables {tables:.0f}) against {bare:.0f} ms, ratio",
                own / bare,
                at_most=target,
            )
            for control, (time, first) in time_controls(window).items() if name == "Components" else ():
                report(f"  {control}: {time:.0f} ms (first {first:.0f}), ratio", time / bare, at_most=2)
            window.close()


if __name__ == "__main__":
    main(sys.argv[1:])
