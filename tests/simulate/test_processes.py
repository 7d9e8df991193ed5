"""One call that fails, crashes or never ends does not stop the others, and no worker outlives its pool."""

import subprocess
import sys

import psutil
import pytest

from simulate.processes import OutOfTime, ProcessPool, WorkerDied, outcomes, report

ENDLESS = "sum(__import__('itertools').repeat(0))"  # It never leaves compiled code.


def workers():
    return [child for child in psutil.Process().children() if "serve()" in " ".join(child.cmdline())]


@pytest.mark.slow
def test_each_call_has_its_own_outcome():
    calls = ["1 / 0", "__import__('os')._exit(1)", ENDLESS, "print('noise', flush=True) or 7", "lambda: 0", "8"]
    ticks = []
    found = outcomes(eval, calls, workers=1, seconds=0.3, tick=lambda *counts: ticks.append(counts))
    assert [type(each) for each in found[:3]] == [ZeroDivisionError, WorkerDied, OutOfTime]
    assert (found[3], found[5]) == (7, 8)
    assert "pickle" in str(found[4])
    assert (ticks[-1], workers()) == ((6, 6), [])


@pytest.mark.slow
def test_reports_arrive_and_an_interrupt_stops_a_call_under_way():
    messages = []
    pool = ProcessPool(1)
    pool.submit(report, "halfway", on_report=messages.append).result()
    running, waiting = pool.submit(eval, ENDLESS), pool.submit(eval, "1")
    (worker,) = workers()
    with pytest.raises(KeyboardInterrupt), pool:
        raise KeyboardInterrupt
    assert messages == ["halfway"]
    assert (running.done(), waiting.cancelled(), worker.is_running()) == (True, True, False)


@pytest.mark.slow
def test_a_worker_ends_when_its_parent_is_killed():
    program = (
        "import os, time; from simulate.processes import ProcessPool; pool = ProcessPool(1);"
        "print(pool.submit(os.getpid).result(), flush=True); pool.submit(time.sleep, 600).result()"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    psutil.wait_procs([worker], timeout=5)
    assert not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE
