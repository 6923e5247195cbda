"""The one shape that every test's result has."""

import html
import math
from dataclasses import dataclass

import pandas as pd


class Displayed:
    """A result that shows itself as a few lines, and in a notebook as those lines over a table."""

    def _lines(self) -> list[str]:
        raise NotImplementedError

    def _shown(self) -> pd.DataFrame | None:
        return None

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        first, *rest = map(html.escape, self._lines())
        text = "<br>".join([f"<b>{first}</b>", *rest])
        table = self._shown()
        if table is None:
            return f"<p>{text}</p>"
        with pd.option_context("display.max_colwidth", None):
            return f"<p>{text}</p>{table.to_html(max_rows=24, float_format='{:,.4g}'.format, na_rep='')}"


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Displayed):
    """The result of a test.

    Attributes
    ----------
    name : str
        The test's name.
    statistic, pvalue : float
        NaN where the test has none, or could not be run.
    detected : bool
        Whether the test points to what it looks for, whichever way its p-value runs.
    conclusion : str
        The same, in plain words.
    notes : list of str
        Every fallback and caution.
    """

    name: str
    statistic: float
    pvalue: float
    detected: bool
    conclusion: str
    notes: list[str]

    def _lines(self) -> list[str]:
        figures = [] if math.isnan(self.statistic) else [f"statistic {self.statistic:.4g}"]
        figures += [] if math.isnan(self.pvalue) else [f"p-value {self.pvalue:.3g}"]
        return [self.conclusion, ", ".join([self.name, *figures]), *(f"Note: {note}" for note in self.notes)]


@dataclass(frozen=True, eq=False, repr=False)
class SeasonalityTest(Outcome):
    """The result of a test that looks for seasonality."""

    @property
    def seasonal(self) -> bool:
        """Whether the test calls the series seasonal."""
        return self.detected


def not_run(name: str, reason: str, notes: tuple[str, ...] = ()) -> SeasonalityTest:
    """The result of a test that the data cannot support."""
    return SeasonalityTest(name, math.nan, math.nan, False, reason, list(notes))
