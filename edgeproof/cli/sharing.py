"""The parts of the paper, shared out between this process and a pool of others.

Every sample depends only on the seed and on what is sampled, so it does not matter who does which part. The other
processes are only a help: a part that one of them fails to deliver is done here.
"""

import atexit
import gc
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING

from edgeproof.files.atomic import unwinding
from edgeproof.findings import Finding
from edgeproof.paper import LONG_PARTS, PARTS
from simulate.processes import ProcessPool, cores, wait_for

if TYPE_CHECKING:
    from edgeproof.claims.claim import SharedWork

MAX_WORKERS = 4  # The longest part takes a quarter of the time.


def usual_workers() -> int:
    """Return the number of cores that this process may use, as far as they help."""
    return min(cores(), MAX_WORKERS)


def shared_out(seed: int, workers: int, tick: Callable[[int, int], None]) -> list[Finding]:
    """Return the findings of all parts, in order. `workers` counts this process too."""
    longest_first = sorted(PARTS, key=(*LONG_PARTS, *PARTS).index)
    done: dict[str, list[Finding]] = {}
    offered: dict[str, Future[list[Finding]]] = {}
    with unwinding(), ProcessPool(max(1, workers - 1)) as pool:
        if workers > 1:
            offered = {part: pool.submit(findings_of_part, part, seed) for part in longest_first}
        for part in longest_first:
            # Cancelling succeeds unless another process has begun the part.
            if part not in offered or offered[part].cancel():
                offered.pop(part, None)
                done[part] = findings_of_part(part, seed)
                tick(len(done) + sum(future.done() for future in offered.values()), len(PARTS))
        wait_for(list(offered.values()), lambda delivered: tick(len(done) + delivered, len(PARTS)))
        for part, future in offered.items():
            done[part] = findings_of_part(part, seed) if future.exception() else future.result()
    _run.cache_clear()
    return [finding for part in PARTS for finding in done[part]]


def findings_of_part(part: str, seed: int) -> list[Finding]:
    """Decide the claims of one part of the paper."""
    with _seldom_collecting_garbage():
        from edgeproof.verification import tasks_of_part  # Only now, so that the other processes start early.

        return [finding for task in tasks_of_part(part) if (finding := task(_run(seed))) is not None]


@lru_cache(maxsize=1)
def _run(seed: int) -> "SharedWork":
    """Return the samples that the parts done by this process share."""
    from edgeproof.claims.claim import SharedWork

    atexit.register(gc.freeze)  # The search for garbage at exit would take half a second.
    return SharedWork(seed)


@contextmanager
def _seldom_collecting_garbage() -> Iterator[None]:
    """sympy makes many objects and few cycles, so the usual search for garbage is a waste."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
