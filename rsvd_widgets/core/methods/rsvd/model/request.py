"""What is asked of one cycle, and the choices that it leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from ..choices import PatternChoice, PatternSettings
from ..cycle import Cycle
from .cycle_model import CycleModel
from .fitting import Fit
from .long_cycle import coarse_parts
from .selection import Step
from .within_year import near_an_end


@dataclass(frozen=True)
class CycleRequest:
    """What is asked of one cycle. A ``window`` of None is the one that the data choose."""

    cycle: Cycle
    settings: PatternSettings
    held: Mapping[str, float]
    window: float | None
    edition: int

    @property
    def exact(self) -> bool:
        """Whether the cycle is short enough for the exact model, whose cost grows with the period squared."""
        period, long = self.cycle.period, self.edition == 1 and self.cycle.timeline.size > 2500
        return isinstance(period, int) and period <= (13 if long else 31)

    @cached_property
    def key(self) -> tuple[Any, ...]:
        """All that the choice of patterns depends on. The window is not among it."""
        settings = self.settings
        return (
            tuple(self.choices),
            settings._given_rank,
            settings.differenced,
            tuple(self.held.items()),
            self.edition,
        )

    @cached_property
    def choices(self) -> list[PatternChoice]:
        """The patterns that may be fitted."""
        most = self.cycle.most_patterns
        return self.settings._choices(
            self.cycle, most if self.exact else min(most, coarse_parts(self.cycle) - 1)
        )

    @property
    def settled(self) -> bool:
        """Whether nothing is left to choose."""
        given = all(choice.break_row is not None and choice.smoothing for choice in self.choices)
        return given and self.settings._given_rank is not None

    @property
    def structural(self) -> Self:
        """The same rank and breaks, with the smoothing and the variances left to the data."""
        rank = self.settings._given_rank
        settings = replace(self.settings, rank="auto" if rank is None else rank, smoothing="auto")
        return replace(self, settings=settings, held={})

    @property
    def automatic(self) -> Self:
        """The same with the patterns left to the data."""
        return replace(self, settings=type(self.settings)(differenced=self.settings.differenced))

    def choose(self, model: CycleModel, near: Fit | None = None) -> Step:
        """Make the open choices; or keep the rank and the breaks of a fit to a nearly equal series."""
        choices = list(self.choices)
        if near:
            estimator = model.estimator(self.held)
            fit = estimator.carry_over(near, near.with_breaks(choices))
            return Step(fit, estimator.criterion(fit))
        while True:
            step = model.choose(choices, self.held, self.settings._given_rank)
            doubtful = [
                number
                for number, pattern in enumerate(step.fit.patterns)
                if choices[number].break_row is None and near_an_end(self.cycle, pattern.break_row)
            ]
            if not doubtful:
                return step
            choices[doubtful[0] :] = [
                replace(choice, break_row=choice.break_row or 0) for choice in choices[doubtful[0] :]
            ]
