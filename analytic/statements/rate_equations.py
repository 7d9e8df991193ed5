"""A master equation that a user states, held against the one that follows from the rule.

Both are solved for the change of one mean count, which gives a `Rate`:

    N(x, t + 1) − N(x, t), or ∂N(x, t)/∂t,  =  b(x, t) + Σ_y a(x, y, t) N(y, t).

Its `terms` map each count N(y, t) to its coefficient a, and the number 1 to the birth term b. The two equations agree
exactly if these do. Counts grow at most like t, so they agree to leading order if b and each t a have the same limits.
"""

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

# Indexed by the first time, 0 or 1, at which the equation is proved.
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
    """Return the quantities whose values the counts are indexed by, such as strength and degree for N(s, k, t)."""
    found, *others = {question.counted(node) for node in question.assertion.relation.walk() if node.head == COUNT}
    if others:
        raise Unsupported("all counts of a master equation must be of the same quantities, in the same order")
    return found


def claimed(lookup: Lookup, context: Context) -> tuple[Rate, tuple[sp.Expr, ...], Context]:
    """Return the stated equation, its `parts`, and the context restricted to t ≥ 1.

    The parts are the subexpressions, such as quotients and roots, that must be real for the equation to have a value.
    """
    context = replace(context, region=context.region.where(Condition(time_of(lookup.question) - sp.S.One, ">=")))
    left, right = relations.sides(lookup.question.assertion.relation, context)
    if left.expression.is_infinite or right.expression.is_infinite:
        raise Unsupported("a side of the equation is infinite")
    parts = left.parts + right.parts
    if any(part.has(rates.COUNT, rates.SLOPE) for part in parts):
        raise Unsupported("the equation is not linear in the counts")
    return rates.rate_of(left.expression - right.expression), parts, context


def meaning(lookup: Lookup, context: Context, premises: tuple[Comparison, ...]) -> Meaning:
    """Return the comparisons that make the stated equation true.

    If it is proved to be exact, none remain. Otherwise they say that the coefficients agree to leading order in 1/t.
    """
    region_from_start = context.region
    stated, parts, context = claimed(lookup, context)
    t, quantities = time_of(lookup.question), counted(lookup.question)
    # Of a pair such as (s, k), the degree is the one whose equation has both variables.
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
        # An equation in shifted times, such as from t − 1 to t, need not have a step at t = 0.
        first_times = (0, 1) if stated.time == t else (1,)
        for first in first_times:
            fact = Obligation(region_from_start.where(Condition(t - first, ">=")), premises, (goals,))
            if is_proved(fact):
                lookup.log.facts.append(fact)
                lookup.log.remarks[EXACT[first]] = None
                return Meaning((), (_written(stated), _written(true)))
    growing, true = Growing(t, context.sign), derived(True)
    for part in parts:
        growing.require_value(part)
    # A count that only one equation has does no harm if it is o(t), for then its term vanishes in the limit.
    unmatched = {*stated.terms} ^ {*true.terms} if len(quantities) == 1 else set()
    scarce = [count for count in unmatched if count != 1 and _is_scarce(count, lookup, quantities[0], context)]
    lookup.log.remarks[LEADING] = None
    goals = tuple(itertools.chain(*rates.to_leading_order(stated, true, growing, scarce).values()))
    return Meaning(goals, (_written(stated), _written(true)))


def _is_scarce(count: sp.Expr, lookup: Lookup, quantity: Quantity, context: Context) -> bool:
    """Say whether a count N(x, t) is known to be o(t), because the law gives x the probability 0."""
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
    """Return the right-hand side b + Σ a N, for display."""
    return sp.Add(*(_tidy(factor) * count for count, factor in rate.terms.items()))


def _tidy(factor: sp.Expr) -> sp.Expr:
    return sp.factor(factor) if not factor.has(sp.KroneckerDelta) else sp.expand(factor)


def differences(case_meaning: Meaning, t: sp.Symbol) -> Iterator[str]:
    """Yield the terms in which the stated equation and the derived one differ at leading order."""
    sides = [_terms(side) for side in case_meaning.sides]
    for count in sorted({*sides[0], *sides[1]}, key=sp.default_sort_key):
        stated, true = (terms.get(count, sp.S.Zero) for terms in sides)
        gap = sp.together((stated - true) * (1 if count == 1 else t))
        numerator, denominator = (sp.expand(part) for part in gap.as_numer_denom())
        tends_to_zero = numerator == 0 or (
            numerator.is_polynomial(t)
            and denominator.is_polynomial(t)
            and sp.degree(numerator, t) < sp.degree(denominator, t)
        )
        if not tends_to_zero:
            what = "the births are" if count == 1 else f"the factor of {text_of(count)} in the change is"
            yield f"{what} {text_of(stated)}, where the rule gives {text_of(true)}"


def _terms(e: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """Split b + Σ a N into the coefficient a of each count, and b under the key 1."""
    counts = e.atoms(rates.COUNT)
    return {count: _tidy(e.coeff(count)) for count in counts} | {sp.S.One: e.xreplace(dict.fromkeys(counts, 0))}


def residual(
    lookup: Lookup, context: Context, premises: tuple[Comparison, ...]
) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """Look for a value x at which the stated equation fails for large t. All parameters must be numbers.

    The true counts are N(y, t) ≈ r t P(y), where r items are born in a step and P is the law. Put into the equation,
    they must give N(x, t) the growth r P(x) in a step. Return x, the growth by the equation and the true growth, or
    None if no such x was found.
    """
    stated, _, context = claimed(lookup, context)
    t = time_of(lookup.question)
    quantity, *others = counted(lookup.question)
    if others or (stated.time - t).has(t) or any(c.args[0].has(t) for c in stated.terms if c != 1):
        return None
    # This raises unless the counts grow at a steady rate, which the test assumes.
    lookup.ask(lambda solution: solution.leading_equation(quantity.name), context)
    law = lookup.ask(lambda solution: solution.law(quantity.name), context)
    birth_rate = lookup.solution.rate("edges" if quantity.of_edges else "vertices")
    growing = Growing(t, context.sign)

    def count_per_step(value: sp.Expr) -> sp.Expr:
        return birth_rate * law.mass(value, Region())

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
        x = substitute(stated.state[0], point)
        true = count_per_step(x)
        # The right-hand side is first taken at the order 1, where it must be the true growth. If a term diverges
        # there, it is taken at the order t, where the terms must cancel.
        for order, expected in ((sp.S.One, true), (t, sp.S.Zero)):
            limits = {
                count: growing.limit(factor / order if count == 1 else factor * (t / order))
                for count, factor in factors.items()
            }
            if any(limit.is_infinite for limit in limits.values()):
                continue
            terms = (limit if count == 1 else limit * count_per_step(count.args[0]) for count, limit in limits.items())
            found = sp.Add(*terms)
            if Condition(found - expected, "!=").truth():
                return x, found * order, true
            break
    return None
