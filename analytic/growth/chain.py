"""The life of one edge or vertex, read off the moves: the states it is born in, and how it jumps.

A state is (k, s), degree and strength; an edge of weight w is the state (1, w). Under the preference
f(w) = slope w + intercept, the attraction of a state, summed over its edges, is slope s + intercept k.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import sympy as sp

from analytic.errors import Unsupported
from analytic.rules.distributions import Atoms, Value, atoms, mean
from analytic.rules.growth import Growth, used_moves
from analytic.rules.move import Move, new_vertices

MAX_OUTCOMES = 20_000
Pair = tuple[sp.Expr, sp.Expr]
Outcomes = Callable[[Value], Atoms]
K = TypeVar("K")


def averaged(value: Value) -> Atoms:
    """Stand in for a distribution by its mean, which is all that growth rates depend on."""
    return ((mean(value), sp.S.One),)


def collect(pairs: Iterable[tuple[K, Any]]) -> dict[K, Any]:
    """Add up the amounts that share a key."""
    totals: dict[K, Any] = defaultdict(int)
    for name, amount in pairs:
        totals[name] += amount
    return dict(totals)


def convolve(first: Mapping[tuple, Any], second: Mapping[tuple, Any]) -> dict[tuple, Any]:
    """Return the distribution of the sum of two independent vectors."""
    if len(first) * len(second) > 50 * MAX_OUTCOMES or len(first) > MAX_OUTCOMES:
        raise Unsupported(f"one step has more than {MAX_OUTCOMES} outcomes")
    return collect(
        (tuple(x + y for x, y in zip(a, b, strict=True)), p * q) for a, p in first.items() for b, q in second.items()
    )


def gains(move: Move, name: str, outcomes: Outcomes = atoms) -> dict[Pair, sp.Expr]:
    """Return the distribution of what one vertex of a move gains in (k, s) from one chosen edge."""
    result = {(sp.S.Zero, sp.S.Zero): sp.S.One}
    if name in ("u", "v"):
        result = {(sp.S.Zero, delta): p for delta, p in outcomes(move.reinforce)}
    for link in move.links:
        if ends := link[:2].count(name):
            result = convolve(result, {(ends, ends * weight): p for weight, p in outcomes(link.weight)})
    return result


def per_step(model: Growth, amount: Callable[[Move], sp.Expr]) -> sp.Expr:
    """Return the mean over the moves of an amount that each chosen edge brings."""
    return model.choices * sp.Add(*(move.probability * amount(move) for move in used_moves(model)))


@dataclass(frozen=True)
class Events:
    """Mean numbers in one step: of `births` in each state, and of jumps of each size.

    A state with attraction A, out of a total F, makes `attracted[jump]` A / F such jumps. Each of N vertices also
    makes `uniform[jump]` / N, as the vertex `random`.
    """

    births: dict[Pair, sp.Expr]
    attracted: dict[Pair, sp.Expr]
    uniform: dict[Pair, sp.Expr]


def edge_events(model: Growth, outcomes: Outcomes = atoms) -> Events:
    """Return the births and jumps of an edge."""
    births, jumps = [], []
    for move in used_moves(model):
        rate = model.choices * move.probability
        births += [((sp.S.One, weight), rate * p) for link in move.links for weight, p in outcomes(link.weight)]
        jumps += [((sp.S.Zero, delta), rate * p) for delta, p in outcomes(move.reinforce)]
    return Events(_cleaned(births), _cleaned(jumps), {})


def vertex_events(model: Growth, outcomes: Outcomes = atoms) -> Events:
    """Return the births and jumps of a vertex. A given end of a chosen edge is u, v or strong half of the time."""
    births, attracted, uniform = [], [], []
    for move in used_moves(model):
        rate = model.choices * move.probability
        for name in new_vertices(move):
            born = _repeated(gains(move, name, outcomes), model.choices)
            births += [(state, move.probability * p) for state, p in born.items()]
        for name in ("u", "v", "strong"):
            attracted += [(jump, rate * p / 2) for jump, p in gains(move, name, outcomes).items()]
        uniform += [(jump, rate * p) for jump, p in gains(move, "random", outcomes).items()]
    return Events(_cleaned(births), _cleaned(attracted), _cleaned(uniform))


def _repeated(once: dict[Pair, sp.Expr], times: sp.Expr) -> dict[Pair, sp.Expr]:
    if len(once) == 1:
        return {(times * k, times * s): p for (k, s), p in once.items()}
    if not times.is_Integer:
        raise Unsupported(f"with random weights, the law needs a number for choices = {times}")
    result = once
    for _ in range(times - 1):
        result = convolve(result, once)
    return result


def _cleaned(pairs: Iterable[tuple[Pair, sp.Expr]]) -> dict[Pair, sp.Expr]:
    totals = collect(((sp.expand(k), sp.expand(s)), rate) for (k, s), rate in pairs)
    return {state: sp.expand(rate) for state, rate in totals.items() if state != (0, 0)}


@dataclass(frozen=True)
class Chain:
    """One quantity x and its attraction A, in the time log t, in which each item ages at rate 1.

    `births` gives the probability of each (x, A). `jumps` gives, for each (dx, dA), the pair (α, c) of its rate
    α A + c. The stationary law solves  π(y) (1 + Σ r(y)) = birth(y) + Σ r(y − jump) π(y − jump).
    """

    births: dict[Pair, sp.Expr]
    jumps: dict[Pair, Pair]

    @property
    def growth(self) -> sp.Expr:
        """The rate at which a large x grows. Putting x^(−γ) into the recurrence gives (γ − 1) growth = 1."""
        return sp.cancel(sp.Add(*(alpha * attraction for (_, attraction), (alpha, _) in self.jumps.items())))

    def moment(self, order: int) -> sp.Expr:
        """Return E[x^order], from the recurrence summed against x^i A^j; the caller checks that it is finite."""
        x, a = sp.Dummy(), sp.Dummy()
        known = {(0, 0): sp.S.One}

        def solve(i: int, j: int) -> sp.Expr:
            if (i, j) not in known:
                monomial = x**i * a**j
                source = sp.Add(*(p * x0**i * a0**j for (x0, a0), p in self.births.items()))
                flow = sp.Poly(0, x, a)
                for (dx, da), (alpha, c) in self.jumps.items():
                    flow += sp.Poly((alpha * a + c) * ((x + dx) ** i * (a + da) ** j - monomial), x, a)
                terms = dict(flow.terms())
                own = terms.pop((i, j), 0)
                known[i, j] = sp.factor((source + sum(c * solve(*powers) for powers, c in terms.items())) / (1 - own))
            return known[i, j]

        return solve(order, 0)


def chain_of(events: Events, column: int, line: Pair, total_rate: sp.Expr) -> Chain:
    """Project births and jumps on degree (column 0) or on strength or weight (column 1).

    `total_rate` is the growth of the total preference F in a step. Attraction is dropped where x does not feel it.
    """
    felt = any(jump[column] != 0 for jump in events.attracted)
    born = sp.Add(*events.births.values())

    def project(state: Pair) -> Pair:
        return state[column], sp.expand(line[0] * state[1] + line[1] * state[0]) if felt else sp.S.Zero

    alphas = collect((project(jump), rate / total_rate) for jump, rate in events.attracted.items())
    flat = collect((project(jump), rate / born) for jump, rate in events.uniform.items())
    jumps = {j: (sp.cancel(alphas.get(j, 0)), sp.cancel(flat.get(j, 0))) for j in alphas | flat if j != (0, 0)}
    births = collect((project(state), rate / born) for state, rate in events.births.items())
    return Chain({state: sp.cancel(p) for state, p in births.items()}, jumps)
