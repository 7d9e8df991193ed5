"""Arguments about the ways to choose an edge in Sec. IV. Each takes what is claimed, and returns steps to be checked.

A claim speaks of any two edges i-j and l-m of any graph with N vertices. One visit takes the first n_ij times on
average. It has the weight w_ij, and its end i has the degree k_i and the strength s_i.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from analytic import selection
from analytic.axioms.inference import Inference, checked
from analytic.axioms.theorems import cite
from analytic.exact.region import Condition, Region
from analytic.statements.printing import text_of
from analytic.trusted.prover import holds

N, P, K, SHARE, ALONE = sp.symbols("N p k b u")
_X, _H = sp.symbols("x h", positive=True)
EDGES = ("ij", "lm")
TAKEN, WEIGHTS = (tuple(sp.Symbol(f"{letter}_{edge}") for edge in EDGES) for letter in "nw")
DEGREES, STRENGTHS = ({end: sp.Symbol(f"{letter}_{end}") for end in "".join(EDGES)} for letter in "ks")
SMALL_P = sp.Rational(1, 10)


def _put(claim: sp.Rel, values: dict[sp.Symbol, sp.Expr], region: Region, reason: str) -> Inference:
    left, right = (side.xreplace(values) for side in claim.args)
    return checked(left, claim.rel_op, right, region, reason)


def on_every_graph(method: str, claims: tuple[sp.Rel, ...]) -> list[Inference]:
    """Put the mean numbers of times that a visit takes two edges into claims about them."""
    scale, taken = sp.S.One if method == "naive" else P, {}
    for edge, n, w in zip(EDGES, TAKEN, WEIGHTS, strict=True):
        ends = [scale * selection.offer(method, w, DEGREES[end], STRENGTHS[end]) / N for end in edge]
        taken[n] = sp.Add(*ends, evaluate=False)
    local = (N, P, *WEIGHTS, *DEGREES.values(), *STRENGTHS.values())
    region = Region().where(*(Condition(symbol, ">") for symbol in local))
    first = TAKEN[0]
    return [
        Inference(
            sp.Eq(first, taken[first], evaluate=False),
            "A visit goes to each of the N vertices with chance 1/N, and only its two ends offer the edge i-j.",
        ),
        *(_put(claim, taken, region, "The claim, with that put in for each edge.") for claim in claims),
        checked(taken[first], ">", sp.S.Zero, region, "Every edge can be taken."),
        cite("long-run shares", "edges are chosen in proportion to n", positive=holds(taken[first], ">", region)),
    ]


@dataclass(frozen=True)
class Example:
    """A small `graph`, and the `values` of a claim's symbols for two of its edges."""

    method: str
    graph: selection.Rows
    values: dict[sp.Symbol, sp.Expr]

    def __str__(self) -> str:
        shares = selection.selection_probabilities(self.graph, self.method).shares
        odds = ":".join(str(x * sp.ilcm(1, *(y.q for y in shares))) for x in shares)
        weighted = any(w != 1 for _, _, w in self.graph)
        edges = ", ".join(f"{i}-{j}" + f" (weight {w})" * weighted for i, j, w in self.graph)
        return f"on the edges {edges} the odds are {odds}"

    def showing(self, claim: sp.Rel) -> list[Inference]:
        """Return the steps by which a claim holds here."""
        return [
            Inference(str(self), "These are exact chances, and no smaller simple graph shows it."),
            _put(claim, self.values, Region(), f"This is {text_of(claim)} for two of these edges."),
        ]


def _examples(method: str) -> Iterator[Example]:
    for graph in selection.small_graphs(heaviest=1 if method == "naive" else 2):
        taken = selection.selection_probabilities(graph, method, SMALL_P).per_visit
        ends = [(end, w) for i, j, w in graph for end in (i, j)]
        for pair in itertools.permutations(range(len(graph)), 2):
            values = {N: sp.Integer(len(dict(ends))), P: SMALL_P}
            for edge, n, w, index in zip(EDGES, TAKEN, WEIGHTS, pair, strict=True):
                values |= {n: taken[index], w: graph[index][2]}
                for name, vertex in zip(edge, graph[index][:2], strict=True):
                    weights = [weight for end, weight in ends if end == vertex]
                    values |= {DEGREES[name]: sp.Integer(len(weights)), STRENGTHS[name]: sp.Add(*weights)}
            yield Example(method, graph, values)


def smallest_example(method: str, claim: sp.Rel) -> Example | None:
    """Return the smallest graph on which a claim holds, if it has up to three edges."""
    return next((found for found in _examples(method) if claim.xreplace(found.values) is sp.true), None)


def share_in_bunches(p: sp.Expr, k: sp.Expr | int) -> sp.Expr:
    """Return the share of the edges taken at a vertex that do not come alone. A visit takes kp on average."""
    return 1 - selection.single_chance({p: k}) / (k * p)


def _at_a_vertex(claim: sp.Rel, premises: tuple[sp.Rel, ...], p: sp.Expr, k: sp.Expr) -> Inference:
    """Put the chances at a vertex into a claim. With `p` and `k` in x and h, its power is x^h, as Bernoulli has it."""
    values, meanings = {P: p, K: k}, {ALONE: selection.single_chance({P: K}), SHARE: share_in_bunches(P, K)}
    values |= {symbol: sp.powsimp(meaning.xreplace(values)) for symbol, meaning in meanings.items()}
    given = [(P > 0), (P < 1), (K >= 2), *premises]
    region = Region().where(
        Condition(_X, ">"),
        *(Condition((each.gts - each.lts).xreplace(values), each.rel_op.replace("<", ">")) for each in given),
    )
    where = " and ".join(map(str, ["k >= 2", *premises]))
    return _put(claim, values, region, f"This is {claim} for {where}, with p = {p} and k = {k}.")


def bunches(at_a_hub: sp.Rel, if_p: sp.Rel, alone: sp.Rel, at_most: sp.Rel) -> list[Inference]:
    """Check bounds at a vertex of degree k: on the share b in bunches, from below `if_p` and from above, and on u."""
    single = selection.single_chance({P: K})
    return [
        Inference(sp.Eq(ALONE, single, evaluate=False), "The binomial chance that a visit takes one edge alone."),
        Inference(
            sp.Eq(SHARE, 1 - ALONE / (K * P), evaluate=False),
            "A visit takes kp edges on average, so this share of them comes in bunches. At p = 1 all do.",
        ),
        _at_a_vertex(at_a_hub, (if_p,), 1 - 1 / _X, _H + 1),
        _at_a_vertex(alone, (), 1 - 1 / _X, 2 * _H),
        Inference(
            f"over the whole graph, at most the share ({alone.rhs})/(p k̄) of the edges taken come alone",
            f"A visit takes p k̄ edges on average. At k = 1 the bound on u holds too, for p ≤ {alone.rhs}.",
        ),
        _at_a_vertex(at_most, (), 1 - _X, _H + 1),
    ]
