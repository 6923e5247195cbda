"""Everything that decides an adjustment, and its saved form."""

import json
from dataclasses import dataclass, fields, replace
from typing import Self, get_args

from ..errors import InputError, is_whole, require_choice
from ..timeline import Timeline
from ..timeline.series import check_periods
from .force import Force
from .json_text import read_json
from .method import Method, Transform
from .regarima import RegARIMA
from .settings import as_code, decode, encode, freeze
from .spanning import Span, checked_span

FORMAT = 1


@dataclass(frozen=True)
class Spec:
    """The settings of one adjustment. In ``fit.spec`` every automatic choice is written out.

    Parameters
    ----------
    method : Method
        ``RSVD(...)``, ``X11(...)`` or another method.
    period : float or tuple of float, optional
        The length of the seasonal cycle, or several. None takes it from the dates.
    transform : str, default "auto"
        ``"auto"``, ``"log"``, ``"none"`` or ``"pseudo-additive"``.
    regarima : RegARIMA, optional
        The pre-treatment, or None.
    frequency : str, optional
        The frequency that the choices were made for, such as ``"monthly"``. Data of another one is refused.
    span : pair of dates, optional
        The first and the last date to adjust; either may be None. The result covers these dates alone.
    force : Force, optional
        ``Force(...)`` to force the annual totals of the adjusted series, or None.
    """

    method: Method
    period: float | tuple[float, ...] | None = None
    transform: Transform = "auto"
    regarima: RegARIMA | None = None
    frequency: str | None = None
    span: Span | None = None
    force: Force | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.method, Method):
            raise InputError(
                f"method={self.method!r} is not a method. Use RSVD(), RSVD.paper(), X11(), SEATS(), STL() or "
                "X13(...), with the brackets."
            )
        if self.regarima is True or self.regarima is False:
            object.__setattr__(self, "regarima", RegARIMA() if self.regarima else None)
        if not isinstance(self.regarima, RegARIMA | None):
            raise InputError(
                f"regarima={self.regarima!r} cannot be used. Give RegARIMA(...), or None for none."
            )
        require_choice("transform", self.transform, get_args(Transform))
        periods = check_periods(self.period)
        object.__setattr__(self, "period", periods[0] if len(periods) == 1 else periods or None)
        object.__setattr__(self, "span", checked_span("span", freeze(self.span)))
        if not isinstance(self.force, Force | None):
            raise InputError(f"force={self.force!r} cannot be used. Give Force(...), or None for none.")

    def to_json(self) -> str:
        """Write the settings as JSON, with a format version.

        Returns
        -------
        str
            Text that ``Spec.from_json`` reads, in this release and every later one.
        """
        spec = as_saved(self)
        saved = {field.name: encode(getattr(spec, field.name)) for field in fields(spec)}
        return json.dumps({"format": FORMAT, **saved}, indent=2, allow_nan=False)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """Read settings that ``to_json`` wrote.

        Parameters
        ----------
        text : str or bytes
            The JSON itself, not a path.

        Raises
        ------
        InputError
            If the text is not a spec, or a later release wrote it.
        """
        remedy = "Give the text that fit.spec.to_json() wrote."
        try:
            saved = read_json(text)
        except (ValueError, TypeError) as error:
            raise InputError(f"The spec is not JSON ({error}). {remedy}") from error
        version = saved.pop("format", None) if isinstance(saved, dict) else None
        if not is_whole(version) or version < 1:
            raise InputError(f"The JSON has no format version, so it is not a spec. {remedy}")
        if version > FORMAT:
            raise InputError(
                f"The spec has format version {version}, and this release reads up to version {FORMAT}. "
                "Upgrade rsvd-widgets."
            )
        try:
            spec = cls(**{name: decode(value) for name, value in saved.items()})
        except InputError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"The spec is damaged ({type(error).__name__}: {error}). {remedy}") from error
        return replace(spec, method=spec.method._as_loaded())


def as_saved(spec: Spec) -> Spec:
    """The spec in the form that ``Spec.from_json`` reads back with the same meaning."""
    return replace(spec, method=spec.method._as_saved())


def spec_code(spec: Spec) -> str:
    """Python that adjusts a series named ``y`` with these settings, as ``fit``."""
    arguments = [as_code(spec.method)]
    arguments += [f"{name}={as_code(getattr(spec, name))}" for name in ("period", "transform", "regarima")]
    if only_in_specs := [name for name in ("span", "force") if getattr(spec, name)]:
        arguments += [f"{name}={as_code(getattr(spec, name))}" for name in only_in_specs]
        arguments = [
            "spec=rw.Spec(\n" + "".join(f"        {argument},\n" for argument in arguments) + "    )"
        ]
    call = "fit = rw.adjust(\n    y,\n" + "".join(f"    {argument},\n" for argument in arguments) + ")\n"
    return ("import pandas as pd\n" if "pd." in call else "") + "import rsvd_widgets as rw\n\n" + call


def spec_within(spec: Spec, timeline: Timeline) -> Spec:
    """The spec without the breaks and interventions that a shorter span cannot hold."""
    regarima = spec.regarima and spec.regarima._within(timeline)
    return replace(spec, method=spec.method._within(timeline), regarima=regarima, span=None)
