"""The part of a series that a spec's ``span`` names."""

from typing import Any

import pandas as pd

from ..errors import InputError
from ..timeline import Sample
from ..timeline.series import LEAST_CYCLES
from .regarima import span_positions


def rows_in_span(sample: Sample, span: Any) -> pd.Series:
    """The rows of a series between two dates, in their own order."""
    timeline = sample.timeline
    first, last = span_positions(span, timeline)
    if last - first + 1 < (least := int(LEAST_CYCLES * timeline.periods[0])):
        raise InputError(
            f"The spec's span={span!r} holds {max(last - first + 1, 0)} periods of the series, which runs "
            f"from {timeline.describe(0)} to {timeline.describe(timeline.size - 1)}. Give a span of at least "
            f"{least}."
        )
    return sample.observed[(sample.positions >= first) & (sample.positions <= last)]
