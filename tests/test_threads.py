import subprocess
import sys
import threading

import pytest

from bwzip.threads import SLACK, Backlog, Job, MoreWork, OrderedPool, ordered_map
from tests.cli.support import ENVIRONMENT


def test_results_keep_their_order_when_jobs_do_not():
    second_done = threading.Event()

    def job(number):
        if number == 0:
            assert second_done.wait(60)
        second_done.set()
        return number

    assert list(ordered_map(job, range(20), 2)) == list(range(20))


@pytest.mark.parametrize("threads", [1, 3])
def test_items_in_flight_are_bounded(threads):
    taken = []
    items = (taken.append(number) or number for number in range(100))
    for number in ordered_map(int, items, threads):
        assert len(taken) <= number + threads + SLACK


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("items", [["1", "2", "x", "4"], None])
def test_a_failure_comes_after_the_results_before_it(threads, items):
    """Whether it is the job's or that of the source of items."""
    results = ordered_map(int, items or map(int, "12x4"), threads)
    assert [next(results), next(results)] == [1, 2]
    with pytest.raises(ValueError):
        next(results)


def test_closing_early_leaves_no_job_running():
    started, finished = [], []

    def job(number):
        started.append(number)
        sum(range(20_000))
        finished.append(number)

    results = ordered_map(job, range(1000), 3)
    next(results)
    results.close()
    assert sorted(started) == sorted(finished)
    assert len(started) <= 3 + SLACK


def test_a_hurried_job_starts_before_the_others_end():
    hurried, last_started = threading.Event(), threading.Event()

    def first_part(number):
        assert hurried.wait(60)
        return MoreWork(lambda: last_started.wait(60) and number)

    pool = OrderedPool(2)
    pool.submit(first_part, 1)
    pool.submit(first_part, 2)
    pool.submit(lambda: last_started.set() or 3)
    while len(pool._crew.waiting) > 1:
        pass
    pool.hurry_last()
    hurried.set()
    assert [pool.take(), pool.take(), pool.take()] == [1, 2, 3]
    pool.close()


@pytest.mark.parametrize(("parts_done", "attempt"), [(0, 0), (1, 1), (2, 0)])
def test_at_shutdown_a_job_left_halfway_starts_afresh(monkeypatch, parts_done, attempt):
    attempts = iter(range(2))

    def first_part():
        number = next(attempts)
        return MoreWork(lambda: number)

    job = Job(first_part, ())
    for _ in range(parts_done):
        job.step()
    monkeypatch.setattr(sys, "is_finalizing", lambda: True)
    assert job.take() == attempt


def test_workers_finish_before_shutdown_and_later_jobs_need_none():
    script = """
import _thread, atexit, time

def after_the_pools_own_hook():
    print(done)
    pool.submit(_thread.get_ident)
    print([pool.take() for _ in range(4)][-1] == _thread.get_ident())

atexit.register(after_the_pools_own_hook)
from bwzip.threads import OrderedPool

pool, done = OrderedPool(2), []
for _ in range(3):
    pool.submit(lambda: time.sleep(0.02) or done.append(1))
"""
    command = [sys.executable, "-c", script]
    result = subprocess.run(command, env=ENVIRONMENT, capture_output=True, timeout=60, check=True)
    assert (result.stdout, result.stderr) == (b"[1, 1, 1]\nTrue\n", b"")


def test_a_backlog_of_heavy_results_holds_jobs_back():
    started = []
    results = ordered_map(lambda n: started.append(n) or n, range(200), 2, 50, Backlog(bool, 1))
    for number in results:
        # Two results make it full, and each thread may have begun one more by then.
        assert len(started) <= number + 6
        if number == 150:
            results.close()


def test_a_burst_of_jobs_starts_no_more_threads_than_there_are_seats(monkeypatch):
    started = []
    monkeypatch.setattr("_thread.start_new_thread", lambda *call: started.append(call))
    pool = OrderedPool(2, window=50)
    for number in range(50):
        pool.submit(abs, -number)
    assert len(started) == 2
    for function, arguments in started:
        function(*arguments)
    assert [pool.take() for _ in range(50)] == list(range(50))
