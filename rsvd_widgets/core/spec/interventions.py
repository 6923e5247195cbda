"""X-13's notation for outliers and interventions, and their places on a timeline."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..errors import InputError
from ..timeline import Timeline

_NOTATION = re.compile(r"(AOS|AO|LSS|LS|TC|SO|RP|QI|QD|TL)\s*(\d.*)", re.IGNORECASE)
RAMPS = ("Rp", "QI", "QD")
_SEQUENCES = ("AOS", "LSS")
_SPANS = (*_SEQUENCES, *RAMPS, "TL")
_TO_THE_END = "0.0"
_FORMS = (
    "Write 'AO2020.Apr' (one value), 'LS2020.Apr' (a level shift), 'TC2020.Apr' (a temporary change), "
    "'SO2020.Apr' (a lasting change in that season), "
    "'Rp2020.Jan-2020.Jun' (a ramp; QI and QD speed up and slow down), 'TL2020.Mar-2020.Jul' (a shift that "
    "ends), 'AOS2020.Mar-2020.Jul' (an exceptional span) or 'LSS2020.Mar-2020.Jul' (a shift in each period)."
)


class Outlier(NamedTuple):
    """An AO, LS, TC or SO at a position, or a ramp or TL that runs on from it."""

    position: int
    kind: str
    length: int = 0

    def name(self, timeline: Timeline) -> str:
        """In X-13's notation: ``"AO1951.May"``."""
        end = f"-{timeline.label(self.position + self.length)}" if self.length else ""
        return f"{self.kind}{timeline.label(self.position)}{end}"

    @property
    def in_trend(self) -> bool:
        """Whether its effect returns to the trend, and not to the irregular."""
        return self.kind in ("LS", "TL", *RAMPS)

    @property
    def component(self) -> str:
        """Where its effect returns to."""
        return "trend" if self.in_trend else "seasonal" if self.kind == "SO" else "irregular"


def split_notation(text: object) -> tuple[str, str]:
    """The type of an intervention, and the text of its dates."""
    match = _NOTATION.fullmatch(text.strip()) if isinstance(text, str) else None
    if match is None:
        raise InputError(f"The intervention {text!r} cannot be read. {_FORMS}")
    return match[1].upper().replace("RP", "Rp"), match[2]


def read_intervention(text: str, timeline: Timeline) -> list[Outlier]:
    """The outliers that a name stands for: several for a sequence. They may lie off the timeline."""
    kind, dates = split_notation(text)
    parts = dates.split("-")
    halves = ["-".join(parts[: len(parts) // 2]), "-".join(parts[len(parts) // 2 :])]
    if kind in _SPANS and len(parts) % 2:
        raise InputError(f"The intervention {text!r} needs a first and a last date. {_FORMS}")
    if kind not in _SPANS and re.search(r"-\s*\d{4}", dates):
        raise InputError(f"The intervention {text!r} takes one date. {_FORMS}")
    open_ended = kind in _SEQUENCES and halves[1].strip() == _TO_THE_END
    try:
        named = halves[: 2 - open_ended] if kind in _SPANS else [dates]
        places = [timeline.locate(date.strip()) for date in named]
    except InputError as error:
        raise InputError(f"The intervention {text!r} cannot be placed: {error}") from None
    first, last = places[0], max(timeline.size - 1, places[0]) if open_ended else places[-1]
    if last < first + (kind in (*RAMPS, "TL")):
        raise InputError(f"The intervention {text!r} must end after it starts. Put the earlier date first.")
    if kind in _SEQUENCES:
        # A shift at the last point is a single odd value.
        kinds = {timeline.size - 1: "AO"}
        return [Outlier(position, kinds.get(position, kind[:2])) for position in range(first, last + 1)]
    return [Outlier(first, kind, last - first)]


def place_interventions(names: Iterable[str], timeline: Timeline) -> list[Outlier]:
    """The named outliers in date order, each once; refuses those that the series cannot hold."""
    placed: set[Outlier] = set()
    for text in names:
        for outlier in read_intervention(text, timeline):
            if objection := _objection(outlier, timeline):
                raise InputError(f"The intervention {text!r} {objection}")
            placed.add(outlier)
    return sorted(placed)


def exceptional_spans(names: Iterable[str], timeline: Timeline) -> list[range]:
    """The positions of the spans that are named as exceptional; those that touch are one."""
    named = (read_intervention(text, timeline) for text in names if split_notation(text)[0] == "AOS")
    spans: list[range] = []
    for first, last in sorted((outliers[0].position, outliers[-1].position) for outliers in named):
        earlier = spans.pop() if spans and first <= spans[-1].stop else range(first, first)
        spans.append(range(earlier.start, max(earlier.stop, last + 1)))
    return spans


def interventions_within(names: Iterable[str], timeline: Timeline, as_x13: bool = False) -> tuple[str, ...]:
    """The interventions that a shorter span can hold, cut to its ends. X-13 leaves a ramp out instead."""
    last, kept = timeline.size - 1, set()
    for outlier in (outlier for text in names for outlier in read_intervention(text, timeline)):
        start, end = max(outlier.position, 0), min(outlier.position + outlier.length, last)
        if start > end or (as_x13 and outlier.length and not within_model_span(outlier, 0, last)):
            continue
        if start < end:
            kept.add(Outlier(start, outlier.kind, end - start))
        elif outlier.kind == "TL" or (outlier.kind == "LS" and start == last):
            kept.add(Outlier(start, "AO"))  # seen for one period, a shift is a single odd value
        elif not outlier.length and not _objection(outlier, timeline):
            kept.add(outlier)
    return tuple(outlier.name(timeline) for outlier in sorted(kept))


def within_model_span(outlier: Outlier, first: int, last: int) -> bool:
    """Whether X-13 keeps an intervention, given the ends of the model span."""
    start, end = outlier.position, outlier.position + outlier.length
    if outlier.kind in RAMPS:
        return first <= start and end <= last and (start, end) != (first, last)
    return first + (outlier.in_trend or outlier.kind == "SO") <= start <= last


def _objection(outlier: Outlier, timeline: Timeline) -> str | None:
    last = timeline.size - 1
    if outlier.position < 0 or outlier.position + outlier.length > last:
        return (
            f"lies outside the series, which runs from {timeline.describe(0)} to {timeline.describe(last)}. "
            "Correct its date, or leave it out."
        )
    if outlier.kind == "LS" and outlier.position in (0, last):
        which, missing = ("last", "later") if outlier.position else ("first", "earlier")
        return (
            f"is a level shift at the {which} point, where there is no {missing} value to show that the "
            f"level changed. Use an additive outlier, 'AO{timeline.label(outlier.position)}', instead."
        )
    return None
