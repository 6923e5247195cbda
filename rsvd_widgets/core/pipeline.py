"""``adjust``: check, choose the scale, pre-treat, test the effects again, decompose, assemble."""

from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any, Self, cast
from weakref import WeakKeyDictionary

import numpy as np

from .assembly import assemble
from .errors import InputError
from .flat import flat_reason, neutral_decomposition
from .forcing import with_totals_forced
from .methods.rsvd import RSVD
from .methods.rsvd.components import trend_of
from .methods.rsvd.editions import with_exported_edition
from .recent import Recent
from .regarima import pretreat, rules_of, with_exceptional
from .regarima.given import matched_by_row
from .regarima.retest import after_retest, regressors_of
from .regarima.seasonal_outliers import with_seasonal_outliers
from .result import Adjustment
from .scales.choice import Scale, scales_to_try
from .scales.modelled import Modelled
from .scales.zeros import periods_left_open
from .seasonality.presence import seasonal_periods
from .soundness import require_precision, scale_fault, with_sign_note
from .spec import Method, RegARIMA, Spec, Transform
from .spec.carrying import carried_over
from .spec.spanning import rows_in_span
from .stages import Decomposition, Pretreatment, Problem, Retest
from .threads import one_thread
from .timeline import Sample, check_series


class _Unsaid(str):
    """A default that can be told from the same word given by the caller."""


DEFAULT_METHOD = RSVD()
DEFAULT_TRANSFORM = cast(Transform, _Unsaid("auto"))
DEFAULT_REGARIMA = RegARIMA()
_UNADJUSTED = (
    "The series shows no seasonality, so it is left unchanged, calendar effects apart. RSVD(seasonal=True) "
    "adjusts it all the same."
)
_NEEDLESS = (
    "The series shows no seasonality, so this adjustment may remove nothing but noise. RSVD() would leave it "
    "unchanged."
)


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
    method : Method, default RSVD()
        ``RSVD()``, ``RSVD.paper()``, ``X11()``, ``SEATS()``, ``STL()`` or ``X13(...)``.
    period : float or tuple of float, optional
        The number of values in a seasonal cycle, or several. Dates imply it; an array needs it.
    transform : str, default "auto"
        ``"log"`` for components that multiply, ``"none"`` for components that add, ``"pseudo-additive"``
        for seasons at or near zero, or ``"auto"``.
    regarima : RegARIMA or None, default RegARIMA()
        The pre-treatment for calendar effects and outliers, or None for none.
    spec : Spec, optional
        The choices of an earlier fit, in place of all other settings. The coefficients are estimated
        again, and no new outliers are sought. Its outliers and breaks outside the series are left out.

    Returns
    -------
    Adjustment

    Raises
    ------
    InputError
        If the data or a setting cannot be used.

    Notes
    -----
    The steps are: check the series, choose the scale, take out calendar effects and outliers by regARIMA,
    decompose what is left, and put the outliers back. The result depends on the data and the settings alone,
    and the input is never changed.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> fit = rw.adjust(rw.datasets.load("airline"))
    >>> fit.multiplicative
    True
    """
    request, notes = with_exported_edition(requested_spec(method, period, transform, regarima, spec))
    fit = Pipeline(series).carry_over(request)
    return replace(fit, notes=[*notes, *fit.notes])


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
    if isinstance(spec, InputError):  # what ``read_spc`` gives for a refused spec of a metafile
        raise spec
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
        self._flat: Recent[str | None] = Recent()
        self._pretreated: Recent[_Treated] = Recent()
        self._parts: Recent[Pipeline] = Recent()

    def sample(self, period: Any = None, frequency: str | None = None) -> Sample:
        """The checked series."""
        if (period, frequency) not in self._samples:
            self._samples[period, frequency] = check_series(self._series, period, frequency)
        return self._samples[period, frequency]

    def fitting(self, spec: Spec) -> tuple[Spec, list[str]]:
        """The spec of an earlier fit without the dated choices that this series cannot hold, and notes."""
        if spec.frequency is None:  # settings given by hand, where a stray date is a mistake
            return spec, []
        sample = self._part(spec).sample(spec.period, spec.frequency)
        return carried_over(spec, _fit_periods(sample, spec).timeline)

    def carry_over(self, spec: Spec) -> Adjustment:
        """As ``run``, with only the choices that fit this series."""
        spec, notes = self.fitting(spec)
        fit = self.run(spec)
        return replace(fit, notes=[*notes, *fit.notes])

    def run(self, spec: Spec) -> Adjustment:
        """Adjust the series with these settings."""
        with one_thread:
            fit = self._part(spec)._run(spec)
            if spec.span or spec.force:
                fit = replace(fit, spec=replace(fit.spec, span=spec.span, force=spec.force))
            return with_totals_forced(fit, spec.force) if spec.force else fit

    def _part(self, spec: Spec) -> "Pipeline":
        """The pipeline of the spec's span."""
        if not spec.span:
            return self
        whole, key = self.sample(spec.period, spec.frequency), (spec.span, spec.period, spec.frequency)
        return self._parts.get(key, lambda: Pipeline(rows_in_span(whole, spec.span)))

    def _run(self, spec: Spec) -> Adjustment:
        method: Method = spec.method
        sample = _fit_periods(self.sample(spec.period, spec.frequency), spec)
        regarima, notes = matched_by_row(spec.regarima, sample)
        transform, regarima = method._prepare(sample.timeline, spec.transform, regarima)
        key = sample.timeline.frequency, sample.timeline.periods
        if reason := self._flat.get(key, partial(flat_reason, sample.values, sample.timeline)):
            return _unchanged(sample, spec, transform, reason)
        first, *others = scales_to_try(sample, method, transform, regarima, rules_of(regarima).robust)
        fit = self._adjust(sample, method, first, regarima, notes)
        for scale in others:
            if scale.transform != fit.spec.transform and (fault := scale_fault(fit)):
                fit = self._adjust(sample, method, scale.because(fault), regarima, notes)
        require_precision(fit)
        return with_sign_note(fit)

    def _adjust(
        self, sample: Sample, method: Method, scale: Scale, regarima: RegARIMA | None, notes: tuple[str, ...]
    ) -> Adjustment:
        """Pre-treat, decompose and assemble on one scale."""
        timeline = sample.timeline
        if method._pretreats_itself:
            series = Modelled.of(sample, scale.transform)
            treated = _Treated(
                series, regarima, Pretreatment.untreated(series.values, scale.transform == "log")
            )
        else:
            treated = self._pretreat(sample, scale.transform, regarima)
        if method._adjusts and not treated.seasonal:
            if unadjusted := method._without_seasonality():
                method, notes = unadjusted, (*notes, _UNADJUSTED)
            else:
                notes += (_NEEDLESS,)
        treated = treated.retested(method)
        parts = treated.decomposed(method)
        effects = parts.pretreatment or treated.effects
        transform: Transform = (
            "pseudo-additive" if treated.series.ratios else "log" if effects.log else "none"
        )
        spec = Spec(parts.method, timeline.periods, transform, effects.settings, timeline.frequency)
        if not method._pretreats_itself and (effects.settings or regarima is None):
            # The explorer asks next for the choices just made, written out.
            series = replace(treated.series, transform="log" if effects.log else "none")
            key = timeline.frequency, timeline.periods, transform, effects.settings
            self._pretreated.get(key, partial(_Treated, series, effects.settings, effects))
        if not method._pretreats_itself:
            effects, parts = with_seasonal_outliers(effects, parts, timeline)
        effects, parts = treated.series.in_data_units(effects, parts)
        effects = replace(effects, summary=(*scale.summary, *effects.summary))
        notes = (*scale.notes, *treated.series.notes, *treated.notes, *notes)
        return assemble(sample, spec, effects, parts, notes)

    def _pretreat(self, sample: Sample, transform: Transform, regarima: RegARIMA | None) -> "_Treated":
        key = sample.timeline.frequency, sample.timeline.periods, transform, regarima
        return self._pretreated.get(key, partial(_Treated.of, sample, transform, regarima))


@dataclass(eq=False)
class _Treated:
    """A pre-treated series, and what later stages have worked out about it."""

    series: Modelled
    regarima: RegARIMA | None
    effects: Pretreatment
    notes: tuple[str, ...] = ()
    memo: dict[Any, Any] = field(default_factory=dict)
    _revised: WeakKeyDictionary[Retest, Self] = field(default_factory=WeakKeyDictionary)

    @classmethod
    def of(cls, sample: Sample, transform: Transform, regarima: RegARIMA | None) -> Self:
        series = Modelled.of(sample, transform)
        values, timeline = series.values, series.timeline
        regarima, notes = with_exceptional(series, regarima)
        return cls(series, regarima, pretreat(values, timeline, series.transform, regarima), notes)

    @cached_property
    def seasonal(self) -> bool:
        """Whether seasonality shows without the outliers, or with them: they may be its peaks."""
        effects, ratios = self.effects, self.series.ratios
        without = effects.with_gaps
        versions = without, without + effects.trend_effects + effects.irregular_effects
        return bool(ratios and ratios.has_longer_factors) or any(
            seasonal_periods(values, self.series.timeline.periods, effects.log) for values in versions
        )

    @cached_property
    def _problem(self) -> Problem:
        series = self.series
        regressors = cache(partial(regressors_of, self.effects, series.timeline, self.regarima))
        return Problem(
            series.values,
            series.timeline,
            series.transform,
            self.regarima,
            self.effects,
            regressors,
            partial(pretreat, series.values, series.timeline),
            self.memo,
        )

    def retested(self, method: Method) -> Self:
        """The series pre-treated as the method's seasonal calls for."""
        retest = method._retest(self._problem) if method._adjusts else None
        if retest is None or self.regarima is None:
            return self
        if retest not in self._revised:
            series = self.series
            effects = after_retest(self.effects, series.values, series.timeline, self.regarima, retest)
            self._revised[retest] = type(self)(series, effects.settings, effects, self.notes, retest.memo)
        return self._revised[retest]

    def decomposed(self, method: Method) -> Decomposition:
        series, effects = self.series, self.effects
        if method._adjusts:
            return method._decompose(self._problem)
        neutral = np.full((series.timeline.size, 1), float(effects.log))
        trend = trend_of(effects.with_gaps, neutral, series.timeline.periods, effects.log)
        parts = neutral_decomposition(trend, series.timeline, method, effects.log)
        return replace(parts, summary=("No seasonal is removed.",))


def pretreated(sample: Sample, transform: Transform, regarima: RegARIMA) -> Pretreatment:
    """The pre-treatment alone. On the pseudo-additive scale it is that of the ratios."""
    return _Treated.of(sample, transform, regarima).effects


def _unchanged(sample: Sample, asked: Spec, transform: Transform, reason: str) -> Adjustment:
    """A series that no model can be fitted to. Nothing was chosen, so the spec keeps what was asked."""
    values, timeline = sample.values, sample.timeline
    log = transform == "log" and bool(np.nanmin(values) > 0)
    spec = replace(asked, period=timeline.periods, frequency=timeline.frequency)
    parts = neutral_decomposition(values, timeline, asked.method, log)
    note = f"{reason}, so it shows no seasonality and is returned unchanged."
    return assemble(sample, spec, Pretreatment.untreated(values, log), parts, (note,))


def _fit_periods(sample: Sample, spec: Spec) -> Sample:
    """Keep the cycles that the method can remove, or refuse."""
    timeline, title = sample.timeline, spec.method._title
    if spec.frequency not in (None, "undated") and timeline.frequency not in (spec.frequency, "undated"):
        raise InputError(
            f"The spec was made for {spec.frequency} data, and this series is {timeline.frequency}. "
            "Adjust it without the spec."
        )
    left = periods_left_open(sample.values, timeline.periods)
    if spec.period is None and left and left != timeline.periods:
        cycles = " and the ".join(timeline.cycle_name(period) for period in timeline.periods[len(left) :])
        sample = sample.with_periods(
            left, f"Outside its zeros the series is too short for the {cycles} cycle."
        )
        timeline = sample.timeline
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
