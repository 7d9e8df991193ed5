"""The solver stops, even where z3 ignores its own count of work."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

from analytic.budget import budget, charge
from analytic.errors import Unsupported
from analytic.trusted import z3_process

ROOTS = "Delta^(1/3) + (Delta+1)^(1/5) + (Delta+2)^(1/7) + (Delta+3)^(1/2) > 3"
ENDLESS = """
(declare-const d Real) (declare-const a Real) (declare-const b Real) (declare-const c Real) (declare-const e Real)
(assert (> d 0)) (assert (> a 0)) (assert (> b 0)) (assert (> c 0)) (assert (> e 0))
(assert (= (* a a a) d)) (assert (= (* b b b b b) (+ d 1))) (assert (= (* c c c c c c c) (+ d 2)))
(assert (= (* e e) (+ d 3))) (assert (not (> (+ a b c e) 3)))
"""
EASY = "(declare-const x Real) (assert (= (* x x) 2)) (assert (> x 0))"


@pytest.mark.slow
def test_a_budget_ends_the_solver_and_the_next_question_is_answered():
    with pytest.raises(Unsupported, match="did not finish"), budget(0.3, "the test"):
        z3_process.ask(ENDLESS, [], charge)
    verdict, [[_, *polynomial]] = z3_process.ask(EASY, ["x"], charge)
    assert (verdict, polynomial) == ("sat", ["-2", "0", "1"])


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_ends_a_command_while_z3_works_and_leaves_nothing_behind():
    command = [sys.executable, "-m", "edgeproof", "check", ROOTS, "two-end"]
    as_in_a_terminal = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True, **as_in_a_terminal) as process:
        while not (busy := [child for child in process.children() if child.cpu_times().user > 1]):
            with pytest.raises(psutil.TimeoutExpired):
                process.wait(0.1)
        os.killpg(process.pid, signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
        assert process.wait() == 130
    assert not any(child.is_running() for child in busy)
