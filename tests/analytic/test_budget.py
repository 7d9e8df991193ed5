"""The time limit, at the moments when an interruption could escape."""

import contextlib
import hashlib
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from analytic import budget as module
from analytic.budget import budget
from analytic.errors import Unsupported


def spin(seconds):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(module, "_POLL", 0.0005)
    monkeypatch.setattr(module, "_RETRY", 0.001)


def test_a_block_in_time_passes_on_its_result_or_its_error():
    with budget(5, "this") as nothing:
        assert nothing is None
    with pytest.raises(KeyError), budget(5, "this"):
        raise KeyError


def test_a_long_compiled_operation_at_the_end_of_a_block_leaks_nothing(eager):
    def power(exponent):
        with budget(0.001, "the power"):
            return 3**exponent

    for _ in range(3):
        with pytest.raises(Unsupported, match="the power"):
            power(1_000_000)
        spin(0.02)


@pytest.mark.slow
def test_blocks_that_end_just_as_they_run_out_leak_nothing_on_any_thread(eager):
    def race(_):
        outcomes = set()
        for turn in range(150):
            try:
                with budget(0.002 if turn % 3 else 1, "outer"), budget(0.001, "inner"):
                    for _ in range(turn % 30):
                        hashlib.sha256(bytes(200_000))  # This lets other threads run.
                outcomes.add("done")
            except Unsupported as reason:
                outcomes.add(str(reason).split()[0])
        spin(0.02)
        return outcomes

    with ThreadPoolExecutor(3) as pool:
        assert {"done", "inner"} <= set().union(*pool.map(race, range(3)))
    assert not module._watch.blocks


def test_the_handler_of_an_inner_budget_does_not_catch_the_outer_one():
    def search():
        with contextlib.suppress(Unsupported), budget(0.01, "the first"):
            spin(5)
        with contextlib.suppress(Unsupported), budget(5, "the second"):
            spin(5)

    with pytest.raises(Unsupported, match="the whole"), budget(0.2, "the whole"):
        search()


@pytest.mark.parametrize("wrapped", [False, True])
def test_a_swallowed_or_wrapped_interruption_still_counts(wrapped):
    def careless():
        with contextlib.suppress(BaseException):
            spin(5)
        if wrapped:
            raise TypeError

    with pytest.raises(Unsupported, match="budget"), budget(0.01, "the search"):
        careless()


@pytest.mark.skipif(not hasattr(time, "pthread_getcpuclockid"), reason="needs a clock for each thread")
def test_the_work_of_another_thread_is_not_counted():
    other = threading.Thread(target=spin, args=[0.3])
    with budget(0.05, "waiting"):
        other.start()
        other.join()
    assert not other.is_alive()
