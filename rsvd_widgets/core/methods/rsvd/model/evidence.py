"""The criteria behind a fit's rank, smoothing and breaks, for display."""

import numpy as np
import pandas as pd

from ....arrays import FloatArray
from ..choices import PatternChoice
from ..cycle import Cycle
from ..details import Evidence, RejectedPattern, pattern_numbers
from .basis import basis
from .cycle_model import CycleModel
from .estimate import sizes_of
from .fitting import Fit
from .pattern import SizeRegression, alphas
from .selection import Step


def unsmoothed_sizes(fit: Fit) -> FloatArray:
    """Each size, plus what its own cycle's residuals would add to it."""
    design = fit.design
    scores = design.score_table(fit.remainder())
    added = np.array([scores @ p.shape / design.information(p.shape) for p in fit.patterns]).reshape(
        -1, len(scores)
    )
    return sizes_of(fit) + added.T * design.observations.scale


def gather(model: CycleModel, fit: Fit, asked: list[PatternChoice], cycle: Cycle) -> Evidence:
    """The evidence on ``cycle``'s dates. That on rank and breaks ignores alphas and held variances."""
    rank = len(fit.patterns)
    steps = model.steps([PatternChoice(choice.break_row) for choice in asked], {}, min(rank + 1, len(asked)))
    criteria = np.array([step.criterion for step in steps])
    return Evidence(
        smoothing=_by_alpha(fit),
        rank=pd.Series(
            criteria - criteria.min(), pd.RangeIndex(len(steps), name="rank"), name="Deviance with penalties"
        ),
        breaks=_by_break(model, len(asked), max(rank, 1), cycle),
        rejected=_rejected(steps, rank, cycle),
    )


def _by_alpha(fit: Fit) -> pd.DataFrame:
    design = fit.design
    curves = []
    for number, pattern in enumerate(fit.patterns):
        curves_of_sizes = basis(design.cycle.rows, pattern.break_row)
        deviances = SizeRegression(
            design, fit.remainder(leave=number), pattern.shape, curves_of_sizes
        ).criterion()
        curves.append(deviances - deviances.min())
    tried = pd.Index(alphas(design.cycle.rows), name="alpha")
    return pd.DataFrame(
        np.reshape(curves, (-1, len(tried))).T,
        tried,
        pattern_numbers(len(curves)).astype(str).rename("Deviance"),
    )


def _by_break(model: CycleModel, most: int, rank: int, cycle: Cycle) -> pd.DataFrame:
    if not cycle.sought.any() or not most:
        return pd.DataFrame()
    steps = model.steps([PatternChoice()] * most, {}, rank)
    columns = []
    for number, step in enumerate(steps[1 : rank + 1]):
        assert step.broken is not None
        deviances = step.broken.break_deviances
        # A break must beat the same pattern without it, and also no pattern at all.
        criterion = step.criterion - min(step.break_margin, 0)
        columns.append(
            min(step.break_margin, steps[number].criterion - criterion) - (deviances - deviances.min())
        )
    return pd.DataFrame(
        np.array(columns).T,
        cycle.row_index[cycle.break_rows.start : cycle.break_rows.stop],
        pattern_numbers(rank),
    ).loc[cycle.sought]


def _rejected(steps: list[Step], rank: int, cycle: Cycle) -> RejectedPattern | None:
    if len(steps) <= rank + 1 or steps[rank + 1].criterion < steps[rank].criterion:
        return None
    fit = steps[rank + 1].fit
    shape, sizes = fit.patterns[-1].shape, sizes_of(fit)[:, -1]
    seasons = round(cycle.period)
    shape = shape[np.arange(seasons) * len(shape) // seasons]
    scale = np.linalg.norm(shape)
    rival = "drift and noise" if steps[rank].fit.design.variances.drift else "noise"
    shortfall = steps[rank + 1].criterion - steps[rank].criterion
    return RejectedPattern(
        pd.Series(shape / scale, pd.Index(cycle.timeline.season_names(seasons), name="season")),
        pd.Series(sizes * scale, cycle.row_index),
        f"The best {'further ' if rank else ''}pattern is left out, because {rival} can explain that much "
        f"movement. With it, the model's information criterion would be worse by {shortfall:.1f}.",
    )
