"""The published method from end to end."""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from ....arrays import FloatArray
from ....errors import InputError, require_choice, require_whole
from ....spec import RegARIMA, Transform
from ....stages import Decomposition, Problem
from ....timeline import Timeline
from ..choices import PatternChoice, PatternSettings, When, rounded
from ..components import Seasonals, trend_of
from ..cycle import Cycle
from ..details import Evidence, RSVDDetails, describe_patterns, tabulate, unit_scales, without_patterns
from ..movement import what_moved
from .extraction import Algorithm, ExtractedPattern, extract, segments, working_table
from .regression import PatternRegression
from .search import search_breaks
from .smoother import LOG_ALPHAS

_KEPT_EXTRACTIONS = 32
_MOST_CYCLES = 3000  # the smoother is a square matrix of this side


@dataclass(frozen=True, eq=False, repr=False)
class PaperRSVD(PatternSettings):
    """The settings that ``RSVD.paper`` returns; see there."""

    breaks: bool | tuple[When | None, ...] | str = False  # type: ignore[assignment]
    gls: bool = False
    max_iter: int | None = None

    kind: ClassVar[str] = "RSVD.paper"
    _title: ClassVar[str] = "RSVD as published"

    def _check(self) -> None:
        super()._check()
        require_choice("gls", self.gls, (True, False))
        if self.max_iter is not None:
            require_whole("max_iter", self.max_iter, 1)

    def _prepare(
        self, timeline: Timeline, transform: Transform, regarima: RegARIMA | None
    ) -> tuple[Transform, RegARIMA | None]:
        if timeline.size > _MOST_CYCLES * timeline.period:
            raise InputError(
                f"The series has {timeline.size // timeline.period} cycles, and the published method takes "
                f"up to {_MOST_CYCLES}. Use RSVD(), which has no limit."
            )
        return transform, regarima

    def _decompose(self, problem: Problem) -> Decomposition:
        key = self.kind, self.differenced, self.max_iter
        if key not in problem.memo:
            problem.memo[key] = _SeriesTable(problem, self.differenced, self.max_iter)
        layout: _SeriesTable = problem.memo[key]
        cycle, pretreatment = layout.cycle, problem.pretreatment
        fits, notes = layout.fits_by_rank(
            self._choices(cycle, cycle.most_patterns), every_rank=self._given_rank is None
        )
        fit = min(fits, key=lambda candidate: candidate.bic)
        summary = describe_patterns(
            cycle, fit.choices, "lowest BIC" if self._given_rank is None else "as given"
        )
        if self.gls:
            shapes, (ar, ma) = layout.regression.fit_gls(fit.coefficients, fit.shapes)
            fit = replace(fit, shapes=shapes)
            summary.append(f"The patterns are weighted by ARMA(1, 1) errors: AR {ar:.2f}, MA {-ma:.2f}.")
        method = self._resolved(cycle, fit.choices)
        if self.max_iter not in (None, 1):  # each pass had its own alpha, so no single one repeats the run
            method = replace(method, smoothing=self.smoothing)
        seasonals = Seasonals((cycle.period,), (fit.seasonal,), pretreatment.log)
        columns = seasonals.columns()
        return Decomposition(
            seasonals=columns,
            trend=trend_of(layout.values, columns, (cycle.period,), pretreatment.log),
            multiplicative=pretreatment.log,
            method=method,
            details=partial(fit.details, fits, self.max_rank, columns[:, 0], pretreatment.log),
            project=seasonals.project,
            summary=tuple(summary),
            notes=notes,
        )

    def _details_without_seasonality(self, timeline: Timeline) -> RSVDDetails:
        return without_patterns(Cycle(timeline, timeline.period))


class _SeriesTable:
    """What depends on the series alone, and so outlasts a change of alpha."""

    def __init__(self, problem: Problem, differenced: bool, max_iter: int | None) -> None:
        self.cycle = Cycle(problem.timeline, problem.timeline.period)
        self.values = problem.pretreatment.with_gaps
        self.working, absent = working_table(self.cycle.table(self.values), differenced)
        self.algorithm = Algorithm(absent, zero_sum=not differenced, max_iter=max_iter)
        self.regression = PatternRegression(self.values, self.cycle, differenced)
        self._extractions: dict[tuple[PatternChoice, ...], tuple[PatternChoice, ExtractedPattern]] = {}
        self._least_error = 1e-20 * self.values[~problem.pretreatment.missing].var()

    def fits_by_rank(
        self, choices: list[PatternChoice], every_rank: bool
    ) -> tuple[list["_RankFit"], tuple[str, ...]]:
        """The fit with all the patterns, or with each number of them from 1; and any caution."""
        ranks = range(1, len(choices) + 1) if every_rank and choices else [len(choices)]
        if all(choice.break_row is not None for choice in choices):
            return self.fits(choices, ranks), ()
        winners, exhaustive = search_breaks(
            self.working, choices, self.cycle.break_rows, self.algorithm, self.regression
        )
        fits = []
        for rank in ranks:
            finalists = [
                self.fits([replace(c, break_row=row) for c, row in zip(choices, rows, strict=False)], [rank])[
                    0
                ]
                for rows in winners[rank - 1]
            ]
            fits.append(min(finalists, key=lambda fit: fit.bic))
        caution = "The series is too long to try every combination of breaks; the most promising were tried."
        return fits, () if exhaustive else (caution,)

    def fits(self, choices: list[PatternChoice], ranks: range | list[int]) -> list["_RankFit"]:
        """Fits with the first patterns, whose breaks are settled."""
        settled = []
        coefficients, unsmoothed = np.zeros((2, self.cycle.rows, len(choices)))
        for number in range(len(choices)):
            choice, found = self._extracted(tuple(choices[: number + 1]))
            coefficients[:, number], unsmoothed[:, number] = found.coefficients[0], found.unsmoothed[0]
            settled.append(choice)
        fits = []
        for rank in ranks:
            shapes, error = self.regression.fit(coefficients[None, :, :rank])
            bic = self._log_error(float(error[0])) + rank * np.log(self.cycle.rows) / self.cycle.rows
            fits.append(
                _RankFit(self, settled[:rank], coefficients[:, :rank], unsmoothed[:, :rank], shapes[0], bic)
            )
        return fits

    def _extracted(self, choices: tuple[PatternChoice, ...]) -> tuple[PatternChoice, ExtractedPattern]:
        """The last of these patterns, with its alphas. Fits that begin alike share their first patterns."""
        if choices not in self._extractions:
            remainder = self._extracted(choices[:-1])[1].remainder if len(choices) > 1 else self.working[None]
            row, smoothing = choices[-1].break_row or 0, choices[-1].smoothing
            found = extract(remainder, row, smoothing, self.algorithm)
            before, after = smoothing or map(rounded, found.smoothing[0])
            if smoothing is None and self.algorithm.max_iter in (None, 1):
                # End where these alphas lead when they are given, so that the spec repeats the fit.
                found = extract(remainder, row, (before, after), self.algorithm)
            if len(self._extractions) >= _KEPT_EXTRACTIONS:
                self._extractions.clear()
            self._extractions[choices] = PatternChoice(row, (before, after)), found
        return self._extractions[choices]

    def _log_error(self, error: float) -> float:
        """Rounding error is no evidence for one more pattern."""
        return float(np.log(max(error, self._least_error)))


@dataclass(frozen=True, eq=False)
class _RankFit:
    layout: _SeriesTable
    choices: list[PatternChoice]
    coefficients: FloatArray
    unsmoothed: FloatArray
    shapes: FloatArray
    bic: float

    def seasonal(self, before: int, after: int) -> FloatArray:
        """Beyond the series the coefficients are held, since their slopes would run away."""
        cycle = self.layout.cycle
        table = self.shapes[0] + self.coefficients @ self.shapes[1:]
        first = int(cycle.season[0])
        row, season = np.divmod(np.arange(first - before, first + len(cycle.row) + after), table.shape[1])
        return table[np.minimum(np.maximum(row, 0), len(table) - 1), season]

    def details(self, fits: list["_RankFit"], max_rank: int, seasonal: FloatArray, log: bool) -> RSVDDetails:
        cycle = self.layout.cycle
        scales = unit_scales(self.shapes[0], self.shapes[1:].T)
        fixed = self.shapes[0, cycle.season]
        parts = {"fixed": fixed, "patterns": self.seasonal(0, 0) - fixed}
        return tabulate(
            cycle,
            self.choices,
            self.shapes.T / np.append(1, scales),
            self.coefficients * scales,
            parts,
            {},
            (self.unsmoothed * scales).copy,
            partial(self._evidence, fits, max_rank),
            partial(what_moved, cycle, parts, seasonal, log),
        )

    def _evidence(self, fits: list["_RankFit"], max_rank: int) -> Evidence:
        cycle = self.layout.cycle
        curves = {}
        for number, choice in enumerate(self.choices):
            sides = (", before", ", after") if choice.break_row else ("",)
            for side, (span, part) in zip(sides, segments(cycle.rows, choice.break_row or 0), strict=True):
                curves[f"{number + 1}{side}"] = part.gcv(self.unsmoothed[span, number] @ part.basis)
        if len(fits) == 1:  # the rank was given: further patterns are tried without breaks
            further = [PatternChoice(0)] * (min(max_rank, cycle.most_patterns) - len(self.choices))
            fits = self.layout.fits(self.choices + further, range(1, len(self.choices + further) + 1))
        ranks = pd.Index([len(fit.choices) for fit in fits], name="rank")
        return Evidence(
            smoothing=pd.DataFrame(curves, pd.Index(np.exp(LOG_ALPHAS), name="alpha")).rename_axis(
                columns="GCV"
            ),
            rank=pd.Series([fit.bic for fit in fits], ranks, name="BIC", dtype=float),
        )
