"""Holding BLAS to one thread, which is quickest for small matrices and leaves the other cores to workers."""

import threading
from contextlib import ExitStack

from threadpoolctl import threadpool_limits


class _OneThread:
    """The limit is the whole process's, so of several threads only the last to leave may lift it."""

    def __init__(self) -> None:
        self._lock, self._limit, self._holders = threading.Lock(), ExitStack(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._holders:
                self._limit.enter_context(threadpool_limits(1))
            self._holders += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._holders -= 1
            if not self._holders:
                self._limit.close()


one_thread = _OneThread()
