"""The one place where dates are understood; numerical routines see arrays."""

from .grid import Timeline
from .series import Sample, check_series

__all__ = ["Sample", "Timeline", "check_series"]
