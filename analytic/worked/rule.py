"""A model in words."""

from collections.abc import Iterator
from typing import Any, assert_never

import sympy as sp

from analytic.language.quantities import QUANTITIES
from analytic.language.readings import AGE
from analytic.laws.law import Law
from analytic.models.configuration import Configuration
from analytic.models.distributions import Distribution, Value
from analytic.models.growth import Growth, step_of
from analytic.models.model import Model, region_of
from analytic.models.pseudofractal import Pseudofractal
from analytic.models.step import (
    FITNESS,
    MEASURES,
    Branch,
    CliquePick,
    EdgePick,
    Link,
    NeighborPick,
    NeighborSet,
    Pick,
    Step,
    VertexPick,
    W,
)
from analytic.trusted.prover import holds
from analytic.worked.passages import Passage, listed, say

_CLUSTERS = {
    "vertex": "every vertex u gets one copy",
    "edge": "every edge u-v of weight w gets w copies",
    "triangle": "every active triangle u, v, w gets one copy",
}


def in_words(model: Model) -> Iterator[Passage]:
    """Yield what a model does, and the range of its parameters."""
    if isinstance(model, Growth):
        yield from _growth(step_of(model))
    elif isinstance(model, Pseudofractal):
        yield _pseudofractal(model)
    elif isinstance(model, Configuration):
        degree, weight = (_given(part) for part in (model.degree, model.weight))
        yield say("Each vertex has the degree {}, and the edge ends are paired at random. ", degree) + say(
            "Each edge has the weight {}, independently of all else.", weight
        )
    else:
        yield say("The model is given by its master equation alone.")
    if model.parameters:
        yield _range(model)
    yield from (say("Warning: {}", sentence) for sentence in model.warnings)


def _range(model: Model) -> Passage:
    region, many = region_of(model), len(model.parameters) > 1
    limits = [say("{} whole", symbol) for symbol in model.parameters if symbol in region.integers]
    for condition in region.conditions:
        if holds(condition.expression, condition.sign, rest_of := region.without(condition)):
            region = rest_of
    for condition in region.conditions:
        offset, rest = condition.expression.as_coeff_Add()
        sides = (
            (-rest, offset, condition.sign.replace(">", "<"))
            if rest.could_extract_minus_sign()
            else (rest, -offset, condition.sign)
        )
        limits.append(say("{}", sp.Rel(*sides, evaluate=False)))
    names = listed(say("{}", symbol) for symbol in model.parameters)
    text = say("The parameters are {}" if many else "The parameter is {}", names)
    text += say(", with {}.", listed(limits)) if limits else say(".")
    closed = any(condition.sign == ">=" for condition in region.conditions)
    return text + say(" On the boundary of this range a formula may hold only as a limit, or not at all." * closed)


def _given(part: Any) -> Passage:
    if isinstance(part, Law):
        return say("drawn from the {} law of {}", QUANTITIES[part.quantity].words, repr(part.model))
    return say("drawn from {}" if isinstance(part, Distribution) else "{}", part)


def _amount(value: Value) -> Passage:
    return say("an amount drawn from {}" if isinstance(value, Distribution) else "{}", value)


def _links(links: tuple[Link, ...], directed: bool) -> Passage:
    kind, join = ("arc", " → ") if directed else ("edge", "-")
    names = [say("{}", f"{link.a}{join}{link.b}") for link in links]
    if len({link.weight for link in links}) == 1:
        return say(f"the {kind}{'s' * (len(links) > 1)} {{}} of weight {{}}", listed(names), _given(links[0].weight))
    weighted = (name + say(" of weight {}", _given(link.weight)) for name, link in zip(names, links, strict=True))
    return say(f"the {kind}s {{}}", listed(weighted))


def _new(names: tuple[str, ...]) -> Passage:
    return say("a new vertex {}" if len(names) == 1 else "new vertices {}", listed(say("{}", name) for name in names))


def _growth(step: Step) -> Iterator[Passage]:
    if len(step.branches) == 1:
        yield say("In each step, {}.", _branch(step.branches[0], step))
    else:
        yield say("Each step is of one of these kinds.")
        for branch in step.branches:
            yield say("With probability {}, {}.", branch.probability, _branch(branch, step))
    if step.rounds != 1:
        count = say(
            "a number of times drawn from {}" if isinstance(step.rounds, Distribution) else "{} times", step.rounds
        )
        yield say(
            "The picks, and the edges that follow from them, are made {} in a step, with the same new vertices.", count
        )
    if any(not isinstance(pick, EdgePick) and pick.distinct for pick in step.picks):
        yield say("A step picks no vertex twice.")
    for item, fitness in (("edge", step.edge_fitness), ("vertex", step.vertex_fitness)):
        if fitness != 1:
            yield say(f"Each {item} gets at birth a fitness {{}}.", _given(fitness))
    if step.rewire != 0:
        yield say("Last, with probability {}, one end of a random edge moves to a random vertex.", step.rewire)


def _branch(branch: Branch, step: Step) -> Passage:
    acts = [_pick(pick, step) for pick in branch.picks]
    for spread in branch.spreads:
        acts.append(
            say("share {} among the edges at {}, in proportion to their weights", _amount(spread.amount), spread.vertex)
        )
    added = [_new(branch.new)] if branch.new else []
    added += [_links(branch.links, step.directed)] if branch.links else []
    acts += [say("add {}", listed(added))] if added else []
    acts += [say("remove the edge {}", "-".join(ends)) for ends in branch.removes_edges]
    acts += [say("remove {} with its edges", name) for name in branch.removes_vertices]
    return listed(acts or [say("do nothing")], "; ", "; then ")


def _pick(pick: Pick, step: Step) -> Passage:
    match pick:
        case EdgePick():
            return _edge_pick(pick, step)
        case CliquePick():
            return _clique_pick(pick)
        case VertexPick():
            return say("pick an old vertex {} {}", pick.name, _vertex_odds(pick))
        case NeighborPick():
            way = "arc out of" if pick.forward else "edge at"
            return say(f"follow a random {way} {{}} to a vertex {{}}", pick.of, pick.name)
        case NeighborSet():
            return _neighbor_set(pick)
        case _:
            assert_never(pick)


def _edge_pick(pick: EdgePick, step: Step) -> Passage:
    odds = step.preference * (1 if step.edge_fitness == 1 else FITNESS)
    text = say("choose an edge {}", _odds(odds, {W: "weight", AGE: "age"}))
    roles = ("tail", "head") if pick.oriented else ("end", "other end") if all(pick.ends) else ("random end",) * 2
    ends = [say(f"its {role} {{}}", name) for role, name in zip(roles, pick.ends, strict=True) if name]
    text += say(", call {}", listed(ends)) if ends else say("")
    return text + say(", and raise its weight by {}", _amount(pick.reinforce)) if pick.reinforce != 0 else text


def _clique_pick(pick: CliquePick) -> Passage:
    kind = "triangle" if len(pick.corners) == 3 else "clique"
    text = say(f"choose a {kind} with the corners {{}}", listed(say("{}", name) for name in pick.corners))
    if pick.replace:
        text += say(" uniformly among those never chosen before")
    elif pick.reuse == 0:
        text += say(" uniformly")
    else:
        text += say(" in proportion to its attraction, which starts at 1 and rises by {} with each choice", pick.reuse)
    if pick.reinforce != 0:
        text += say(", and raise the weight of each of its edges by {}", _amount(pick.reinforce))
    return text


def _neighbor_set(pick: NeighborSet) -> Passage:
    way = "arc out of" if pick.forward else "edge at"
    text = say(f"let {{}} stand for the other end of each {way} {{}}", pick.name, pick.of)
    if pick.chance != 1:
        text += say(", kept with probability {}", pick.chance)
    if pick.stand_in:
        text += say(", and else replaced by an old vertex picked {}", _vertex_odds(pick.stand_in))
    return text


def _vertex_odds(pick: VertexPick) -> Passage:
    return _odds(pick.preference, {symbol: quantity.words for symbol, quantity in MEASURES.items()} | {AGE: "age"})


def _odds(preference: sp.Expr, meanings: dict[sp.Symbol, str]) -> Passage:
    if preference in meanings:
        return say(f"in proportion to its {meanings[preference]} {{}}", preference)
    used = [say(f"{{}} is its {words}", symbol) for symbol, words in meanings.items() if preference.has(symbol)]
    if not used and not preference.has(FITNESS):
        return say("uniformly")
    return say("in proportion to {}", preference) + (say(" (where {})", listed(used)) if used else say(""))


def _pseudofractal(model: Pseudofractal) -> Passage:
    move = model.move
    text = say(
        f"In each generation, {_CLUSTERS[model.on]} of {{}}; any other name is a new vertex.", _links(move.links, False)
    )
    if move.reinforce != 0:
        rise = (
            "The weight of the edge is multiplied by {}."
            if model.on == "edge"
            else "Each of its edges gains the weight {}."
        )
        text += say(f" {rise}", move.reinforce + int(model.on == "edge"))
    if model.replace:
        text += say(" The edge itself is removed." if model.on == "edge" else " It then stops being active.")
    return text + say(" The generations are numbered by {}, and the age of an item by {}.", *sp.symbols("n j"))
