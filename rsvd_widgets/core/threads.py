"""Holding BLAS to one thread, which is quickest for small matrices.

Its idle threads spin, and would take the other cores from workers or from the browser.
"""

import threading
from functools import cache

from threadpoolctl import LibController, ThreadpoolController


@cache  # finding the libraries takes milliseconds
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


class _OneThread(threading.local):
    """Only the thread that set a limit can lift it, whether the limit is its own or the whole process's.

    So each thread limits what it finds unlimited, and restores just that.
    """

    _lock = threading.Lock()

    def __init__(self) -> None:
        self._limits: list[list[tuple[LibController, int]]] = []

    def __enter__(self) -> None:
        with self._lock:
            found = [(library, library.num_threads) for library in _blas().lib_controllers]
            for library, threads in found:
                if threads != 1:
                    library.set_num_threads(1)
            # A limit that another thread holds cannot be changed, and must not be restored once it has ended.
            self._limits.append([(each, threads) for each, threads in found if each.num_threads != threads])

    def __exit__(self, *_: object) -> None:
        with self._lock:
            for library, threads in self._limits.pop():
                if library.num_threads == 1:  # or someone has set another limit since
                    library.set_num_threads(threads)


one_thread = _OneThread()
