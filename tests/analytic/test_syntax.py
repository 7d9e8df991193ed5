"""The LaTeX that people write is read as the same tree as its plain spelling."""

import contextlib
import pickle

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from analytic.language.parser import Names, parse_lines, parse_statement, parse_symbol
from analytic.language.symbols import UnknownSymbols
from analytic.statements.printing import typeset, written
from edgeproof import InvalidInput, check

WORDS = {"gamma_s": 0, "P": 1, "N": 1, "L": 1, "Nbar": 2}
NAMES = Names({name: sp.Symbol(name) for name in ("Delta", "m")}, ("k", "s", "t", "n"), WORDS)


def read(text):
    return [
        (written(assertion.relation), *map(written, assertion.premises)) for assertion in parse_statement(text, NAMES)
    ]


SIDES = {
    "mean(k^2)": [r"\langle k^2 \rangle", r"\left< k^2 \right>", r"\mathbb{E}[k^2]", r"\braket{k^2}", "⟨k²⟩", "<k^2>"],
    "mean(k, t)": [r"\langle k \rangle_t", r"\langle k \rangle(t)"],
    "diff(gamma_s, Delta)": [
        r"\frac{d\gamma_s}{d\Delta}",
        r"\frac{{\partial \gamma_s}}{{\partial \Delta}}",
        r"\mathrm{d}\gamma_s/\mathrm{d}\Delta",
        r"\pdv{\gamma_s}{\Delta}",
        r"\dv{\Delta} \gamma_s",
        r"\partial_\Delta \gamma_s",
        r"{d\gamma_s \over d\Delta}",
    ],
    "diff(diff(P(k), k), k)": [r"\frac{d^2 P(k)}{dk^2}", r"\dv[2]{P(k)}{k}"],
    "diff(P(k), k)": ["P'(k)", "dP(k)/dk"],
    "diff(k*P(k), k)": [r"\frac{d}{dk} k P(k)", r"\frac{\partial}{\partial k}[kP(k)]"],
    "diff(Nbar(k, t), t)": [r"\dot{N}_k(t)", r"\frac{dN_k}{dt}", r"\partial_t N(k,t)"],
    "Integral(k*P(k), (k, m, oo))": [r"\int_m^\infty k P(k)\,dk", r"\int\limits_m^{\infty} \dd{k} k P(k)"],
    "Integral(1/k, k)": [r"\int \frac{dk}{k}", r"\int {\frac{1}{k} \mathrm{d}k}"],
    "Integral(x*Integral(y, (y, 0, x)), (x, 0, 1))": [
        r"\int_0^1 dx\, x \int_0^x dy\, y",
        r"\int_0^1 x \int_0^x y dy dx",
    ],
    "Product(j/(j + 2), (j, m + 1, k))": [r"\prod_{j=m+1}^k \frac{j}{j+2}", r"\prod^{k}_{j \ge m+1} {j \over j+2}"],
    "Sum(j, (j, floor(m) + 1, k))": [r"\sum_{j>m}^k j"],
    "harmonic(k - 1)": ["H_{k-1}", "H(k-1)"],
    "gamma_s^2": [r"\gamma^{2}_{s}", r"{\gamma}_{s}^2", r"\gamma^2_s"],
    "log(2 + Delta)^2": [r"\ln^2(2+\Delta)", r"\log^{2}\left(2+\Delta\right)"],
    "P(k)^2": ["P^2(k)", r"{P_k}^{2}"],
    "m*P(k - 1)": ["mP(k-1)", r"m\,P_{k-1}"],
    "2*m*t*4^t": [r"2mt\,4^t"],
    "k*P(k)*P(m)": [r"k\,P_kP_m"],
    "1 + O(1/t)": [r"1 + \mathcal{O}(1/t)", r"1 + \order{1/t}"],
    "delta(k, m)": ["[k = m]", r"\mathbb{1}_{\{k = m\}}", r"\mathbf{1}(k = m)"],
    "2*abs(k)*abs(m)": ["2|k||m|"],
    "Sum(P(j), j)": [r"\sum_{j \in V} P_j"],
    "binomial(k, 2)": [r"{k \choose 2}"],
    "abs(k - 1)": [r"\abs{k-1}", r"\underbrace{|k-1|}_{\text{gap}}"],
}


@pytest.mark.parametrize(("plain", "spellings"), SIDES.items(), ids=list(SIDES))
def test_spellings_of_a_side(plain, spellings):
    assert [read(f"{text} = 1") for text in spellings] == [[(f"{plain} == 1",)]] * len(spellings)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (r"\boxed{P(k) \approx 1.} \tag{7.2}", [("P(k) ≈ 1",)]),
        (r"P(k) \to 1 \hspace{20 mm} (6 . 1)", [("P(k) → 1",)]),
        (r"\[ P(k) = 1 \qquad (3) \]", [("P(k) == 1",)]),
        (r"\[ P(k) = k. \,\,\, (1) \]", [("P(k) == k",)]),
        (r"$$P(k) = k   (1)$$", [("P(k) == k",)]),
        (r"P(k) = k \quad ✔ \text{(by Eq. 7)}", [("P(k) == k",)]),
        (r"{P}(k) &= k^{} && \text{by Eq.~\ref{a}}", [("P(k) == k",)]),
        (r"P(k) = k, \quad \forall\, k \in \mathbb{N}", [("P(k) == k",)]),
        (
            r"\[ P(k) = \cases{1 & $k=m$,\cr {k \over 2} & $k>m$.\cr} \]",
            [("P(k) == 1", "k == m"), ("P(k) == k/2", "k > m")],
        ),
        (r"k, s \to 2", [("k → 2",), ("s → 2",)]),
        (
            r"\int_1^m x\,dx = \left[ x^2/2 \right]_1^m",
            [("Integral(x, (x, 1, m)) == limit(x^2/2, x, m) - limit(x^2/2, x, 1)",)],
        ),
        (r"P(k) = 1 = \dots = 2", [("P(k) == 1",), ("1 == 2",)]),
        (r"P(k) = k \,\,\, (k > m)", [("P(k) == k", "k > m")]),
        (r"P(k) = 1 \text{ for all } k = m, m+1, \ldots", [("P(k) == 1", "k >= m")]),
        (r"L(t) \stackrel{t \to \infty}{=} t", [("L(t) == t", "t → oo")]),
        (r"\Rightarrow P(k) &= 1 \\ &= 2 \\ &\quad + m", [("P(k) == 1",), ("1 == 2 + m",)]),
        (r"\Delta = 1 \implies \gamma_s = 3", [("gamma_s == 3", "Delta == 1")]),
        (r"P(k) &= 1, \quad m = k \\ &= 2", [("P(k) == 1",), ("1 == 2",), ("m == k",)]),
        (
            r"P(k) = \begin{cases} 1 & \text{if } k > m, \\ 0, & \text{otherwise}. \end{cases}",
            [("P(k) == 1", "k > m"), ("P(k) == 0", "k <= m")],
        ),
        (
            r"P(k) = 2 \left\{ \begin{array}{ll} 1 & 1 < k < m \\ k + 1 & \mbox{else} \end{array} \right.",
            [("P(k) == 2*1", "1 < k", "k < m"), ("P(k) == 2*(k + 1)", "1 >= k"), ("P(k) == 2*(k + 1)", "k >= m")],
        ),
    ],
)
def test_lines(text, wanted):
    chains = [(line, chain) for line in parse_lines(text, NAMES) for chain in line.chains]
    if len(chains) == 2 and chains[1][1].joint == "comma":  # Whether it is a premise is no matter of syntax.
        assert [(written(relation),) for _, chain in chains for relation in chain.relations] == wanted
    else:
        assert read(text) == wanted


def test_a_slash_can_be_read_as_physicists_write_it():
    (line,) = parse_lines(r"P(k) = 1/2m\,t * k", NAMES, wide_slash=True)
    assert written(line.chains[0].relations[0]) == "P(k) == 1/2/m/t*k"


def test_all_unknown_symbols_are_named():
    with pytest.raises(UnknownSymbols) as caught:
        read(r"\Pi(k-1, t) P(k) = A_k \mathcal{N}(k + 2m) + n^+_k + kP_{infty}(k) + L")
    error = pickle.loads(pickle.dumps(caught.value))
    wanted = [r"\Pi(k,t)", "A_k", r"\mathcal{N}", "n_k^+", "P_{infty}(k)", "L"]
    assert [str(symbol.generic()) for symbol in error.symbols] == wanted
    assert [parse_symbol(text) for text in wanted] == [symbol.generic() for symbol in error.symbols]


@pytest.mark.parametrize(
    ("text", "symbol"),
    [
        ("E(t) = m*t", "E(t)"),
        (r"\[ E = mt \]", "E"),
        (r"$\gamma(\Delta) = 2$", r"\gamma(\Delta)"),
        ("F^2(k) = 1", "F(k)"),
    ],
)
def test_an_authors_symbol_is_not_taken_for_a_constant_or_a_function_of_ours(text, symbol):
    with pytest.raises(UnknownSymbols) as caught:
        read(text)
    assert list(map(str, caught.value.symbols)) == [symbol]


def test_a_hint_says_what_is_missing():
    with pytest.raises(InvalidInput, match="words in it"):
        read(r"P(k) = 1 \text{ on odd days}")
    with pytest.raises(InvalidInput, match=r"L needs its argument, as in L\(t\)"):
        read("L = 2t")
    with pytest.raises(InvalidInput, match=r"parameters are Delta, m\. Declare it") as caught:
        read("z = 2t")
    assert "gamma_s" not in str(caught.value)


def test_the_stated_depth_is_read():
    assert check("(" * 40 + "gamma_w" + ")" * 40 + " > 2", "two-end").verdict == "proved"
    assert read("k(-" * 40 + "k" + " + 1)" * 40 + " > 2")
    with pytest.raises(InvalidInput, match="more than 40 deep"):
        read("(" * 41 + "k" + ")" * 41 + " > 2")


PIECES = r"""
= < > + - / ^ _ ' , . & | ( ) { } [ ] 1 2 k m t x d dk dt N_k P P(k) H O E \Delta \frac \sum \prod \int \langle \rangle
\over \choose \partial \dv \dot \bar \mathbb \boxed \approx \to \gg \dots \quad \\ \stackrel \xrightarrow \underbrace
\begin{cases} \end{cases} \text{if} \text{otherwise} \Rightarrow \ln \lim \abs \lfloor \rfloor {k} _{k=1} (k>m) \in
"""
pieces = st.lists(st.sampled_from(PIECES.split()), max_size=9).map(" ".join)


@pytest.mark.slow
@given(pieces, pieces)
@settings(max_examples=500, derandomize=True)
def test_reading_raises_only_invalid_input(left, right):
    for text in (f"{left} = {right}", f"k = {right}"):
        with contextlib.suppress(InvalidInput):
            assert typeset(parse_statement(text, NAMES))
