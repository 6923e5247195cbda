"""One series with its own settings and its result. No widgets."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from ..core.diagnostics.verdict import Diagnosis
from ..core.errors import InputError, is_number, is_sequence, require_choice
from ..core.flat import flat_reason
from ..core.methods.rsvd import RSVD, RSVDDetails
from ..core.methods.rsvd.choices import PatternSettings
from ..core.methods.rsvd.cycle import Cycle
from ..core.reconcile.result import Reconciliation
from ..core.regarima import Outlier
from ..core.result import Adjustment, timeline_of
from ..core.spec import Method, Spec
from ..core.spec.regarima import OUTLIER_TYPES
from ..core.timeline import Timeline
from ..core.update import Record
from . import edits
from .fitter import Fitter
from .methods import METHODS, name_of, with_inner

_SAVED_CHOICES = (
    "The project's saved choices are kept, so the numbers are as they were. This release would choose "
    "otherwise, and will once you change a setting."
)
_USUAL_RIVALS = ("RSVD", "X11", "SEATS")
_MOST_VALUES_UNASKED = 1500  # beyond this, other methods are slow enough to wait until they are asked for


@dataclass(frozen=True, eq=False)
class Workspace:
    """A change gives a new workspace, whose fit follows from its settings alone when it is first asked for.

    Attributes
    ----------
    first, request
        The settings at the start, and as asked for now. ``fit.spec`` has them written out.
    record, notes
        The project's record that the workspace started from, and what became of its settings on these data.
    others
        The settings last used with each of the other methods.
    cycle_number
        Which cycle the pattern controls act on, counted from the shortest.
    insisted
        The cycles in which the user wants a break, whether or not one earns its place.
    own_ranks
        By cycle, the rank that the user asked for, where an alpha or a break holds another.
    pinned
        Earlier fits kept for comparison.
    last_click
        The outlier last toggled, and the settings before and after: a second click undoes it.
    """

    fitter: Fitter
    first: Spec
    request: Spec
    record: Record | None = None
    notes: tuple[str, ...] = ()
    others: dict[str, Method] = field(default_factory=dict)
    cycle_number: int = 0
    insisted: frozenset[int] = frozenset()
    own_ranks: Mapping[int, Any] = field(default_factory=dict)
    weight: Any = "auto"
    kind: Any = "flow"
    outlier_type: str = "AO"
    rivals: tuple[str, ...] | None = None
    pinned: tuple[Adjustment, ...] = ()
    last_click: tuple[Outlier, Spec, Spec] | None = None

    @classmethod
    def start(cls, series: Any, spec: Spec, earlier: tuple[str, ...] = ()) -> Self:
        """Take up a series, without the dated choices that it cannot hold."""
        fitter = Fitter(series)
        spec, notes = fitter.pipeline.fitting(spec)
        return cls(fitter, spec, spec, notes=(*earlier, *notes))

    @cached_property
    def fit(self) -> Adjustment:
        """The result of the settings; while they are the project's, with the choices that it saved."""
        fit = self.fitter.run(self.request)
        for number in sorted(self.insisted):
            if number < len(timeline_of(fit).periods):
                fit = self._with_a_break(self.request, fit, number)
        saved = self.record.choices if self.record and self.request == self.record.settings else None
        if saved is None or saved == fit.spec:
            return fit
        fit = self.fitter.run(saved)
        return replace(fit, notes=[_SAVED_CHOICES, *fit.notes])

    @cached_property
    def automatic(self) -> Self:
        """The workspace with the smoothing left to the data: itself, if it is."""
        method = self.request.method
        if not isinstance(method, PatternSettings):
            default = METHODS[self.method_name].default
            return self if method == default else self._with(method=default)
        now = self
        for number in range(1 + len(getattr(method, "longer", ()))):
            settings, now = edits.of_cycle(method, number), replace(now, cycle_number=number)
            if is_number(settings.smoothing):
                now = now._with_patterns(replace(settings, smoothing="auto"))
            if getattr(settings, "window", "auto") != "auto":
                now = now.with_window("auto")
        return self if now.request == self.request else replace(now, cycle_number=self.cycle_number)

    @property
    def baseline(self) -> Self:
        """``automatic``, if its fit can be made and can share a chart with this one; or else itself."""
        with suppress(InputError):
            if self.automatic.fit.multiplicative == self.fit.multiplicative:
                return self.automatic
        return self

    @cached_property
    def ends(self) -> list[Self]:
        """The fits at both ends of the window's slider, between which all others lie."""
        with suppress(InputError):
            ends = [self.automatic.with_window(window) for window in (2, "fixed")]
            return [end for end in ends if end.fit.multiplicative == self.fit.multiplicative]
        return []

    @property
    def edited(self) -> bool:
        """Whether the user has changed the settings. An update alone is no edit."""
        if self.record and self.request == self.record.settings:
            return bool(self.record.view.get("edited"))
        return self.request != self.first

    @property
    def compared(self) -> tuple[str, ...]:
        """The methods on the Compare tab."""
        quick = self.timeline.simple and self.timeline.size <= _MOST_VALUES_UNASKED
        return _USUAL_RIVALS * quick if self.rivals is None else self.rivals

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
        return self.fitter.reconcile(self.fit, kind=self.kind, weight=self.weight)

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
        return type(self)(
            self.fitter, self.first, self.first, self.record, rivals=self.rivals, pinned=self.pinned
        )

    def with_method(self, method: Any) -> Self:
        """Change to the given settings, or by name to a method's last ones, if those can be fitted."""
        others = self.others | {self.method_name: self.request.method}
        now = replace(self, others=others, insisted=frozenset(), own_ranks={})
        if isinstance(method, Method):
            return now._with(method=method)
        if last := others.get(name := name_of(method)):
            with suppress(InputError):  # they may never have been computed, or not on this span
                _ = (again := now._with(method=last)).fit
                return again
        return now._with(method=METHODS[name].default)

    def with_settings(self, spec: Spec) -> Self:
        """Change all settings, to those of a file."""
        spec, notes = self.fitter.pipeline.fitting(spec)
        return replace(self.reset(), request=spec, notes=tuple(notes))

    def with_options(self, **changes: Any) -> Self:
        """Change fields of the method's settings."""
        return self._with(method=with_inner(self.request.method, **changes))

    def with_period(self, period: Any) -> Self:
        """Change the length of the cycle."""
        return replace(self, cycle_number=0)._with(period=period)

    def with_span(self, span: Any) -> Self:
        """Change the dates that are adjusted. Interventions beyond them go."""
        fitting = self.fitter.pipeline.fitting(
            replace(self.request, span=span, frequency=self.timeline.frequency)
        )[0]
        return self._with(span=span, method=fitting.method, regarima=fitting.regarima)

    def with_transform(self, transform: Any) -> Self:
        """Change between logs and levels."""
        return self._with(transform=transform)

    def with_regarima(self, regarima: Any) -> Self:
        """Change the pre-treatment."""
        return self._with(regarima=regarima)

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
        _require_plain("weight", weight)
        return replace(self, weight=weight)._reconcilable()

    def with_kind(self, kind: Any) -> Self:
        """Change whether a quarter is the sum or the mean of its months."""
        _require_plain("kind", kind)
        return replace(self, kind=kind)._reconcilable()

    def with_outlier_type(self, kind: Any) -> Self:
        """Change what a click on the chart toggles."""
        require_choice("outlier_type", kind, OUTLIER_TYPES)
        return replace(self, outlier_type=kind)

    def with_compared(self, methods: Any) -> Self:
        """Change the methods on the Compare tab; settings in place of a name are kept for that method."""
        methods = methods if is_sequence(methods) else [methods] if methods else []
        given = {name_of(method): method for method in methods if isinstance(method, Method)}
        return replace(self, rivals=tuple(dict.fromkeys(map(name_of, methods))), others=self.others | given)

    def with_window(self, window: Any) -> Self:
        """Change on how many cycles each cycle's seasonal rests."""
        if not isinstance(self.request.method, RSVD):
            raise InputError(
                f"{METHODS[self.method_name].label} has no window. Choose the method RSVD first."
            )
        return self._with(method=self._method_with(replace(self.pattern_settings, window=window)))

    def with_smoothing(self, smoothing: Any) -> Self:
        """Change alpha."""
        self._require_patterns("smoothing")
        return self._with_patterns(edits.with_smoothing(self.pattern_settings, smoothing, self._rank))

    def with_rank(self, rank: Any) -> Self:
        """Change the number of patterns."""
        self._require_patterns("rank")
        settings, number = edits.with_rank(self.pattern_settings, rank), self.cycle_number
        insisted = self.insisted - {number} if settings.rank == 0 else self.insisted
        own = {cycle: rank for cycle, rank in self.own_ranks.items() if cycle != number}
        return replace(self, insisted=insisted, own_ranks=own)._with(method=self._method_with(settings))

    def with_breaks(self, breaks: Any) -> Self:
        """Change the breaks."""
        self._require_patterns("breaks")
        insisted = self.insisted - {self.cycle_number} | ({self.cycle_number} if breaks is True else set())
        settings = edits.with_breaks(self.pattern_settings, breaks, self._rank)
        return replace(self, insisted=insisted)._with_patterns(settings)

    def _rank(self) -> int:
        """The rank on show. A given one needs no fit."""
        given = self.pattern_settings._given_rank
        return self.details.rank if given is None else given

    def _with_patterns(self, settings: Any) -> Self:
        """An alpha or a break holds the rank. When the last of them goes, the user's own rank comes back."""
        number, own, before = self.cycle_number, dict(self.own_ranks), self.pattern_settings.rank
        if settings.rank != before:
            own.setdefault(number, before)
        holds = settings.smoothing != "auto" or isinstance(settings.breaks, tuple) or number in self.insisted
        if number in own and not holds:
            settings = edits.with_rank(settings, own.pop(number))
        return replace(self, own_ranks=own)._with(method=self._method_with(settings))

    def _reconcilable(self) -> Self:
        _ = self.reconciled  # refuses what cannot be used
        return self

    def _with(self, **changes: Any) -> Self:
        return replace(self, request=replace(self.request, **changes))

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
        method = edits.with_cycle(
            request.method, number, edits.with_breaks(settings, dates, lambda: details.rank)
        )
        return self.fitter.run(replace(request, method=method))

    def _method_with(self, settings: Any) -> Method:
        return edits.with_cycle(self.request.method, self.cycle_number, settings)

    def _require_patterns(self, name: str) -> None:
        if not self.has_patterns:
            raise InputError(
                f"{METHODS[self.method_name].label} has no {name}. Choose the method RSVD first."
            )
        sample = self.fitter.pipeline.sample(self.request.period, self.request.frequency)
        if reason := flat_reason(sample.values, sample.timeline):
            raise InputError(f"{reason}, so it has no seasonality, and {name} has nothing to act on.")


def _require_plain(name: str, value: Any) -> None:
    if not isinstance(value, str | int | float):
        raise InputError(f"{name}={value!r} cannot be used. Give a word or a number, as in reconcile.")
