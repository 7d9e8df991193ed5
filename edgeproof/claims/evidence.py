"""The other routes that bear on a statement: one for each probe of its words, at a point that it speaks of.

Evidence "agrees" only if it measured what the statement names. A route that measured something else may still
contradict the theory, but is otherwise "inconclusive", and says what it measured.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, assert_never

import sympy as sp

from analytic import Growth, Pseudofractal, Unsupported
from analytic.errors import InvalidInput
from analytic.exact.guarded import substitute
from analytic.exact.region import Point
from analytic.models.model import Model, region_of, with_parameters
from analytic.statements import probes
from analytic.statements.decision import Decision
from analytic.trusted.examples import some_point
from edgeproof.claims import constructions, histories, routes
from edgeproof.claims.claim import Route, SharedWork
from edgeproof.claims.items import sampled_items
from edgeproof.claims.measured import sampled_mean
from edgeproof.findings import Evidence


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


def routes_of(statement: str, model: Model, decision: Decision) -> Iterator[Route]:
    """Yield the routes for the words of a statement, at its counterexample or at a point that meets its premises."""
    if (case := at_numbers(model, decision.point)) is None or not case.makes_networks:
        return
    point = {**dict(routes.values_of(case)), **decision.point}
    for probe in decision.probes:
        if not isinstance(probe, probes.EveryItem):
            yield from routes_for(case, probe, point)
        elif decision.verdict in ("proved", "refuted") and len(decision.probes) == 1:
            yield sampled_items(statement, case, holds=decision.verdict == "proved")


def routes_for(case: Any, probe: probes.Probe, point: Point) -> Iterator[Route]:
    """Yield the routes that carry out one probe on a model without parameters. `point` sets the probe's symbols."""
    is_built, is_grown = isinstance(case, Pseudofractal), isinstance(case, Growth)

    def numbers(*values: sp.Expr) -> tuple[sp.Expr, ...]:
        return tuple(substitute(value, point) for value in values)

    def size_of(size: sp.Expr | None) -> int | None:
        return int(size) if size is not None and size.is_Integer else None

    match probe:
        case probes.Tail(quantity):
            yield (constructions.built_exponent if is_built else routes.sampled_exponent)(case, quantity)
            if is_grown and quantity in routes.derived_laws(case):  # The law shows a slip too small for the exponent.
                yield _aside(routes.sampled_law(case, quantity), "the tail")
        case probes.LawValues(quantity, value):
            if is_built:
                yield constructions.built_shares(case, quantity)
            else:
                yield routes.sampled_law(case, quantity, None if value is None else numbers(value)[0])
        case probes.Counts(quantity, size):
            if is_built or is_grown:
                yield (constructions.built_counts if is_built else histories.counts)(case, quantity, size_of(size))
        case probes.Covariance(quantity, values, size):
            if size is None:
                yield routes.sampled_covariance(case, quantity, *numbers(*values))
            else:
                yield histories.covariance(case, quantity, numbers(*values), size_of(size))
        case probes.MeanAtSize(size=size):
            if is_built or is_grown:
                yield histories.mean(case, replace(probe, arguments=numbers(*probe.arguments)), size_of(size))
            else:
                yield _not_measured(probe.words, "the networks of this model cannot be enumerated")
        case probes.SampledMean():
            yield sampled_mean(case, replace(probe, degrees=numbers(*probe.degrees)))
        case probes.MeanOfOne(quantity, born, size):
            yield histories.mean_of_one(case, quantity, size_of(born), size_of(size))
        case probes.Limit():
            yield (constructions.built_limit if is_built else routes.sampled_limit)(
                case, replace(probe, arguments=numbers(*probe.arguments))
            )
        case probes.NextGeneration(quantity):
            yield constructions.built_step(case, quantity)
        case probes.NotMeasured(words, why):
            yield _not_measured(words, why)
        case probes.EveryItem():
            yield _not_measured("every edge or vertex", "that needs the statement")
        case _:
            assert_never(probe)


def _not_measured(words: str, why: str) -> Route:
    return lambda work: Evidence("sampling", "inconclusive", f"{words} was not measured: {why}")


def _aside(route: Route, named: str) -> Route:
    """Return a route that measures something other than what is `named`, and so cannot agree with the statement."""

    def weaker(work: SharedWork) -> Evidence:
        try:
            return routes.beside(route(work), named)
        except Unsupported as reason:
            return Evidence("sampling", "inconclusive", str(reason))

    return weaker
