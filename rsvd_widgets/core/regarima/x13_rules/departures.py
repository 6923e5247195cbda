"""Notes on settings under which the Census program does what is not followed here."""

from collections.abc import Iterator

from ...errors import some_of
from ...spec import RegARIMA
from ...spec.variables import EASTER_KINDS, STOCK_DAYS, variables_of
from ..arima import Arima, order_text
from ..design import build_design
from ..setup import CONSTANT, Scaled
from .aictest import AicTest, has_days
from .differences import has_unit_root
from .igls import stalls_in_x13
from .regimes import has_flow_days, has_given_leap_year, has_later_regime
from .trial import Trial


def departures(
    series: Scaled, asked: RegARIMA, settings: RegARIMA, tests: dict[str, AicTest], scale_tested: bool
) -> Iterator[str]:
    """The notes for the settings as asked and as resolved."""
    yield from _estimation(series, settings)
    yield from _held_effects(series, asked, tests)
    yield from _beside_spans(series, asked, scale_tested)
    yield from _beside_backcasts(series, asked, tests, scale_tested)
    if "trading_day" in tests and has_flow_days(asked) and not has_flow_days(settings):
        yield from _rejected_days(series, asked)
    if "regressors" in tests and asked._x13_rules.pickmdl and asked.outliers:
        yield (
            "Under pickmdl with a search for outliers, the Census program's test of the user's regressors "
            "can end otherwise than here, so its numbers may differ."
        )
    if {"trading_day", "length"} <= set(tests) and _has_automdl(asked) and has_days(settings):
        yield (
            "Under automdl with a test of the length of the period, the Census program can drop a weak "
            "trading-day effect that its own test has kept. It stays here, so its numbers may differ."
        )
    if asked.outliers and not series.log and series.missing.any():
        yield (
            "In levels, the Census program's stand-in for a gap can swamp its search for outliers with "
            "rounding error, so its numbers may differ. A missingval of the size of the data prevents that."
        )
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
    earlier = {each.kind for each in variables_of(asked.variables) if each.before}
    if "trading_day" in tests and earlier & {"td1coef", "td1nolpyear", *STOCK_DAYS}:
        yield (
            "Testing a trading-day effect in one coefficient, the Census program can keep the part before "
            "the change of regime and lose that for the whole series, so its numbers may differ."
        )
    if "trading_day" in tests and has_later_regime(asked):
        yield (
            "As in X-13, the test of the trading-day effect left out the part for the whole series, and "
            "weighed only that from the change of regime on. Write td/date/ to have both tested."
        )


def _estimation(series: Scaled, settings: RegARIMA) -> Iterator[str]:
    order, period = settings._known_order, series.timeline.period
    if not Arima.start(order, period, settings.parameters).free.any():
        return
    if stalls_in_x13(order, period):
        yield (
            f"Under the model {order_text(order)} the Census program stops short of the maximum of the "
            "likelihood, which is reached here. Its numbers will differ."
        )
        return
    has_ridges = order[0][2] > 1  # a single MA coefficient just stops at its bound
    if has_ridges or any(ar for ar, _, _ in order):
        factors = Trial.of(series, settings).model.factors
        kind = (
            "AR"
            if has_unit_root(factors[:2])
            else "MA"
            if has_ridges and has_unit_root(factors[2:])
            else None
        )
        if kind:
            yield (
                f"The model {order_text(order)} has an {kind} root at or near the unit circle. There "
                "rounding decides where the estimation of the Census program ends, so its numbers may differ."
            )


def _beside_spans(series: Scaled, asked: RegARIMA, scale_tested: bool) -> Iterator[str]:
    """Where the model span, the series and its backcasts do not start or end together."""
    span, whole = series.span, series.whole().span
    if span.start > whole.start and scale_tested and has_given_leap_year(asked):
        yield (
            "The model span starts after the series. Beside a leap-year effect, the Census program's test "
            "then overstates AICc in logs and can take levels for that reason, so its numbers may differ."
        )
    if span != whole and series.missing.any():
        yield (
            "The Census program fills a gap within the model span from that span alone. The whole series is "
            "used here, so its numbers may differ."
        )
    if asked.backcasts and span.start == whole.start and (_has_automdl(asked) or span.stop < whole.stop):
        yield (
            "Backcasts can change the model that automdl chooses in the Census program, and its own are "
            "others if the model span ends before the series. Neither holds here, so its numbers may differ."
        )


def _beside_backcasts(
    series: Scaled, asked: RegARIMA, tests: dict[str, AicTest], scale_tested: bool
) -> Iterator[str]:
    """In some of the models that it compares, the program's factors are out of step by the backcasts."""
    if not asked.backcasts or series.span.start > series.whole().span.start:
        return
    if scale_tested and has_given_leap_year(asked) and asked.backcasts % (4 * series.timeline.period):
        yield (
            "Testing logs against levels, the Census program shifts the leap-year factors by the number of "
            "backcasts and can take the other scale for that reason, so its numbers may differ."
        )
    if "trading_day" in tests and asked.prior is not None:
        yield (
            "Beside backcasts and a prior adjustment, the Census program misstates AICc without the "
            "trading-day effect. Its test can end otherwise than here, so its numbers may differ."
        )


def _has_automdl(asked: RegARIMA) -> bool:
    return asked.order == "auto" and not asked._x13_rules.pickmdl


def _rejected_days(series: Scaled, asked: RegARIMA) -> Iterator[str]:
    """The program builds the series anew when it takes a given effect out, and not quite as it was."""
    span, whole = series.span, series.whole().span
    faults = {
        "applies the prior adjustment wrongly": asked.prior is not None,
        "makes other forecasts from this model span": whole.start < span.start and span.stop < whole.stop,
    }
    if found := [fault for fault, applies in faults.items() if applies]:
        yield (
            "The test rejected the given trading-day effect. The Census program then "
            f"{', and '.join(found)}. That is not followed here, so its numbers may differ."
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
        "loses track of them when it tests a trading-day effect or a length": {"trading_day", "length"}
        & set(tests),
        "tests a second copy of an effect that is held": set(held) - set(others),
        "chooses the model without a held constant": asked.order == "auto" and CONSTANT in held,
    }
    if found := [fault for fault, applies in faults.items() if applies]:
        yield (
            f"Of the held coefficients ({some_of(held)}): the Census program {', and '.join(found)}. That is "
            "not followed here, so its numbers may differ."
        )
