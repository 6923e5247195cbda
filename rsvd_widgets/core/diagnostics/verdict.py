"""``diagnose``: one verdict on a fit or a series, with its reasons."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from ..result import Adjustment, stages_of
from ..soundness import sign_remedy
from ..timeline.series import LEAST_CYCLES
from . import remedies
from .correlation import ljung_box, normality
from .detrended import detrended_of, own_detrended
from .evidence import SeasonalityEvidence, gather
from .findings import (
    day_of_month_check,
    extremes_check,
    latest_check,
    leap_week_check,
    level_check,
    sign_check,
)
from .moving_holidays import holiday_check
from .outcome import Displayed, Outcome
from .roots import RootTest, run_over_adjustment_test, run_root_test
from .smoothing import Smoothing, smoothing_check
from .spectra import prominent_peaks, spectrum_of
from .subject import Subject, subject_of
from .x11_tests import m7_outcome, moving_outcome, rank_outcome, stable_outcome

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
        ``"fail"`` if it was, or if values lost their sign; ``"caution"`` if any other check objects; else
        ``"pass"``.
    reasons : list of str
        What the verdict rests on, the weightiest first, and for a fit what to try.
    """

    verdict: str
    seasonal: bool
    grade: Grade
    reasons: list[str]
    _subject: Subject
    _evidence: SeasonalityEvidence
    _root: RootTest | None
    _checks: list["_Check"]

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
        of = self._subject.noun
        rows: list[tuple[str, Outcome, Grade]] = []
        rows += [(of, test, "fail" if test.detected else "pass") for test in self._evidence.tests]
        rows += [(of, self.root, "info")] if self._root is None else []
        return rows + [(of, c.test, c.grade if c.test.detected else "pass") for c in self._checks]

    def _information(self) -> list[tuple[str, Outcome, Grade]]:
        subject, fit = self._subject, self._subject.fit
        tests: list[tuple[str, Outcome]] = (
            [] if _has_removed(subject) else [(subject.noun, spectrum_of(subject))]
        )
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

    Extreme changes are capped first, so that outliers can neither hide seasonality nor pass for it. A fit is
    tested at every cycle that its dates imply, and must also keep the sign and the level of the series,
    with a seasonal that does not follow noise.

    Parameters
    ----------
    data : Adjustment, Series or array
        A fit, whose adjusted series is judged, or a series.
    period : float or tuple of float, optional
        The length of the seasonal cycle, or several. Dates imply it; an array needs it.

    Returns
    -------
    Diagnosis

    Notes
    -----
    A fit fails if QS or seasonal dummies, on all years or on the last eight, find seasonality at p < 0.005
    and it is not negligible. The root test alone gives only a caution. docs/diagnostics.md lists every check.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> rw.diagnose(rw.datasets.load("airline")).seasonal
    True
    """
    additive = isinstance(data, Adjustment) and not stages_of(data)[0].log
    subject = subject_of(data, period, "none" if additive else "auto")
    quick = subject.timeline.simple and subject.timeline.period <= _LONGEST_ROOT_PERIOD
    evidence = gather(subject, _unremoved_periods(subject) if period is None else ())
    root = (
        run_root_test(subject, evidence.changes)
        if quick and len(subject.values) <= _MOST_ROOT_VALUES
        else None
    )
    smoothing = smoothing_check(data) if _has_removed(subject) else None
    checks = _checks(subject, evidence, root, smoothing, period)
    objections = [check for check in checks if check.test.detected]
    seasonal = any(test.detected for test in evidence.tests)
    grades = {check.grade for check in objections}
    grade: Grade = "fail" if seasonal or "fail" in grades else "caution" if grades else "pass"
    verdict = _verdict(subject.fit is not None, seasonal, objections)
    reasons = _reasons(subject, evidence, checks, smoothing)
    return Diagnosis(verdict, seasonal, grade, reasons, subject, evidence, root, checks)


@dataclass(frozen=True)
class _Check:
    """A check beside the tests for seasonality; and if it objects, its grade, its words and what to try.

    One without words of its own is a doubt about seasonality.
    """

    test: Outcome
    grade: Grade = "caution"
    words: str = ""
    remedy: str = ""


def _checks(
    subject: Subject,
    evidence: SeasonalityEvidence,
    root: RootTest | None,
    smoothing: Smoothing | None,
    period: Any,
) -> list[_Check]:
    """The weightiest first."""
    fit, checks = subject.fit, []
    if fit is not None:
        checks.append(_Check(sign_check(fit), "fail", "negative values", sign_remedy(fit)))
        if latest := latest_check(subject):
            checks.append(
                _Check(latest[0], words="the latest years stray", remedy=remedies.for_strays(fit, latest[1]))
            )
        if extremes := extremes_check(fit):
            checks.append(_Check(extremes, words="an untreated jump", remedy=remedies.OUTLIERS))
        checks.append(_Check(level_check(fit), words="totals move", remedy=remedies.for_totals(fit)))
        if week := leap_week_check(subject):
            checks.append(_Check(week, words="a 53rd week", remedy=remedies.LEAP_WEEK))
        if monthly := day_of_month_check(subject):
            checks.append(_Check(monthly, words="a day-of-month effect", remedy=remedies.DAY_OF_MONTH))
    if evidence.trading_day is not None:
        remedy = "" if fit is None else remedies.TRADING_DAY
        checks.append(_Check(evidence.trading_day, words="a trading-day effect", remedy=remedy))
    if fit is not None and (holiday := holiday_check(subject)):
        checks.append(
            _Check(holiday[0], words="a moving holiday", remedy=remedies.for_holiday(fit, holiday[1]))
        )
    if _has_removed(subject):  # a series that was left as it is has been cleared by stronger tests
        assert fit is not None
        if smoothing:
            checks.append(_Check(smoothing, words="too little smoothing", remedy=remedies.for_noise(fit)))
        too_long = smoothing and smoothing.lags and remedies.has_given_window(fit)
        checks.append(
            _Check(
                prominent_peaks(subject if subject.log else subject_of(fit, period)),
                words="too much smoothing" if too_long else "a spectral peak",
                remedy=remedies.for_seasonality(fit, smoothing),
            )
        )
    return checks if root is None else [*checks, _Check(root)]


def _has_removed(subject: Subject) -> bool:
    return subject.fit is not None and subject.fit.spec.method._adjusts


def _unremoved_periods(subject: Subject) -> tuple[float, ...]:
    """The cycles that the dates imply, that the series holds three times, and that the fit left alone."""
    timeline = subject.timeline
    removed = {timeline.cycle_name(period) for period in timeline.periods}
    return tuple(
        period
        for name, period in timeline.clock.cycles.items()
        if name not in removed and timeline.size >= int(LEAST_CYCLES * period)
    )


def _verdict(adjusted: bool, seasonal: bool, objections: list[_Check]) -> str:
    words = " and ".join(check.words for check in objections if check.words)
    if seasonal:
        return "Seasonality remains" if adjusted else "Seasonal"
    if any(check.grade == "fail" for check in objections):
        return objections[0].words.capitalize()
    if any(not check.words for check in objections):
        return ("Seasonality may remain" if adjusted else "May be seasonal") + (words and f"; also {words}")
    return ("No seasonality left" if adjusted else "No seasonality") + (words and f", but {words}")


def _reasons(
    subject: Subject, evidence: SeasonalityEvidence, checks: list[_Check], smoothing: Smoothing | None
) -> list[str]:
    fit, objections = subject.fit, [check for check in checks if check.test.detected]
    if not evidence.changes.any() and not objections:
        return [f"The {subject.noun} is constant, or grows at a constant rate."]
    found = [test.conclusion for test in evidence.tests if test.detected]
    reasons = found + [f"{check.test.conclusion} {check.remedy}".strip() for check in objections]
    if found:
        if fit is not None:
            remedy = remedies.EVERY_CYCLE if evidence.unremoved else remedies.for_seasonality(fit, smoothing)
            reasons = [*(reason.removesuffix(f" {remedy}") for reason in reasons), remedy]
        return reasons
    if objections and not objections[-1].words:
        reasons[-1] += " This test often lacks the data to clear a series."
    reasons += [test.conclusion for test in evidence.tests]
    reasons += [check.test.conclusion for check in checks if not (check.words or check.test.detected)]
    if subject.timeline.size < _ENOUGH_CYCLES * subject.timeline.periods[-1]:
        reasons.append(
            f"With fewer than {_ENOUGH_CYCLES} cycles of data, only strong seasonality would show."
        )
    return reasons
