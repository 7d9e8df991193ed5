"""z3 decides an obligation. What it reads is the certificate itself."""

from dataclasses import dataclass
from functools import lru_cache, partial

import sympy as sp

from analytic.axioms.lemmas import Instance, domain
from analytic.budget import charge
from analytic.errors import InvalidInput, Unsupported
from analytic.exact.balls import Computed
from analytic.exact.guarded import is_rational, substitute
from analytic.exact.obligation import Comparison, Obligation, everywhere
from analytic.exact.region import Point, Region
from analytic.search import hints
from analytic.search.rewriting import Rewriter
from analytic.trusted import z3_process
from analytic.trusted.encoding import Script, encode

ROUNDS = 16
MAX_DIGITS, MAX_DEGREE = 4000, 6  # Of a value that z3 suggests.
MAX_LEMMAS, MAX_TEXT = 80, 30_000  # Past these, z3 spends long on numbers that its count does not weigh.


@dataclass(frozen=True)
class Outcome:
    """The `certificate`, if the obligation holds. If not, the `points` that the solver took for counterexamples."""

    certificate: Script | None = None
    points: tuple[Point, ...] = ()


def proves(obligation: Obligation) -> bool:
    """Say whether an obligation is proved. False only ever means that no proof was found."""
    return solve(obligation).certificate is not None


@lru_cache(maxsize=8192)
def solve(obligation: Obligation) -> Outcome:
    """Return the certificate or the solver's points. There may be a second try, with the functions left whole."""
    is_positive = partial(_is_positive, obligation=obligation)
    first = _refined(obligation, rewriter := Rewriter(is_positive))
    is_ordering = any(c.sign != "==" and c.symbols for both in obligation.alternatives for c in both)
    if first.certificate or not ((rewriter.has_split and is_ordering) or rewriter.has_large_beta):
        return first
    if any(is_broken_at(obligation, point) for point in first.points[:1]):
        return first
    second = _refined(obligation, Rewriter(is_positive, not is_ordering, rewriter.has_large_beta))
    return second if second.certificate else first


def _refined(obligation: Obligation, rewriter: Rewriter) -> Outcome:
    """Ask the solver, and give it more lemmas and digits for as long as its points are not real ones."""
    points: list[Point] = []
    instances: dict[Instance, None] = {}
    digits, refined = 20, 0
    try:
        while refined < ROUNDS and len(instances) <= MAX_LEMMAS:
            rewriter.is_stale, before = False, (len(instances), digits)
            script = encode(obligation, rewriter, list(instances), digits)
            if rewriter.is_stale:
                continue
            atoms = list(script.variables.values())
            instances |= dict.fromkeys(hints.plainest(atoms, obligation))
            if len(instances) > before[0]:
                continue
            if refined > 1 and len(script.text) > MAX_TEXT:
                break
            answer, values = _ask(script)
            if answer != "sat":
                return Outcome(script if answer == "unsat" else None, tuple(points[::-1]))
            points.append({s: values.get(s, sp.S.Zero) for s in obligation.symbols})
            if is_broken_at(obligation, points[-1]):
                break
            refined += 1
            instances |= dict.fromkeys(hints.orderings(atoms, obligation) if refined == 1 else ())
            if len(instances) == before[0]:
                instances |= dict.fromkeys(hints.against(values, obligation))
            if len(instances) == before[0] and script.encloses:
                digits = min(4 * digits, 80 if any(e.has(Computed) for e in atoms) else 1280)
            if (len(instances), digits) == before:
                break
    except (Unsupported, InvalidInput, RecursionError, sp.PolynomialError):
        pass
    return Outcome(None, tuple(points[::-1]))


def truth(comparison: Comparison, point: Point) -> bool | None:
    """Evaluate a comparison at a point. None means that it has no value there, or is too close to call."""
    try:
        return comparison.condition().at(point).truth() if has_value(comparison, point) else None
    except (InvalidInput, Unsupported):
        return None


def has_value(comparison: Comparison, point: Point) -> bool:
    """Say whether every part of a comparison is seen to be real at a point."""
    return all(
        Comparison(need.lhs, need.rel_op, need.rhs).condition().at(point).truth() or _is_real(substitute(part, point))
        for part in comparison.parts
        for need in domain(part)
    )


def _is_real(value: sp.Expr) -> bool:
    return bool(value.is_number and value.is_real)


def meets(obligation: Obligation, point: Point) -> bool:
    """Say whether a point lies in the region and meets the premises."""
    try:
        return obligation.region.contains(point) and all(truth(premise, point) for premise in obligation.premises)
    except InvalidInput:
        return False


def is_broken_at(obligation: Obligation, point: Point) -> bool:
    """Say whether an obligation is seen to fail at a point, so that no further lemma can help."""
    try:
        failed = (any(not has_value(c, point) or truth(c, point) is False for c in a) for a in obligation.alternatives)
        return meets(obligation, point) and all(failed)
    except InvalidInput:
        return False


def _is_positive(e: sp.Expr, obligation: Obligation) -> bool:
    if e.is_number:
        return bool(Comparison(e, ">").condition().truth())
    known = [*obligation.region.conditions, *(premise.condition() for premise in obligation.premises)]
    region = Region(tuple(c for c in known if is_rational(c.expression)), obligation.region.integers)
    return proves(everywhere(e, ">", sp.S.Zero, region.around(e.free_symbols)))


def _ask(script: Script) -> tuple[str, dict[sp.Expr, sp.Expr]]:
    """Return z3's answer, and with "sat" its values."""
    answer, values = _answer(script.text, tuple(script.variables))
    return answer, dict(zip(script.variables.values(), values, strict=False))


@lru_cache(maxsize=2048)
def _answer(text: str, names: tuple[str, ...]) -> tuple[str, tuple[sp.Expr, ...]]:
    """Many obligations have the same script, so answers are kept."""
    verdict, values = z3_process.ask(text, names, charge)
    return verdict, tuple(map(_number, values))


def _number(fractions: list[str]) -> sp.Expr:
    """Return one of z3's values. It only suggests a point, so a vast one may be replaced and an awkward one rounded."""
    if max(map(len, fractions)) > MAX_DIGITS:
        return sp.S.Zero
    near, *coefficients = map(sp.Rational, fractions)
    if not 0 < len(coefficients) <= MAX_DEGREE + 1:
        return near
    roots = sp.Poly(coefficients[::-1], sp.Symbol("x")).real_roots()
    return min(roots, key=lambda root: abs(root.evalf(50) - near))
