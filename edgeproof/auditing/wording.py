"""The outcome of an audit, put into words."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from analytic.errors import EdgeproofError, brief
from analytic.exact.region import Point
from analytic.language.numbers import number
from analytic.language.quantities import QUANTITIES, quantities
from analytic.models.configuration import Configuration
from analytic.models.growth import Growth
from analytic.models.model import Model, model_at, origin_of
from analytic.theories.growth.reading import is_linear
from analytic.theories.theory import derive
from edgeproof.auditing.candidates import Candidate
from edgeproof.auditing.nearest import Nearest
from edgeproof.auditing.observed import Observed
from edgeproof.auditing.outline import Outline
from edgeproof.auditing.significance import Departure
from edgeproof.auditing.trial import Trial
from edgeproof.findings import Evidence, Finding, Verdict

UNBOUNDED = 1e6
_BY_PLAINNESS = sorted(QUANTITIES.values(), key=lambda q: (not q.of_edges, q.weighted, not q.needs_directions))
_LAWS = [quantity.words for quantity in _BY_PLAINNESS]
_PLAINEST_FIRST = (*_LAWS, "totals", "wiring")


def name_of(model: Model) -> str:
    """Return what a sentence calls a model: its name with the values that were set, or else its rule."""
    origin = origin_of(model)
    if not origin.name:
        return brief(model, 200)
    values = ", ".join(f"{symbol} = {brief(value)}" for symbol, value in origin.values)
    return f"the model {origin.name} ({values})" if values else f"the model {origin.name}"


def opened(observed: Observed, model: Model) -> Finding:
    """Return the finding before anything is known."""
    network = observed.network
    kind = "arcs" if network.directed else "edges"
    statement = f"{name_of(model)} made this network of {network.vertices:,} vertices and {len(network.edges):,} {kind}"
    return Finding(statement, Verdict.UNDECIDED, notes=(*model.warnings, *observed.notes), p_value=1.0)


def invariants(candidate: Candidate) -> tuple[Evidence, ...]:
    """Return the evidence of the invariants that hold."""
    return (Evidence("invariants", "agrees", "checked " + ", ".join(candidate.passed)),) if candidate.passed else ()


def broken(finding: Finding, model: Model, candidate: Candidate) -> Finding:
    """Refute by a broken invariant."""
    assert candidate.breach
    (invariant, text), notes = candidate.breach, finding.notes
    if candidate.point:
        text = f"no value of {', '.join(map(str, candidate.point))} fits; at {_values(candidate.point)}, {text}"
    if invariant == "totals" and not isinstance(model, Configuration):
        notes += ("Totals include the initial graph. For another start, give model(rule, initial=...).",)
    failed = Evidence(
        "invariants", "disagrees", f"the check of {invariant} fails, which it does for no sample of the model"
    )
    evidence = (*invariants(candidate), failed)
    return replace(finding, verdict=Verdict.REFUTED, evidence=evidence, counterexample=text, notes=notes, p_value=0.0)


def with_nearest(finding: Finding, nearest: Nearest) -> Finding:
    """Add to a refutation the nearest values of the parameters, and the misfit of each law there."""
    where = f" at the nearest values, {_values(nearest.point)}" if nearest.point else ""
    summary = Evidence("sampling", "inconclusive", f"each law's misfit, against {nearest.basis}{where}")
    lines = [Evidence(m.topic, "disagrees" if m.is_significant else "agrees", m.text) for m in nearest.misfits]
    estimates = {symbol.name: (float(value),) * 3 for symbol, value in nearest.point.items()}
    notes = (
        ["The estimates are the nearest fit of a model that does not fit, and have no intervals."] if estimates else []
    )
    evidence = (*finding.evidence, summary, *lines)
    return replace(finding, evidence=evidence, estimates=estimates, notes=(*finding.notes, *notes))


def without_nearest(finding: Finding, reason: str) -> Finding:
    """Add to a refutation why the misfit was not measured."""
    return replace(finding, notes=(*finding.notes, f"The misfit of the laws was not measured: {reason}."))


def tested(finding: Finding, observed: Observed, model: Model, trial: Trial, level: float) -> Finding:
    """Give the verdict of the test against replicas."""
    rejected, unit = trial.p_value < level, "steps" if isinstance(model, Growth) else "vertices"
    summary = (
        f"p = {trial.p_value:.2g} against {trial.replicas:,} replicas of {trial.size:,} {unit}, "
        f"so the model is {'' if rejected else 'not '}rejected at the level {level:g}"
    )
    departures = sorted(trial.departures, key=lambda departure: _PLAINEST_FIRST.index(departure.topic))
    if rejected:  # The strongest evidence comes first.
        departures.sort(key=lambda departure: (departure.p_value >= level, -round(abs(departure.deviation), 1)))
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
    notes += isolation_notes([observed], model)
    return replace(
        finding,
        verdict=Verdict.REFUTED,
        evidence=evidence,
        counterexample=_headline([d for d in departures if d.p_value < level]),
        notes=(*finding.notes, *notes),
        p_value=trial.p_value,
    )


def _headline(rejected: list[Departure]) -> str:
    """Quote the strongest evidence. If that is not about a law, the plainest law that is off follows it."""
    strongest, laws = rejected[0], [departure for departure in rejected if departure.topic in _LAWS]
    if not laws or strongest in laws:
        return strongest.text
    return f"{strongest.text}. Also, {min(laws, key=lambda law: _LAWS.index(law.topic)).text}"


def isolation_notes(networks: Iterable[Observed], model: Model) -> list[str]:
    """Warn of lost vertices, if the model can isolate one and no network has any."""
    if isinstance(model, Growth):
        can_isolate = not Outline(model, {}).isolates_none
    else:
        can_isolate = isinstance(model, Configuration)
    if can_isolate and all(observed.network.degrees.all() for observed in networks):
        return ["The network has no isolated vertex. If it came as a list of edges, any that it had are lost."]
    return []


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


def _values(point: Point) -> str:
    return ", ".join(f"{symbol} = {_short(value)}" for symbol, value in point.items())


def _short(value: sp.Expr) -> str:
    return str(value) if len(str(value)) < 5 else f"{float(value):.6g}"
