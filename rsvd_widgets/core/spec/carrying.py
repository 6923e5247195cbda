"""A fit's choices on data that start later or end earlier than its own."""

from dataclasses import replace

from ..errors import some_of
from ..timeline import Timeline
from .interventions import interventions_within, read_intervention
from .regarima import RegARIMA
from .spec import Spec


def carried_over(spec: Spec, timeline: Timeline) -> tuple[Spec, list[str]]:
    """The spec without the dated choices that the series cannot hold, and a note on each kind of change."""
    method, regarima, notes = spec.method._within(timeline), spec.regarima, []
    if method != spec.method:
        notes.append("A break of the spec lies outside this series, or too near its end, so it was left out.")
    if regarima is not None:
        within = regarima._within(timeline)
        changes = _intervention_notes(regarima, timeline)
        if within.span != regarima.span:
            changes.append(
                f"Too little of this series lies in the spec's span={regarima.span!r}, so the model is "
                "estimated on all of it."
            )
        regarima, notes = within if changes else regarima._with_variances_within(timeline), notes + changes
    return replace(spec, method=method, regarima=regarima), notes


def _intervention_notes(settings: RegARIMA, timeline: Timeline) -> list[str]:
    outside, notes = [], []
    for text in settings.interventions:
        kept = interventions_within([text], timeline, bool(settings.rules))
        asked = read_intervention(text, timeline)
        if not kept:
            outside.append(text)
        elif kept != tuple(outlier.name(timeline) for outlier in asked):
            notes.append(f"The series holds too little of the spec's {text}, so it became {some_of(kept)}.")
    if outside:
        notes.append(f"Left out of the spec, as not within this series: {some_of(outside, 20)}.")
    return notes
