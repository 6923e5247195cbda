"""The root test with its defaults, on bare arrays, for searches that run it many times."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..arrays import FloatArray
from ..seasonality.autoregression import highest_order, select_order
from ..seasonality.changes import centred_changes, fill_gaps
from .frequencies import seasonal_frequencies
from .root_statistic import ALPHA, RHO, describe_intervals, intervals_of, root_table


@dataclass(frozen=True, eq=False)
class Adequacy:
    """The p-values by rho and frequency, and the order that gave them."""

    pvalues: FloatArray
    order: int

    @property
    def pvalue(self) -> float:
        """The largest p-value."""
        return float(self.pvalues.max())

    @property
    def adequate(self) -> bool:
        """Whether persistent seasonality is ruled out."""
        return self.pvalue <= ALPHA

    @property
    def rho_set(self) -> str:
        """The values of rho that are not ruled out at some frequency, as text."""
        return describe_intervals(intervals_of(RHO, self.pvalues.max(axis=1) > ALPHA))


def adequacy_test(values: FloatArray, period: int, order: int | None = None) -> Adequacy:
    """What ``root_test`` finds in these values, at AIC's order or at the one given."""
    known = np.flatnonzero(~np.isnan(values))
    values = values[known[0] : known[-1] + 1]
    log = not (values <= 0).any()
    changes = centred_changes(fill_gaps(np.log(values) if log else values, period), 1, log)
    order = order or select_order(changes, highest_order(len(changes)))
    return Adequacy(root_table(changes, order, _frequencies(period)).pvalues, order)


@cache
def _frequencies(period: int) -> FloatArray:
    return np.array(list(seasonal_frequencies([period]).values()))
