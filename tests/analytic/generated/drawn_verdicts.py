"""The verdicts of `check` on drawn rules, held against the judge. Only this file of them knows the product."""

import contextlib
import itertools
from dataclasses import replace
from fractions import Fraction
from random import Random

from drawn_rules import ONE, TRIANGLE, CannotTell, draw_rule
from drawn_statements import draw_statements, instances

from edgeproof import Growth, InvalidInput, Move, Unsupported, check

STATEMENTS_PER_RULE = 5
SIZES = 4


def cases(seed):
    """Yield (rule, statement) without end, and none twice. A rule's place in the run alone decides what it gets."""
    seen = set()
    for place in itertools.count():
        random = Random(f"{seed} {place}")
        rule = draw_rule(random)
        for statement in draw_statements(random, rule, STATEMENTS_PER_RULE):
            if (rule, str(statement)) not in seen:
                seen.add((rule, str(statement)))
                yield rule, statement


def _argument(draw):
    if draw.name == "table" and len(draw.arguments) > 1:
        table = {}
        for value, chance in draw.arguments:
            table[str(value)] = table.get(str(value), 0) + chance
        return {value: str(chance) for value, chance in table.items()}
    return str(draw)


def arguments_of(rule):
    """Return the keywords of each `Move`, and those of `Growth`."""
    edges = " ".join(link if rule.weight == ONE else f"{link}:{rule.weight}" for link in rule.links)
    kernel = rule.kernel.text.replace("X", rule.letter)
    if rule.chooses_edges:
        moves, growth = [{"edges": edges, "reinforce": _argument(rule.reinforce)}], {"preference": kernel}
    else:
        moves, growth = [{"edges": edges, "pick": {"i": kernel if rule.fitness == ONE else f"fitness*({kernel})"}}], {}
    if rule.idle:
        moves = [
            moves[0] | {"probability": str(1 - rule.idle)},
            moves[0] | {"edges": "", "probability": str(rule.idle)},
        ]
    if rule.fitness != ONE:
        growth["fitness" if rule.chooses_edges else "vertex_fitness"] = _argument(rule.fitness)
    if rule.choices != ONE:
        growth["choices"] = _argument(rule.choices)
    if rule.initial != TRIANGLE:
        growth["initial"] = [(tail, head, float(weight)) for tail, head, weight in rule.initial]
    return moves, growth


def written(rule):
    """Return the Python that builds a rule."""

    def keywords(arguments):
        return [f"{name}={value!r}" for name, value in arguments.items()]

    moves, growth = arguments_of(rule)
    listed = ", ".join(f"Move({', '.join(keywords(move))})" for move in moves)
    return f"Growth({', '.join([f'[{listed}]', *keywords(growth)])})"


def verdict_on(rule, statement):
    """Return the verdict, its reason and the point of a counterexample. A clear refusal is the verdict "refused"."""
    moves, growth = arguments_of(rule)
    try:
        finding = check(str(statement), Growth([Move(**move) for move in moves], **growth))
    except (InvalidInput, Unsupported) as refusal:
        return "refused", str(refusal), {}
    return str(finding.verdict), finding.counterexample or finding.evidence[0].text, finding.point


def _truths(rule, statement):
    """Yield whether the statement holds, for each point of the grid at which the judge can tell."""
    sizes = [None] if statement.least_size is None else range(statement.least_size, SIZES)
    for instance, n in itertools.product(instances(rule, statement.bounds), sizes):
        with contextlib.suppress(CannotTell):
            yield statement.truth(instance, n)


def _simple(number):
    """Return a counterexample's coordinate, unless it is so fine that the judge could take it for its neighbour."""
    if number is None or not number.is_Rational or max(abs(number.p), number.q) > 1000:
        raise CannotTell
    return Fraction(number.p, number.q)


def _is_counterexample(rule, statement, point):
    n = None
    if statement.least_size is not None:
        n = _simple(point.get("n"))
        if n < statement.least_size or n.denominator > 1:
            return False
        n = int(n)
    if statement.bounds:
        rule = replace(rule, a=_simple(point.get("a")))
        if not statement.bounds[0] < rule.a < statement.bounds[1]:
            return False
    return not statement.truth(rule, n)


def judgement(rule, statement, verdict, point):
    """Return "right", "wrong" or "abstains". A proof is held against the grid, and a refutation against its point."""
    if verdict in ("proved", "supported"):
        truths = list(_truths(rule, statement))
        if not truths:
            return "abstains"
        return "right" if all(truths) else "wrong"
    if verdict == "refuted":
        with contextlib.suppress(CannotTell):
            return "right" if _is_counterexample(rule, statement, point) else "wrong"
    return "abstains"
