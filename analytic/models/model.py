"""What all models share: parameters, their admissible range, setting them, and the initial graph."""

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import sympy as sp

from analytic.budget import OutOfBudget, budget
from analytic.errors import InvalidInput, Unsupported, brief, suggestion
from analytic.exact.region import Condition, Point, Region, assumed, ordered
from analytic.language.numbers import number, same_symbols
from analytic.language.readings import Reading
from analytic.language.spelling import key
from analytic.models.distributions import Distribution, Value, replaced, value_or_distribution
from analytic.models.misreadings import Doubt, announce, declared, doubts_of
from analytic.models.requirements import Requirement
from analytic.trusted.examples import some_point
from analytic.trusted.prover import is_empty

MAX_INITIAL_EDGES = 1_000_000
RESERVED = ("w", "gamma_w", "gamma_s", "gamma_k", "mean_clustering")
Graph = tuple[tuple[int, int, sp.Expr], ...]
NAMED_GRAPHS: dict[str, Graph] = {
    "triangle": ((0, 1, sp.S.One), (1, 2, sp.S.One), (0, 2, sp.S.One)),
    "edge": ((0, 1, sp.S.One),),
}
MAX_BUILDING_SECONDS = 5
DIRECTED_TRIANGLE: Graph = ((0, 1, sp.S.One), (1, 2, sp.S.One), (2, 0, sp.S.One))


class Edgeless(tuple[tuple[int, int, sp.Expr], ...]):
    """An initial graph that is an empty list of edges, with a number of `vertices`."""

    vertices: int

    def __new__(cls, vertices: int) -> Self:
        graph = super().__new__(cls)
        graph.vertices = vertices
        return graph

    def __getnewargs__(self) -> tuple[int]:
        return (self.vertices,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Edgeless) and self.vertices == other.vertices

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.vertices)

    def __repr__(self) -> str:
        return "vertex" if self.vertices == 1 else f"{self.vertices} vertices"


@dataclass(frozen=True)
class ClaimTable:
    """A claim in a model file: `statements` that are all claimed, `where` it stands, and what it `says` in words.

    Should it be refuted, the statements of `correction` are decided in its place, and `corrected` puts them in words.
    A correction that only adds a premise names it in `condition`.
    """

    statements: tuple[str, ...]
    id: str = ""
    where: str = ""
    says: str = ""
    notes: tuple[str, ...] = ()
    correction: tuple[str, ...] = ()
    corrected: str = ""
    condition: str = ""


class Origin(NamedTuple):
    """Where a model came from. It has no part in equality.

    `template` is the model before any parameter was set, and `values` are those that were set since. The other fields
    hold what the model's file says: its claims, name, description and notation.
    """

    template: "Model | None" = None
    values: tuple[tuple[sp.Symbol, Value], ...] = ()
    tables: tuple[ClaimTable, ...] = ()
    name: str = ""
    description: str = ""
    notation: tuple[tuple[str, str], ...] = ()


class Model(ABC):
    """An immutable, validated and hashable rule."""

    makes_networks: ClassVar[bool] = True
    _origin = Origin()
    _warnings: tuple[str, ...] = ()
    _declared: frozenset[str] = frozenset()

    @property
    def directed(self) -> bool:
        """Whether its edges are arcs."""
        return False

    @abstractmethod
    def _symbols(self) -> set[sp.Symbol]:
        """Return the symbols of the free parameters in all fields."""

    @abstractmethod
    def _requirements(self) -> list[Requirement]:
        """Return the conditions under which the model makes sense, such as that no probability is negative."""

    @abstractmethod
    def _fields_at(self, point: Point) -> dict[str, Any]:
        """Return the fields by name, with the values of `point` in place of its parameters."""

    @abstractmethod
    def _repr_latex_(self) -> str: ...

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbols that are still free."""
        return tuple(ordered(self._symbols()))

    @property
    def claims(self) -> tuple[str, ...]:
        """The statements that the model's file makes about it."""
        return tuple(statement for table in self._origin.tables for statement in table.statements)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what may have been misread, such as a name for a degree that is taken as a constant."""
        return self._warnings

    def _doubts(self) -> Iterable[Doubt]:
        return doubts_of({field.name: getattr(self, field.name) for field in fields(self)})  # type: ignore[arg-type]

    def _finish(self, *given: object, **values: Any) -> Self:
        """Validate a model that a user has built from the arguments `given`, and warn of what may be misread."""
        self._validate(**values)
        self.__dict__["_declared"] = declared(given, values.values())
        return self._warn(self._doubts())

    def _warn(self, doubts: Iterable[Doubt]) -> Self:
        """Store and announce each new warning, unless the user has declared its name to be a parameter."""
        new = dict.fromkeys(d.sentence for d in doubts if d.parameter not in self._declared)
        sentences = [sentence for sentence in new if sentence not in self._warnings]
        self.__dict__["_warnings"] = (*self._warnings, *sentences)
        announce(sentences)
        return self

    def _validate(self, **values: Any) -> Self:
        """Store the fields, give each name one symbol, and validate, in a time that grows with the initial graph."""
        self.__dict__.update(values)
        try:
            with budget(MAX_BUILDING_SECONDS + len(values.get("initial", ())) // 2000, "checking the model"):
                return self._checked()
        except OutOfBudget as error:
            raise InvalidInput(f"{error}; write its formulas with lower powers, or set its parameters") from None

    def _checked(self) -> Self:
        if renamed := same_symbols(self._symbols()):
            self.__dict__.update(self._fields_at(renamed))
        for symbol in self.parameters:
            if key(symbol.name) == "w" or isinstance(symbol, Reading):
                raise InvalidInput(
                    f"a parameter is named {symbol.name!r}, which is read off the network. The weight w may stand in "
                    "the preference, reinforce and new weights of a Growth; for a constant choose another name"
                )
            if key(symbol.name) in RESERVED:
                raise InvalidInput(f"a parameter is named {symbol.name!r}, which statements use; choose another name")
        for requirement in self._required:
            requirement.enforce()
        if self.parameters and _admits_nothing(self._region):
            raise InvalidInput(f"no values of the parameters meet all of {self._region}; change the rule")
        return self

    @cached_property
    def _required(self) -> list[Requirement]:
        return self._requirements()

    @cached_property
    def _region(self) -> Region:
        region = assumed(self.parameters)
        for requirement in self._required:
            if requirement.sign != "whole":
                region = region.where(Condition(requirement.expression, requirement.sign))
                continue
            # A region can ask only a symbol to be an integer. For an integer c, m + c is one exactly if m is.
            constant, rest = requirement.expression.as_coeff_Add()
            if rest.is_Symbol and constant.is_Integer:
                region = region.where(integers=[rest])
        return region

    def _is_smooth_at(self, condition: Condition) -> bool:
        """Say whether formulas for the inside of the range also hold where `condition` is an equality."""
        return False

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))


M = TypeVar("M", bound=Model)
_readers: list[Callable[[Any], Model]] = []


def _admits_nothing(region: Region) -> bool:
    """Say whether a region is proved to be empty. If that is not decided in time, the answer is no."""
    try:
        with budget(2, "checking the range of the parameters"):
            return some_point(region) is None and is_empty(region)
    except Unsupported:
        return False


def require_model(model: object) -> Model:
    """Return `model` if it is one, or else the model that a catalogue name or a path stands for."""
    if isinstance(model, Model):
        return model
    if not isinstance(model, str | os.PathLike):
        raise InvalidInput(f"model = {brief(model)}: pass a catalogue name, a path, or a model such as a Growth")
    if not _readers:
        raise InvalidInput(f"model = {brief(model)}: pass edgeproof.model({model!r})")
    return _readers[-1](model)


def require_rule(model: object, purpose: str) -> Model:
    """Return the model as `require_model` does, but refuse one that does not say how a network is made."""
    rule = require_model(model)
    if not rule.makes_networks:
        raise Unsupported(
            f"{purpose} needs a rule: a master equation gives only mean counts, and many different networks share "
            "them. Write the rule behind it as a Growth"
        )
    return rule


def read_models_with(reader: Callable[[Any], Model]) -> None:
    """Tell `require_model` how to read a name or a path. This package opens no file itself."""
    _readers.append(reader)


def region_of(model: Model) -> Region:
    """Return the values that a model admits for its free parameters."""
    return model._region


def bounds_from_initial_graph(model: Model) -> list[Condition]:
    """Return the conditions on the parameters that only the size of the initial graph imposes."""
    return [Condition(r.expression, r.sign) for r in model._required if r.is_of_the_start and r.expression.free_symbols]


def origin_of(model: Model) -> Origin:
    """Return the model before its parameters were set, the values set, and what its file says."""
    return model._origin


def declared_in(model: Model) -> frozenset[str]:
    """Return the names that the user has declared to be parameters, by a sympy symbol or an assumption."""
    return model._declared


def with_origin(model: M, origin: Origin) -> M:
    """Return an equal model that remembers `origin`."""
    result = copy(model)
    result.__dict__["_origin"] = origin
    return result


def model_at(model: M, point: Point) -> M:
    """Substitute for parameters, without remembering the values."""
    if not point:
        return model
    result = object.__new__(type(model))
    result.__dict__.update(_warnings=model._warnings, _declared=model._declared)
    return result._validate(**model._fields_at(point))


def with_parameters(model: M, given: Mapping[str, object]) -> M:
    """Set parameters by name. The result remembers them, so that statements can still use the names."""
    origin = origin_of(model)
    template: Any = origin.template or model
    known = {key(symbol.name): symbol for symbol in template.parameters}
    values, seen = dict(origin.values), set()
    for name, value in given.items():
        if key(name) in seen:
            raise InvalidInput(f"the parameter {name!r} is set twice; set it once")
        seen.add(key(name))
        if key(name) in known:
            values[known[key(name)]] = value_or_distribution(value, name)
        elif introduced := [symbol for symbol in model.parameters if key(symbol.name) == key(name)]:
            # The template lacks this parameter. It came in with an earlier value, as a does with Delta = 2*a.
            point = {introduced[0]: number(value, name)}
            values = {s: v if isinstance(v, Distribution) else v.xreplace(point) for s, v in values.items()}
        else:
            raise InvalidInput(f"unknown parameter {name!r}. {suggestion(name, known)}")
    numeric = {symbol: value for symbol, value in values.items() if not isinstance(value, Distribution)}
    for condition in region_of(template).conditions:
        if condition.at(numeric).truth() is False:
            shown = ", ".join(f"{s} = {brief(values[s])}" for s in ordered(condition.expression.free_symbols))
            raise InvalidInput(f"{shown}: this model needs {condition}")
    try:
        result = model_at(template, values)
    except InvalidInput as error:
        raise InvalidInput(f"with {', '.join(f'{s} = {brief(v)}' for s, v in values.items())}: {error}") from None
    result = with_origin(result, origin._replace(template=template, values=tuple(values.items())))
    result.__dict__["_declared"] = model._declared | declared(given.values())
    return result._warn(doubts_of({symbol.name: value for symbol, value in values.items()}))


def require_numeric(model: Model, purpose: str) -> None:
    """Refuse a model that still has free parameters."""
    if model.parameters:
        names = [symbol.name for symbol in model.parameters]
        remedy = f"pass {names[0]}=... to model(), or --set {names[0]}=..."
        raise InvalidInput(f"{', '.join(names)} unset: {purpose} needs numbers; {remedy}")


def _named_graphs(directed: bool) -> dict[str, Graph]:
    return (NAMED_GRAPHS | {"triangle": DIRECTED_TRIANGLE}) if directed else NAMED_GRAPHS


def initial_graph(initial: object, directed: bool = False) -> Graph:
    """Read a named graph, a list of (i, j, weight), or whatever else holds a network. Vertices are numbered from 0."""
    if isinstance(initial, Edgeless):
        return initial
    if isinstance(initial, str):
        if lone := re.fullmatch(r"vertex|([1-9][0-9]{0,5}) vert(?:ex|ices)", initial):
            return Edgeless(int(lone[1] or 1))
        if initial not in NAMED_GRAPHS:
            known = [*NAMED_GRAPHS, "vertex", "5 vertices"]
            raise InvalidInput(f"initial = {brief(initial)}: unknown graph. {suggestion(initial, known)}")
        return _named_graphs(directed)[initial]
    from analytic.tables.edge_rows import edge_rows  # It brings numpy, which a named graph does not need.

    if isinstance(initial, list) and len(initial) == 3:  # Three rows of three, as in a model file, are never a matrix.
        initial = [tuple(row) if isinstance(row, list) else row for row in initial]
    rows = edge_rows(initial, directed=directed, name="initial", limit=MAX_INITIAL_EDGES)
    if not len(rows.ends):
        if not 0 < rows.vertices < MAX_INITIAL_EDGES:
            raise InvalidInput(
                f"initial = {brief(initial)}: give at least one edge; or 'vertex', or fewer than a million vertices"
            )
        return Edgeless(rows.vertices)
    if isolated := rows.vertices - len(set(rows.ends.ravel().tolist())):
        raise InvalidInput(f"initial has {isolated} vertices without an edge; remove them, or give each an edge")

    def read_weight(weight: object) -> sp.Expr:
        return number(weight, "an initial weight")

    # A large graph has few distinct weights, so each is parsed only once.
    read_cached = lru_cache(maxsize=None, typed=True)(read_weight)
    weights = (read_cached(w) if isinstance(w, Hashable) else read_weight(w) for w in rows.weights)
    return tuple((i, j, weight) for (i, j), weight in zip(rows.ends.tolist(), weights, strict=True))


def written_graph(graph: Graph, directed: bool) -> str | list[tuple[int, int, str]]:
    """Return what `initial_graph` reads as `graph`."""
    if isinstance(graph, Edgeless):
        return repr(graph)
    names = [name for name, named in _named_graphs(directed).items() if named == graph]
    return names[0] if names else [(i, j, str(weight)) for i, j, weight in graph]


def graph_at(graph: Graph, point: Point) -> Graph:
    """Substitute for the parameters in the weights of an initial graph."""
    if not any(weight.free_symbols for _, _, weight in graph):
        return graph
    name = "an initial weight"
    return tuple((i, j, number(replaced(w, point, name), name) if w.free_symbols else w) for i, j, w in graph)


def vertex_count(graph: Graph) -> int:
    """Return the number of vertices of an initial graph."""
    return graph.vertices if isinstance(graph, Edgeless) else 1 + max(max(i, j) for i, j, _ in graph)


def initial_vertices(graph: Graph) -> list[tuple[sp.Expr, sp.Expr]]:
    """Return (degree, strength) for each vertex of an initial graph."""
    states = [(sp.S.Zero, sp.S.Zero)] * vertex_count(graph)
    for i, j, weight in graph:
        for end in (i, j):
            states[end] = (states[end][0] + 1, states[end][1] + weight)
    return states


def call_text(model: Any, first: str, defaults: Mapping[str, object]) -> str:
    """Return the call that builds a model: the text `first`, then each keyword argument that is not at its default."""
    arguments = [first]
    for name in (field.name for field in fields(model) if field.name in defaults):
        value, default = getattr(model, name), defaults[name]
        if name == "initial":
            value, default = written_graph(value, model.directed), "triangle"
        if value != default:
            shown = value if isinstance(value, list | bool) else str(value)
            arguments.append(f"{name}={shown!r}")
    return f"{type(model).__name__}({', '.join(arguments)})"
