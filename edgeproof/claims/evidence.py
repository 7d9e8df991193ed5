"""Which other routes bear on a statement. That follows from the terms in it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy as sp

from analytic import Growth, Pseudofractal, Unsupported
from analytic.errors import InvalidInput
from analytic.exact.region import Point, Region
from analytic.language.quantities import QUANTITIES
from analytic.models.model import Model, initial_vertices, region_of, with_parameters
from analytic.statements.decision import Decision
from analytic.statements.printing import written
from analytic.statements.vocabulary import ADDED, LETTERS, Topic, given_to, read
from analytic.trusted.examples import some_point
from analytic.trusted.prover import shown
from analytic.trusted.relations import compared
from analytic.trusted.sides import Place
from analytic.trusted.solver import truth
from edgeproof.claims import constructions, routes
from edgeproof.claims.claim import Route, Run
from edgeproof.findings import Evidence

SAMPLED_STEPS = 20_000


def at_numbers(model: Model, point: Point | None = None) -> Model | None:
    """Return the model at a point, or else at simple values of its free parameters."""
    if not model.parameters:
        return model
    region = region_of(model)
    if not point or not all(symbol in point for symbol in model.parameters):
        point = some_point(region.interior, model.parameters) or some_point(region, model.parameters)
    try:
        return with_parameters(model, {x.name: point[x] for x in model.parameters}) if point else None
    except InvalidInput:
        return None


def routes_for(case: Any, part: str, subject: str) -> list[Route]:
    """Return the routes that test one result of a theory, as named in `Theory.argument`, at numbers."""
    if case is None or not case.makes_networks:
        return []
    if isinstance(case, Pseudofractal):
        return _of_pseudofractal(case, part, subject)
    if part in ("law", "exponent"):
        return [(routes.sampled_law if part == "law" else routes.sampled_exponent)(case, subject)]
    if not isinstance(case, Growth):
        return []
    if part in ("equation", "expected_counts"):
        return [routes.enumerated(case, subject)]
    if part in ("total", "covariance", "finite_covariance"):
        return [(routes.enumerated_total if part == "total" else routes.enumerated_variance)(case, subject)]
    if part in ("mean_clustering", "clustering", "transitivity"):
        return [routes.sampled_clustering(case, part if part == "transitivity" else "mean_clustering")]
    return [routes.sampled_hubs(case)] * (part == "hub_ratio")


def _of_pseudofractal(case: Pseudofractal, part: str, subject: str) -> list[Route]:
    if part in ("law", "equation", "by_age", "count"):
        return [constructions.built_counts(case, subject)]
    if part == "exponent":
        return [constructions.built_limit(case, QUANTITIES[subject].exponent, subject)]
    if part in ("mean_clustering", "transitivity"):
        return [constructions.built_limit(case, part)]
    if part == "next_generation":
        return [constructions.built_step(case, subject)]
    builders = {"total": constructions.built_totals, "clustering": constructions.built_clustering}
    builders |= dict.fromkeys(("diameter", "dimension"), constructions.built_diameter)
    return [builders[part](case)] if part in builders else []


def routes_of(statement: str, model: Model, decision: Decision) -> Iterator[Route]:
    """Yield the routes for the terms of a statement, at its counterexample or at a point that meets its premises."""
    case = at_numbers(model, decision.point)
    for part, subject in decision.uses:
        yield from routes_for(case, part, subject)
        # A whole law shows a small slip that the estimate of its exponent would miss.
        if part == "exponent" and isinstance(case, Growth) and subject in routes.derived_laws(case):
            yield from routes_for(case, "law", subject)
    is_decided = decision.verdict in ("proved", "refuted")
    if case and is_decided and {part for part, _ in decision.uses} == {"reach"}:
        yield _sampled_items(statement, case, holds=decision.verdict == "proved")


def _sampled_items(statement: str, model: Any, *, holds: bool) -> Route:
    """Count the vertices or edges of a sample that break a statement. There must be none if it `holds`."""

    def route(run: Run) -> Evidence:
        size = constructions.generation_of(model) if isinstance(model, Pseudofractal) else SAMPLED_STEPS
        network, topics = routes.network_of(model, run, size), [Topic(a, model) for a in read(statement, model)]
        letters = sorted({letter for topic in topics for letter in topic.letters})
        if "w" in letters[1:] or any(topic.ranges.symbols for topic in topics):
            raise Unsupported("a sample is held only against a statement about one edge or vertex, at any time")
        columns = [getattr(network, f"{LETTERS[letter].name}s") for letter in letters]
        first = len(model.initial if letters == ["w"] else initial_vertices(model.initial))
        # Distinct states are few, so each is decided exactly, at the nearest simple fractions.
        rows = np.column_stack([*columns, np.arange(len(columns[0])) >= first])
        states, counts = np.unique(rows, axis=0, return_counts=True)
        if not np.allclose(states * 720, np.round(states * 720), rtol=0, atol=1e-6):
            raise Unsupported("the sampled values are no simple fractions, so rounding could break an equation")
        broken, symbols = 0, [*map(sp.Symbol, letters), ADDED]
        for state, count in zip(states, counts, strict=True):
            values = {x: sp.Rational(round(720 * value), 720) for x, value in zip(symbols, state, strict=True)}
            place = Place(Region(), {**given_to(model), **values}, _no_word, shown)
            broken += count * any(_breaks(topic, place) for topic in topics)
        said = " and ".join(written(topic.assertion.relation) for topic in topics)
        given = " and ".join(
            dict.fromkeys(written(premise) for topic in topics for premise in topic.assertion.premises)
        )
        text = f"{broken:,} of {counts.sum():,} sampled {'edges' if letters == ['w'] else 'vertices'} break {said}"
        text += f" if {given}" * bool(given)
        result = routes.outcome(not broken) if holds else "agrees" if broken else "inconclusive"
        return Evidence("sampling", result, routes.setting(model) + text)

    return route


def _no_word(*_: object) -> Any:
    raise Unsupported("a sample gives no value to a term of the theory")


def _breaks(topic: Topic, place: Place) -> bool:
    relation, premises = topic.assertion.relation, topic.assertion.premises
    met = all(truth(goal, {}) for premise in premises for goal in compared(premise, place).goals)
    return met and any(truth(goal, {}) is False for goal in compared(relation, place).goals)
