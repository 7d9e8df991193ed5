"""A stochastic growth rule."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import sympy as sp

from analytic.errors import InvalidInput, brief
from analytic.exact import remembered
from analytic.exact.guarded import substitute
from analytic.exact.region import Condition, Point
from analytic.language.numbers import number
from analytic.language.readings import AGE, TIME
from analytic.language.spelling import key
from analytic.models.cliques import MAX_INITIAL_CLIQUES, clique_noun, cliques_in
from analytic.models.distributions import Distribution, Value, lowest, replaced, value_or_distribution
from analytic.models.misreadings import Doubt, doubts_of_a_third_corner
from analytic.models.model import NAMED_GRAPHS, Graph, Model, call_text, graph_at, initial_graph, written_graph
from analytic.models.move import (
    Move,
    branch_of,
    move_at,
    move_with,
    require_picked_edges,
    requirements_of,
    symbols_of,
    values_of,
)
from analytic.models.pick_range import fails, first_failure, pick_requirements
from analytic.models.requirements import Requirement, at_least_zero, whole_values
from analytic.models.step import FITNESS, MEASURES, EdgePick, NeighborSet, Step, VertexPick, W, readings_in
from analytic.models.typeset import display, latex, move_row
from analytic.models.weight_range import affine, weight_requirements

MAX_MOVES = 100
MAX_CHOICES = 10_000
_DEFAULTS = {
    "choices": 1,
    "preference": W,
    "fitness": None,
    "rewire": 0,
    "initial": NAMED_GRAPHS["triangle"],
    "distinct": False,
    "vertex_fitness": None,
}


@dataclass(frozen=True, init=False, repr=False)
class Growth(Model):
    """A network that grows one step at a time.

    A step draws one of `moves`, chooses `choices` edges independently with probability proportional to `fitness`
    times `preference`, and applies the move to each, with the new vertices shared. Then, with probability `rewire`,
    one end of a uniformly random edge moves to a uniformly random vertex. Parallel edges and loops are kept.

    Parameters
    ----------
    moves : Move or list of Move
    choices : whole number, text or distribution
        A formula in ``time()``, the number of the step, is rounded down.
    preference : expression in ``w`` and ``age()``, positive at every weight
    fitness : distribution, drawn by each edge at birth
    rewire : probability
    initial : ``"triangle"``, ``"edge"``, a list of ``(i, j, weight)``, a `Network` or a graph of another library
        For a directed rule the triangle is a cycle, and ``(i, j, weight)`` is an arc from i to j. A rule that chooses
        no edge may start without one, as from ``"vertex"`` or ``"5 vertices"``.
    distinct : bool
        Whether each name of a move's `pick` is drawn among the vertices that the step has not picked yet.
    vertex_fitness : distribution, drawn by each vertex at birth

    Examples
    --------
    >>> Growth(Move("u-x v-x", reinforce="Delta"), preference="w + a").parameters
    (Delta, a)
    """

    moves: tuple[Move, ...]
    choices: Any
    preference: sp.Expr
    fitness: Value | None
    rewire: sp.Expr
    initial: Graph
    distinct: bool
    vertex_fitness: Value | None

    def __init__(
        self,
        moves: Move | Iterable[Move],
        *,
        choices: object = 1,
        preference: object = "w",
        fitness: object = None,
        rewire: object = 0,
        initial: object = "triangle",
        distinct: bool = False,
        vertex_fitness: object = None,
    ) -> None:
        listed = tuple(moves) if isinstance(moves, Iterable) else (moves,)
        if not 0 < len(listed) <= MAX_MOVES or not all(isinstance(move, Move) for move in listed):
            raise InvalidInput(f"moves = {brief(moves)}: give a Move, or a list of up to {MAX_MOVES}")
        if len(kinds := {move.directed for move in listed if move.links}) > 1:
            raise InvalidInput("the moves mix arcs with edges; write all with '->', or all with '-'")
        if not isinstance(distinct, bool):
            raise InvalidInput(f"distinct = {brief(distinct)}: give True or False")
        f = number(preference, "preference", ("age",))
        if distinct and not any(move.picks for move in listed):
            raise InvalidInput(
                "distinct=True applies to the names in a move's pick, and no move has one; for different uniformly "
                "random vertices write Move('x-i', pick={'i': '1'})"
            )
        self._finish(
            [
                choices,
                preference,
                fitness,
                rewire,
                vertex_fitness,
                initial if isinstance(initial, list) and len(initial) < 1000 else (),
            ],
            moves=listed,
            choices=value_or_distribution(choices, "choices", ("time",)),
            preference=f.xreplace({symbol: W for symbol in f.free_symbols if symbol.name == "w"}),
            fitness=None if fitness is None else value_or_distribution(fitness, "fitness"),
            rewire=number(rewire, "rewire"),
            initial=initial_graph(initial, True in kinds),
            distinct=distinct,
            vertex_fitness=None if vertex_fitness is None else value_or_distribution(vertex_fitness, "vertex_fitness"),
        )

    @property
    def directed(self) -> bool:
        """Whether its edges are arcs."""
        return any(move.directed for move in self.moves)

    def _is_smooth_at(self, condition: Condition) -> bool:
        found = [r.smooth for r in self._required if condition == Condition(r.expression, r.sign)]
        return bool(found) and all(found) and not self.choices.free_symbols & self._other_symbols()

    def _doubts(self) -> Iterator[Doubt]:
        yield from super()._doubts()
        for move in self.moves:
            yield from doubts_of_a_third_corner(move)
        picks = [pick for move in self.moves for pick in branch_of(move, directed=False, distinct=False).picks]
        if not any(isinstance(pick, EdgePick) for pick in picks):
            for name, remedy in (("preference", "pick={'i': 'k'}"), ("fitness", "vertex_fitness and a pick")):
                if (value := getattr(self, name)) != _DEFAULTS[name]:
                    yield Doubt(
                        f"{name} = {value} has no effect, since no move chooses an edge. For vertices use {remedy}."
                    )
        if self.vertex_fitness is not None and FITNESS not in self._words() and "fitness" not in self._read_words():
            yield Doubt(
                "vertex_fitness has no effect, since no pick uses it. Pick by it, as in pick={'i': 'fitness*k'}."
            )

    def _vertex_preferences(self) -> list[sp.Expr]:
        picks = [pick.stand_in if isinstance(pick, NeighborSet) else pick for m in self.moves for pick in m.picks]
        return [pick.preference for pick in picks if isinstance(pick, VertexPick)]

    def _words(self) -> set[sp.Symbol]:
        """Return what the picks use of a vertex."""
        used = self._vertex_preferences()
        return {symbol for symbol in (FITNESS, *MEASURES) if any(preference.has(symbol) for preference in used)}

    def _read_words(self) -> set[str]:
        """Return what the amounts read off a vertex or an edge, such as "degree"."""
        return {reading.word for move in self.moves for value in values_of(move) for reading in readings_in(value)}

    def _require_words(self) -> None:
        words, read = {symbol.name for symbol in self._words()}, self._read_words()
        if clash := sorted(words & {key(symbol.name) for symbol in self._symbols()}):
            raise InvalidInput(
                f"{clash[0]!r} is a property of a vertex in a pick, and a constant parameter elsewhere in the rule; "
                "rename the parameter, or in a weight write degree(i), strength(i) or fitness(i)"
            )
        if FITNESS.name in words | read and self.vertex_fitness is None:
            user = "a pick" if FITNESS.name in words else "a weight"
            raise InvalidInput(
                f"{user} uses 'fitness', and the vertices have none; give vertex_fitness, such as 'Uniform(0, 1)'"
            )
        sided = [symbol.name for symbol, q in MEASURES.items() if q.needs_directions and symbol.name in words]
        sided += ["successor" for m in self.moves for p in m.picks if not isinstance(p, VertexPick) and p.forward]
        if sided and not self.directed:
            raise InvalidInput(
                f"a pick uses {sided[0]!r}, and the rule is undirected; write its edges as arcs, as in 'x->i', or use "
                "k, s and neighbor"
            )
        for quantity in MEASURES.values():
            if quantity.needs_directions and quantity.name in read and not self.directed:
                raise InvalidInput(
                    f"a weight uses {quantity.name!r}, and the rule is undirected; write arcs, as 'x->i'"
                )
        for move in self.moves:
            require_picked_edges(move)

    def _symbols(self) -> set[sp.Symbol]:
        return (self.choices.free_symbols - {TIME}) | self._other_symbols()

    def _other_symbols(self) -> set[sp.Symbol]:
        parts = [self.rewire, self.fitness or sp.S.One, self.vertex_fitness or sp.S.One, *{e[2] for e in self.initial}]
        found = {symbol for part in parts for symbol in part.free_symbols} | (self.preference.free_symbols - {W, AGE})
        return found.union(*map(symbols_of, self.moves))

    def _fields_at(self, point: Point) -> dict[str, Any]:
        def fixed(value: sp.Expr, name: str) -> sp.Expr:
            return number(replaced(value, point, name), name) if value.free_symbols else value

        return {
            "moves": tuple(move_at(move, point) for move in self.moves),
            "choices": replaced(self.choices, point, "choices"),
            "preference": fixed(self.preference, "preference"),
            "fitness": None if self.fitness is None else replaced(self.fitness, point, "fitness"),
            "rewire": fixed(self.rewire, "rewire"),
            "initial": graph_at(self.initial, point),
            "distinct": self.distinct,
            "vertex_fitness": self.vertex_fitness and replaced(self.vertex_fitness, point, "vertex_fitness"),
        }

    def _requirements(self) -> list[Requirement]:
        self._require_words()
        total = remembered.cancel(sp.Add(*(move.probability for move in self.moves)))
        if total != 1:
            raise InvalidInput(
                f"the probabilities of the moves sum to {brief(total)}; make them sum to 1, as '1/3' and '2/3' or "
                "'p' and '1 - p' do"
            )
        found = [requirement for move in self.moves for requirement in requirements_of(move)] + self._of_choices()
        found += [
            Requirement("rewire", self.rewire, self.rewire, ">=", "between 0 and 1"),
            Requirement("rewire", self.rewire, 1 - self.rewire, ">=", "between 0 and 1"),
        ]
        if self.fitness is not None:
            found += at_least_zero("fitness", self.fitness, strict=True)
        if self.vertex_fitness is not None:
            found += at_least_zero("vertex_fitness", self.vertex_fitness, strict=True)
        for weight in dict.fromkeys(weight for _, _, weight in self.initial):
            found += at_least_zero("an initial weight", weight, strict=True)
        for requirement in found:
            requirement.enforce()
        step = step_of(self)
        self._require_a_start(step)
        return found + weight_requirements(step, self.initial) + pick_requirements(step, self.initial)

    def _of_choices(self) -> list[Requirement]:
        choices = self.choices
        if any(count.is_number and count > MAX_CHOICES for count in lowest(choices)):
            raise InvalidInput(f"choices = {brief(choices)}: the limit is {MAX_CHOICES}")
        if isinstance(choices, Distribution):
            if TIME in choices.free_symbols:
                raise InvalidInput(f"choices = {brief(choices)}: give a distribution or a formula in time(), not both")
            return at_least_zero("choices", choices, strict=False) + whole_values("choices", choices, "it counts draws")
        if not choices.has(TIME):
            wanted = "a whole number of at least 1"
            return [
                Requirement("choices", choices, choices - 1, ">=", wanted, smooth=True),
                Requirement("choices", choices, choices, "whole", wanted),
            ]
        found = [Requirement("choices", choices, substitute(choices, {TIME: sp.S.One}), ">=", "at least 0 in step 1")]
        if choices.free_symbols == {TIME} and not choices.xreplace({TIME: sp.Dummy(positive=True)}).is_positive:
            before = first_failure(lambda steps: fails(choices, ">=", {TIME: steps + 1}))
            if before is not None:
                raise InvalidInput(
                    f"choices = {brief(choices)}: it must be at least 0, and in step {before + 1} is not"
                )
        return found

    def _require_a_start(self, step: Step) -> None:
        """Refuse an initial graph that lacks what the first step may choose."""
        if not self.initial and any(isinstance(pick, EdgePick) for pick in step.picks):
            raise InvalidInput(f"initial = '{self.initial}': the rule chooses an edge, so it needs at least one edge")
        for size in step.clique_sizes:
            noun = clique_noun(size)
            if self.rewire != 0:
                raise InvalidInput(
                    f"rewire = {brief(self.rewire)}: rewiring makes {noun}s that no move completes, so they would have "
                    "no attraction; drop rewire, or choose edges"
                )
            count = sum(1 for _ in islice(cliques_in(self.initial, size), MAX_INITIAL_CLIQUES + 1))
            if count == 0:
                complete = f"list(itertools.combinations(range({size}), 2))"
                raise InvalidInput(f"initial has no {noun} for a move to choose; give it one, as in initial={complete}")
            if count > MAX_INITIAL_CLIQUES:
                raise InvalidInput(f"initial has more than {MAX_INITIAL_CLIQUES} {noun}s, which is the limit")

    def __repr__(self) -> str:
        return call_text(self, repr(self.moves[0] if len(self.moves) == 1 else list(self.moves)), _DEFAULTS)

    def _repr_latex_(self) -> str:
        start = written_graph(self.initial, self.directed)
        shown = {name: getattr(self, name) for name in _DEFAULTS if getattr(self, name) != _DEFAULTS[name]}
        shown["initial"] = start if isinstance(start, str) else f"{len(start)} edge(s)"
        if any(isinstance(pick, EdgePick) for pick in step_of(self).picks):
            shown["preference"] = self.preference
        rows = [(name.replace("_", " "), latex(value)) for name, value in shown.items() if value != "triangle"]
        return display([*map(move_row, self.moves), *rows])


def step_of(model: Growth) -> Step:
    """Translate a rule into the description of its step."""
    moves, directed = used_moves(model), model.directed
    sizes = {len(move.corners) for move in moves if move.corners}
    return Step(
        tuple(branch_of(move, directed=directed, distinct=model.distinct, clique_sizes=sizes) for move in moves),
        rounds=model.choices,
        directed=directed,
        preference=model.preference,
        edge_fitness=sp.S.One if model.fitness is None else model.fitness,
        vertex_fitness=sp.S.One if model.vertex_fitness is None else model.vertex_fitness,
        rewire=model.rewire,
        edgeless_start=not model.initial,
    )


def used_moves(model: Growth) -> list[Move]:
    """Return the moves that can be drawn."""
    return [move for move in model.moves if Condition(move.probability, "==").truth() is not True]


def with_fields(model: Growth, **fields: object) -> Growth:
    """Return a rule with some fields replaced, by values that are already in their stored form."""
    return object.__new__(Growth)._validate(**{**model._fields_at({}), **fields})


def without_rises(model: Growth) -> Growth:
    """Return the rule with `reinforce` set to 0. Each step adds as many vertices and edges as before."""
    return with_fields(model, moves=tuple(move_with(move, reinforce=sp.S.Zero) for move in model.moves))


def _spread_amounts(model: Growth) -> list[Value]:
    return [spread.amount for move in used_moves(model) for spread in move.spreads if spread.amount != 0]


def birth_weights(model: Growth) -> list[Value]:
    """Return the distinct weights with which edges start, the initial ones included."""
    added = [link.weight for move in used_moves(model) for link in move.links]
    return list(dict.fromkeys([*added, *(weight for _, _, weight in model.initial)]))


def linear_preference(model: Growth) -> tuple[sp.Expr, sp.Expr] | None:
    """Return (slope, intercept) if edges are chosen by a straight line in their weight alone."""
    if isinstance(model.fitness, Distribution) or model.preference.has(AGE):
        return None
    weights = birth_weights(model)
    if len(weights) == 1 and not _spread_amounts(model) and all(move.reinforce == 0 for move in used_moves(model)):
        return sp.S.Zero, sp.S.One  # All edges are alike for good, so any preference is a uniform choice.
    return affine(model.preference)
