"""The settings of X13, and how the pipeline runs the program."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from ...arrays import FloatArray
from ...errors import InputError, is_number, require_choice
from ...regarima import pretreat, rules_of
from ...regarima.arima import PLAIN_AIRLINE
from ...regarima.checks import check_parameters
from ...regarima.given import matched_by_row
from ...regarima.high_frequency.seasonal_model import is_arima_name
from ...regarima.seasonal_outliers import with_seasonal_outliers
from ...regarima.setup import Scaled
from ...regarima.shrinkage import shrunk_names
from ...regarima.summary import describe
from ...regarima.transform import scale_of_prior
from ...spec import Method, RegARIMA, Spec, Transform
from ...spec.spanning import rows_in_span
from ...stages import Decomposition, Pretreatment, Problem
from ...timeline import Timeline, check_series
from ..seats import SEATS
from ..x11 import X11
from .blocks import filter_words
from .limits import within_limits
from .program import MISSING_CODE, TIME_LIMIT, Output, run_program
from .reading import read_choices, read_details, read_pretreatment
from .spc import ProgramRun

_DEFAULT_REGARIMA = RegARIMA()


@dataclass(frozen=True, eq=False, repr=False)
class X13(Method):
    """Seasonal adjustment by the Census Bureau's X-13ARIMA-SEATS program itself.

    The program makes the automatic choices by its own rules. It is an optional extra:
    ``pip install "rsvd-widgets[x13]"``.

    Parameters
    ----------
    method : X11 or SEATS, default X11()
        ``X11(...)`` or ``SEATS()``.
    time_limit : float, default 60.0
        The seconds after which a run of the program is stopped.
    """

    kind: ClassVar[str] = "X13"
    _title: ClassVar[str] = "X-13ARIMA-SEATS"
    _pretreats_itself: ClassVar[bool] = True

    method: X11 | SEATS = X11()  # noqa: RUF009 (settings are frozen)
    time_limit: float = TIME_LIMIT

    def to_spc(
        self,
        series: Any,
        *,
        period: int | None = None,
        transform: Transform = "auto",
        regarima: RegARIMA | None = _DEFAULT_REGARIMA,
        spec: Spec | None = None,
    ) -> str:
        """Return the program's spec file for a series, data included. The program need not be installed.

        Parameters
        ----------
        series, period, transform, regarima
            As for ``adjust``. To publish the model of a fit, give ``fit.spec.transform`` and
            ``fit.spec.regarima``.
        spec : Spec, optional
            In place of those and of this object's method: what ``read_spc`` gave, or a ``fit.spec`` of X-11
            or SEATS. Its span and its forcing are written too.

        Returns
        -------
        str
            The text of a ``.spc`` file.
        """
        if spec is None:
            spec = Spec(self, period, transform, regarima)
        elif (
            not isinstance(spec, Spec)
            or (period, transform) != (None, "auto")
            or regarima is not _DEFAULT_REGARIMA
        ):
            raise InputError(
                "spec must be a Spec, which holds every setting. Give it alone, or leave it out."
            )
        own = spec.method if isinstance(spec.method, X13) else replace(self, method=spec.method)  # type: ignore[arg-type]
        sample = whole = check_series(series, spec.period, spec.frequency)
        if spec.span:
            sample = check_series(rows_in_span(whole, spec.span), spec.period, spec.frequency)
        transform, regarima = own._prepare(
            sample.timeline, spec.transform, matched_by_row(spec.regarima, sample)[0]
        )
        if np.nanmin(sample.values) <= 0:
            require_choice("transform, for a series that is not positive,", transform, ("auto", "none"))
            transform = "none"
        job = own._job(sample.values, sample.timeline, transform, regarima)[0]
        return replace(job, force=spec.force, span=spec.span, whole=whole if spec.span else None).text()

    def _check(self) -> None:
        if not isinstance(self.method, X11 | SEATS):
            raise InputError(f"X13 cannot run {self.method!r}. Use X13(X11()) or X13(SEATS()).")
        if not is_number(self.time_limit) or self.time_limit <= 0:
            raise InputError(
                f"time_limit={self.time_limit!r} cannot be used. Give a positive number of seconds."
            )

    def _prepare(
        self, timeline: Timeline, transform: Transform, regarima: RegARIMA | None
    ) -> tuple[Transform, RegARIMA | None]:
        if timeline.periods not in ((12,), (4,)):
            raise InputError(
                f"The Census program takes months and quarters, and this {timeline.frequency} series has the "
                f"period {timeline.periods[0]:g}. Use RSVD(), X11(), SEATS() or STL()."
            )
        return self.method._prepare(timeline, transform, regarima)

    def _decompose(self, problem: Problem) -> Decomposition:
        asked, notes = self._job(problem.values, problem.timeline, problem.transform, problem.regarima)
        job, output = asked, run_program(asked.text(), self.time_limit)
        if asked.regarima is not None:
            # Its estimates depend a little on the path of its search, and fit.spec must repeat them.
            job = read_choices(asked, output)
            if job.text() != asked.text():
                output = run_program(job.text(), self.time_limit)
        treated = read_pretreatment(job, output)
        lines = [f"The program {'took logs' if treated.log else 'took no log'}."] * (
            asked.transform == "auto"
        )
        if asked.regarima and job.regarima and treated.fit:
            tested = "auto" in (asked.regarima.trading_day, asked.regarima.easter)
            lines += describe(asked.regarima, job.regarima, treated.fit, tested, "the program")
        notes += [f"The program warns: {text}" for text in output.messages("WARNING")]
        notes += _seats_notes(job, output)
        seasonal, trend, multiplicative = _components(job, output, treated)
        size = job.timeline.size
        treated = replace(treated, summary=tuple(lines))
        parts = Decomposition(
            seasonals=seasonal[:size, None],
            trend=trend,
            multiplicative=multiplicative,
            method=self,
            details=partial(read_details, job, output),
            project=partial(_project, seasonal, size, job.timeline.period),
            notes=tuple(notes),
        )
        if not job.x11:  # table D10 holds them, and S10 does not
            treated, parts = with_seasonal_outliers(treated, parts, job.timeline)
        return replace(parts, pretreatment=treated)

    def _job(
        self, values: FloatArray, timeline: Timeline, transform: Transform, regarima: RegARIMA | None
    ) -> tuple[ProgramRun, list[str]]:
        """What the program is to do, and notes on what it cannot."""
        x11, notes = self.method if isinstance(self.method, X11) else None, []
        if (values == MISSING_CODE).any():
            raise InputError(
                f"The series holds {MISSING_CODE:.0f}, which the Census program reads as missing. Write "
                "NaN if it is, or else change the units."
            )
        if regarima is None and (not x11 or np.isnan(values).any()):
            regarima = PLAIN_AIRLINE
            notes.append(
                f"The program needs a model for {'gaps' if x11 else 'SEATS'}, so the airline model is used."
            )
        if x11 and (filter_words(x11) is None or isinstance(x11.trend_filter, tuple)):
            notes.append(
                "The program cannot be given a filter for each stage, so it chose those filters itself."
            )
        if regarima and regarima.shrink:  # the program cannot, so it is given the shrunk coefficients to hold
            treated = pretreat(values, timeline, transform, regarima)
            assert treated.settings is not None
            assert treated.fit is not None
            held = treated.fit.params[shrunk_names(treated.settings)].to_dict() or regarima.parameters
            regarima = replace(treated.settings, shrink=False, parameters=held)
            transform = "log" if treated.log else "none"
        job, left_out = within_limits(ProgramRun(values, timeline, transform, regarima, x11))
        if (regarima := job.regarima) is None:
            transform = "log" if pretreat(values, timeline, transform, None).log else "none"
        else:
            # The form of these depends on the scale.
            held = [
                name for name in regarima.parameters or () if not (regarima.rules and is_arima_name(name))
            ]
            rules = rules_of(regarima)
            if transform == "auto" and regarima.prior is not None:
                transform = "log" if scale_of_prior(regarima.prior)[0] else "none"
            elif transform == "auto" and (regarima.leap_year or held):
                transform = "log" if rules.choose_scale(values, timeline, regarima)[0] else "none"
            check_parameters(
                Scaled.of(values, timeline, transform == "log", regarima, rules.estimator), regarima
            )
        return replace(job, transform=transform), notes + left_out


def _components(
    job: ProgramRun, output: Output, treated: Pretreatment
) -> tuple[FloatArray, FloatArray, bool]:
    """The seasonal with its forecasts, the trend without level shifts, and whether they multiply."""
    size, prefix = job.timeline.size, "d" if job.x11 else "s"
    if not job.x11 and "s10" not in output.files and "s12" in output.files:
        seasonal = np.full(size, float(treated.log))
    else:
        seasonal = output.table(f"{prefix}10")
        if not job.x11:  # its forecasts, unlike the rest of the table, hold the calendar effects too
            calendar = np.pad(treated.project(len(seasonal) - size), (size, 0))
            seasonal = seasonal / np.exp(calendar) if treated.log else seasonal - calendar
    trend = output.table(f"{prefix}12")[:size]
    trend = trend / np.exp(treated.trend_effects) if treated.log else trend - treated.trend_effects
    if job.x11 and job.x11.mode == "pseudo-additive":
        return np.pad(trend, (0, len(seasonal) - size), "edge") * (seasonal - 1), trend, False
    given = job.x11 and job.x11.mode != "auto"
    return seasonal, trend, job.x11.mode != "additive" if job.x11 and given else treated.log


def _seats_notes(job: ProgramRun, output: Output) -> list[str]:
    if job.x11:
        return []
    entries, notes = output.entries(), []
    used = entries.get("seatsmdl", entries["arimamdl"])
    if used.replace("(0 0 0)", "") != entries["arimamdl"].replace("(0 0 0)", ""):
        notes.append(f"The program's SEATS replaced the model {entries['arimamdl']} by {used}.")
    elif any(
        abs(float(entries[key].split()[0]) - float(entries[theirs].split()[0])) > 0.001
        for key in entries
        if (theirs := f"seats${key}") in entries and key.startswith(("AR$", "MA$"))
    ):
        notes.append(
            "The program's SEATS estimated the ARMA coefficients again, and decomposed with its own."
        )
    if "s10" not in output.files:
        notes.append("The ARIMA model has no seasonal part, so SEATS removes no seasonality.")
    return notes


def _project(seasonal: FloatArray, size: int, period: int, steps: int) -> FloatArray:
    """The program's forecasts of the seasonal, and then their last cycle again and again."""
    return np.concatenate((seasonal[size:], np.resize(seasonal[-period:], steps)))[:steps]
