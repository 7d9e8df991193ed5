"""Time `edgeproof verify` with empty and with warm caches, and `check` of ordinary statements.

Usage: python benchmarks/verify.py [RUNS]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FIRST_RUN = 2  # Times as long as a later one.
CHECK_SECONDS = 0.3
STATEMENTS = (
    ("gamma_k < gamma_w", "two-end"),
    ("gamma_s > 3", "two-end"),
    (r"\gamma_w = 2 + \frac{2}{\Delta}", "two-end"),
    ("s == k*(1 + Delta) - 2*Delta", "two-end"),
    ("Q(1) == (2 + Delta)/(3 + Delta) if Delta > 0", "two-end"),
    ("gamma_s == min(gamma_k, gamma_w)", "one-end"),
    ("gamma_w == 2 + 2*(1 + a)/Delta", "several-edges"),
    ("N(n + 1) == N(n) + W(n)", "pseudofractal"),
    ("gamma_s == 1 + log(3 + Delta)/log(2 + Delta)", "pseudofractal"),
    ("gamma_k == 3", "barabasi-albert"),
)
# Each statement is timed in a process of its own. Start-up is the imports, which a statement on another model makes.
CHECK = """
import sys, time
import edgeproof as ep
ep.check("gamma_w > 1", ep.Growth(ep.Move("u-x x-y", 2)))
ep.check("N(n) > 0", ep.Pseudofractal(ep.Move("u-x v-y")))
start = time.perf_counter()  # On the clock, since z3 works in a process of its own.
verdict = ep.check(*sys.argv[1:]).verdict
print(time.perf_counter() - start, verdict)
"""


def python(tree: Path, *arguments: str) -> str:
    """Run Python on the packages in `tree`, which may keep their compiled files, and return what it prints."""
    environment = os.environ | {"PYTHONPATH": str(tree), "PYTHONDONTWRITEBYTECODE": "", "PYTHONUTF8": "1"}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=tree, env=environment, check=True, stdout=subprocess.PIPE).stdout.decode()


def verify_seconds(tree: Path) -> tuple[float, float]:
    """Return the time on the clock and the CPU time, of all processes, of one `edgeproof verify`."""
    start, before = time.perf_counter(), os.times()
    python(tree, "-m", "edgeproof", "verify")
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return time.perf_counter() - start, cpu


def verify_is_fast(runs: int) -> bool:
    """Time the first run, which compiles the samplers, and later ones."""
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        first, *later = (verify_seconds(ROOT) for _ in range(1 + runs))
        del os.environ["NUMBA_CACHE_DIR"]
    usual = [*map(statistics.median, zip(*later, strict=True))]
    for name, (clock, cpu) in (("the first verify", first), ("verify", usual)):
        print(f"{name:64} {clock:6.2f} s   {cpu:.2f} s of CPU")
    return met("the first, as a multiple of that", first[0] / usual[0], FIRST_RUN, " ")


def check_seconds(statement: str, model: str, runs: int) -> float:
    """Print and return the time of one statement, which must be decided."""
    results = [python(ROOT, "-c", CHECK, statement, model).split() for _ in range(runs)]
    assert all(verdict in ("proved", "refuted") for _, verdict in results), statement
    seconds = statistics.median(float(taken) for taken, _ in results)
    print(f"{f'{model}: {statement}':64} {seconds:6.2f} s", flush=True)
    return seconds


def check_is_fast(runs: int) -> bool:
    """Hold the median of the statements against its target."""
    median = statistics.median(check_seconds(statement, model, runs) for statement, model in STATEMENTS)
    return met("the median of these checks", median, CHECK_SECONDS, "s")


def met(name: str, value: float, target: float, unit: str) -> bool:
    """Print a row, and say whether it meets its target."""
    print(f"{name:64} {value:6.2f} {unit}   target {target}{'' if value <= target else '   MISSED'}", flush=True)
    return value <= target


if __name__ == "__main__":
    runs = int(sys.argv[1]) if sys.argv[1:] else 3
    if hasattr(os, "sched_setaffinity"):  # Children inherit it.
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    sys.exit(not all([verify_is_fast(runs), check_is_fast(runs)]))
