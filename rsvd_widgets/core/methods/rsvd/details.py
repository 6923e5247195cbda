"""The insides of an RSVD fit, as tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
import pandas as pd

from ...arrays import FloatArray
from ...errors import count_of
from .choices import Alpha, PatternChoice, written_smoothing
from .cycle import Cycle
from .movement import SeasonalMovement, what_moved


@dataclass(frozen=True)
class RejectedPattern:
    """The best pattern that the automatic rank left out, and why."""

    pattern: pd.Series
    coefficients: pd.Series
    reason: str


@dataclass(frozen=True)
class Evidence:
    """The criteria behind the choices.

    Attributes
    ----------
    smoothing
        Indexed by alpha; lower is better. A column for each pattern, or for each side of its break.
    rank
        Indexed by rank; lower is better.
    breaks
        Indexed by the first date after a break, a column for each pattern. Above 0, a break there has
        earned its place. None for the published method.
    rejected
        The next pattern, if it did not earn its place. None for the published method.
    """

    smoothing: pd.DataFrame
    rank: pd.Series
    breaks: pd.DataFrame | None = None
    rejected: RejectedPattern | None = None


@dataclass(frozen=True, eq=False)
class RSVDDetails:
    """The seasonal as a fixed pattern plus patterns whose sizes change. All is in logs under a log.

    Attributes
    ----------
    period, rank
        The length of the cycle, and the number of time-varying patterns.
    fixed : Series
        The fixed pattern, by season.
    patterns : DataFrame
        By season, a column of length 1 for each pattern.
    coefficients, unsmoothed : DataFrame
        The size of each pattern in each cycle, indexed by the cycle's first date; with and without smoothing.
    smoothing : tuple
        For each pattern its alpha, or the pair before and after its break.
    breaks : tuple
        For each pattern the first date after its break, or None.
    parts : DataFrame
        The seasonal by date, split into ``fixed``, ``patterns`` and, except as published, ``drift``.
    parameters : mapping
        The variance components before any window, which ``RSVD(parameters=...)`` holds fixed.
    window : float, "fixed" or None
        On how many cycles each cycle's seasonal rests, given or chosen. None for the published method.
    longer : tuple of RSVDDetails
        The same for each further period. The other members describe the shortest.
    """

    period: float
    rank: int
    fixed: pd.Series = field(repr=False)
    patterns: pd.DataFrame = field(repr=False)
    smoothing: tuple[Alpha, ...]
    breaks: tuple[pd.Timestamp | pd.Period | int | None, ...]
    coefficients: pd.DataFrame = field(repr=False)
    parts: pd.DataFrame = field(repr=False)
    parameters: Mapping[str, float]
    _unsmoothed: Callable[[], FloatArray] = field(repr=False)
    _evidence: Callable[[], Evidence] = field(repr=False)
    _movement: Callable[[], SeasonalMovement] = field(repr=False)
    window: float | Literal["fixed"] | None = None
    longer: tuple["RSVDDetails", ...] = ()

    @cached_property
    def movement(self) -> SeasonalMovement:
        """What moved, through drift and patterns together: its leading shapes, their sizes and shares."""
        return self._movement()

    @cached_property
    def unsmoothed(self) -> pd.DataFrame:
        """What each cycle alone says of each pattern's size."""
        return pd.DataFrame(self._unsmoothed(), self.coefficients.index, self.coefficients.columns)

    @cached_property
    def evidence(self) -> Evidence:
        """The criteria by alpha, by rank and by break date, worked out on first use."""
        return self._evidence()


def unit_scales(fixed: FloatArray, patterns: FloatArray) -> FloatArray:
    """Divisors that give each pattern length 1, turned to agree with the fixed pattern."""
    lengths = np.linalg.norm(patterns, axis=0)
    return np.where(lengths > 0, lengths, 1) * np.where(fixed @ patterns < 0, -1, 1)


def tabulate(
    cycle: Cycle,
    choices: list[PatternChoice],
    shapes: FloatArray,
    coefficients: FloatArray,
    parts: dict[str, FloatArray],
    parameters: Mapping[str, Any],
    unsmoothed: Callable[[], FloatArray],
    evidence: Callable[[], Evidence],
    movement: Callable[[], SeasonalMovement],
) -> RSVDDetails:
    """Label a fit's arrays. ``shapes`` holds the fixed pattern, then each time-varying one."""
    seasons = pd.Index(cycle.timeline.season_names(len(shapes)), name="season")
    numbers = pattern_numbers(len(choices))
    rows = cycle.row_index
    return RSVDDetails(
        period=cycle.period,
        rank=len(choices),
        fixed=pd.Series(shapes[:, 0], seasons, name="fixed", copy=True),
        patterns=pd.DataFrame(shapes[:, 1:], seasons, numbers, copy=True),
        smoothing=written_smoothing(choices),
        breaks=tuple(rows[choice.break_row] if choice.break_row else None for choice in choices),
        coefficients=pd.DataFrame(coefficients, rows, numbers, copy=True),
        parts=pd.DataFrame(np.column_stack(list(parts.values())), cycle.timeline.index, list(parts)),
        parameters=parameters,
        _unsmoothed=unsmoothed,
        _evidence=evidence,
        _movement=movement,
    )


def pattern_numbers(rank: int) -> pd.Index:
    """Column labels for the patterns, counted from 1."""
    return pd.RangeIndex(1, rank + 1, name="pattern")


def without_patterns(cycle: Cycle) -> RSVDDetails:
    """The details of a series that has no seasonal at all."""
    none = np.zeros(cycle.timeline.size)
    sizes = np.zeros((cycle.rows, 0))
    shapes = np.zeros((round(cycle.period), 1))
    parts = {"fixed": none, "patterns": none}
    movement = partial(what_moved, cycle, parts, none, False)
    return replace(
        tabulate(cycle, [], shapes, sizes, parts, {}, sizes.copy, _no_evidence, movement), window="fixed"
    )


def _no_evidence() -> Evidence:
    return Evidence(pd.DataFrame(), pd.Series(dtype=float))


def describe_patterns(cycle: Cycle, choices: list[PatternChoice], rank_reason: str) -> list[str]:
    """Summary lines for the rank, and for each pattern's smoothing and break."""
    patterns = f": {count_of(len(choices), 'time-varying pattern')} beside the fixed one" if choices else ""
    lines = [f"Rank {len(choices)}{patterns} ({rank_reason})."]
    for number, (choice, alpha) in enumerate(zip(choices, written_smoothing(choices), strict=True), 1):
        smoothing = " then ".join(f"{side:.3g}" for side in np.atleast_1d(alpha))
        broken = f"a break in {cycle.row_name(choice.break_row)}" if choice.break_row else "no break"
        lines.append(f"Pattern {number}: smoothing {smoothing}, {broken}.")
    return lines
