"""The queue of changes. One thread at a time works through it, and newer requests overtake older ones."""

import threading
import time
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ..core.cancellation import Cancelled, cancelled_when
from ..core.threads import one_thread

MOMENT = 0.15  # seconds: shorter work is shown even if overtaken, so that a drag has frames
_PAINTING = 0.1  # seconds in which the messages just sent, and the browser, need the processor


@dataclass(frozen=True, eq=False)
class Request:
    """A change that is waiting to be computed.

    Attributes
    ----------
    key
        The next request replaces this one if it has the same key.
    quick
        It is a step of a slider.
    alone
        It replaces every request that is waiting.
    patient
        It lets the work under way finish.
    """

    change: Callable[[Any], Any]
    key: Hashable = None
    quick: bool = False
    alone: bool = False
    patient: bool = False


class Worker:
    """Computes all waiting requests together, without ``lock``, and commits the outcome with it.

    ``compute`` may be cancelled, so it changes nothing that is on show. It returns the function that does.
    """

    def __init__(
        self,
        compute: Callable[[Sequence[Request]], Callable[[], None]],
        after: Callable[[], None],
        lock: threading.RLock,
    ) -> None:
        self.pending: tuple[Request, ...] = ()
        self._compute, self._after, self._lock = compute, after, lock
        self._turn = threading.RLock()  # taken before ``lock``, never after
        self._changed = threading.Condition(lock)
        self._cancellations = 0
        self._spare: list[Callable[[], None]] = []
        self._thread: threading.Thread | None = None

    def submit(self, request: Request) -> None:
        """Add a request to the queue."""
        with self._lock:
            kept = () if request.alone else self.pending
            if kept and request.key is not None and kept[-1].key == request.key:
                kept = kept[:-1]
            self.pending, self._spare = (*kept, request), []
            self._changed.notify_all()

    def cancel(self) -> None:
        """Drop every request. The work under way stops at its next checkpoint."""
        with self._lock:
            self.pending, self._spare, self._cancellations = (), [], self._cancellations + 1
            self._changed.notify_all()

    def when_idle(self, tasks: Sequence[Callable[[], None]]) -> None:
        """Do these in the background, until the next request comes."""
        with self._lock:
            self._spare = list(tasks)
            self.start()

    def start(self) -> None:
        """Work through the queue on a thread of its own."""
        with self._lock:
            if (self.pending or self._spare) and self._thread is None:
                self._thread = threading.Thread(target=self._serve, name="rsvd-worker", daemon=True)
                self._thread.start()

    def wait(self, seconds: float | None) -> bool:
        """Wait so long for the queue to empty, and return whether it has."""
        with self._changed:
            return self._changed.wait_for(lambda: not self.pending, seconds)

    def drain(self) -> None:
        """Work through the queue on this thread."""
        with self._turn:
            while self.pending:
                if self._step():
                    self._after()

    def _serve(self) -> None:
        try:
            self.drain()
            self._use_spare_time()
        finally:
            with self._lock:
                self._thread = None
                self.start()  # a request may have come since the queue was found empty

    def _use_spare_time(self) -> None:
        spare = self._spare
        if spare and not self._requested_within(_PAINTING):
            with (
                self._turn,
                one_thread,
                suppress(Cancelled),
                cancelled_when(lambda: self._spare is not spare),
            ):
                while self._spare is spare and spare:
                    spare.pop(0)()

    def _requested_within(self, seconds: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: bool(self.pending), seconds)

    def _step(self) -> bool:
        with self._lock:
            batch, cancellations, deadline = self.pending, self._cancellations, time.monotonic() + MOMENT

        def unwanted() -> bool:
            if self.pending is batch:
                return False
            pending = self.pending
            overtaken = pending[: len(batch)] != batch or not all(r.patient for r in pending[len(batch) :])
            return cancellations != self._cancellations or (overtaken and time.monotonic() > deadline)

        with one_thread:
            try:
                with cancelled_when(unwanted):
                    commit = self._compute(batch)
            except Cancelled:
                return False
            with self._lock:
                if cancellations != self._cancellations:
                    return False
                self.pending = tuple(request for request in self.pending if request not in batch)
                self._changed.notify_all()
                commit()
        return True
