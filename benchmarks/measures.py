"""How long each measure takes on a network of a million edges."""

import sys
import time

import numpy as np

import edgeproof as ep
from analytic.measures.table import MEASURES

TARGET = 5


def timed(job, *arguments):
    start = time.process_time()
    job(*arguments)
    return time.process_time() - start


def networks():
    yield "two-end", ep.sample(ep.model("two-end", Delta=1), 500_000, rng=1)
    yield "random, mean degree 200", ep.Network(np.random.default_rng(1).integers(10_000, size=(10**6, 2)))
    yield "complete", ep.Network(np.column_stack(np.triu_indices(1415, 1)))


def main():
    slowest = 0
    print("CPU seconds on 10^6 edges; the first clustering includes compiling")
    for title, network in networks():
        seconds = {name: timed(network.measure, name) for name, measure in MEASURES.items() if measure.letters}
        print(f"{title}: " + ", ".join(f"{name} {each:.2f}" for name, each in seconds.items()))
        slowest = max(slowest, *seconds.values())
    print(f"slowest: {slowest:.2f} s (target {TARGET}: {'met' if slowest <= TARGET else 'MISSED'})")
    return slowest > TARGET


if __name__ == "__main__":
    sys.exit(main())
