"""Seasonal adjustment by the moving averages of X-11."""

from .method import X11

__all__ = ["X11"]
