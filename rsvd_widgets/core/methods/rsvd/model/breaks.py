"""Pricing every break date at once."""

import numpy as np
from scipy.fft import dct

from ....arrays import FloatArray
from .basis import basis, break_columns, crowded_at_ends
from .design import WhitenedDesign
from .pattern import alphas

_MOST_EXACT = 16  # beyond so many dates, the information at the others is interpolated


def break_deviances(design: WhitenedDesign, target: FloatArray, shape: FloatArray) -> FloatArray:
    """The deviance with a break of this shape at each allowed row, each at its best alpha.

    A break is a step and a change of slope added to the smooth curve. Where none is sought it is infinite.
    """
    cycle, curves = design.cycle, basis(design.cycle.rows, 0)
    allowed = np.array(cycle.break_rows)
    nodes = crowded_at_ends(allowed, _MOST_EXACT)
    smooth = design.white(design.by_size(curves.columns, shape))
    added = design.white(design.by_size(break_columns(cycle.rows, nodes).reshape(cycle.rows, -1), shape))
    gram, cross = smooth.T @ smooth, (smooth.T @ added).reshape(smooth.shape[1], -1, 2)
    added = added.reshape(len(added), -1, 2)
    own = np.einsum("tbi,tbj->bij", added, added)
    information = design.information(shape)
    best = np.full(len(allowed), np.inf)
    for alpha in alphas(cycle.rows)[:10:-15]:
        penalties = np.append(1e-10, alpha * curves.roughness) * information
        precision = gram + np.diag(penalties)
        covariance = np.linalg.inv(precision)
        residuals = target - smooth @ (covariance @ (smooth.T @ target))
        left = own - np.einsum("kbi,kbj->bij", cross, np.tensordot(covariance, cross, 1))
        steps, mixed, slopes = (np.interp(allowed, nodes, left[:, i, j]) for i, j in ((0, 0), (0, 1), (1, 1)))
        if len(nodes) < len(allowed):  # interpolation must not bring the two close to collinear
            mixed = np.clip(
                mixed, -0.9 * np.sqrt(np.abs(steps * slopes)), 0.9 * np.sqrt(np.abs(steps * slopes))
            )
        step_scores = _sums_from(design.score_table(residuals) @ shape)
        slope_scores = (_sums_from(step_scores) - step_scores / 2)[allowed]
        step_scores, steps = step_scores[allowed], np.maximum(steps, 1e-9 * information)
        slope_scores, slopes = slope_scores - mixed / steps * step_scores, slopes - mixed**2 / steps
        gains = np.array([step_scores**2 / steps, slope_scores**2 / np.maximum(slopes, 1e-9 * information)])
        squares = np.maximum(target @ residuals - gains.sum(axis=0), design.least_squares)
        # Each term pays for a prior that is wide enough to hold it.
        price = np.log(2 + gains * design.count / squares).sum(axis=0) + np.log(covariance[0, 0])
        price += np.linalg.slogdet(precision)[1] - np.log(penalties[1:]).sum()
        best = np.minimum(best, design.count * np.log(squares) + price)
    return np.where(cycle.sought, best, np.inf)


def sharpest_change(design: WhitenedDesign, target: FloatArray) -> int:
    """The row at which the seasonal steps most, in any direction."""
    cycle = design.cycle
    allowed = np.array(cycle.break_rows)
    nodes = crowded_at_ends(allowed, _MOST_EXACT)
    period = design.observations.period
    harmonics = np.arange(1, period // 2 + 1)
    steps = dct(break_columns(cycle.rows, nodes)[:, :, 0], axis=0, norm="ortho")[1:]
    at_nodes = steps.T**2 @ (1 / (design.covariance.spectrum + design.drift_spectrum()))
    information = np.column_stack([np.interp(allowed, nodes, column) for column in at_nodes.T])
    scores = np.abs(np.fft.rfft(_sums_from(design.score_table(target))[allowed], axis=1)[:, 1:]) ** 2
    gains = scores / information @ np.where(2 * harmonics == period, 1, 2)
    return int(allowed[np.where(cycle.sought, gains, -np.inf).argmax()])


def _sums_from(values: FloatArray) -> FloatArray:
    return np.cumsum(values[::-1], axis=0)[::-1]
