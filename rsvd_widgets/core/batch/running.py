"""Running jobs here, in a pool of processes or on the user's executor, so that every job gets a finding."""

import os
import statistics
import time
from collections import deque
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import CancelledError, Future
from queue import SimpleQueue
from typing import Any

from ..errors import InputError, count_of
from ..threads import one_thread
from .jobs import Finding, Job, failed, run_job, run_jobs

Chunk = Sequence[Job]
Lost = list[tuple[Chunk, BaseException]]
Running = dict[Future[list[Finding]], Chunk]
Findings = Generator[Finding, None, None]

_WORTH_A_POOL = 3.0  # seconds of work; a worker takes about one to start
_LARGEST_CHUNK = 4
_SERIES_PER_CHUNK_STEP = 64
_WORKER_ENVIRONMENT = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def as_executor(executor: Any) -> Any:
    """Check an executor; a Dask client stands for its own."""
    if hasattr(executor, "get_executor"):
        return executor.get_executor(pure=False)
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(
            f"executor={executor!r} cannot be used. Give a concurrent.futures executor such as "
            "ProcessPoolExecutor(4), a Dask Client, or None for all the cores of this machine."
        )
    return executor


def findings(jobs: Sequence[Job], executor: Any, notes: list[str]) -> Findings:
    """One finding for each job, as they finish. Closing it stops the work. Fallbacks go into ``notes``."""
    waiting = deque(jobs)
    if executor is None:
        yield from _while_quick(waiting)
    else:
        waiting = yield from _on_executor(waiting, executor, notes)
    yield from _in_pools(_chunks(waiting), notes)


def _cores() -> int:
    from loky import cpu_count  # it heeds a container's quota

    return int(cpu_count())


def _processor_seconds() -> float:
    """Of this thread and the Census program. By the clock, a busy machine would seem to need more workers."""
    times = os.times()
    return time.thread_time() + times.children_user + times.children_system


def _while_quick(waiting: deque[Job]) -> Findings:
    """Work in this process until what is left would repay starting others."""
    seconds: deque[float] = deque(maxlen=8)
    cores = _cores()
    while waiting:
        # The first fit also loads libraries, so one slow fit proves nothing.
        ahead = statistics.median_low(seconds) * len(waiting) if len(seconds) > 1 else 0
        if cores > 1 and len(waiting) > 1 and ahead > _WORTH_A_POOL:
            return
        started = _processor_seconds()
        with one_thread:
            finding = run_job(waiting.popleft())
        seconds.append(_processor_seconds() - started)
        yield finding


def _on_executor(jobs: deque[Job], executor: Any, notes: list[str]) -> Generator[Finding, None, deque[Job]]:
    """Returns the jobs that the executor lost."""
    chunks = _chunks(jobs)
    count = len(chunks)
    running: Running = {}
    try:
        lost, refusal = yield from _spread(executor, chunks, count, running)
    finally:
        for future in running:
            future.cancel()
    if len(chunks) == count:
        raise InputError(f"The executor takes no work ({_told(refusal)}). Give one that is running.")
    left = deque(job for chunk in (*(chunk for chunk, _ in lost), *chunks) for job in chunk)
    if left:
        notes.append(
            f"The executor lost {len(left)} of the series ({_told(lost[0][1] if lost else refusal)}), "
            "so those were run on this machine."
        )
    return left


def _in_pools(chunks: deque[Chunk], notes: list[str]) -> Findings:
    """A dying worker breaks its pool. What was under way then runs a series at a time, to find the cause."""
    deaths = 0
    while chunks:
        lost = yield from _in_one_pool(chunks, min(_cores(), len(chunks)), 2 * _cores(), notes)
        deaths += bool(lost)
        suspects: deque[Chunk] = deque([job] for chunk, _ in lost for job in chunk)
        while suspects:
            for (job,), error in (yield from _in_one_pool(suspects, 1, 1, notes)):
                yield failed(job, f"The process that adjusted it died ({type(error).__name__}).")
    if deaths:
        notes.append(f"A worker died {count_of(deaths, 'time')}, and its series were run again.")


def _in_one_pool(
    chunks: deque[Chunk], workers: int, window: int, notes: list[str]
) -> Generator[Finding, None, Lost]:
    """Loky's workers neither fork this process nor import ``__main__``, so a script needs no guard."""
    from loky import ProcessPoolExecutor

    count = len(chunks)
    lost: Lost = []
    try:
        pool = ProcessPoolExecutor(workers, env=_WORKER_ENVIRONMENT)
    except (OSError, NotImplementedError) as error:
        refusal: BaseException | None = error
    else:
        try:
            lost, refusal = yield from _spread(pool, chunks, window, {})
        finally:
            # This fails every waiting future, and one that was cancelled first would crash loky's manager.
            pool.shutdown(kill_workers=True)
    if len(chunks) == count:
        notes.append(f"No worker process could be started ({_told(refusal)}), so one core did the work.")
        while chunks:
            yield from run_jobs(chunks.popleft())
    return lost


def _spread(
    executor: Any, chunks: deque[Chunk], window: int, running: Running
) -> Generator[Finding, None, tuple[Lost, BaseException | None]]:
    """Keep ``window`` chunks in ``running`` until one is lost or refused. The rest stay in ``chunks``."""
    finished: SimpleQueue[Future[list[Finding]]] = SimpleQueue()
    lost: Lost = []
    refusal = None
    while True:
        while chunks and len(running) < window and not lost and refusal is None:
            try:
                future = executor.submit(run_jobs, chunks[0])
            except Exception as error:
                refusal = error
            else:
                running[future] = chunks.popleft()
                future.add_done_callback(finished.put)
        if not running:
            return lost, refusal
        future = finished.get()
        chunk = running.pop(future)
        if failure := CancelledError("no reason given") if future.cancelled() else future.exception():
            lost.append((chunk, failure))
        else:
            yield from future.result()


def _chunks(jobs: Iterable[Job]) -> deque[Chunk]:
    listed = list(jobs)
    size = min(1 + len(listed) // _SERIES_PER_CHUNK_STEP, _LARGEST_CHUNK)
    return deque(listed[start : start + size] for start in range(0, len(listed), size))


def _told(error: BaseException | None) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())[:200].rstrip('.')}"
