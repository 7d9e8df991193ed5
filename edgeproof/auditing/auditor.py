"""The front of an audit: from a network and a model to a finding."""

import numbers
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from analytic.errors import InvalidInput, Unsupported, brief
from analytic.rules.configuration import Configuration
from analytic.rules.growth import Growth
from analytic.rules.model import Model, model_at, origin_of, require_model
from edgeproof.auditing.candidates import Candidate, sift
from edgeproof.auditing.inputs import observe
from edgeproof.auditing.invariants import hides_edges, totals_of
from edgeproof.auditing.lattices import ROUNDED, snapped
from edgeproof.auditing.observed import Observed
from edgeproof.auditing.outline import Outline
from edgeproof.auditing.replicas import Replicator
from edgeproof.auditing.trial import Estimates, Trial, run_trial
from edgeproof.findings import Evidence, Finding, Verdict
from simulate.limits import generator
from simulate.network import trusted

MAX_TRIALS = 4


def audit(network: Any, model: Model, *, rng: Any = None, level: float = 0.001) -> Finding:
    """Say whether a model could have made a network.

    The invariants of the rule are checked first. Then the weights, strengths, degrees and wiring are held against
    replicas of the same size. Vertex labels and the order of edges play no part.

    Parameters
    ----------
    network : Network, networkx, igraph or NetworKit graph, scipy sparse matrix, or path
        A graph without weights has weight 1 on every edge.
    model : Growth, Pseudofractal or Configuration
        Parameters left unset are estimated, and the test allows for that.
    rng : int, numpy.random.Generator or None
    level : float
        The probability of refuting a model that did make the network.

    Returns
    -------
    Finding
        "refuted", "supported", or "undecided" if the network is too small or the test out of reach. `p_value` is 0
        for a broken invariant and 1 where nothing could be tested. `estimates` has (estimate, low, high), with a
        95% interval, for each unset parameter.

    Examples
    --------
    >>> import edgeproof as ep
    >>> network = ep.sample(ep.model("two-end", Delta=2), 1000, rng=1)
    >>> ep.audit(network, ep.model("two-end", Delta=1), rng=1).verdict
    'refuted'
    >>> ep.audit(network, ep.model("two-end"), rng=1).estimates
    {'Delta': (2.0, 2.0, 2.0)}
    """
    model, random, level = require_model(model), generator(rng), require_level(level)
    return audit_observed(observe(network, model), model, random, level)


def require_level(level: Any) -> float:
    """Return `level` if it is a probability of a false alarm."""
    if not (isinstance(level, numbers.Real) and 0 < float(level) < 1):
        raise InvalidInput(f"level = {brief(level)}: give a number between 0 and 1, such as 0.001")
    return float(level)


def audit_observed(
    observed: Observed, model: Model, rng: np.random.Generator, level: float, tick: Callable[[], object] = lambda: None
) -> Finding:
    """Audit a network that has been read. `tick` is called for each replica."""
    network = observed.network
    statement = f"{_name(model)} made this network of {network.vertices:,} vertices and {len(network.edges):,} edges"
    base = Finding(statement, Verdict.UNDECIDED, notes=observed.notes, p_value=1.0)
    try:
        candidates = sift(observed, model)
        first = candidates[0]
        if first.breach:
            return _broken(base, model, first)
        base = replace(base, evidence=_invariants(first), estimates=_pinned(first, candidates))
        if not isinstance(model, Growth | Configuration):
            return replace(base, verdict=Verdict.SUPPORTED)
        trials = []
        for candidate in candidates[:MAX_TRIALS]:
            trials.append((_trial(observed, model, candidate, rng, tick), candidate))
            if trials[-1][0].p_value >= level:
                break
        trial, candidate = max(trials, key=lambda pair: pair[0].p_value)
        if trial.p_value < level and any(other.obvious for other in candidates[MAX_TRIALS:]):
            raise Unsupported(
                f"{MAX_TRIALS} of the {len(candidates)} sets of values that the weights allow were tried and fail"
            )
    except Unsupported as reason:
        return replace(base, evidence=(*base.evidence, Evidence("sampling", "inconclusive", str(reason))))
    finding = replace(base, evidence=_invariants(candidate), estimates=_pinned(candidate, candidates) | trial.estimates)
    return _tested(finding, observed, model, trial, level)


def _trial(
    observed: Observed,
    model: Growth | Configuration,
    candidate: Candidate,
    rng: np.random.Generator,
    tick: Callable[[], object],
) -> Trial:
    totals, merged, blur = [], observed.merged, 2 * ROUNDED
    if isinstance(model, Growth):
        rule, network = Outline(model, candidate.point), observed.network
        totals, merged = totals_of(observed, rule), hides_edges(observed, rule)
        weights, errors = snapped(network.weights, rule.unit)
        observed = Observed(trusted(network.edges, weights, network.vertices))
        blur = blur if np.any(errors > ROUNDED * weights / 2) else 1e-9
    return run_trial(model_at(model, candidate.point), Replicator(observed, totals, merged, blur, rng, tick))


def _name(model: Model) -> str:
    origin = origin_of(model)
    values = ", ".join(f"{symbol} = {brief(value)}" for symbol, value in origin.values)
    return f"the model {origin.name}" + (f" ({values})" if values else "") if origin.name else brief(repr(model), 200)


def _values(candidate: Candidate) -> str:
    return ", ".join(
        f"{symbol} = {value if len(str(value)) < 10 else f'{float(value):.6g}'}"
        for symbol, value in candidate.point.items()
    )


def _broken(base: Finding, model: Model, candidate: Candidate) -> Finding:
    assert candidate.breach
    text = candidate.breach.text
    if candidate.point:
        text = f"no value of {', '.join(map(str, candidate.point))} fits; at {_values(candidate)}, {text}"
    notes = base.notes
    if candidate.breach.invariant == "totals" and not isinstance(model, Configuration):
        notes += (
            "Totals include the initial graph. If the network began from another, give it as the model's `initial`.",
        )
    evidence = (
        *_invariants(candidate),
        Evidence("invariants", "disagrees", f"{candidate.breach.invariant}: no sample of the model is like this"),
    )
    return replace(base, verdict=Verdict.REFUTED, evidence=evidence, counterexample=text, notes=notes, p_value=0.0)


def _invariants(candidate: Candidate) -> tuple[Evidence, ...]:
    return (Evidence("invariants", "agrees", "checked " + ", ".join(candidate.passed)),) if candidate.passed else ()


def _pinned(chosen: Candidate, candidates: list[Candidate]) -> Estimates:
    """The interval spans the values that fit equally well, as when two edges of a move can change places."""
    points = [chosen.point, *(other.point for other in candidates if other.obvious and chosen.obvious)]
    values = {symbol: [float(point[symbol]) for point in points] for symbol in chosen.point}
    return {symbol.name: (own[0], min(own), max(own)) for symbol, own in values.items()}


def _tested(finding: Finding, observed: Observed, model: Model, trial: Trial, level: float) -> Finding:
    rejected, unit = trial.p_value < level, "steps" if isinstance(model, Growth) else "vertices"
    summary = (
        f"p = {trial.p_value:.2g} against {trial.replicas:,} replicas of {trial.size:,} {unit}, "
        f"so the model is {'' if rejected else 'not '}rejected at the level {level:g}"
    )
    lines = [
        Evidence(d.topic, "disagrees" if d.p_value < level else "agrees", d.text)
        for d in trial.departures
        if d.p_value < level or "deviations" in d.text
    ]
    evidence = (*finding.evidence, Evidence("sampling", "disagrees" if rejected else "agrees", summary), *lines)
    notes = [f"The network does not bound {n}." for n, (_, low, high) in trial.estimates.items() if high - low > 1e6]
    if rejected and finding.estimates:
        notes.append("The estimates are the nearest fit of a model that does not fit; their intervals do not hold.")
    if (
        rejected
        and (isinstance(model, Configuration) or getattr(model, "rewire", 0) != 0)
        and observed.network.degrees.all()
    ):
        notes.append("The network has no isolated vertex. If it came as a list of edges, any that it had are lost.")
    return replace(
        finding,
        verdict=Verdict.REFUTED if rejected else Verdict.SUPPORTED,
        evidence=evidence,
        counterexample=min(trial.departures, key=lambda d: d.p_value).text if rejected else "",
        notes=(*finding.notes, *notes),
        p_value=trial.p_value,
    )
