"""Seasonal adjustment by regularized SVD, with a live explorer for JupyterLab.

The names here are the public interface. Subpackages other than ``datasets`` and ``diagnostics`` are internal.
"""

from importlib.metadata import version

from .core.errors import InputError
from .core.methods.rsvd import RSVD
from .core.pipeline import adjust
from .core.result import Adjustment
from .core.spec import RegARIMA, Spec

__version__ = version("rsvd-widgets")

__all__ = [
    "RSVD",
    "Adjustment",
    "InputError",
    "RegARIMA",
    "Spec",
    "adjust",
]
