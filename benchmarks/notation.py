"""How well formulas in others' notation are judged: those of ../shared/equations.toml, and slips planted in them.

    python benchmarks/notation.py [--planted] [--source N]... [--verbose]

The labels of that file are model-labelled. A sound formula gets the right outcome if it is proved, supported or
conditional; a slip, if it is refuted, or skipped with its malformed symbol named.
"""

import argparse
import ast
import random
import re
import time
import tomllib
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import edgeproof as ep
from analytic.statements.manuscript import Skip, Task, prepare
from edgeproof.checking import judged

FILE = Path(__file__).parents[2] / "shared" / "equations.toml"
HOLDING = ("proved", "supported", "conditional")
_FITNESS = {r"\eta": "eta_i", "C": "growth_rate", r"\rho(\eta)": "1", r"\beta(\eta)": "beta_k"}

# For each source, the notation of the whole; and that of the models whose text holds a given phrase.
GUIDES: list[tuple[dict[str, str], dict[str, dict[str, str]]]] = [
    (
        {"E(t)": "L(t)", r"\Pi(k,t)": "k/(2*E(t))", "A": "?", "k_1": "k_cut"},
        {"x-random": {r"\Pi(k,t)": "1/N(t)"}},
    ),
    (
        {"k": "k_in", "N": "t", "L": "t", "R(k,t)": r"\Pi(k) N(k,t)", r"\Pi(k)": "p/N + (1-p)*k/L"}
        | dict.fromkeys(["C_1", "C_2", "C_4"], "?"),
        {},
    ),
    (
        {r"\Pi_i": "k_i/K(t)", r"\Pi(k)": "k*N(k,t)/K(t)", "n_k^-": r"m \Pi(k)", "n^+_k": r"m \Pi(k-1) + \delta_{k,m}"},
        {},
    ),
    (
        {"k": "w", "x": "w", "P_k": "k*N(k,t)/(t + n_0)", "n_0": "W(0)", "r(x)": "x", r"\eta": "1/(1 - rho)"}
        | {r"P_{\geq}(x)": "Sum(Q(w), (w, x, oo))", r"\lambda": "1", "T(t)": "t + n_0", r"\mathcal{N}": "?"}
        | {"x_0": "1", "x^*": "1"},
        {},
    ),
    (
        {"n": "m", "B_i": "?"},
        {
            "fitness": _FITNESS | {"C^*": "C", r"\Pi_i": r"\eta_i k_i/\sum_j \eta_j k_j", r"k(t,t_i,\eta_i)": "k_i(t)"},
            "k + A": {"C": "?"},
        },
    ),
    ({r"\prod(k_i)": "k_i/K(t)", r"\Delta k": "m", "C": "m/sqrt(t_i)", "m_0": "N(0)", "P(t_i)": "1/N(t)"}, {}),
    (
        _FITNESS
        | {"t_0": "t_i", r"k_\eta(t,t_0)": "k_i(t)", r"k_\eta": "k_i(t)", "m_0": "N(0)", r"\eta_{\max}": "1"}
        | {"P(k)": "1 - Sum(p_j, (j, k + 1, oo))", r"\varepsilon": "1 - 1/C"},
        {},
    ),
    ({}, {}),
    ({}, {"fitness": _FITNESS, "j-l": {"m": "1", "n": "1"}}),
    ({"i": "t_i"}, {}),
    (
        {r"\overline{k}_t": "2*L(t)/N(t)", r"\overline{C}_t": "mean_clustering(t)", "Q_t": "W(t)", "d_t": "distance(t)"}
        | {r"\overline{\ell}_t": "distance(t)", "N_{ST}(t)": "spanning_trees(t)"}
        | {"P_{cum}(k)": "Sum(P(k), (k, k, oo))"},
        {},
    ),
]


def built(node: ast.expr) -> Any:
    """Return the model that a call such as G(M("x-i")) describes, without running it as code."""
    if isinstance(node, ast.List):
        return [built(item) for item in node.elts]
    if not isinstance(node, ast.Call):
        return ast.literal_eval(node)
    makers: dict[str, Any] = {"G": ep.Growth, "M": ep.Move, "ep.model": ep.model, "ep.Pseudofractal": ep.Pseudofractal}
    keywords = {str(keyword.arg): built(keyword.value) for keyword in node.keywords}
    return makers[ast.unparse(node.func)](*map(built, node.args), **keywords)


def parts(number: int, source: dict[str, Any]) -> Iterator[tuple[Any, dict[str, str], list[dict[str, str]]]]:
    """Yield each model of a source, with its notation and its formulas."""
    shared, by_phrase = GUIDES[number]
    for text in dict.fromkeys(formula["model"] for formula in source["formula"]):
        notation = dict(shared)
        for phrase, entries in by_phrase.items():
            notation |= entries if phrase in text else {}
        with warnings.catch_warnings(action="ignore"):
            model = built(ast.parse(text, mode="eval").body)
        yield model, notation, [formula for formula in source["formula"] if formula["model"] == text]


def outcome_of(task: Task | Skip) -> tuple[str, str]:
    """Return the verdict or "skipped", and a remark."""
    found = task if isinstance(task, Skip) else judged(task)
    if isinstance(found, Skip):
        is_named = bool(found.unknown) or "cannot read" in found.reason
        return "unreadable" if is_named else "skipped", found.reason
    return found.verdict.value, " | ".join(filter(None, [found.sense, found.counterexample, found.correction]))


# A slip is a pattern, and what takes the place of one of its matches.
SLIPS = {
    "sign": (r"(?<=[\w)}\]] )[+-](?= )|(?<=[\w)])[+-](?=[\w\\])", lambda found: "+" if found[0] == "-" else "-"),
    "factor": (
        r"(?:=|\\approx|\\simeq|\\to)(?![^{]*\})(?!\s*(?:\.\.\.|&? ?\\begin))",
        lambda found: rf"{found[0]} 2 \cdot ",
    ),
    "index": (
        r"(?<=[_(]\{)k-1|(?<=[\w}]\()k-1|(?<=_)k\b|(?<=[pP}]\()k(?=[,)])|(?<=_\{)k(?=[,}])",
        lambda found: "k-2" if found[0] == "k-1" else "{k+1}",
    ),
    "exponent": (r"(?<=\^)(?:\{(?![+*-]\})|[23t])", lambda found: "{1+" if found[0] == "{" else f"{{{found[0]}+1}}"),
}


def planted(text: str, rng: random.Random) -> Iterator[tuple[str, str]]:
    """Yield the formula with one slip of each kind that it has a place for."""
    end = min(
        (found.start() for found in re.finditer(r"\\hspace|\\quad \(|\\tag|\\addto|,?\s*\\,\\,|, \\qquad", text)),
        default=len(text),
    )
    for kind, (pattern, change) in SLIPS.items():
        if places := list(re.finditer(pattern, text[:end])):
            found = rng.choice(places)
            yield kind, text[: found.start()] + change(found) + text[found.end() :]


def main() -> None:
    """Print the outcome of each formula that is not the right one, and the counts."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--planted", action="store_true")
    parser.add_argument("--source", type=int, action="append")
    parser.add_argument("--verbose", action="store_true")
    parser.add_argument("--file", type=Path, default=FILE)
    options = parser.parse_args()
    counts: Counter[str] = Counter()
    started = time.process_time()
    for number, source in enumerate(tomllib.loads(options.file.read_text(encoding="utf-8"))["source"]):
        if options.source is None or number in options.source:
            for model, notation, formulas in parts(number, source):
                counts += (slips if options.planted else score)(model, notation, formulas, verbose=options.verbose)
            print(f"up to source {number}, in {time.process_time() - started:.0f} CPU seconds:", flush=True)
            print("   ", dict(sorted(counts.items())), flush=True)


def score(model: Any, notation: dict[str, str], formulas: list[dict[str, str]], *, verbose: bool) -> Counter[str]:
    """Count the right, missed and wrong outcomes of the formulas of one model."""
    counts: Counter[str] = Counter()
    tasks = prepare([(rf"\[{formula['tex']}\]", False) for formula in formulas], model, notation)
    for formula, task in zip(formulas, tasks, strict=True):
        started, truth = time.process_time(), formula["truth"]
        outcome, remark = outcome_of(task)
        if truth == "false":
            grade = "right" if outcome in ("refuted", "unreadable") else "wrong" if outcome in HOLDING[:2] else "missed"
        else:
            grade = "wrong" if outcome == "refuted" else "right" if outcome in HOLDING else "missed"
        grade = "definition" if truth == "definition" and grade != "wrong" else grade
        counts.update([grade, f"{truth}: {outcome}"])
        if verbose or grade in ("missed", "wrong"):
            seconds = time.process_time() - started
            print(
                f"{grade} ({truth}, {outcome}, {seconds:.1f} s) {formula['tex'][:110]}\n      {remark[:330]}",
                flush=True,
            )
    return counts


def slips(model: Any, notation: dict[str, str], formulas: list[dict[str, str]], *, verbose: bool) -> Counter[str]:
    """Count the outcomes of slips in the sound formulas of one model, each in its place among the others."""
    counts: Counter[str] = Counter()
    texts = [(rf"\[{formula['tex']}\]", False) for formula in formulas]
    for place, formula in enumerate(formulas):
        if formula["truth"] not in ("true", "approximate"):
            continue
        for kind, text in planted(formula["tex"], random.Random(formula["tex"])):
            earlier = texts[:place] if "?" in notation.values() else []
            outcome, remark = outcome_of(prepare([*earlier, (rf"\[{text}\]", False)], model, notation)[-1])
            counts.update([outcome, f"{kind}: {outcome}", f"in {formula['truth']}: {outcome}"])
            if verbose or outcome in HOLDING:
                print(f"{outcome} ({kind}) {text[:200]}\n      {remark[:200]}", flush=True)
    return counts


if __name__ == "__main__":
    main()
