"""Seasonal adjustment by regularized SVD, with a live explorer for JupyterLab.

The names here are the public interface. Subpackages other than ``datasets`` and ``diagnostics`` are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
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
    from .widgets import explore

    __version__: str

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


# Each name is loaded on first use: scipy and the widget libraries take several times as long as pandas.
_MODULES = {
    ".core.diagnostics.verdict": ("diagnose",),
    ".core.errors": ("InputError",),
    ".core.methods.rsvd": ("RSVD",),
    ".core.methods.seats": ("SEATS",),
    ".core.methods.stl": ("STL",),
    ".core.methods.x11": ("X11",),
    ".core.methods.x13": ("X13",),
    ".core.pipeline": ("adjust",),
    ".core.reconcile.denton": ("benchmark",),
    ".core.reconcile.framework": ("reconcile",),
    ".core.result": ("Adjustment",),
    ".core.spec": ("Force", "Holiday", "RegARIMA", "Spec", "X13Rules"),
    ".io.figure": ("plot",),
    ".io.many": ("adjust_many",),
    ".io.reader": ("read_series", "read_table"),
    ".io.report": ("report",),
    ".io.spc": ("read_spc", "run_spc"),
    ".widgets": ("explore",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}

if not TYPE_CHECKING:  # a type checker would take any mistyped name for one of these

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            value = import_module("importlib.metadata").version("rsvd-widgets")
        elif name in ("datasets", "diagnostics"):
            value = import_module(f".{name}", __name__)
        elif name in _HOMES:
            value = getattr(import_module(_HOMES[name], __name__), name)
        else:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = value
        return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
