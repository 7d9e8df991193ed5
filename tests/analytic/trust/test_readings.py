"""A convention or a declared symbol never turns a statement into another one with a different truth."""

import pytest

from edgeproof import Growth, InvalidInput, Move, check

BA = "barabasi-albert"
BY_DEGREE = Move("x-i", probability="1/2", pick={"i": "k"})
RANDOM_EDGES = Growth([BY_DEGREE, Move("x", probability="1/2")])
RANDOM_VERTICES = Growth([BY_DEGREE, Move("i-j", probability="1/2", pick={"i": "k", "j": "k"})])
DYING_TARGETS = Growth(
    [
        Move("x->i", probability="1/2", pick={"i": "k_in"}),
        Move("", probability="1/5", pick={"i": "1"}, remove="i"),
        Move("x", probability="3/10"),
    ]
)


def by(kernel, **options):
    return Growth(Move("x-i", pick={"i": kernel}), **options)


def verdict(statement, rule, notation=None):
    try:
        return check(statement, rule, notation=notation).verdict
    except InvalidInput:
        return "refused"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "rule"),
    [
        (r"\sum_{w>1} Q(w) = 3/28 if \Delta = 1/2", "two-end"),
        (r"\sum_{k>3/2} P(k) = 1/6", BA),
        (r"\sum_j (k_j(t+1) - k_j(t)) = 0", BA),
        (r"\sum_{j=1}^{N(0)} k_j(t) = 2t+2", BA),
        ("w_ij(t_ij+1) >= 2", BA),
        ("mean(K(1)) != 7", RANDOM_EDGES),
        ("Sum(P(k),(k,1,k_cut(5))) == 1", BA),
        ("Sum(k*N(k,5),(k,1,k_cut(5))) == 12", BA),
        ("Sum(k^2*P(k),(k,1,k_max)) == oo", BA),
        ("L(N(t)) == L(t)", BA),
        ("N(N(0)) == 2", BA),
        ("Sum(N(j),(j,0,oo)) == t+2", BA),
        ("P(k_i(t) > t+5) > 0", BA),
        (r"P(k_i(t) \geq 2) = 1/3 if t == 0", BA),
        (r"\sum_j k_j^2 < 12 if t == 2", BA),
        ("mean(k_out) == 1/2", DYING_TARGETS),
        ("k_max ~ sqrt(log(t))", by("1/k")),
        ("k_max ~ log(t)", by("k", rewire=1)),
        ("k_max ~ t^beta_k", by("k + k/log(k + 1)")),
    ],
)
def test_a_false_statement_is_not_accepted(statement, rule):
    assert verdict(statement, rule) not in ("proved", "supported")


@pytest.mark.parametrize(
    ("statement", "rule"),
    [
        (r"\sum_{w>1} Q(w) = 1 - Q(1) if \Delta = 1/2", "two-end"),
        (r"\sum_{j=1}^{N(t)} k_j(t+1) = 2t+3", BA),
        (r"\langle K(t) \rangle > 6 if t > 0", RANDOM_EDGES),
        ("N(k=1,1) <= N(1) - 3", RANDOM_VERTICES),
        (r"P(k \geq 1) = 1", "preferential-attachment"),
        ("P_out(0) == 1", DYING_TARGETS),
    ],
)
def test_a_true_statement_is_not_refuted(statement, rule):
    assert verdict(statement, rule) != "refuted"


@pytest.mark.parametrize(
    ("statement", "rule", "notation"),
    [
        (r"\sum_{k>3/2} P(k) = 1/3", BA, None),
        (r"\sum_{k>m} P(k) = m/(m+2)", "preferential-attachment", None),
        ("w_ij(t_ij+1) == 1", BA, None),
        ("k_i(t_i+1) == 1 + 1/(2*t_i+2)", BA, None),
        ("mean(K(1)) == 7", RANDOM_EDGES, None),
        ("L(N(t)) == t + 3", BA, None),
        ("L(N) == t + 1", BA, None),
        ("Sum(N(j)/2^j,(j,0,oo)) == 6", BA, None),
        (r"\sum_j j N_j = 2t + 2", BA, None),
        (r"\langle \sum_j k_j^2 \rangle < 12 if t == 2", BA, None),
        ("D(0) == t", BA, {"D(n)": "N(t) - N(n)"}),
        ("V(k) == 2 - k", BA, {"V(x)": "mean(k - x)"}),
        ("V(k + 1) == k - 1", BA, {"V(k)": "k - mean(k)"}),
    ],
)
def test_what_was_meant_is_proved(statement, rule, notation):
    assert verdict(statement, rule, notation) == "proved"


def test_the_largest_degree_under_a_rising_kernel_keeps_its_order():
    assert verdict("k_max ~ log(t)^2", by("sqrt(k)")) == "supported"
