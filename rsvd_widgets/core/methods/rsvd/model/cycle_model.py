"""One whole cycle of one series: its choices and fits, each worked out once."""

from collections.abc import Mapping
from dataclasses import fields

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from ....arrays import FloatArray, interpolate_gaps
from ..choices import PatternChoice
from ..cycle import Cycle
from .fitting import Fit, Fitter, add_pattern, sweep
from .frame import Frame, Observations
from .noise import Noise
from .selection import Step, climb

_KEPT = 8


class CycleModel:
    """Chooses and fits patterns for a series with gaps and nuisance effects."""

    def __init__(self, values: FloatArray, effects: FloatArray, cycle: Cycle, differenced: bool) -> None:
        if _too_many_gaps(int(np.isnan(values).sum()), len(values)):
            values = _filled(values, cycle, differenced)
        self.cycle = cycle
        self.observations = Observations(values, effects, cycle, differenced)
        self._fitters: dict[object, Fitter] = {}
        self._climbs: dict[object, list[Step]] = {}
        self._starts: dict[object, Fit] = {}

    def steps(self, choices: list[PatternChoice], held: Mapping[str, float], at_least: int) -> list[Step]:
        """The best fit of each rank from 0, up to ``at_least`` and then for as long as patterns help."""
        key = tuple(choices), tuple(held.items())
        if len(self._climbs.get(key, ())) <= at_least:
            _make_room(self._climbs)
            self._climbs[key] = climb(self._fitter(held), choices, at_least)
        return self._climbs[key]

    def choose(self, choices: list[PatternChoice], held: Mapping[str, float], rank: int | None) -> Step:
        """The fit of the given rank, or of the best one, with its open choices made."""
        steps = self.steps(choices, held, rank or 0)
        return min(steps, key=lambda step: step.criterion) if rank is None else steps[rank]

    def fit(self, choices: list[PatternChoice], held: Mapping[str, float]) -> Fit:
        """Fit settled choices. The result depends on them alone, not on the search that made them."""
        if len(held) < len(fields(Noise)):
            return self._fitter(held).estimate(choices)
        noise = Noise(**held)
        # The start ignores alpha, so that the patterns move steadily as it slides.
        key = noise, tuple(choice.break_row for choice in choices)
        if key not in self._starts:
            start = Fit(Frame(self.observations, noise))
            for choice in choices:
                start = add_pattern(start, PatternChoice(choice.break_row))
            _make_room(self._starts)
            self._starts[key] = sweep(
                start, [PatternChoice(choice.break_row) for choice in choices], len(choices)
            )
        return sweep(self._starts[key], choices)

    def _fitter(self, held: Mapping[str, float]) -> Fitter:
        key = tuple(held.items())
        if key not in self._fitters:
            _make_room(self._fitters)
            self._fitters[key] = Fitter(self.observations, held)
        return self._fitters[key]


def _make_room(kept: dict) -> None:
    if len(kept) >= _KEPT:
        del kept[next(iter(kept))]


def _too_many_gaps(gaps: int, size: int) -> bool:
    """Whether a coefficient for each gap would cost too much, so that they are filled first.

    Filled values pass for quiet data, which matters little while they are few; many are worth more time.
    """
    return gaps * size > 60_000 and (gaps < 0.1 * size or gaps**2 * size > 1e8)


def _filled(values: FloatArray, cycle: Cycle, differenced: bool) -> FloatArray:
    """The gaps' expected values under the model without patterns."""
    gaps, none = np.flatnonzero(np.isnan(values)), np.zeros((len(values), 0))
    seasonal = np.nanmean(cycle.table(values), axis=0)[cycle.season]
    filled = seasonal + interpolate_gaps(values - seasonal)
    for _ in range(2):
        frame = Fitter(Observations(filled, none, cycle, differenced), {}).plain.frame
        filled[gaps] -= _gap_errors(frame, gaps) * frame.observations.scale
    return filled


def _gap_errors(frame: Frame, gaps: np.ndarray) -> FloatArray:
    def pull(errors: FloatArray) -> FloatArray:
        series = np.zeros((frame.covariance.size, 1))
        series[gaps, 0] = errors
        return frame.covariance.scores(frame.white(series))[gaps, 0]

    operator = LinearOperator((len(gaps), len(gaps)), pull, dtype=float)
    return cg(operator, frame.covariance.scores(frame.target[:, None])[gaps, 0], rtol=1e-6, maxiter=300)[0]
