"""How ensembles compare with one long run, and how they scale over this machine's cores."""

import statistics
import sys
import time

import edgeproof as ep
from simulate.processes import cores

MODEL = ep.model("two-end", Delta=1)
REPEATS = 3
TARGET = 5


def medians(*jobs):
    """Time the jobs in turn, so that a change in the machine's load falls on all of them."""
    seconds = [[] for _ in jobs]
    for _ in range(REPEATS):
        for job, own in zip(jobs, seconds, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return map(statistics.median, seconds)


def replicas(size, count, workers=None):
    return lambda: ep.ensemble(MODEL, size, count, rng=1, executor=workers, progress=False)


def main():
    replicas(10, 10)()
    print(f"two-end, Delta = 1; median of {REPEATS}; {cores()} cores")
    single, one, every = medians(lambda: ep.sample(MODEL, 10**7, rng=1), replicas(100, 10**5, 1), replicas(100, 10**5))
    print(f"one network of 10^7 steps: {single:.2f} s")
    print(f"100,000 replicas of 100 steps, one worker: {one:.2f} s, {one / single:.1f} times as long")
    verdict = "met" if every <= TARGET * single else "MISSED"
    print(f"the same, all cores: {every:.2f} s, {every / single:.1f} times as long (target {TARGET}: {verdict})")
    for size, count in ((100, 10**6), (10**6, 100)):
        one, every = medians(replicas(size, count, 1), replicas(size, count))
        print(f"{count:,} replicas of {size:,} steps: one worker {one:.1f} s, all cores {every:.1f} s")
    return verdict != "met"


if __name__ == "__main__":
    sys.exit(main())
