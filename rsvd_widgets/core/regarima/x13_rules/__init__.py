"""The automatic choices as the Census program makes them."""

from .choices import CensusRules

__all__ = ["CensusRules"]
