"""The choices that both forms of RSVD share: rank, smoothing and breaks."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

from ...errors import InputError, count_of, is_number, is_whole, require_choice, require_whole
from ...spec import Method
from ...timeline import Timeline
from .cycle import Cycle

Alpha = float | tuple[float, float]
When = str | int


@dataclass(frozen=True)
class PatternChoice:
    """What is given for one pattern. Row 0 is no break; None leaves a choice to the data."""

    break_row: int | None = None
    smoothing: tuple[float, float] | None = None  # before and after the break


@dataclass(frozen=True, eq=False, repr=False)
class PatternSettings(Method):
    """The fields of ``RSVD`` that describe its patterns."""

    rank: int | Literal["auto"] = "auto"
    max_rank: int = 3
    smoothing: float | tuple[Alpha, ...] | Literal["auto"] = "auto"
    breaks: bool | tuple[When | None, ...] | Literal["auto"] = "auto"
    differenced: bool = True

    def _check(self) -> None:
        for name in ("rank", "smoothing", "breaks"):
            if getattr(self, name) is True:
                self._set(name, "auto")
        if self.rank is False:
            self._set("rank", 0)
        if self.rank != "auto" and not (is_whole(self.rank) and self.rank >= 0):
            raise InputError(f"rank={self.rank!r} cannot be used. Give 'auto', or 0, 1, 2, ... patterns.")
        require_whole("max_rank", self.max_rank, 0)
        require_choice("differenced", self.differenced, (True, False))
        self._set("smoothing", _checked_smoothing(self.smoothing))
        self._set("breaks", _checked_breaks(self.breaks))
        self._check_lengths()

    def _check_lengths(self) -> None:
        rank = self._given_rank
        for name in ("smoothing", "breaks"):
            value = getattr(self, name)
            if isinstance(value, tuple) and len(value) != rank:
                raise InputError(
                    f"{name}={value!r} describes {count_of(len(value), 'pattern')}, but the rank is {rank}. "
                    "Give one entry for each pattern; two alphas around a break go in a pair of their own."
                )
        for number, alpha in enumerate(self.smoothing if isinstance(self.smoothing, tuple) else ()):
            unbroken = self.breaks is False or (
                isinstance(self.breaks, tuple) and self.breaks[number] is None
            )
            if isinstance(alpha, tuple) and unbroken:
                raise InputError(
                    f"Pattern {number + 1} has two alphas, {alpha}, but no break. Give one alpha, or a break."
                )

    @property
    def _given_rank(self) -> int | None:
        """The rank as given, or as a list for each pattern implies it."""
        if self.rank != "auto":
            return self.rank
        return next((len(v) for v in (self.breaks, self.smoothing) if isinstance(v, tuple)), None)

    def _choices(self, cycle: Cycle, most: int) -> list[PatternChoice]:
        """One entry for each pattern that may be fitted, of the ``most`` that the cycle can hold."""
        rank = self._given_rank
        if rank is not None and rank > most:
            raise InputError(
                f"rank={rank} is too high: {cycle.rows} cycles of period {cycle.period:g} hold at most "
                f"{count_of(most, 'pattern')}. Lower the rank."
            )
        choices = []
        for number in range(min(self.max_rank, most) if rank is None else rank):
            alpha = self.smoothing[number] if isinstance(self.smoothing, tuple) else self.smoothing
            pair = None if alpha == "auto" else alpha if isinstance(alpha, tuple) else (alpha, alpha)
            if isinstance(self.breaks, tuple):
                when = self.breaks[number]
                row: int | None = 0 if when is None else cycle.break_row(when)
            else:
                row = None if self.breaks and cycle.sought.any() else 0
            choices.append(PatternChoice(row, pair))
        return choices

    def _resolved(self, cycle: Cycle, choices: list[PatternChoice]) -> Self:
        """These settings with the fitted patterns' choices written out."""
        return replace(
            self,
            rank=len(choices),
            smoothing=written_smoothing(choices) or self._without_patterns(),
            breaks=tuple(cycle.row_label(c.break_row) if c.break_row else None for c in choices) or False,
        )

    def _without_patterns(self) -> Any:
        return "auto" if isinstance(self.smoothing, tuple) else self.smoothing

    def _within(self, timeline: Timeline) -> Self:
        return self._within_cycle(Cycle(timeline, timeline.periods[0]))

    def _within_cycle(self, cycle: Cycle) -> Self:
        if not isinstance(self.breaks, tuple):
            return self
        rows = [None if when is None else cycle.row_of(when) for when in self.breaks]
        kept = [row is not None and row in cycle.break_rows for row in rows]
        smoothing = self.smoothing
        if isinstance(smoothing, tuple):
            # A lost break leaves the side that the span mostly covers.
            smoothing = tuple(
                alpha[int(2 * (row or 0) < cycle.rows)] if isinstance(alpha, tuple) and not keep else alpha
                for alpha, row, keep in zip(smoothing, rows, kept, strict=True)
            )
        breaks = tuple(when if keep else None for when, keep in zip(self.breaks, kept, strict=True))
        return replace(self, breaks=breaks, smoothing=smoothing)


def rounded(alpha: float) -> float:
    """An estimated alpha with few enough digits to read in a spec."""
    return float(f"{alpha:.7g}")


def written_smoothing(choices: list[PatternChoice]) -> tuple[Alpha, ...]:
    """An alpha for each pattern, or a pair where it breaks and its two sides differ."""
    pairs = [(choice.smoothing or (0.0, 0.0), choice.break_row) for choice in choices]
    return tuple(pair if row and pair[0] != pair[1] else pair[0] for pair, row in pairs)


def _checked_smoothing(smoothing: Any) -> Any:
    def alpha(value: Any, pair_allowed: bool) -> Any:
        if pair_allowed and isinstance(value, tuple) and len(value) == 2:
            return tuple(alpha(side, False) for side in value)
        if not is_number(value) or value < 0:
            raise InputError(
                f"smoothing={smoothing!r} cannot be used. Give 'auto', a finite alpha of 0 or more, or one "
                "for each pattern, with a pair where it breaks."
            )
        return float(value)

    if isinstance(smoothing, tuple):
        return tuple(alpha(value, True) for value in smoothing)
    return smoothing if isinstance(smoothing, str) and smoothing == "auto" else alpha(smoothing, False)


def _checked_breaks(breaks: Any) -> Any:
    if breaks is None or breaks is False:
        return False
    if isinstance(breaks, str) and breaks == "auto":
        return breaks
    dates = breaks if isinstance(breaks, tuple) else (breaks,)
    if not all(
        when is None or is_whole(when) or (isinstance(when, str) and when[:1].isdigit()) for when in dates
    ):
        raise InputError(
            f"breaks={breaks!r} cannot be used. Give 'auto', False, or for each pattern the first date "
            "after its break or None, as in ('2013-01-01', None)."
        )
    return dates
