"""What passes between the stages: sample -> pre-treatment -> decomposition.

Arrays have one entry for each position of the timeline. Callables must pickle (use ``functools.partial``
or a bound method), because results travel between processes.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .arrays import BoolArray, FloatArray, IntArray
from .spec import Method, RegARIMA, Transform
from .spec.regarima import Order as Order
from .timeline import Timeline


@dataclass(frozen=True, eq=False)
class RegARIMAFit:
    """The fitted regression with seasonal ARIMA errors.

    Attributes
    ----------
    order
        ``((p, d, q), (P, D, Q))``.
    outliers
        Every outlier and intervention in the model, in X-13's notation: ``"AO1951.May"``.
    params, stderr
        Coefficients and standard errors, with X-13's names and signs. A held one has NaN for its error.
    regressors
        The regression matrix, one column for each effect.
    residuals
        The model's innovations as X-13 estimates them, from the end of the first differences on.
    variance, aicc, bic
        The innovation variance, and the information criteria on the scale of the data.
    loglikelihood, nobs
        The log likelihood of the data, and the number of observations left after differencing.
    """

    order: Order
    outliers: list[str]
    params: pd.Series
    stderr: pd.Series
    regressors: pd.DataFrame
    residuals: pd.Series
    variance: float
    aicc: float
    bic: float
    _forecast: Callable[[int], pd.Series] = field(repr=False)
    loglikelihood: float
    nobs: int

    @property
    def tvalues(self) -> pd.Series:
        """Each coefficient over its standard error; NaN for a held one."""
        return self.params / self.stderr

    def summary(self) -> str:
        """Return the model, its likelihood statistics and a table of its coefficients, as text."""
        model = "".join(f"({' '.join(map(str, part))})" for part in self.order)
        table = pd.DataFrame({"Estimate": self.params, "Std. error": self.stderr, "t-value": self.tvalues})
        return (
            f"regARIMA model {model}, {self.nobs} observations after differencing\n"
            f"Log likelihood {self.loglikelihood:.2f}, AICc {self.aicc:.2f}, BIC {self.bic:.2f}, variance "
            f"{self.variance:.5g}\n"
        ) + (table.to_string(float_format="{:.5g}".format, na_rep="") if len(table) else "No coefficients.")

    def forecast(self, steps: int) -> pd.Series:
        """Return the model's forecasts of the coming periods, in the units of the data.

        Parameters
        ----------
        steps
            How many periods ahead.

        Returns
        -------
        Series
            With calendar effects and what remains of the outliers. Under a log, these are medians.
        """
        return self._forecast(steps)


@dataclass(frozen=True, eq=False)
class Pretreatment:
    """A series split into what the method decomposes and what it must not see.

    Everything is on the modelled scale (logs if ``log``), where the data equal
    ``linearized + calendar + trend_effects + irregular_effects``.

    Attributes
    ----------
    linearized
        NaN at gaps without regARIMA; with it, the model's estimates stand there.
    trend_effects, irregular_effects
        Level shifts and ramps; additive outliers, temporary changes and prior adjustments.
    calendar_errors
        The error in ``calendar``, as a column for each independent source of variance 1.
    settings
        The regARIMA settings with each choice written out. Fitting them gives these same numbers.
    extend
        ``extend(before, after)``: ``linearized`` with that many backcasts and forecasts.
    project
        ``project(steps)``: the calendar effect of the coming periods.
    """

    log: bool
    missing: BoolArray
    linearized: FloatArray
    calendar: FloatArray
    trend_effects: FloatArray
    irregular_effects: FloatArray
    calendar_errors: FloatArray
    settings: RegARIMA | None = None
    fit: RegARIMAFit | None = None
    extend: Callable[[int, int], FloatArray] | None = None
    project: Callable[[int], FloatArray] = np.zeros
    summary: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def with_gaps(self) -> FloatArray:
        """``linearized``, with NaN again where nothing was observed."""
        return np.where(self.missing, np.nan, self.linearized)

    @classmethod
    def untreated(
        cls, values: FloatArray, log: bool, summary: tuple[str, ...] = (), notes: tuple[str, ...] = ()
    ) -> "Pretreatment":
        """The series on its modelled scale, with no effect taken out."""
        none = np.zeros(len(values))
        scaled = np.log(values) if log else values
        exact = np.zeros((len(values), 0))
        return cls(log, np.isnan(values), scaled, none, none, none, exact, summary=summary, notes=notes)


@dataclass(frozen=True, eq=False)
class Regressors:
    """The effects that regARIMA estimated, for a method that estimates or tests them again.

    Attributes
    ----------
    groups
        For each column, the name under which it is left out: an outlier's own, or a calendar effect's.
    positions
        That of each outlier, and -1 for a calendar effect.
    found
        The groups that were found and not given.
    critical
        The t-value that an outlier had to reach.
    """

    matrix: FloatArray
    coefficients: FloatArray
    groups: NDArray[np.str_]
    positions: IntArray
    found: frozenset[str]
    critical: float


@dataclass(frozen=True, eq=False)
class Retest:
    """What a method changes in the pre-treatment.

    Attributes
    ----------
    explained
        The found effects that its seasonal explains.
    fields
        New values for fields of the resolved settings that do not bear on regARIMA's own estimate.
    memo
        The ``Problem.memo`` to start from after the change.
    """

    explained: frozenset[str]
    fields: Mapping[str, Any] = field(default_factory=dict)
    memo: dict[Any, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Problem:
    """What a method is given: the data in their own units, the settings as asked, and the pre-treatment.

    ``refit`` asks the pipeline for the same values under other settings, as for a model that SEATS can take.
    ``memo`` is the method's own, and lasts as long as the pre-treatment: a slider step finds there what
    the step before it worked out. Results must not depend on it.
    """

    values: FloatArray
    timeline: Timeline
    transform: Transform
    regarima: RegARIMA | None
    pretreatment: Pretreatment
    regressors: Callable[[], Regressors]
    refit: Callable[[Transform, RegARIMA], Pretreatment]
    memo: dict[Any, Any]


@dataclass(frozen=True, eq=False)
class Decomposition:
    """What a method returns for the linearized series, in the units of the data.

    Attributes
    ----------
    seasonals
        One column for each period; factors if ``multiplicative``. Like ``trend``, it has no gaps.
    method
        The settings with each automatic choice written out. They give these same numbers.
    details
        Builds the method's public details, when they are first asked for.
    project
        ``project(steps)``: the whole seasonal of the coming periods.
    stderr
        ``stderr(lag)``: the standard error of the whole seasonal's ``changes``, so of its level at lag 0; in
        logs if ``multiplicative``. None: no bands.
    window
        On about how many cycles the shortest cycle's seasonal rests, where the method says so.
    window_test
        Where that window was given: the data's own, and the deviance that the given one adds to theirs.
    pretreatment
        Set by a method that revised the pre-treatment, or ran its own.
    """

    seasonals: FloatArray
    trend: FloatArray
    multiplicative: bool
    method: Method
    details: Callable[[], Any]
    project: Callable[[int], FloatArray]
    stderr: Callable[[int], FloatArray] | None = None
    window: float = np.nan
    window_test: Callable[[], tuple[float, float]] | None = None
    pretreatment: Pretreatment | None = None
    summary: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
