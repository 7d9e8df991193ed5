"""What a referee says of one formula of a manuscript."""

import pickle

import pytest

import edgeproof as ep
from analytic.statements.manuscript import Skip, prepare
from edgeproof.checking import judged

# Each vertex comes with two edges, to partners that are picked by k + 2. So P(k) = 360 Γ(k + 2)/Γ(k + 6).
SHIFTED = ep.Growth(ep.Move("x-i", pick={"i": "k + 2"}), choices=2)
TWO_END = ep.model("two-end")


def outcomes(*texts, model=SHIFTED, notation=None, inline=False):
    tasks = prepare([(rf"\[{text}\]", inline) for text in texts], model, notation)
    return [task if isinstance(task, Skip) else judged(pickle.loads(pickle.dumps(task))) for task in tasks]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "verdict", "sense"),
    [
        (r"\gamma = 4", "proved", "exact"),
        (r"\gamma = 3", "refuted", ""),
        (r"p_k = \frac{(k+1)p_{k-1} - (k+2)p_k}{3} + \delta_{k,2}", "proved", "exact"),
        (r"p_k = \frac{(k+1)p_{k-1} - (k+2)p_k}{3} + 2\delta_{k,2}", "refuted", ""),
        (r"p_k = \frac{k\,p_{k-1} - (k+1)p_k}{3}", "refuted", ""),
        (r"p_k = \frac{360}{k^4}", "conditional", "leading"),
        (r"p_k \simeq \frac{360}{k^4}", "proved", "exact"),
        (r"p_k = \frac{192}{(k+2)^4}", "conditional", "continuum"),
        (r"p_k \approx \frac{192}{(k+2)^4}", "supported", "continuum"),
        (r"p_k = \frac{100}{k^4}", "refuted", ""),
        (r"(N+1)p_{k,N+1} - Np_{k,N} = p_k", "conditional", "leading"),
        (r"(N+1)p_{k,N+1} - Np_{k,N} = 2p_k", "refuted", ""),
        (r"\frac{\partial k_i}{\partial t} = 2\frac{k_i+2}{\sum_j (k_j+2)}", "conditional", "continuum"),
        (r"\frac{\partial k_i}{\partial t} = \frac{k_i+2}{4t}", "refuted", ""),
        (r"\int \frac{dk_i}{k_i+2} = \int \frac{dt}{3t}", "conditional", "continuum"),
        (r"P(k_i(t) < k) = 1 - \frac{64}{(k+2)^3}", "conditional", "continuum"),
        (r"P(k_i(t) < k) = 1 - \frac{64}{(k+2)^2}", "refuted", ""),
        (r"\frac{1}{k} - \frac{1}{k+1} = \frac{1}{k(k+1)}", "proved", "exact"),
        (r"\frac{1}{k} + \frac{1}{k+1} = \frac{1}{k(k+1)}", "refuted", ""),
        (r"\frac{dN_2}{dt} = 1 - \frac{4N_2}{3t}", "conditional", "leading"),
        (r"\frac{dN_2}{dt} = 1 - \frac{2N_2}{3t}", "refuted", ""),
        (r"\int_k^\infty P(k') dk' \sim k^{-2}", "refuted", ""),
        (r"p_k/p_{k-1} = \frac{k+1}{k+5}", "conditional", "exact"),
        (r"p_k = \begin{cases} 360 (k+1)!/(k+5)! & k \geq 2 \\ 0 & \text{otherwise} \end{cases}", "proved", "exact"),
        (r"k_i(t) = 4(t/t_i)^{1/3} - 2", "conditional", "continuum"),
        (r"k_i = 4(t/t_i)^{1/2} - 2", "refuted", ""),
        (r"\langle k \rangle \to 4", "proved", "exact"),
        (r"\frac{dN_k}{dt} = \frac{k N_{k-1} - (k+1) N_k}{3t}", "refuted", ""),
        (r"N p_k + p_k = N p_k + \frac{(k+1)p_{k-1} - (k+3)p_k}{3}", "refuted", ""),
        (r"1 - \frac{4}{k^2} = 1 + \frac{4}{k^2}", "refuted", ""),
        (r"p_2 = 0.429", "conditional", "leading"),
    ],
)
def test_outcome(text, verdict, sense):
    (finding,) = outcomes(text)
    assert (finding.verdict, finding.sense) == (verdict, sense), finding


def test_a_premise_that_stood_in_the_prose_is_found():
    (at_births,) = outcomes(r"p_k = \frac{k+1}{k+5} p_{k-1}")
    assert (at_births.verdict, at_births.correction) == ("conditional", "the same, if k > 2")
    (on_boundary,) = outcomes(r"Q(1) = \frac{2+\Delta}{3+\Delta}", model=TWO_END)
    assert (on_boundary.verdict, on_boundary.correction) == ("conditional", "the same, if Delta > 0")


def test_a_slip_comes_with_its_link_and_the_right_formula():
    (chain,) = outcomes(r"\gamma_w = 1 + \frac{2+\Delta}{\Delta} = 2 + \frac{1}{\Delta}", model=TWO_END)
    assert chain.notes[0] == "the first link that fails is 1 + (2 + Delta)/Delta == 2 + 1/Delta"
    (recurrence,) = outcomes(r"p_k = \frac{k+1}{k+4} p_{k-1}")
    assert recurrence.verdict == "refuted"
    assert ep.check(f"{recurrence.correction} if k > 2", SHIFTED).verdict == "proved"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (r"\Pi(k) = k/(2L)", "only restates the notation"),
        (r"p_k = B q_k", "unknown name 'B'"),
        (r"k \geq 5", "may be a condition"),
        (r"L \sim \ln N", "may be a length"),
        (r"\sum_j k_j = 10", "may only set a size"),
        (r"N = 1000", "may only set a size"),
        (r"\gamma \equiv 2", "it is a definition"),
        (r"\gamma = 2 + n", "n was taken for the size"),
        (r"p_2 = 3/2\gamma", "a/bc was taken for"),
        (r"L[p_k] = p_k", "may be a function"),
        (r"k \to k + 1", "a rule of change"),
    ],
)
def test_what_may_be_no_claim_is_skipped_and_not_refuted(text, reason):
    (skip,) = outcomes(text, notation={r"\Pi(k)": "k/(2*L)"})
    assert reason in skip.reason


def test_an_approximation_may_be_meant_for_small_values_of_a_parameter():
    near_zero, nowhere = outcomes(r"\gamma_s \approx 3 - \Delta", r"\gamma_s \approx 4 - \Delta", model=TWO_END)
    assert "for Delta near 0" in near_zero.reason
    assert nowhere.verdict == "refuted"


def test_a_slip_below_the_leading_order_is_shown_beside_the_exact_formula():
    (finding,) = outcomes("N_t = 3(3^t - 1)/2", model=ep.Pseudofractal(ep.Move("u-x v-x")))
    assert (finding.verdict, finding.sense) == ("conditional", "leading")
    exact = finding.notes[-1].removeprefix("the model has ")
    assert ep.check(exact, ep.Pseudofractal(ep.Move("u-x v-x"))).verdict == "proved"


def test_a_sum_from_the_cutoff_continues_the_law_between_whole_numbers():
    uniform = ep.Growth(ep.Move("x-random"), choices=2)
    (finding,) = outcomes(r"N \sum_{k=k_1}^\infty p_k = 1", model=uniform, notation={"k_1": "k_cut"})
    assert finding.verdict in ("proved", "supported", "conditional")


def test_unknown_symbols_are_listed():
    (skip,) = outcomes(r"q_{k-1} = B\,\Pi(k,t+1)")
    assert skip.unknown == ("q_k", "B", r"\Pi(k,t)")


def test_only_an_inline_equation_with_a_word_is_a_claim():
    found = outcomes("k > 2", "t = 3", "N = 100", r"\gamma < 3", "x = y", r"\gamma = 4", inline=True)
    assert [getattr(outcome, "is_claim", True) for outcome in found] == [False] * 5 + [True]


def test_a_constant_is_carried_from_formula_to_formula():
    law, right, wrong = outcomes("p_k = C k^{-4}", "C = 360", "C = 100", notation={"C": "?"})
    assert (law.verdict, law.notes[1], right.verdict, wrong.verdict) == ("conditional", "C = 360", "proved", "refuted")
    slip, later = outcomes("p_k = C k^{-3}", "C = 360", notation={"C": "?"})
    assert slip.verdict == "refuted"
    assert "was not shown to hold" in later.reason
