"""``reconcile``: test, aggregate, compare direct with indirect, and move the months only if need be."""

from typing import Any, Literal

import numpy as np

from ..arrays import FloatArray
from ..diagnostics.adequacy import adequacy_test
from ..errors import InputError, is_number, require_choice
from ..result import Adjustment, on_timeline
from . import wording
from .direct import direct_of_fit, direct_of_sums
from .quarters import Quarters, checked, lay_out, on_months, on_quarters
from .result import Reconciliation
from .search import Accounts, constrained_optimum, search_weight

_FAR = 1.65  # times the least objective; from here on the slower optimiser is worth its time
_MOST_UNASKED = 160  # quarters; beyond that the optimiser takes too long to run without being asked
_SAME_LEVEL = 1.5  # the most that direct and indirect quarters can differ throughout, as a factor


def reconcile(
    monthly_adjusted: Any,
    quarterly_adjusted: Any = None,
    *,
    raw: Any = None,
    kind: Literal["flow", "average"] = "flow",
    weight: float | Literal["auto", "optimal"] = "auto",
    additive: bool | Literal["auto"] = "auto",
    first_month: int | None = None,
) -> Reconciliation:
    """Find the nearest months that are free of seasonality both as months and as quarters.

    Months that look non-seasonal can sum to seasonal quarters. If neither frequency is seasonal, the months
    are returned as they are. Otherwise each quarter moves part of the way to its direct adjustment, and its
    three months move with it (Pang, McElroy and Monsell 2019).

    Parameters
    ----------
    monthly_adjusted : Series, array or Adjustment
        The adjusted months. An array starts with the first month of a year.
    quarterly_adjusted : Series, array or Adjustment, optional
        The direct adjustment of the quarters. Without it, one is made from the raw months if they are known,
        and else from the sums of the adjusted months.
    raw : Series or array, optional
        The months before adjustment. An Adjustment brings its own.
    kind : "flow" or "average", default "flow"
        ``"flow"`` if a quarter is the sum of its months, ``"average"`` if it is their mean.
    weight : float, "auto" or "optimal", default "auto"
        ``"auto"`` searches for the adequate weight nearest 1/2, and ``"optimal"`` for the constrained
        optimum, which ``"auto"`` also tries if no weight near 1/2 is adequate. A number is used as it is:
        0 is the indirect adjustment, 0.5 the closed form and 1 the direct adjustment.
    additive : bool or "auto", default "auto"
        Whether the months of a quarter move by equal amounts and not pro rata; ``"auto"`` if any value is
        zero or negative.
    first_month : int, optional
        The month that opens a quarter, from 1 to 12. By default that of ``quarterly_adjusted``, or January.

    Returns
    -------
    Reconciliation

    Raises
    ------
    InputError
        If the data or a setting cannot be used; stocks are refused.

    Notes
    -----
    With months N, their sum S and the direct quarter D, the months Y minimize the sum over quarters of ``(D -
    sum Y)^2 / D + sum (N - Y)^2 / N``, subject to passing the root test at both frequencies. The weight w
    gives ``Y = N D / ((1 - w) D + w S)``. Unlike the reference, which moves every month freely, this scales
    whole quarters, so it cannot remove a pattern within quarters.

    References
    ----------
    Pang, McElroy and Monsell (2019). Seasonal Adjustment Subject to Frequency Aggregation Constraints.
    Slides, US Census Bureau.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> rw.reconcile(rw.adjust(rw.datasets.load("airline"))).adequate
    True
    """
    _check_settings(kind, weight, additive)
    divisor = 3 if kind == "average" else 1
    sample = checked("monthly_adjusted", monthly_adjusted, 12)
    given = None if quarterly_adjusted is None else checked("quarterly_adjusted", quarterly_adjusted, 4)
    quarters = lay_out(sample, given, first_month)
    fit = monthly_adjusted if isinstance(monthly_adjusted, Adjustment) else None
    raw_months = _raw_months(raw, fit, quarters)
    months, indirect = sample.values, quarters.sums(sample.values)
    before = adequacy_test(months, 12), adequacy_test(indirect, 4)
    settled = isinstance(weight, str) and all(test.adequate for test in before)
    is_additive, notes = _form(additive, months)
    if given is not None:
        direct = on_quarters("quarterly_adjusted", given, quarters) * divisor
        _check_level("quarterly_adjusted", direct, indirect, kind)
    elif settled and raw_months is None:
        direct = indirect
    else:
        direct, note = _own_direct(fit if raw is None else None, raw_months, months, quarters, is_additive)
        notes.append(note)
    if not is_additive and (direct <= 0).any():
        is_additive, added = _form(additive, direct)
        notes += added
    accounts = Accounts(quarters, months, indirect, direct, is_additive, before)
    used, totals, remarks = (0.0, indirect, []) if settled else _solve(accounts, weight)
    moved = accounts.spread(totals)
    after = (
        before
        if used == 0 and totals is indirect
        else (adequacy_test(moved, 12), adequacy_test(quarters.sums(moved), 4))
    )
    notes += [
        *remarks,
        *wording.layout_notes(accounts, given, first_month),
        *wording.cautions(accounts, moved, raw_months, after),
    ]
    if not settled and not before[1].adequate:
        notes.append(wording.pattern_note(accounts, totals))
    conclusion = wording.conclusion(settled, weight, used, after)
    head = used, accounts.objective(totals), all(test.adequate for test in after), conclusion, notes
    data = {"quarterly_adjusted": quarterly_adjusted, "raw": raw}
    arguments = wording.arguments(data, kind, weight, additive, first_month)
    return Reconciliation(*head, sample, accounts, moved, raw_months, after, divisor, arguments)


def _check_settings(kind: Any, weight: Any, additive: Any) -> None:
    if isinstance(kind, str) and kind == "stock":
        raise InputError(
            "kind='stock' cannot be reconciled: a quarter's stock is its last month, and moving only that "
            "would plant a three-month pattern. Take every third adjusted month as the quarterly series."
        )
    require_choice("kind", kind, ("flow", "average"))
    require_choice("additive", additive, ("auto", True, False))
    named = isinstance(weight, str) and weight in ("auto", "optimal")
    if not named and not (is_number(weight) and 0 <= weight <= 1):
        raise InputError(
            f"weight={weight!r} cannot be used. Give 'auto', 'optimal', or a number from 0 (indirect) to 1 "
            "(direct)."
        )


def _raw_months(raw: Any, fit: Adjustment | None, quarters: Quarters) -> FloatArray | None:
    if raw is None:
        return None if fit is None else on_timeline(fit, "observed")
    series = raw.observed if isinstance(raw, Adjustment) else raw
    values = on_months("raw", checked("raw", series, 12), quarters.months)
    if np.count_nonzero(~np.isnan(quarters.sums(values))) < 10:
        raise InputError(
            "raw shares too few whole quarters with monthly_adjusted. Give both for the same years."
        )
    return values


def _form(additive: bool | str, values: FloatArray) -> tuple[bool, list[str]]:
    """Whether to use the additive form, and a note if the data force it."""
    if additive is True or not (values <= 0).any():
        return additive is True, []
    if additive is False:
        raise InputError(
            f"Pro rata reconciliation needs positive values, and the lowest is {np.nanmin(values):g}. "
            "Use additive=True."
        )
    return True, ["There are zero or negative values, so the months of a quarter move by equal amounts."]


def _check_level(name: str, direct: FloatArray, indirect: FloatArray, kind: str | None = None) -> None:
    both = ~np.isnan(direct + indirect)
    if not both.any():
        raise InputError(
            f"{name} has no value in any whole quarter of the months. Give both for the same years."
        )
    size, usual = np.abs(direct[both]).sum(), np.abs(indirect[both]).sum()
    ratio = size / usual if usual else 1.0
    # Around zero, a seasonal pattern alone can make one series the larger.
    one_signed = abs(indirect[both].sum()) > 0.9 * usual
    if 1 / _SAME_LEVEL < ratio < _SAME_LEVEL or not one_signed:
        return
    remedy = "Give both in the same units."
    if kind == "flow" and abs(3 * ratio - 1) < 0.2:
        remedy = "If a quarter is the mean of its months, pass kind='average'."
    elif kind == "average" and abs(ratio / 3 - 1) < 0.2:
        remedy = "If a quarter is the sum of its months, pass kind='flow'."
    raise InputError(f"{name} is about {ratio:.3g} times what the adjusted months make it. {remedy}")


def _own_direct(
    fit: Adjustment | None, raw: FloatArray | None, months: FloatArray, quarters: Quarters, additive: bool
) -> tuple[FloatArray, str]:
    if fit is not None:
        direct, title = direct_of_fit(fit, quarters)
    elif raw is not None:
        _check_level("raw", quarters.sums(raw), quarters.sums(months))
        direct, title = direct_of_sums(quarters.sums(raw), quarters, True, additive)
    else:
        direct, title = direct_of_sums(quarters.sums(months), quarters, False, additive)
    source = "adjusted" if raw is None else "raw"
    return direct, f"The direct adjustment was made by {title} from the quarters of the {source} months."


def _solve(accounts: Accounts, weight: float | str) -> tuple[float, FloatArray, list[str]]:
    """The weight, the quarterly totals, and notes on any fallback."""
    if not isinstance(weight, str):
        return float(weight), accounts.totals(weight), []
    found, guarded = search_weight(accounts)
    used = 0.5 if found is None else found
    totals, notes = accounts.totals(used), []
    far = accounts.objective(totals) > _FAR * accounts.objective(accounts.totals(0.5))
    # Where the months and the direct quarters both pass, an answer off the path is likely.
    missed = found is None and accounts.before[0].adequate and adequacy_test(accounts.direct, 4).adequate
    unasked = (far or missed) and accounts.quarters.count <= _MOST_UNASKED
    if unasked or (weight == "optimal" and not (found == 0.5 and guarded)):
        best = constrained_optimum(accounts)
        if best is not None and (not guarded or accounts.objective(best) <= accounts.objective(totals)):
            notes = ["No weight near 1/2 is adequate, so this is the constrained optimum."]
            return accounts.nearest_weight(best), best, notes if weight == "auto" else []
        notes.append("The optimiser found nothing adequate and nearer than the search along the weight did.")
    if found is not None and not guarded:
        notes.append(
            f"The quarters pass at the order that AIC now picks, but no weight passes at order "
            f"{accounts.before[1].order}, which it picked before. The pass is weak evidence."
        )
    return used, totals, notes
