"""Seasonal adjustment by regularized SVD, with a live explorer for JupyterLab.

The names here are the public interface. Subpackages other than ``datasets`` and ``diagnostics`` are internal.
"""

from importlib.metadata import version

from . import datasets, diagnostics
from .core.diagnostics.verdict import diagnose
from .core.errors import InputError
from .core.methods.rsvd import RSVD
from .core.methods.seats import SEATS
from .core.methods.stl import STL
from .core.methods.x11 import X11
from .core.pipeline import adjust
from .core.reconcile.framework import reconcile
from .core.result import Adjustment
from .core.spec import Holiday, RegARIMA, Spec
from .io.reader import read_series, read_table

__version__ = version("rsvd-widgets")

__all__ = [
    "RSVD",
    "SEATS",
    "STL",
    "X11",
    "Adjustment",
    "Holiday",
    "InputError",
    "RegARIMA",
    "Spec",
    "adjust",
    "datasets",
    "diagnose",
    "diagnostics",
    "read_series",
    "read_table",
    "reconcile",
]
