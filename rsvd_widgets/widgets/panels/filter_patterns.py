"""What X-11, SEATS and the other methods show in place of RSVD's patterns."""

from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from ...core.methods.seats.details import SEATSDetails
from ...core.methods.x11.details import X11Details
from ...core.timeline import Timeline
from ..charts import Chart, Curves, Dots, Line, Ruler, Stems, power_ruler
from ..session import Session
from ..style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from ..text import short
from ..workspace import Workspace
from .panel import row
from .seasons import SeasonalByCycle, by_season, frequency_axis, season_noun, seasons_axis

_COLORS = {"series": GREY, "trend": ORANGE, "seasonal": BLUE, "transitory": GREEN, "irregular": PURPLE}
_MOST_RATIOS = 2000
_SPECTRUM_DECADES = 3.5  # on either side of the innovations' level
_WEIGHT_CYCLES = 5


class PlainPatterns(ipywidgets.VBox):
    """The seasonal alone, which every method has."""

    def __init__(self, session: Session) -> None:
        self._chart = SeasonalByCycle(y_ticks=8)
        super().__init__([self._chart])

    def show(self, workspace: Workspace) -> None:
        """Draw the fit."""
        self._chart.show(workspace)


class X11Patterns(ipywidgets.VBox):
    """The SI ratios by season, with the extremes that were replaced."""

    def __init__(self, session: Session) -> None:
        self._chart = Chart(
            y_ticks=8,
            ratio=Dots("SI", GREY, 4),
            extreme=Dots("Extreme", RED, 6),
            replacement=Dots("Replacement", GREEN, 6),
            factor=Line("Seasonal", BLUE, 1.8),
        )
        self._choices = ipywidgets.HTML().add_class("rsvd-remark")
        super().__init__([self._chart, self._choices])

    def show(self, workspace: Workspace) -> None:
        """Draw the fit."""
        cycle, details = workspace.cycle, workspace.fit.details
        assert isinstance(details, X11Details)
        ratios = details.si_ratios
        ratios = ratios.assign(extreme=ratios["ratio"].where(ratios["replacement"].notna()))
        rows = min(cycle.rows, max(_MOST_RATIOS // round(cycle.period), 3))
        span = f"{cycle.row_name(cycle.rows - rows)} to {cycle.row_name(cycle.rows - 1)}"
        layers: dict[str, Any] = {
            name: by_season(cycle.table(ratios[name].to_numpy())[-rows:]) for name in self._chart.layers
        }
        self._chart.draw(
            f"SI {'values' if details.mode == 'additive' else 'ratios'} by {season_noun(cycle)}, {span}",
            seasons_axis(cycle),
            hint="The series without its trend (table D8), replaced extremes (D9) and the seasonal (D10)",
            **layers,
        )
        self._choices.value = (
            f"Seasonal {details.seasonal_filter} (moving seasonality ratio "
            f"{short(details.moving_seasonality_ratio)}); Henderson {details.trend_filter} "
            f"(I/C ratio {short(details.ic_ratio)})"
        )


class SEATSPatterns(ipywidgets.VBox):
    """The components' spectra, and the weights and gains of the filters."""

    def __init__(self, session: Session) -> None:
        self._spectra = Chart(y_ticks=5, spectra=Line())
        self._gains = Chart(concurrent=Line("Last date", ORANGE, 1.2), central=Line("Middle", INK, 1.4))
        self._weights = Chart(y_ticks=5, weights=Stems("", BLUE, 1.5))
        self._by_cycle = SeasonalByCycle()
        super().__init__([row(self._spectra), row(self._weights, self._gains), row(self._by_cycle)])

    def show(self, workspace: Workspace) -> None:
        """Draw the fit."""
        details, timeline = workspace.fit.details, workspace.timeline
        assert isinstance(details, SEATSDetails)
        self._draw_spectra(details.spectra, timeline)
        axis, scale = frequency_axis(timeline)
        central, concurrent = details.squared_gains["adjusted"], details.concurrent_squared_gains["adjusted"]
        self._gains.draw(
            "Squared gain",
            axis,
            hint="How much of each frequency the adjustment lets through",
            central=(central.index * scale, central),
            concurrent=(concurrent.index * scale, concurrent),
        )
        reach = _WEIGHT_CYCLES * timeline.period
        weights = details.filter_weights["seasonal"].loc[-reach:reach]
        lags = tuple(range(-4 * timeline.period, reach, 2 * timeline.period))
        closest = details.closest_x11_filter
        self._weights.draw(
            "Seasonal filter weights" + (f", like {closest}" if closest else ""),
            Ruler(-reach - 1, reach + 1, lags, tuple(map(short, lags))),
            hint="By lag, for the middle of the series; and the X-11 filter that comes closest",
            weights=(weights.index, weights),
        )
        self._by_cycle.show(workspace)

    def _draw_spectra(self, spectra: pd.DataFrame, timeline: Timeline) -> None:
        axis, scale = frequency_axis(timeline)
        names = [name for name in _COLORS if name in spectra]
        # The spectra are infinite at the unit roots and zero at their minima.
        powers = np.log10(spectra[names].to_numpy().T.clip(1e-9, 1e9))
        self._spectra.draw(
            f"Spectra, by {axis.unit}",
            axis,
            power_ruler(-_SPECTRUM_DECADES, _SPECTRUM_DECADES),
            hint="The model's spectrum is shared out among the components",
            spectra=Curves(
                spectra.index * scale, powers, [n.capitalize() for n in names], [_COLORS[n] for n in names]
            ),
        )
