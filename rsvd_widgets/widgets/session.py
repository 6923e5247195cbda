"""The path that every change takes: request, compute, show, save. No widgets."""

import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from ..core.errors import InputError
from .keeper import Keeper
from .kernel import in_kernel
from .scene import Scene
from .state import State
from .worker import MOMENT, Request, Worker
from .workspace import Workspace

_UNNOTICED = 0.06  # seconds; a step that takes longer says that it is under way
_SLIDERS = ("window", "smoothing", "weight")


class Session:
    """Turns requests into scenes, and tells the views.

    A change from Python is current when it returns. In a kernel, one from a control is computed in the
    background, so that the next message can overtake or cancel it.

    Attributes
    ----------
    scene
        The last good one. Until ``ready``, it is empty.
    error
        Why the last change was refused or not saved.
    sliding, busy
        Whether the last change was a step of a slider, and whether the scene on show is marked as stale.
    on_prepare
        Called with the next scene, to work out what is slow while it can still be cancelled.
    on_busy, on_change, on_close
        Called when the scene on show becomes stale; after every change, refused or not; and at the end.
    lock
        Held while views are drawn. Handlers, cells and the worker run on different threads.
    """

    def __init__(self, blank: Scene, opening: Callable[[Scene], Scene], keeper: Keeper) -> None:
        self.lock = threading.RLock()
        self.scene, self.keeper = blank, keeper
        self.state = State(partial(self.set, wait=True), self.require_ready)
        self.on_prepare: list[Callable[[Scene], None]] = []
        self.on_busy: list[Callable[[], None]] = []
        self.on_change: list[Callable[[], None]] = []
        self.on_close: list[Callable[[], None]] = []
        self.error: Exception | None = None
        self.sliding = self.busy = False
        self.background = in_kernel()
        self._opening = Request(opening)
        self._worker = Worker(self._compute, self._publish, self.lock)
        self._receiving = self._closed = False

    @property
    def ready(self) -> bool:
        """Whether the first fit is there."""
        return bool(self.scene.workspaces)

    @property
    def pending(self) -> bool:
        """Whether requests are waiting."""
        return bool(self._worker.pending)

    @property
    def workspace(self) -> Workspace:
        """The series on show, with its settings and result."""
        return self.scene.workspace

    def open(self, wait: bool) -> None:
        """Make the first fit. Unless told to wait, leave it to the background once bad input is ruled out."""
        self._worker.submit(self._opening)
        if wait:
            self._finish()
        else:
            self._worker.start()
            if not self.wait(2 * MOMENT):
                self._become_busy()
        if self.error and not self.ready:
            raise self.error

    def require_ready(self) -> None:
        """Wait for the first fit, or make it if it was cancelled."""
        if not self.ready:
            self._finish()
        if not self.ready:
            self.open(wait=True)

    def wait(self, seconds: float | None = None) -> bool:
        """Wait so long for the background, and return whether it is done."""
        return self._worker.wait(seconds)

    def set(self, name: str, value: Any, wait: bool = False) -> None:
        """Change one attribute of the state."""
        if name == "tab":
            request = Request(lambda scene: scene.with_tab(value), name, patient=True)
        elif name == "series":
            request = Request(lambda scene: scene.with_series(value), alone=True)
        else:
            change = partial(Scene.edited, change=lambda now: getattr(now, f"with_{name}")(value))
            request = Request(change, name, name in _SLIDERS)
        if wait:
            self.require_ready()
        self.request(request, wait)

    def edit(
        self, change: Callable[[Workspace], Workspace], key: Hashable = None, quick: bool = False
    ) -> None:
        """Change the workspace on show."""
        self.request(Request(lambda scene: scene.edited(change), key, quick))

    def request(self, request: Request, wait: bool = False) -> None:
        """Ask for another scene."""
        with self.lock:
            if self._closed:
                return
            self._worker.submit(request)
            if not request.quick:
                self._become_busy()
            if self._receiving and not wait:
                return
        self._proceed(wait)

    def expect(self, changes: Sequence[Callable[[Workspace], Workspace]]) -> None:
        """Work out likely next steps while nothing else is asked for, so that they need only be drawn."""
        if self.background:
            self._worker.when_idle([partial(self._rehearse, self.scene, change) for change in changes])

    @contextmanager
    def receiving(self) -> Iterator[None]:
        """Take in a message from the browser between two drawings, which would undo it or hide it."""
        with self.lock:
            self._receiving = True
            try:
                yield
            finally:
                self._receiving = False
        self._proceed(wait=False)

    def cancel(self) -> None:
        """Drop what is waiting, and put the controls back."""
        with self.lock:
            if self.pending:
                self._worker.cancel()
                self.scene, self.error = replace(self.scene, remark="Cancelled; nothing was changed."), None
                self._show()

    def close(self) -> None:
        """Stop all work. The state and the result can still be read."""
        with self.lock:
            self._closed = True
            self._worker.cancel()
            closers, self.on_close = self.on_close, []
            self.on_prepare, self.on_busy, self.on_change = [], [], []
        for close in closers:
            close()

    def _proceed(self, wait: bool) -> None:
        if wait or not self.background:
            self._finish()
            return
        self._worker.start()
        # The browser sends a slider's next value when this returns, so quick steps build no backlog.
        if not self.busy and not self.wait(_UNNOTICED):
            self._become_busy()

    def _finish(self) -> None:
        try:
            self._worker.drain()
        except KeyboardInterrupt:
            self.cancel()
            raise

    def _become_busy(self) -> None:
        with self.lock:
            if self.pending and not self.busy:
                self.busy = True
                for listener in self.on_busy:
                    listener()

    def _rehearse(self, scene: Scene, change: Callable[[Workspace], Workspace]) -> None:
        with suppress(Exception):
            scene = scene.edited(change)
            for prepare in self.on_prepare:
                prepare(scene)
            _ = scene.workspace.diagnosis, scene.workspace.fit.details

    def _compute(self, batch: Sequence[Request]) -> Callable[[], None]:
        error = None
        try:
            scene = self._changed(self.scene, batch)
        except Exception as refusal:
            scene, error = replace(self.scene, remark=""), refusal
            for request in batch if len(batch) > 1 else ():  # keep those that can be computed
                with suppress(Exception):
                    scene = self._changed(scene, [request])
        for prepare in self.on_prepare if scene.workspaces else ():
            with suppress(Exception):  # it will come again in the drawing, which says why
                prepare(scene)
        return partial(self._commit, scene, error, all(r.quick and not r.patient for r in batch))

    def _changed(self, scene: Scene, requests: Sequence[Request]) -> Scene:
        scene = self.keeper.with_others_changes(replace(scene, remark=""))
        for request in requests:
            scene = request.change(scene)
        _ = scene.workspace.fit  # only now, so that no fit is made for settings that are never shown
        return scene

    def _commit(self, scene: Scene, error: Exception | None, sliding: bool) -> None:
        self.scene, self.error, self.sliding = scene, error, sliding
        self._show()
        try:
            self.keeper.save(scene)
        except (InputError, OSError) as failure:
            self.error = InputError(f"The change is on show, but not saved. {failure}")
            self._show()

    def _show(self) -> None:
        self.busy = self.busy and self.pending
        for listener in self.on_change:
            listener()

    def _publish(self) -> None:
        if self.ready:
            scene = self.scene
            self.state._follow({"series": scene.name, "tab": scene.tab, **scene.workspace.values()})
