"""A master equation that a user states, held against the one that follows from the rule."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.guarded import substitute
from analytic.exact.obligation import Comparison, Obligation
from analytic.exact.region import Condition, Region
from analytic.language.parser import COUNT
from analytic.language.quantities import Quantity
from analytic.statements.printing import text_of
from analytic.statements.terms import Terms
from analytic.statements.vocabulary import Topic
from analytic.theories.choice import derive
from analytic.theories.theory import Theory
from analytic.trusted import rates, relations
from analytic.trusted.asymptotics import Growing
from analytic.trusted.prover import shown
from analytic.trusted.rates import Rate
from analytic.trusted.relations import Meaning
from analytic.trusted.sides import Place

EXACT = ("the equation is exact", "the equation is exact from the second step on")
LEADING = "the equation holds to leading order in 1/t"
TRIED_VALUES = 6


def time_of(topic: Topic) -> sp.Symbol:
    """Return the time of a master equation."""
    times = [topic.variables[name] for name in "tn" if name in topic.variables]
    if len(times) != 1:
        raise Unsupported("a master equation has one time, t or n")
    return times[0]


def counted(topic: Topic) -> tuple[Quantity, ...]:
    """Return what a master equation counts."""
    found, *others = {topic.counted(node) for node in topic.assertion.relation.walk() if node.head == COUNT}
    if others:
        raise Unsupported("all counts of a master equation must be of the same quantities, in the same order")
    return found


def claimed(terms: Terms, place: Place) -> tuple[Rate, tuple[sp.Expr, ...], Place]:
    """Return the equation that is stated, the operations in it, and the place from t = 1 on."""
    place = replace(place, region=place.region.where(Condition(time_of(terms.topic) - sp.S.One, ">=")))
    left, right = relations.sides(terms.topic.assertion.relation, place)
    if left.expression.is_infinite or right.expression.is_infinite:
        raise Unsupported("a side of the equation is infinite")
    parts = left.parts + right.parts
    if any(part.has(rates.COUNT, rates.SLOPE) for part in parts):
        raise Unsupported("the equation is not linear in the counts")
    return rates.rate_of(left.expression - right.expression), parts, place


def meaning(terms: Terms, place: Place, premises: tuple[Comparison, ...]) -> Meaning:
    """Compare the factor of each count: exactly if that succeeds, and else to leading order."""
    whole, (stated, parts, place) = place.region, claimed(terms, place)
    t, quantities = time_of(terms.topic), counted(terms.topic)
    name, theory = min(quantities, key=lambda quantity: quantity.weighted).name, derive(terms.cell.model)

    def derived(leading: bool) -> Rate:
        def equation(theory: Theory) -> sp.Eq:
            return theory.leading_equation(name) if leading else theory.master_equation(name)

        return _at(terms.ask("equation", name, equation, place), quantities, stated)

    may_be_exact = not (theory.equation_caveat(name) or terms.log.remarks)
    if may_be_exact and (true := derived(False)).is_continuous == stated.is_continuous:
        goals = tuple(itertools.chain(*rates.exactly(stated, true, parts).values()))
        for first in (0, 1)[stated.time != t :]:
            if shown(fact := Obligation(whole.where(Condition(t - first, ">=")), premises, (goals,))):
                terms.log.facts.append(fact)
                terms.log.remarks[EXACT[first]] = None
                return Meaning((), (_written(stated), _written(true)))
    growing, true = Growing(t, place.sign), derived(True)
    for part in parts:
        growing.require_value(part)
    lone = {*stated.terms} ^ {*true.terms} if len(quantities) == 1 else set()
    scarce = [count for count in lone if count != 1 and _is_scarce(count, terms, quantities[0], place)]
    terms.log.remarks[LEADING] = None
    goals = tuple(itertools.chain(*rates.to_leading_order(stated, true, growing, scarce).values()))
    return Meaning(goals, (_written(stated), _written(true)))


def _is_scarce(count: sp.Expr, terms: Terms, quantity: Quantity, place: Place) -> bool:
    try:
        return bool(terms.mass(quantity, count.args[0], place) == 0)
    except Unsupported:
        return False


def _at(equation: sp.Eq, quantities: tuple[Quantity, ...], stated: Rate) -> Rate:
    """Return a theory's equation at the state and time of a stated one, with its counts in the same order."""
    zero = (equation.lhs - equation.rhs).replace(sp.Derivative, lambda count, *_: rates.SLOPE(*count.args))
    own = rates.rate_of(zero)
    letters, wanted = [x.name.rstrip("'") for x in own.state], [quantity.symbol for quantity in quantities]
    if sorted(letters) != sorted(wanted):
        raise Unsupported(f"no proof was found: the counts obey a closed equation in {' and '.join(letters)}")
    order = [letters.index(letter) for letter in wanted]
    values = {own.state[i]: x for i, x in zip(order, stated.state, strict=True)} | {own.time: stated.time}
    zero = zero.replace(
        lambda e: e.func in (rates.COUNT, rates.SLOPE), lambda e: e.func(*(e.args[i] for i in order), e.args[-1])
    )
    return rates.rate_of(substitute(zero, values))


def _written(rate: Rate) -> sp.Expr:
    return sp.Add(*(_tidy(factor) * count for count, factor in rate.terms.items()))


def _tidy(factor: sp.Expr) -> sp.Expr:
    return sp.factor(factor) if not factor.has(sp.KroneckerDelta) else sp.expand(factor)


def differences(case_meaning: Meaning, t: sp.Symbol) -> Iterator[str]:
    """Yield the terms in which the stated equation and the derived one differ at leading order."""
    sides = [_terms(side) for side in case_meaning.sides]
    for count in sorted({*sides[0], *sides[1]}, key=sp.default_sort_key):
        own, true = (terms.get(count, sp.S.Zero) for terms in sides)
        gap = sp.together((own - true) * (1 if count == 1 else t))
        top, bottom = (sp.expand(part) for part in gap.as_numer_denom())
        if top != 0 and not (
            top.is_polynomial(t) and bottom.is_polynomial(t) and sp.degree(top, t) < sp.degree(bottom, t)
        ):
            what = "the births are" if count == 1 else f"the factor of {text_of(count)} in the change is"
            yield f"{what} {text_of(own)}, where the rule gives {text_of(true)}"


def _terms(e: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    counts = e.atoms(rates.COUNT)
    return {count: _tidy(e.coeff(count)) for count in counts} | {sp.S.One: e.xreplace(dict.fromkeys(counts, 0))}


def residual(terms: Terms, place: Place, premises: tuple[Comparison, ...]) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """Return (x, stated, true) if, for a model at numbers, the equation gives the count at x a wrong rate of growth.

    Counts grow like t times the law. If the stated factors fall like 1/t, they give each step a limit, which the
    count over t must share. If they fall more slowly, the terms must cancel at the order t.
    """
    (stated, _, place), t = claimed(terms, place), time_of(terms.topic)
    quantity, *others = counted(terms.topic)
    if others or (stated.time - t).has(t) or any(c.args[0].has(t) for c in stated.terms if c != 1):
        return None
    theory: Any = derive(terms.cell.model)  # It has a leading equation, so it grows at a steady rate.
    total = "edges" if quantity.of_edges else "vertices"
    terms.ask(
        "equation",
        quantity.name,
        lambda theory: theory.leading_equation("weight" if quantity.of_edges else quantity.name),
        place,
    )
    law = terms.ask("law", quantity.name, lambda theory: theory.law(quantity.name), place)
    rate, growing = theory.rate(total), Growing(t, place.sign)
    free = stated.state[0].free_symbols
    values = [*itertools.islice(law.support(), TRIED_VALUES), *map(sp.Integer, range(1, TRIED_VALUES))]
    for value in dict.fromkeys(values) if free else [sp.S.Zero]:
        point = dict.fromkeys(free, value)
        if not (
            terms.cell.region.at({**point, t: sp.S.One}).conditions == ()
            and all(p.condition().at(point).truth() for p in premises)
        ):
            continue
        factors = {substitute(count, point): substitute(factor, point) for count, factor in stated.terms.items()}
        if len(factors) < len(stated.terms) or any(factor.has(sp.nan, sp.zoo) for factor in factors.values()):
            continue
        true, x = rate * law.mass(x := substitute(stated.state[0], point), Region()), x
        for scale in (t, sp.S.One):
            ends = {
                count: growing.limit(factor * scale / (t if count == 1 else 1)) for count, factor in factors.items()
            }
            if not any(end.is_infinite for end in ends.values()):
                found = sp.Add(
                    *(end * (1 if c == 1 else rate * law.mass(c.args[0], Region())) for c, end in ends.items())
                )
                if Condition(found - (true if scale == t else 0), "!=").truth():
                    return x, found * t / scale, true
                break
    return None
