"""`sample` beside its peers, in one run. Exits with 1 if a target is missed. Needs the "bench" extra and 8 GiB.

    python benchmarks/samplers.py [--release FOLDER] [--only starts|peers|general|release]

With the folder of another checkout, the rules that both can sample are also timed in each, turn about.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from importlib.metadata import version
from pathlib import Path

import igraph
import networkit
import networkx
import numpy as np
import rustworkx

import edgeproof as ep
from simulate.limits import free_memory
from simulate.sampling import grow

STEPS = 10**7
TWO_END = ep.model("two-end", Delta=1)
DISTINCT = ep.Growth(ep.Move("x-i", pick={"i": "k"}), choices=2, distinct=True)
SPREAD = ep.Growth(ep.Move("x-i", pick={"i": "s"}, spread={"i": 1}))
OTHERS = {
    "one-end": ep.model("one-end", Delta=1),
    "mixed, p1 = 1/4, p2 = 1/2": ep.model("mixed", Delta=1, p1="1/4", p2="1/2"),
    "several-edges, m = 3, a = -1/2": ep.model("several-edges", Delta=1, m=3, a="-1/2"),
    "motif of 5 edges": ep.Growth(ep.Move("u-x v-x x-y u-y v-y", reinforce=1)),
}
SMALL = {
    "two-end": "ep.model('two-end', Delta=1)",
    "sqrt(w)": "ep.Growth(ep.Move('u-x', 1), preference='sqrt(w)')",
    "copying": "ep.model('copying', p='1/4')",
}
GENERAL = {
    "random-apollonian": {},
    "random-3-tree": {},
    "copying": {"p": "1/4"},
    "web-copying": {"alpha": "1/2"},
    "yook-jeong-barabasi-tu": {},
    "ageing": {"alpha": "1/2"},
    "accelerated": {"alpha": "1/5"},
    "vertex-removal": {"r": "1/2"},
    "local-events": {"p": "1/4", "q": "1/4"},
}
GNC = ep.Growth(ep.Move("x->i x->j", pick={"i": "1", "j": "successors(i)"}), initial="vertex")
RELEASED = {
    "two-end": (SMALL["two-end"], 10**7),
    "two distinct picks by degree": ("ep.Growth(ep.Move('x-i', pick={'i': 'k'}), choices=2, distinct=True)", 10**7),
    "mixed": ("ep.model('mixed', Delta=1, p1='1/4', p2='1/2')", 10**7),
    "two-end with a continuous rise": ("ep.Growth(ep.Move('u-x v-x', 'Uniform(0, 2)'))", 3 * 10**6),
    "picks by in- and by out-degree": (
        "ep.Growth(ep.Move('x->i j->x', pick={'i': 'k_in + 1', 'j': 'k_out + 1'}))",
        3 * 10**6,
    ),
    "preference sqrt(w)": ("ep.Growth(ep.Move('u-x v-x', 1), preference='sqrt(w)')", 10**6),
    "Barrat-Barthélemy-Vespignani": ("ep.Growth(ep.Move('x-i', pick={'i': 's'}, spread={'i': 1}))", 10**6),
    "pseudofractal": ("ep.model('pseudofractal', Delta=0)", 13),
}
TIMING = """
import timeit, edgeproof as ep
model = {model}
ep.sample(model, 1)
print(min(timeit.repeat(lambda: ep.sample(model, {size}, rng=1), number=1, repeat=3)))
"""
NOISE = 1.1  # Two timings of one program differ by about so much.
STEP_BY_STEP = {
    "two-end with a continuous rise": ep.Growth(ep.Move("u-x v-x", "Uniform(0, 2)")),
    "picks by in- and by out-degree": ep.Growth(ep.Move("x->i j->x", pick={"i": "k_in + 1", "j": "k_out + 1"})),
}
PEAK = """
import resource, sys, psutil, edgeproof as ep
model = ep.model("two-end", Delta=1)
ep.sample(model, 10)
before = psutil.Process().memory_info().rss
network = ep.sample(model, int(sys.argv[1]), rng=1)
if sys.platform == "linux":  # There ru_maxrss would include the peak of the parent.
    peak = 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print((peak - before) / int(sys.argv[1]))
"""


def seconds(job, repeats=5):
    """Return the median time of a job, without the time to free its result.

    A short job is repeated for five seconds, because a virtual machine is at times slow to hand out fresh memory.
    """
    times = []
    while len(times) < repeats or (repeats > 1 and sum(times) < 5):
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
        del result
    return statistics.median(times)


def sampling(model, size, repeats=5):
    ep.sample(model, 1)
    return seconds(partial(ep.sample, model, size, rng=1), repeats)


def floor():
    """Draw one uniform number a step, and fill arrays like those of the two-end network."""
    return np.random.default_rng(1).random(STEPS), np.full((2 * STEPS, 2), 1), np.full(2 * STEPS, 1.0)


def faster(work, ours, peer, other, target):
    text = f"{other / ours:.1f} times as fast | {target} times"
    return f"{work} | {ours:.3g} s | {peer} | {other:.3g} s | {text}", other >= target * ours


def within(work, ours, peer, other, target, unit="s"):
    text = f"{ours / other:.2f} times as long | within {target}"
    return f"{work} | {ours:.3g} {unit} | {peer} | {other:.3g} {unit} | {text}", ours <= target * other


def at_most(work, ours, limit):
    return f"{work} | {ours:.3g} s | | | | {limit} s", ours <= limit


def starts():
    """Time whole programs, each with an empty cache and then with a full one."""

    def first_and_later(program, repeats):
        with tempfile.TemporaryDirectory() as cache:
            command, env = [sys.executable, "-c", f"import edgeproof as ep; {program}"], {"NUMBA_CACHE_DIR": cache}
            job = partial(subprocess.run, command, env=os.environ | env, check=True, capture_output=True)
            return seconds(job, 1), seconds(job, repeats)

    for name, model in SMALL.items():
        first, later = first_and_later(f"ep.sample({model}, 100)", 5)
        yield at_most(f"a program with a small sample of {name}, the first time", first, 10)
        yield at_most("the same, later", later, 1.5)
    first, later = first_and_later("ep.verify()", 1)
    yield within("verify, the first time", first, "the second time", later, 2)


def general():
    """Time the rules with formulas, cliques, copying, ageing or removal, for each edge that they make."""
    for name, parameters in GENERAL.items():
        model = ep.model(name, **parameters)
        small, large = (1e9 * sampling(model, n, 3) / len(ep.sample(model, n, rng=1).edges) for n in (10**5, 10**6))
        yield within(f"{name}, 10^6 steps, per edge", large, "10^5 steps", small, 1.5, "ns")
    other = seconds(lambda: networkx.gnc_graph(10**5, seed=1), 3)
    yield faster("copying all arcs, 10^5 steps", sampling(GNC, 10**5), "networkx gnc_graph", other, 20)


def beside_release(folder):
    """Time each rule in this checkout and in another, turn about, and keep the best time of each."""

    def timed(checkout, model, size):
        command = [sys.executable, "-c", TIMING.format(model=model, size=size)]
        return float(subprocess.check_output(command, cwd=checkout, env=os.environ | {"PYTHONPATH": str(checkout)}))

    checkouts = Path(__file__).resolve().parents[1], folder.resolve()
    for name, (model, size) in RELEASED.items():
        turns = [[timed(checkout, model, size) for checkout in checkouts] for _ in range(2)]
        ours, theirs = np.min(turns, axis=0)
        yield within(f"{name}, size {size:,}", ours, "the other checkout", theirs, NOISE)


def peers():
    """Yield the text of each comparison, and whether it meets its target."""
    ours, work, generators = sampling(TWO_END, STEPS), "two-end, 10^7 steps", networkit.generators
    modes = (partial(generators.BarabasiAlbertGenerator, 2, STEPS, sequential=mode) for mode in (True, False))
    other = min(seconds(lambda make=make: make().generate(), 3) for make in modes)
    yield faster(work, ours, "NetworKit BarabasiAlbertGenerator, faster mode", other, 12)
    yield faster("two distinct picks by degree, 10^7 steps", sampling(DISTINCT, STEPS), "the same", other, 5)
    yield within(work, ours, "the floor", seconds(floor), 3)
    for name, model in OTHERS.items():
        per_edge = 1e9 * sampling(model, STEPS) / len(ep.sample(model, STEPS, rng=1).edges)
        yield within(f"{name}, per edge", per_edge, "two-end", 1e9 * ours / (2 * STEPS), 3, "ns")

    for name, model in STEP_BY_STEP.items():
        yield within(f"{name}, 10^7 steps", sampling(model, STEPS, 3), "two-end", ours, 10)

    root = sampling(ep.Growth(ep.Move("u-x v-x", reinforce=1), preference="sqrt(w)"), 10**6)
    other = seconds(lambda: igraph.Graph.Barabasi(10**6, 2, power=0.5), 3)
    yield faster("preference sqrt(w), 10^6 steps", root, "igraph Barabasi, power 0.5", other, 8)
    spread, larger = (sampling(SPREAD, size, 3) for size in (10**6, 10**7))
    yield at_most("Barrat-Barthélemy-Vespignani, 10^6 steps", spread, 10)
    yield within("the same, 10^7 steps, per step", 100 * larger, "10^6 steps", 1000 * spread, 10, "ns")
    built = sampling(ep.model("pseudofractal", Delta=0), 13)
    other = seconds(lambda: rustworkx.generators.dorogovtsev_goltsev_mendes_graph(14))
    yield faster("pseudofractal, 4.8 million edges", built, "rustworkx dorogovtsev_goltsev_mendes_graph", other, 2)
    many = seconds(lambda: next(grow(TWO_END, [100], 10**5, 1)))
    yield within("100,000 replicas of 100 steps, not tallied", many, work, ours, 5)

    sizes = [7, 8] if free_memory() > 64 * 10**8 else [7]
    if 8 in sizes:
        yield within(
            "two-end, 10^8 steps, per step", 10 * sampling(TWO_END, 10**8, 3), "10^7 steps", 100 * ours, 2, "ns"
        )
    else:
        yield "two-end, 10^8 steps | not run: too little free memory | | | | within 2", False
    for power in sizes:
        peak = float(subprocess.check_output([sys.executable, "-c", PEAK, str(10**power)]))
        yield f"two-end, 10^{power} steps, peak memory | {peak:.1f} bytes a step | | | | 64 bytes", peak <= 64

    laws = ep.derive(TWO_END)
    for name, parts in {"Poisson(4)": ("Poisson(4)", "Zeta(5/2)"), "two-end laws": (laws.degree, laws.weight)}.items():
        matched = sampling(ep.Configuration(*parts), 10**6)
        yield at_most(f"configuration, 10^6 vertices, {name}", matched, 1)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--release", type=Path, metavar="FOLDER")
    parser.add_argument("--only", choices=["starts", "peers", "general", "release"])
    options = parser.parse_args()
    parts = {"starts": starts, "peers": peers, "general": general}
    if options.release:
        parts["release"] = partial(beside_release, options.release)
    print(", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "networkit", "igraph", "rustworkx")))
    print("\n| work | edgeproof | peer | its time | ratio | target | |\n|---|---|---|---|---|---|---|")
    missed = False
    for text, met in (row for name, rows in parts.items() if options.only in (None, name) for row in rows()):
        print(f"| {text} | {'met' if met else 'MISSED'} |", flush=True)
        missed |= not met
    return missed


if __name__ == "__main__":
    sys.exit(main())
