"""The direct and the indirect adjustment of a total."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..diagnostics.outcome import Displayed
from ..diagnostics.verdict import diagnose
from ..errors import InputError, is_number, is_sequence, some_of
from ..pipeline import Pipeline
from ..result import Adjustment, in_date_order
from ..spec import Spec
from .jobs import own_span

_NEGATIVE = "Negative values"


@dataclass(frozen=True, eq=False, repr=False)
class Total(Displayed):
    """A total, adjusted both ways. ``Batch.total`` makes it.

    Attributes
    ----------
    fit : Adjustment
        The adjustment of the raw total.
    direct, indirect : Series
        That fit's adjusted series, and the sum of the adjusted parts.
    table : DataFrame
        For each of the two, the ``grade`` and ``verdict`` of ``diagnose``, and the ``roughness``: the root
        mean square of its changes from one period to the next.
    conclusion : str
        How far apart they are, and whether either is still seasonal.
    """

    fit: Adjustment
    direct: pd.Series
    indirect: pd.Series
    table: pd.DataFrame
    conclusion: str

    def to_frame(self) -> pd.DataFrame:
        """Return the ``observed`` total, both adjustments, and their ``difference``, indirect less direct."""
        return pd.DataFrame(
            {
                "observed": self.fit.observed,
                "direct": self.direct,
                "indirect": self.indirect,
                "difference": self.indirect - self.direct,
            }
        )

    def _lines(self) -> list[str]:
        return [self.conclusion, *(f"Note: {note}" for note in self.fit.notes)]

    def _shown(self) -> pd.DataFrame:
        return self.table


def weights_of(parts: Any) -> dict[Any, float]:
    """A weight for each named part."""
    if isinstance(parts, Mapping | pd.Series):
        weights = dict(parts.items())
    elif (is_sequence(parts) or isinstance(parts, pd.Index)) and len(set(parts)) == len(parts):
        weights = dict.fromkeys(parts, 1.0)
    else:
        weights = {}
    if not weights or not all(map(is_number, weights.values())):
        raise InputError(
            f"parts={parts!r} cannot be used. Give a list that names each series once, or a number for "
            "each name, as in {'exports': 1, 'imports': -1}."
        )
    return weights


def compare_total(parts: Sequence[tuple[Adjustment, float]], request: Spec) -> Total:
    """Adjust the weighted sum of the raw parts, and set it beside that of the adjusted parts."""
    frequencies = sorted({str(part.spec.frequency) for part, _ in parts})
    if len(frequencies) > 1:
        raise InputError(f"The parts are {some_of(frequencies)}. Add up series of one frequency.")
    observed = own_span(_weighted_sum(parts, "observed"))
    if not observed.count():
        raise InputError("The parts have no date in common, so they have no total. Choose other parts.")
    fit = Pipeline(observed.rename("total")).run(request)
    both = {"direct": fit.adjusted, "indirect": _weighted_sum(parts, "adjusted").reindex(observed.index)}
    table = pd.DataFrame([_judgement(series, fit) for series in both.values()], list(both))
    direct, indirect = (series.rename(name) for name, series in both.items())
    conclusion = f"{_distance(direct, indirect)} {_advice(table)}"
    if negative := [name for name, series in both.items() if _loses_sign(series, fit)]:
        conclusion += f" The total is never negative, but these adjustments are: {some_of(negative)}."
    return Total(fit, direct, indirect, table, conclusion)


def _loses_sign(adjusted: pd.Series, fit: Adjustment) -> bool:
    return bool((adjusted < 0).any() and not (fit.observed < 0).any())


def _weighted_sum(parts: Sequence[tuple[Adjustment, float]], component: str) -> pd.Series:
    columns = [getattr(part, component) * weight for part, weight in parts]
    return pd.concat(columns, axis=1, sort=False).sum(axis=1, skipna=False)


def _judgement(adjusted: pd.Series, fit: Adjustment) -> dict[str, Any]:
    diagnosis = diagnose(adjusted, period=fit.spec.period)
    changes = np.diff(in_date_order(fit, adjusted.to_numpy()))
    negative = _loses_sign(adjusted, fit)
    return {
        "grade": "fail" if negative else diagnosis.grade,
        "verdict": _NEGATIVE if negative and not diagnosis.seasonal else diagnosis.verdict,
        "roughness": float(np.sqrt(np.nanmean(changes**2))),
    }


def _distance(direct: pd.Series, indirect: pd.Series) -> str:
    gaps, unit = (indirect - direct).abs(), ""
    if (direct.dropna() > 0).all():
        gaps, unit = 100 * gaps / direct, "%"
    mean, most = (f"{float(f'{gap:.2g}'):,.12g}{unit}" for gap in (gaps.mean(), gaps.max()))
    return f"The direct and the indirect adjustment differ by {mean} on average, and by {most} at most."


def _advice(table: pd.DataFrame) -> str:
    seasonal = list(table.index[(table["grade"] == "fail") & (table["verdict"] != _NEGATIVE)])
    if len(seasonal) == 1:
        return f"Only the {seasonal[0]} one is still seasonal."
    return "Both are still seasonal." if seasonal else "Neither is found to be seasonal."
