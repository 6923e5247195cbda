"""The controls of X-11 and STL."""

import ipywidgets

from ...core.methods.stl import STL
from ...core.methods.x11.method import MODES, SEASONAL_FILTERS
from ..methods import inner_settings
from ..session import Session
from ..workspace import Workspace
from .group import Field, Group, Slider, auto_option, offer

_HENDERSON_LENGTHS = (5, 7, 9, 13, 17, 23)
_CALENDAR_SIGMAS = [("by moving years", None), ("by season", "all"), ("by season, if unequal", "signif")]
_SIGMAS = [step / 10 for step in range(5, 51)]


class X11Controls(Group):
    """The filters, the mode and the sigma limits."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._seasonal = self.bind_method(ipywidgets.Dropdown(), "seasonal_filter").add_class("rsvd-filter")
        self._trend = self.bind_method(ipywidgets.Dropdown(), "trend_filter")
        self._mode = self.bind_method(ipywidgets.Dropdown(), "mode")
        self._sigma = self.bind_method(ipywidgets.Dropdown(), "calendar_sigma").add_class(
            "rsvd-calendar-sigma"
        )
        self._lower = self.bind_edit(
            Slider(_SIGMAS[:-1]).add_class("rsvd-lower-sigma"), _with_lower_limit, quick=True
        )
        self._upper = self.bind_edit(Slider(_SIGMAS[1:]), _with_upper_limit, quick=True)
        self._limits = (
            Field("Lower \N{GREEK SMALL LETTER SIGMA}", "An irregular beyond this loses weight", self._lower),
            Field(
                "Upper \N{GREEK SMALL LETTER SIGMA}", "An irregular beyond this has no weight", self._upper
            ),
        )
        self.children = [
            Field("Seasonal", "The moving average over years; a longer one is steadier", self._seasonal),
            Field("Trend", "The length of the Henderson moving average", self._trend),
            Field("Mode", "Pseudo-additive suits seasons near zero", self._mode),
            Field(
                "Extremes",
                "Which values share a standard deviation, by which extremes are judged",
                self._sigma,
            ),
            *(field.add_class("rsvd-wide-label") for field in self._limits),
        ]

    def show(self, workspace: Workspace) -> None:
        asked, found = inner_settings(workspace.request.method), inner_settings(workspace.fit.spec.method)
        for menu, name, choices in (
            (self._seasonal, "seasonal_filter", SEASONAL_FILTERS),
            (self._trend, "trend_filter", _HENDERSON_LENGTHS),
            (self._mode, "mode", MODES),
        ):
            value, chosen = getattr(asked, name), getattr(found, name)
            automatic = auto_option(value, chosen[-1] if isinstance(chosen, tuple) else chosen)
            stages = ", ".join(map(str, value)) if isinstance(value, tuple) else None
            by_season = name == "seasonal_filter" and isinstance(asked._filters_by_stage[-1], tuple)
            label = f"by season: {stages}" if by_season else stages
            offer(menu, [automatic, *((str(choice), choice) for choice in choices)], value, label)
        offer(self._sigma, _CALENDAR_SIGMAS, asked.calendar_sigma, f"seasons {asked.calendar_sigma} apart")
        for slider, field, limit in zip(
            (self._lower, self._upper), self._limits, asked.sigma_limits, strict=True
        ):
            slider.point_at(limit)
            field.say(f"{limit:g}")


class STLControls(Group):
    """The two windows, and robustness."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._seasonal = self.bind_method(
            Slider(range(5, 53, 2), "Seasonal window"), "seasonal_window"
        ).add_class("rsvd-window")
        self._trend = self.bind_method(ipywidgets.Dropdown(), "trend_window")
        self._robust = self.bind_method(ipywidgets.Checkbox(indent=False), "robust")
        self._window = Field("Seasonal window", "The cycles over which each season is smoothed")
        self.children = [
            self._window.add_class("rsvd-captioned"),
            self._seasonal,
            Field("Trend", "The number of values over which the trend is smoothed", self._trend),
            Field("Robust", "Give extreme values less weight", self._robust),
        ]

    def show(self, workspace: Workspace) -> None:
        asked, found, period = workspace.request.method, workspace.fit.spec.method, workspace.timeline.period
        assert isinstance(asked, STL)
        assert isinstance(found, STL)
        self._seasonal.point_at(asked.seasonal_window)
        self._window.say(f"{asked.seasonal_window} cycles")
        windows = dict.fromkeys(round(period * cycles) | 1 for cycles in (1, 1.5, 2, 3, 5))
        options = [(str(window), window) for window in windows if window > period]
        automatic = auto_option(asked.trend_window, found.trend_window)
        offer(self._trend, [automatic, *options], asked.trend_window)
        self._robust.value = asked.robust


def _with_lower_limit(workspace: Workspace, lower: float) -> Workspace:
    """Each limit pushes the other ahead of it."""
    upper = inner_settings(workspace.request.method).sigma_limits[1]
    return workspace.with_options(sigma_limits=(lower, max(upper, round(lower + 0.1, 1))))


def _with_upper_limit(workspace: Workspace, upper: float) -> Workspace:
    lower = inner_settings(workspace.request.method).sigma_limits[0]
    return workspace.with_options(sigma_limits=(min(lower, round(upper - 0.1, 1)), upper))
