"""Holding BLAS to one thread, which is quickest for small matrices.

Its idle threads spin, and would take the other cores from workers or from the browser.
"""

import threading
from contextlib import ExitStack
from functools import cache

from threadpoolctl import ThreadpoolController


@cache  # finding the libraries takes milliseconds
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def _unlimited() -> list[str]:
    """The libraries that would run a call from this thread on several."""
    return [library["filepath"] for library in _blas().info() if library["num_threads"] != 1]


class _OneThread(threading.local):
    """Only the thread that set a limit can lift it, whether the limit is its own or the whole process's.

    So each thread limits what it finds unlimited, and restores just that.
    """

    _lock = threading.Lock()

    def __init__(self) -> None:
        self._limits: list[ExitStack] = []

    def __enter__(self) -> None:
        with self._lock, ExitStack() as limit:
            if libraries := _unlimited():
                limit.enter_context(_blas().select(filepath=libraries).limit(limits=1))
            # A limit that another thread holds cannot be changed, and must not be restored once it has ended.
            taken = libraries != _unlimited()
            self._limits.append(limit.pop_all() if taken else ExitStack())

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._limits.pop().close()


one_thread = _OneThread()
