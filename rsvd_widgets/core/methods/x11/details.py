"""The insides of an X-11 adjustment."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import FloatArray
from ...regarima.seasonal_outliers import seasonal_effects
from ...stages import Pretreatment
from ...timeline import Timeline
from .filters import Filter
from .passes import Passes


@dataclass(frozen=True, eq=False)
class X11Details:
    """The tables and choices of an X-11 adjustment. Tables run in date order, with a row for each gap too.

    Attributes
    ----------
    tables
        One column for each table, named and scaled as the Census program saves it: ``"d10"`` seasonal,
        ``"d11"`` adjusted, ``"d12"`` trend, ``"d13"`` irregular, ``"c17"`` weights, and the others.
    si_ratios
        Columns ``season`` (its name), ``ratio`` (table D8), ``replacement`` (D9; NaN unless the value is
        extreme) and ``factor`` (D10). They are differences in the additive mode, and otherwise ratios.
    mode, seasonal_filter, trend_filter
        The mode, and the filters that made tables D10 and D12. Seasonal filters that differ are a tuple.
    moving_seasonality_ratio, ic_ratio
        The change in the irregular relative to that in the seasonal, and to that in the trend.
    """

    tables: pd.DataFrame
    si_ratios: pd.DataFrame
    mode: str
    seasonal_filter: Filter
    trend_filter: int
    moving_seasonality_ratio: float
    ic_ratio: float


def x11_details(
    run: Passes, span: slice, whole: dict[str, FloatArray], timeline: Timeline, pretreatment: Pretreatment
) -> X11Details:
    """Label the tables of a run over ``span``; those in ``whole`` reach beyond it."""
    ends = span.start, timeline.size - span.stop
    tables = {
        name: np.pad(table[run.backcasts : run.observed], ends, constant_values=np.nan)
        for name, table in run.tables.items()
    }
    tables |= whole
    factors, outliers = tables["d10"], seasonal_effects(pretreatment, timeline)
    tables |= _final_tables(
        tables, run.mode, replace(pretreatment, irregular_effects=pretreatment.irregular_effects - outliers)
    )
    tables["d10"] = factors * np.exp(outliers) if pretreatment.log else factors + outliers
    names = sorted(tables, key=lambda name: (name[0], int(name[1:])))
    ratios = {"ratio": tables["d8"], "replacement": tables["d9"]}
    if run.mode == "log-additive":
        ratios = {name: np.exp(values) for name, values in ratios.items()}
    season = pd.Categorical.from_codes(timeline.counts % run.period, timeline.season_names(), ordered=True)
    return X11Details(
        tables=pd.DataFrame({name: tables[name] for name in names}, timeline.index),
        si_ratios=pd.DataFrame({"season": season, **ratios, "factor": factors}, timeline.index),
        mode=run.mode,
        seasonal_filter=run.final_filter,
        trend_filter=run.trend_lengths[-1],
        moving_seasonality_ratio=run.moving_seasonality_ratio,
        ic_ratio=run.ic_ratio,
    )


def _final_tables(tables: dict[str, FloatArray], mode: str, effects: Pretreatment) -> dict[str, FloatArray]:
    """Tables D11 to D13, with the outliers put back."""

    def restored(values: FloatArray, effect: FloatArray) -> FloatArray:
        return values * np.exp(effect) if effects.log else values + effect

    series, seasonal, trend = tables["b1"], tables["d10"], tables["d12"]
    if mode == "pseudo-additive":
        adjusted = series - trend * (seasonal - 1)
    else:
        adjusted = series - seasonal if mode == "additive" else series / seasonal
    adjusted = restored(adjusted, effects.trend_effects + effects.irregular_effects)
    trend = restored(trend, effects.trend_effects)
    return {
        "d11": adjusted,
        "d12": trend,
        "d13": adjusted - trend if mode == "additive" else adjusted / trend,
    }
