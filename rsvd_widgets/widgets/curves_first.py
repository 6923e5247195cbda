"""While a slider moves, text reaches the browser after the curves, whose frame its layout would hold up."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack

import ipywidgets

_DELAY = 0.12  # seconds


class HeldText:
    """Holds back messages only. In the kernel every widget is current."""

    def __init__(self, lock: threading.RLock) -> None:
        self._lock = lock
        self._held: ExitStack | None = None

    def hold(self, root: ipywidgets.Widget) -> None:
        """Keep the changes to text under ``root`` for a moment, unless that moment has begun already."""
        if self._held is None:
            self._held = ExitStack()
            for widget in _text_under(root):
                self._held.enter_context(widget.hold_sync())
            timer = threading.Timer(_DELAY, self.release)
            timer.daemon = True
            timer.start()

    def release(self) -> None:
        """Send what was kept."""
        with self._lock:
            held, self._held = self._held, None
            if held:
                held.close()


def _text_under(widget: ipywidgets.Widget) -> Iterator[ipywidgets.Widget]:
    if isinstance(widget, ipywidgets.HTML | ipywidgets.Text):
        yield widget
    for child in getattr(widget, "children", ()):
        yield from _text_under(child)
