"""``diagnose``: one verdict on a fit or a series, with its reasons."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from ..result import Adjustment, stages_of
from .correlation import ljung_box, normality
from .detrended import detrended_of, own_detrended
from .evidence import Evidence, gather
from .outcome import Displayed, Outcome
from .roots import RootTest, run_over_adjustment_test, run_root_test
from .spectra import spectrum_of
from .subject import Subject, subject_of
from .variance import m7_outcome, moving_outcome, rank_outcome, stable_outcome

Grade = Literal["pass", "caution", "fail", "info"]

# Beyond these the autoregression needs so many lags that it is slow, and can rule little out.
_LONGEST_ROOT_PERIOD = 12
_MOST_ROOT_VALUES = 1500
_ENOUGH_CYCLES = 5


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis(Displayed):
    """The verdict on an adjustment or a series. ``diagnose`` makes it.

    Attributes
    ----------
    verdict : str
        A few words, such as ``"No seasonality left"`` or ``"Seasonality remains"``.
    seasonal : bool
        Whether seasonality was found.
    grade : str
        ``"fail"`` if it was, ``"caution"`` if a doubt or a trading-day effect remains, else ``"pass"``.
    reasons : list of str
        What the verdict rests on, the weightiest first.
    """

    verdict: str
    seasonal: bool
    grade: Grade
    reasons: list[str]
    _subject: Subject
    _evidence: Evidence
    _root: RootTest | None

    @cached_property
    def root(self) -> RootTest:
        """The root test as the verdict sees it: with extreme changes capped, and on the scale of the fit."""
        return self._root or run_root_test(self._subject, self._evidence.changes)

    @property
    def table(self) -> pd.DataFrame:
        """Every quick test, by name: what it is ``of``, ``statistic``, ``pvalue``, ``grade``, ``conclusion``.

        Only the rows that are not graded ``"info"`` bear on the verdict.
        """
        return self._table.copy()

    @cached_property
    def _table(self) -> pd.DataFrame:
        rows = self._graded() + self._information()
        return pd.DataFrame(
            [(of, test.statistic, test.pvalue, grade, test.conclusion) for of, test, grade in rows],
            pd.Index([test.name for _, test, _ in rows], name="test"),
            ["of", "statistic", "pvalue", "grade", "conclusion"],
        )

    def _graded(self) -> list[tuple[str, Outcome, Grade]]:
        of, trading_day = self._subject.noun, self._evidence.trading_day
        rows: list[tuple[str, Outcome, Grade]] = []
        rows += [(of, test, "fail" if test.detected else "pass") for test in self._evidence.tests]
        rows.append((of, self.root, "info" if self._root is None else _doubt(self.root)))
        return rows if trading_day is None else [*rows, (of, trading_day, _doubt(trading_day))]

    def _information(self) -> list[tuple[str, Outcome, Grade]]:
        subject, fit = self._subject, self._subject.fit
        tests: list[tuple[str, Outcome]] = [(subject.noun, spectrum_of(subject))]
        if fit is not None:
            tests.append((subject.noun, run_over_adjustment_test(subject)))
        si = detrended_of(subject) if fit is None else own_detrended(fit)
        tests += [(si.noun, test(si)) for test in (stable_outcome, moving_outcome, rank_outcome, m7_outcome)]
        if fit is not None and fit.regarima is not None:
            tests += [("residuals", ljung_box(fit)), ("residuals", normality(fit))]
        return [(of, test, "info") for of, test in tests]

    def _lines(self) -> list[str]:
        return [self.verdict, *(f"- {reason}" for reason in self.reasons)]

    def _shown(self) -> pd.DataFrame:
        return self._table


def diagnose(data: Any, *, period: float | tuple[float, ...] | None = None) -> Diagnosis:
    """Say whether an adjustment left any seasonality, or whether a series has any, and why.

    Extreme changes are capped first, so that outliers can neither hide seasonality nor pass for it.

    Parameters
    ----------
    data : Adjustment, Series or array
        A fit, whose adjusted series is judged, or a series.
    period
        The length of the seasonal cycle, or several. Dates imply it; an array needs it.

    Returns
    -------
    Diagnosis

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> rw.diagnose(rw.datasets.load("airline")).seasonal
    True
    """
    additive = isinstance(data, Adjustment) and not stages_of(data)[0].log
    subject = subject_of(data, period, "none" if additive else "auto")
    evidence, timeline = gather(subject), subject.timeline
    quick = timeline.simple and timeline.period <= _LONGEST_ROOT_PERIOD and timeline.size <= _MOST_ROOT_VALUES
    root = run_root_test(subject, evidence.changes) if quick else None
    seasonal = any(test.detected for test in evidence.tests)
    doubt = not seasonal and root is not None and root.seasonal
    trading_day = evidence.trading_day is not None and evidence.trading_day.detected
    grade: Grade = "fail" if seasonal else "caution" if doubt or trading_day else "pass"
    verdict = _verdict(subject.fit is not None, seasonal, doubt, trading_day)
    return Diagnosis(verdict, seasonal, grade, _reasons(subject, evidence, root), subject, evidence, root)


def _doubt(test: Outcome) -> Grade:
    return "caution" if test.detected else "pass"


def _verdict(adjusted: bool, seasonal: bool, doubt: bool, trading_day: bool) -> str:
    if seasonal:
        return "Seasonality remains" if adjusted else "Seasonal"
    verdict = f"No {'clear ' if doubt else ''}seasonality{' left' if adjusted else ''}"
    return verdict + (", but a trading-day effect" if trading_day else "")


def _reasons(subject: Subject, evidence: Evidence, root: RootTest | None) -> list[str]:
    if not evidence.changes.any():
        return [f"The {subject.noun} is constant, or grows at a constant rate."]
    found = [test for test in evidence.tests if test.detected]
    reasons = [test.conclusion for test in found or evidence.tests]
    if root is not None and root.seasonal:
        weak = " No other test finds any, and this one often lacks the data to clear a series."
        reasons.insert(len(reasons) if found else 0, root.conclusion + ("" if found else weak))
    elif root is not None and not found:
        reasons.append(root.conclusion)
    if evidence.trading_day is not None and evidence.trading_day.detected:
        remedy = "" if subject.fit is None else " RegARIMA(trading_day=True) removes it."
        reasons.insert(len(reasons) if found else 0, evidence.trading_day.conclusion + remedy)
    if found and subject.fit is not None:
        reasons.append(
            "A fixed pattern is usually left because holidays or outliers have pulled the estimate."
            if evidence.fixed
            else "Let the seasonal move more: less smoothing, a higher rank, a break or a shorter filter."
        )
    elif not found and subject.timeline.size < _ENOUGH_CYCLES * subject.timeline.periods[-1]:
        reasons.append(
            f"With fewer than {_ENOUGH_CYCLES} cycles of data, only strong seasonality would show."
        )
    return reasons
