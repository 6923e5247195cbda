"""Notes on settings under which the Census program does what is not followed here."""

from collections.abc import Iterator

from ...errors import some_of
from ...spec import RegARIMA
from ...spec.variables import EASTER_KINDS, variables_of
from ..arima import Arima, order_text
from ..design import build_design
from ..setup import CONSTANT, Scaled
from .aictest import AicTest
from .igls import stalls_in_x13
from .regimes import has_later_regime


def departures(
    series: Scaled, asked: RegARIMA, settings: RegARIMA, tests: dict[str, AicTest]
) -> Iterator[str]:
    """The notes for the settings as asked and as resolved."""
    order, period = settings._known_order, series.timeline.period
    if stalls_in_x13(order, period) and Arima.start(order, period, settings.parameters).free.any():
        yield (
            f"Under the model {order_text(order)} the Census program stops short of the maximum of the "
            "likelihood, which is reached here. Its numbers will differ."
        )
    yield from _held_effects(series, asked, tests)
    kinds = {each.kind for each in variables_of(settings.variables)}
    rejected = "easter" in tests and settings.easter is None and not kinds & set(EASTER_KINDS)
    own = () if settings.regressors is None else settings.regressors.columns
    holidays = kinds & {"labor", "thank"} or settings.holidays or set(own) - set(settings.components or ())
    if rejected and holidays and asked.order != "auto":
        yield (
            "The test found no Easter effect. Under X-11 the Census program then leaves every other holiday "
            "in the adjusted series, those of usertype=holiday too. They are removed here, so its numbers "
            "may differ."
        )
    if "trading_day" in tests and has_later_regime(asked):
        yield (
            "As in X-13, the test of the trading-day effect left out the part for the whole series, and "
            "weighed only that from the change of regime on. Write td/date/ to have both tested."
        )


def _held_effects(series: Scaled, asked: RegARIMA, tests: dict[str, AicTest]) -> Iterator[str]:
    """The program takes held effects out of the series and of the model at the start, and loses track."""
    held = [name for name in asked.parameters or () if name[:3] not in ("AR-", "MA-")]
    if not held:
        return
    untested = asked
    for test in tests.values():
        untested = test.applied(untested, test.forms[0])
    others = [CONSTANT, *build_design(series.timeline, untested, series.log).with_fixed_seasonal().names]
    faults = {
        "shifts them in time by the number of backcasts": asked.backcasts,
        "loses track of them when it tests a trading-day effect": "trading_day" in tests,
        "tests a second copy of an effect that is held": set(held) - set(others),
        "chooses the model without a held constant": asked.order == "auto" and CONSTANT in held,
    }
    if found := [fault for fault, applies in faults.items() if applies]:
        yield (
            f"Of the held coefficients ({some_of(held)}): the Census program {', and '.join(found)}. That is "
            "not followed here, so its numbers may differ."
        )
