"""One model on the way to the final one, with its estimate."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any, Self

import numpy as np
from scipy.special import chdtrc

from ...arrays import FloatArray
from ...spec import RegARIMA
from ...spec.interventions import Outlier, place_interventions
from ..arima import Arima, difference
from ..design import build_design, collinear_columns, stack
from ..detection import OutlierSearch, find_outliers
from ..likelihood import Estimate, Regression
from ..outliers import outlier_column
from ..setup import CONSTANT, Scaled, Setup, set_up
from .igls import igls, restart, start_of

_CERTAIN = 90  # from this statistic on, the program's p-value is 0


@dataclass(frozen=True, eq=False)
class Trial:
    """Settings that leave nothing open, and the outliers found so far, at positions within the model span.

    ``start`` is where the estimation set out.
    """

    series: Scaled
    settings: RegARIMA
    setup: Setup
    found: tuple[Outlier, ...]
    estimate: Estimate
    start: Arima
    crowded: bool = False

    @classmethod
    def of(
        cls, series: Scaled, settings: RegARIMA, found: tuple[Outlier, ...] = (), start: Arima | None = None
    ) -> Self:
        """Estimate a model, from the settings' own start unless another is given."""
        order, period, held = settings._known_order, series.timeline.period, settings.parameters or {}
        design = build_design(series.timeline, settings, series.log)
        setup = set_up(series, design, order, settings.constant, held)
        regression = setup.regression
        if found:
            first = regression.columns.shape[1]
            regression = regression.with_columns(difference(_columns(series, settings, found), order, period))
            repeated = collinear_columns(regression.columns, np.zeros(1))
            found = tuple(outlier for column, outlier in enumerate(found, first) if column not in repeated)
            regression = regression.without_columns(list(repeated))
        estimate = (
            igls(regression, start, settings._x13_rules.tol)
            if start
            else series.estimator.estimate(regression, settings, period)
        )
        return cls(series, settings, setup, found, estimate, start or start_of(settings, period))

    @property
    def model(self) -> Arima:
        """The ARIMA part."""
        return self.estimate.model

    def changed(self, **changes: Any) -> Self:
        """The estimate with other settings. It starts from this one's coefficients if the order stays."""
        settings = replace(self.settings, **changes)
        start = restart(self.model) if settings.order == self.settings.order else None
        return self.of(self.series, settings, self.found, start)

    def without_found(self) -> Self:
        """The regression without the found outliers, at the same ARMA coefficients."""
        return replace(self, found=(), estimate=Estimate(self.setup.regression, self.model))

    def with_outliers(self, search: OutlierSearch) -> Self:
        """Go on with the search for outliers."""
        if not search.kinds:
            return self
        starts = [self.start]

        def refit(regression: Regression, model: Arima) -> Estimate:
            starts.append(restart(model))
            return igls(regression, starts[-1], self.settings._x13_rules.tol)

        # The residual of a gap counts towards the robust scale, as that of any other outlier.
        no_gaps = np.zeros_like(self.series.missing)
        found, estimate, crowded = find_outliers(self.estimate, search, no_gaps, self.found, refit)
        return replace(self, found=tuple(found), estimate=estimate, start=starts[-1], crowded=crowded)

    def places(self, names: list[str]) -> list[int]:
        """The columns of those of these regressors that are estimated."""
        return [
            len(self.setup.gaps) + self.setup.names.index(name) for name in names if name in self.setup.names
        ]

    def outlier_columns(self) -> dict[int, Outlier]:
        """The estimated outliers, given and found, by their columns."""
        timeline, start = self.series.timeline, self.series.span.start
        given = {
            column: outlier._replace(position=outlier.position - start)
            for outlier in place_interventions(self.settings.interventions, timeline)
            for column in self.places([outlier.name(timeline)])
        }
        return given | dict(enumerate(self.found, len(self.setup.gaps) + len(self.setup.names)))

    def constant_t(self) -> float:
        """The size of the constant's t-value; infinite if it is held."""
        return float(np.abs(self.estimate.t_values[self.places([CONSTANT])]).min(initial=np.inf))

    def linearized(self) -> FloatArray:
        """The model span without its regression effects, the constant apart."""
        series, setup, effects = self.series, self.setup, self.estimate.effects
        gaps, named = len(setup.gaps), len(setup.gaps) + len(setup.names)
        by_name = dict(zip(setup.names, effects[gaps:named], strict=True))
        design = build_design(series.timeline, self.settings, series.log).with_fixed_seasonal()
        values = setup.filled - design.matrix[series.span] @ [by_name.get(name, 0.0) for name in design.names]
        values -= _columns(series, self.settings, self.found) @ effects[named:]
        values[setup.gaps] -= effects[:gaps]
        return values

    @cached_property
    def residuals(self) -> FloatArray:
        """One for each differenced value."""
        return self.estimate.covariance.innovations(self.estimate.errors)[-len(self.estimate.residuals) :]

    @cached_property
    def ljung_box(self) -> float:
        """The confidence with which two years' autocorrelations (four of quarters) reject white noise."""
        size, period = len(self.residuals), self.model.period
        count = 24 if period == 12 else 6 if period == 4 and 18 <= size <= 22 else 4 * period
        return 1 - self.ljung_box_tail(count if count < size else size // 2)

    def ljung_box_tail(self, count: int) -> float:
        """The p-value of the Ljung-Box test of so many autocorrelations."""
        statistic = ljung_box_statistic(self.residuals, count)
        freedom = max(count - int(self.model.free.sum()), 1)
        return float(chdtrc(freedom, statistic)) if statistic < _CERTAIN else 0.0

    def resolved(self) -> RegARIMA:
        """The settings that repeat this estimate, with the found outliers among the interventions."""
        timeline, start = self.series.timeline, self.series.span.start
        found = [Outlier(outlier.position + start, outlier.kind) for outlier in self.found]
        # A shift at the last point is a single odd value.
        found = [each._replace(kind="AO") if each == (timeline.size - 1, "LS", 0) else each for each in found]
        outliers = sorted({*found, *place_interventions(self.settings.interventions, timeline)})
        initial = compress(zip(self.start.names, self.start.coefficients, strict=True), self.start.free)
        # A held coefficient goes with an effect that a test has rejected.
        design = build_design(timeline, self.settings, self.series.log).with_fixed_seasonal()
        names = {*design.names, *self.model.names, *[CONSTANT] * self.settings.constant}
        held = {name: value for name, value in (self.settings.parameters or {}).items() if name in names}
        return replace(
            self.settings,
            parameters=held,
            interventions=tuple(outlier.name(timeline) for outlier in outliers),
            rules=self.settings._x13_rules._once_chosen(dict(initial)),
        )


def ljung_box_statistic(residuals: FloatArray, count: int) -> float:
    """Q of so many autocorrelations."""
    centred, size, lags = residuals - residuals.mean(), len(residuals), np.arange(1, count + 1)
    correlations = np.correlate(centred, centred, "full")[size - 1 + lags] / max(centred @ centred, 1e-300)
    return float(size * (size + 2) * (correlations**2 / (size - lags)).sum())


def _columns(series: Scaled, settings: RegARIMA, found: tuple[Outlier, ...]) -> FloatArray:
    size, period = series.span.stop - series.span.start, series.timeline.period
    return stack((outlier_column(outlier, size, period, settings.tc_rate) for outlier in found), size)
