"""The result of ``reconcile``."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from ..arrays import FloatArray, centred_weights
from ..diagnostics.adequacy import Adequacy, adequacy_test
from ..diagnostics.outcome import Displayed
from ..seasonality.changes import fill_gaps
from ..timeline import Sample
from .search import Accounts

_PATTERN_YEARS = 7


@dataclass(frozen=True, eq=False, repr=False)
class Reconciliation(Displayed):
    """Months and quarters that add up. ``reconcile`` makes it.

    Attributes
    ----------
    weight : float
        From 0, the indirect adjustment, through 1/2, the closed form, to 1, the direct adjustment. For the
        constrained optimum, the weight that comes closest to it.
    objective : float
        The weighted squared distance from the direct quarters, plus that from the adjusted months.
    adequate : bool
        Whether ``monthly`` and ``quarterly`` both pass ``root_test`` with its defaults.
    conclusion : str
        What was done and how it came out, in plain words.
    notes : list of str
        Every fallback and caution.
    """

    weight: float
    objective: float
    adequate: bool
    conclusion: str
    notes: list[str]
    _sample: Sample
    _accounts: Accounts
    _months: FloatArray
    _raw: FloatArray | None
    _after: tuple[Adequacy, Adequacy]
    _divisor: int  # 3 for averages
    _arguments: str  # of the call, as Python, after the months

    @property
    def monthly(self) -> pd.Series:
        """The reconciled months, on the input's own index."""
        given = self._sample.observed
        return pd.Series(self._months[self._sample.positions], given.index, name=given.name)

    @property
    def quarterly(self) -> pd.Series:
        """The sums of the reconciled months, or for averages their means, for each whole quarter."""
        quarters = self._accounts.quarters
        sums = quarters.sums(self._months) / self._divisor
        return pd.Series(sums, quarters.index, name=self._sample.observed.name)

    @property
    def months(self) -> pd.DataFrame:
        """Columns ``adjusted``, ``reconciled`` and their ``difference``, in date order."""
        before, after = self._accounts.months, self._months
        columns = {"adjusted": before, "reconciled": after, "difference": after - before}
        return pd.DataFrame(columns, self._sample.timeline.index)

    @property
    def quarters(self) -> pd.DataFrame:
        """Columns ``aggregated`` (the indirect adjustment), ``direct``, ``reconciled`` and ``difference``.

        The difference is reconciled less aggregated.
        """
        accounts = self._accounts
        before, after = accounts.indirect, accounts.quarters.sums(self._months)
        values = np.column_stack((before, accounts.direct, after, after - before)) / self._divisor
        return pd.DataFrame(
            values, accounts.quarters.index, ["aggregated", "direct", "reconciled", "difference"]
        )

    @property
    def table(self) -> pd.DataFrame:
        """The root test of each series: the ``rho`` not ruled out, ``pvalue``, ``order`` and ``seasonal``.

        There are seven rows, or five where the raw months are not known.
        """
        tests = self._tests
        return pd.DataFrame(
            [(test.rho_set, test.pvalue, test.order, not test.adequate) for test in tests.values()],
            pd.Index(list(tests), name="series"),
            ["rho", "pvalue", "order", "seasonal"],
        )

    @cached_property
    def pattern_left(self) -> float:
        """The share of the aggregated quarters' seasonal pattern that the reconciled quarters still have."""
        return pattern_left(self._accounts, self._accounts.quarters.sums(self._months))

    @cached_property
    def _tests(self) -> dict[str, Adequacy]:
        accounts, tests = self._accounts, {}
        if self._raw is not None:
            tests["Raw months"] = adequacy_test(self._raw, 12)
            tests["Raw quarters"] = adequacy_test(accounts.quarters.sums(self._raw), 4)
        tests["Adjusted months"], tests["Indirect quarters"] = accounts.before
        tests["Direct quarters"] = adequacy_test(accounts.direct, 4)
        tests["Reconciled months"], tests["Reconciled quarters"] = self._after
        return tests

    def _lines(self) -> list[str]:
        return [self.conclusion, *(f"Note: {note}" for note in self.notes)]

    def _shown(self) -> pd.DataFrame:
        found = self.table["seasonal"].map({True: "possible", False: "ruled out"})
        headings = {"pvalue": "p-value", "order": "AR order", "rho": "possible persistence (rho)"}
        return pd.concat(
            (found.rename("seasonality"), self.table[list(headings)].rename(columns=headings)), axis=1
        )


def pattern_left(accounts: Accounts, totals: FloatArray) -> float:
    """The regression of the moving seasonal pattern of ``totals`` on that of the indirect adjustment."""
    before, after = (_pattern(values, not accounts.additive) for values in (accounts.indirect, totals))
    return float(before @ after / (before @ before)) if before.any() else 1.0


def _pattern(values: FloatArray, log: bool) -> FloatArray:
    """Each quarter's departures from the centred annual mean, averaged over neighbouring years."""
    filled = fill_gaps(np.log(values) if log else values, 4)
    departures = filled[2:-2] - np.convolve(filled, centred_weights(4), "valid")
    pattern = np.empty_like(departures)
    for quarter in range(4):
        pattern[quarter::4] = uniform_filter1d(departures[quarter::4], _PATTERN_YEARS)
    return pattern - pattern.mean()
