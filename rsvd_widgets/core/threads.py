"""Holding BLAS to one thread, which is quickest for small matrices.

Its idle threads spin, and would take the other cores from workers or from the browser.
"""

import threading
from contextlib import ExitStack
from functools import cache

from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)  # finding the libraries takes milliseconds


class _OneThread:
    """The limit is the whole process's, so of several threads only the last to leave may lift it."""

    def __init__(self) -> None:
        self._lock, self._limit, self._holders = threading.Lock(), ExitStack(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._holders:
                self._limit.enter_context(_controller().limit(limits=1, user_api="blas"))
            self._holders += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._holders -= 1
            if not self._holders:
                self._limit.close()


one_thread = _OneThread()
