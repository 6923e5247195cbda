"""``RSVD`` and ``RSVD.paper``."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, Self

from ...errors import InputError, is_number, require_choice
from ...spec import RegARIMA, Transform
from ...spec.settings import FrozenMapping
from ...stages import Decomposition, Problem, Retest
from ...timeline import Timeline
from .choices import Alpha, PatternSettings, When
from .cycle import Cycle
from .details import RSVDDetails, without_patterns
from .model.method import decompose, retest_effects
from .model.request import CycleRequest
from .paper import PaperRSVD

_RANGES = {
    "drift": (0, 1000),
    "drift_shared": (0, 1000),
    "drift_peaks": (0, 1),
    "drift_slope": (0, 1000),
    "irregular_share": (0, 0.99999),
    "trend_ar": (-0.99, 0.99),
    "trend_ar2": (-0.99, 0.99),
}


@dataclass(frozen=True, eq=False, repr=False)
class RSVD(PatternSettings):
    """Regularized SVD: a fixed seasonal pattern, plus patterns whose sizes change smoothly or break.

    The patterns, a slow drift of every season and the non-seasonal noise are weighed in one likelihood, so
    a pattern or a break appears only where the data call for it. ``RSVD.paper`` is the published method.

    Parameters
    ----------
    rank : int or "auto", default "auto"
        The number of time-varying patterns: ``"auto"``, or 0, 1, 2, ...
    max_rank : int, default 3
        The highest rank that ``"auto"`` tries.
    smoothing : float, tuple or "auto", default "auto"
        ``"auto"``, an alpha, or for each pattern an alpha, or a pair where it breaks. At 0 a pattern's size
        follows each cycle; at 1e6 it is a straight line over decades.
    breaks : bool, tuple of dates or "auto", default "auto"
        ``"auto"``, False, or for each pattern the first date after its break, or None.
    differenced : bool, default True
        True if the non-seasonal part has a stochastic trend, False if it is stationary.
    parameters : dict, optional
        Drift and noise values to hold fixed: all or some of ``fit.details.parameters``, which docs/rsvd.md
        explains. ``{"drift": 0, "drift_slope": 0}`` leaves all movement to the patterns.
    longer : tuple of RSVD, default ()
        With several periods, the fields above describe the shortest, and these settings the others in
        order. Any that are left out are automatic.
    seasonal : bool, optional
        False leaves the series unadjusted, calendar effects apart, and True always adjusts it. None adjusts
        it if it shows seasonality, or if the rank is given.
    window : float, "auto" or "fixed", default "auto"
        On about how many cycles each cycle's seasonal rests: ``"auto"``, a number from 2 up, or ``"fixed"``.
        It scales drift and patterns together, in every cycle that has no window of its own, and leaves a
        given ``smoothing`` or drift alone.
    edition : int, optional
        2 or None is the present model, and 1 that of release 0.1.0. The specs and the code which that release
        saved run as edition 1, and keep their numbers.

    Notes
    -----
    In cycle i and season j the seasonal is ``f[j] + sum_k u[i, k] v[j, k] + d[i, j]``: the fixed pattern f,
    ``rank`` patterns with sizes u and shapes v, and the drift d. Alpha weighs the squared second differences
    of each size. The variances are estimated by restricted maximum likelihood. docs/model.md has the whole
    model.

    References
    ----------
    Lin, Huang and McElroy. Time series seasonal adjustment using regularized singular value decomposition.
    Manuscript.

    Examples
    --------
    >>> RSVD(rank=2, smoothing=10, breaks=False)
    RSVD(rank=2, smoothing=10.0, breaks=False)
    """

    parameters: Mapping[str, float] | None = None
    longer: tuple["RSVD", ...] = ()
    seasonal: bool | None = None
    window: float | Literal["auto", "fixed"] = "auto"
    edition: Literal[1, 2] | None = None

    kind: ClassVar[str] = "RSVD"
    _title: ClassVar[str] = "RSVD"
    _takes_any_periods: ClassVar[bool] = True

    @staticmethod
    def paper(
        breaks: bool | tuple[When | None, ...] = False,
        *,
        rank: int | Literal["auto"] = "auto",
        max_rank: int = 3,
        smoothing: float | tuple[Alpha, ...] | Literal["auto"] = "auto",
        differenced: bool = True,
        gls: bool = False,
        max_iter: int | None = None,
    ) -> PaperRSVD:
        """The method exactly as Lin, Huang and McElroy published it.

        Parameters
        ----------
        breaks : bool or tuple of dates, default False
            False for none, True for the paper's exhaustive search, or a date or None for each pattern.
        rank : int or "auto", default "auto"
            The number of time-varying patterns; ``"auto"`` takes the lowest BIC from 1 to ``max_rank``.
        max_rank : int, default 3
            The highest rank that ``"auto"`` tries.
        smoothing : float, tuple or "auto", default "auto"
            ``"auto"`` for generalized cross-validation, an alpha, or for each pattern an alpha, or a pair
            where it breaks. 0 gives the plain SVD.
        differenced : bool, default True
            True if the non-seasonal part has a stochastic trend, False if it is stationary.
        gls : bool, default False
            Estimate the patterns again by generalized least squares, with ARMA(1, 1) errors.
        max_iter : int, optional
            The most passes of the power algorithm; None runs it to convergence. The authors' program
            stops after 1.

        Notes
        -----
        With W the table of changes by cycle and season, less its column means, each pattern minimizes ``|W -
        u v'|^2 + alpha |second differences of u|^2``. There is no drift, and no band.

        References
        ----------
        Lin, Huang and McElroy. Time series seasonal adjustment using regularized singular value
        decomposition. Manuscript.

        Examples
        --------
        >>> RSVD.paper(rank=2).rank
        2
        """
        return PaperRSVD(rank, max_rank, smoothing, breaks, differenced, gls, max_iter)

    def _check(self) -> None:
        super()._check()
        self._set("parameters", _checked_parameters(self.parameters))
        longer = self.longer if isinstance(self.longer, tuple) else (self.longer,)
        if not all(isinstance(settings, RSVD) and not settings.longer for settings in longer):
            raise InputError(
                f"longer={self.longer!r} cannot be used. Give one RSVD(...) for each further period."
            )
        self._set("longer", longer)
        require_choice("seasonal", self.seasonal, (None, True, False))
        if self.seasonal is False and self._given_rank:
            raise InputError(
                f"seasonal=False leaves no room for the rank {self._given_rank}. Leave one of them out."
            )
        require_choice("edition", self.edition, (None, 1, 2))
        if any(settings.seasonal is not None or settings.edition for settings in longer):
            raise InputError("seasonal and edition hold for all cycles together. Give them outside longer.")
        self._set("window", _checked_window(self.window, self.parameters or {}))

    @property
    def _adjusts(self) -> bool:
        return self.seasonal is not False

    def _without_seasonality(self) -> Self | None:
        ranks = self._given_rank, *(settings._given_rank for settings in self.longer)
        if self.seasonal or any(rank is not None for rank in ranks):
            return None
        return replace(self, rank=0, breaks=False, seasonal=False)

    def _prepare(
        self, timeline: Timeline, transform: Transform, regarima: RegARIMA | None
    ) -> tuple[Transform, RegARIMA | None]:
        if len(self.longer) >= len(timeline.periods):
            raise InputError(
                f"The settings describe {len(self.longer) + 1} cycles, and the series has "
                f"{len(timeline.periods)}. Pass more periods, or leave out longer."
            )
        automatic = regarima and not regarima.rules and regarima.trading_day == regarima.easter == "auto"
        if regarima and automatic and self._edition > 1 and timeline.simple and timeline.clock.seasons > 1:
            regarima = replace(regarima, shrink=True)
        return transform, regarima

    def _retest(self, problem: Problem) -> Retest | None:
        return retest_effects(self._requests(problem), problem)

    def _requests(self, problem: Problem) -> list[CycleRequest]:
        timeline, asked = problem.timeline, problem.regarima
        exceptional = asked._exceptional(timeline) if asked else set()
        unsaid = [RSVD(differenced=self.differenced) for _ in timeline.periods[1 + len(self.longer) :]]
        requests = []
        for period, settings in zip(timeline.periods, [self, *self.longer, *unsaid], strict=True):
            window = self.window if settings.window == "auto" else settings.window
            cycles = None if window == "auto" else math.inf if window == "fixed" else float(window)
            cycle = Cycle(timeline, period).with_exceptional(exceptional)
            requests.append(CycleRequest(cycle, settings, settings.parameters or {}, cycles, self._edition))
        return requests

    @property
    def _edition(self) -> Literal[1, 2]:
        return self.edition or 2

    @property
    def _lacks_edition(self) -> bool:
        """Whether the patterns are all chosen and no edition is named, as in what edition 1 saved."""
        chosen = self.breaks != "auto" and self.rank != "auto" and (self.smoothing != "auto" or not self.rank)
        return chosen and self.edition is None and self.window == "auto" and self._adjusts

    def _as_saved(self) -> Self:
        return replace(self, edition=2) if self._lacks_edition else self

    def _as_loaded(self) -> Self:
        return replace(self, edition=1) if self._lacks_edition else self

    def _compared(self) -> dict[str, Any]:
        return super()._compared() | {"edition": self._edition}

    def _decompose(self, problem: Problem) -> Decomposition:
        decomposition, (shortest, *longer) = decompose(self._requests(problem), problem)
        assert isinstance(shortest, RSVD)
        further = tuple(settings for settings in longer if isinstance(settings, RSVD))
        earlier = ("The model is edition 1, that of release 0.1.0.",) * (self._edition == 1)
        return replace(
            decomposition,
            method=replace(shortest, longer=further, edition=self._edition),
            summary=(*decomposition.summary, *earlier),
        )

    def _within(self, timeline: Timeline) -> Self:
        further = zip(self.longer, timeline.periods[1:], strict=False)
        longer = tuple(settings._within_cycle(Cycle(timeline, period)) for settings, period in further)
        return replace(super()._within(timeline), longer=longer)

    def _details_without_seasonality(self, timeline: Timeline) -> RSVDDetails:
        shortest, *longer = (without_patterns(Cycle(timeline, period)) for period in timeline.periods)
        return replace(shortest, longer=tuple(longer))


def _checked_window(window: Any, parameters: Mapping[str, float]) -> Any:
    if is_number(window) and window >= 2:
        return float(window)
    if not isinstance(window, str) or window not in ("auto", "fixed"):
        raise InputError(
            f"window={window!r} cannot be used. Give 'auto', a number of cycles from 2 up, or 'fixed'."
        )
    if window == "fixed" and (parameters.get("drift") or parameters.get("drift_slope")):
        raise InputError("window='fixed' allows no drift, and parameters holds one. Leave one of them out.")
    return window


def _checked_parameters(parameters: Any) -> FrozenMapping | None:
    if parameters is None:
        return None
    if not isinstance(parameters, Mapping):
        raise InputError(
            f"parameters={parameters!r} cannot be used. Give values by name, as in {{'drift': 0}}."
        )
    for name, value in parameters.items():
        if name not in _RANGES:
            raise InputError(f"RSVD has no parameter {name!r}. Use {', '.join(_RANGES)}.")
        least, most = _RANGES[name]
        if not is_number(value) or not least <= value <= most:
            raise InputError(
                f"The parameter {name}={value!r} cannot be used. Give a number from {least:g} to {most:g}."
            )
    return FrozenMapping({name: float(parameters[name]) for name in _RANGES if name in parameters}) or None
