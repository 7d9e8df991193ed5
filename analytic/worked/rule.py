"""A model in words."""

from collections.abc import Iterator
from typing import Any, assert_never

import sympy as sp

from analytic.language.quantities import QUANTITIES
from analytic.language.readings import AGE, TIME, share
from analytic.laws.law import ExactLaw
from analytic.models.cliques import clique_noun
from analytic.models.configuration import Configuration
from analytic.models.distributions import Distribution, Value
from analytic.models.features import GENERAL_GROWTH, Feature, Scope
from analytic.models.growth import Growth, step_of
from analytic.models.model import Model, region_of
from analytic.models.move import values_of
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
    formulas_in,
    readings_in,
)
from analytic.trusted.prover import holds
from analytic.worked.passages import Passage, listed, say

SCOPE = Scope("the rule in words", GENERAL_GROWTH)
_OF_A_VERTEX = {symbol: quantity.words for symbol, quantity in MEASURES.items()} | {AGE: "age"}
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
        yield from _symbols_in_amounts(values_of(model.move))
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
    if closed:
        text += say(" On the boundary of this range a formula may hold only as a limit, or not at all.")
    return text


def _given(part: Any) -> Passage:
    if isinstance(part, ExactLaw):
        return say("drawn from the {} law of {}", QUANTITIES[part.quantity].words, repr(part.model))
    return say("drawn from {}" if isinstance(part, Distribution) else "{}", part)


def _amount(value: Value) -> Passage:
    return say("an amount drawn from {}" if isinstance(value, Distribution) else "{}", value)


def _links(links: tuple[Link, ...], directed: bool) -> Passage:
    kind, join = ("arc", " → ") if directed else ("edge", "-")
    names = [say("{}", f"{link.a}{join}{link.b}") for link in links]
    if len({link.weight for link in links}) == 1:
        return say(f"the {kind}{'s' if links[1:] else ''} {{}} of weight {{}}", listed(names), _given(links[0].weight))
    weighted = (name + say(" of weight {}", _given(link.weight)) for name, link in zip(names, links, strict=True))
    return say(f"the {kind}s {{}}", listed(weighted))


def _new(names: tuple[str, ...]) -> Passage:
    return say("a new vertex {}" if len(names) == 1 else "new vertices {}", listed(say("{}", name) for name in names))


def _growth(step: Step) -> Iterator[Passage]:
    SCOPE.require(step.features)
    if len(step.branches) == 1:
        yield say("In each step, {}.", _branch(step.branches[0], step))
    else:
        yield say("Each step is of one of these kinds.")
        for branch in step.branches:
            yield say("With probability {}, {}.", branch.probability, _branch(branch, step))
    rises = [pick.reinforce for pick in step.picks if isinstance(pick, EdgePick | CliquePick)]
    yield from _symbols_in_amounts([*rises, *(link.weight for branch in step.branches for link in branch.links)])
    if step.rounds != 1:
        count = say(
            "a number of times drawn from {}" if isinstance(step.rounds, Distribution) else "{} times", step.rounds
        )
        if Feature.GROWING_CHOICES in step.features:
            count += say(" (rounded down, where {} = 1, 2, ... numbers the steps)", TIME)
        yield say(
            "The picks, and the edges that follow from them, are made {} in a step, with the same new vertices.", count
        )
    if Feature.DISTINCT in step.features:
        yield say("A step picks no vertex twice.")
    for size in step.clique_sizes:
        start = ", and start with the attraction 1" if _reuses(step) else ""
        yield say(f"The {clique_noun(size)}s are those of the initial graph and those that a move completes{start}.")
    if step.features & {Feature.VERTEX_AGEING, Feature.EDGE_AGEING}:
        yield say("What the last step added has the age 1, and so has the initial graph in the first step.")
    if step.removes:
        yield say("A step that finds nothing to draw does nothing.")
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
    acts += [say("remove the edge {}", "-".join(pair)) for pair in branch.removes_edges]
    acts += [say("remove {} with its edges", name) for name in branch.removes_vertices]
    return listed(acts or [say("do nothing")], "; ", "; then ")


def _pick(pick: Pick, step: Step) -> Passage:
    match pick:
        case EdgePick():
            return _edge(pick, step)
        case CliquePick():
            return _clique(pick, step)
        case VertexPick():
            return say("pick an old vertex {} {}", pick.name, _odds(pick.preference, _OF_A_VERTEX))
        case NeighborPick():
            return say(f"follow a random {_way(pick)} {{}} to a vertex {{}}", pick.of, pick.name)
        case NeighborSet():
            text = say(f"follow each {_way(pick)} {{}}", pick.of)
            if pick.chance != 1:
                text += say(" with probability {}", pick.chance)
            if pick.stand_in:
                text += say(", or else pick an old vertex {}", _odds(pick.stand_in.preference, _OF_A_VERTEX))
            return text + say(", and let {} stand for each vertex so found", pick.name)
        case _:
            assert_never(pick)


def _way(pick: NeighborPick | NeighborSet) -> str:
    return "arc out of" if pick.forward else "edge at"


def _edge(pick: EdgePick, step: Step) -> Passage:
    odds = step.preference * (1 if step.edge_fitness == 1 else FITNESS)
    text = say("choose an edge {}", _odds(odds, {W: "weight", AGE: "age"}))
    roles = ("tail", "head") if pick.oriented else ("end", "other end") if all(pick.ends) else ("random end",) * 2
    ends = [say(f"its {role} {{}}", name) for role, name in zip(roles, pick.ends, strict=True) if name]
    text += say(", call {}", listed(ends)) if ends else say("")
    return text + say(", and raise its weight by {}", _amount(pick.reinforce)) if pick.reinforce != 0 else text


def _clique(pick: CliquePick, step: Step) -> Passage:
    odds = "in proportion to its attraction" if _reuses(step) else "uniformly"
    corners = listed(say("{}", name) for name in pick.corners)
    parts = [say(f"choose a {clique_noun(len(pick.corners))} {odds}"), say("call its corners {}", corners)]
    if pick.reinforce != 0:
        parts.append(say("raise the weight of each of its edges by {}", _amount(pick.reinforce)))
    if pick.reuse != 0:
        parts.append(say("raise its attraction by {}", pick.reuse))
    if pick.replace:
        parts.append(say("never choose it again"))
    return listed(parts, ", ", ", and ")


def _reuses(step: Step) -> bool:
    return any(isinstance(pick, CliquePick) and pick.reuse != 0 for pick in step.picks)


def _symbols_in_amounts(amounts: list[Value]) -> Iterator[Passage]:
    """Yield a sentence that says what the amounts read off the network, if they read anything."""
    formulas = [formula for amount in amounts for formula in formulas_in(amount)]
    meanings = [say("{} is the weight of the chosen edge", W)] if any(f.has(W) for f in formulas) else []
    for found in dict.fromkeys(found for formula in formulas for found in readings_in(formula)):
        of = "the edge {}" if found.word == "weight" else "{}"
        meanings.append(say(f"{{}} is the {found.word.replace('_', '-')} of {of}", found, "-".join(found.vertices)))
    if meanings:
        yield say("Here {}, before anything is changed.", listed(meanings))
    if any(formula.has(share) for formula in formulas):
        yield say("A share is its argument over the sum of that argument over the choices of the step.")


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
