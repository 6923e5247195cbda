"""Table 1 of Lin, Huang and McElroy. Usage: ``python -m tests.benchmarks.paper_table [DRAWS]``."""

import sys
from functools import partial

import numpy as np

import rsvd_widgets as rw
from tests.benchmarks.measure import in_parallel, report
from tests.simulations import error, paper_design

# By strength of the seasonal: AMSE without and with breaks, then AMPE without and with.
PUBLISHED = {
    0.2: (1.9851, 1.7623, 24.32, 23.87),
    0.4: (2.5562, 1.6082, 11.82, 11.49),
    0.6: (3.8361, 1.5588, 8.06, 7.54),
    0.8: (5.6820, 1.5439, 6.27, 5.63),
    1.0: (8.0542, 1.5366, 5.19, 4.49),
    1.2: (10.9465, 1.5318, 4.49, 3.74),
    1.4: (14.4462, 1.5296, 4.04, 3.20),
    1.6: (18.4037, 1.5276, 3.67, 2.80),
    1.8: (22.9642, 1.5264, 3.39, 2.49),
    2.0: (28.0056, 1.5254, 3.18, 2.24),
}


def losses(strength, seed, max_rank=2, searches=(False, True)):
    """The figures of a row of the table, for one draw. The paper's mean rank is 1.01, so two suffice."""
    values, seasonal = paper_design(np.random.default_rng([1, seed]), strength)
    methods = [rw.RSVD.paper(breaks, max_rank=max_rank) for breaks in searches]
    estimates = [rw.adjust(values, m, period=12, transform="none", regarima=None).seasonal for m in methods]
    return [error(e, seasonal) for e in estimates] + [
        100 * np.abs(e / seasonal - 1).mean() for e in estimates
    ]


def main(draws=500):
    print(
        "| Strength | AMSE, no breaks | AMSE, breaks | AMPE, no breaks | AMPE, breaks |\n" + "|---" * 5 + "|"
    )
    gaps = []
    for strength, published in PUBLISHED.items():
        ours = np.mean(in_parallel(partial(losses, strength), range(draws)), axis=0)
        gaps += list(np.abs(ours / published - 1))
        cells = [f"{mine:.2f} ({theirs:.2f})" for mine, theirs in zip(ours, published, strict=True)]
        print(f"| {strength} | {' | '.join(cells)} |", flush=True)
    report("Largest relative gap to the published figures, which are in brackets", max(gaps), at_most=0.2)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
