"""Timing and reporting for the benchmarks. Run one as ``python -m tests.benchmarks.NAME``."""

import os
import statistics
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

from threadpoolctl import threadpool_limits


def cpu_seconds():
    """CPU time of this process and of the programs it has run, which other load on the machine spares."""
    if os.name == "nt":
        return time.perf_counter()
    import resource

    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def median_times(*functions, repeats=15):
    """Median CPU seconds of each function on one thread, run in turns after a warm-up."""
    times = [[] for _ in functions]
    with threadpool_limits(1):
        for _ in range(repeats + 1):
            for function, taken in zip(functions, times, strict=True):
                start = cpu_seconds()
                function()
                taken.append(cpu_seconds() - start)
    return [statistics.median(taken[1:]) for taken in times]


def peak_memory(function):
    """The most bytes that a call has allocated at once."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def report(what, value, *, at_most=None, at_least=None):
    """Print a figure beside its target."""
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    bounds = [f"{word} {bound:g}" for word, bound in (("at least", at_least), ("at most", at_most)) if bound]
    target = f"  ({' and '.join(bounds)}: {'met' if met else 'MISSED'})" if bounds else ""
    print(f"{what}: {value:.3g}{target}")
    return met


def in_parallel(function, items):
    """The function of each item, on all cores with one thread each."""
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        return list(pool.map(function, items, chunksize=4))
