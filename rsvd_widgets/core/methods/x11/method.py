"""The settings of X-11, and how the pipeline runs it."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Literal

import numpy as np

from ...errors import InputError, is_number, is_whole, require_choice
from ...spec import Method, RegARIMA, Transform
from ...stages import Decomposition, Problem
from ...timeline import Timeline
from ..ends import filtered_span
from .details import x11_details
from .extension import extended_series, for_pseudo_additive, project_seasonal, whole_tables
from .filters import one_or_each
from .passes import Passes
from .report import cautions, summary

SEASONAL_FILTERS = ("3x1", "3x3", "3x5", "3x9", "3x15", "stable")
MODES = ("additive", "multiplicative", "log-additive", "pseudo-additive")


@dataclass(frozen=True, eq=False, repr=False)
class X11(Method):
    """Seasonal adjustment by X-11, with the numbers of the Census Bureau's X-13ARIMA-SEATS.

    Parameters
    ----------
    seasonal_filter : str or tuple, default "auto"
        ``"3x1"``, ``"3x3"``, ``"3x5"``, ``"3x9"``, ``"3x15"`` or ``"stable"``, used at every stage.
        ``"auto"`` uses 3x3 for the preliminary factors of each pass and 3x5 for tables B10 and C10, and
        chooses the filter of D10 by the moving seasonality ratio. Three names set those three stages,
        which is how ``fit.spec`` records the choice: ``("3x3", "3x5", "3x9")``. Twelve names, or four for
        quarters, give each season its own filter; such a tuple may also stand for one stage.
    trend_filter : int, tuple of int or "auto", default "auto"
        The odd length of the Henderson trend, or ``"auto"`` to choose it by the I/C ratio. Four lengths
        set tables B7, C7, D7 and D12, which is how ``fit.spec`` records the choice.
    sigma_limits : pair of float, default (1.5, 2.5)
        An irregular starts to lose weight at the first number of standard deviations, and has none at
        the second.
    mode : str, default "auto"
        ``"additive"``, ``"multiplicative"``, ``"log-additive"`` or ``"pseudo-additive"``, which suits
        seasons at or near zero. ``"auto"`` is multiplicative under a log, and otherwise additive.
    calendar_sigma : str or tuple of int, optional
        None judges extremes by a moving standard deviation. ``"all"`` gives each season its own,
        ``"signif"`` does so if Cochran's test finds them unequal, and season numbers such as ``(1, 2, 12)``
        give one to those seasons and one to the rest.

    Notes
    -----
    A centred average over one cycle gives a first trend. Each season's detrended values, with extremes
    replaced, are smoothed across the years into a seasonal. A Henderson average of the adjusted series gives
    a better trend, and the steps repeat. Three such passes fill tables B, C and D.

    References
    ----------
    Monsell (2009). Seasonality in Data and How to Adjust. Slides, US Census Bureau.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> rw.adjust(rw.datasets.load("airline"), rw.X11(seasonal_filter="3x5")).details.seasonal_filter
    '3x5'
    """

    kind: ClassVar[str] = "X11"
    _title: ClassVar[str] = "X-11"

    seasonal_filter: str | tuple[str | tuple[str, ...], ...] = "auto"
    trend_filter: int | str | tuple[int, int, int, int] = "auto"
    sigma_limits: tuple[float, float] = (1.5, 2.5)
    mode: str = "auto"
    calendar_sigma: Literal["all", "signif"] | tuple[int, ...] | None = None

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
        seasons = self.calendar_sigma
        if isinstance(seasons, tuple) and seasons and all(is_whole(n) and n >= 1 for n in seasons):
            self._set("calendar_sigma", tuple(sorted(set(seasons))))
        else:
            require_choice("calendar_sigma", seasons, (None, "all", "signif", (1, 2, 12)))

    def _check_seasonal_filter(self) -> None:
        given = self.seasonal_filter
        for stage in self._filters_by_stage:
            if isinstance(stage, tuple) and len(stage) not in (4, 12):
                raise InputError(
                    f"seasonal_filter={given!r} cannot be used. Give one name; one for each of the three "
                    "stages, such as ('3x3', '3x5', '3x9'); or one for each quarter or month."
                )
            for name in stage if isinstance(stage, tuple) else (stage,):
                automatic = ("auto",) if stage is given else ()  # the stages are a record of choices made
                require_choice("seasonal_filter", name, (*automatic, *SEASONAL_FILTERS))

    @property
    def _filters_by_stage(self) -> tuple[Any, ...]:
        given = self.seasonal_filter
        return given if isinstance(given, tuple) and len(given) == 3 else (given,) * 3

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
        self._check_seasons(timeline.period)
        return self._transform_for_mode(transform, regarima), regarima

    def _check_seasons(self, period: int) -> None:
        if any(isinstance(stage, tuple) and len(stage) != period for stage in self._filters_by_stage):
            raise InputError(
                f"seasonal_filter={self.seasonal_filter!r} does not have a name for each of the series' "
                f"{period} seasons. Give one name for all."
            )
        sigma = self.calendar_sigma
        if sigma[-1] > period if isinstance(sigma, tuple) else sigma == "signif" and period not in (4, 12):
            raise InputError(
                f"calendar_sigma={sigma!r} cannot be used with a period of {period}. Use "
                "calendar_sigma='all'."
            )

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
        if regarima and regarima.rules and transform != "pseudo-additive" and _only_forecasts(regarima):
            return transform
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
        series, backcasts, notes = extended_series(problem, mode, span)
        if mode in ("multiplicative", "log-additive") and series.min() <= 0:
            raise InputError(
                f"X11(mode={mode!r}) needs a series and forecasts above zero. Use mode='additive', or for a "
                "positive series transform='log'."
            )
        run = Passes(
            series,
            backcasts + span.stop - span.start,
            timeline.period,
            (timeline.first_season() + span.start - backcasts) % timeline.period,
            mode,
            self._filters_by_stage,
            _by_stage(self.trend_filter, 4),
            self.sigma_limits,
            self.calendar_sigma,
            backcasts,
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
                seasonal_filter=one_or_each(run.seasonal_filters),
                trend_filter=one_or_each(run.trend_lengths),
                mode=mode,
            ),
            details=partial(x11_details, run, span, whole, timeline, pretreatment),
            project=partial(project_seasonal, run, size - span.stop, level),
            pretreatment=pretreatment,
            summary=summary(run, self.seasonal_filter == "auto", self.trend_filter == "auto"),
            notes=(*revised, *notes, *cautions(run)),
        )


def _only_forecasts(settings: RegARIMA) -> bool:
    """Whether a model takes no effect out of the series, so that X-13 lets it have a scale of its own."""
    effects = ("trading_day", "leap_year", "easter", "outliers", "interventions", "holidays", "variables")
    own = settings.regressors is not None or settings.prior is not None
    return not (own or settings._x13_rules.aictest or any(getattr(settings, name) for name in effects))


def _by_stage(setting: Any, stages: int) -> tuple[Any, ...] | None:
    """A filter for each stage, or None for the automatic choice."""
    if setting == "auto":
        return None
    return setting if isinstance(setting, tuple) else (setting,) * stages
