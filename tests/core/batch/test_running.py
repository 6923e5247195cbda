"""Pools, executors and dying workers."""

import multiprocessing
import os
import subprocess
import sys
import threading
from collections import deque
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import loky
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from threadpoolctl import threadpool_info, threadpool_limits

import rsvd_widgets as rw
from rsvd_widgets.core.batch import running
from rsvd_widgets.core.batch.jobs import Job
from tests.core.batch.fatal import Fatal

QUICK = {"method": rw.X11(), "regarima": None}
FRAME = rw.datasets.load("us_employment").loc["2008":]
EXPECTED = pd.DataFrame({name: rw.adjust(y, **QUICK).adjusted for name, y in FRAME.items()})


@pytest.fixture
def eager(monkeypatch):
    """Start a pool however little work there is."""
    monkeypatch.setattr(running, "_WORTH_A_POOL", 0)
    monkeypatch.setattr(running, "_cores", lambda: 2)


def fatal(mark=""):
    return rw.Spec(Fatal(spared=os.getpid(), mark=str(mark)))


def test_a_small_frame_starts_no_process(monkeypatch):
    monkeypatch.setattr(loky, "ProcessPoolExecutor", lambda *_, **__: pytest.fail("a pool was started"))
    assert len(rw.adjust_many(FRAME.iloc[:, :5], **QUICK)) == 5


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import multiprocessing, os, rsvd_widgets as rw\n"
        "from rsvd_widgets.core.batch import running\n"
        "multiprocessing.set_start_method('spawn')\n"
        "running._WORTH_A_POOL, running._cores, here = 0, lambda: 2, []\n"
        "run_job = running.run_job\n"
        "running.run_job = lambda job: here.append(job) or run_job(job)\n"
        "frame = rw.datasets.load('us_employment').iloc[-120:, :6]\n"
        "batch = rw.adjust_many(frame, progress=False)\n"
        "same = all(batch[name].to_frame().equals(rw.adjust(y).to_frame()) for name, y in frame.items())\n"
        "print(len(here), len(batch), same, batch.notes)\n"
    )
    run = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=300
    )
    assert (run.stdout, run.stderr) == ("2 6 True []\n", "")


def test_only_the_series_that_kills_its_worker_is_lost(eager):
    batch = rw.adjust_many(FRAME, spec={"finance": fatal()}, **QUICK)
    assert batch.status.index[0] == "finance"
    assert "died" in batch.status.loc["finance", "reason"]
    assert_frame_equal(batch.adjusted.dropna(axis=1), EXPECTED.drop(columns="finance"), check_exact=True)
    assert batch.notes == ["A worker died 1 time, and its series were run again."]


def jobs():
    return [Job(number, y, rw.Spec(rw.X11())) for number, (_, y) in enumerate(FRAME.items())]


def test_a_pool_with_queued_work_stops_cleanly(caplog):
    before = set(multiprocessing.active_children())
    work = running._in_one_pool(deque([job] for job in 20 * jobs()), 1, 200, [])
    assert next(work).number == 0
    work.close()
    assert set(multiprocessing.active_children()) <= before
    assert caplog.messages == []  # where loky reports a crash of its manager thread


def test_stopping_withdraws_the_work_from_the_users_executor(monkeypatch):
    started, gate, run_jobs = [], threading.Event(), running.run_jobs

    def held_after_the_first(chunk):
        started.append(chunk)
        if len(started) > 1:
            gate.wait(60)
        return run_jobs(chunk)

    monkeypatch.setattr(running, "run_jobs", held_after_the_first)
    with ThreadPoolExecutor(1) as executor:
        work = running.findings(jobs(), executor, [])
        next(work)
        work.close()
        gate.set()
    assert len(started) <= 2 < len(jobs())


def test_a_paused_batch_holds_no_limit():
    with threadpool_limits(2):
        before, work = threadpool_info(), running.findings(jobs(), None, [])
        next(work)
        assert threadpool_info() == before


def test_a_machine_that_starts_no_process(eager, monkeypatch):
    def refuse(*_, **__):
        raise OSError("no semaphores")

    monkeypatch.setattr(loky, "ProcessPoolExecutor", refuse)
    batch = rw.adjust_many(FRAME, **QUICK)
    assert_frame_equal(batch.adjusted, EXPECTED, check_exact=True)
    assert "no semaphores" in batch.notes[0]


def test_threads_leave_the_executor_and_the_limits_as_they_were():
    with threadpool_limits(2), ThreadPoolExecutor(3) as executor:
        before = threadpool_info()
        assert_frame_equal(
            rw.adjust_many(FRAME, executor=executor, **QUICK).adjusted, EXPECTED, check_exact=True
        )
        assert threadpool_info() == before
        assert executor.submit(abs, -1).result() == 1
    with pytest.raises(rw.InputError, match="takes no work"):
        rw.adjust_many(FRAME, executor=executor)


def test_the_users_spawned_pool_breaks_midway(tmp_path):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        batch = rw.adjust_many(
            FRAME, spec={"other_services": fatal(tmp_path / "died")}, executor=executor, **QUICK
        )
    assert_frame_equal(batch.adjusted, EXPECTED, check_exact=True)
    assert batch.notes[0].startswith("The executor lost 2 of the series (BrokenProcessPool")


def test_a_dask_worker_is_killed_midway(tmp_path):
    from distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    options = {
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
        "local_directory": str(tmp_path),
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback, **options) as cluster,
        Client(cluster) as client,
    ):
        workers = set(client.run(os.getpid).values())
        batch = rw.adjust_many(FRAME, spec={"finance": fatal(tmp_path / "died")}, executor=client, **QUICK)
        assert (tmp_path / "died").exists()
        assert_frame_equal(batch.adjusted, EXPECTED, check_exact=True)
        assert batch.notes == []  # the cluster finished it alone
        client.wait_for_workers(2, timeout=120)
        assert len(workers - set(client.run(os.getpid).values())) == 1
        again = rw.adjust_many(FRAME, executor=client.get_executor(), **QUICK)
        assert_frame_equal(again.adjusted, EXPECTED, check_exact=True)
