"""Measure the calibration, power, accuracy and speed of `audit` and `assert_follows`.

Run as ``python benchmarks/audit.py [PART]... [--runs N]``; ``--help`` lists the parts. Every run is seeded.
`power` needs NetworKit, and `exponents` needs powerlaw and igraph: ``pip install '.[bench]'``.
"""

import argparse
import itertools
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any
from unittest import mock

import networkx as nx
import numpy as np

import edgeproof as ep
from analytic.reference import literal
from analytic.reference.enumeration import Explorer
from edgeproof.auditing import trial
from edgeproof.testing import assert_follows
from edgeproof.testing.frequencies import p_value
from edgeproof.testing.outcomes import network_of, outcomes_of
from edgeproof.testing.runs import urn_of
from edgeproof.testing.sizes import Stop
from simulate.literal_sampler import Dice
from simulate.sampling import grow

LARGE = 100_000
Maker = Callable[[np.random.Generator], object]


def two_end(preference: str = "w", delta: object = 1) -> ep.Growth:
    return ep.Growth(ep.Move("u-x v-x", reinforce=delta), preference=preference)


def sampler(model: ep.Growth, size: int) -> Maker:
    return lambda rng: ep.sample(model, size, rng=rng)


def audits(make: Maker, model: ep.Growth, runs: int, seed: int) -> Iterator[ep.Finding]:
    for rng in np.random.default_rng(seed).spawn(runs):
        yield ep.audit(make(rng), model, rng=rng)


def rates(findings: list[ep.Finding]) -> str:
    return shares(np.array([finding.p_value for finding in findings]))


def shares(p: np.ndarray) -> str:
    return f"{len(p)} runs, rejected " + ", ".join(f"{(p < a).mean():.1%} at {a:g}" for a in (0.05, 0.01, 0.001))


def calibration(runs: int = 1000) -> None:
    for size in (300, 3000, 30_000):
        print(f"two-end, {size} steps: {rates(list(audits(sampler(two_end(), size), two_end(), runs, size)))}")

    # A network of over a million edges gets fewer replicas. Their number alone is put to the test here.
    with mock.patch.object(trial, "HUGE_EDGES", 0):
        found = list(audits(sampler(two_end(), 3000), two_end(), runs, 1))
    print(f"the same, 3000 steps, fewest replicas: {rates(found)}")


def fitted(runs: int = 200) -> None:
    cases = [("several-edges", {"Delta": 1, "m": 2, "a": 0.5}), ("mixed", {"Delta": 1, "p1": 0.25, "p2": 0.5})]
    for name, truth in cases:
        found = list(audits(sampler(ep.model(name, **truth), 3000), ep.model(name), runs, 1))
        covered = {n: np.mean([f.estimates[n][1] <= v <= f.estimates[n][2] for f in found]) for n, v in truth.items()}
        print(f"{name}, 3000 steps, all unset: {rates(found)}; covered", *(f"{n} {c:.1%}" for n, c in covered.items()))


def heavy(runs: int = 200) -> None:
    """Degrees in the replicas are cut here, which must not disturb the level."""
    model = ep.Configuration("Zeta(a)", 1)
    truth = ep.model(model, a=2.2)
    print(f"Zeta(2.2), 300 vertices: {rates(list(audits(sampler(truth, 300), truth, runs, 1)))}")
    found = list(audits(sampler(truth, 300), model, runs, 1))
    covered = np.mean([f.estimates["a"][1] <= 2.2 <= f.estimates["a"][2] for f in found])
    print(f"the same, exponent unset: {rates(found)}; covered {covered:.1%}")


def picks(runs: int = 200) -> None:
    by_degree, triad = ep.Move("x-i", pick={"i": "k"}), ep.Move("x-i x-j", pick={"i": "k", "j": "neighbor(i)"})
    cases = {
        "three distinct picks by degree": ep.Growth(by_degree, choices=3, distinct=True),
        "two arcs by in-degree": ep.Growth(ep.Move("x->i", pick={"i": "k_in + 1"}), choices=2),
        "a pick and its neighbour": ep.Growth(triad),
        "spread": ep.Growth(ep.Move("x-i", pick={"i": "s"}, spread={"i": 1})),
        "vertex fitness": ep.Growth(ep.Move("x-i", pick={"i": "fitness*k"}), vertex_fitness="Uniform(0, 1)"),
        "Zeta(2.5) choices": ep.Growth(by_degree, choices="Zeta(2.5)"),
        "copying": ep.model("copying", p="1/4"),
        "vertex removal": kinds_of_rule()["vertex removal"][0],
        "edge removal": kinds_of_rule()["edge removal"][0],
    }
    for seed, (name, model) in enumerate(cases.items()):
        print(f"{name}, 300 steps: {rates(list(audits(sampler(model, 300), model, runs, seed)))}", flush=True)
    found = list(audits(sampler(ep.model("holme-kim", p=0.5), 300), ep.model("holme-kim"), runs // 2, 6))
    covered = np.mean([f.estimates["p"][1] <= 0.5 <= f.estimates["p"][2] for f in found])
    print(f"holme-kim, 300 steps, p unset: {rates(found)}; covered {covered:.1%}")


def power(runs: int = 100) -> None:
    import networkit as nk

    def networkit_static(rng: np.random.Generator) -> object:
        nk.setSeed(int(rng.integers(2**31)), False)
        return nk.generators.DorogovtsevMendesGenerator(LARGE + 3).generate()

    cases = {
        "w^0.9 against w": (sampler(two_end("w**0.9"), LARGE), two_end()),
        "w^1.1 against w": (sampler(two_end("w**1.1"), LARGE), two_end()),
        "w^0.55 against w^0.5": (sampler(two_end("w**0.55"), LARGE), two_end("w**0.5")),
        "NetworKit's DorogovtsevMendesGenerator": (networkit_static, two_end(delta=0)),
    }
    for name, (make, model) in cases.items():
        print(f"{name}: {rates(list(audits(make, model, runs, 2)))}")


def exponents(runs: int = 10) -> None:
    """The preference w + a leaves no exact trace of a, so the exponent has to be estimated."""
    import igraph
    import powerlaw

    for truth in ({"Delta": 1, "m": 1, "a": 0}, {"Delta": 2, "m": 1, "a": 3}):
        model = ep.model("several-edges", **truth)
        errors: dict[str, list[list[float]]] = {"audit": [], "powerlaw": [], "igraph": []}
        exact = np.array([ep.derive(model).gamma_k, ep.derive(model).gamma_w], float)
        for rng in np.random.default_rng(3).spawn(runs):
            network = ep.sample(model, LARGE, rng=rng)
            estimates = ep.audit(network, ep.model("several-edges"), rng=rng).estimates
            theory = ep.derive(ep.model("several-edges", **{name: value for name, (value, _, _) in estimates.items()}))
            # Both libraries want consecutive whole numbers, so the weights are counted in reinforcements.
            data = [network.degrees, np.round(1 + (network.weights - 1) / truth["Delta"]).astype(int)]
            errors["audit"].append([float(theory.gamma_k), float(theory.gamma_w)] - exact)
            with warnings.catch_warnings(action="ignore"):
                options = {"discrete": True, "verbose": 0, "parameter_ranges": {"alpha": [1, 20]}}
                errors["powerlaw"].append([powerlaw.Fit(x, **options).power_law.alpha for x in data] - exact)
            fits = [igraph.power_law_fit(x.tolist(), method="discrete", p_precision=0.5) for x in data]
            errors["igraph"].append([fit.alpha for fit in fits] - exact)
        for column, name in enumerate(("gamma_k", "gamma_w")):
            absolute = {tool: np.abs(np.array(rows)[:, column]) for tool, rows in errors.items()}
            wins = int((absolute["audit"] < np.minimum(absolute["powerlaw"], absolute["igraph"])).sum())
            table = ", ".join(f"{tool} {np.sqrt((e**2).mean()):.2g}" for tool, e in absolute.items())
            print(f"{truth}, {name} = {exact[column]:.4g}: rms error {table}; audit closest in {wins} of {runs}")


def speed(runs: int = 3) -> None:
    several, mixed = ep.model("several-edges", Delta=1, m=2, a=0.5), ep.model("mixed", Delta=1, p1=0.25, p2=0.5)
    cases = {
        "two-end": (two_end(), two_end()),
        "two-end, Delta unset": (two_end(), ep.model("two-end")),
        "preference w^0.5": (two_end("w**0.5"), two_end("w**0.5")),
        "preference w^alpha, Delta and alpha unset": (two_end("w**0.5"), two_end("w**alpha", "Delta")),
        "mixed, all unset": (mixed, ep.model("mixed")),
        "several-edges (m = 2), all unset": (several, ep.model("several-edges")),
    }
    for name, (truth, model) in cases.items():
        seconds = []
        for seed in range(runs):
            network, start = ep.sample(truth, LARGE, rng=seed), time.perf_counter()
            ep.audit(network, model, rng=runs + seed)
            seconds.append(time.perf_counter() - start)
        print(f"{name}: median {np.median(seconds):.1f} s, slowest {max(seconds):.1f} s")


def growth(runs: int = 3) -> None:
    """The CPU time of an audit beside that of 99 samples, as the network grows tenfold."""
    ep.audit(ep.sample(two_end(), 1000, rng=0), two_end(), rng=0)
    for size in (LARGE, 10 * LARGE):
        audited, sampled = [], []
        for seed in range(runs):
            network, start = ep.sample(two_end(), size, rng=seed), time.process_time()
            ep.audit(network, two_end(), rng=runs + seed)
            middle = time.process_time()
            for replica in range(99):
                ep.sample(two_end(), size, rng=replica)
            audited.append(middle - start)
            sampled.append(time.process_time() - middle)
        print(f"{size:,} steps: audit {np.median(audited):.2f} s, 99 samples {np.median(sampled):.2f} s", flush=True)


BUGS = ("newest", "twice")


def handwritten_two_end(bug: str) -> Callable[[int, np.random.Generator], object]:
    """A generator that never chooses the "newest" edge, or never an edge "twice" running."""

    def generator(size: int, rng: np.random.Generator) -> object:
        edges, chosen = [(0, 1, 1), (1, 2, 1), (0, 2, 1)], None
        for x in range(3, 3 + size):
            odds = np.array([weight for _, _, weight in edges])
            if chosen is not None:
                odds[-1 if bug == "newest" else chosen] = 0
            chosen = int(np.searchsorted(odds.cumsum(), rng.random() * odds.sum(), "right"))
            u, v, weight = edges[chosen]
            edges[chosen] = (u, v, weight + 1)
            edges += [(u, x, 1), (v, x, 1)]
        return edges

    return generator


def fails(generator: Callable[[int, np.random.Generator], object], model: object, **options: Any) -> bool:
    try:
        assert_follows(generator, model, **options)
    except AssertionError as failure:
        if "does not follow" not in str(failure):
            raise
        return True
    return False


def bugs(runs: int = 100) -> None:
    """Whole calls, with the generator's own time and the search for a neighbouring rule."""
    for bug, (size, count) in itertools.product(BUGS, [(2, 1000), (4, 1000), (4, 2000)]):
        caught, seconds = 0, []
        for seed in range(runs):
            start = time.process_time()
            caught += fails(handwritten_two_end(bug), two_end(), size=size, runs=count, rng=seed)
            seconds.append(time.process_time() - start)
        timing = f"median {np.median(seconds):.2f} s, slowest {max(seconds):.2f} s"
        print(f"{bug}, {count} networks of {size} steps: caught {caught} of {runs}; {timing}", flush=True)


@dataclass
class Planted:
    """The decisions of `chance`, with a `bug` in the first pick of every step but the first.

    That pick never takes the "newest" edge, vertex or clique, or never takes one "twice" running.
    """

    chance: Any
    bug: str
    decisions: int = 0
    previous: int | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self.chance, name)

    def pick(self, odds: list[Any]) -> int:
        self.decisions += 1
        if self.decisions != 2:  # The first decision is that of the move.
            return self.chance.pick(odds)
        barred = len(odds) - 1 if self.bug == "newest" else self.previous
        allowed = [0 if position == barred else odd for position, odd in enumerate(odds)]
        self.previous = self.chance.pick(allowed if self.previous is not None and any(allowed) else odds)
        return self.previous

    def grown(self, model: ep.Growth, steps: int) -> literal.State:
        state = literal.start(model, self.chance)
        for _ in range(steps):
            self.decisions = 0
            state = literal.step(model, state, self)
        return state


def kinds_of_rule() -> dict[str, tuple[ep.Growth, int]]:
    """Return a rule of each kind that can be enumerated, with a number of steps."""
    by_degree, move, rule = ep.Move("x-i", pick={"i": "k"}), ep.Move, ep.Growth
    adding = move("x-i", 0, "3/4", pick={"i": "k + 1"})
    return {
        "a linear choice of edges": (two_end(), 4),
        "a nonlinear choice of edges": (two_end("sqrt(w)"), 4),
        "two choices": (ep.model("several-edges", Delta=1, m=2, a=0), 2),
        "a mixture of moves": (rule([move("u-x", 1, "1/2"), move("u-x v-x", 1, "1/2")]), 3),
        "random weights": (rule(move("u-x:{1: 1/2, 2: 1/2}", 1)), 3),
        "edge fitness": (rule(move("u-x", 1), fitness={1: "1/2", 3: "1/2"}, initial="edge"), 3),
        "rewiring": (rule(move("u-x", 1), rewire="1/4", initial="edge"), 2),
        "a pick of a vertex": (rule(by_degree, initial="edge"), 4),
        "distinct picks": (rule(by_degree, choices=2, distinct=True), 3),
        "a pick and its neighbour": (rule(move("x-i x-j", pick={"i": "k", "j": "neighbor(i)"})), 3),
        "arcs": (rule(move("x->i", pick={"i": "k_in + 1"})), 4),
        "spread": (rule(move("x-i", pick={"i": "s"}, spread={"i": 1})), 3),
        "vertex fitness": (rule(move("x-i", pick={"i": "fitness*k"}), vertex_fitness={1: "1/2", 3: "1/2"}), 3),
        "a rise that depends on the weight": (rule(move("u-x v-x", "1 - w/4")), 4),
        "an inherited weight": (rule(move("u-x:w/2 v-x:w/2", 1)), 3),
        "cliques": (rule(move("u-x v-x w-x", on="triangle")), 4),
        "copying": (rule(move("x-i x-j", pick={"i": "1", "j": "neighbors(i, 1/4)"}), initial="edge"), 3),
        "ageing": (rule(move("x-i", pick={"i": "k/age()"}), initial="edge"), 4),
        "growing choices": (rule(move("x->i", pick={"i": "k_in + 1"}), choices="time()"), 2),
        "vertex removal": (rule([move("", 0, "1/4", pick={"i": "1"}, remove="i"), adding]), 3),
        "edge removal": (rule([move("", 0, "1/4", remove="u-v"), adding]), 3),
        "no initial edges": (rule(move("x-i", pick={"i": "k + 1"}), initial=nx.empty_graph(2)), 4),
    }


def small(runs: int = 100) -> None:
    """False alarms and power with 2000 small networks, for each kind of rule.

    The test sees only how often each outcome came. So the counts are drawn at once from the exact probabilities: the
    model's for false alarms, ten times as often, and those of the literal process with a planted bug for the power.
    One more test holds 20,000 networks of the compiled sampler against the same probabilities.
    """
    rng = np.random.default_rng(4)
    for name, (model, steps) in kinds_of_rule().items():
        outcomes = outcomes_of(model, Stop(steps, counts_steps=True), merged=False)
        urn, count = urn_of(outcomes, 2000), len(outcomes.networks)
        p = np.array([p_value(urn, counts, 0.001, rng) for counts in urn.draw(10 * runs, rng)])
        line = f"{name}, {steps} steps, {count} networks: false alarms {shares(p)}"
        for bug in BUGS:
            chances = np.zeros(count)
            for chance, state in Explorer(model).outcomes(lambda e: Planted(e, bug).grown(model, steps)):  # noqa: B023
                chances[outcomes.position(network_of(state, model.directed))] += float(chance)
            tries = rng.multinomial(2000, chances / chances.sum(), runs)
            # The p-value never exceeds the bound by more than the noise of its draws, so a tiny bound settles it.
            caught = sum(urn.bound(counts) < 1e-7 or p_value(urn, counts, 0.001, rng) < 0.001 for counts in tries)
            line += f"; {bug} caught {caught} of {runs}"
        batch = next(grow(model, [steps], 20_000, rng))
        counts = np.bincount([outcomes.position(batch.network(row)) for row in range(len(batch))], minlength=count)
        print(
            f"{line}; the sampler has p = {p_value(urn_of(outcomes, len(batch)), counts, 0.001, rng):.2g}", flush=True
        )


def pooled(runs: int = 100) -> None:
    """Rules that cannot be enumerated, in whole calls. The power takes long, so it gets a twentieth of the tries."""
    by_degree = ep.Move("x-i", pick={"i": "k"})
    cases = {
        "continuous weights": ep.Growth(ep.Move("u-x:Exponential(1) v-x", 1)),
        "continuous fitness": ep.Growth(ep.Move("x-i", pick={"i": "fitness*k"}), vertex_fitness="Uniform(0, 1)"),
        "Poisson choices": ep.Growth(by_degree, choices="Poisson(2)"),
        "a Configuration": ep.Configuration("Poisson(2)", "Exponential(1)"),
    }
    for name, model in cases.items():
        size, p = 4 if isinstance(model, ep.Growth) else 10, []
        for seed in range(runs):
            batch = next(grow(model, [size], 30, seed))
            networks = map(batch.network, itertools.count())
            # A tiny level keeps every call from failing, so that it returns its p-value.
            p.append(assert_follows(lambda *_: next(networks), model, size=size, runs=30, level=1e-9, rng=seed).p_value)  # noqa: B023
        line = f"{name}: false alarms {shares(np.array(p))}"
        for bug in BUGS if isinstance(model, ep.Growth) else ():
            generator, tries = planted_generator(model, bug), max(1, runs // 20)
            caught = sum(fails(generator, model, size=size, runs=2000, rng=seed) for seed in range(tries))
            line += f"; {bug} caught {caught} of {tries}"
        print(line, flush=True)


def planted_generator(model: ep.Growth, bug: str) -> Callable[[int, np.random.Generator], object]:
    def generator(size: int, rng: np.random.Generator) -> object:
        dice = Dice(rng, lambda weight, age=1: weight)
        return network_of(Planted(dice, bug).grown(model, size), model.directed)

    return generator


def main() -> None:
    parts = {
        part.__name__: part
        for part in (calibration, fitted, heavy, picks, power, exponents, speed, growth, bugs, small, pooled)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; the default is all")
    parser.add_argument("--runs", type=int, help="runs for each case")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown part {min(unknown)!r}")
    for name in arguments.parts or parts:
        print(f"# {name}", flush=True)
        parts[name](*[arguments.runs] if arguments.runs else [])


if __name__ == "__main__":
    main()
