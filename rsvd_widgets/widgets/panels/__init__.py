"""The tabs. A new one is a file with a ``Panel`` subclass, and an entry here."""

from ..scene import ALL_SERIES
from .all_series import AllSeriesPanel
from .compare import ComparePanel
from .components import ComponentsPanel
from .diagnostics import DiagnosticsPanel
from .export import ExportPanel
from .panel import Panel
from .patterns import PatternsPanel
from .reconcile import ReconcilePanel

PANELS: dict[str, type[Panel]] = {
    "Components": ComponentsPanel,
    "Patterns": PatternsPanel,
    "Diagnostics": DiagnosticsPanel,
    "Reconcile": ReconcilePanel,
    "Compare": ComparePanel,
    "Export": ExportPanel,
    ALL_SERIES: AllSeriesPanel,
}

__all__ = ["PANELS", "Panel"]
