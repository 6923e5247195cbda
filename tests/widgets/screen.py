"""What a user would see and do, found in the widget tree without a browser."""

import base64
import html
import re
import threading

import ipywidgets
import numpy as np

from rsvd_widgets.widgets.charts import Chart

TABS = ("Components", "Patterns", "Diagnostics", "Reconcile", "Compare", "Export")


def visible(widget):
    """The widgets on show, in reading order."""
    if "rsvd-hidden" in widget._dom_classes or widget.layout.display == "none":
        return
    yield widget
    children = getattr(widget, "children", ())
    if isinstance(widget, ipywidgets.Tab):
        children = [] if widget.selected_index is None else [children[widget.selected_index]]
    for child in children:
        yield from visible(child)


def find_all(root, name):
    return [widget for widget in visible(root) if f"rsvd-{name}" in widget._dom_classes]


def find(root, name):
    (widget,) = find_all(root, name)
    return widget


def text(root):
    shown = (w for w in visible(root) if isinstance(w, ipywidgets.HTML) and "rsvd-dead" not in w._dom_classes)
    markup = " ".join(widget.value for widget in shown)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def status(explorer):
    return text(find(explorer, "status"))


def refusal(explorer):
    """The reason in the status line for a refused change, or ""."""
    return status(explorer) if "rsvd-error" in find(explorer, "status").children[0].value else ""


def apology(root):
    return " ".join(map(text, find_all(root, "apology")))


def chart(root, title):
    return next(w for w in visible(root) if isinstance(w, Chart) and text(w).startswith(title))


def curve(root, title, layer):
    """The x and y that a chart's layer was sent."""
    mark = chart(root, title).layers[layer].mark
    return mark.x, mark.y


def dots(root, title, layer):
    x, y = curve(root, title, layer)
    return x[~np.isnan(y)], y[~np.isnan(y)]


def open_section(explorer, title):
    fold = next(each for each in find_all(explorer, "fold") if each.description == title)
    if "rsvd-unfolded" not in fold._dom_classes:
        fold.click()


def settle(explorer):
    """Wait for the work in the background."""
    while threads := [t for t in threading.enumerate() if t.name in ("rsvd-worker", "rsvd-survey")]:
        threads[0].join(120)
        assert not threads[0].is_alive()


def point_at(explorer, position, event="element_click"):
    """Click or hover on a column of the top chart, and return the tooltip's text."""
    columns = find(explorer, "clickable").figure.marks[-1]
    index = int(np.abs(columns.x - position).argmin())
    columns._handle_custom_msg({"event": event, "data": {"index": index}}, [])
    return text(columns.tooltip)


def zoom(explorer, window):
    find(explorer, "overview").brush.selected = None if window is None else np.array(window, float)


def drag_break(explorer, pattern, position):
    handles = chart(explorer, "Size of each").layers["handles"].mark
    handles._handle_custom_msg({"event": "drag_end", "index": pattern, "point": {"x": position, "y": 0}}, [])


def code(root, element="pre"):
    return html.unescape(re.search(f"<{element}>(.*)</{element}>", find(root, "code").value, re.DOTALL)[1])


def link(root, kind):
    """The name and the content of a file that has been made, or None."""
    found = re.search(
        r'download="(.*?)" href="data:.*?,(.*?)"', find(root, f"download-{kind}").children[0].value
    )
    return found and (found[1], base64.b64decode(found[2]))


def download(root, kind):
    find(root, f"download-{kind}").children[-1].click()
    return link(root, kind)


def widget_count():
    return len(ipywidgets.widgets.widget._instances)
