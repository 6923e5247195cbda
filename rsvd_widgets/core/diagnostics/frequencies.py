"""The frequencies at which seasonal and trading-day effects show, in cycles per observation."""

from collections.abc import Iterable

from ..timeline import Timeline

_LONGEST_IN_FULL = 60  # a longer cycle has too many harmonics to test one by one
_TRADING_DAY = {"monthly": (0.348, 0.432), "quarterly": (0.044, 0.294)}


def seasonal_frequencies(periods: Iterable[float], include_pi: bool = True, few: int = 1) -> dict[str, float]:
    """Every harmonic of a short cycle and the first ``few`` of a long one, labelled as ``"2/12"``."""
    found: dict[float, tuple[str, float]] = {}
    for period in periods:
        for harmonic in range(1, (int(period / 2) if period <= _LONGEST_IN_FULL else few) + 1):
            if include_pi or 2 * harmonic != period:
                found.setdefault(round(harmonic / period, 12), (f"{harmonic}/{period:g}", harmonic / period))
    return dict(found.values())


def trading_day_frequencies(timeline: Timeline) -> tuple[float, ...]:
    """Where the weekly cycle lands when days are summed to months or quarters."""
    return _TRADING_DAY.get(timeline.frequency, ())
