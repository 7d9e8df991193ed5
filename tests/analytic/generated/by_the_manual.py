"""A drawn rule carried out as docs/rules.md words it: every history of a few steps, or a longer one at random."""

import itertools
import random
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from drawn_rules import CannotTell

MOST_HISTORIES = 1500  # In one step of the enumeration.
LARGEST = 30  # `possible_values` follows an item up to this value.


class Graph(NamedTuple):
    """Edges as (tail, head, weight, fitness), and the fitness of each vertex. The initial ones come first."""

    edges: tuple
    vertices: tuple


class Stuck(CannotTell):
    """The kernel leaves nothing to choose."""


def values(graph, letter):
    """Return the value of a letter on each edge, or on each vertex."""
    if letter == "w":
        return [weight for _, _, weight, _ in graph.edges]
    totals = [0] * len(graph.vertices)
    for tail, head, weight, _ in graph.edges:
        amount = weight if letter.startswith("s") else 1
        if not letter.endswith("_in"):
            totals[tail] += amount
        if not letter.endswith("_out"):
            totals[head] += amount
    return totals


def initial_count(rule, letter):
    """Return the number of initial edges, or vertices."""
    return len(rule.initial) if letter == "w" else 1 + max(max(edge[:2]) for edge in rule.initial)


def _fitness(rule, choose, of_edge):
    return choose(rule.fitness.atoms(rule.a)) if of_edge == rule.chooses_edges else 1


def start(rule, choose):
    """Return the initial graph. `choose` is given pairs of an outcome and its odds, and returns one outcome."""
    edges = tuple((*edge, _fitness(rule, choose, of_edge=True)) for edge in rule.initial)
    return Graph(edges, tuple(_fitness(rule, choose, of_edge=False) for _ in range(initial_count(rule, "k"))))


def step(rule, graph, choose):
    """Return the graph after one step, all of whose draws see the graph before it."""
    fitnesses = [edge[3] for edge in graph.edges] if rule.chooses_edges else graph.vertices
    odds = [eta * rule.attraction(float(x)) for eta, x in zip(fitnesses, values(graph, rule.letter), strict=True)]
    if min(odds) < 0 or not 0 < sum(odds) < 1e100:
        raise Stuck
    is_idle = rule.idle and choose([(True, rule.idle), (False, 1 - rule.idle)])
    links = [] if is_idle else [(link[0], link[-1]) for link in rule.links]
    new = sorted({name for link in links for name in link} & {"x", "y"})
    vertex = {name: len(graph.vertices) + offset for offset, name in enumerate(new)}
    edges = list(graph.edges)
    for _ in range(choose(rule.choices.atoms(rule.a))):
        chosen = choose([(position, odd) for position, odd in enumerate(odds) if odd > 0])
        if rule.chooses_edges:
            tail, head, weight, fitness = edges[chosen]
            edges[chosen] = (tail, head, weight + choose(rule.reinforce.atoms(rule.a)), fitness)
            vertex["u"], vertex["v"] = choose([((tail, head), 1), ((head, tail), 1)])
        else:
            vertex["i"] = chosen
        for tail, head in links:
            weight = choose(rule.weight.atoms(rule.a))
            edges.append((vertex[tail], vertex[head], weight, _fitness(rule, choose, of_edge=True)))
    return Graph(tuple(edges), graph.vertices + tuple(_fitness(rule, choose, of_edge=False) for _ in new))


def _every_outcome(process):
    """Yield each result of `process(choose)` with its probability, by running it once for each list of decisions."""
    waiting = [()]
    while waiting:
        yield _follow(process, list(waiting.pop()), waiting)


def _follow(process, decisions, waiting):
    """Follow the decisions, and then take each first option. Put the other options on the `waiting` list."""
    position, probability = 0, 1.0

    def choose(options):
        nonlocal position, probability
        if position == len(decisions):
            waiting.extend((*decisions, other) for other in range(1, len(options)))
            decisions.append(0)
        outcome, odd = options[decisions[position]]
        position += 1
        probability *= odd / sum(odd for _, odd in options)
        return outcome

    return process(choose), probability


@lru_cache(maxsize=256)
def _graphs_or_none(rule, size):
    if not all(draw.is_finite for draw in (rule.weight, rule.reinforce, rule.fitness, rule.choices)):
        return None
    if size == 0:
        histories = _every_outcome(lambda choose: start(rule, choose))
    else:
        histories = (
            (after, before * chance)
            for graph, before in graphs(rule, size - 1).items()
            for after, chance in _every_outcome(lambda choose, graph=graph: step(rule, graph, choose))
        )
    found = Counter()
    for graph, probability in itertools.islice(histories, MOST_HISTORIES):
        found[graph] += probability
    return None if next(histories, None) else found


def graphs(rule, size):
    """Return the probability of each graph after `size` steps."""
    found = _graphs_or_none(rule, size) if size < 10 else None
    if found is None:
        raise CannotTell
    return found


def mean(rule, size, function):
    """Return the mean of a function of the graph after `size` steps."""
    return sum(probability * function(graph) for graph, probability in graphs(rule, size).items())


def dice(seed):
    """Return a `choose` that draws at random."""
    generator = random.Random(seed)

    def choose(options):
        outcomes, odds = zip(*options, strict=True)
        return generator.choices(outcomes, odds)[0]

    return choose


@lru_cache(maxsize=64)
def simulated(rule):
    """Return the graphs that some random histories pass through: many short ones, and two longer."""
    choose, found = dice(0), []
    for steps in [8] * 12 + [40] * 2:
        found.append(start(rule, choose))
        try:
            for _ in range(steps):
                found.append(step(rule, found[-1], choose))
        except Stuck:
            continue
    return found


def possible_values(rule, letter, only_added):
    """Return a set that has every value which a letter can take, up to `LARGEST`. It may have others too."""
    first = initial_count(rule, letter)
    found = {x for graph in graphs(rule, 1) for x in values(graph, letter)[first:]}
    if not only_added:
        found.update(x for graph in graphs(rule, 0) for x in values(graph, letter))
    rises = _rises(rule, letter)
    most_choices = max(count for count, _ in rule.choices.atoms(rule.a))
    in_one_step = {sum(some) for some in itertools.combinations_with_replacement({0, *rises}, most_choices)}
    waiting = list(found)
    while waiting:
        x = waiting.pop()
        if x <= LARGEST and (letter != rule.letter or rule.attraction(float(x)) > 0):
            reached = {x + rise for rise in in_one_step} - found
            found |= reached
            waiting += reached
        if len(found) > 1000:
            raise CannotTell
    return found


def _rises(rule, letter):
    """Return what one choice can add to a letter of an old edge or vertex."""
    weights, reinforcements = ({Fraction(x) for x, _ in draw.atoms(rule.a)} for draw in (rule.weight, rule.reinforce))
    if letter == "w":
        return reinforcements
    if letter.endswith("_out"):
        return set()
    if letter.startswith("k"):
        return {1}
    return reinforcements | {weight + rise for weight in weights for rise in reinforcements}
