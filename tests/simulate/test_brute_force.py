# ruff: noqa: C408
"""Growth written once more, from docs/rules.md and the text of a rule, against the enumeration and both samplers.

Everything else reads the description of a step, and would share a fault in the translation. This does not read it.
"""

import itertools
import math
import re
from collections import Counter
from fractions import Fraction

import pytest
import sympy as sp
from scipy import stats

from analytic import Growth, Move
from analytic.reference.enumeration import histories
from simulate.literal_sampler import literal_samples
from simulate.sampling import grow

PATH = [(0, 1, 1), (1, 2, 3)]
KNOT = [(0, 0, 2), (0, 1, 1), (2, 1, 1), (2, 3, 1)]
COIN = {1: Fraction(1, 3), 2: Fraction(2, 3)}
HALF = Fraction(1, 2)

# The steps, the arguments of each Move, and those of Growth.
RULES = {
    "two ends": (2, [dict(edges="u-x:2 v-x", reinforce=COIN)], dict(preference="w**2 + 1")),
    "one end of two edges": (1, [dict(edges="u-x x-y", reinforce=2)], dict(choices=2)),
    "strong and random": (1, [dict(edges="x-strong strong-random", reinforce=5)], dict(choices=2)),
    "mixture": (2, [dict(edges="u-v", probability=HALF), dict(edges="z", reinforce=1, probability=HALF)], {}),
    "fitness": (2, [dict(edges="u-x", reinforce=1)], dict(fitness=COIN, initial=[(0, 1, 1)])),
    "rewire": (1, [dict(edges="u->x", reinforce=1)], dict(rewire=HALF)),
    "tail and head": (2, [dict(edges="v->x x->u:2", reinforce=1)], {}),
    "strong arcs": (2, [dict(edges="x->strong")], {}),
    "measures": (2, [dict(edges="x->i j->x:2", pick={"i": "k_in + 2*s_out", "j": "s_in*k_out + 1"})], {}),
    "loops count twice": (2, [dict(edges="x-i", pick={"i": "k*s"})], dict(initial=KNOT)),
    "distinct": (1, [dict(edges="x-i j-x:2", pick={"i": "k", "j": "s"})], dict(distinct=True, choices=2, initial=KNOT)),
    "distinct beside roles": (1, [dict(edges="u-i random-j", pick={"i": "k", "j": "1"})], dict(distinct=True)),
    "neighbor": (2, [dict(edges="x-j y", pick={"i": "1", "j": "neighbor(i)"})], dict(initial=KNOT)),
    "distinct neighbor": (
        1, [dict(edges="x-i x-j:2", pick={"i": "k", "j": "neighbor(i)"})], dict(distinct=True, choices=2, initial=KNOT),
    ),
    "successor": (2, [dict(edges="x->j", pick={"i": "1", "j": "successor(i)"})], dict(initial=KNOT)),
    "neighbor along arcs": (2, [dict(edges="j->x", pick={"j": "neighbor(u)"})], {}),
    "spread": (2, [dict(edges="x-i", pick={"i": "s"}, spread={"i": COIN})], dict(initial=KNOT)),
    "spread and reinforce": (1, [dict(edges="x->u", reinforce=1, spread={"u": 1, "v": 2})], dict(choices=2)),
    "random choices": (2, [dict(edges="x-i", pick={"i": "k + 1"})], dict(choices={0: HALF, 2: HALF})),
    "vertex fitness": (2, [dict(edges="x-i", pick={"i": "fitness*k"})], dict(vertex_fitness=COIN)),
}  # fmt: skip


def odds(pairs):
    """Return (value, probability) for pairs of a value and its odds."""
    pairs = list(pairs)
    total = sum(share for _, share in pairs)
    return [(value, Fraction(share) / total) for value, share in pairs if share]


def drawn(value):
    return odds(value.items() if isinstance(value, dict) else [(value, 1)])


def together(draws):
    """Yield (values, probability) for independent draws."""
    for outcome in itertools.product(*draws):
        yield tuple(value for value, _ in outcome), math.prod(p for _, p in outcome)


def computed(text, **values):
    return Fraction(sp.sympify(text, {name: sp.S(value) for name, value in values.items()}))


class BruteForce:
    """A network is (edges, fitnesses of the vertices), and an edge is (i, j, weight, fitness)."""

    def __init__(self, moves, options):
        usual = dict(choices=1, preference="w", fitness=1, vertex_fitness=1, rewire=0, distinct=False)
        self.moves, self.options = moves, usual | options
        self.directed = any("->" in move["edges"] for move in moves)

    def law(self, size):
        initial, fitness = self.options["initial"], drawn(self.options["fitness"])
        vertices = [drawn(self.options["vertex_fitness"])] * (1 + max(max(row[:2]) for row in initial))
        networks = Counter()
        for (own, p), (fitnesses, q) in itertools.product(together([fitness] * len(initial)), together(vertices)):
            networks[tuple((*row, f) for row, f in zip(initial, own, strict=True)), fitnesses] += p * q
        for stage in [self.grown, self.rewired] * size:
            before, networks = networks, Counter()
            for network, p in before.items():
                for after, q in stage(*network):
                    networks[after] += p * q
        law = Counter()
        for (edges, _), p in networks.items():
            law[self.outcome(edge[:3] for edge in edges)] += p
        return law

    def outcome(self, rows):
        """Return the edges in order of birth, with weights as floats can hold them."""
        return tuple((*((i, j) if self.directed else sorted((i, j))), round(float(w), 9)) for i, j, w in rows)

    def grown(self, edges, fitnesses):
        for move, (choices, p) in itertools.product(self.moves, drawn(self.options["choices"])):
            names = dict.fromkeys(re.findall(r"[a-z]+", move["edges"]))
            new = [name for name in names if name not in ("u", "v", "strong", "random", *move.get("pick", ()))]
            born = {name: len(fitnesses) + position for position, name in enumerate(new)}
            partial = [(edges, set(), p * move.get("probability", 1))]
            for _ in range(choices):
                partial = [
                    (later, now_taken, q * r * s)
                    for so_far, taken, q in partial
                    for chosen, roles, now_taken, r in self.picked(move, edges, fitnesses, taken)
                    for later, s in self.applied(move, edges, so_far, chosen, roles | born)
                ]
            for own, r in together([drawn(self.options["vertex_fitness"])] * len(new)):
                yield from (((later, fitnesses + own), q * r) for later, _, q in partial)

    def picked(self, move, edges, fitnesses, taken):
        """Return (chosen edge, the vertex of each name, the vertices taken, probability) for one choice."""
        choice = odds((e, f * computed(self.options["preference"], w=w)) for e, (_, _, w, f) in enumerate(edges))
        ends = [((e, *edges[e][:2][::way]), p) for e, p in choice for way in (1, -1)]
        found = [
            (e, {"u": u, "v": v}, taken, p) for (e, u, v), p in odds(ends[:: 2 if self.directed else 1])
        ]  # fmt: skip
        roles = {
            "strong": odds((end, p) for (_, end, _), p in ends),
            "random": odds((i, 1) for i in range(len(fitnesses))),
        }
        for role in (role for role in roles if role in move["edges"]):
            found = [(e, at | {role: i}, own, p * q) for e, at, own, p in found for i, q in roles[role]]
        for name, text in move.get("pick", {}).items():
            found = [
                (e, at | {name: i}, own | {i} if self.options["distinct"] else own, p * q)
                for e, at, own, p in found
                for i, q in self.vertex(text, at, own, edges, fitnesses)
            ]
        return found

    def vertex(self, text, at, taken, edges, fitnesses):
        if walk := re.fullmatch(r"(neighbor|successor)\((\w+)\)", text):
            here = at[walk[2]]
            others = [j for i, j, *_ in edges if i == here]
            others += [i for i, j, *_ in edges if j == here and walk[1] == "neighbor"]
            return odds((other, 1) for other in others if other not in taken) or [(here, 1)]

        def attraction(vertex):
            out, into = ([edge[2] for edge in edges if edge[end] == vertex] for end in (0, 1))
            sided = dict(k_in=len(into), k_out=len(out), s_in=sum(into), s_out=sum(out))
            return computed(text, k=len(out + into), s=sum(out + into), fitness=fitnesses[vertex], **sided)

        return odds((vertex, attraction(vertex)) for vertex in range(len(fitnesses)) if vertex not in taken)

    def applied(self, move, before, so_far, chosen, at):
        links, spread = re.findall(r"(\w+)->?(\w+)(?::(\d+))?", move["edges"]), move.get("spread", {})
        draws = [move.get("reinforce", 0), *spread.values(), *[self.options["fitness"]] * len(links)]
        for (rise, *rest), p in together(map(drawn, draws)):
            edges = [list(edge) for edge in so_far]
            edges[chosen][2] += rise
            for name, amount in zip(spread, rest, strict=False):
                for e, share in odds((e, edge[:2].count(at[name]) * edge[2]) for e, edge in enumerate(before)):
                    edges[e][2] += amount * share
            edges += [(at[a], at[b], int(w or 1), f) for (a, b, w), f in zip(links, rest[len(spread) :], strict=True)]
            yield tuple(map(tuple, edges)), p

    def rewired(self, edges, fitnesses):
        chance = self.options["rewire"]
        yield (edges, fitnesses), 1 - chance
        ways = list(itertools.product(range(len(edges)), (0, 1), range(len(fitnesses)))) if chance else []
        for e, end, target in ways:
            moved = (*edges[e][:end], target, *edges[e][end + 1 :])
            yield ((*edges[:e], moved, *edges[e + 1 :]), fitnesses), chance / len(ways)


def p_value(networks, force, law):
    seen = Counter(force.outcome(zip(*n.edges.T.tolist(), n.weights.tolist(), strict=True)) for n in networks)
    assert set(seen) <= set(law)
    cells = [[0, 0.0]]
    for outcome in sorted(law, key=law.get):
        if cells[-1][1] >= 10:
            cells.append([0, 0.0])
        cells[-1][0] += seen[outcome]
        cells[-1][1] += float(law[outcome]) * len(networks)
    return stats.chisquare(*zip(*cells, strict=True)).pvalue


@pytest.mark.parametrize(("size", "moves", "options"), RULES.values(), ids=RULES)
def test_every_route_follows_the_manual(size, moves, options):
    options = {"initial": PATH} | options
    model, force = Growth([Move(**move) for move in moves], **options), BruteForce(moves, options)
    law, enumerated = force.law(size), Counter()
    for p, rows in histories(model, size):
        enumerated[force.outcome(rows)] += p
    assert enumerated == law
    batch = next(grow(model, [size], 4000, 1))
    assert p_value([batch.network(row) for row in range(len(batch))], force, law) > 1e-5
    assert p_value(literal_samples(model, size, 300, rng=2), force, law) > 1e-5
