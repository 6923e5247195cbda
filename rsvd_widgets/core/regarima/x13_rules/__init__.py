"""The automatic choices as the Census program makes them."""

from .choices import choose_scale_as_x13, resolve_as_x13

__all__ = ["choose_scale_as_x13", "resolve_as_x13"]
