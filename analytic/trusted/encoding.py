"""An obligation as an SMT-LIB script about real polynomials, which is unsatisfiable only if the obligation holds.

Take any point that breaks the obligation. Give each variable that stands for a function its true value there, or
any value where it has none. Every assertion is then true: each is guarded by the conditions under which its
expressions have values, and a goal counts as met only where they do.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import sympy as sp

from analytic.axioms.bounds import BOUNDS
from analytic.axioms.lemmas import EQUAL_ARGUMENTS, LEMMAS, VARIABLES, Instance, domain, enclosure, is_whole
from analytic.errors import Unsupported, brief
from analytic.exact.balls import Computed
from analytic.exact.guarded import is_rational, is_singular, substitute
from analytic.exact.obligation import Comparison, Obligation, comparisons_of

MAX_POWER = 400
MAX_NUMBER_BITS, VAST = 14_000, 10**300
_RESERVED = "abs and as distinct div exists exp false forall ite let match mod not or par sin cos sqrt tan true xor"
Rewriting = Callable[[sp.Expr], Instance | None]


@dataclass(frozen=True)
class Script:
    """The `text` for a solver, what each of its `variables` stands for, and the `lemmas` that it uses."""

    text: str
    variables: Mapping[str, sp.Expr]
    lemmas: tuple[str, ...]
    encloses: bool


class _Term(NamedTuple):
    """A product of polynomials with whole powers, some negative. It is right where all of `needs` hold."""

    factors: Mapping[str, int]
    needs: tuple[str, ...] = ()


def encode(obligation: Obligation, rewriting: Rewriting, instances: Sequence[Instance], digits: int) -> Script:
    """Write the script. The last three arguments are advice, which can cost a proof and cannot make one.

    `rewriting` may name an identity by which a function is replaced, and `instances` are further lemmas to state.
    """
    writer = _Writer(obligation, rewriting, digits)
    body = ["; the range", *(f"(assert {writer.given(c)})" for c in comparisons_of(obligation.region))]
    body += ["; the premises", *(f"(assert {writer.assumed(c)})" for c in obligation.premises)]
    goal = _any(_all(part for c in both for part in writer.comparison(c)) for both in obligation.alternatives)
    for instance in instances:
        body += [f"; lemma: {instance.name}", f"(assert {writer.lemma(instance)})"]
    lines = ["(set-logic QF_NRA)", *writer.head, *body, "; the goal, denied", f"(assert (not {goal}))", "(check-sat)"]
    return Script("\n".join(lines) + "\n", writer.variables, tuple(writer.lemmas), writer.encloses)


class _Writer:
    def __init__(self, obligation: Obligation, rewriting: Rewriting, digits: int) -> None:
        self.integers, self.rewriting, self.digits = obligation.region.integers, rewriting, digits
        self.head: list[str] = []
        self.variables: dict[str, sp.Expr] = {}
        self.lemmas: dict[str, None] = {}
        self.terms: dict[sp.Expr, _Term] = {}
        self.encloses, self.lumps = False, all(c.sign != "==" for both in obligation.alternatives for c in both)

    def comparison(self, c: Comparison) -> list[str]:
        """Return what it needs to have a meaning, and last the comparison itself."""
        left, right = self.term(c.left), self.term(c.right)
        needs = [*left.needs, *right.needs, *(need for part in c.parts for need in self.needs(part))]
        # Both sides are multiplied by their denominators: for an inequality, by even powers, which are positive.
        common = _denominator([left, right])
        common = {f: n + n % 2 * (c.sign not in ("==", "!=")) for f, n in common.items()}
        sides = f"{_product(left.factors, common)} {_product(right.factors, common)}"
        return [*needs, f"(not (= {sides}))" if c.sign == "!=" else f"({c.sign.replace('==', '=')} {sides})"]

    def assumed(self, c: Comparison) -> str:
        *needs, body = self.comparison(c)
        return _implies(needs, body)

    def given(self, c: Comparison) -> str:
        """A pole of a condition lies outside the range that it describes."""
        return _all(self.comparison(c)) if is_rational(c.left - c.right) else self.assumed(c)

    def formula(self, b: sp.Basic, put: Callable[[sp.Expr], sp.Expr] = lambda e: e) -> list[str]:
        """The same for a relation of sympy's, or several that are joined by And, Or or Not."""
        if b.is_Relational:
            return self.comparison(Comparison(put(b.lhs), b.rel_op, put(b.rhs)))
        if b in (sp.true, sp.false):
            return [str(b).lower()]
        if b.func not in (sp.And, sp.Or, sp.Not):
            raise Unsupported(f"the condition {brief(b)} cannot be put to the solver")
        parts = [self.formula(argument, put) for argument in b.args]
        needs = [need for part in parts for need in part[:-1]]
        return [*needs, f"({b.func.__name__.lower()} {' '.join(part[-1] for part in parts)})"]

    def instance(self, instance: Instance) -> tuple[list[str], sp.Basic, Callable[[sp.Expr], sp.Expr]]:
        """Return a lemma's hypotheses at the given values, its conclusion, and the way to put the values into that."""
        lemma, values = LEMMAS[instance.name], dict(zip(VARIABLES, instance.values, strict=False))
        if lemma.whole is not None and not is_whole(values[lemma.whole], self.integers):
            raise Unsupported(f"the lemma on {instance.name} needs a whole number")
        self.lemmas[instance.name], put = None, partial(_put, values)
        given = [need for value in instance.values for need in self.needs(value)]
        return given + [part for h in lemma.hypotheses for part in self.formula(h, put)], lemma.conclusion, put

    def lemma(self, instance: Instance) -> str:
        hypotheses, conclusion, put = self.instance(instance)
        *needs, body = self.formula(conclusion, put)
        return _implies(hypotheses + needs, body)

    def needs(self, e: sp.Expr) -> list[str]:
        """Return conditions under which an expression has a value."""
        if e.is_Atom or isinstance(e, sp.Piecewise):
            return [] if e.is_Rational else list(self.term(e).needs)
        if e.is_number and not (e.is_Add or e.is_Mul) and enclosure(e, 20):
            return []
        inner = [need for argument in e.args if isinstance(argument, sp.Expr) for need in self.needs(argument)]
        return inner + [part for condition in domain(e) for part in self.formula(condition)]

    def term(self, e: sp.Expr) -> _Term:
        if e not in self.terms:
            factors, needs = self.new_term(e)
            self.terms[e] = _Term({self.short(f): n for f, n in factors.items() if n}, tuple(dict.fromkeys(needs)))
        return self.terms[e]

    def new_term(self, e: sp.Expr) -> _Term:
        if e.is_Rational and abs(e.p).bit_length() > MAX_NUMBER_BITS and abs(e) > VAST:
            return self.vast(e)
        if e.is_Rational:
            return _Term({} if e == 1 else {_number(e): 1})
        if is_singular(e) or e.has(sp.I, sp.Float):
            raise Unsupported(f"{brief(e)} is no finite real number")
        if self.lumps and e.is_number and e.count_ops() > 12:  # The solver is slow on many constants at once.
            return self.variable(e)
        if e.is_Add or e.is_Mul:
            terms, factors = [self.term(argument) for argument in e.args], Counter[str]()
            if e.is_Add:
                common = _denominator(terms)
                factors[f"(+ {' '.join(_product(term.factors, common) for term in terms)})"] = 1
                factors.subtract(common)
            for term in terms if e.is_Mul else ():
                factors.update(term.factors)
            return _Term(factors, tuple(need for term in terms for need in term.needs))
        if e.is_Pow and e.exp.is_Integer and abs(e.exp) <= MAX_POWER:
            base = self.term(e.base)
            tops = [f for f, n in base.factors.items() if n > 0 > e.exp]
            powers = {f: n * int(e.exp) for f, n in base.factors.items()}
            return _Term(powers, (*base.needs, *(f"(not (= {f} 0))" for f in tops)))
        if isinstance(e, sp.Mod):
            return self.term(e.args[0] - e.args[1] * sp.floor(e.args[0] / e.args[1], evaluate=False))
        if cases := _branches(e):
            return self.branching(cases)
        return self.replaced(e, instance) if (instance := self.rewriting(e)) else self.variable(e)

    def branching(self, cases: list[tuple[sp.Expr, sp.Basic]]) -> _Term:
        """The value of the first case whose condition holds. A case needs a value only where it is taken."""
        top, bottom, defined = "0", "1", "false"
        for value, condition in reversed(cases):
            term, (*needs, test) = self.term(value), self.formula(condition)
            common = _denominator([term])
            top, bottom = _ite(test, _product(term.factors, common), top), _ite(test, _product(common, {}), bottom)
            defined = _all([*needs, _ite(test, _all(term.needs), defined)])
        factors = Counter({top: 1})
        factors.subtract({} if bottom == "1" else {bottom: 1})
        return _Term(factors, (defined,))

    def replaced(self, e: sp.Expr, instance: Instance) -> _Term:
        """The right side of an identity. That its left side is `e`, and that it applies, is for the solver to show."""
        if instance.name == EQUAL_ARGUMENTS:
            needs, function, arguments, right = list[str](), e.func, instance.values, e.func(*instance.values)
        else:
            needs, identity, put = self.instance(instance)
            if not isinstance(identity, sp.Eq):
                raise Unsupported(f"the lemma on {instance.name} is no identity")
            function, arguments, right = identity.lhs.func, tuple(map(put, identity.lhs.args)), put(identity.rhs)
        given = (sp.E, e.args[0]) if isinstance(e, sp.exp) and function is sp.Pow else e.args
        if function is not e.func and given is e.args:
            raise Unsupported(f"the lemma on {instance.name} does not speak of {brief(e)}")
        for a, b in zip(given, arguments, strict=True):
            needs += [] if a == b else self.comparison(Comparison(a, "==", b))
        self.head.append(f"; {_plain(e)} is {_plain(right)}, by the lemma: {instance.name}")
        factors, more = self.term(right)
        return _Term(factors, (*self.needs(e), *needs, *more))

    def variable(self, e: sp.Expr) -> _Term:
        needs = [] if e.is_Atom else self.needs(e)
        name = re.sub(r"[^A-Za-z0-9_]", "_", getattr(e, "name", str(e) if e.is_Atom else type(e).__name__))
        stem, count = name, 0
        while name in self.variables or name in _RESERVED.split() or not (e.is_Atom or count):
            name = f"{stem}_{(count := count + 1)}"
        self.variables[name] = e
        self.head.append(f"(declare-const {name} Real)" + ("" if e.is_Atom else f" ; {_plain(e)}"))
        self.terms[e] = _Term({name: 1}, tuple(needs))
        if e.is_number and (ends := enclosure(e, self.digits)):
            self.encloses = True
            is_vast = ends[0] > 0 and max(ends[1].p, ends[0].q).bit_length() > 3000  # Its sign will do.
            fact = f"(< 0 {name})" if is_vast else f"(<= {_number(ends[0])} {name} {_number(ends[1])})"
            self.head.append(f"(assert {fact}) ; Arb's enclosure")
        elif e.is_number and not isinstance(e, sp.beta):  # Its domain says where a Beta function is real.
            needs.append("false")
        elif isinstance(e, Computed) and e.bounds:
            arguments = e.args[: e.hidden] if e.hidden else e.args
            given = [part for x in arguments for part in self.comparison(Comparison(x, ">"))]
            for sign, bound in BOUNDS[e.bounds](*arguments):
                fact = _implies(given, self.assumed(Comparison(e, sign, bound)))
                self.head.append(f"(assert {fact}) ; a bound from the table: {e.bounds}")
        return _Term({name: 1}, tuple(needs))

    def vast(self, number: sp.Rational) -> _Term:
        """A number that is too long to write stands as any number beyond `VAST`, on its side of 0."""
        name = f"|vast number {len(self.head)}|"
        fact = f"(< {VAST} {name})" if number > 0 else f"(< {name} (- {VAST}))"
        self.head += [f"(declare-const {name} Real)", f"(assert {fact}) ; it has {abs(number.p).bit_length()} bits"]
        return _Term({name: 1})

    def short(self, text: str) -> str:
        """Name a long polynomial, so that it is written once."""
        if len(text) < 200:
            return text
        self.head.append(f"(define-fun |term {len(self.head)}| () Real {text})")
        return f"|term {len(self.head) - 1}|"


def _put(values: Mapping[sp.Expr, sp.Expr], e: sp.Expr) -> sp.Expr:
    """Substitute in a lemma. Its arithmetic is left undone, or sympy would turn sqrt(x)**2 == x into x == x."""
    if e.is_Add or e.is_Mul or (e.is_Pow and e.exp.xreplace(values).is_Integer):
        arguments = [e.exp.xreplace(values) if e.is_Pow and i else _put(values, x) for i, x in enumerate(e.args)]
        return e.func(*arguments, evaluate=False)
    if isinstance(e, sp.beta):  # Left alone, it costs nothing at any size.
        return sp.beta(*(substitute(x, values) for x in e.args), evaluate=False)
    return substitute(e, values)


def _branches(e: sp.Expr) -> list[tuple[sp.Expr, sp.Basic]]:
    if isinstance(e, sp.Piecewise):
        return [tuple(case) for case in e.args]
    if isinstance(e, sp.KroneckerDelta):
        return [(sp.S.One, sp.Eq(*e.args[:2], evaluate=False)), (sp.S.Zero, sp.true)]
    if not isinstance(e, sp.Min | sp.Max | sp.Abs):
        return []
    first, *rest = (e.args[0], -e.args[0]) if isinstance(e, sp.Abs) else e.args
    other = e.func(*rest, evaluate=False) if rest[1:] else rest[0]
    return [(first, sp.Rel(first, other, "<=" if isinstance(e, sp.Min) else ">=", evaluate=False)), (other, sp.true)]


def _denominator(terms: Iterable[_Term]) -> dict[str, int]:
    common: Counter[str] = Counter()
    for term in terms:
        common |= Counter({factor: -power for factor, power in term.factors.items()})
    return common


def _product(first: Mapping[str, int], second: Mapping[str, int]) -> str:
    powers = Counter(first)
    powers.update(second)
    if sum(powers.values()) > MAX_POWER:
        raise Unsupported(f"it has a polynomial of degree above {MAX_POWER}")
    factors = ["0"] if powers["0"] > 0 else list(powers.elements())
    return f"(* {' '.join(factors)})" if factors[1:] else "".join(factors) or "1"


def _number(r: sp.Rational) -> str:
    if max(abs(r.p), r.q).bit_length() > MAX_NUMBER_BITS:
        raise Unsupported("it has a number of thousands of digits")
    text = str(abs(r.p)) if r.q == 1 else f"(/ {abs(r.p)} {r.q})"
    return f"(- {text})" if r < 0 else text


def _all(parts: Iterable[str]) -> str:
    kept = [part for part in dict.fromkeys(parts) if part != "true"]
    return f"(and {' '.join(kept)})" if kept[1:] else "".join(kept) or "true"


def _any(parts: Iterable[str]) -> str:
    kept = list(parts)
    return f"(or {' '.join(kept)})" if kept[1:] else "".join(kept) or "false"


def _implies(needs: Iterable[str], body: str) -> str:
    return body if (given := _all(needs)) == "true" else f"(=> {given} {body})"


def _ite(test: str, first: str, second: str) -> str:
    return first if test == "true" or first == second else f"(ite {test} {first} {second})"


def _plain(e: sp.Expr) -> str:
    return re.sub(r"[^ -~]", "?", brief(e, 200))
