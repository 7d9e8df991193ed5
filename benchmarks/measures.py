"""How long each measure takes on a network of a million edges, and to derive for the models of the catalogue."""

import sys
import time
from pathlib import Path

import numpy as np

import edgeproof as ep
from analytic.measures.table import MEASURES
from edgeproof.claims.evidence import at_numbers

TARGET = 5


def timed(job, *arguments):
    start = time.process_time()
    job(*arguments)
    return time.process_time() - start


def networks():
    yield "two-end", ep.sample(ep.model("two-end", Delta=1), 500_000, rng=1)
    yield "random, mean degree 200", ep.Network(np.random.default_rng(1).integers(10_000, size=(10**6, 2)))
    yield "complete", ep.Network(np.column_stack(np.triu_indices(1415, 1)))


def catalogue():
    """Yield each growth rule with its parameters free, and at numbers."""
    for path in sorted((Path(ep.__file__).parent / "catalogue").glob("*.toml")):
        if isinstance(model := ep.model(path.stem), ep.Growth):
            yield path.stem, model
            if model.parameters and (fixed := at_numbers(model)):
                yield f"{path.stem} at numbers", fixed


def derivations():
    """Yield the time that each request takes, what it is, and whether it was derived."""
    requests = [(name, k) for name in ("s", "Y", "C_w") for k in ("k", 4)] + [("pairs", "k", "l"), ("pairs", 2, 4)]
    for title, model in catalogue():
        for request in requests:
            start, is_derived = time.process_time(), True
            try:
                ep.derive(model).measure(*request)
            except ep.Unsupported:
                is_derived = False
            yield time.process_time() - start, f"{request} of {title}", is_derived


def main():
    slowest = 0
    print("CPU seconds on 10^6 edges; the first clustering includes compiling")
    for title, network in networks():
        seconds = {name: timed(network.measure, name) for name, measure in MEASURES.items() if measure.letters}
        print(f"{title}: " + ", ".join(f"{name} {each:.2f}" for name, each in seconds.items()))
        slowest = max(slowest, *seconds.values())
    print(f"slowest: {slowest:.2f} s (target {TARGET}: {'met' if slowest <= TARGET else 'MISSED'})")
    rows = list(derivations())
    longest, request, _ = max(rows)
    print(f"{sum(is_derived for *_, is_derived in rows)} of {len(rows)} requests derived, and the others refused")
    print(f"slowest: {request}, {longest:.2f} s (target {TARGET}: {'met' if longest <= TARGET else 'MISSED'})")
    return max(slowest, longest) > TARGET


if __name__ == "__main__":
    sys.exit(main())
