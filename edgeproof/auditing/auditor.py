"""The front of an audit: from a network and a model to a finding."""

import numbers
import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from analytic.errors import InvalidInput, Unsupported, brief
from analytic.models.configuration import Configuration
from analytic.models.growth import Growth
from analytic.models.model import Model, model_at, require_rule
from analytic.models.step import NeighborPick
from analytic.tables.edge_rows import edge_rows, has_attribute
from edgeproof.auditing import wording
from edgeproof.auditing.candidates import Candidate, require_exhaustive, sift
from edgeproof.auditing.invariants import hides_edges, totals_of
from edgeproof.auditing.lattices import ROUNDED, snapped
from edgeproof.auditing.observed import Observed
from edgeproof.auditing.outline import Outline, makes_parallel_edges
from edgeproof.auditing.replicas import Replicator
from edgeproof.auditing.trial import Estimates, Trial, run_trial
from edgeproof.files.models import ModelLike
from edgeproof.files.networks import read_with_notes
from edgeproof.findings import Evidence, Finding, Verdict
from simulate.limits import generator
from simulate.network import from_rows, trusted

MAX_TRIALS = 4
MAX_WEIGHT = 1e150


def audit(
    network: Any,
    model: ModelLike,
    *,
    rng: Any = None,
    level: float = 0.001,
    weight: str | int | None = None,
    format: str | None = None,
) -> Finding:
    """Say whether a model could have made a network.

    The invariants of the rule are checked first. Then the weights, strengths, degrees and wiring are held against
    replicas of the same size. Vertex labels and the order of edges play no part.

    Parameters
    ----------
    network : Network, graph of another library, matrix, pandas table, list of edges, or path
        Directed exactly if the model is. A graph without weights has weight 1 on every edge.
    model : Growth, Pseudofractal or Configuration, or the name or file of one
        Parameters left unset are estimated, and the test allows for that.
    rng : int, numpy.random.Generator or None
    level : float
        The probability of refuting a model that did make the network.
    weight : str, optional
        The column or attribute that holds the weights, or False for none.
    format : str, optional
        How to read a file, as in `read_network`.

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
    model, random, level = require_rule(model, "an audit"), generator(rng), require_level(level)
    return audit_observed(observe(network, model, weight=weight, format=format), model, random, level)


def observe(source: object, model: Model, *, weight: str | int | None = None, format: str | None = None) -> Observed:
    """Read a file or an object, with directions if the model has them.

    In a file, repeated pairs stay apart if the model can make parallel edges.
    """
    if isinstance(source, str | os.PathLike):
        parallel = makes_parallel_edges(model) or None
        network, notes = read_with_notes(source, weight, parallel, format=format, directed=model.directed)
        return Observed(network, notes=tuple(notes))
    if format is not None:
        raise InvalidInput(f"format = {brief(format)}: only a file has a format; leave it out")
    if not (weight is None or weight is False or (isinstance(weight, str) and has_attribute(source, weight))):
        raise InvalidInput(f"weight = {brief(weight)}: give a column or attribute that the edges have, or False")
    rows = edge_rows(source, weight=weight, directed=model.directed)
    return Observed(from_rows(rows), merged=rows.merged)


def require_level(level: Any) -> float:
    """Return `level` if it is a probability of a false alarm."""
    is_number: bool = isinstance(level, numbers.Real)
    if not (is_number and 0 < level < 1):
        raise InvalidInput(f"level = {brief(level)}: give a number between 0 and 1, such as 0.001")
    return float(level)


def audit_observed(
    observed: Observed, model: Model, rng: np.random.Generator, level: float, tick: Callable[[], object] = lambda: None
) -> Finding:
    """Audit a network that has been read. `tick` is called for each replica."""
    finding = wording.opened(observed, model)
    try:
        if observed.network.weights.max(initial=0) > MAX_WEIGHT:
            raise Unsupported("weights above 10^150 overflow in the test; scale the weights down")
        candidates = sift(observed, model)
        if candidates[0].breach:
            return wording.broken(finding, model, candidates[0])
        finding = replace(finding, evidence=wording.invariants(candidates[0]))
        if not isinstance(model, Growth | Configuration):
            return replace(finding, verdict=Verdict.SUPPORTED, estimates=_pinned(candidates[0], candidates))
        trials = []
        for candidate in candidates[:MAX_TRIALS]:
            trials.append((_trial(observed, model, candidate, rng, tick), candidate))
            if trials[-1][0].p_value >= level:
                break
        trial, candidate = max(trials, key=lambda pair: pair[0].p_value)
        if trial.p_value < level:
            require_exhaustive(observed, model, untried=any(other.obvious for other in candidates[MAX_TRIALS:]))
    except Unsupported as reason:
        return replace(finding, evidence=(*finding.evidence, Evidence("sampling", "inconclusive", str(reason))))
    finding = replace(finding, estimates=_pinned(candidate, candidates) | trial.estimates)
    return wording.tested(finding, observed, model, trial, level)


def _trial(
    observed: Observed,
    model: Growth | Configuration,
    candidate: Candidate,
    rng: np.random.Generator,
    tick: Callable[[], object],
) -> Trial:
    # A Configuration is commonly used with its few parallel edges erased, so they are not counted.
    totals, merged, blur, counted = [], observed.merged, 2 * ROUNDED, {"triangles"}
    pinned = model_at(model, candidate.point)
    if isinstance(model, Growth):
        rule, network = Outline(model, candidate.point), observed.network
        totals, merged = totals_of(observed, rule), hides_edges(observed, rule)
        worthwhile = {
            "triangles": rule.wiring.triangles is None,  # Otherwise the invariants have counted them.
            "repeats": makes_parallel_edges(model) and not merged,
            # A neighbour can have the same degrees as a direct pick, so only triangles show how often it is taken.
            "closure": pinned.parameters and any(isinstance(pick, NeighborPick) for pick in rule.step.picks),
        }
        counted = {group for group, wanted in worthwhile.items() if wanted}
        weights, errors = snapped(network.weights, rule.unit)
        observed = Observed(trusted(network.edges, weights, network.vertices, network.directed))
        blur = blur if np.any(errors > ROUNDED * weights / 2) else 1e-9
    return run_trial(pinned, Replicator(observed, totals, merged, blur, counted, rng, tick))


def _pinned(chosen: Candidate, candidates: list[Candidate]) -> Estimates:
    """The interval spans the values that fit equally well, as when two edges of a move can change places."""
    points = [chosen.point, *(other.point for other in candidates if other.obvious and chosen.obvious)]
    values = {symbol: [float(point[symbol]) for point in points] for symbol in chosen.point}
    return {symbol.name: (own[0], min(own), max(own)) for symbol, own in values.items()}
