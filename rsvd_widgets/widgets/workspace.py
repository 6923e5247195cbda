"""One series with its own settings and its result. No widgets."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Self

from ..core.diagnostics.verdict import Diagnosis, diagnose
from ..core.errors import InputError, is_number, is_sequence, require_choice
from ..core.methods.rsvd import RSVD, RSVDDetails
from ..core.methods.rsvd.choices import PatternSettings
from ..core.methods.rsvd.cycle import Cycle
from ..core.pipeline import Pipeline
from ..core.reconcile.framework import reconcile
from ..core.reconcile.result import Reconciliation
from ..core.regarima import Outlier
from ..core.result import Adjustment, timeline_of
from ..core.spec import Spec
from ..core.spec.regarima import OUTLIER_TYPES
from ..core.stages import Method
from ..core.timeline import Timeline
from . import edits
from .methods import METHODS, name_of, with_inner

_KEPT_FITS = 16
_USUAL_RIVALS = ("RSVD", "X11", "SEATS")
_MOST_VALUES_UNASKED = 1500  # beyond this, other methods are slow enough to wait until they are asked for


class Fitter:
    """Adjusts one series, and remembers the last few results."""

    def __init__(self, series: Any) -> None:
        self.pipeline = Pipeline(series)
        self.run = lru_cache(_KEPT_FITS)(self.pipeline.run)
        self.diagnose = lru_cache(_KEPT_FITS)(diagnose)
        attributes = getattr(series, "attrs", {})
        notes = attributes.get("notes")
        self.file_notes = tuple(notes) if is_sequence(notes) else ()
        self.source = str(attributes.get("source", ""))
        self.notes: list[str] = list(self.file_notes)
        self.trimmed = attributes.get("trimmed") is True
        self.credit = str(attributes.get("credit", ""))


@dataclass(frozen=True, eq=False)
class Workspace:
    """A change gives a new workspace or raises, so the last good one is never spoilt.

    Attributes
    ----------
    first, request
        The settings at the start, and as asked for now. ``fit.spec`` has them written out.
    others
        The settings last used with each of the other methods.
    cycle_number
        Which cycle the pattern controls act on, counted from the shortest.
    insisted
        The cycles in which the user wants a break, whether or not one earns its place.
    pinned
        Earlier fits kept for comparison.
    last_click
        The outlier last toggled, the workspace before that and the fit after it: a second click undoes it.
    """

    fitter: Fitter
    first: Spec
    request: Spec
    fit: Adjustment
    others: dict[str, Method] = field(default_factory=dict)
    cycle_number: int = 0
    insisted: frozenset[int] = frozenset()
    weight: Any = "auto"
    kind: Any = "flow"
    outlier_type: str = "AO"
    compared: tuple[str, ...] = ()
    pinned: tuple[Adjustment, ...] = ()
    last_click: "tuple[Outlier, Workspace, Adjustment] | None" = None

    @classmethod
    def start(cls, series: Any, spec: Spec) -> Self:
        """Adjust a series for the first time."""
        fitter = Fitter(series)
        spec, notes = fitter.pipeline.fitting(spec)
        fitter.notes += notes
        fit = fitter.run(spec)
        timeline = timeline_of(fit)
        quick = timeline.simple and timeline.size <= _MOST_VALUES_UNASKED
        return cls(fitter, spec, spec, fit, compared=_USUAL_RIVALS if quick else ())

    @property
    def timeline(self) -> Timeline:
        """The grid under the series."""
        return timeline_of(self.fit)

    @property
    def method_name(self) -> str:
        """The method's key in the menu."""
        return name_of(self.request.method)

    @property
    def has_patterns(self) -> bool:
        """Whether the method is a form of RSVD."""
        return isinstance(self.request.method, PatternSettings)

    @cached_property
    def cycle(self) -> Cycle:
        """The chosen cycle."""
        return Cycle(self.timeline, self.timeline.periods[self.cycle_number])

    @property
    def details(self) -> RSVDDetails:
        """RSVD's details of the chosen cycle."""
        return edits.of_cycle(self.fit.details, self.cycle_number)

    @cached_property
    def break_rows(self) -> tuple[int | None, ...]:
        """For each pattern of the chosen cycle, the first row after its break."""
        dates = self.cycle.row_index
        return tuple(None if when is None else int(dates.get_loc(when)) for when in self.details.breaks)

    @property
    def pattern_settings(self) -> Any:
        """RSVD's settings for the chosen cycle, also while another method is on show."""
        method = self.request.method if self.has_patterns else self.settings_of("RSVD")
        return edits.of_cycle(method, self.cycle_number)

    @property
    def diagnosis(self) -> Diagnosis:
        """The verdict on the fit."""
        return self.fitter.diagnose(self.fit)

    @property
    def monthly(self) -> bool:
        """Whether the series has months to reconcile with quarters."""
        return self.timeline.periods == (12,) and self.timeline.frequency in ("monthly", "undated")

    @cached_property
    def reconciled(self) -> Reconciliation:
        """The reconciliation of the fit."""
        return reconcile(self.fit, kind=self.kind, weight=self.weight)

    @property
    def code(self) -> str:
        """Python that gives ``fit`` from ``y``, which may be a column with blanks around its values."""
        if not self.fitter.trimmed:
            return self.fit.to_code()
        dates = self.fit.observed.index
        order = (
            "" if dates.is_monotonic_increasing or dates.is_monotonic_decreasing else "y = y.sort_index()\n"
        )
        span = f"{order}y = y.loc[y.first_valid_index() : y.last_valid_index()]\n"
        return self.fit.to_code().replace("fit = ", f"{span}fit = ", 1)

    def settings_of(self, name: str) -> Method:
        """The settings that a method has for this series."""
        return (
            self.request.method if name == self.method_name else self.others.get(name, METHODS[name].default)
        )

    def values(self) -> dict[str, Any]:
        """The series' share of the explorer's state."""
        patterns, insisted = self.pattern_settings, self.cycle_number in self.insisted
        return {
            "method": self.method_name,
            "period": self.request.period,
            "transform": self.request.transform,
            "regarima": self.request.regarima,
            "cycle": self.cycle.period,
            "window": getattr(patterns, "window", "auto"),
            "smoothing": patterns.smoothing,
            "rank": patterns.rank,
            "breaks": True if insisted else patterns.breaks,
            "outlier_type": self.outlier_type,
            "weight": self.weight,
            "kind": self.kind,
            "compared": self.compared,
        }

    def reset(self) -> Self:
        """Go back to the first settings, keeping what is compared."""
        fit = self.fitter.run(self.first)
        return type(self)(
            self.fitter, self.first, self.first, fit, compared=self.compared, pinned=self.pinned
        )

    def with_method(self, method: Any) -> Self:
        """Change to a method by its name, or to the given settings."""
        settings = method if isinstance(method, Method) else self.settings_of(name_of(method))
        others = self.others | {self.method_name: self.request.method}
        return replace(self, others=others, insisted=frozenset())._refit(method=settings)

    def with_options(self, **changes: Any) -> Self:
        """Change fields of the method's settings."""
        return self._refit(method=with_inner(self.request.method, **changes))

    def with_period(self, period: Any) -> Self:
        """Change the length of the cycle."""
        return self._refit(period=period)

    def with_span(self, span: Any) -> Self:
        """Change the dates that are adjusted. Interventions beyond them go."""
        fitting = self.fitter.pipeline.fitting(
            replace(self.request, span=span, frequency=self.timeline.frequency)
        )[0]
        return self._refit(span=span, method=fitting.method, regarima=fitting.regarima)

    def with_transform(self, transform: Any) -> Self:
        """Change between logs and levels."""
        return self._refit(transform=transform)

    def with_regarima(self, regarima: Any) -> Self:
        """Change the pre-treatment."""
        return self._refit(regarima=regarima)

    def with_cycle(self, cycle: Any) -> Self:
        """Choose a cycle by its length or its name."""
        periods = self.timeline.periods
        for number, period in enumerate(periods):
            if cycle in (period, self.timeline.cycle_name(period)):
                return replace(self, cycle_number=number)
        raise InputError(f"cycle={cycle!r} is not in this fit. Use {' or '.join(f'{p:g}' for p in periods)}.")

    def with_weight(self, weight: Any) -> Self:
        """Change the weight of the reconciliation."""
        weight = "auto" if weight is True else float(weight) if is_number(weight) else weight
        return replace(self, weight=weight)._reconcilable()

    def with_kind(self, kind: Any) -> Self:
        """Change whether a quarter is the sum or the mean of its months."""
        return replace(self, kind=kind)._reconcilable()

    def with_outlier_type(self, kind: Any) -> Self:
        """Change what a click on the chart toggles."""
        require_choice("outlier_type", kind, OUTLIER_TYPES)
        return replace(self, outlier_type=kind)

    def with_compared(self, methods: Any) -> Self:
        """Change the methods on the Compare tab; settings in place of a name are kept for that method."""
        methods = methods if is_sequence(methods) else [methods] if methods else []
        given = {name_of(method): method for method in methods if isinstance(method, Method)}
        return replace(self, compared=tuple(dict.fromkeys(map(name_of, methods))), others=self.others | given)

    def with_window(self, window: Any) -> Self:
        """Change on how many cycles each cycle's seasonal rests."""
        if not isinstance(self.request.method, RSVD):
            raise InputError(
                f"{METHODS[self.method_name].label} has no window. Choose the method RSVD first."
            )
        return self._refit(method=self._method_with(replace(self.pattern_settings, window=window)))

    def with_smoothing(self, smoothing: Any) -> Self:
        """Change alpha, holding everything else that is on show."""
        self._require_patterns("smoothing")
        method = self._method_with(edits.with_smoothing(self.pattern_settings, smoothing, self.details))
        if not is_number(smoothing) or not self.details.rank:
            return self._refit(method=method)
        return self.stepped(edits.slider_step(self.fit, self.cycle_number, smoothing), method=method)

    def with_rank(self, rank: Any) -> Self:
        """Change the number of patterns."""
        self._require_patterns("rank")
        return self._refit(method=self._method_with(edits.with_rank(self.pattern_settings, rank)))

    def with_breaks(self, breaks: Any) -> Self:
        """Change the breaks."""
        self._require_patterns("breaks")
        method = self._method_with(edits.with_breaks(self.pattern_settings, breaks, self.details))
        insisted = self.insisted - {self.cycle_number} | ({self.cycle_number} if breaks is True else set())
        return replace(self, insisted=insisted)._refit(method=method)

    def stepped(self, step: Spec, **changes: Any) -> Self:
        """Record changes to the request, and show the fit of ``step``, which holds the other choices."""
        # Past the fitter's memory, which a drag would otherwise empty.
        return replace(self, request=replace(self.request, **changes), fit=self.fitter.pipeline.run(step))

    def _reconcilable(self) -> Self:
        _ = self.reconciled  # refuses what cannot be used
        return self

    def _refit(self, **changes: Any) -> Self:
        request = replace(self.request, **changes)
        fit = self.fitter.run(request)
        cycles = len(timeline_of(fit).periods)
        insisted = {n for n in self.insisted if n < cycles and edits.of_cycle(request.method, n).rank != 0}
        for number in sorted(insisted):
            fit = self._with_a_break(request, fit, number)
        number = self.cycle_number if self.cycle_number < cycles else 0
        return replace(self, request=request, fit=fit, cycle_number=number, insisted=frozenset(insisted))

    def _with_a_break(self, request: Spec, fit: Adjustment, number: int) -> Adjustment:
        """Where no break has earned its place, put one where the evidence is strongest."""
        details = edits.of_cycle(fit.details, number)
        if any(when is not None for when in details.breaks):
            return fit
        cycle = Cycle(timeline_of(fit), details.period)
        if not cycle.break_rows:
            raise InputError("A break needs three cycles on each side, and the series is too short for that.")
        settings = edits.of_cycle(request.method, number)
        if not details.rank:
            method = edits.with_cycle(request.method, number, edits.with_rank(settings, 1))
            request = replace(request, method=method)
            fit = self.fitter.run(request)
            return (
                self._with_a_break(request, fit, number) if edits.of_cycle(fit.details, number).rank else fit
            )
        evidence = details.evidence.breaks
        if evidence is None or evidence.empty:
            return fit
        when, pattern = evidence.stack().idxmax()
        dates = [None] * (pattern - 1) + [cycle.row_label(cycle.row_index.get_loc(when))]
        method = edits.with_cycle(request.method, number, edits.with_breaks(settings, dates, details))
        return self.fitter.run(replace(request, method=method))

    def _method_with(self, settings: Any) -> Method:
        return edits.with_cycle(self.request.method, self.cycle_number, settings)

    def _require_patterns(self, name: str) -> None:
        if not self.has_patterns:
            raise InputError(
                f"{METHODS[self.method_name].label} has no {name}. Choose the method RSVD first."
            )
        if self.details.fixed.abs().max() == 0 and self.fit.spec.method == self.request.method:
            raise InputError(f"The series has no seasonality, so {name} has nothing to act on.")
