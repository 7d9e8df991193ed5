"""The outcome of an audit, put into words."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from analytic.errors import EdgeproofError, brief
from analytic.language.numbers import number
from analytic.language.quantities import QUANTITIES, quantities
from analytic.models.configuration import Configuration
from analytic.models.growth import Growth
from analytic.models.model import Model, model_at, origin_of
from analytic.theories.choice import derive
from analytic.theories.growth.reading import is_linear
from edgeproof.auditing.candidates import Candidate
from edgeproof.auditing.observed import Observed
from edgeproof.auditing.outline import Outline
from edgeproof.auditing.trial import Trial
from edgeproof.findings import Evidence, Finding, Verdict

UNBOUNDED = 1e6
_BY_PLAINNESS = sorted(QUANTITIES.values(), key=lambda q: (not q.of_edges, q.weighted, not q.needs_directions))
_PLAINEST_FIRST = (*(quantity.words for quantity in _BY_PLAINNESS), "totals", "wiring")


def opened(observed: Observed, model: Model) -> Finding:
    """Return the finding before anything is known."""
    origin, network = origin_of(model), observed.network
    values = ", ".join(f"{symbol} = {brief(value)}" for symbol, value in origin.values)
    name = f"the model {origin.name}" + (f" ({values})" if values else "") if origin.name else brief(model, 200)
    kind = "arcs" if network.directed else "edges"
    statement = f"{name} made this network of {network.vertices:,} vertices and {len(network.edges):,} {kind}"
    return Finding(statement, Verdict.UNDECIDED, notes=(*model.warnings, *observed.notes), p_value=1.0)


def invariants(candidate: Candidate) -> tuple[Evidence, ...]:
    """Return the evidence of the invariants that hold."""
    return (Evidence("invariants", "agrees", "checked " + ", ".join(candidate.passed)),) if candidate.passed else ()


def broken(finding: Finding, model: Model, candidate: Candidate) -> Finding:
    """Refute by a broken invariant."""
    assert candidate.breach
    (invariant, text), notes = candidate.breach, finding.notes
    if candidate.point:
        values = ", ".join(f"{symbol} = {_short(value)}" for symbol, value in candidate.point.items())
        text = f"no value of {', '.join(map(str, candidate.point))} fits; at {values}, {text}"
    if invariant == "totals" and not isinstance(model, Configuration):
        notes += ("Totals include the initial graph. If the network began from another, set the model's `initial`.",)
    failed = Evidence(
        "invariants", "disagrees", f"the check of {invariant} fails, which it does for no sample of the model"
    )
    evidence = (*invariants(candidate), failed)
    return replace(finding, verdict=Verdict.REFUTED, evidence=evidence, counterexample=text, notes=notes, p_value=0.0)


def tested(finding: Finding, observed: Observed, model: Model, trial: Trial, level: float) -> Finding:
    """Give the verdict of the test against replicas."""
    rejected, unit = trial.p_value < level, "steps" if isinstance(model, Growth) else "vertices"
    summary = (
        f"p = {trial.p_value:.2g} against {trial.replicas:,} replicas of {trial.size:,} {unit}, "
        f"so the model is {'' if rejected else 'not '}rejected at the level {level:g}"
    )
    departures = sorted(trial.departures, key=lambda departure: _PLAINEST_FIRST.index(departure.topic))
    lines = [Evidence(d.topic, "disagrees" if d.p_value < level else "agrees", d.text) for d in departures if d.varies]
    evidence = (*finding.evidence, Evidence("sampling", "disagrees" if rejected else "agrees", summary), *lines)
    notes = [f"The network does not bound {n}." for n, (_, a, b) in trial.estimates.items() if b - a > UNBOUNDED]
    if not rejected:
        notes = notes or _exponents(model, finding)
        return replace(
            finding, verdict=Verdict.SUPPORTED, evidence=evidence, notes=(*finding.notes, *notes), p_value=trial.p_value
        )
    if finding.estimates:
        notes.append("The estimates are the nearest fit of a model that does not fit; their intervals do not hold.")
    if trial.cap:
        notes.append(f"Degrees in the replicas are cut at {trial.cap:,}, far above the network's largest.")
    can_isolate = isinstance(model, Configuration) or (
        isinstance(model, Growth) and not Outline(model, {}).isolates_none
    )
    if can_isolate and observed.network.degrees.all():
        notes.append("The network has no isolated vertex. If it came as a list of edges, any that it had are lost.")
    return replace(
        finding,
        verdict=Verdict.REFUTED,
        evidence=evidence,
        counterexample=next(d.text for d in departures if d.p_value < level),
        notes=(*finding.notes, *notes),
        p_value=trial.p_value,
    )


def _exponents(model: Model, finding: Finding) -> list[str]:
    """Say which exponents follow from the estimates, for a rule that is solved at once."""
    if not (finding.estimates and isinstance(model, Growth) and is_linear(model)):
        return []
    try:
        point = {symbol: number(finding.estimates[symbol.name][0], symbol.name) for symbol in model.parameters}
        theory = derive(model_at(model, point))
    except EdgeproofError:
        return []
    values = []
    for quantity in (q for q in quantities(model.directed) if not (q.weighted and q.needs_directions)):
        with suppress(EdgeproofError):
            if (exponent := theory.exponent(quantity.name)).is_finite:
                label = " (mean-field)" if theory.caveat(quantity.name) else ""
                values.append(f"{quantity.exponent} = {float(exponent):.5g}{label}")
    return [f"The estimates give {', '.join(values)}."] if values else []


def _short(value: sp.Expr) -> str:
    return str(value) if len(str(value)) < 10 else f"{float(value):.6g}"
