"""The rules for the automatic choices. ``pretreat.rules_of`` picks the set, and nothing else asks which."""

from ..arrays import FloatArray
from ..errors import InputError
from ..spec import RegARIMA
from ..spec.variables import FIXED_SEASONALS, variables_of
from ..timeline import Timeline
from .automatic import resolve
from .estimator import EXACT
from .setup import Scaled
from .transform import choose_scale


class Rules:
    """The package's own rules. X-13's, in ``x13_rules``, override every member.

    Attributes
    ----------
    chooser
        What chooses the order, as the summary words it.
    robust
        Whether spells and odd ratios are sought before the outliers, and whether a collapse, a found
        calendar effect or an unsound result may overrule the test of logs against levels.
    """

    chooser = "BIC"
    robust = True
    estimator = EXACT

    def check(self, settings: RegARIMA) -> None:
        """Refuse a choice that these rules cannot make."""
        for variable in variables_of(settings.variables):
            if variable.kind in FIXED_SEASONALS and variable.always and settings.order == "auto":
                raise InputError(
                    f"The variable {variable.text!r} needs a model without a seasonal difference. Give an "
                    "order such as ((0, 1, 1), (0, 0, 0)), or rules='x13'."
                )

    def choose_scale(self, values: FloatArray, timeline: Timeline, settings: RegARIMA) -> tuple[bool, str]:
        """Whether to take logs of a positive series, and why."""
        return choose_scale(values, timeline, settings)

    def resolve(self, series: Scaled, asked: RegARIMA) -> tuple[RegARIMA, list[str]]:
        """The settings with every choice made and written out, and notes on the search."""
        return resolve(series, asked)
