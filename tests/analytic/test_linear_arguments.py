"""The checks in a linear theory's argument hold, and fail when the code that derives the result is broken."""

import pytest
import sympy as sp

from analytic.exact.obligation import everywhere
from analytic.theories.growth import solution
from analytic.theories.growth.linear import beta, clustering, drift, fluctuations, recursion
from analytic.theories.growth.linear.solution import LinearSolution
from analytic.trusted.prover import is_proved
from edgeproof import Growth, Move, check, model

FEEDING = Growth([Move("x->i", 0, "1/2", pick={"i": "k + 1"}), Move("i->x", 0, "1/2", pick={"i": "k_in + 1"})])
U_STRONG = Growth([Move("u-x v-x", 1, "2/3"), Move("u-strong", 1, "1/3")])
TWO_RATES = model("directed-scale-free", alpha="1/2", beta="1/4", delta_in=1, delta_out=1)


def argument(rule, part, *subject):
    """The solution is made anew, since `solution_of` remembers its results."""
    return getattr(LinearSolution(rule), part)(*subject).steps()


def failed_checks(rule, part, subject):
    subjects = subject.split() if isinstance(subject, str) else subject
    checks = [step for step in argument(rule, part, *subjects) if step.region is not None]
    assert checks
    relations = [(step.statement.lhs, step.statement.rel_op, step.statement.rhs, step.region) for step in checks]
    return [relation for relation in relations if not is_proved(everywhere(*relation))]


def doubled(value):
    return 2 * value


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "part", "subject", "owner", "name", "fault"),
    [
        (model("two-end"), "exponent", "weight", solution, "exponent_at", doubled),
        (model("one-end"), "exponent", "degree", drift, "largest_eigenvalue", doubled),
        (FEEDING, "exponent", "in_degree", drift, "largest_eigenvalue", doubled),
        (TWO_RATES, "exponent", "degree", drift, "growth_rates", lambda rates: [min(rates)]),
        (
            model("price"),
            "law",
            "in_degree",
            beta,
            "jump_count_from",
            lambda climb: climb._replace(slope=2 * climb.slope),
        ),
        (
            model("chung-lu"),
            "law",
            "degree",
            beta,
            "jump_count_from",
            lambda climb: climb._replace(start=2 * climb.start),
        ),
        (model("one-end", Delta=1), "law", "strength", recursion, "_expression", doubled),
        (model("one-end", Delta=1), "law", "degree", recursion, "_least_mass", doubled),
        (model("one-end"), "hub_ratio", "strength degree", drift, "hub_ratio", doubled),
        (model("two-end"), "mean_clustering", "", clustering.Cohort, "fractions", lambda parts: 2 * parts),
        (model("two-end"), "covariance", ("weight", sp.S.One, sp.S.One, None), fluctuations.Urn, "covariance", doubled),
    ],
)
def test_a_fault_in_the_deriving_code_fails_a_check(monkeypatch, rule, part, subject, owner, name, fault):
    assert not failed_checks(rule, part, subject)
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: fault(right(*arguments)))
    assert failed_checks(rule, part, subject)


def test_the_smaller_eigenvalue_fails_a_check(monkeypatch):
    monkeypatch.setattr(drift, "largest_eigenvalue", lambda block, region: sp.Min(*block.eigenvals()))
    assert failed_checks(FEEDING, "exponent", "in_degree")


def test_an_inherited_tail_only_restates_its_theorem():
    steps = argument(model("random-initial-degree"), "exponent", "degree")
    assert [step.theorem for step in steps if step.restates] == ["inherited tail"]


@pytest.mark.parametrize(
    ("statement", "rule", "theorems"),
    [
        ("P(1) == 4*log(2) - 2", model("one-end", Delta=1), {"convergence of mean counts"}),
        ("R(2) == 8/15", U_STRONG, {"convergence of mean counts"}),
        ("gamma_k == 7/3", U_STRONG, {"convergence of mean counts", "moments of a linear chain"}),
        ("cov(P(1), P(2)) == -4/45", model("barabasi-albert"), {"fluctuations of an urn"}),
        ("var(N(w = 1, 2)) == 2/9", model("two-end", Delta=1), set()),
    ],
)
def test_a_proof_trusts_only_the_theorems_that_it_needs(statement, rule, theorems):
    finding = check(statement, rule)
    assert (finding.verdict, set(finding.theorems)) == ("proved", theorems)
