"""Stopping a computation that is no longer wanted. The steps that every slow search repeats ask first."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_unwanted: ContextVar[Callable[[], bool]] = ContextVar("unwanted", default=lambda: False)


class Cancelled(BaseException):
    """No ``Exception``, so that no fallback takes it for a failed fit."""


@contextmanager
def cancelled_when(unwanted: Callable[[], bool]) -> Iterator[None]:
    """Make ``checkpoint`` raise on this thread once the condition holds."""
    token = _unwanted.set(unwanted)
    try:
        yield
    finally:
        _unwanted.reset(token)


def checkpoint() -> None:
    """Raise ``Cancelled`` if the work under way is no longer wanted."""
    if _unwanted.get()():
        raise Cancelled
