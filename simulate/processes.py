"""A pool of worker processes that can be stopped at once. Ensembles and the commands share their work through it.

The pools of `multiprocessing` and `concurrent.futures` do not serve here: their workers import the user's script, which
then needs a guard, a running call cannot be stopped, and one worker's crash fails every call. Here a worker is a fresh
interpreter, and a thread of this process talks to it. The thread writes a pickled call to the worker's standard input,
and reads replies from its standard output: any number of reports, and then the result or the error.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO, Literal, Self, TypeVar

import psutil

from analytic.errors import Unsupported

POLL_SECONDS = 0.1
_SERVE = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"

Item = TypeVar("Item")
Result = TypeVar("Result")
ReplyKind = Literal["started", "report", "result", "error"]


class WorkerDied(BrokenExecutor):
    """A worker process could not start, or ended in the middle of a call."""


class OutOfTime(Unsupported):
    """A call used up its processor time, and its worker was stopped."""


def cores() -> int:
    """Return the number of cores that this process may use."""
    process = psutil.Process()
    if hasattr(process, "cpu_affinity"):
        return len(process.cpu_affinity())
    return psutil.cpu_count() or 1


def outcomes(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    workers: int | None = None,
    seconds: float | None = None,
    tick: Callable[[int, int], object] = lambda done, total: None,
) -> list[Result | Exception]:
    """Return `function(item)` for each item, in order, computed by worker processes: one for each core by default.

    A call that fails does not stop the others, and its place in the list holds the exception: the one that it raised,
    `OutOfTime` if it used more than `seconds` of processor time, or `WorkerDied`. `tick(done, total)` is called often,
    on this thread. An interrupt stops every worker at once.
    """
    with ProcessPool(workers or cores()) as pool:
        futures = [pool.submit(function, item, seconds=seconds) for item in items]
        wait_for(futures, lambda done: tick(done, len(futures)))
    return [_outcome(future) for future in futures]


def wait_for(futures: list[Future[Any]], tick: Callable[[int], object]) -> None:
    """Wait until all futures are done, and call `tick` often with the number of those that are."""
    unfinished = set(futures)
    while unfinished:
        unfinished = wait(unfinished, POLL_SECONDS).not_done
        tick(len(futures) - len(unfinished))


def _outcome(future: Future[Result]) -> Result | Exception:
    try:
        return future.result()
    except Exception as error:
        return error


class ProcessPool:
    """At most `workers` processes, which are started when needed and killed at the end of the `with` block.

    A worker serves one call after another, so what a function caches is kept. One that has died is replaced.
    """

    def __init__(self, workers: int) -> None:
        self._threads = ThreadPoolExecutor(workers, thread_name_prefix="edgeproof")
        self._workers: dict[int, _Worker] = {}  # By the thread that talks to each.
        self._lock = threading.Lock()
        self._is_closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def submit(
        self,
        function: Callable[..., Result],
        *arguments: object,
        seconds: float | None = None,
        on_report: Callable[[Any], object] = lambda message: None,
    ) -> Future[Result]:
        """Queue the call `function(*arguments)`. The function, its arguments and its result must be picklable.

        `seconds` limits the call's processor time, even inside compiled code, so a busy machine changes nothing.
        `on_report` is given, on another thread, whatever the function passes to `report`.
        """
        return self._threads.submit(self._call, pickle.dumps((function, arguments)), seconds, on_report)

    def close(self) -> None:
        """Cancel the calls that wait, and kill the workers. The future of a call under way gets `WorkerDied`."""
        with self._lock:
            self._is_closed = True
            for worker in self._workers.values():
                worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers.values():
            worker.close()

    def _call(self, request: bytes, seconds: float | None, on_report: Callable[[Any], object]) -> Any:
        try:
            kind, payload = self._worker_of_this_thread().call(request, seconds, on_report)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise WorkerDied("a worker process ended, perhaps for want of memory; try fewer workers") from None
        if kind == "error":
            raise pickle.loads(payload)
        return pickle.loads(payload)

    def _worker_of_this_thread(self) -> "_Worker":
        thread = threading.get_ident()
        with self._lock:
            if self._is_closed:
                raise CancelledError
            if thread not in self._workers or self._workers[thread].is_closed:
                self._workers[thread] = _Worker()
            return self._workers[thread]


class _Worker:
    """One worker process, as the pool sees it."""

    def __init__(self) -> None:
        self.is_closed = False
        self._is_overdue = False
        self._process: Any = subprocess.Popen(
            [sys.executable, "-c", _SERVE, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("EDGEPROOF_TRACEBACK") else subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            # In a process group of its own it does not get Ctrl-C, which is for the pool's process to handle.
            process_group=None if os.name == "nt" else 0,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def call(
        self, request: bytes, seconds: float | None, on_report: Callable[[Any], object]
    ) -> tuple[ReplyKind, bytes]:
        """Send a call, and return its last reply. If the exchange breaks off, the worker is closed."""
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            kind, payload = pickle.load(self._process.stdout)
            with self._time_limit(seconds):  # It begins only now, when the worker has imported the function.
                while kind in ("started", "report"):
                    if kind == "report":
                        on_report(pickle.loads(payload))
                    kind, payload = pickle.load(self._process.stdout)
        except BaseException:
            self.close()
            raise
        return kind, payload

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.is_closed = True
        self.kill()
        with suppress(OSError), self._process:  # Leaving this block closes the pipes, and waits for the process.
            pass

    @contextmanager
    def _time_limit(self, seconds: float | None) -> Iterator[None]:
        """Kill the process and raise `OutOfTime` if it uses more than `seconds` of processor time in the block."""
        if seconds is None:
            yield
            return
        finished = threading.Event()
        watcher = threading.Thread(target=self._kill_if_overdue, args=(seconds, finished), daemon=True)
        watcher.start()
        try:
            yield
        finally:
            finished.set()
            watcher.join()
            if self._is_overdue:
                raise OutOfTime(f"it did not finish within {seconds:g} s of processor time") from None

    def _kill_if_overdue(self, seconds: float, finished: threading.Event) -> None:
        with suppress(psutil.Error):  # The process has ended by itself.
            process = psutil.Process(self._process.pid)
            limit = _processor_time(process) + seconds
            while not finished.wait(POLL_SECONDS):
                if _processor_time(process) > limit:
                    self._is_overdue = True
                    self.kill()
                    return


def _processor_time(process: psutil.Process) -> float:
    """Return the seconds used by a process and its children. On Windows, Python may be the child of a launcher."""
    times = [each.cpu_times() for each in (process, *process.children())]
    return sum(each.user + each.system for each in times)


# What follows runs in a worker.

_replies: BinaryIO | None = None


def report(message: object) -> None:
    """From a function that a worker runs, send a message to the call's `on_report`. Elsewhere, do nothing."""
    _send("report", pickle.dumps(message))


def serve() -> None:
    """Answer the calls that arrive on standard input. The worker ends as soon as the pool's process does."""
    global _replies
    _replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a function prints must not get among the replies.
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_read_requests, args=(requests,), daemon=True).start()
    while True:
        request = requests.get()
        try:
            function, arguments = pickle.loads(request)
            _send("started", b"")
            _send("result", pickle.dumps(function(*arguments)))
        except Exception as error:
            _send("error", _pickled_error(error))


def _read_requests(requests: queue.SimpleQueue[bytes]) -> None:
    try:
        with os.fdopen(os.dup(0), "rb") as stream:
            while True:
                requests.put(pickle.load(stream))
    finally:
        os._exit(0)


def _send(kind: ReplyKind, payload: bytes) -> None:
    if _replies is not None:
        pickle.dump((kind, payload), _replies)
        _replies.flush()


def _pickled_error(error: Exception) -> bytes:
    """Pickle an exception, or a RuntimeError with its text if it would not arrive whole."""
    traceback.print_exception(error)  # Standard error is shown only with EDGEPROOF_TRACEBACK.
    try:
        pickle.loads(pickled := pickle.dumps(error))
    except Exception:
        return pickle.dumps(RuntimeError(f"{type(error).__name__}: {error}"))
    return pickled
