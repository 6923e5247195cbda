"""``RSVD`` and ``RSVD.paper``."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from ...stages import Decomposition, Problem
from ...timeline import Timeline
from .choices import PatternSettings
from .cycle import Cycle
from .details import RSVDDetails, without_patterns
from .paper import PaperRSVD


@dataclass(frozen=True, eq=False, repr=False)
class RSVD(PatternSettings):
    """Regularized SVD: a fixed seasonal pattern, plus patterns whose sizes change smoothly or break."""

    parameters: Mapping[str, Any] | None = None
    longer: tuple["RSVD", ...] = ()

    kind: ClassVar[str] = "RSVD"
    _title: ClassVar[str] = "RSVD"

    @staticmethod
    def paper(
        breaks: Any = False,
        *,
        rank: Any = "auto",
        max_rank: int = 3,
        smoothing: Any = "auto",
        differenced: bool = True,
        gls: bool = False,
        max_iter: int | None = None,
    ) -> PaperRSVD:
        """The method exactly as Lin, Huang and McElroy published it.

        Parameters
        ----------
        breaks
            False for none, True for the paper's exhaustive search, or a date or None for each pattern.
        rank
            The number of time-varying patterns; ``"auto"`` takes the lowest BIC from 1 to ``max_rank``.
        max_rank
            The highest rank that ``"auto"`` tries.
        smoothing
            ``"auto"`` for generalized cross-validation, an alpha, or for each pattern an alpha, or a pair
            where it breaks. 0 gives the plain SVD.
        differenced
            True if the non-seasonal part has a stochastic trend, False if it is stationary.
        gls
            Estimate the patterns again by generalized least squares, with ARMA(1, 1) errors.
        max_iter
            The most passes of the power algorithm; None runs it to convergence. The authors' program
            stops after 1.
        """
        return PaperRSVD(rank, max_rank, smoothing, breaks, differenced, gls, max_iter)

    def _decompose(self, problem: Problem) -> Decomposition:
        return PaperRSVD(self.rank, self.max_rank, self.smoothing, self.breaks)._decompose(problem)

    def _details_without_seasonality(self, timeline: Timeline) -> RSVDDetails:
        return without_patterns(Cycle(timeline, timeline.periods[0]))
