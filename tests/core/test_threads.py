"""The limit on BLAS threads, when fits overlap in time."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from rsvd_widgets.core.threads import one_thread


def counts():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


@pytest.fixture
def elsewhere():
    """Runs a function on one other thread. BLAS has three threads, and no live thread controls it."""

    def on_a_passing_thread(function, *arguments):
        with ThreadPoolExecutor(1) as passing:
            return passing.submit(function, *arguments).result()

    limit = on_a_passing_thread(threadpool_limits, 3, "blas")
    with ThreadPoolExecutor(1) as other:
        yield lambda function: other.submit(function).result()
    on_a_passing_thread(limit.restore_original_limits)


def test_the_outermost_of_nested_limits_lifts_it(elsewhere):
    with one_thread:
        with one_thread:
            assert counts() == {1}
        assert counts() == {1}
    assert counts() == {3}


def test_the_first_thread_in_may_be_the_first_out(elsewhere):
    with one_thread:
        elsewhere(one_thread.__enter__)
        assert elsewhere(counts) == {1}
    elsewhere(one_thread.__exit__)
    assert counts() == elsewhere(counts) == {3}
    with one_thread:
        assert counts() == {1}


def test_a_limit_of_the_users_is_not_brought_back_after_its_end(elsewhere):
    with threadpool_limits(2, "blas"):
        elsewhere(one_thread.__enter__)
    elsewhere(one_thread.__exit__)
    assert counts() == {3}
