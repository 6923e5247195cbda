"""Fitting the cycles in turn, beside the outliers."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ....arrays import FloatArray
from ....recent import Recent
from ....scales.seasons import in_empty_season
from ....spec import RegARIMA
from ....stages import Problem, Retest
from ..choices import PatternChoice
from ..cycle import Cycle
from .cycle_model import CycleModel
from .estimate import CycleSeasonal, WholeCycle
from .fitting import Fit
from .harmonics import Harmonics
from .long_cycle import LongCycle, coarsened, fixed_seasonal
from .random_outliers import Candidates, OutlierWeigher, random_columns, unsettled_shares
from .request import CycleRequest
from .retest import Retester, with_outliers

_BACKFITS = 4


class Backfitter:
    """Fits the cycles in turn. Each sees the series less the shorter ones and the longer fixed patterns."""

    def __init__(self, problem: Problem, cycles: list[Cycle], exact: bool) -> None:
        self._problem, self._values = problem, problem.pretreatment.with_gaps
        self._regressors = problem.regressors()
        if exact:
            self._values = with_outliers(self._values, self._regressors)
        self._harmonics = [Harmonics(cycle) for cycle in cycles] if len(cycles) > 1 or not exact else []
        self._fixed = np.zeros((len(cycles), len(self._values)))
        # The cycles' harmonics are orthogonal, unless some seasons never occur.
        passes = _BACKFITS if in_empty_season(self._values, cycles[0].timeline).any() else 1
        for number, harmonics in passes * list(enumerate(self._harmonics if len(cycles) > 1 else [])):
            others = self._fixed.sum(axis=0) - self._fixed[number]
            self._fixed[number] = fixed_seasonal(self._values - others, harmonics)
        self._models: Recent[tuple[CycleModel, FloatArray]] = Recent()
        self._estimates: Recent[CycleSeasonal] = Recent()
        self._retests: Recent[Retest | None] = Recent()
        self._weighers: Recent[OutlierWeigher | None] = Recent()

    def retest(self, request: CycleRequest) -> Retest | None:
        if not request.exact:
            return None
        if weigher := self._weighers.get(_memo_key(request), partial(self._weigher, request)):
            request = request.structural  # so that the weights stay as a slider moves
        return self._retests.get(request.key, partial(self._retest, request, weigher))

    def fit(self, requests: Sequence[CycleRequest]) -> list[tuple[CycleModel, CycleSeasonal]]:
        fitted: list[tuple[CycleModel, CycleSeasonal]] = []
        for request in requests:
            shorter = tuple(estimate for _, estimate in fitted)
            model, values = self._model(request, shorter)
            key = model, request.key, request.window is None
            fitted.append(
                (model, self._estimates.get(key, partial(self._estimate, request, model, values, shorter)))
            )
        return fitted

    def _retest(self, request: CycleRequest, weigher: OutlierWeigher | None) -> Retest | None:
        if weigher is None:
            explained = self._explained(request, self._model(request, ())[0], None)
            return Retest(explained) if explained else None
        # Ruling out the patterns that the data do not support must change nothing.
        weighed = weigher.beside(request.choose) or weigher.beside(request.automatic.choose)
        weighed, explained = weighed or weigher.without_patterns, frozenset[str]()
        if (fit := request.choose(weighed.model).fit).patterns:
            explained = self._explained(request, self._exact_model(request, self._values, None), fit)
        fields = {name: getattr(weighed.settings, name) for name in ("outlier_variances", "weighed")}
        # If the pre-treatment stays as it is, the model serves again.
        return Retest(explained, fields, {} if explained else {_memo_key(request): weighed.model})

    def _weigher(self, request: CycleRequest) -> OutlierWeigher | None:
        problem, settings = self._problem, self._problem.pretreatment.settings
        candidates = Candidates.of(problem.timeline, problem.regarima)
        if candidates is None or settings is None or request.edition == 1:
            return None
        build = partial(self._exact_model, request, self._values)
        return OutlierWeigher(candidates, settings, self._regressors.found, build)

    def _explained(self, request: CycleRequest, model: CycleModel, chosen: Fit | None) -> frozenset[str]:
        """The found effects that the patterns explain. The search starts from those ``chosen``, if any."""
        if not self._regressors.found:
            return frozenset()
        linearized = self._problem.pretreatment.with_gaps
        return Retester(linearized, self._regressors, model, request.choose).best(chosen).explained

    def _exact_model(
        self, request: CycleRequest, values: FloatArray, settings: RegARIMA | None
    ) -> CycleModel:
        """With the random outliers of the settings, and regARIMA's others free."""
        regressors, timeline = self._regressors, self._problem.timeline
        free, cycle, random = regressors.positions >= 0, request.cycle, None
        if settings is not None:
            free &= ~np.isin(regressors.groups, list(settings.weighed))
            random = random_columns(settings, timeline)
            cycle = replace(
                cycle, unsettled=np.add.reduceat(unsettled_shares(settings, timeline), cycle.row_starts)
            )
        differenced = request.settings.differenced
        return CycleModel(values, regressors.matrix[:, free], cycle, differenced, request.edition, random)

    def _model(
        self, request: CycleRequest, shorter: tuple[CycleSeasonal, ...]
    ) -> tuple[CycleModel, FloatArray]:
        number, differenced = len(shorter), request.settings.differenced

        def build() -> tuple[CycleModel, FloatArray]:
            values = (
                self._values - self._fixed[number + 1 :].sum(axis=0) - sum(s.seasonal(0, 0) for s in shorter)
            )
            if request.exact:
                known = self._problem.memo.get(_memo_key(request))
                model = known or self._exact_model(request, values, self._problem.pretreatment.settings)
                return model, values
            coarse, cycle = coarsened(values, self._harmonics[number])
            return CycleModel(coarse, np.zeros((len(coarse), 0)), cycle, differenced, request.edition), values

        return self._models.get((shorter, differenced, request.edition), build)

    def _estimate(
        self, request: CycleRequest, model: CycleModel, values: FloatArray, shorter: tuple[CycleSeasonal, ...]
    ) -> CycleSeasonal:
        chosen = request.choices if request.settled else request.choose(model).fit.choices
        if request.window is not None and request.settings.smoothing == "auto":
            # Beside a window a spec holds no alphas, so they must follow from the breaks alone.
            breaks = [PatternChoice(choice.break_row) for choice in chosen]
            chosen = model.choose(breaks, request.held, len(breaks)).fit.choices
        fit = model.fit(chosen, request.held)
        if request.exact:
            return WholeCycle(fit, request.cycle, request.edition)
        harmonics = self._harmonics[len(shorter)]
        return LongCycle(fit, request.cycle, request.edition, harmonics, values, request.held.get("drift"))


def _memo_key(request: CycleRequest) -> tuple[str, bool, int]:
    """All that a model depends on, besides the series and its outliers."""
    return "RSVD model", request.settings.differenced, request.edition
