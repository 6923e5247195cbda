"""Figures whose marks are made once and then only given new numbers."""

from .chart import Chart, axes_held
from .layers import Band, Curves, Dots, Line, Markers, ReferenceLines, Stems
from .ticks import Ruler, date_ruler, number_ruler, power_ruler, season_ruler

__all__ = [
    "Band",
    "Chart",
    "Curves",
    "Dots",
    "Line",
    "Markers",
    "ReferenceLines",
    "Ruler",
    "Stems",
    "axes_held",
    "date_ruler",
    "number_ruler",
    "power_ruler",
    "season_ruler",
]
