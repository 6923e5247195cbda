"""Scores in units of their own usual size, which may differ by season and change over time."""

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray
from .noise import spread

_MEMBERS_A_UNIT = 12
_BLOCK = 100
_NORMAL_MEDIAN = 0.6745


def standardised(scores: FloatArray, known: BoolArray, seasons: list[IntArray], floor: float) -> FloatArray:
    """Scores over their robust spread, which is widened in the noisier seasons and stretches; 0 in gaps."""
    scores = np.where(known, scores / max(spread(scores[known]), floor), 0)
    for groups in (*seasons, np.arange(len(scores)) // _BLOCK):
        scores = scores / _widening(np.abs(scores[known]), groups[known], int(groups.max()) + 1)[groups]
    return scores


def _widening(sizes: FloatArray, groups: IntArray, count: int) -> FloatArray:
    members = np.bincount(groups, minlength=count)
    ordered = np.sort(groups + sizes / (1 + sizes) / 2)  # sorts by group, then by size
    middle = 2 * (ordered[np.minimum(np.cumsum(members) - (members + 1) // 2, len(sizes) - 1)] % 1)
    medians = middle / np.maximum(1 - middle, 1e-9)
    # In a small group, the shadows of a few outliers on the pattern would pass for a noisy season.
    return np.clip(medians / _NORMAL_MEDIAN, 1, np.maximum(members / _MEMBERS_A_UNIT, 1))
