"""A time limit for symbolic searches, which have no useful bound of their own.

One thread watches all open blocks, and interrupts the thread of a block that has run out. Unlike a signal, that works
off the main thread and on Windows. The interruption is no `Exception`, so that sympy's handlers cannot take it for a
failed simplification.
"""

import ctypes
import os
import sys
import threading
import time
from collections.abc import Callable, Generator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from types import FrameType
from typing import Any, cast

from analytic.errors import Unsupported

_POLL = 0.05
_IDLE_POLLS = 20  # After these the watching thread ends.
_RETRY = 0.5  # An interruption is repeated, in case something swallowed it.


class OutOfBudget(Unsupported):
    """A block has used up its time."""


def budget(seconds: float, task: str) -> AbstractContextManager[None]:
    """Raise `Unsupported` if a `with` block takes more than `seconds` of its thread's CPU time.

    So a busy machine changes nothing. Blocks may be nested. One call into compiled code is never cut short.
    """
    return cast(AbstractContextManager[None], Guard(_guarded(seconds, task)))


def charge(seconds: float) -> None:
    """Count CPU time that another process has spent for this thread against the thread's open blocks."""
    thread = threading.get_ident()
    for block in list(_watch.blocks):
        if block.thread == thread and not block.interruption:
            block.end -= seconds


class Guard:
    """Runs a generator round a `with` block, with no Python function in between.

    An interruption can land on the first instruction of any Python function, before its `try` begins. If `__exit__`
    were such a function, the interruption would escape from it, and the block would never be closed. A generator, in
    contrast, resumes inside its `try`. So both methods are compiled callables that only resume the generator:

    - `__enter__` runs it to its first `yield`.
    - `__exit__(kind, error, traceback)` is `max(False, kind, error, traceback, key=send)`. That sends the four values
    to
      the generator in turn. It must answer each with 0, so that `max` returns the first, False, and hides no error.
    """

    def __init__(self, steps: Generator[Any, Any, None]) -> None:
        self._steps = steps

    __enter__ = property(lambda self: self._steps.__next__)
    __exit__ = property(lambda self: partial(max, False, key=self._steps.send))


@dataclass(eq=False, slots=True)
class _Block:
    thread: int
    frame: FrameType
    clock: Callable[[], float]
    end: float
    interruption: type[BaseException] | tuple[()] = ()  # A class of its own, so that no other block catches it.


def _guarded(seconds: float, task: str) -> Generator[Any, Any, None]:
    thread = threading.get_ident()
    clock = _clock_of(thread)
    block, error = _Block(thread, sys._getframe(1), clock, clock() + seconds), None
    try:
        try:
            _watch.open(block)
            yield
        finally:
            try:
                _watch.lock.acquire()
            finally:
                if block in _watch.blocks:  # No call here, since an interruption can follow any call.
                    del _watch.blocks[block]
                _watch.lock.release()
        _receive()
        yield 0
        error = yield 0
    except block.interruption:
        pass
    # Code that swallowed or wrapped the interruption, as ctypes does, has no result to be trusted.
    if block.interruption and (error is None or isinstance(error, (Exception, block.interruption))):
        raise OutOfBudget(f"{task} did not finish within its budget of {seconds:g} s") from None
    yield 0
    yield 0


def _receive() -> None:
    """An interruption that is still on its way lands here."""


def _clock_of(thread: int) -> Callable[[], float]:
    """Return a thread's CPU clock; or the process's, on a system where one thread cannot read another's."""
    if hasattr(time, "pthread_getcpuclockid"):
        return partial(time.clock_gettime, time.pthread_getcpuclockid(thread))
    return time.process_time


class _Watch:
    """The open blocks, outermost first. A block is interrupted and closed only under `lock`.

    A thread that may be interrupted acquires a lock inside `try`. In Python 3.14 an interruption can land between the
    start of a `with` and its body, and the lock would never be released.
    """

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.lock, self.running = threading.RLock(), False
        self.blocks: dict[_Block, None] = {}

    def open(self, block: _Block) -> None:
        try:
            self.lock.acquire()
            self.blocks[block] = None
            if not self.running:
                threading.Thread(target=self._run, name="edgeproof budget", daemon=True).start()
                self.running = True
        finally:
            self.lock.release()

    def _run(self) -> None:
        idle = 0
        while idle < _IDLE_POLLS:
            time.sleep(_POLL)
            with self.lock:
                for block in reversed(list(self.blocks)):  # A thread keeps only the last interruption sent.
                    _interrupt_if_due(block)
                idle = 0 if self.blocks else idle + 1
                self.running = idle < _IDLE_POLLS


def _interrupt_if_due(block: _Block) -> None:
    try:
        now = block.clock()
    except OSError:  # The thread has ended.
        return
    if now >= block.end and _may_interrupt(block):
        block.end, block.interruption = now + _RETRY, block.interruption or type("Expired", (BaseException,), {})
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(block.thread), ctypes.py_object(block.interruption))


def _may_interrupt(block: _Block) -> bool:
    """Wait for a finaliser, which would print the interruption, and for an import, which it would break."""
    frame = sys._current_frames().get(block.thread)
    while frame and frame is not block.frame and frame.f_code.co_name not in ("__del__", "_find_and_load"):
        frame = frame.f_back
    return frame is block.frame


_watch = _Watch()
if hasattr(os, "register_at_fork"):  # A child has neither the watching thread nor the same clocks.
    os.register_at_fork(after_in_child=_watch.reset)
