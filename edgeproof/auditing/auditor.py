"""The front of an audit: from a network and a model to a finding."""

import numbers
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from analytic.errors import InvalidInput, Unsupported, brief
from analytic.exact.region import Point
from analytic.models.configuration import Configuration
from analytic.models.features import Feature
from analytic.models.growth import Growth, step_of
from analytic.models.model import Model, model_at, require_rule
from analytic.tables.edge_rows import edge_rows, has_attribute
from edgeproof.auditing import wording
from edgeproof.auditing.candidates import Candidate, require_exhaustive, sift
from edgeproof.auditing.invariants import breach_finder, hides_edges, totals_of
from edgeproof.auditing.lattices import ROUNDED, snapped
from edgeproof.auditing.nearest import nearest_fit
from edgeproof.auditing.observed import Observed
from edgeproof.auditing.outline import SCOPE, Outline, makes_parallel_edges
from edgeproof.auditing.replicas import Random, Replicator
from edgeproof.auditing.trial import Estimates, is_far_off, run_trial
from edgeproof.coauthors.papers import read_papers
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
        95% interval, for each unset parameter. Of a refuted model they are only the nearest values, and after a
        broken invariant they have no interval.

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

    In a file, repeated pairs stay apart if the model can make parallel edges. Every audit starts here, so this is
    where a rule with an unknown feature is refused.
    """
    if isinstance(model, Growth):
        SCOPE.require(step_of(model).features)
    if isinstance(source, str | os.PathLike):
        parallel = makes_parallel_edges(model) or None
        if format is None and _lists_papers(source):
            raise InvalidInput(
                f"{os.fspath(source)}: it lists papers and their authors, not edges. To measure how co-authorship "
                "grows, use `attraction`. To read it as a network all the same, give its format."
            )
        network, notes = read_with_notes(source, weight, parallel, format=format, directed=model.directed)
        return Observed(network, notes=tuple(notes))
    if format is not None:
        raise InvalidInput(f"format = {brief(format)}: only a file has a format; leave it out")
    if not (weight is None or weight is False or (isinstance(weight, str) and has_attribute(source, weight))):
        raise InvalidInput(f"weight = {brief(weight)}: give a column or attribute that the edges have, or False")
    rows = edge_rows(source, weight=weight, directed=model.directed)
    return Observed(from_rows(rows), merged=rows.merged)


def _lists_papers(path: str | os.PathLike[str]) -> bool:
    """Say whether a file holds papers, some with several authors. A pipe cannot be read twice, so it is not tried."""
    try:
        return os.path.isfile(path) and any(len(authors) > 1 for authors in read_papers(path).authors)
    except InvalidInput:
        return False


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
            return _refuted_by_invariant(finding, observed, model, candidates[0], rng, tick)
        finding = replace(finding, evidence=wording.invariants(candidates[0]))
        if not isinstance(model, Growth | Configuration):
            return replace(finding, verdict=Verdict.SUPPORTED, estimates=_pinned(candidates[0], candidates))
        trials = []
        for candidate in candidates[:MAX_TRIALS]:
            replicator = _replicator(observed, model, candidate.point, rng, tick)
            trials.append((run_trial(model_at(model, candidate.point), replicator), candidate))
            if trials[-1][0].p_value >= level:
                break
        trial, candidate = max(trials, key=lambda pair: pair[0].p_value)
        if trial.p_value < level:
            require_exhaustive(observed, model, untried=any(other.obvious for other in candidates[MAX_TRIALS:]))
    except Unsupported as reason:
        return replace(finding, evidence=(*finding.evidence, Evidence("sampling", "inconclusive", str(reason))))
    finding = replace(finding, estimates=_pinned(candidate, candidates) | trial.estimates)
    return wording.tested(finding, observed, model, trial, level)


def _refuted_by_invariant(
    finding: Finding,
    observed: Observed,
    model: Model,
    candidate: Candidate,
    rng: np.random.Generator,
    tick: Callable[[], object],
) -> Finding:
    """Name the broken invariant, and go on to say how near the model comes."""
    try:
        nearest = nearest_fit(observed, model, rng, tick)
    except Unsupported as reason:
        return wording.without_nearest(wording.broken(finding, model, candidate), str(reason))
    if candidate.point:  # No value fits, so the one to quote is the nearest.
        with suppress(Unsupported):
            if (there := sift(observed, model_at(model, nearest.point))[0]).breach:
                candidate = replace(there, point=nearest.point)
    return wording.with_nearest(wording.broken(finding, model, candidate), nearest)


def _replicator(
    observed: Observed, model: Random, point: Point, rng: np.random.Generator, tick: Callable[[], object]
) -> Replicator:
    """Decide how replicas are made and measured, once the invariants hold at `point`."""
    if isinstance(model, Configuration):
        # A Configuration is commonly used with its few parallel edges erased, so they are not counted.
        return Replicator(observed, [], observed.merged, 2 * ROUNDED, {"triangles"}, rng, tick)
    rule, network = Outline(model, point), observed.network
    totals, merged = totals_of(observed, rule), hides_edges(observed, rule)
    is_fitted = len(point) < len(model.parameters)
    worthwhile = {
        "triangles": rule.wiring.triangles is None,  # Otherwise the invariants have counted them.
        "repeats": makes_parallel_edges(model) and not merged,
        # A neighbour can have the same degrees as a direct pick, so only triangles show how often it is taken.
        "closure": is_fitted and Feature.NEIGHBOR_PICK in rule.step.features,
    }
    counted = {group for group, wanted in worthwhile.items() if wanted}
    weights, errors = snapped(network.weights, rule.unit)
    unrounded = Observed(trusted(network.edges, weights, network.vertices, network.directed))
    blur = 2 * ROUNDED if np.any(errors > ROUNDED * weights / 2) else 1e-9
    return Replicator(unrounded, totals, merged, blur, counted, rng, tick)


def quick_p_value(observed: Observed, model: Random, rng: np.random.Generator) -> float:
    """Return the p-value of a model whose parameters are set, or 0 if a few replicas show that it is far off."""
    if breach_finder(model)(observed):
        return 0.0
    replicator = _replicator(observed, model, {}, rng, lambda: None)
    return 0.0 if is_far_off(model, replicator) else run_trial(model, replicator, escalate=False).p_value


def _pinned(chosen: Candidate, candidates: list[Candidate]) -> Estimates:
    """The interval spans the values that fit equally well, as when two edges of a move can change places."""
    points = [chosen.point, *(other.point for other in candidates if other.obvious and chosen.obvious)]
    values = {symbol.name: [float(point[symbol]) for point in points] for symbol in chosen.point}
    return {name: (fitting[0], min(fitting), max(fitting)) for name, fitting in values.items()}
