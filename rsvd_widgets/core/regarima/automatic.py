"""Making the automatic choices: calendar effects, outliers and the order, each in the light of the others."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import FloatArray
from ..spec import RegARIMA
from ..spec.interventions import Outlier, exceptional_spans, place_interventions
from .arima import AIRLINE, Arima, Order, coefficient_names, difference
from .calendar_tests import CalendarTests, leap_year_stands_alone, with_leap_year
from .design import build_design, collinear_columns, stack
from .detection import LONG_SERIES, OutlierSearch, crowded_note, find_outliers, without_weak
from .high_frequency import with_day_of_month
from .holidays import easter_notes
from .likelihood import ROUGH, SEARCH, Estimate, maximise
from .onsets import bridging, with_onsets
from .order import choose_order
from .outliers import outlier_column
from .setup import Scaled, set_up


def resolve(series: Scaled, settings: RegARIMA) -> tuple[RegARIMA, list[str]]:
    """The settings with every choice made and written out, and notes on the search."""
    search = _ModelSearch(series, with_day_of_month(series, settings))
    seeks_order = settings.order == "auto"
    if seeks_order or search.tests.open:
        search.refit()
        search.test_calendar()
        search.seek_outliers(rough=True)
        if search.found:
            search.test_calendar()
    if seeks_order:
        search.seek_order()
    if search.outliers.kinds or search.tests.open:
        search.seek_outliers_afresh()
        if search.test_calendar():
            search.seek_outliers_afresh()
    search.date_changes()
    return search.resolved(), [*easter_notes(settings), *search.notes]


def with_own_leap_year(series: Scaled, settings: RegARIMA) -> RegARIMA:
    """Resolved settings that have lost their trading-day effect, with the leap year if it stands alone."""
    settings = replace(settings, leap_year=None)
    search = _ModelSearch(series, settings)
    search.refit(SEARCH)
    return with_leap_year(settings, series.timeline, leap_year_stands_alone(series, search.estimate))


class _ModelSearch:
    """The choices so far, and their estimate."""

    estimate: Estimate

    def __init__(self, series: Scaled, settings: RegARIMA) -> None:
        self.series, self.asked = series, settings
        self.held = dict(settings.parameters or {})
        self.outliers = OutlierSearch.of(series, settings)
        self.order: Order = AIRLINE if settings.order == "auto" else settings.order
        self.constant = series.estimator.has_constant(settings, self.order)
        self.tests = CalendarTests(series, settings)
        self.calendar = self.tests.untested
        self.found: list[Outlier] = []  # at positions within the model span
        self.notes: list[str] = []
        self._confirmed: object = (
            None  # the choices beside which the calendar effects last passed their tests
        )
        self.model = Arima.start(self.order, series.timeline.period, self.held)
        self._lay_out()

    def refit(self, tolerance: float = ROUGH) -> None:
        """Estimate the model with the present choices."""
        period = self.model.period
        regression = self.setup.regression.with_columns(difference(self._found_columns(), self.order, period))
        if self.found and (repeated := collinear_columns(regression.columns, np.zeros(1))):
            first = self.setup.regression.columns.shape[1]
            self.found = [
                outlier for column, outlier in enumerate(self.found, first) if column not in repeated
            ]
            regression = regression.without_columns(list(repeated))
        self._keep(maximise(regression, self.model, tolerance))

    def test_calendar(self) -> bool:
        """Choose the calendar effects again, and say whether they changed."""
        state = self.order, self.constant, self.calendar, frozenset(self.found)
        if not self.tests.open or state == self._confirmed:
            return False
        first, names = len(self.setup.gaps), self.setup.names
        tested = [first + i for i, name in enumerate(names) if name in self.tests.names]
        chosen = self.tests.choose(self.estimate, self.design.offset, tested, len(self.found))
        if chosen == self.calendar:
            self._confirmed = state
            return False
        self.calendar = chosen
        self._lay_out()
        self.refit()
        return True

    def seek_outliers(self, rough: bool = False) -> None:
        """Add the outliers of the present model, and drop those that it no longer needs."""
        if not self.outliers.kinds:
            return
        pulses = [outlier.position for outlier in self._given() if outlier.kind == "AO"]
        self.found, estimate, crowded = find_outliers(
            self.estimate, self.outliers, self.series.missing, self.found, rough=rough, pulses=pulses
        )
        self._keep(estimate)
        self.notes = [crowded_note(len(self.found))] if crowded else []

    def seek_outliers_afresh(self) -> None:
        """Find the outliers that the present order and calendar effects would give if they had been given.

        A long series keeps those found so far, which hardly depend on the model and are slow to find.
        """
        if len(self.setup.filled) <= LONG_SERIES:
            self.found = []
        self.refit(SEARCH)
        self.seek_outliers()

    def date_changes(self) -> None:
        """Date the changes that the likelihood cannot, and drop the outliers that this makes needless."""
        while self.found:
            estimated = self.estimate.effects
            effects = {outlier: estimated[column] for outlier, column in self._given().items()}
            effects.update(zip(self.found, estimated[-len(self.found) :], strict=True))
            dated = with_onsets(self.found, effects, self.outliers, self.series.missing, self.model.period)
            if dated == self.found:
                return
            self.found = dated
            self.refit(SEARCH)
            refit = partial(maximise, tolerance=SEARCH)
            self.found, estimate = without_weak(self.found, self.estimate, self.outliers, refit)
            self._keep(estimate)
            if len(self.found) == len(dated):
                return

    def seek_order(self) -> None:
        """Choose the order for the series without its present effects."""
        names = coefficient_names(AIRLINE, self.model.period)
        held = {name: value for name, value in self.held.items() if name in names}
        model, constant = choose_order(self._linearized(), self.estimate, self.constant, held)
        if (model.order, constant) != (self.order, self.constant):
            self.order, self.constant = model.order, constant
            start = Arima.start(model.order, model.period, self.held)
            self.model = start.with_free(model.coefficients[start.free])
            self._lay_out()

    def resolved(self) -> RegARIMA:
        """The choices as settings."""
        timeline, start = self.series.timeline, self.series.span.start
        found = [Outlier(outlier.position + start, outlier.kind) for outlier in self.found]
        spans = exceptional_spans(self.asked.interventions, timeline)
        found = bridging(found, spans, timeline.size)
        named = {Outlier(position, "AO").name(timeline) for span in spans for position in span}
        outliers = sorted({*found, *place_interventions(self.asked.interventions, timeline)})
        return replace(
            self.calendar,
            order=self.order,
            constant=self.constant,
            outliers=None,
            outlier_span=None,
            critical_value=None,
            interventions=tuple(outlier.name(timeline) for outlier in outliers),
            weighed=tuple(name for name in self.asked.weighed if name not in named),
        )

    def _keep(self, estimate: Estimate) -> None:
        self.estimate, self.model = estimate, estimate.model

    def _lay_out(self) -> None:
        series = self.series
        self.design = build_design(series.timeline, self.calendar, series.log)
        self.setup = set_up(series, self.design, self.order, self.constant, self.held)

    def _given(self) -> dict[Outlier, int]:
        """The column of each estimated intervention that starts in the model span, at its position there."""
        span, outliers = self.series.span, dict(zip(self.design.names, self.design.outliers, strict=True))
        return {
            outlier._replace(position=outlier.position - span.start): column
            for column, name in enumerate(self.setup.names, len(self.setup.gaps))
            if (outlier := outliers.get(name)) and span.start <= outlier.position < span.stop
        }

    def _found_columns(self) -> FloatArray:
        size, period = len(self.setup.filled), self.model.period
        return stack(
            (outlier_column(outlier, size, period, self.asked.tc_rate) for outlier in self.found), size
        )

    def _linearized(self) -> FloatArray:
        setup, effects = self.setup, self.estimate.effects
        gaps, named = len(setup.gaps), len(setup.gaps) + len(setup.names)
        by_name = dict(zip(setup.names, effects[gaps:named], strict=True))
        design = self.design.with_fixed_seasonal()
        weights = np.array([by_name.get(name, 0.0) for name in design.names])
        values = setup.filled - design.matrix[self.series.span] @ weights
        values -= self._found_columns() @ effects[named:]
        values[setup.gaps] -= effects[:gaps]
        return values
