"""Seasonal adjustment by the canonical decomposition of an ARIMA model."""

from .method import SEATS

__all__ = ["SEATS"]
