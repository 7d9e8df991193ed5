"""The three places where tasks run: any executor, threads, and a pool of processes."""

import pickle
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future, wait
from contextlib import nullcontext
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from analytic.laws.law import ExactLaw
from analytic.measures.graph import Graph
from simulate.ensembles.plans import Plan, Task
from simulate.ensembles.tallies import Tally, tally, tally_measures
from simulate.network import graph_of
from simulate.processes import POLL_SECONDS, ProcessPool, report
from simulate.sampling import Tick, grow

_EXACT_ARITHMETIC = threading.Lock()  # Its working precision is shared by all threads of a process.
Pending = Future[list[Tally]]


def work(plan: Plan, task: Task, tick: Tick) -> list[Tally]:
    """Grow the replicas of a task, and return their sums at each size."""

    def values(batch: Any, quantity: str) -> Any:
        tick(batch.size)
        return batch.values(quantity)

    def graphs(batch: Any) -> Iterator[Graph]:
        for replica in range(task.replicas):
            tick(batch.size)
            yield graph_of(batch.network(replica))

    draws_from_law = any(isinstance(part, ExactLaw) for part in vars(plan.model).values())
    with _EXACT_ARITHMETIC if draws_from_law else nullcontext():
        batches = grow(plan.model, plan.sizes, task.replicas, task.seed, tick)
        return [
            tally(partial(values, batch), task.replicas, batch.size >= plan.binned_from, plan.model.directed)
            | tally_measures(graphs(batch), plan.measures)
            for batch in batches
        ]


@lru_cache(maxsize=8)
def packed(plan: Plan) -> bytes:
    """A plan travels as bytes, so that it is pickled and unpickled once, and Dask does not look inside it."""
    return pickle.dumps(plan)


_unpacked = lru_cache(maxsize=8)(pickle.loads)


def work_packed(plan: bytes, task: bytes, tick: Tick = lambda size: None) -> list[Tally]:
    """Do the `work` of a pickled plan and task."""
    return work(_unpacked(plan), pickle.loads(task), tick)


class Workers(ABC):
    """A place where tasks run. It is given at most `window` tasks at a time."""

    def __init__(self, window: int) -> None:
        self.window = window

    @abstractmethod
    def submit(self, plan: Plan, task: Task) -> Pending:
        """Hand out a task."""

    def result(self, future: Pending) -> list[Tally]:
        """Return what a finished task gave, or raise its error."""
        return future.result()

    def succeeded(self, future: Pending) -> bool:
        """Say whether a task has a result."""
        return future.done() and not future.cancelled() and not future.exception()

    def under_way(self) -> float:
        """Return the work done by unfinished tasks, in replicas."""
        return 0

    def withdraw(self, futures: list[Pending]) -> None:
        """Drop the unfinished tasks, for good."""
        for future in futures:
            future.cancel()


class AnyExecutor(Workers):
    """An executor that the user gave. A task that has started runs to its end."""

    def __init__(self, executor: Executor, window: int) -> None:
        super().__init__(window)
        self._executor = executor

    def submit(self, plan: Plan, task: Task) -> Pending:
        return self._executor.submit(work_packed, packed(plan), pickle.dumps(task))


class _Watched(Workers):
    """Workers on this machine, which report their progress and can stop in the middle of a network."""

    def __init__(self, window: int) -> None:
        super().__init__(window)
        self._progress: dict[object, float] = {}  # The work that each unfinished task has done, in replicas.
        self._prepared: Plan | None = None

    def submit(self, plan: Plan, task: Task) -> Pending:
        if self._prepared is not plan:  # Importing and compiling happen once, and where an interrupt reaches them.
            work(replace(plan, sizes=(min(1, plan.sizes[-1]),)), task._replace(replicas=1), lambda size: None)
            self._prepared = plan
        key = object()

        def note_progress(size: int) -> None:
            self._progress[key] = task.replicas * size / (plan.sizes[-1] + 1)

        future = self._start(plan, task, note_progress)
        future.add_done_callback(lambda _: self._progress.pop(key, None))
        return future

    @abstractmethod
    def _start(self, plan: Plan, task: Task, tick: Tick) -> Pending:
        """Queue a task, which calls `tick` with the sizes that it reaches."""

    def under_way(self) -> float:
        return sum(self._progress.copy().values())


class Threads(_Watched):
    """A pool of threads. A task that is withdrawn stops at its next report of progress."""

    def __init__(self, executor: Executor, window: int) -> None:
        super().__init__(window)
        self._executor = executor
        self._stopped = threading.Event()

    def _start(self, plan: Plan, task: Task, tick: Tick) -> Pending:
        def tick_or_stop(size: int) -> None:
            if self._stopped.is_set():
                raise CancelledError
            tick(size)

        return self._executor.submit(work, plan, task, tick_or_stop)

    def withdraw(self, futures: list[Pending]) -> None:
        self._stopped.set()
        wait([future for future in futures if not future.cancel()])


class Processes(_Watched):
    """A pool of processes, for long work: much of numpy holds the GIL, so threads would wait for each other."""

    def __init__(self, pool: ProcessPool, window: int) -> None:
        super().__init__(window)
        self._pool = pool

    def _start(self, plan: Plan, task: Task, tick: Tick) -> Pending:
        return self._pool.submit(_work_and_report, packed(plan), pickle.dumps(task), on_report=tick)

    def withdraw(self, futures: list[Pending]) -> None:
        self._pool.close()


def _work_and_report(plan: bytes, task: bytes) -> list[Tally]:
    """In a worker process, do a task and report the size reached a few times a second."""
    next_report = 0.0

    def tick(size: int) -> None:
        nonlocal next_report
        if time.monotonic() >= next_report:
            next_report = time.monotonic() + POLL_SECONDS
            report(int(size))

    return work_packed(plan, task, tick)
