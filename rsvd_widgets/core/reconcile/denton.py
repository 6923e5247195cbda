"""Denton benchmarking of an adjusted series to annual totals."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..arrays import FloatArray, IntArray
from ..diagnostics.outcome import Displayed
from ..errors import InputError, count_of, require_choice, some_of
from ..result import Adjustment, timeline_of
from ..timeline import Timeline
from .quarters import check_first_month

_LARGEST_FACTOR = 1.5
_LARGE_MOVE = 0.25
_NEAR_AVERAGES = 0.5  # the distance from them, as a share of their size


@dataclass(frozen=True, eq=False, repr=False)
class Benchmarked(Displayed):
    """An adjusted series forced to annual totals. ``benchmark`` makes it, and leaves the fit as it was.

    Attributes
    ----------
    adjusted : Series
        The forced series, on the input's own index.
    seasonal : Series
        The seasonal that goes with it: with ``fit.calendar``, these two multiply or sum to ``fit.observed``.
    unforced : Series
        ``fit.adjusted``, which goes with ``fit.seasonal``.
    totals : DataFrame
        Columns ``target``, ``unforced`` and ``forced`` for each constrained year, by the year it opens in.
    notes : list of str
        Every fallback and caution.
    """

    adjusted: pd.Series
    seasonal: pd.Series
    unforced: pd.Series
    totals: pd.DataFrame
    notes: list[str]
    _heading: tuple[str, str]

    def _lines(self) -> list[str]:
        return [*self._heading, *(f"Note: {note}" for note in self.notes)]

    def _shown(self) -> pd.DataFrame:
        return self.totals


def benchmark(
    fit: Adjustment,
    target: Literal["calendar-adjusted", "observed"] | pd.Series = "calendar-adjusted",
    *,
    first_month: int = 1,
) -> Benchmarked:
    """Force the annual totals of an adjusted series to a target, keeping its movements as far as possible.

    This is Denton's method on first differences, without his condition on the first value. The corrections
    are factors if the fit is multiplicative or pseudo-additive, and else amounts. Only complete years are
    constrained; the values outside them take the nearest correction.

    Parameters
    ----------
    fit : Adjustment
        The result of ``adjust``.
    target : "calendar-adjusted", "observed" or Series, default "calendar-adjusted"
        The totals of the ``"calendar-adjusted"`` series, or of the ``"observed"`` one, which puts each year's
        net calendar effect back; or your own totals, as a Series by year. Averages, and totals far from the
        series' own, are refused.
    first_month : int, default 1
        The month that opens a year, from 1 to 12.

    Returns
    -------
    Benchmarked

    Notes
    -----
    The corrections c minimize ``sum (c[t] - c[t-1])^2``, subject to each complete year meeting its target.

    Examples
    --------
    >>> import rsvd_widgets as rw
    >>> forced = rw.benchmark(rw.adjust(rw.datasets.load("airline")), "observed")
    >>> round(forced.adjusted["1960"].sum())
    5714
    """
    if not isinstance(fit, Adjustment):
        raise InputError(
            f"fit is a {type(fit).__name__}, not an Adjustment. Give the result of adjust(series)."
        )
    if not isinstance(target, pd.Series):
        require_choice("target", target, ("calendar-adjusted", "observed"))
    timeline, positions, unforced = timeline_of(fit), fit._sample.positions, fit.adjusted
    years, whole = _years(timeline, check_first_month(first_month))
    remove = np.divide if fit.multiplicative else np.subtract
    corrected = remove(fit.observed, fit.calendar)
    gaps = np.union1d(years[np.isnan(fit._sample.values)], years[positions[unforced.isna()]])
    complete = np.setdiff1d(whole, gaps)
    sums = unforced.groupby(years[positions]).sum()
    pro_rata = fit.multiplicative or fit.spec.transform == "pseudo-additive"
    if pro_rata:
        complete = np.setdiff1d(complete, sums.index[sums == 0])  # no factor moves a year of zeros
    if isinstance(target, pd.Series):
        wanted = _own_totals(target).reindex(complete).dropna()
    else:
        source = fit.observed if target == "observed" else corrected
        wanted = source.groupby(years[positions]).sum().loc[complete]
    if wanted.empty:
        raise InputError(
            "No complete year has a target, so there is nothing to benchmark to. Give a series with a whole "
            "year without gaps, and totals indexed by the year."
        )
    if isinstance(target, pd.Series):
        _check_totals(wanted, fit, years[positions])
    before = sums.loc[wanted.index]
    weights = np.bincount(positions, unforced.fillna(0.0) if pro_rata else None, timeline.size)
    corrections = _smoothest(years, weights, wanted - before)[positions]
    stepped = pro_rata and (corrections < -1).any() and (wanted >= 0).all()
    if stepped:
        corrections = np.interp(years, wanted.index, wanted / before - 1)[positions]
    forced = unforced * (1 + corrections) if pro_rata else unforced + corrections
    seasonal = fit.seasonal / (1 + corrections) if fit.multiplicative else fit.seasonal - (forced - unforced)
    after = forced.groupby(years[positions]).sum().loc[wanted.index]
    totals = pd.DataFrame({"target": wanted, "unforced": before, "forced": after}).rename_axis("year")
    notes = _notes(np.setdiff1d(years, wanted.index).tolist(), forced, unforced)
    if pro_rata and (moves := np.abs(corrections) * (unforced > 0).to_numpy()).max() > _LARGE_MOVE:
        notes.append(
            f"Forcing moves {timeline.describe(int(positions[moves.argmax()]))} by {moves.max():.0%}. After "
            "a collapse or a closure, totals differ even under the right seasonal, and forcing distorts."
        )
    if stepped:
        notes.append("Smooth factors would fall below zero, so each year has one factor, with steps between.")
    return Benchmarked(forced, seasonal, unforced, totals, notes, _heading(fit, target, len(wanted)))


def _years(timeline: Timeline, first_month: int) -> tuple[IntArray, IntArray]:
    """The year in which each period starts, and the years that lie wholly on the timeline."""
    wider = timeline.extended(1, 1)
    if timeline.dated:
        months = wider.clock.months(wider.counts).astype(np.int64)
        years = 1970 + (months - first_month + 1) // 12
    else:
        years = np.floor((wider.counts - first_month + 1) / timeline.periods[-1]).astype(np.int64)
    return years[1:-1], np.setdiff1d(years, years[[0, -1]])


def _own_totals(target: pd.Series) -> pd.Series:
    index = target.index
    years = index.start_time.year if isinstance(index, pd.PeriodIndex) else getattr(index, "year", index)
    try:
        totals = pd.Series(target.to_numpy(float), pd.Index(years).astype(np.int64))
    except (TypeError, ValueError):
        totals = None
    if totals is None or totals.index.has_duplicates or np.isinf(totals).any():
        raise InputError(
            "target must hold one finite total for each year, indexed by the year, such as 2020."
        )
    return totals


def _check_totals(wanted: pd.Series, fit: Adjustment, years: IntArray) -> None:
    """Refuse targets that are annual averages, or in other units than the series."""
    values = pd.DataFrame({"observed": fit.observed.to_numpy(), "adjusted": fit.adjusted.to_numpy()})
    by_year = values.groupby(years)
    sums, means = by_year.sum().loc[wanted.index], by_year.mean().loc[wanted.index]
    # Near zero a ratio says nothing, so a series of both signs may also be moved by as much as it swings.
    gains, losses = ((sign * values["observed"]).clip(lower=0).groupby(years).sum().max() for sign in (1, -1))
    bounds = sums / _LARGEST_FACTOR, sums * _LARGEST_FACTOR
    shortfall = np.maximum(np.minimum(*bounds).sub(wanted, axis=0), np.maximum(*bounds).rsub(wanted, axis=0))
    far = (shortfall > 2 * min(gains, losses)).all(axis=1)
    norms = np.linalg.norm(means.sub(wanted, axis=0), axis=0), np.linalg.norm(means, axis=0)
    averages = (norms[0] < _NEAR_AVERAGES * norms[1]).any()
    if far.any() or averages:
        year = far.idxmax() if far.any() else wanted.abs().idxmax()
        raise InputError(
            f"The target for {year} is {wanted[year]:g}, and the adjusted values sum to "
            f"{sums.loc[year, 'adjusted']:g}. Give annual sums, not averages, in the units of the series: "
            "multiply an average by the number of values in its year."
        )


def _smoothest(years: IntArray, weights: Any, shortfalls: pd.Series) -> FloatArray:
    """The corrections of least squared differences whose weighted sums make up each year's shortfall."""
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    size, rows = len(years), shortfalls.index.get_indexer(years)
    held = np.flatnonzero(rows >= 0)
    scales = np.bincount(rows[held], weights[held])
    sums = sparse.coo_array((weights[held] / scales[rows[held]], (rows[held], held)), (len(scales), size))
    steps = sparse.eye_array(size - 1, size, k=1) - sparse.eye_array(size - 1, size)
    system = sparse.block_array([[steps.T @ steps, sums.T], [sums, None]], format="csc")
    return np.asarray(
        spsolve(system, np.concatenate((np.zeros(size), shortfalls.to_numpy() / scales)))[:size]
    )


def _notes(free: list[int], forced: pd.Series, unforced: pd.Series) -> list[str]:
    notes = [f"Incomplete or without a target, and so not constrained: {some_of(free)}."] if free else []
    if (forced < 0).any() and not (unforced < 0).any():
        notes.append(f"The adjusted series is never negative, but {(forced < 0).sum()} forced values are.")
    return notes


def _heading(fit: Adjustment, target: str | pd.Series, years: int) -> tuple[str, str]:
    sign, source = " x " if fit.multiplicative else " + ", target if isinstance(target, str) else "given"
    return (
        f"Benchmarked to the {source} totals of {count_of(years, 'year')}.",
        f"observed = adjusted{sign}seasonal{sign}fit.calendar = "
        f"unforced{sign}fit.seasonal{sign}fit.calendar.",
    )
