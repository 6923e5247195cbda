"""How far the pre-treatment agrees with the Census program, and how often a calendar effect is false."""

import numpy as np

from rsvd_widgets.core.regarima import build_design
from tests.benchmarks.measure import report
from tests.core.regarima.helpers import (
    CENSUS_AIRLINE,
    CENSUS_AUTOMATIC,
    census,
    census_outliers,
    fixed,
    largest_gap,
    simulated,
    timeline_of,
    treat,
)
from tests.reference_data import SHARED, retail_series

LOG_AIRLINE = f"transform{{function=log}} {CENSUS_AIRLINE}"
DRAWS = 500


def same_effects(series, ours, theirs):
    """Whether two sets of outliers are the same regression: an AO is a TC less 0.7 of the next one."""
    both = build_design(timeline_of(series), fixed(interventions=sorted(ours | theirs)), True).matrix
    return len(ours) == len(theirs) == np.linalg.matrix_rank(both)


def given_model(retail):
    gaps, logs, identical, equivalent = [], 0, 0, 0
    for series in retail:
        output = census(series, LOG_AIRLINE + " regression{variables=(td easter[8])}")
        gaps.append(largest_gap(treat(series, "log", fixed(trading_day=True, easter=8)).fit, output))
        chosen = census(series[:"2019"], "transform{function=auto}" + CENSUS_AIRLINE).entries()["aictrans"]
        logs += ("Log" in chosen) == treat(series[:"2019"], "auto", None).log
        theirs = census_outliers(census(series, LOG_AIRLINE + " outlier{types=all}"))
        ours = set(treat(series, "log", fixed(outliers="auto")).fit.outliers)
        identical += ours == theirs
        equivalent += ours == theirs or same_effects(series, ours, theirs)
    report(
        "Series with all coefficients within 0.02 standard errors", sum(np.array(gaps) < 0.02), at_least=52
    )
    report("The largest gap, in standard errors", max(gaps))
    report("The same scale", logs, at_least=0.95 * len(retail))
    report("Identical outliers", identical, at_least=0.8 * len(retail))
    report("Outliers that are the same regression", equivalent)


def automatic_model(retail):
    spec = CENSUS_AUTOMATIC.replace("outlier{}", "outlier{types=all}")
    runs = [(treat(series), census(series, spec)) for series in retail]
    excess = [
        ours.fit.bic - float(its.entries()["bic"]) for ours, its in runs if ours.fit.order != its.order()
    ]
    report("The same automatic order", len(runs) - len(excess))
    report("Where it differs, median BIC above the program's", np.median(excess), at_most=0)
    for effect, names in (("trading_day", ("Mon", "Weekday")), ("easter", ("Easter",))):
        report(f"With {effect}", sum(bool(getattr(ours.settings, effect)) for ours, _ in runs))
        report(
            "  and in the program", sum(any(n.startswith(names) for n in its.estimates()) for _, its in runs)
        )


def false_calendar_effects():
    draws = [simulated(seed, 240, str(1990 + seed % 14), drift=0.1 * (seed % 3)) for seed in range(DRAWS)]
    for what, many in (("monthly", draws), ("quarterly", [y.resample("QS").mean() for y in draws])):
        share = np.mean([treat(series, "none").calendar.any() for series in many])
        report(f"False calendar effects in {DRAWS} {what} series, per cent", 100 * share, at_most=1)


def main():
    if SHARED.exists():
        retail = [series for _, series in retail_series().items()]
        print(f"Of {len(retail)} retail series:")
        given_model(retail)
        automatic_model(retail)
    false_calendar_effects()


if __name__ == "__main__":
    main()
