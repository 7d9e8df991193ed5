"""Measure the calibration, power, accuracy and speed of `audit`.

Run as ``python benchmarks/audit.py [calibration] [fitted] [heavy] [picks] [power] [exponents] [speed] [--runs N]``.
Every run is seeded.
`power` needs NetworKit, and `exponents` needs powerlaw and igraph: ``pip install '.[bench]'``.
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator

import numpy as np

import edgeproof as ep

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
    p = np.array([finding.p_value for finding in findings])
    return f"{len(p)} runs, rejected " + ", ".join(f"{(p < a).mean():.1%} at {a:g}" for a in (0.05, 0.01, 0.001))


def calibration(runs: int = 1000) -> None:
    for size in (300, 3000, 30_000):
        print(f"two-end, {size} steps: {rates(list(audits(sampler(two_end(), size), two_end(), runs, size)))}")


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
    }
    for seed, (name, model) in enumerate(cases.items()):
        print(f"{name}, 300 steps: {rates(list(audits(sampler(model, 300), model, runs, seed)))}", flush=True)
    found = list(audits(sampler(ep.model("holme-kim", p=0.5), 300), ep.model("holme-kim"), runs // 2, len(cases)))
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


def main() -> None:
    parts = {part.__name__: part for part in (calibration, fitted, heavy, picks, power, exponents, speed)}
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
