"""Handing out the tasks of ensembles, and adding up what comes back."""

import queue
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from numbers import Integral
from typing import Any

from analytic.errors import InvalidInput, Unsupported, brief
from simulate.ensembles.plans import BYTES_PER_EDGE, Plan, Task
from simulate.ensembles.results import Ensemble
from simulate.ensembles.tallies import finished
from simulate.ensembles.workers import AnyExecutor, Pending, Processes, Threads, Workers
from simulate.limits import amount, free_memory, require_memory
from simulate.processes import POLL_SECONDS, ProcessPool, cores

MAX_WORKERS = 1024
BYTES_PER_WORKER = 2**28
PROCESS_EDGES = 2**25  # Less work than this is done before new processes would repay their start.


def run(
    plans: Sequence[Plan],
    executor: object,
    done: Callable[[int, Ensemble], object],
    tick: Callable[[float, float], object],
) -> None:
    """Call `done(index, result)` as each plan finishes, and `tick(replicas done, all replicas)` often.

    Both are called on this thread. If either raises, or the user interrupts, the tasks that remain are withdrawn.
    Plans whose tasks have all come back are still passed to `done`.
    """
    waiting = ((index, task) for index, plan in enumerate(plans) for task in plan.tasks())
    active: dict[Pending, tuple[int, Task]] = {}
    ready: queue.SimpleQueue[Pending] = queue.SimpleQueue()
    sums: dict[int, dict[int, Counter[Any]]] = defaultdict(lambda: defaultdict(Counter))
    left = [plan.replicas for plan in plans]
    total, complete = sum(left), 0

    def collect(future: Pending) -> int:
        index, task = active.pop(future)
        for size, part in zip(plans[index].sizes, workers.result(future), strict=True):
            sums[index][size].update(part)
        left[index] -= task.replicas
        if not left[index]:
            done(index, _result(plans[index], sums.pop(index)))
        return task.replicas

    with _workers(executor, plans) as workers:
        try:
            while complete < total:
                # Results come first, so that they are kept even from an executor that works inside `submit`.
                if ready.empty() and len(active) < workers.window and (job := next(waiting, None)):
                    index, task = job
                    future = workers.submit(plans[index], task)
                    active[future] = job
                    future.add_done_callback(ready.put)
                    continue
                with suppress(queue.Empty):
                    complete += collect(ready.get(timeout=POLL_SECONDS))
                tick(min(total, complete + workers.under_way()), total)
        except (BrokenExecutor, CancelledError) as error:
            reason = brief(error, 200) or "its tasks were cancelled, as when a scheduler goes away"
            raise Unsupported(f"the executor stopped before the work was done: {reason}") from error
        except MemoryError:
            raise Unsupported("a worker ran out of memory; use fewer workers, or ask for a smaller size") from None
        finally:
            workers.withdraw(list(active))
            for future in [each for each in active if workers.succeeded(each)]:
                collect(future)


@contextmanager
def _workers(executor: Any, plans: Sequence[Plan]) -> Iterator[Workers]:
    count = cores() if executor is None else executor
    if isinstance(executor, Workers):
        yield executor
    elif isinstance(executor, ThreadPoolExecutor):
        yield Threads(executor, _tasks_that_fit(plans))
    elif isinstance(executor, Executor):
        yield AnyExecutor(executor, MAX_WORKERS)
    elif isinstance(count, Integral) and not isinstance(count, bool) and 1 <= int(count) <= MAX_WORKERS:
        count = min(int(count), _tasks_that_fit(plans))
        if sum(plan.edges * plan.replicas for plan in plans) >= PROCESS_EDGES:
            with ProcessPool(count) as pool:
                yield Processes(pool, 2 * count)
        else:
            with ThreadPoolExecutor(count, thread_name_prefix="edgeproof") as threads:
                yield Threads(threads, 2 * count)
    else:
        raise InvalidInput(
            f"executor = {brief(executor)}: give a concurrent.futures.Executor, a Dask Client, "
            f"or a number of local workers from 1 to {MAX_WORKERS}"
        )


def _tasks_that_fit(plans: Sequence[Plan]) -> int:
    """Return how many tasks this machine's memory holds at once, or refuse if it holds none."""
    edges, size = max(((plan.edges, plan.sizes[-1]) for plan in plans), default=(0, 0))
    require_memory(BYTES_PER_EDGE * edges, f"size = {amount(size)}")
    return max(1, min(MAX_WORKERS, free_memory() // (BYTES_PER_EDGE * edges + BYTES_PER_WORKER)))


def _result(plan: Plan, sums: dict[int, Counter[Any]]) -> Ensemble:
    *snapshots, last = (
        finished(
            sums[size], size, plan.replicas, plan.seed, size >= plan.binned_from, plan.model.directed, plan.measures
        )
        for size in plan.sizes
    )
    return replace(last, snapshots={each.size: each for each in snapshots}, parameters=plan.parameters)
