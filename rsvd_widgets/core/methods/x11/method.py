"""The settings of X-11, and how the pipeline runs it."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from ...errors import InputError, is_number, is_whole, require_choice
from ...spec import RegARIMA, Transform
from ...stages import Decomposition, Method, Problem
from ...timeline import Timeline
from ..ends import filtered_span
from .details import x11_details
from .extension import extended_series, for_pseudo_additive, project_seasonal, whole_tables
from .passes import Passes
from .report import cautions, summary

SEASONAL_FILTERS = ("3x1", "3x3", "3x5", "3x9", "3x15", "stable")
MODES = ("additive", "multiplicative", "log-additive", "pseudo-additive")


@dataclass(frozen=True, eq=False, repr=False)
class X11(Method):
    """Seasonal adjustment by X-11, with the numbers of the Census Bureau's X-13ARIMA-SEATS.

    Parameters
    ----------
    seasonal_filter
        ``"3x1"``, ``"3x3"``, ``"3x5"``, ``"3x9"``, ``"3x15"`` or ``"stable"``, used at every stage.
        ``"auto"`` uses 3x3 for the preliminary factors of each pass and 3x5 for tables B10 and C10, and
        chooses the filter of D10 by the moving seasonality ratio. Three names set those three stages,
        which is how ``fit.spec`` records the choice: ``("3x3", "3x5", "3x9")``.
    trend_filter
        The odd length of the Henderson trend, or ``"auto"`` to choose it by the I/C ratio. Four lengths
        set tables B7, C7, D7 and D12, which is how ``fit.spec`` records the choice.
    sigma_limits
        An irregular starts to lose weight at the first number of standard deviations, and has none at
        the second.
    mode
        ``"additive"``, ``"multiplicative"``, ``"log-additive"`` or ``"pseudo-additive"``, which suits
        seasons at or near zero. ``"auto"`` is multiplicative under a log, and otherwise additive.
    """

    kind: ClassVar[str] = "X11"
    _title: ClassVar[str] = "X-11"

    seasonal_filter: str | tuple[str, str, str] = "auto"
    trend_filter: int | str | tuple[int, int, int, int] = "auto"
    sigma_limits: tuple[float, float] = (1.5, 2.5)
    mode: str = "auto"

    def _check(self) -> None:
        require_choice("mode", self.mode, ("auto", *MODES))
        self._check_seasonal_filter()
        self._check_trend_filter()
        limits = self.sigma_limits
        numbers = isinstance(limits, tuple) and len(limits) == 2 and all(map(is_number, limits))
        if not numbers or not 0 < limits[0] < limits[1]:
            raise InputError(
                f"sigma_limits={limits!r} cannot be used. Give two positive numbers, the lower first, "
                "such as (1.5, 2.5)."
            )
        self._set("sigma_limits", tuple(map(float, limits)))

    def _check_seasonal_filter(self) -> None:
        names = self.seasonal_filter
        if not isinstance(names, tuple):
            require_choice("seasonal_filter", names, ("auto", *SEASONAL_FILTERS))
            return
        if len(names) != 3:
            raise InputError(
                f"seasonal_filter={names!r} cannot be used. Give one name, or one for each of the three "
                "stages, such as ('3x3', '3x5', '3x9')."
            )
        for name in names:
            require_choice("seasonal_filter", name, SEASONAL_FILTERS)

    def _check_trend_filter(self) -> None:
        given = self.trend_filter
        lengths = given if isinstance(given, tuple) and len(given) == 4 else (given,)
        odd = all(is_whole(length) and length % 2 and length >= 3 for length in lengths)
        if not odd and not (isinstance(given, str) and given == "auto"):
            raise InputError(
                f"trend_filter={given!r} cannot be used. Give 'auto', an odd length of 3 or more such as "
                "13, or one length for each of the tables B7, C7, D7 and D12."
            )

    def _prepare(
        self, timeline: Timeline, transform: Transform, regarima: RegARIMA | None
    ) -> tuple[Transform, RegARIMA | None]:
        longest = max(_by_stage(self.trend_filter, 4) or (0,))
        if longest > timeline.size:
            raise InputError(
                f"trend_filter={self.trend_filter!r} is longer than the series, which has {timeline.size} "
                "values. Give a shorter filter, or 'auto'."
            )
        return self._transform_for_mode(transform, regarima), regarima

    @property
    def _takes_zeros(self) -> bool:
        return self.mode == "pseudo-additive"

    def _transform_for_mode(self, transform: Transform, regarima: RegARIMA | None) -> Transform:
        if self.mode == "auto" or (self.mode, transform) == ("additive", "pseudo-additive"):
            return transform
        if self.mode == "pseudo-additive":
            return transform if regarima else "none"
        needed: Transform = "none" if self.mode == "additive" else "log"
        if transform in ("auto", needed) or (needed == "log" and regarima is None):
            return needed
        effects = "multiply" if transform == "log" else "add"
        raise InputError(
            f"X11(mode={self.mode!r}) cannot be used with transform={transform!r}, under which effects "
            f"{effects}. Use transform={needed!r}, or leave the mode on 'auto'."
        )

    def _decompose(self, problem: Problem) -> Decomposition:
        problem, revised = for_pseudo_additive(problem) if self.mode == "pseudo-additive" else (problem, ())
        timeline, pretreatment, size = problem.timeline, problem.pretreatment, problem.timeline.size
        mode = self.mode if self.mode != "auto" else "multiplicative" if pretreatment.log else "additive"
        span = filtered_span(problem, max(_by_stage(self.trend_filter, 4) or (0,)))
        series, notes = extended_series(problem, mode, span)
        run = Passes(
            series,
            span.stop - span.start,
            timeline.period,
            (timeline.first_season() + span.start) % timeline.period,
            mode,
            _by_stage(self.seasonal_filter, 3),
            _by_stage(self.trend_filter, 4),
            self.sigma_limits,
        )
        whole = whole_tables(run, problem, span)
        seasonal, trend = whole["d10"], whole["d12"]
        if mode == "pseudo-additive":
            seasonal = trend * (seasonal - 1)
        level = trend[-1] * (np.exp(pretreatment.trend_effects[-1]) if pretreatment.log else 1.0)
        return Decomposition(
            seasonals=seasonal[:, None],
            trend=trend,
            multiplicative=mode in ("multiplicative", "log-additive"),
            method=replace(
                self,
                seasonal_filter=_as_setting(run.seasonal_filters),
                trend_filter=_as_setting(run.trend_lengths),
                mode=mode,
            ),
            details=partial(x11_details, run, span, whole, timeline, pretreatment),
            project=partial(project_seasonal, run, size - span.stop, level),
            pretreatment=pretreatment,
            summary=summary(run, self.seasonal_filter == "auto", self.trend_filter == "auto"),
            notes=(*revised, *notes, *cautions(run)),
        )


def _by_stage(setting: Any, stages: int) -> tuple[Any, ...] | None:
    """A filter for each stage, or None for the automatic choice."""
    if setting == "auto":
        return None
    return setting if isinstance(setting, tuple) else (setting,) * stages


def _as_setting(by_stage: list[Any]) -> Any:
    return by_stage[0] if len(set(by_stage)) == 1 else tuple(by_stage)
