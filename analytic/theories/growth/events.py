"""What one step does to one edge or vertex: the states that it is born in, and the transitions by which it jumps.

A state is the vector (1, measures): (1, w) for an edge, (1, k, s) for a vertex, and (1, k_in, k_out, s_in, s_out) if
the rule is directed. A rule that chooses cliques adds the attraction of the cliques that hold the item. So a linear
kernel such as k + a is a linear form, here (a, 1, 0), and its total over the network is that form of the sum of all
states. A random amount stands as a symbol, which all that it changes share.
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.region import Region, ordered
from analytic.language.quantities import TAIL, CliqueAttraction, Quantity
from analytic.models.distributions import Atoms, Distribution, Value, atoms, moment
from analytic.models.step import NeighborPick, Pick
from analytic.theories.growth.vectors import MAX_OUTCOMES, Vector, collect, dot, plus, repeated, times
from analytic.trusted.prover import holds


@dataclass(frozen=True)
class Transition:
    """A jump by `gain` that one old item makes in each round of a branch.

    The item is the one that `pick` takes under a `name`; with no pick, it gains from a spread at that name. The chance
    of an item is its share of the total of the `kernel`. If the law of the state does not close, `why_not_closed` says
    why: there is then no kernel, or it gives only the mean gain. A kernel that is not `exact` fails at some initial
    vertices. The items of one `group` are found from one another, and those of different groups independently. For an
    end of a chosen edge, `end` is its side.
    """

    pick: Pick | None
    name: str | None
    group: int
    gain: Vector
    kernel: Vector | None = None
    why_not_closed: str = ""
    exact: bool = True
    end: int = TAIL

    @property
    def is_distinct(self) -> bool:
        """Whether its pick is drawn among the vertices that the step has not taken yet."""
        return self.pick is not None and self.pick.distinct

    def adjoins(self, other: "Transition") -> bool:
        """Say whether the two items are the ends of one edge: a chosen edge, or one that leads to a neighbour."""
        return self.group == other.group and (
            self.pick == other.pick or self._is_next_to(other) or other._is_next_to(self)
        )

    def _is_next_to(self, other: "Transition") -> bool:
        return isinstance(self.pick, NeighborPick) and self.pick.of == other.name


@dataclass(frozen=True)
class BranchEvents:
    """One kind of step. `births` is what each round gives to each new vertex, or the state of each edge that it adds.

    It is `without_replacement` if one of its picks must avoid another.
    """

    probability: sp.Expr
    births: tuple[Vector, ...]
    transitions: tuple[Transition, ...]
    without_replacement: bool = False


@dataclass(frozen=True, eq=False)
class Events:
    """The births and transitions of the edges or of the vertices of a rule, whose parameters lie in `region`.

    `draws` gives the distribution of each symbol for a random amount; those in `reinforcements` are no birth weights.
    Loops appear at a steady rate if the rule `makes_loops`, and at least now and then if it `allows_loops`.
    """

    axes: tuple[Quantity, ...]
    branches: tuple[BranchEvents, ...]
    rounds: Value
    draws: dict[sp.Symbol, Distribution]
    reinforcements: frozenset[sp.Symbol]
    initial: dict[Vector, int]
    region: Region
    rewires: bool = False
    makes_loops: bool = False
    allows_loops: bool = False

    @property
    def of_edges(self) -> bool:
        """Whether the items are edges."""
        return self.axes[0].of_edges

    @property
    def one(self) -> Vector:
        """The form that is 1 in every state; also the state of a vertex with no edge."""
        return (sp.S.One, *(sp.S.Zero for _ in self.axes))

    @property
    def transitions(self) -> list[Transition]:
        """The transitions of all branches."""
        return [transition for branch in self.branches for transition in branch.transitions]

    def form(self, quantity: Quantity) -> Vector:
        """Return the form that measures a quantity."""
        return (sp.S.Zero, *(sp.Integer(_is_part(axis, quantity)) for axis in self.axes))

    def with_transitions(self, transitions: list[tuple[Transition, ...]]) -> "Events":
        """Return the events with other transitions in each branch."""
        pairs = zip(self.branches, transitions, strict=True)
        return replace(self, branches=tuple(replace(branch, transitions=new) for branch, new in pairs))

    def moment(self, value: Value, order: int = 1) -> sp.Expr:
        """Return a moment of a constant or a distribution, which must be finite."""
        if not holds_moment(value, order, self.region):
            raise Unsupported(
                f"{value} has a heavy tail, and its moment of order {order} was not shown to be finite; "
                "set or restrict its parameter, or sample the rule"
            )
        return moment(value, order)

    def drawn(self, *amounts: sp.Expr) -> list[sp.Symbol]:
        """Return the draws on which amounts depend."""
        return ordered({symbol for amount in amounts for symbol in amount.free_symbols if symbol in self.draws})

    def mean(self, amount: sp.Expr) -> sp.Expr:
        """Return the mean of an amount that is linear in the draws."""
        return sp.expand(amount.xreplace({draw: self.moment(self.draws[draw]) for draw in self.drawn(amount)}))

    def outcomes(self, vector: Vector) -> dict[Vector, sp.Expr]:
        """Return the distribution of a vector that is linear in the draws."""
        found = {vector: sp.S.One}
        for draw in self.drawn(*vector):
            values = atoms(self.draws[draw])
            if len(found) > MAX_OUTCOMES or len(found) * len(values) > 50 * MAX_OUTCOMES:
                raise Unsupported(f"one step has more than {MAX_OUTCOMES} outcomes")
            found = collect(
                (tuple(sp.expand(x.xreplace({draw: value})) for x in partial), p * q)
                for partial, p in found.items()
                for value, q in values
            )
        return found

    def born(self, forms: tuple[Vector, ...], birth: Vector, rounds: sp.Expr) -> dict[Vector, sp.Expr]:
        """Return the distribution of `forms` on a new item, in a step of so many rounds."""
        once = self.outcomes(tuple(dot(form, birth) for form in forms))
        return once if self.of_edges else repeated({tuple(form[0] for form in forms): sp.S.One}, once, rounds)

    def births(self, forms: tuple[Vector, ...], *, skip: Container[Vector] = ()) -> dict[Vector, sp.Expr]:
        """Return the mean number of items born in a step with each value of `forms`, but for those to `skip`."""
        found = []
        for branch in self.branches:
            for birth in (birth for birth in branch.births if birth not in skip):
                for rounds, number in self._rounds_of_a_birth(forms, birth):
                    law = self.born(forms, birth, rounds)
                    found += [(state, branch.probability * number * chance) for state, chance in law.items()]
        return {state: sp.expand(number) for state, number in collect(found).items()}

    def _rounds_of_a_birth(self, forms: tuple[Vector, ...], birth: Vector) -> Atoms:
        """Return pairs of a number of rounds and the mean number of new items that gain in so many rounds.

        A new vertex gains in all m rounds of its step, so it has the pairs (m, P(m)). Each round makes its own edges,
        so an edge has the one pair (1, ⟨m⟩).
        """
        if self.of_edges:
            return ((sp.S.One, self.moment(self.rounds)),)
        return atoms(self.rounds) if any(dot(form, birth) != 0 for form in forms) else ((sp.S.One, sp.S.One),)

    def in_a_round(self, branch: BranchEvents) -> Vector:
        """Return what one round adds to the sum of all states."""
        return plus(times(0, self.one), *branch.births, *(transition.gain for transition in branch.transitions))

    def at_once(self, branch: BranchEvents) -> Vector:
        """Return what a step adds to the sum of all states before its rounds: its new vertices, still without edges."""
        return times(0 if self.of_edges else len(branch.births), self.one)

    def start(self, form: Vector) -> sp.Expr:
        """Return the total of a form over the initial graph."""
        return sp.Add(*(count * dot(form, state) for state, count in self.initial.items()))

    def rate(self, form: Vector) -> sp.Expr:
        """Return the mean rise in one step of the total of a form."""
        if form not in self._rates:
            per_round = sp.Add(
                *(branch.probability * self.mean(dot(form, self.in_a_round(branch))) for branch in self.branches)
            )
            per_step = sp.Add(*(branch.probability * dot(form, self.at_once(branch)) for branch in self.branches))
            self._rates[form] = sp.expand(per_step + (self.moment(self.rounds) * per_round if per_round != 0 else 0))
        return self._rates[form]

    @cached_property
    def _rates(self) -> dict[Vector, sp.Expr]:
        return {}

    def varies(self, form: Vector) -> bool:
        """Say whether the total of a form is random."""
        rounds = sp.Dummy() if isinstance(self.rounds, Distribution) else self.rounds
        rises = {
            dot(form, plus(self.at_once(branch), times(rounds, self.in_a_round(branch)))) for branch in self.branches
        }
        if len(rises) > 1 or self.drawn(*rises):  # It depends on the branch, or on a random amount.
            return True
        return isinstance(self.rounds, Distribution) and rises.pop().has(rounds)

    def span(self) -> list[Vector]:
        """Return vectors of which the state of every added item is a linear combination. The jumps come first."""
        if self.rewires:
            return [tuple(row) for row in sp.eye(len(self.one)).tolist()]
        found = [part for transition in self.transitions for part in self._parts(transition.gain)]
        for birth in (birth for branch in self.branches for birth in branch.births):
            fixed, *random = self._parts(birth)
            if self.of_edges:
                found += [*random, fixed]
            elif isinstance(self.rounds, Distribution):
                found += [*random, fixed, self.one]
            else:
                found += [*random, plus(self.one, times(self.rounds, fixed))]
        return list(dict.fromkeys(found))

    def _parts(self, vector: Vector) -> Iterator[Vector]:
        """Yield the constant part of a vector that is linear in the draws, and then the coefficient of each draw."""
        draws = self.drawn(*vector)
        yield tuple(x.xreplace(dict.fromkeys(draws, sp.S.Zero)) for x in vector)
        yield from (tuple(x.diff(draw) for x in vector) for draw in draws)


def _is_part(axis: Quantity, quantity: Quantity) -> bool:
    """Say whether a quantity counts an axis, as the degree counts the in-degree."""
    if isinstance(axis, CliqueAttraction) or isinstance(quantity, CliqueAttraction):
        return axis == quantity
    return axis.weighted == quantity.weighted and set(axis.ends) <= set(quantity.ends)


def tail_of(value: Value) -> sp.Expr:
    """Return the exponent of a distribution; oo for a tail lighter than any power."""
    return value.shape.exponent if isinstance(value, Distribution) and value.family else sp.oo


def holds_moment(value: Value, order: int, region: Region) -> bool:
    """Say whether a moment is shown to be finite."""
    return tail_of(value) == sp.oo or holds(tail_of(value) - 1 - order, ">", region)


def combination(form: Vector, basis: list[Vector], states: list[Vector]) -> list[sp.Expr] | None:
    """Return the c with form(y) = Σ c_i basis_i(y) for every y in `states`, or None if there are none.

    Each state gives one linear equation. They are solved by Gaussian elimination, with 0 for any c_i that is left free.
    """
    rows: list[tuple[int, list[sp.Expr]]] = []
    for state in states:
        row = [dot(part, state) for part in (*basis, form)]
        for column, pivot in rows:
            row = [sp.cancel(x - row[column] * y) for x, y in zip(row, pivot, strict=True)]
        lead = next((i for i, x in enumerate(row) if x != 0), None)
        if lead == len(basis):  # The equation says that 0 equals something else.
            return None
        if lead is not None:
            rows.append((lead, [sp.cancel(x / row[lead]) for x in row]))
    solution = [sp.S.Zero] * len(basis)
    for column, row in reversed(rows):
        solution[column] = sp.factor(row[-1] - sp.Add(*(x * y for x, y in zip(row, solution, strict=False))))
    return solution
