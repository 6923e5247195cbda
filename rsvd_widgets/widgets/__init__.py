"""The explorer: one observable state, controls that write it, and panels that read it."""

from .opening import explore

__all__ = ["explore"]
