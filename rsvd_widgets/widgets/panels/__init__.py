"""The tabs. A new one is a file with a ``Panel`` subclass, and an entry here."""

from .components import ComponentsPanel
from .panel import Panel
from .patterns import PatternsPanel

PANELS: dict[str, type[Panel]] = {
    "Components": ComponentsPanel,
    "Patterns": PatternsPanel,
}

__all__ = ["PANELS", "Panel"]
