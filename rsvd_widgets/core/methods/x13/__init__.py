"""The Census Bureau's X-13ARIMA-SEATS program as a method."""

from .method import X13

__all__ = ["X13"]
