"""A master equation that a user states, held against the one that follows from the rule."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from analytic.errors import Unsupported
from analytic.exact.guarded import substitute
from analytic.exact.obligation import Comparison, Obligation
from analytic.exact.region import Condition, Region
from analytic.exact.syntax import leaf
from analytic.language.parser import COUNT
from analytic.language.quantities import Quantity
from analytic.statements.lookup import Call, Lookup
from analytic.statements.printing import text_of
from analytic.statements.vocabulary import Question
from analytic.statements.words.limits import probability
from analytic.trusted import rates, relations
from analytic.trusted.asymptotics import Growing
from analytic.trusted.prover import is_proved
from analytic.trusted.rates import Rate
from analytic.trusted.relations import Meaning
from analytic.trusted.sides import Context

EXACT = ("the equation is exact", "the equation is exact from the second step on")
LEADING = "the equation holds to leading order in 1/t"
TRIED_VALUES = 6


def time_of(question: Question) -> sp.Symbol:
    """Return the time of a master equation."""
    times = [question.variables[name] for name in "tn" if name in question.variables]
    if len(times) != 1:
        raise Unsupported("a master equation has one time, t or n")
    return times[0]


def counted(question: Question) -> tuple[Quantity, ...]:
    """Return what a master equation counts."""
    found, *others = {question.counted(node) for node in question.assertion.relation.walk() if node.head == COUNT}
    if others:
        raise Unsupported("all counts of a master equation must be of the same quantities, in the same order")
    return found


def claimed(lookup: Lookup, context: Context) -> tuple[Rate, tuple[sp.Expr, ...], Context]:
    """Return the equation that is stated, the operations in it, and the context from t = 1 on."""
    context = replace(context, region=context.region.where(Condition(time_of(lookup.question) - sp.S.One, ">=")))
    left, right = relations.sides(lookup.question.assertion.relation, context)
    if left.expression.is_infinite or right.expression.is_infinite:
        raise Unsupported("a side of the equation is infinite")
    parts = left.parts + right.parts
    if any(part.has(rates.COUNT, rates.SLOPE) for part in parts):
        raise Unsupported("the equation is not linear in the counts")
    return rates.rate_of(left.expression - right.expression), parts, context


def meaning(lookup: Lookup, context: Context, premises: tuple[Comparison, ...]) -> Meaning:
    """Compare the factor of each count: exactly if that succeeds, and else to leading order."""
    whole, (stated, parts, context) = context.region, claimed(lookup, context)
    t, quantities = time_of(lookup.question), counted(lookup.question)
    name = min(quantities, key=lambda quantity: quantity.weighted).name

    def derived(leading: bool) -> Rate:
        if leading:
            equation = lookup.ask(lambda solution: solution.leading_equation(name), context).in_time()
        else:
            equation = lookup.ask(lambda solution: solution.master_equation(name), context)
        return _at(equation, quantities, stated)

    may_be_exact = not (lookup.solution.equation_caveat(name) or lookup.log.remarks)
    if may_be_exact and (true := derived(False)).is_continuous == stated.is_continuous:
        goals = tuple(itertools.chain(*rates.exactly(stated, true, parts).values()))
        for first in (0, 1)[stated.time != t :]:
            if is_proved(fact := Obligation(whole.where(Condition(t - first, ">=")), premises, (goals,))):
                lookup.log.facts.append(fact)
                lookup.log.remarks[EXACT[first]] = None
                return Meaning((), (_written(stated), _written(true)))
    growing, true = Growing(t, context.sign), derived(True)
    for part in parts:
        growing.require_value(part)
    lone = {*stated.terms} ^ {*true.terms} if len(quantities) == 1 else set()
    scarce = [count for count in lone if count != 1 and _is_scarce(count, lookup, quantities[0], context)]
    lookup.log.remarks[LEADING] = None
    goals = tuple(itertools.chain(*rates.to_leading_order(stated, true, growing, scarce).values()))
    return Meaning(goals, (_written(stated), _written(true)))


def _is_scarce(count: sp.Expr, lookup: Lookup, quantity: Quantity, context: Context) -> bool:
    try:
        return bool(probability(Call(lookup, leaf(0), context), quantity, count.args[0]) == 0)
    except Unsupported:
        return False


def _at(equation: sp.Eq, quantities: tuple[Quantity, ...], stated: Rate) -> Rate:
    """Return a theory's equation at the state and time of a stated one, with its counts in the same order."""
    zero = (equation.lhs - equation.rhs).replace(sp.Derivative, lambda count, *_: rates.SLOPE(*count.args))
    derived = rates.rate_of(zero)
    letters, wanted = [x.name.rstrip("'") for x in derived.state], [quantity.symbol for quantity in quantities]
    if sorted(letters) != sorted(wanted):
        raise Unsupported(f"no proof was found: the counts obey a closed equation in {' and '.join(letters)}")
    order = [letters.index(letter) for letter in wanted]
    values = {derived.state[i]: x for i, x in zip(order, stated.state, strict=True)} | {derived.time: stated.time}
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
        stated, true = (terms.get(count, sp.S.Zero) for terms in sides)
        gap = sp.together((stated - true) * (1 if count == 1 else t))
        top, bottom = (sp.expand(part) for part in gap.as_numer_denom())
        if top != 0 and not (
            top.is_polynomial(t) and bottom.is_polynomial(t) and sp.degree(top, t) < sp.degree(bottom, t)
        ):
            what = "the births are" if count == 1 else f"the factor of {text_of(count)} in the change is"
            yield f"{what} {text_of(stated)}, where the rule gives {text_of(true)}"


def _terms(e: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    counts = e.atoms(rates.COUNT)
    return {count: _tidy(e.coeff(count)) for count in counts} | {sp.S.One: e.xreplace(dict.fromkeys(counts, 0))}


def residual(
    lookup: Lookup, context: Context, premises: tuple[Comparison, ...]
) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """Return (x, stated, true) if, for a model at numbers, the equation gives the count at x a wrong rate of growth.

    Counts grow like t times the law. If the stated factors fall like 1/t, they give each step a limit, which the
    count over t must share. If they fall more slowly, the terms must cancel at the order t.
    """
    (stated, _, context), t = claimed(lookup, context), time_of(lookup.question)
    quantity, *others = counted(lookup.question)
    if others or (stated.time - t).has(t) or any(c.args[0].has(t) for c in stated.terms if c != 1):
        return None
    lookup.ask(lambda solution: solution.leading_equation(quantity.name), context)  # So it grows at a steady rate.
    law = lookup.ask(lambda solution: solution.law(quantity.name), context)
    rate, growing = lookup.solution.rate("edges" if quantity.of_edges else "vertices"), Growing(t, context.sign)
    free = stated.state[0].free_symbols
    values = [*itertools.islice(law.support(), TRIED_VALUES), *map(sp.Integer, range(1, TRIED_VALUES))]
    for value in dict.fromkeys(values) if free else [sp.S.Zero]:
        point = dict.fromkeys(free, value)
        if not (
            lookup.cell.region.at({**point, t: sp.S.One}).conditions == ()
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
