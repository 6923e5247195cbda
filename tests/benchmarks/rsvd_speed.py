"""RSVD's speed and memory on 252 months, as ratios to STL and to the fully automatic Census run."""

import itertools
from dataclasses import replace
from functools import partial

import numpy as np
from statsmodels.tsa.seasonal import STL

import rsvd_widgets as rw
from rsvd_widgets.core.methods.x13.program import run_program
from rsvd_widgets.core.pipeline import Pipeline
from tests.benchmarks.measure import median_times, peak_memory, report
from tests.core.regarima.helpers import CENSUS_AUTOMATIC, census_spec
from tests.simulations import SCENARIOS, draw


def ratio(ours, peer, repeats):
    mine, theirs = median_times(ours, peer, repeats=repeats)
    return mine / theirs


def census(series):
    return partial(run_program, census_spec(series, CENSUS_AUTOMATIC))


def slider(series, fit):
    """A step with everything held but alpha."""
    pipeline, alphas = Pipeline(series), itertools.cycle(np.logspace(-1, 3, 50))
    held = replace(fit.spec.method, parameters=fit.details.parameters)
    return lambda: pipeline.run(replace(fit.spec, method=replace(held, smoothing=next(alphas)))).adjusted


def window_step(series):
    pipeline, windows = Pipeline(series), itertools.cycle(np.linspace(2, 20, 50))
    return lambda: pipeline.run(rw.Spec(rw.RSVD(window=next(windows)), regarima=rw.RegARIMA())).adjusted


def main():
    rng = np.random.default_rng(0)
    real = {name: y["1998":"2018"] for name, y in rw.datasets.load("us_employment").items()}
    real["couriers"] = rw.datasets.load("couriers")["1998":"2018"]
    real["us_electricity"] = rw.datasets.load("us_electricity")["1992":"2012"]
    simulated = {name: draw(name, rng, years=21)[0] for name in SCENARIOS}
    series = real["us_electricity"]
    stl = lambda: STL(series, seasonal=13).fit()  # noqa: E731
    published = partial(rw.adjust, transform="log", regarima=None)

    refit = partial(published, series, rw.RSVD.paper(rank=1, smoothing=10.0))
    report("Published method: a new alpha over STL", ratio(refit, stl, 50), at_most=2)
    search = rw.RSVD.paper(breaks=True, rank=3)
    searches = [ratio(partial(published, y, search), census(y), 1) for y in real.values()]
    report("Published method: three breaks over Census, median", np.median(searches), at_most=3)
    report("Published method: three breaks over Census, worst", max(searches))

    for kind, group in (("real", real), ("simulated", simulated)):
        whole = {name: ratio(partial(rw.adjust, y), census(y), 3) for name, y in group.items()}
        report(f"adjust over Census, {kind} series, median", np.median(list(whole.values())), at_most=1)
        report(f"adjust over Census, {kind} series, worst ({max(whole, key=whole.get)})", max(whole.values()))
    steps = [ratio(window_step(y), stl, 20) for y in real.values()]
    report("A step of the window over STL, median", np.median(steps), at_most=1.5)
    for rank in (1, 2, 3):
        step = slider(series, rw.adjust(series, rw.RSVD(rank=rank)))
        report(f"A slider step at rank {rank} over STL", ratio(step, stl, 50), at_most=3)

    for name in ("drift_slow", "growing"):
        short, long = (
            partial(rw.adjust, draw(name, rng, years=n)[0].to_numpy(), period=12) for n in (21, 210)
        )
        report(f"Ten times the length, {name}: time", ratio(long, short, 3), at_most=15)
        report(f"Ten times the length, {name}: memory", peak_memory(long) / peak_memory(short), at_most=15)


if __name__ == "__main__":
    main()
