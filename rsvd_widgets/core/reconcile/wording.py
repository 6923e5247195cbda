"""What a reconciliation says about itself."""

import numpy as np

from ..arrays import FloatArray
from ..diagnostics.adequacy import Adequacy, adequacy_test
from ..errors import count_of
from ..timeline import Sample
from .result import pattern_left
from .search import Accounts

_ENOUGH_QUARTERS = 40


def conclusion(settled: bool, asked: float | str, weight: float, after: tuple[Adequacy, Adequacy]) -> str:
    """What was done, and which frequency fails, if any."""
    if settled:
        return "Months and quarters are both free of seasonality, so nothing was changed."
    failing = [name for name, test in zip(("months", "quarters"), after, strict=True) if not test.adequate]
    if not failing:
        return f"Reconciled at weight {weight:.2f}: months and quarters both pass the root test."
    fault = f"seasonality cannot be ruled out in the {' or the '.join(failing)}"
    if not isinstance(asked, str):
        return f"Not adequate at weight {weight:.2f}: {fault}."
    remedy = (
        "Reconciling moves whole quarters, so adjust the months better first."
        if "months" in failing
        else "Give a more flexible direct adjustment, or try weight='optimal'."
        if asked == "auto"
        else "Give a more flexible direct adjustment."
    )
    return f"No adequate answer was found. This is the closed form, and {fault}. {remedy}"


def arguments(
    data: dict[str, object], kind: str, weight: float | str, additive: bool | str, first_month: int | None
) -> str:
    """A call's arguments as Python. Data that were given go by the argument's name."""
    given = [f"{name}={name}" for name, values in data.items() if values is not None]
    given += [f"kind={kind!r}", f"weight={weight if isinstance(weight, str) else float(weight)!r}"]
    given += [f"additive={additive}"] * (additive != "auto") + [f"first_month={first_month}"] * bool(
        first_month
    )
    return ", ".join(given)


def layout_notes(accounts: Accounts, given: Sample | None, first_month: int | None) -> list[str]:
    """What could not move, and how the quarters were read."""
    quarters, notes = accounts.quarters, []
    if stray := quarters.months.size - 3 * quarters.count:
        notes.append(f"Outside whole quarters, and so unchanged: {count_of(stray, 'month')} at the ends.")
    if fixed := int((~accounts.free).sum()):
        notes.append(
            f"Without all three months or a direct value, and so unchanged: {count_of(fixed, 'quarter')}."
        )
    if given is not None and first_month is None and quarters.timeline.clock.shift:
        seasons = ", ".join(quarters.timeline.season_names())
        notes.append(f"The quarters are read as {seasons}. Pass first_month if that is wrong.")
    return notes


def cautions(
    accounts: Accounts, moved: FloatArray, raw: FloatArray | None, after: tuple[Adequacy, Adequacy]
) -> list[str]:
    """Reasons to doubt the result."""
    notes = []
    if not accounts.before[0].adequate and after[0].adequate:
        notes.append("The months failed the root test as given. They pass now, but may need adjusting again.")
    if accounts.quarters.count < _ENOUGH_QUARTERS:
        notes.append("With fewer than ten years of data the root test is unreliable either way.")
    if (moved < 0).any() and not (accounts.months < 0).any():
        notes.append(f"The adjusted months are never negative, but {(moved < 0).sum()} reconciled ones are.")
    if (
        raw is not None
        and not np.array_equal(raw, accounts.months, equal_nan=True)
        and adequacy_test(raw, 12).adequate
    ):
        notes.append(
            "The root test finds no seasonality in the raw months. To leave them unadjusted and reconcile "
            "them, give them as monthly_adjusted."
        )
    return notes


def pattern_note(accounts: Accounts, totals: FloatArray) -> str:
    """Passing the test is not removing the pattern, so say how much is left."""
    left, least = (max(pattern_left(accounts, values), 0.0) for values in (totals, accounts.totals(1.0)))
    note = f"{left:.0%} of the quarterly pattern remains"
    return f"{note}; weight=1 would leave {least:.0%}." if least < left - 0.01 else f"{note}."
