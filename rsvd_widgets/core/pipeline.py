"""``adjust``: check, transform, pre-treat, decompose, assemble."""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from .arrays import FloatArray
from .errors import InputError, some_of
from .flat import flat_decomposition, flat_reason
from .methods.rsvd import RSVD
from .regarima import pretreat
from .regarima.given import matched_by_row
from .result import Adjustment
from .spec import RegARIMA, Spec, Transform
from .spec.carrying import carried_over
from .stages import Decomposition, Method, Pretreatment, Problem
from .threads import one_thread
from .timeline import Sample, check_series


class _Unsaid(str):
    """A default that can be told from the same word given by the caller."""


DEFAULT_METHOD = RSVD()
DEFAULT_TRANSFORM = cast(Transform, _Unsaid("auto"))
DEFAULT_REGARIMA = RegARIMA()
_KEPT_PRETREATMENTS = 8


def adjust(
    series: Any,
    method: Method = DEFAULT_METHOD,
    *,
    period: float | tuple[float, ...] | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    regarima: RegARIMA | None = DEFAULT_REGARIMA,
    spec: Spec | None = None,
) -> Adjustment:
    """Seasonally adjust a series.

    Parameters
    ----------
    series : Series or array
        At least three full cycles of numbers. Dates may be unsorted or absent, and values missing.
    method
        ``RSVD()``, ``RSVD.paper()``, ``X11()``, ``SEATS()``, ``STL()`` or ``X13(...)``.
    period
        The number of values in a seasonal cycle, or several. Dates imply it; an array needs it.
    transform
        ``"log"`` for components that multiply, ``"none"`` for components that add, or ``"auto"``.
    regarima
        The pre-treatment for calendar effects and outliers, or None for none.
    spec
        The choices of an earlier fit, in place of all other settings. The coefficients are estimated
        again, and no new outliers are sought. Its outliers and breaks outside the series are left out.

    Returns
    -------
    Adjustment

    Raises
    ------
    InputError
        If the data or a setting cannot be used.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> fit = rw.adjust(rw.datasets.load("airline"))
    >>> fit.multiplicative
    True
    """
    return Pipeline(series).carry_over(requested_spec(method, period, transform, regarima, spec))


def requested_spec(
    method: Method = DEFAULT_METHOD,
    period: float | tuple[float, ...] | None = None,
    transform: Transform = DEFAULT_TRANSFORM,
    regarima: RegARIMA | None = DEFAULT_REGARIMA,
    spec: Spec | None = None,
) -> Spec:
    """The arguments of ``adjust`` as one spec."""
    if spec is None:
        return Spec(method, period, "auto" if transform is DEFAULT_TRANSFORM else transform, regarima)
    if not isinstance(spec, Spec):
        raise InputError(f"spec is a {type(spec).__name__}. Give fit.spec, or Spec.from_json(text).")
    given = {
        "method": method is not DEFAULT_METHOD,
        "period": period is not None,
        "transform": transform is not DEFAULT_TRANSFORM,
        "regarima": regarima is not DEFAULT_REGARIMA,
    }
    if any(given.values()):
        names = " and ".join(name for name in given if given[name])
        raise InputError(f"A spec holds every setting, so {names} cannot be given beside it. Leave one out.")
    return spec


class Pipeline:
    """Adjusts one series again and again, repeating only the stages whose inputs have changed."""

    def __init__(self, series: Any) -> None:
        self._series = series
        self._samples: dict[Any, Sample] = {}
        self._pretreated: dict[Any, tuple[Pretreatment, dict[Any, Any]]] = {}

    def sample(self, period: Any = None, frequency: str | None = None) -> Sample:
        """The checked series."""
        if (period, frequency) not in self._samples:
            self._samples[period, frequency] = check_series(self._series, period, frequency)
        return self._samples[period, frequency]

    def fitting(self, spec: Spec) -> tuple[Spec, list[str]]:
        """The spec of an earlier fit without the dated choices that this series cannot hold, and notes."""
        if spec.frequency is None:  # settings given by hand, where a stray date is a mistake
            return spec, []
        return carried_over(spec, _fit_periods(self.sample(spec.period, spec.frequency), spec).timeline)

    def carry_over(self, spec: Spec) -> Adjustment:
        """As ``run``, with only the choices that fit this series."""
        spec, notes = self.fitting(spec)
        fit = self.run(spec)
        return replace(fit, notes=[*notes, *fit.notes])

    def run(self, spec: Spec) -> Adjustment:
        """Adjust the series with these settings."""
        with one_thread:
            return self._run(spec)

    def _run(self, spec: Spec) -> Adjustment:
        method: Method = spec.method
        sample = _fit_periods(self.sample(spec.period, spec.frequency), spec)
        values, timeline = sample.values, sample.timeline
        regarima, matched = matched_by_row(spec.regarima, sample)
        transform, regarima = method._prepare(timeline, spec.transform, regarima)
        transform, notes = _allowed_transform(sample, transform)
        if reason := flat_reason(values, timeline):
            log = transform == "log"
            notes = (f"{reason}, so it has no seasonality and is returned unchanged.",)
            untreated = Pretreatment.untreated(values, log)
            return _assemble(sample, untreated, flat_decomposition(values, timeline, method, log), notes)
        if method._pretreats_itself:
            pretreatment, memo = Pretreatment.untreated(values, transform == "log"), dict[Any, Any]()
        else:
            pretreatment, memo = self._pretreat(sample, transform, regarima)
        decomposition = method._decompose(Problem(values, timeline, transform, regarima, pretreatment, memo))
        pretreatment = decomposition.pretreatment or pretreatment
        if not method._pretreats_itself and (pretreatment.settings or regarima is None):
            # The explorer asks next for the choices just made, written out.
            key = timeline.periods, "log" if pretreatment.log else "none", pretreatment.settings
            self._pretreated.setdefault(key, (pretreatment, {}))
        return _assemble(sample, pretreatment, decomposition, (*matched, *notes))

    def _pretreat(
        self, sample: Sample, transform: Transform, regarima: RegARIMA | None
    ) -> tuple[Pretreatment, dict[Any, Any]]:
        key = sample.timeline.periods, transform, regarima
        entry = self._pretreated.pop(key, None) or (
            pretreat(sample.values, sample.timeline, transform, regarima),
            {},
        )
        self._pretreated[key] = entry
        while len(self._pretreated) > _KEPT_PRETREATMENTS:
            del self._pretreated[next(iter(self._pretreated))]
        return entry


def _fit_periods(sample: Sample, spec: Spec) -> Sample:
    """Keep the cycles that the method can remove, or refuse."""
    timeline, title = sample.timeline, spec.method._title
    if spec.frequency not in (None, "undated") and timeline.frequency not in (spec.frequency, "undated"):
        raise InputError(
            f"The spec was made for {spec.frequency} data, and this series is {timeline.frequency}. "
            "Adjust it without the spec."
        )
    if timeline.simple or spec.method._takes_any_periods:
        return sample
    shortest = timeline.periods[0]
    if spec.period is None and isinstance(shortest, int):
        return sample.with_periods(
            (shortest,),
            f"{title} takes one period, so only the {timeline.cycle_name(shortest)} cycle is removed. "
            "RSVD() removes them all.",
        )
    periods = " and ".join(f"{period:g}" for period in timeline.periods)
    raise InputError(
        f"{title} takes one whole period, and this {timeline.frequency} series has {periods}. "
        "Use RSVD(), which takes several periods and fractional ones."
    )


def _allowed_transform(sample: Sample, transform: Transform) -> tuple[Transform, tuple[str, ...]]:
    if transform == "none" or not (sample.observed.to_numpy() <= 0).any():
        return transform, ()
    positions = np.sort(sample.positions[sample.observed.to_numpy() <= 0])
    dates = some_of([sample.timeline.describe(int(p)) if i < 5 else "" for i, p in enumerate(positions)])
    if transform == "auto":
        return "none", (f"No log was taken, because the series is zero or negative in {dates}.",)
    raise InputError(
        f"A log needs positive values, and the series is zero or negative in {dates}. Use transform='none', "
        "X11(mode='pseudo-additive') with it, or set those values to NaN if they are missing."
    )


def _assemble(
    sample: Sample, pretreatment: Pretreatment, decomposition: Decomposition, notes: tuple[str, ...]
) -> Adjustment:
    components = _components(sample, pretreatment, decomposition)
    timeline = sample.timeline
    notes = (*sample.notes, *notes, *pretreatment.notes, *decomposition.notes)
    negative = components["adjusted"] < 0
    if negative.any() and not (components["observed"] < 0).any():
        notes += (
            f"The series is never negative, but {negative.sum()} adjusted values are, the first in "
            f"{timeline.describe(int(sample.positions[negative].min()))}. X11(mode='pseudo-additive') suits "
            "series with seasons near zero.",
        )
    transform: Transform = "log" if pretreatment.log else "none"
    spec = Spec(decomposition.method, timeline.periods, transform, pretreatment.settings, timeline.frequency)
    decomposition = replace(decomposition, pretreatment=None)
    return Adjustment(spec, list(dict.fromkeys(notes)), sample, pretreatment, decomposition, components)


def _components(sample: Sample, effects: Pretreatment, parts: Decomposition) -> dict[str, FloatArray]:
    """Put the pre-treated effects back, in the input's order."""
    rows, observed = sample.positions, sample.observed.to_numpy()
    seasonals, trend = parts.seasonals[rows], parts.trend[rows]
    calendar, shifts = effects.calendar[rows], effects.trend_effects[rows]
    if parts.multiplicative:
        seasonal, calendar, trend = seasonals.prod(axis=1), np.exp(calendar), trend * np.exp(shifts)
        adjusted = observed / (seasonal * calendar)
        irregular = adjusted / trend
    else:
        if effects.log:  # pseudo-additive: the effects are factors, and the components are not
            outliers = np.exp(shifts + effects.irregular_effects[rows])
            calendar = np.expm1(calendar) * np.exp(effects.linearized[rows]) * outliers
            seasonals, trend = seasonals * outliers[:, None], trend * np.exp(shifts)
        else:
            trend = trend + shifts
        seasonal = seasonals.sum(axis=1)
        adjusted = observed - seasonal - calendar
        irregular = adjusted - trend
    return {
        "observed": observed,
        "trend": trend,
        "seasonal": seasonal,
        "seasonals": seasonals,
        "calendar": calendar,
        "irregular": irregular,
        "adjusted": adjusted,
    }
