"""The controls beside the tabs."""

from .sidebar import Sidebar

__all__ = ["Sidebar"]
