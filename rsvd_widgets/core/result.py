"""The result of an adjustment, the same for every method."""

import html
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .arrays import FloatArray, IntArray, changes
from .errors import InputError, is_number, require_whole
from .spec import Spec
from .spec.spec import spec_code
from .stages import Decomposition, Pretreatment, RegARIMAFit
from .timeline import Sample, Timeline

if TYPE_CHECKING:
    from .methods.rsvd import RSVDDetails
    from .methods.seats.details import SEATSDetails
    from .methods.stl import STLDetails
    from .methods.x11.details import X11Details
    from .methods.x13.reading import X13Details

COMPONENTS = ("observed", "trend", "seasonal", "calendar", "irregular", "adjusted")


@dataclass(frozen=True, eq=False, repr=False)
class Adjustment:
    """A seasonally adjusted series with its components. ``adjust`` makes it.

    The components are Series on the input's own index. ``trend``, ``seasonal``, ``calendar`` and
    ``irregular`` sum to ``observed``, and ``adjusted`` is ``trend + irregular``. Where ``multiplicative``
    is true they multiply instead, and all but ``trend`` are factors around 1.

    Attributes
    ----------
    spec : Spec
        The settings, with each automatic choice written out.
    notes : list of str
        Every fallback, filled gap and caution.
    """

    spec: Spec
    notes: list[str]
    _sample: Sample
    _pretreatment: Pretreatment
    _decomposition: Decomposition
    _components: dict[str, FloatArray]  # in the input's order

    @property
    def observed(self) -> pd.Series:
        """The input, as floats."""
        return self._sample.observed.copy()

    @property
    def trend(self) -> pd.Series:
        """The trend-cycle, level shifts and ramps included."""
        return self._component("trend")

    @property
    def seasonal(self) -> pd.Series:
        """The seasonal of all periods together, without calendar effects."""
        return self._component("seasonal")

    @property
    def calendar(self) -> pd.Series:
        """Trading-day, leap-year, holiday and user-defined effects."""
        return self._component("calendar")

    @property
    def irregular(self) -> pd.Series:
        """What remains, additive outliers and temporary changes included."""
        return self._component("irregular")

    @property
    def adjusted(self) -> pd.Series:
        """The series without its seasonal and calendar effects; NaN where it was not observed."""
        return self._component("adjusted")

    @property
    def seasonals(self) -> pd.DataFrame:
        """One column for each period, labelled by its length; together they make ``seasonal``."""
        columns = pd.Index(self._sample.timeline.periods, dtype=object, name="period")
        return pd.DataFrame(self._components["seasonals"], self._sample.observed.index, columns, copy=True)

    @property
    def multiplicative(self) -> bool:
        """Whether the components multiply."""
        return self._decomposition.multiplicative

    @cached_property
    def details(self) -> "RSVDDetails | X11Details | SEATSDetails | STLDetails | X13Details | None":
        """The method's own insides: RSVD's patterns, X-11's tables, SEATS's component models."""
        return self._decomposition.details()

    @property
    def regarima(self) -> RegARIMAFit | None:
        """The fitted pre-treatment, or None without one."""
        return self._pretreatment.fit

    def to_frame(self) -> pd.DataFrame:
        """Return the observed series, its four components and the adjusted series as one table."""
        return pd.DataFrame(
            {name: self._components[name] for name in COMPONENTS}, self._sample.observed.index
        )

    def summary(self) -> str:
        """Return what was chosen and why, in a few plain lines."""
        return "\n".join([*summary_lines(self), *(f"Note: {note}" for note in self.notes)])

    def to_code(self) -> str:
        """Return Python that gives the same numbers, as ``fit``, from a series named ``y``."""
        return spec_code(self.spec)

    def interval(self, level: float = 0.95) -> pd.DataFrame:
        """Return a band for the adjusted series, from the error in the seasonal and calendar effects.

        Parameters
        ----------
        level : float, default 0.95
            The chance that the band holds the true adjusted value at any one date.

        Returns
        -------
        DataFrame
            Columns ``lower`` and ``upper``.

        Raises
        ------
        InputError
            If the method has no error model.
        """
        if not is_number(level) or not 0 < level < 1:
            raise InputError(f"level={level!r} cannot be used. Give a number between 0 and 1, such as 0.95.")
        if self._decomposition.stderr is None:
            raise InputError(
                f"{self.spec.method._title} has no error model, so no interval. Use RSVD() or SEATS()."
            )
        bounds = level_band(self, self._components["adjusted"], self._sample.positions, level)
        return pd.DataFrame(bounds.T, self._sample.observed.index, ["lower", "upper"])

    def project(self, steps: int) -> pd.DataFrame:
        """Return the seasonal and calendar effects of the coming periods.

        Parameters
        ----------
        steps : int
            How many periods ahead.

        Returns
        -------
        DataFrame
            Columns ``seasonal`` and ``calendar``: factors where ``multiplicative`` is true. Divide new
            observations by both, or else subtract both, to adjust them without a new fit.
        """
        timeline, pretreatment = self._sample.timeline, self._pretreatment
        index, positions = timeline.ahead(require_whole("steps", steps, 1))
        reach = max(int(positions.max()) + 1 - timeline.size, 1)
        seasonal, calendar = projected(self, pretreatment.project(reach))
        ahead = np.maximum(positions - timeline.size, 0)
        return pd.DataFrame({"seasonal": seasonal[ahead], "calendar": calendar[ahead]}, index)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(max_rows=8, float_format="{:,.5g}".format)
        return f"<pre style='white-space:pre-wrap'>{html.escape(self.summary())}</pre>{table}"

    @cached_property
    def _variances(self) -> dict[int, FloatArray]:
        return {}

    def _component(self, name: str) -> pd.Series:
        return pd.Series(self._components[name], self._sample.observed.index, name=name, copy=True)


def summary_lines(fit: Adjustment) -> list[str]:
    """What was adjusted, how the components make it up, and then each choice."""
    timeline, name = fit._sample.timeline, fit._sample.observed.name
    sign = " x " if fit.multiplicative else " + "
    return [
        f"{fit.spec.method._title} adjustment{'' if name is None else f' of {name}'}: {timeline.size} "
        f"{timeline.frequency} values, {timeline.describe(0)} to {timeline.describe(timeline.size - 1)}.",
        f"observed = {sign.join(COMPONENTS[1:5])}; adjusted = trend{sign}irregular.",
        *fit._pretreatment.summary,
        *fit._decomposition.summary,
    ]


def timeline_of(fit: Adjustment) -> Timeline:
    """The even grid under an adjustment."""
    return fit._sample.timeline


def on_timeline(fit: Adjustment, component: str) -> FloatArray:
    """A component in date order with one entry for each position; NaN where the input has no row."""
    return in_date_order(fit, fit._components[component])


def in_date_order(fit: Adjustment, rows: FloatArray) -> FloatArray:
    """Rows in the input's order, laid on the timeline; NaN where the input has none."""
    values = np.full((fit._sample.timeline.size, *rows.shape[1:]), np.nan)
    values[fit._sample.positions] = rows
    return values


def error_variance(fit: Adjustment, lag: int) -> FloatArray:
    """The variance of the error in the adjusted series' ``changes``; of logs if the components multiply."""
    if lag not in fit._variances:
        assert fit._decomposition.stderr is not None
        calendar = (changes(fit._pretreatment.calendar_errors, lag) ** 2).sum(axis=1)
        fit._variances[lag] = fit._decomposition.stderr(lag) ** 2 + calendar
    return fit._variances[lag]


def level_band(
    fit: Adjustment, adjusted: FloatArray, positions: IntArray | slice, level: float
) -> FloatArray:
    """The lower and the upper bound of the adjusted values at these positions, as two rows."""
    stderr = np.sqrt(error_variance(fit, 0)[positions])
    margins = np.outer((-1, 1), stderr) * NormalDist().inv_cdf((1 + level) / 2)
    bounds = adjusted * np.exp(margins) if fit.multiplicative else adjusted + margins
    return bounds.clip(0) if fit.spec.transform == "pseudo-additive" else bounds


def projected(fit: Adjustment, calendar: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The coming seasonal and calendar effects in the components' units, from the latter as modelled."""
    if fit.multiplicative:
        calendar = np.exp(calendar)
    elif fit._pretreatment.log:
        calendar = np.expm1(calendar) * fit._components["trend"][fit._sample.positions.argmax()]
    return fit._decomposition.project(len(calendar)), calendar


def stages_of(fit: Adjustment) -> tuple[Pretreatment, Decomposition]:
    """The stages behind an adjustment, for the layers above that need more than its public members."""
    return fit._pretreatment, fit._decomposition
