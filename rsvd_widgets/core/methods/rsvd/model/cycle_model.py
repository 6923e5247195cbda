"""One whole cycle of one series: its choices and fits, each worked out once."""

from collections.abc import Mapping
from functools import reduce

import numpy as np
import pandas as pd
from scipy.sparse.linalg import LinearOperator, cg

from ....arrays import FloatArray, interpolate_gaps
from ....recent import Recent
from ..choices import PatternChoice
from ..cycle import Cycle
from .design import Observations, WhitenedDesign
from .fitting import CycleEstimator, Fit, add_pattern, backfit
from .selection import Step, select_rank
from .variances import VarianceComponents


class CycleModel:
    """Chooses and fits patterns for a series with gaps and nuisance effects."""

    def __init__(
        self,
        values: FloatArray,
        effects: FloatArray,
        cycle: Cycle,
        differenced: bool,
        edition: int,
        random: FloatArray | None = None,
    ) -> None:
        if _too_many_gaps(int(np.isnan(values).sum()), len(values)):
            values = _filled(values, cycle, differenced, edition)
        self.cycle, self.edition = cycle, edition
        self.observations = Observations(values, effects, cycle, differenced, random)
        self._estimators: Recent[CycleEstimator] = Recent()
        self._selections: Recent[list[Step]] = Recent()
        self._starts: Recent[Fit] = Recent()

    def steps(self, choices: list[PatternChoice], held: Mapping[str, float], at_least: int) -> list[Step]:
        """The best fit of each rank from 0, up to ``at_least`` and then for as long as patterns help."""
        key = tuple(choices), tuple(held.items()), at_least
        return self._selections.get(key, lambda: select_rank(self.estimator(held), choices, at_least))

    def choose(self, choices: list[PatternChoice], held: Mapping[str, float], rank: int | None) -> Step:
        """The fit of the given rank, or of the best one, with its open choices made."""
        steps = self.steps(choices, held, rank or 0)
        return min(steps, key=lambda step: step.criterion) if rank is None else steps[rank]

    def fit(self, choices: list[PatternChoice], held: Mapping[str, float]) -> Fit:
        """Fit settled choices. The result depends on them alone, not on the search that made them."""
        if len(held) < len(VarianceComponents._fields):
            return self.estimator(held).estimate(choices)
        variances = VarianceComponents(**held)
        # The start ignores alpha, so that the patterns move steadily as it slides.
        breaks = [PatternChoice(choice.break_row) for choice in choices]

        def start() -> Fit:
            return backfit(
                reduce(add_pattern, breaks, Fit(WhitenedDesign(self.observations, variances))),
                breaks,
                len(breaks),
            )

        return backfit(self._starts.get((variances, tuple(breaks)), start), choices)

    def estimator(self, held: Mapping[str, float]) -> CycleEstimator:
        """What fits the series with these variance components held."""
        return self._estimators.get(
            tuple(held.items()), lambda: CycleEstimator(self.observations, held, self.edition)
        )


def _too_many_gaps(gaps: int, size: int) -> bool:
    """Whether a coefficient for each gap would cost too much, so that they are filled first.

    Filled values pass for quiet data, which matters little while they are few; many are worth more time.
    """
    return gaps * size > 60_000 and (gaps < 0.1 * size or gaps**2 * size > 1e8)


def _filled(values: FloatArray, cycle: Cycle, differenced: bool, edition: int) -> FloatArray:
    """The gaps' expected values under the model without patterns."""
    gaps, none = np.flatnonzero(np.isnan(values)), np.zeros((len(values), 0))
    seasonal = pd.DataFrame(cycle.table(values)).mean().fillna(np.nanmean(values)).to_numpy()[cycle.season]
    filled = seasonal + interpolate_gaps(values - seasonal)
    for _ in range(2):
        design = CycleEstimator(Observations(filled, none, cycle, differenced), {}, edition).rank_zero.design
        filled[gaps] -= _gap_errors(design, gaps) * design.observations.scale
    return filled


def _gap_errors(design: WhitenedDesign, gaps: np.ndarray) -> FloatArray:
    def pull(errors: FloatArray) -> FloatArray:
        series = np.zeros((design.covariance.size, 1))
        series[gaps, 0] = errors
        return design.covariance.scores(design.white(series))[gaps, 0]

    operator = LinearOperator((len(gaps), len(gaps)), pull, dtype=float)
    return cg(operator, design.covariance.scores(design.target[:, None])[gaps, 0], rtol=1e-6, maxiter=300)[0]
