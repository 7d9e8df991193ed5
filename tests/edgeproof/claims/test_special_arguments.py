"""The claims of Secs. II, IV and V that have arguments of their own: their verdicts, and how these fall."""

import re
from dataclasses import replace
from functools import partial

import pytest
import sympy as sp

from analytic import selection as chances
from analytic.statements.decide import decide
from analytic.theories.equilibrium import arguments, strength, tails
from analytic.theories.growth.branching import fitness
from analytic.theories.growth.branching.kernel import Kernel
from edgeproof import Configuration, Growth, Move, Theory, derive
from edgeproof.claims import equilibrium, general, selection, transforms
from edgeproof.claims.claim import SharedWork
from edgeproof.claims.selection import N_IJ, N_LM
from edgeproof.claims.transforms import GAMMA, PHI, PSI, RATE, SIGMA, K, Z
from edgeproof.claims.visits import ALONE, SHARE, N, P

CLAIMS = {claim.id: claim for module in (equilibrium, selection, general) for claim in module.CLAIMS}
HALF = sp.S.Half
SUMS = "tails of random sums"
VERDICTS = {
    "equilibrium.composition": ("supported", "generating functions of random sums", ""),
    "equilibrium.tail-correspondence": ("conditional", "power tails and transforms", "γ = 2"),
    "equilibrium.analytic-transform": ("refuted", "power series", "exp(−√k)"),
    "equilibrium.light-light": ("supported", SUMS, ""),
    "equilibrium.light-heavy": ("supported", SUMS, ""),
    "equilibrium.heavy-light": ("supported", SUMS, ""),
    "equilibrium.min-rule": ("conditional", SUMS, "γ_s = "),
    "equilibrium.real-weights": ("supported", SUMS, ""),
    "selection.uniform": ("proved", "long-run shares", ""),
    "selection.bunches": ("proved", None, ""),
    "selection.naive": ("proved", "long-run shares", ""),
    "selection.weighted": ("refuted", "long-run shares", "4:5"),
    "general.regimes": ("supported", "gelation", ""),
}


@pytest.fixture
def broken(monkeypatch, fresh_solutions):
    """Patch the deriving code, and keep what is derived meanwhile from other tests."""

    def patch(owner, name, fault):
        monkeypatch.setattr(owner, name, fault)
        fresh_solutions()

    return patch


def verdict(name, argue=None, **changes):
    return replace(CLAIMS[name], argue=argue or CLAIMS[name].argue, **changes).examine(SharedWork(0)).verdict


@pytest.mark.slow
@pytest.mark.parametrize("name", CLAIMS)
def test_verdict(name):
    finding, (expected, theorem, counterexample) = CLAIMS[name].examine(SharedWork(0)), VERDICTS[name]
    assert finding.verdict == expected
    assert theorem in finding.theorems if theorem else not finding.theorems
    assert counterexample in finding.counterexample
    assert bool(finding.correction) == bool(finding.counterexample) == bool(counterexample)
    assert {evidence.outcome for evidence in finding.evidence} == {"agrees"}
    assert {evidence.route for evidence in finding.evidence} > {"algebra"}
    assert finding.proof
    assert finding.certificates
    assert not re.search(r"[a-z]{3}_[a-z]{2}", str(finding))


def test_the_bound_on_bunches_is_not_called_enough():
    finding = CLAIMS["selection.bunches"].examine(SharedWork(0))
    assert "necessary" in finding.statement
    assert "against 62%" in finding.evidence[-1].text


@pytest.mark.slow
@pytest.mark.parametrize(
    "argue",
    [
        partial(equilibrium.composition, sp.Eq(PSI(Z), SIGMA(PHI(Z)))),
        partial(equilibrium.composition, sp.Eq(PSI(Z), PHI(Z) * SIGMA(Z))),
        partial(equilibrium.correspondence, (1 - Z) ** (GAMMA - 1) * sp.log(1 - Z)),
        partial(equilibrium.fractional_correspondence, (1 - Z) ** GAMMA),
        partial(equilibrium.analytic_transform, -K),
        partial(equilibrium.analytic_transform, -3 * sp.log(K)),
        partial(equilibrium.analytic_below, sp.exp(-RATE * sp.sqrt(K))),
        partial(selection.for_some_graph, selection.UNIFORM, sp.Ne(N_IJ, N_LM), N_IJ > 0),
        partial(selection.for_every_degree, SHARE > HALF, P >= 1 / K, ALONE <= HALF, SHARE <= K * P),
        partial(selection.for_every_degree, SHARE <= HALF, P < 1 / K, ALONE <= HALF, SHARE <= K * P),
        partial(selection.for_every_degree, SHARE >= HALF, P >= 1 / K, ALONE < HALF, SHARE <= K * P),
        partial(selection.for_every_degree, SHARE >= HALF, P >= 1 / K, ALONE <= HALF, SHARE <= (K - 2) * P),
        partial(selection.for_every_degree, SHARE >= 2, P >= K, ALONE <= HALF, SHARE <= K * P),
    ],
)
def test_a_wrong_argument_decides_nothing(argue):
    assert argue().verdict == "undecided"


@pytest.mark.parametrize(
    "argue",
    [
        partial(equilibrium.for_power_laws, "gamma_s == min(gamma_k, gamma_w) if gamma_k >= 19/10"),
        partial(selection.for_every_graph, selection.NAIVE, sp.Eq(N_IJ, N_LM)),
        partial(selection.for_every_graph, selection.UNIFORM, sp.Eq(N_IJ, P / N)),
        partial(selection.for_every_graph, selection.BY_WEIGHT, sp.Eq(N_IJ, N_LM)),
        partial(general.by_examples, ("gelated == 1", general.CONDENSED)),
    ],
)
def test_a_near_miss_is_refuted(argue):
    assert argue().verdict == "refuted"


def test_a_wrong_composition_falls(broken):
    right = Theory.generating_function

    def shifted(self, quantity="strength"):
        outer = right(self, "degree").xreplace({Z: right(self, "weight") + 7})
        return outer if quantity == "strength" else right(self, quantity)

    broken(Theory, "generating_function", shifted)
    claim = partial(equilibrium.composition, sp.Eq(PSI(Z), PHI(SIGMA(Z) + 7)))
    assert verdict("equilibrium.composition", claim, routes=()) == "undecided"


def test_a_wrong_singular_term_falls(broken):
    for module in (transforms, equilibrium):
        broken(module, "singular_term", lambda tail: tails.Term(tail.order + 1))
    correction = partial(equilibrium.fractional_correspondence, (1 - Z) ** GAMMA)
    assert verdict("equilibrium.tail-correspondence", correction=correction, routes=()) == "refuted"
    assert {route(SharedWork(0)).outcome for route in CLAIMS["equilibrium.tail-correspondence"].routes} == {"disagrees"}


@pytest.mark.parametrize(
    ("name", "order", "statement"),
    [
        ("light-light", lambda a, b: sp.Integer(5), "gamma_s == 6"),
        ("light-heavy", lambda a, b: b + 1, "gamma_s == gamma_w + 1"),
        ("heavy-light", lambda a, b: 2 * a, "gamma_s == 2*gamma_k - 1"),
        ("min-rule", sp.Min, "gamma_s == min(gamma_k, gamma_w)"),
        ("real-weights", lambda a, b: a + 1, "gamma_s == gamma_k + 1"),
    ],
)
def test_a_wrong_rule_for_tails_falls(name, order, statement, broken):
    """The theorem catches it. Were that typed wrongly as well, the series would."""
    name = f"equilibrium.{name}"
    model = equilibrium.HEAVY if name.endswith("rule") else CLAIMS[name].argue.args[1]
    broken(strength, "composed_tail", lambda outer, inner, region: tails.Term(order(outer.order, inner.order)))
    assert verdict(name, partial(decide, statement, model), routes=()) == "undecided"
    broken(arguments, "_least_order", lambda law: [])
    assert decide(statement, model).verdict == "supported"
    assert verdict(name, partial(decide, statement, model), routes=CLAIMS[name].routes[:1]) == "undecided"


@pytest.mark.parametrize(
    ("name", "offer", "argue"),
    [
        ("uniform", lambda k: 2, partial(selection.for_every_graph, selection.UNIFORM, sp.Eq(N_IJ, 4 * P / N))),
        ("naive", lambda k: 1 / k**2, partial(selection.for_some_graph, selection.NAIVE, sp.Ne(N_IJ, N_LM), N_IJ > 0)),
    ],
)
def test_a_wrong_chance_falls(name, offer, argue, broken):
    broken(chances, "offer", lambda method, w, k, s: sp.S(offer(k)))
    assert argue().verdict == "proved"
    assert verdict(f"selection.{name}", argue) == "undecided"


def test_the_printed_procedure_is_not_saved_by_a_wrong_chance(broken):
    broken(chances, "offer", lambda method, w, k, s: w)
    assert verdict("selection.weighted") == "undecided"


def test_a_wrong_chance_of_a_single_edge_falls(broken):
    right = chances.single_chance
    broken(chances, "single_chance", lambda trials: right(trials) / 2)
    argue = partial(selection.for_every_degree, 4 * SHARE >= 3, P >= 1 / K, 4 * ALONE <= 1, SHARE <= 1)
    assert argue().verdict == "proved"
    assert verdict("selection.bunches", argue) == "undecided"


@pytest.mark.slow
def test_a_wrong_threshold_of_condensation_falls(broken):
    """Euler's integral catches it. Were that wrong as well, the sample would."""
    rule = Growth(Move("u-x v-x", reinforce="1/2"), fitness="Beta(1, 3)")
    argue = partial(general.by_examples, ("condensed == 1", rule))
    broken(fitness, "transform_at_top", lambda law: sp.Rational(1, 100))
    assert derive(rule).phase == "condensed"
    assert verdict("general.regimes", argue, routes=()) == "undecided"
    broken(fitness, "transform_at_top_by_euler", lambda law, region: sp.Rational(1, 100))
    assert argue().verdict == "supported"
    assert verdict("general.regimes", argue, routes=(general.leaders(rule, ""),)) == "undecided"


def test_a_wrong_criterion_of_gelation_falls(broken):
    rule = Growth(Move("u-x", reinforce=1), preference="sqrt(w)")
    broken(Kernel, "slope", sp.oo)
    broken(Kernel, "explodes", True)
    assert derive(rule).phase == "gelated"
    assert verdict("general.regimes", partial(general.by_examples, ("gelated == 1", rule)), routes=()) == "undecided"
    assert general.leaders(rule, "")(SharedWork(0)).outcome == "disagrees"


def test_a_rule_for_tails_is_not_cited_for_a_strength_that_is_always_zero():
    assert decide("gamma_s == oo", Configuration("Zeta(3)", 0)).verdict == "proved"
