"""A time limit for symbolic searches, which have no useful bound of their own."""

import ctypes
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from analytic.errors import Unsupported

_RETRY = 0.5  # An interruption is repeated, in case it landed in a finaliser, which swallows exceptions.


@contextmanager
def budget(seconds: float, task: str) -> Iterator[None]:
    """Raise `Unsupported` if the block takes more than `seconds` of CPU time, so that a busy machine changes nothing.

    The interruption is sent to the calling thread, so it works off the main thread and on Windows, where signals
    do not. It is no `Exception`, so that sympy's own handlers cannot take it for a failed simplification.
    """

    class Expired(BaseException):
        """One class for each block, so that nested budgets catch only their own."""

    thread = ctypes.c_ulong(threading.get_ident())
    lock, finished, end = threading.Lock(), threading.Event(), time.process_time() + seconds

    def watch() -> None:
        while not finished.wait(max(end - time.process_time(), _RETRY)):
            with lock:
                if not finished.is_set() and time.process_time() >= end:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Expired))

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            yield
        finally:
            with lock:
                finished.set()
    except Expired:
        finished.set()
        raise Unsupported(f"{task} did not finish within its budget of {seconds:g} s") from None
