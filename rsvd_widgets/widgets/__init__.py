"""The explorer: one observable state, controls that write it, and panels that read it."""

from .explorer import explore

__all__ = ["explore"]
