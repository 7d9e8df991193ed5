"""Growth written once more, from docs/rules.md and the text of a rule. It imports nothing of the toolkit.

Vertices and edges keep their numbers for life. A law is a list of (outcome, probability) in fractions.
"""

import itertools
import math
import re
from collections import Counter
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import sympy as sp

MEASURES = ("degree", "strength", "in_degree", "out_degree", "in_strength", "out_strength", "fitness")
LETTERS = ("k", "s", "k_in", "k_out", "s_in", "s_out", "fitness")


class Network(NamedTuple):
    """A vertex is (fitness, birth) and an edge (i, j, weight, fitness, birth); each is None once it is removed.

    A clique is (its edge for each pair of corners, its attraction).
    """

    vertices: tuple
    edges: tuple
    cliques: tuple

    def living(self, items):
        return [number for number, item in enumerate(items) if item is not None]

    def ends(self, vertex, sides=(0, 1)):
        """Return (edge, its other end) for each edge end at a vertex."""
        pairs = itertools.product(self.living(self.edges), sides)
        return [(e, self.edges[e][1 - side]) for e, side in pairs if self.edges[e][side] == vertex]

    def measures(self, vertex):
        out, into = ([self.edges[e][2] for e, _ in self.ends(vertex, [side])] for side in (0, 1))
        return len(out + into), sum(out + into), len(into), len(out), sum(into), sum(out), self.vertices[vertex][0]


class Choice(NamedTuple):
    """The vertex of each name, the picked edge between two names, and for a set its list of (vertex, edge)."""

    at: dict
    between: dict
    sets: dict
    edge: int | None = None
    clique: int | None = None

    def bound(self, name, vertex, origin=None, edge=None):
        way = {} if edge is None else {frozenset((origin, name)): edge}
        return self._replace(at=self.at | {name: vertex}, between=self.between | way)

    def each(self, names):
        for name in self.sets.keys() & set(names):
            origin, members = self.sets[name]
            return [self.bound(name, vertex, origin, edge) for vertex, edge in members]
        return [self]


def odds(pairs):
    """Return (value, probability) for pairs of a value and its odds."""
    pairs = list(pairs)
    total = sum(share for _, share in pairs)
    return [(value, Fraction(share) / total) for value, share in pairs if share]


def drawn(value):
    if isinstance(value, str) and value.startswith("{"):
        value = dict(item.split(":") for item in value[1:-1].split(","))
    return odds((x, Fraction(p)) for x, p in (value.items() if isinstance(value, dict) else [(value, 1)]))


def together(draws):
    """Yield (values, probability) for independent draws."""
    for outcome in itertools.product(*draws):
        yield tuple(value for value, _ in outcome), math.prod(p for _, p in outcome)


@cache
def parsed(text):
    """Return a formula, in which degree(i) has become the symbol degree_i and age() the symbol age_."""
    words = "|".join([*MEASURES, "weight", "age", "time"])
    flat = re.sub(rf"\b({words})\(([\w, ]*)\)", lambda call: f"{call[1]}_{re.sub('[, ]+', '_', call[2])}", str(text))
    return sp.sympify(flat)


def value_of(formula, values):
    return formula.xreplace({sp.Symbol(name): sp.S(value) for name, value in values.items()})


def computed(text, **values):
    return Fraction(value_of(parsed(text), values))


def links_of(move):
    """Return (a, b, weight) for each edge of a move, and the names that it uses."""
    items = re.findall(r"(?:[^\s({]|\{[^}]*\}|\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))+", move["edges"])
    parts = [re.fullmatch(r"(\w+)(?:->?(\w+))?(?::(.*))?", item).groups() for item in items]
    names = dict.fromkeys(name for a, b, _ in parts for name in (a, b) if name)
    return [(a, b, weight or 1) for a, b, weight in parts if b], list(names)


def corners_of(move):
    return {None: [], "triangle": list("uvw"), 3: list("uvw"), 4: ["u1", "u2", "u3", "u4"]}[move.get("on")]


def walk_of(text):
    return re.fullmatch(r"(neighbor|successor)(s?)\((\w+)(?:, ([^,]+))?(?:, (.+))?\)", text)


class BruteForce:
    def __init__(self, moves, options):
        usual = {"choices": 1, "preference": "w", "fitness": 1, "vertex_fitness": 1, "rewire": 0, "distinct": False}
        self.moves, self.options = moves, usual | options
        self.directed = any("->" in move["edges"] for move in moves)
        self.sizes = {len(corners_of(move)) for move in moves} - {0}

    def law(self, size):
        networks = Counter()
        for network, p in self.first():
            networks[network] += p
        for time in range(1, size + 1):
            before, networks = networks, Counter()
            for network, p in before.items():
                for after, q in self.stepped(network, time):
                    networks[after] += p * q
        law = Counter()
        for network, p in networks.items():
            number = {vertex: position for position, vertex in enumerate(network.living(network.vertices))}
            rows = [(number[edge[0]], number[edge[1]], edge[2]) for edge in filter(None, network.edges)]
            law[self.outcome(rows, len(number))] += p
        return law

    def outcome(self, rows, vertices):
        """Return the sorted edges, with weights as floats can hold them, and the number of vertices."""
        ends = tuple if self.directed else sorted
        return tuple(sorted((*ends((i, j)), round(float(w) + 1e-11, 9)) for i, j, w in rows)), vertices

    def fitnesses(self, kind, count):
        return together([[(Fraction(x), p) for x, p in drawn(self.options[kind])]] * count)

    def first(self):
        rows = self.options["initial"]
        if isinstance(rows, str):
            rows, count = [], 1 if rows == "vertex" else int(rows.split()[0])
        else:
            count = 1 + max(max(row[:2]) for row in rows)
        joins = {frozenset(row[:2]): e for e, row in reversed(list(enumerate(rows)))}
        cliques = []
        for corners in (corners for size in self.sizes for corners in itertools.combinations(range(count), size)):
            pairs = list(map(frozenset, itertools.combinations(corners, 2)))
            if all(pair in joins for pair in pairs):
                cliques.append((tuple((pair, joins[pair]) for pair in pairs), 1))
        for of_edges, p in self.fitnesses("fitness", len(rows)):
            edges = tuple((*row, f, 0) for row, f in zip(rows, of_edges, strict=True))
            for of_vertices, q in self.fitnesses("vertex_fitness", count):
                yield Network(tuple((f, 0) for f in of_vertices), edges, tuple(cliques)), p * q

    def stepped(self, network, time):
        counts = [(int(sp.floor(value_of(parsed(x), {"time_": time}))), p) for x, p in drawn(self.options["choices"])]
        for move, (count, p) in itertools.product(self.moves, counts):
            share = p * Fraction(move.get("probability", 1))
            old = ("u", "v", "strong", "random", *corners_of(move), *move.get("pick", ()))
            new = [name for name in links_of(move)[1] if name not in old]
            born = {name: len(network.vertices) + position for position, name in enumerate(new)}
            partial = [((), frozenset(), Fraction(1))]
            for _ in range(count):
                partial = [
                    ((*choices, choice), now_taken, q * r)
                    for choices, taken, q in partial
                    for choice, now_taken, r in self.picked(move, network, time, born, taken)
                ]
            if idle := 1 - sum(q for _, _, q in partial):  # Some pick has had nothing to draw.
                assert any("remove" in other for other in self.moves)
                yield network, share * idle
            for (choices, _, q), (fitnesses, r) in itertools.product(
                partial, self.fitnesses("vertex_fitness", len(new))
            ):
                grown = network._replace(vertices=network.vertices + tuple((f, time) for f in fitnesses))
                for after, s in self.applied(move, grown, choices, time):
                    yield from ((last, share * q * r * s * u) for last, u in self.rewired(after))

    def picked(self, move, network, time, born, taken):
        """Return (choice, the vertices taken, probability) for one round."""
        text = " ".join(str(value) for key, value in move.items() if key != "on")
        edges = odds(
            (e, edge[3] * computed(self.options["preference"], w=edge[2], age_=time - edge[4]))
            for e, edge in enumerate(network.edges)
            if edge
        )
        ends = [((e, *network.edges[e][:2][::way]), p) for e, p in edges for way in (1, -1)]
        if names := corners_of(move):
            found = list(self.on_a_clique(names, network, born))
        elif re.search(r"\b[uv]\b", text) or str(move.get("reinforce", 0)) != "0":
            found = [
                (Choice(born | {"u": u, "v": v}, {frozenset("uv"): e}, {}, edge=e), p)
                for (e, u, v), p in odds(ends[:: 2 if self.directed else 1])
            ]
        else:
            found = [(Choice(born, {}, {}), 1)]
        roles = {
            "strong": odds((end, p) for (_, end, _), p in ends),
            "random": odds((i, 1) for i in network.living(network.vertices)),
        }
        for role in (role for role in roles if role in text):
            found = [(choice.bound(role, i), p * q) for choice, p in found for i, q in roles[role]]
        found = [(choice, taken, p) for choice, p in found]
        for name, how in move.get("pick", {}).items():
            found = [
                (later, now_taken if self.options["distinct"] else taken, p * q)
                for choice, so_far, p in found
                for later, now_taken, q in self.pick(name, how, move, network, time, choice, so_far)
            ]
        return found

    def on_a_clique(self, names, network, born):
        alive = (
            (number, attraction)
            for number, (sides, attraction) in enumerate(network.cliques)
            if len(sides) == math.comb(len(names), 2) and all(network.edges[e] for _, e in sides)
        )
        for number, p in odds(alive):
            sides = dict(network.cliques[number][0])
            for order in itertools.permutations(frozenset().union(*sides)):
                at = dict(zip(names, order, strict=True))
                between = {
                    frozenset((a, b)): sides[frozenset((at[a], at[b]))] for a, b in itertools.combinations(at, 2)
                }
                yield Choice(born | at, between, {}, clique=number), p / math.factorial(len(names))

    def by_preference(self, text, network, time, taken):
        def attraction(vertex):
            measures = dict(zip(LETTERS, network.measures(vertex), strict=True))
            return computed(text, age_=time - network.vertices[vertex][1], **measures)

        return odds((vertex, attraction(vertex)) for vertex in network.living(network.vertices) if vertex not in taken)

    def pick(self, name, how, move, network, time, choice, taken):
        if not (walk := walk_of(how)):
            return [(choice.bound(name, i), taken | {i}, p) for i, p in self.by_preference(how, network, time, taken)]
        word, is_set, origin, chance, stand_in = walk.groups()
        here = choice.at[origin]
        ways = network.ends(here, (0, 1) if word == "neighbor" else (0,))
        if is_set:
            return [
                (choice._replace(sets=choice.sets | {name: (origin, members)}), taken | {i for i, _ in members}, p)
                for members, p in self.members(ways, Fraction(chance or 1), stand_in, network, time, taken)
            ]
        free = odds((way, 1) for way in ways if way[1] not in taken)
        if free or {origin, name} in [set(re.split("->?", item)) for item in move.get("remove", "").split()]:
            return [(choice.bound(name, i, origin, e), taken | {i}, p) for (e, i), p in free]
        return [(choice.bound(name, here), taken | {here}, 1)]

    def members(self, ways, chance, stand_in, network, time, taken):
        def barred(members):
            return taken | {i for i, _ in members} if self.options["distinct"] else set()

        for kept, p in together([odds([(True, chance), (False, 1 - chance)])] * len(ways)):
            members = []
            for e, i in itertools.compress(ways, kept):
                if i not in barred(members):
                    members.append((i, e))
            found = [(members, p)]
            for _ in range(kept.count(False) if stand_in else 0):
                found = [
                    ([*so_far, (i, None)], q * r)
                    for so_far, q in found
                    for i, r in self.by_preference(stand_in, network, time, barred(so_far))
                ]
            yield from found

    def amounts(self, value, uses, network):
        """Return the law of the values of an amount in all its uses of a step."""

        def read(choice):
            values = {} if choice.edge is None else {"w": network.edges[choice.edge][2]}
            for name, vertex in choice.at.items():
                values |= {f"{word}_{name}": x for word, x in zip(MEASURES, network.measures(vertex), strict=True)}
            for pair, e in choice.between.items():
                values |= {f"weight_{a}_{b}": network.edges[e][2] for a, b in itertools.permutations(pair)}
            return values

        def worked_out(formula, choice):
            if not formula.is_number:
                total = lambda f: sum(value_of(f, read(other)) for other in uses)  # noqa: E731
                formula = value_of(formula.replace(sp.Function("share"), lambda f: f / total(f)), read(choice))
            return Fraction(formula)

        def formula_of(text):
            return parsed(text).replace(
                sp.Function("share"), lambda f: sp.Function("share")(f) if f.free_symbols else sp.Rational(1, len(uses))
            )

        return list(together([[(worked_out(formula_of(x), choice), p) for x, p in drawn(value)] for choice in uses]))

    def applied(self, move, before, choices, time):
        links, spreads = links_of(move)[0], move.get("spread", {})
        uses = [[each for choice in choices for each in choice.each((a, b))] for a, b, _ in links]
        draws = [self.amounts(amount, choices, before) for amount in (move.get("reinforce", 0), *spreads.values())]
        draws += [self.amounts(weight, used, before) for (_, _, weight), used in zip(links, uses, strict=True)]
        for (fitnesses, (rises, *rest)), p in together(
            [list(self.fitnesses("fitness", sum(map(len, uses)))), list(together(draws))]
        ):
            edges, cliques = [edge and list(edge) for edge in before.edges], [list(c) for c in before.cliques]
            for choice, rise in zip(choices, rises, strict=True):
                if choice.clique is not None:
                    clique = cliques[choice.clique]
                    clique[1] = 0 if move.get("replace") else clique[1] + Fraction(move.get("reuse", 0))
                for e in [choice.edge] if choice.clique is None else dict(cliques[choice.clique][0]).values():
                    if rise:
                        edges[e][2] += rise
            for name, amounts in zip(spreads, rest, strict=False):
                for choice, amount in zip(choices, amounts, strict=True):
                    for e, share in odds((e, before.edges[e][2]) for e, _ in before.ends(choice.at[name])):
                        edges[e][2] += amount * share
            made, fitness = {}, iter(fitnesses)
            for (a, b, _), weights in zip(links, rest[len(spreads) :], strict=True):
                weight = iter(weights)
                for turn, choice in enumerate(choices):
                    for member, each in enumerate(choice.each((a, b))):
                        made.setdefault((turn, frozenset((a, b)), member), len(edges))
                        edges.append((each.at[a], each.at[b], next(weight), next(fitness), time))
            for turn, choice in enumerate(choices):
                cliques += self.completed(move, choice, turn, made)
            edges = tuple(edge and tuple(edge) for edge in edges)
            yield self.removed(move, Network(before.vertices, edges, tuple(map(tuple, cliques))), choices), p

    def completed(self, move, choice, turn, made):
        walks = {frozenset((name, walk[3])) for name, how in move.get("pick", {}).items() if (walk := walk_of(how))}
        picked, linked = walks | set(choice.between), {frozenset(link[:2]) for link in links_of(move)[0]}
        everyone = sorted({*choice.at, *choice.sets})
        for names in (names for size in self.sizes for names in itertools.combinations(everyone, size)):
            pairs = set(map(frozenset, itertools.combinations(names, 2)))
            if not pairs <= picked | linked or pairs <= picked:
                continue
            for member, each in enumerate(choice.each(names)):
                sides = {
                    frozenset(each.at[name] for name in pair): each.between.get(pair)
                    if pair in picked
                    else made[turn, pair, member if pair & set(choice.sets) else 0]
                    for pair in pairs
                }
                if len({each.at[name] for name in names}) == len(names) and None not in sides.values():
                    yield tuple(sides.items()), 1

    def removed(self, move, network, choices):
        vertices, edges = list(network.vertices), list(network.edges)
        for names in (re.split("->?", item) for item in move.get("remove", "").split()):
            for each in (each for choice in choices for each in choice.each(names)):
                if len(names) == 1:
                    vertices[each.at[names[0]]] = None
                elif frozenset(names) in each.between:
                    edges[each.between[frozenset(names)]] = None
        edges = [edge if edge and vertices[edge[0]] and vertices[edge[1]] else None for edge in edges]
        return Network(tuple(vertices), tuple(edges), network.cliques)

    def rewired(self, network):
        edges = network.edges
        ways = list(itertools.product(network.living(edges), (0, 1), network.living(network.vertices)))
        chance = Fraction(self.options["rewire"]) if ways else 0
        if chance < 1:
            yield network, 1 - chance
        for e, end, target in ways if chance else ():
            moved = (*edges[e][:end], target, *edges[e][end + 1 :])
            yield network._replace(edges=(*edges[:e], moved, *edges[e + 1 :])), chance / len(ways)
