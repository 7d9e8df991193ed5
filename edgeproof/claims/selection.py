"""Section IV: how to choose an edge at random."""

import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np
import scipy.special
import sympy as sp

from analytic.selection import selection_probabilities
from analytic.statements.decision import Decision, worst
from edgeproof.claims import visits
from edgeproof.claims.arguing import argued, refuted
from edgeproof.claims.claim import Claim, Route, SharedWork
from edgeproof.claims.routes import outcome
from edgeproof.claims.visits import ALONE, DEGREES, SHARE, TAKEN, WEIGHTS, K, N, P
from edgeproof.findings import Evidence
from simulate import Network, choose_edges

UNIFORM, NAIVE, PRINTED, BY_WEIGHT = "vertex-first", "naive", "vertex-first-printed", "vertex-first-weighted"
KITE = ((0, 1, 1), (0, 2, 2), (0, 3, 1), (1, 2, 3), (3, 4, 2))
SMALL_P, HALF = Fraction(1, 10), sp.S.Half
CHOICES, LEVEL = 20_000, 1e-6
N_IJ, N_LM = TAKEN
IN_PROPORTION = sp.Eq(N_IJ / N_LM, WEIGHTS[0] / WEIGHTS[1])
MEANING = "n_ij is the mean number of times that one visit takes the edge i-j, in a graph of N vertices"


def for_every_graph(method: str, *claims: sp.Rel) -> Decision:
    """Prove claims for any two edges of any graph, or refute one on the smallest graph."""
    decision = argued(partial(visits.on_every_graph, method, claims), *claims)
    for claim in claims if decision.verdict == "undecided" else ():
        if example := visits.smallest_example(method, claim.negated):
            text = f"{example}, and no smaller simple graph shows it"
            point = {symbol: example.values[symbol] for symbol in sorted(claim.free_symbols, key=str)}
            return refuted(partial(example.showing, claim.negated), text, claim, point)
    return decision


def for_some_graph(method: str, claim: sp.Rel, always: sp.Rel) -> Decision:
    """Prove a claim by the smallest graph that meets it, beside a formula that holds `always`."""
    if (example := visits.smallest_example(method, claim)) is None:
        return Decision("undecided", "no graph of up to three edges shows it")
    return worst([for_every_graph(method, always), argued(partial(example.showing, claim), claim)])


def for_every_degree(at_a_hub: sp.Rel, if_p: sp.Rel, alone: sp.Rel, at_most: sp.Rel) -> Decision:
    """Prove bounds on the bunches at a vertex; see `visits.bunches`."""
    first = rf"{sp.latex(at_a_hub)} \quad\text{{if }} {sp.latex(if_p)}"
    return argued(partial(visits.bunches, at_a_hub, if_p, alone, at_most), first, alone, at_most)


def sampled_shares(method: str) -> Route:
    """Carry out a method, and compare how often it takes each edge with the exact shares."""

    def route(work: SharedWork) -> Evidence:
        network = Network([row[:2] for row in KITE], [row[2] for row in KITE])
        chosen = work.shared(f"choices {method}", lambda rng: choose_edges(network, CHOICES, method=method, rng=rng))
        counts, shares = np.bincount(chosen, minlength=len(KITE)), selection_probabilities(KITE, method).shares
        # Bunches and empty visits make the counts vary a little more or less than multinomial ones; the level is low.
        means = CHOICES * np.array(shares, float)
        p_value = scipy.special.chdtrc(len(means) - 1, ((counts - means) ** 2 / means).sum())
        found = ", ".join(f"{count / CHOICES:.3f}" for count in counts)
        weights = ", ".join(str(row[2]) for row in KITE)
        text = f"{CHOICES:,} choices among edges of the weights {weights} have the shares {found}, against {shares}"
        return Evidence("sampling", outcome(p_value > LEVEL), text)

    return route


def enumerated_visits(method: str, words: str, chance: Callable[[Fraction, int, int], Fraction]) -> Route:
    """List every set of edges that a visit can take, each with `chance(p, w, s)`, and compare with what is derived."""

    def route(work: SharedWork) -> Evidence:
        vertices = {end for row in KITE for end in row[:2]}
        taken, bunch = [Fraction(0)] * len(KITE), Fraction(0)
        for vertex in vertices:
            at_vertex = {index: row[2] for index, row in enumerate(KITE) if vertex in row[:2]}
            chances = {index: chance(SMALL_P, w, sum(at_vertex.values())) for index, w in at_vertex.items()}
            for chosen in (c for size in range(len(at_vertex) + 1) for c in itertools.combinations(at_vertex, size)):
                factors = (c if index in chosen else 1 - c for index, c in chances.items())
                likelihood = math.prod(factors, start=Fraction(1, len(vertices)))
                taken = [mean + likelihood * (index in chosen) for index, mean in enumerate(taken)]
                bunch += likelihood * (len(chosen) > 1)
        derived = selection_probabilities(KITE, method, SMALL_P)
        same = (*taken, bunch) == (*derived.per_visit, derived.bunch)
        text = (
            f"at p = {SMALL_P}, over all outcomes of a visit that takes an edge with probability {words}, the edges of "
            f"a small graph are taken {', '.join(map(str, taken))} times, and a bunch with chance {bunch}"
        )
        return Evidence("enumeration", outcome(same), f"{text}, {'as' if same else 'not as'} derived")

    return route


def sampled_bunches(work: SharedWork) -> Evidence:
    """Visit a complete graph just below p = 1/k_max, and count the edges that come in bunches."""
    degree, p = 50, sp.Rational(1, 51)
    sizes = work.shared("bunches", lambda rng: rng.binomial(degree, float(p), CHOICES))
    found, exact = sizes[sizes > 1].sum() / sizes.sum(), float(visits.share_in_bunches(p, degree))
    text = f"on the complete graph of {degree + 1} vertices at p = {p}, {found:.0%} of the edges taken in {CHOICES:,}"
    return Evidence(
        "sampling", outcome(abs(found - exact) < 0.03), f"{text} visits come in bunches, against {exact:.0%}"
    )


EACH_WITH_P = enumerated_visits(UNIFORM, "p", lambda p, w, s: p)

CLAIMS = (
    Claim(
        "selection.uniform", "Sec. IV", "a random vertex, then each of its edges with probability p, is uniform",
        partial(for_every_graph, UNIFORM, sp.Eq(N_IJ, N_LM), sp.Eq(N_IJ, 2 * P / N)),
        routes=(EACH_WITH_P, sampled_shares(UNIFORM)),
        notes=(MEANING, "every edge of a bunch must be kept: to discard bunches would count against the edges of hubs"),
    ),
    Claim(
        "selection.bunches", "Sec. IV",
        "p < 1/k_max is necessary for single edges, rather than bunches, to prevail at every vertex",
        partial(for_every_degree, SHARE >= HALF, sp.Ge(P, 1 / K), ALONE <= HALF, sp.Le(SHARE, (K - 1) * P)),
        routes=(EACH_WITH_P, sampled_bunches),
        notes=(
            "at a vertex of degree k ≥ 2, b is the share of the edges taken that come in bunches, and u the chance "
            "that a visit takes just one",
            "over the whole graph, at least half of the edges taken come in bunches if 1/k̄ ≤ p ≤ 1/2",
            "p < 1/k_max is not enough, as a complete graph shows; p ≪ 1/k_max is",
        ),
    ),
    Claim(
        "selection.naive", "Sec. IV", "a random edge of a random vertex is not uniform",
        partial(for_some_graph, NAIVE, sp.Ne(N_IJ, N_LM), sp.Eq(N_IJ, (1 / DEGREES["i"] + 1 / DEGREES["j"]) / N)),
        routes=(sampled_shares(NAIVE),),
        notes=(MEANING,),
    ),
    Claim(
        "selection.weighted", "Sec. IV", "probability p·w_ij/s_i chooses an edge in proportion to its weight",
        partial(for_every_graph, PRINTED, IN_PROPORTION),
        correction=partial(for_every_graph, BY_WEIGHT, IN_PROPORTION, sp.Eq(N_IJ, 2 * P * WEIGHTS[0] / N)),
        corrected="probability p·w_ij chooses an edge in proportion to its weight",
        routes=(
            enumerated_visits(PRINTED, "p·w_ij/s_i", lambda p, w, s: p * w / s), sampled_shares(PRINTED),
            enumerated_visits(BY_WEIGHT, "p·w_ij", lambda p, w, s: p * w), sampled_shares(BY_WEIGHT),
        ),
        notes=(MEANING,),
    ),
)  # fmt: skip
