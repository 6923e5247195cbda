"""How one control's change carries over to the other settings of RSVD, so that none is dead or at odds."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.errors import is_sequence


def is_auto(value: Any) -> bool:
    """Whether a value leaves the choice to the data."""
    return value is True or (isinstance(value, str) and value == "auto")


def of_cycle(owner: Any, cycle: int) -> Any:
    """The settings or details of one cycle, counted from the shortest."""
    if not cycle:
        return owner
    if cycle <= len(owner.longer):
        return owner.longer[cycle - 1]
    return type(owner)(differenced=owner.differenced)  # as the method reads a cycle that is left out


def with_cycle(method: Any, cycle: int, settings: Any) -> Any:
    """A method with new settings for one cycle."""
    if not cycle:
        return settings
    longer = [of_cycle(method, number + 1) for number in range(max(cycle, len(method.longer)))]
    longer[cycle - 1] = settings
    return replace(method, longer=longer)


def with_rank(settings: Any, rank: Any) -> Any:
    """Change the rank, and fit to it whatever was given pattern by pattern."""
    rank = type(settings)(rank=rank).rank
    if rank == settings.rank:
        return settings
    if not settings._adjusts:
        settings = replace(settings, seasonal=None)
    smoothing, breaks = settings.smoothing, settings.breaks
    if rank == 0 or isinstance(smoothing, tuple):
        smoothing = "auto"
    if isinstance(breaks, tuple):
        breaks = "auto" if rank in (0, "auto") else _padded(breaks, rank)
    return replace(settings, rank=rank, smoothing=smoothing, breaks=breaks)


def with_smoothing(settings: Any, smoothing: Any, shown_rank: Callable[[], int]) -> Any:
    """Change the smoothing. An alpha needs a pattern to act on, which an automatic rank might drop."""
    if is_sequence(smoothing):
        return replace(with_rank(settings, len(smoothing)), smoothing=smoothing)
    if not is_auto(smoothing):
        settings = with_rank(settings, max(shown_rank(), 1))
    return replace(settings, smoothing=smoothing)


def with_breaks(settings: Any, breaks: Any, shown_rank: Callable[[], int]) -> Any:
    """Change the breaks. Dates go to the first patterns, and a break needs a pattern to act on."""
    checked = type(settings)(breaks=breaks).breaks
    if isinstance(checked, tuple) and all(when is None for when in checked):
        checked = False
    if isinstance(checked, tuple):
        settings = with_rank(settings, max(shown_rank(), len(checked)))
        checked = _padded(checked, settings.rank)
    elif breaks is True and not shown_rank():
        settings = with_rank(settings, 1)
    smoothing = settings.smoothing
    if isinstance(smoothing, tuple):  # a pair of alphas belongs to the break that it was found with
        smoothing = tuple(typical_alpha((alpha,)) for alpha in smoothing)
    return replace(settings, breaks=checked, smoothing=smoothing)


def typical_alpha(smoothing: tuple[Any, ...]) -> float:
    """One alpha to stand for the first pattern's: the geometric mean of a pair."""
    first = smoothing[0]
    return float(np.sqrt(first[0] * first[1])) if isinstance(first, tuple) else float(first)


def _padded(breaks: tuple[Any, ...], rank: int) -> tuple[Any, ...]:
    return (*breaks, *[None] * rank)[:rank]
