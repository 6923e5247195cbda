"""The nearest months that pass the root test at both frequencies.

For given quarterly totals the cheapest months follow at once, so every search is over the quarters.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..diagnostics.adequacy import Adequacy, adequacy_test
from ..diagnostics.root_statistic import ALPHA
from .quarters import Quarters

_STEPS = 20  # on each side of the closed form
_BISECTIONS = 6
_HOPELESS = 0.3  # a monthly p-value that scaling whole quarters is not going to bring down
_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class Accounts:
    """Adjusted months, their quarterly sums (the indirect adjustment) and the direct adjustment, as flows."""

    quarters: Quarters
    months: FloatArray
    indirect: FloatArray
    direct: FloatArray
    additive: bool
    before: tuple[Adequacy, Adequacy]  # the root tests of the months and of their sums

    @cached_property
    def free(self) -> BoolArray:
        """The quarters that have all their months and a direct value. The others never move."""
        return np.asarray(~np.isnan(self.indirect + self.direct))

    def totals(self, weight: float) -> FloatArray:
        """The quarters that minimise the objective with this weight on its quarterly term."""
        if weight == 0:
            return self.indirect
        if self.additive:
            blended = self.indirect + weight * (self.direct - self.indirect)
        else:
            blended = self.indirect * self.direct / ((1 - weight) * self.direct + weight * self.indirect)
        return np.where(self.free, blended, self.indirect)

    def spread(self, totals: FloatArray) -> FloatArray:
        """The nearest months with these totals: pro rata, or in the additive form in equal parts."""
        months, rows = self.months.copy(), self.quarters.rows
        if self.additive:
            months[rows] += np.repeat(np.where(self.free, totals - self.indirect, 0.0) / 3, 3)
        else:
            months[rows] *= np.repeat(np.where(self.free, totals / self.indirect, 1.0), 3)
        return months

    def objective(self, totals: FloatArray) -> float:
        """The weighted squared distance from the direct quarters, plus that from the adjusted months."""
        to_direct, to_months = (totals - self.direct) ** 2, (totals - self.indirect) ** 2
        terms = (
            (to_direct + to_months) / 3
            if self.additive
            else to_direct / self.direct + to_months / self.indirect
        )
        return float(terms[self.free].sum())

    def nearest_weight(self, totals: FloatArray) -> float:
        """The weight whose totals come closest to these."""
        gap, moved = (self.direct - self.indirect)[self.free], (totals - self.indirect)[self.free]
        scaled = gap if self.additive else gap / self.indirect[self.free]
        return float(np.clip(scaled @ moved / (scaled @ gap), 0, 1))

    def passes(self, totals: FloatArray) -> bool:
        """Whether these totals and their months are adequate.

        The quarters must also pass at the order chosen for the indirect adjustment, so that a drop in
        AIC's order cannot make a pass by itself.
        """
        months = self.spread(totals)
        sums, guard = self.quarters.sums(months), self.before[1].order
        return (
            adequacy_test(sums, 4, guard).adequate
            and adequacy_test(sums, 4).adequate
            and adequacy_test(months, 12).adequate
        )

    def passes_unguarded(self, totals: FloatArray) -> bool:
        """Whether these totals and their months pass the root test as it stands."""
        months = self.spread(totals)
        return adequacy_test(self.quarters.sums(months), 4).adequate and adequacy_test(months, 12).adequate


def search_weight(accounts: Accounts) -> tuple[float | None, bool]:
    """The adequate weight nearest 1/2, looking upwards first, or None; and whether it passed the guard."""
    if accounts.passes(accounts.totals(0.5)):
        return 0.5, True
    if _months_are_beyond_repair(accounts):
        return None, False
    for test in (accounts.passes, accounts.passes_unguarded):
        for direction in (1, -1):
            # Adequacy is not monotone in the weight, so scan before bisecting.
            for step in range(_STEPS + 1):
                good = 0.5 + direction * step / (2 * _STEPS)
                if not test(accounts.totals(good)):
                    continue
                bad = good - direction / (2 * _STEPS)
                for _ in range(_BISECTIONS if step else 0):
                    middle = (good + bad) / 2
                    good, bad = (middle, bad) if test(accounts.totals(middle)) else (good, middle)
                return good, test == accounts.passes
    return None, False


def constrained_optimum(accounts: Accounts) -> FloatArray | None:
    """The totals of least objective that pass, by SLSQP at frozen orders; None if it finds none."""
    closed = accounts.totals(0.5)
    least, orders = accounts.objective(closed), {(4, accounts.before[1].order)}
    if least <= 0 or _months_are_beyond_repair(accounts):
        return None
    for _ in range(_ROUNDS):
        totals = _optimum_at(accounts, closed, least, sorted(orders))
        if accounts.passes(totals):
            return totals
        tests = {12: adequacy_test(accounts.spread(totals), 12), 4: adequacy_test(totals, 4)}
        failed = {(period, test.order) for period, test in tests.items() if not test.adequate}
        if failed <= orders:
            break
        orders |= failed
    return None


def _optimum_at(
    accounts: Accounts, closed: FloatArray, least: float, orders: list[tuple[int, int]]
) -> FloatArray:
    """The optimum that passes each of these tests, given as a period and an order."""
    from scipy.optimize import minimize

    free = accounts.free
    # In these units the objective is least * (1 + u'u).
    curvature = 2 / 3 if accounts.additive else 1 / accounts.indirect[free] + 1 / accounts.direct[free]
    unit = np.sqrt(least / curvature)

    def totals(moves: FloatArray) -> FloatArray:
        moved = closed.copy()
        moved[free] += unit * moves
        return moved

    def slack(moves: FloatArray) -> FloatArray:
        series = {4: totals(moves), 12: accounts.spread(totals(moves))}
        pvalues = np.concatenate([adequacy_test(series[n], n, order).pvalues.ravel() for n, order in orders])
        return np.asarray(np.log(0.999 * ALPHA) - np.log(np.maximum(pvalues, 1e-300)))

    found = minimize(
        lambda moves: (moves @ moves, 2 * moves),
        np.zeros(int(free.sum())),
        jac=True,
        method="SLSQP",
        constraints={"type": "ineq", "fun": slack},
        options={"maxiter": 40, "ftol": 1e-5},
    )
    moved = totals(found.x)
    usable = np.isfinite(found.x).all() and (accounts.additive or not (moved <= 0).any())
    return moved if usable else closed


def _months_are_beyond_repair(accounts: Accounts) -> bool:
    """Whether the months plainly fail along the whole path, as for a pattern within quarters."""
    return accounts.before[0].pvalue > _HOPELESS and all(
        adequacy_test(accounts.spread(accounts.totals(weight)), 12).pvalue > _HOPELESS
        for weight in (0.5, 1.0)
    )
