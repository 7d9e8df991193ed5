"""z3 in a process of its own, so that it can always be stopped.

z3 can spend minutes on algebraic numbers without looking at its own count of work, and a thread cannot be stopped. So
each script goes to a helper process, which is this file run as a program. While z3 works, the helper reports the CPU
time that it has spent, ten times a second. The asking thread charges that time to its open budgets, and kills the
helper at any interruption. The helper also ends by itself when its time is up, or when the asking process is gone.

The helper must start quickly, so this file imports nothing of the project.
"""

import atexit
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

RESOURCES = 1_000_000  # z3's own count of its work, for one script. It is the same on every machine.
SECONDS = 5  # Of CPU time for one script. Within its count of work z3 needs far less, unless it has stopped counting.
REPORT_INTERVAL = 0.1


class Answer(NamedTuple):
    """z3's `verdict`, "sat", "unsat" or "unknown"; and with "sat" the `values` of the variables.

    A value is a list of fractions as text. The first is the value, or a close approximation if it is irrational. Any
    others are the coefficients of its minimal polynomial, from the constant term upwards.
    """

    verdict: str
    values: list[list[str]]


_idle: list[subprocess.Popen[str]] = []


def ask(script: str, names: Sequence[str], charge: Callable[[float], None]) -> Answer:
    """Have z3 decide a script. `charge(seconds)` is called with its CPU time, as that is spent."""
    helper = _idle_helper()
    assert helper.stdin
    assert helper.stdout
    try:
        helper.stdin.write(json.dumps([script, names]) + "\n")
        helper.stdin.flush()
        while line := helper.stdout.readline():
            seconds, answer = json.loads(line)
            charge(seconds)
            if answer:
                _idle.append(helper)
                return Answer(*answer)
    except BaseException:
        _stop(helper)
        raise
    _stop(helper)
    if helper.returncode == _CANNOT_START:
        raise OSError("the solver could not be started; check that z3-solver is installed")
    return Answer("unknown", [])


def _idle_helper() -> subprocess.Popen[str]:
    """Return a helper that no other thread uses."""
    with suppress(IndexError):
        while (helper := _idle.pop()).poll() is not None:
            _stop(helper)
        return helper
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    return subprocess.Popen([sys.executable, "-P", __file__], env=environment, text=True, **pipes)


def _stop(helper: subprocess.Popen[str]) -> None:
    helper.kill()
    helper.wait()
    _close(helper)


def _close(helper: subprocess.Popen[str]) -> None:
    for pipe in (helper.stdin, helper.stdout):
        with suppress(OSError):
            assert pipe
            pipe.close()


@atexit.register
def _stop_all() -> None:
    while _idle:
        _stop(_idle.pop())


def _forget_all() -> None:
    """The helpers of a parent are not those of its child."""
    while _idle:
        _close(helper := _idle.pop())
        helper.returncode = 0


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_all)


# The helper's side.

_CANNOT_START = 3


def _serve() -> None:
    """Answer one script after another. If the asking process is gone, reading ends or writing fails."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the asking process to handle.
    try:
        import z3
    except ImportError:
        sys.exit(_CANNOT_START)
    threading.stack_size(64 * 2**20)  # z3 recurses deeply, and on some systems a thread's stack is small.
    solver = _fresh_solver(z3)
    for line in sys.stdin:
        answers: list[Answer] = []
        work = threading.Thread(target=_solve, args=(z3, solver, *json.loads(line), answers.append), daemon=True)
        began = reported = time.process_time()
        work.start()
        while not answers:
            work.join(REPORT_INTERVAL)
            now, is_lost = time.process_time(), not work.is_alive() and not answers
            if is_lost or now - began > SECONDS:
                return
            if not answers:
                print(json.dumps([now - reported, None]), flush=True)
                reported = now
        print(json.dumps([time.process_time() - reported, answers[0]]), flush=True)
        work.join()
        solver = _fresh_solver(z3)  # This takes longer than most scripts, so it is done before the next one comes.


def _fresh_solver(z3: Any) -> Any:
    """A context of its own keeps an answer free of earlier questions."""
    solver = z3.Tactic("qfnra-nlsat", z3.Context()).solver()
    solver.set("rlimit", RESOURCES)
    solver.set("ctrl_c", False)
    return solver


def _solve(z3: Any, solver: Any, script: str, names: list[str], report: Callable[[Answer], None]) -> None:
    try:
        solver.from_string(script)
        verdict = str(solver.check())
    except z3.Z3Exception:
        verdict = "unknown"
    values = []
    for name in names if verdict == "sat" else ():
        value = solver.model().eval(z3.Real(name, solver.ctx), model_completion=True)
        numbers = [value.approx(40), *value.poly()] if z3.is_algebraic_value(value) else [value]
        values.append([number.as_string() for number in numbers])
    report(Answer(verdict, values))


if __name__ == "__main__":
    status = 0
    try:
        _serve()
    except SystemExit:
        status = _CANNOT_START
    finally:
        os._exit(status)  # z3 may still be at work in its thread.
