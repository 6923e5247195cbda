"""What every method's settings share, and how the pipeline runs them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from ..timeline import Timeline
from .regarima import RegARIMA
from .settings import Settings

if TYPE_CHECKING:
    from ..stages import Decomposition, Problem, Retest

Transform = Literal["auto", "log", "none", "pseudo-additive"]


@dataclass(frozen=True, eq=False, repr=False)
class Method(Settings):
    """The settings of a method, and how the pipeline runs it. A new method overrides ``_decompose``."""

    _title: ClassVar[str]  # its name in a sentence
    _takes_any_periods: ClassVar[bool] = False  # several cycles, and lengths that are not whole
    _pretreats_itself: ClassVar[bool] = False  # then ``Problem.pretreatment`` is untreated

    def _as_saved(self) -> Self:
        """These settings in a form that ``_as_loaded`` will not take for an earlier release's."""
        return self

    def _as_loaded(self) -> Self:
        """What these settings mean if they come from JSON, which an earlier release may have written."""
        return self

    def _prepare(
        self, timeline: Timeline, transform: Transform, regarima: RegARIMA | None
    ) -> tuple[Transform, RegARIMA | None]:
        """Refuse what the method cannot take, before any fitting; say which pre-treatment it needs."""
        return transform, regarima

    @property
    def _takes_zeros(self) -> bool:
        """Whether the method gets zeros as they are, so that they rule a log out."""
        return self._pretreats_itself

    def _without_seasonality(self) -> "Method | None":
        """The settings that leave a series unadjusted; None if these are to be carried out regardless."""
        return None

    @property
    def _adjusts(self) -> bool:
        """False for settings that leave every series unadjusted."""
        return True

    def _retest(self, problem: "Problem") -> "Retest | None":
        """Which of the effects that regARIMA found are in truth seasonal, if any are."""
        return None

    def _decompose(self, problem: "Problem") -> "Decomposition":
        raise NotImplementedError

    def _details_without_seasonality(self, timeline: Timeline) -> Any:
        """The details for a series that is not decomposed."""
        return None
