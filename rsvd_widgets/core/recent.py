"""A memory of the last few results."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")
_KEPT = 8


class Recent(Generic[T]):
    """Results by key, of which the least recently used give way. Unlike ``lru_cache``, it can be pickled."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, T] = {}

    def get(self, key: Hashable, work: Callable[[], T]) -> T:
        """The result for this key, worked out if it is not kept."""
        result = self._kept.pop(key) if key in self._kept else work()
        self._kept[key] = result
        if len(self._kept) > _KEPT:
            del self._kept[next(iter(self._kept))]
        return result
