"""The scales that ``transform="auto"`` tries, in their order."""

from dataclasses import dataclass, replace
from typing import Self

from ..errors import InputError
from ..spec import Method, RegARIMA, Transform
from ..timeline import Sample
from .modelled import named_dates, objection_to_log

_TAKEN = {
    "log": "Logs were taken",
    "pseudo-additive": "The scale is pseudo-additive (effects are shares of the level)",
}


@dataclass(frozen=True)
class Scale:
    """A transform, and why it is used. ``"auto"`` leaves logs or levels to the pre-treatment's likelihood."""

    transform: Transform
    summary: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def because(self, reason: str) -> Self:
        """The same scale with its reason."""
        return replace(self, summary=(f"{_TAKEN[self.transform]}, because {reason}.",))


def scales_to_try(
    sample: Sample, method: Method, asked: Transform, regarima: RegARIMA | None, robust: bool
) -> list[Scale]:
    """The first choice, and under ``robust`` rules those to fall back on if its result is unsound."""
    observed, prior = sample.observed.to_numpy(), regarima.prior if regarima else None
    _check_scale(sample, method, asked, prior is not None)
    if asked != "auto":
        return [Scale(asked)]
    positive, bound = not (observed <= 0).any(), method._takes_zeros or prior is not None or not robust
    if positive:
        return [Scale("auto")] if bound else [Scale("auto"), Scale("log"), Scale("pseudo-additive")]
    if not bound and not objection_to_log(sample):
        return [Scale("log").because("only factors keep a closure at zero"), Scale("pseudo-additive")]
    if bound or (observed < 0).any():
        dates = named_dates(sample.timeline, sample.positions[observed <= 0])
        return [
            Scale("none", notes=(f"No log was taken, because the series is zero or negative in {dates}.",))
        ]
    return [Scale("pseudo-additive").because("the series is often zero")]


def _check_scale(sample: Sample, method: Method, asked: Transform, has_prior: bool) -> None:
    if asked == "pseudo-additive" and (method._takes_zeros or has_prior):
        what = "A prior adjustment" if has_prior else repr(method)
        raise InputError(f"{what} cannot be used with transform='pseudo-additive'. Use transform='auto'.")
    zeros = sample.observed.to_numpy() == 0
    if asked == "log" and method._takes_zeros and zeros.any():
        raise InputError(
            f"{method!r} needs positive values for a log, and the series is zero in "
            f"{named_dates(sample.timeline, sample.positions[zeros])}. Use transform='none', or RSVD() "
            "with transform='auto'."
        )
