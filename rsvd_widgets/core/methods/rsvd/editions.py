"""Telling the code that release 0.1.0 exported, which names no edition, from a call written by hand."""

from dataclasses import replace

from ...spec import RegARIMA, Spec
from .settings import RSVD

_NOTE = (
    "The call is written out in full and names no edition, as in the code that release 0.1.0 exported, so it "
    "runs that release's model. Give RSVD edition=2 for the present model, or edition=1 to keep this one."
)


def with_exported_edition(spec: Spec) -> tuple[Spec, list[str]]:
    """The settings of a call, with edition 1 and a note if they have the form of exported code."""
    method = spec.method
    if not (isinstance(method, RSVD) and method._lacks_edition and _is_exported(spec, method)):
        return spec, []
    return replace(spec, method=replace(method, edition=1)), [_NOTE]


def _is_exported(spec: Spec, method: RSVD) -> bool:
    """Exported code names the periods and the scale but no frequency, and has entries for each pattern."""
    periods = spec.period if isinstance(spec.period, tuple) else (spec.period,)
    cycles = method, *method.longer
    return (
        spec.period is not None
        and spec.frequency is None
        and spec.transform != "auto"
        and (spec.regarima is None or _is_resolved(spec.regarima))
        and len(cycles) == len(periods)
        and all(map(_lists_its_patterns, cycles))
    )


def _is_resolved(regarima: RegARIMA) -> bool:
    return regarima.outliers is None and "auto" not in (regarima.order, regarima.trading_day, regarima.easter)


def _lists_its_patterns(settings: RSVD) -> bool:
    if settings.rank == 0:
        return settings.breaks is False
    return isinstance(settings.smoothing, tuple) and isinstance(settings.breaks, tuple)
