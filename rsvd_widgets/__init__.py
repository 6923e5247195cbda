"""Seasonal adjustment by regularized SVD, with a live explorer for JupyterLab.

The names here are the public interface. Subpackages other than ``datasets`` and ``diagnostics`` are internal.
"""

from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from . import datasets, diagnostics
from .core.diagnostics.verdict import diagnose
from .core.errors import InputError
from .core.methods.rsvd import RSVD
from .core.methods.seats import SEATS
from .core.methods.stl import STL
from .core.methods.x11 import X11
from .core.methods.x13 import X13
from .core.pipeline import adjust
from .core.reconcile.denton import benchmark
from .core.reconcile.framework import reconcile
from .core.result import Adjustment
from .core.spec import Force, Holiday, RegARIMA, Spec, X13Rules
from .io.figure import plot
from .io.many import adjust_many
from .io.reader import read_series, read_table
from .io.report import report
from .io.spc import read_spc, run_spc

if TYPE_CHECKING:
    from .widgets import explore

__version__ = version("rsvd-widgets")

__all__ = [
    "RSVD",
    "SEATS",
    "STL",
    "X11",
    "X13",
    "Adjustment",
    "Force",
    "Holiday",
    "InputError",
    "RegARIMA",
    "Spec",
    "X13Rules",
    "adjust",
    "adjust_many",
    "benchmark",
    "datasets",
    "diagnose",
    "diagnostics",
    "explore",
    "plot",
    "read_series",
    "read_spc",
    "read_table",
    "reconcile",
    "report",
    "run_spc",
]


def __getattr__(name: str) -> Any:
    # The widget libraries are slow to import, and a batch job never needs them.
    if name == "explore":
        from .widgets import explore

        return explore
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
