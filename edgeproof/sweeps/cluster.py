"""Work on a Dask cluster: the connection, and workers that may be unfit for it."""

import hashlib
import logging
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import analytic
import edgeproof
import simulate
from analytic.errors import InvalidInput, Unsupported, brief
from simulate.ensembles.plans import BYTES_PER_EDGE, Plan, Task
from simulate.ensembles.running import MAX_WORKERS
from simulate.ensembles.tallies import Tally
from simulate.ensembles.workers import Pending, Workers, packed, work_packed

SECONDS = 4
PATIENCE = 8  # Seconds for which a cluster may be unable to work, as while a worker restarts.
_SAME = "Install the same edgeproof on every worker, and restart them."
_MORE = "Give the workers more memory or fewer threads, or ask for a smaller size."


def checked(executor: Any) -> Any:
    """Return a Dask client as a `Cluster`, and any other executor as it is."""
    return Cluster(executor) if hasattr(executor, "get_executor") else executor


@cache
def fingerprint() -> str:
    """Return a digest of the code that decides what a seed gives, which can differ under one version number."""
    files = [path for package in (analytic, simulate) for path in Path(package.__path__[0]).rglob("*.py")]
    texts = sorted(path.read_text("utf-8") for path in files)
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:8]


def _self_checking_task() -> Callable[..., Any]:
    """Return the function that a worker runs. Being nested, it travels as code, and needs no edgeproof to arrive."""

    def edgeproof_task(version: str, digest: str, *job: Any) -> Any:
        try:
            import edgeproof as theirs

            if theirs.__version__ != version:
                return f"has edgeproof {theirs.__version__}, and this program has {version}"
            from edgeproof.sweeps import cluster
        except ImportError as error:
            return f"cannot import edgeproof ({error})"
        if not hasattr(cluster, "fingerprint") or cluster.fingerprint() != digest:
            return f"has edgeproof {version} from another version of the source than this program's"
        return cluster.work_within_memory(*job)

    return edgeproof_task


def work_within_memory(needed: int, plan: bytes, task: bytes) -> list[Tally]:
    """On a worker, do a task unless it would get the worker killed."""
    limit = sys.modules["distributed"].get_worker().memory_manager.memory_limit
    if limit and needed > limit:
        raise Unsupported(
            f"one network needs {needed // 2**20:,} MiB of memory, and a Dask worker has {limit // 2**20:,}. {_MORE}"
        )
    return work_packed(plan, task)


class Cluster(Workers):
    """The workers of a Dask client. Each task checks its worker, since workers can join at any time."""

    def __init__(self, client: Any) -> None:
        super().__init__(MAX_WORKERS)
        self._executor = client.get_executor(pure=False)
        self._client, self._task = client, _self_checking_task()
        self._had_workers = False
        self._last_asked = 0.0  # When the scheduler was last asked about its workers.
        self._last_able = time.monotonic()  # When the cluster was last known to be able to work.

    def submit(self, plan: Plan, task: Task) -> Pending:
        job = (BYTES_PER_EDGE * plan.edges, packed(plan), pickle.dumps(task))
        try:
            return self._executor.submit(self._task, edgeproof.__version__, fingerprint(), *job)
        except Exception as error:  # Dask has no one class for a lost connection.
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            raise BrokenExecutor("the connection to the scheduler was lost") from error

    def result(self, future: Pending) -> list[Tally]:
        try:
            reply: Any = future.result()
        except sys.modules["distributed"].KilledWorker:
            raise Unsupported(f"Dask workers keep dying on one task, most likely for want of memory. {_MORE}") from None
        if isinstance(reply, str):
            raise InvalidInput(f"a Dask worker {reply}. {_SAME}")
        self._last_able = time.monotonic()
        return reply

    def succeeded(self, future: Pending) -> bool:
        return super().succeeded(future) and not isinstance(future.result(), str)

    def under_way(self) -> float:
        """Dask would wait for ever for workers that have paused or died, so this also looks after them."""
        if (now := time.monotonic()) > self._last_asked + 1:
            self._last_asked, trouble = now, self._trouble()
            if not trouble:
                self._last_able = now
            elif now > self._last_able + PATIENCE:
                raise Unsupported(f"{trouble}. {_MORE}")
        return 0

    def _trouble(self) -> str:
        try:
            workers = self._client.sync(self._client.scheduler.identity, callback_timeout=SECONDS)["workers"].values()
        except (OSError, AttributeError, RuntimeError):  # The tasks themselves report a scheduler that has gone.
            return ""
        if not workers:
            return "all Dask workers have gone, perhaps for want of memory" if self._had_workers else ""
        self._had_workers = True
        idle = all(w["status"] == "paused" and not w["metrics"]["task_counts"].get("executing") for w in workers)
        return "all Dask workers have paused for want of memory" if idle else ""


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """Give a client of the scheduler at `address`. Closing it withdraws its tasks, and leaves the cluster running."""
    try:
        import distributed
    except ImportError:
        raise InvalidInput('--scheduler needs Dask; in the checkout, run pip install ".[cluster]"') from None
    if not address.rpartition(":")[2].isdecimal():  # Given no address, Dask would start a cluster of its own.
        raise InvalidInput(f"--scheduler {brief(address)}: give a host and a port, as in tcp://HOST:8786")
    with _without_logs():
        try:
            client = distributed.Client(address, timeout=SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, OverflowError) as error:
            raise InvalidInput(
                f"--scheduler {brief(address)}: no Dask scheduler answered ({brief(error, 150)}). "
                "Check the address that `dask scheduler` printed, or leave the option out to use this machine."
            ) from None
        with client:
            yield client


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs a traceback for each failure that it also raises, through many loggers with levels of their own."""
    disabled_before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(disabled_before)
