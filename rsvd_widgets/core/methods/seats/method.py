"""The settings of SEATS, and how the pipeline runs it."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from ...errors import InputError
from ...regarima.arima import order_text
from ...regarima.pretreat import LONGEST_PERIOD
from ...spec import Method, RegARIMA, Transform
from ...stages import Decomposition, Problem
from ...timeline import Timeline
from .departures import departures
from .details import SEATSDetails, closest_x11_filter
from .estimates import Estimates
from .fallback import Admissible, admissible_model, has_usable_order

_LEAST_PERSISTENCE = 0.85  # of the seasonal, from one cycle to the next


@dataclass(frozen=True, eq=False, repr=False)
class SEATS(Method):
    """Seasonal adjustment by signal extraction from the regARIMA model, as in X-13ARIMA-SEATS.

    The filters follow from the ARIMA model, so SEATS has no settings of its own: choose the model with
    ``RegARIMA(order=...)``, and hold a coefficient with ``RegARIMA(parameters=...)``.

    Notes
    -----
    The model's pseudo-spectrum is split into those of a trend, a seasonal, perhaps a transitory, and an
    irregular that takes all the white noise: the canonical decomposition. Each component is its conditional
    mean given the whole sample. A model that cannot be split gives way to a simpler one, with a note.

    References
    ----------
    Monsell (2009). Seasonality in Data and How to Adjust. Slides, US Census Bureau.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> list(rw.adjust(rw.datasets.load("airline"), rw.SEATS()).interval())
    ['lower', 'upper']
    """

    kind: ClassVar[str] = "SEATS"
    _title: ClassVar[str] = "SEATS"

    def _prepare(
        self, timeline: Timeline, transform: Transform, regarima: RegARIMA | None
    ) -> tuple[Transform, RegARIMA | None]:
        if timeline.period > LONGEST_PERIOD:
            raise InputError(
                f"SEATS needs an ARIMA model, which takes a period of at most {LONGEST_PERIOD}, and this "
                f"series has {timeline.period}. Use RSVD(), X11() or STL()."
            )
        if regarima and isinstance(regarima.order, tuple) and not has_usable_order(regarima.order):
            raise InputError(
                f"SEATS cannot decompose the order {order_text(regarima.order)}: it takes one seasonal "
                "AR and one seasonal MA coefficient at most. Lower the seasonal order, or use X11()."
            )
        return transform, regarima

    def _decompose(self, problem: Problem) -> Decomposition:
        if "seats" not in problem.memo:
            problem.memo["seats"] = Estimates(admissible_model(problem), problem.timeline)
        estimates: Estimates = problem.memo["seats"]
        admissible = estimates.admissible
        return Decomposition(
            seasonals=estimates.seasonal[:, None],
            trend=estimates.trend,
            multiplicative=admissible.pretreatment.log,
            method=self,
            details=partial(SEATSDetails, estimates),
            project=estimates.project,
            stderr=estimates.stderr,
            pretreatment=admissible.pretreatment,
            summary=_summary(admissible),
            notes=(*admissible.notes, *_seasonal_cautions(estimates), *departures(problem, estimates)),
        )


def _summary(admissible: Admissible) -> tuple[str, ...]:
    lines = [f"Components of the canonical decomposition: {', '.join(admissible.components)}."]
    if "transitory" in admissible.components:
        lines.append("The transitory is returned as part of the irregular.")
    if closest := closest_x11_filter(admissible):
        lines.append(f"The closest X-11 seasonal filter is {closest}.")
    return (" ".join(lines),)


def _seasonal_cautions(estimates: Estimates) -> tuple[str, ...]:
    admissible = estimates.admissible
    if "seasonal" not in admissible.components:
        note = "The ARIMA model has no seasonal part, so SEATS removes no seasonality."
        return () if estimates.fixed_seasonal(0).any() else (note,)
    seasonal = np.log(estimates.seasonal) if admissible.pretreatment.log else estimates.seasonal
    earlier, later = seasonal[: -admissible.model.period], seasonal[admissible.model.period :]
    size = np.linalg.norm(earlier) * np.linalg.norm(later)
    persistence = earlier @ later / size if size else 1.0
    if persistence >= _LEAST_PERSISTENCE:
        return ()
    return (
        f"The seasonal is erratic: it correlates only {persistence:.2f} with that of the cycle before, so it "
        "holds noise and the adjusted series is too smooth. Try RegARIMA(order=((0, 1, 1), (0, 1, 1)), "
        f"parameters={{'MA-Seasonal-{admissible.model.period:02d}': 0.6}}), which holds it steadier, or "
        "another method, or leave the series unadjusted.",
    )
