"""A series on one scale, as the pre-treatment and the methods see it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..errors import InputError, some_of
from ..spec import Transform
from ..spec.regarima import LEAST_SPAN_CYCLES
from ..stages import Decomposition, Pretreatment
from ..timeline import Sample, Timeline
from .pseudo_additive import Ratios
from .seasons import anchored, centred_on_observed, in_empty_season
from .zeros import zeros_recur

_FIXED_SCALE = "A spec or an X-11 mode fixes the transform, so leave it out to change that."


@dataclass(frozen=True, eq=False)
class Modelled:
    """The values to model, and the way back to the data.

    Attributes
    ----------
    transform
        What is still to be done to ``values``: ``"auto"``, ``"log"`` or ``"none"``.
    empty
        The positions whose season never has a value.
    """

    values: FloatArray
    timeline: Timeline
    transform: Transform
    empty: BoolArray
    ratios: Ratios | None
    notes: tuple[str, ...]

    @classmethod
    def of(cls, sample: Sample, transform: Transform) -> Self:
        """Leave out the zeros that the scale cannot hold, or refuse the series."""
        values, timeline, ratios, notes = sample.values, sample.timeline, None, []
        if transform == "log" and (objection := objection_to_log(sample)):
            raise InputError(objection)
        if transform == "pseudo-additive":
            if (negative := sample.observed.to_numpy() < 0).any():
                raise InputError(
                    f"The pseudo-additive scale takes no negative values, and the series has one in "
                    f"{named_dates(timeline, sample.positions[negative])}. Use transform='none', without "
                    "the spec if you gave one."
                )
            ratios = Ratios.of(values, timeline)
            values, closed, transform = ratios.ratios, (ratios.depth == 0) & (values == 0), "none"
            if (low := np.flatnonzero((ratios.depth > 0) & (ratios.depth < 1))).size:
                notes.append(
                    f"The level is exceptionally low in {named_dates(timeline, low)}, which have no say in "
                    "the seasonal."
                )
        else:
            closed = (values == 0) & (transform == "log")
            values = np.where(closed, np.nan, values)
        if closed.any():
            notes.append(
                f"The series is zero in {named_dates(timeline, np.flatnonzero(closed))}. That is read as a "
                "closure: it has no say in the seasonal, and is zero after adjustment too."
            )
        empty = in_empty_season(sample.values, timeline)
        values, unobserved = anchored(values, timeline)
        return cls(values, timeline, transform, empty, ratios, (*notes, *unobserved))

    def in_data_units(
        self, effects: Pretreatment, parts: Decomposition
    ) -> tuple[Pretreatment, Decomposition]:
        """The stages of the modelled values, as stages of the series."""
        if self.ratios:
            effects, parts = self.ratios.in_data_units(effects, parts)
        return effects, centred_on_observed(parts, self.empty, self.timeline)


def objection_to_log(sample: Sample) -> str | None:
    """Why the series can have no log. Zeros are none, if they are few enough to be closures."""
    timeline, observed = sample.timeline, sample.observed.to_numpy()
    if (observed < 0).any():
        return (
            "A log needs positive values, and the series is zero or negative in "
            f"{named_dates(timeline, sample.positions[observed <= 0])}. Use transform='none', or set those "
            f"values to NaN if they are missing. {_FIXED_SCALE}"
        )
    values = sample.values
    if (values == 0).any() and (
        zeros_recur(values, timeline)
        or np.count_nonzero(values > 0) < LEAST_SPAN_CYCLES * timeline.periods[-1]
    ):
        return (
            f"A log needs positive values, and the series is zero in "
            f"{named_dates(timeline, np.flatnonzero(values == 0))}: too often for closures. Use "
            "transform='pseudo-additive' or transform='none', or set those values to NaN if they are "
            f"missing. {_FIXED_SCALE}"
        )
    return None


def named_dates(timeline: Timeline, positions: np.ndarray) -> str:
    """The first few positions for a message, with a count of the rest."""
    return some_of([timeline.describe(int(p)) if i < 5 else "" for i, p in enumerate(np.sort(positions))])
