"""What holds of every network that a rule can make. Each check is derived from the rule, and passes every sample."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from analytic.exact.region import Point
from analytic.language.quantities import Quantity, quantities
from analytic.laws.law import ExactLaw
from analytic.models.configuration import Configuration
from analytic.models.growth import Growth
from edgeproof.auditing.lattices import EXACT, lattice_text, reachable, snapped, span_of
from edgeproof.auditing.observed import Breach, Observed, shown, values_of
from edgeproof.auditing.outline import Outline, degree_spans, makes_parallel_edges
from edgeproof.auditing.totals import Total, counted_totals, totals_breach, weight_total
from simulate.network import sum_at_ends

# Each check yields its name once it has passed, or a Breach. Later checks rely on the earlier ones.
Checks = Iterator[str | Breach]


def first_breach(checks: Checks) -> tuple[list[str], Breach | None]:
    """Return the checks passed, and the first that failed."""
    passed: list[str] = []
    for result in checks:
        if isinstance(result, Breach):
            return passed, result
        passed.append(result)
    return passed, None


def breach_finder(model: Growth | Configuration) -> Callable[[Observed], Breach | None]:
    """Return a function that finds the first broken invariant of a model whose parameters are all set."""
    if isinstance(model, Configuration):
        return lambda observed: first_breach(configuration_checks(observed, model, {}))[1]
    rule = Outline(model, {})
    return lambda observed: first_breach(itertools.chain(wiring_checks(observed, rule), weight_checks(observed, rule)))[
        1
    ]


def hides_edges(observed: Observed, rule: Outline) -> bool:
    """Say whether the observed matrix may have added up parallel edges."""
    return observed.merged and makes_parallel_edges(rule.model)


def totals_of(observed: Observed, rule: Outline) -> list[Total]:
    """Return the totals that can tell the number of steps."""
    return counted_totals(observed, rule, edges=not hides_edges(observed, rule)) + weight_total(observed, rule)


def wiring_checks(observed: Observed, rule: Outline) -> Checks:
    """Check what does not depend on the weights."""
    visible, wiring, start = not hides_edges(observed, rule), rule.wiring, rule.initial
    if breach := totals_breach(counted_totals(observed, rule, edges=visible)):
        yield breach
    if wiring.no_new_loops:
        yield _surplus_edges(observed, observed.loops, len(start.loops), "loops", "is a loop") or "loops"
    if wiring.no_new_repeats:
        kind = "parallel edges"
        yield _surplus_edges(observed, observed.repeats, len(start.repeats), kind, "is repeated") or kind
    if wiring.attached:
        sizes, allowed = np.bincount(observed.components), int(start.components.max()) + 1
        if len(sizes) > allowed:
            apart = observed.vertex(int(np.argmin(sizes[observed.components])))
            counts = _counts("components", len(sizes), allowed)
            yield Breach("connectedness", f"vertex {apart} is cut off from the largest component; {counts}")
        yield "connectedness"
    if wiring.no_new_cycles:
        if len(found := observed.on_cycles) > (allowed := len(start.on_cycles)):
            counts = _counts("such vertices", len(found), allowed)
            yield Breach("cycles", f"vertex {observed.vertex(found[0])} lies on a directed cycle; {counts}")
        yield "cycles"
    if visible and rule.step.rewire == 0 and rule.counts_edges:
        for degree, _ in _pairs(rule):
            yield _degrees(observed, rule, degree) or f"the lattice of {degree.words}s"
    if wiring.in_triangles:
        lone, allowed = np.flatnonzero(observed.triangles == 0), int((start.triangles == 0).sum())
        if len(lone) > allowed:
            counts = _counts("such vertices", len(lone), allowed)
            yield Breach("triangles", f"vertex {observed.vertex(lone[0])} is in no triangle; {counts}")
    if wiring.in_triangles or wiring.triangles is not None:
        yield totals_breach(counted_totals(observed, rule, edges=visible, triangles=True)) or "triangles"


def weight_checks(observed: Observed, rule: Outline) -> Checks:
    """Check the lattice of weights, the totals, and the coupling of strength to degree."""
    shows_weights = not hides_edges(observed, rule) and not rule.has_formulas
    if shows_weights:
        yield _weights(observed, rule) or "the lattice of weights"
    # A wrong weight breaks the total too, but only the coupling can say where it is.
    if shows_weights and rule.counts_edges and rule.step.rewire == 0 and all(s.values for s in rule.initial_weights):
        for degree, strength in _pairs(rule):
            yield _coupling(observed, rule, degree, strength) or f"the coupling of {strength.words} and {degree.words}"
    totals = totals_of(observed, rule)
    if any(total.sure for total in totals):
        yield totals_breach(totals) or "totals"


def configuration_checks(observed: Observed, model: Configuration, point: Point) -> Checks:
    """Check that degrees and weights are among those that the model draws."""
    if observed.merged:
        return
    network = observed.network
    if not isinstance(model.degree, ExactLaw):
        span, degrees = span_of(model.degree, point), network.degrees.astype(float)
        wrong = np.flatnonzero(~reachable(degrees, [span], [], EXACT))
        hopeless = wrong[~reachable(degrees[wrong] + 1, [span], [], EXACT)]  # An odd sum leaves one stub unmatched.
        if len(hopeless) or len(wrong) > 1:
            index = (hopeless if len(hopeless) else wrong)[0]
            text = f"vertex {observed.vertex(index)} has degree {network.degrees[index]}, and the model draws {span}"
            yield Breach("degrees", text)
        yield "the possible degrees"
    if not isinstance(model.weight, ExactLaw):
        span, (distinct, position, _) = span_of(model.weight, point), observed.weights
        if not (possible := reachable(distinct, [span], [])).all():
            index = np.flatnonzero(~possible[position])[0]
            text = f"edge {observed.edge(index)} has weight {shown(network.weights[index])}, and the model draws {span}"
            yield Breach("weights", text)
        yield "the possible weights"


def _surplus_edges(observed: Observed, found: np.ndarray, allowed: int, kind: str, fault: str) -> Breach | None:
    if len(found) <= allowed:
        return None
    return Breach(kind, f"edge {observed.edge(found[0])} {fault}; {_counts(kind, len(found), allowed)}")


def _counts(kind: str, found: int, allowed: int) -> str:
    return f"the network has {found:,} {kind}, and the model {f'at most {allowed:,}' if allowed else 'none'}"


def _pairs(rule: Outline) -> list[tuple[Quantity, Quantity]]:
    """Return each kind of degree, with the strength that is summed over the same ends."""
    known = quantities(rule.step.directed)
    return [(k, s) for k in known for s in known if k.ends == s.ends and s.weighted and not k.weighted]


def _degrees(observed: Observed, rule: Outline, degree: Quantity) -> Breach | None:
    degrees, initial = values_of(observed.network, degree), values_of(rule.initial.network, degree)
    births, jumps = degree_spans(rule.vertex_births(degree.ends)), degree_spans(rule.vertex_jumps(degree.ends))
    odd = np.flatnonzero(~reachable(np.arange(degrees.max() + 1.0), births, jumps, EXACT)[degrees])
    # An initial vertex that starts on the lattice stays on it.
    allowed = int((~reachable(initial.astype(float), births, jumps, EXACT)).sum())
    if len(odd) <= allowed and degrees.min() >= min([initial.min(), *(birth.low for birth in births)]):
        return None
    index = odd[np.argmin(degrees[odd])]
    lattice = (
        f"the {degree.words} of a new vertex {lattice_text(births, jumps)}" if births else "the model adds no vertex"
    )
    return Breach("degrees", f"vertex {observed.vertex(index)} has {degree.words} {degrees[index]}, but {lattice}")


def _weights(observed: Observed, rule: Outline) -> Breach | None:
    distinct, position, counts = observed.weights
    starts = list(dict.fromkeys(rule.initial_weights))
    odd = wrong = ~reachable(distinct, rule.births, rule.jumps)
    if len(starts) <= 64:
        wrong = odd & ~reachable(distinct, starts, rule.jumps)
    if counts[odd].sum() <= len(rule.initial_weights) and (len(starts) > 64 or not wrong.any()):
        return None
    index = int(np.argmax(position == np.argmax(wrong if wrong.any() else odd)))
    lattice = lattice_text(rule.births or starts, rule.jumps)
    weight = shown(observed.network.weights[index])
    return Breach("weights", f"edge {observed.edge(index)} has weight {weight}, but a weight {lattice}")


def _coupling(observed: Observed, rule: Outline, degree: Quantity, strength: Quantity) -> Breach | None:
    """If every jump of a vertex has Δs ≥ c Δk, then s − c k never falls below its value at birth; likewise above."""
    network, start, jumps = observed.network, rule.initial.network, rule.vertex_jumps(degree.ends)
    degrees = values_of(network, degree)
    distinct, position, _ = observed.weights
    values, errors = (part[position] for part in snapped(distinct, rule.unit))
    strengths, slack = (sum_at_ends(network.edges, part, network.vertices, degree.ends) for part in (values, errors))
    first = sum_at_ends(start.edges, np.array([span.low for span in rule.initial_weights]), start.vertices, degree.ends)
    lowest = min((gain.low / gain.degree for gain in jumps if gain.degree), default=0.0)
    highest = max((gain.high / gain.degree if gain.degree else math.inf for gain in jumps if gain.high), default=0.0)
    born = rule.vertex_births(degree.ends)
    floor = min((gain.low - lowest * gain.degree for gain in born), default=math.inf)
    ceiling = max((gain.high - highest * gain.degree for gain in born if highest < math.inf), default=-math.inf)
    for sign, inequality, slope, bound in ((1, "≥", lowest, floor), (-1, "≤", highest, ceiling)):
        if slope == math.inf or sign * bound == -math.inf:
            continue
        # Summing k weights in floating point can lose k units in the last place.
        margin = slack + (EXACT + 2.0**-52 * degrees) * (strengths + slope * degrees)
        excess = sign * (strengths - slope * degrees) + margin
        below = np.flatnonzero(excess < sign * bound)
        below = below[np.argsort(excess[below])]
        # Only initial vertices can lie below the bound, each no lower than it began.
        initial = np.sort(sign * (first - slope * values_of(start, degree)))[: len(below)]
        limits = np.append(initial, np.full(len(below) - len(initial), sign * bound))
        if len(wrong := below[excess[below] < limits]):
            i, equal = wrong[0], (lowest, floor) == (highest, ceiling)
            state = f"{degree.words} {degrees[i]} and {strength.words} {shown(strengths[i])}"
            text = f"vertex {observed.vertex(i)} has {state}"
            if born:
                line = f"{strength.symbol} {'=' if equal else inequality} {shown(slope)} {degree.symbol}"
                if bound:
                    line += f" {'-' if bound < 0 else '+'} {shown(abs(bound))}"
                text += f", but the model keeps {line}, which gives {shown(slope * degrees[i] + bound)}"
            else:
                text += ", which no initial vertex can reach"
            return Breach("coupling", text)
    return None
