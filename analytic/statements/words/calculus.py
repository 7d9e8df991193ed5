"""The values of limits, derivatives, sums and products, in which a variable is set free again."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import sympy as sp

from analytic.axioms.inference import product, total
from analytic.axioms.lemmas import is_whole
from analytic.errors import InvalidInput, OnlyAtGivenSizes, Unsupported
from analytic.exact.guarded import is_singular, substitute
from analytic.exact.obligation import Comparison
from analytic.exact.region import Condition, Region
from analytic.exact.syntax import Node, leaf
from analytic.language.parser import COUNT
from analytic.language.quantities import QUANTITIES, Quantity
from analytic.laws.law import ExactLaw
from analytic.models.model import origin_of, region_of, with_parameters
from analytic.reference.literal import values
from analytic.search.telescoping import partial_products, partial_sums
from analytic.statements.cells import Cell
from analytic.statements.lookup import Call, Lookup, Word
from analytic.statements.printing import written
from analytic.statements.probes import Counts, LawValues, Limit, MeanAtSize, Probe, Tail
from analytic.statements.vocabulary import LAWS, LETTERS, given_to, parameters_of
from analytic.statements.words.finite import mean_total, total_probe
from analytic.statements.words.history import divide_at_poles, unless_enumerated
from analytic.statements.words.transforms import as_transform
from analytic.trusted.asymptotics import Growing
from analytic.trusted.prover import choose_branches
from analytic.trusted.rates import SLOPE
from analytic.trusted.sides import BRANCHING, Context, NoLimit, Split, Value, side

MAX_TERMS = 500
MAX_LEFT_OUT = 3  # Values of a law below a symbolic start.


Work = Callable[..., Value]
Path = Callable[[sp.Expr], sp.Expr]


def _binder(work: Work) -> Callable[[Call], Value]:
    """Return the evaluation of a word whose arguments are a body, its variable, and any ends."""

    def evaluate(call: Call) -> Value:
        node, context, lookup = call.node, call.context, call.lookup
        body, variable, *others = node.args
        if not variable.atom.is_Symbol:
            raise InvalidInput(f"in {written(node)}, {written(variable)} must be a variable")
        ends = [side(end, context) for end in others]
        try:
            found = work(body, variable.atom, context, lookup, *(end.expression for end in ends))
        except Split as split:  # A case can be divided only by what is free in it.
            if split.args[0].free_symbols <= context.region.symbols | set(lookup.cell.root.parameters):
                raise
            raise Unsupported(f"a sign in {written(node)} may change with {written(variable)}") from None
        return found._replace(parts=found.parts + tuple(part for end in ends for part in end.parts))

    return evaluate


def _freed(x: sp.Symbol, body: Node, context: Context, lookup: Lookup) -> tuple[Cell, list[Condition]]:
    """Return the cell in which a parameter is free, and the conditions under which its formulas hold."""
    cell, root = lookup.cell, lookup.cell.root
    if x not in root.parameters:
        origin = origin_of(root)
        root = with_parameters(origin.template or root, {s.name: v for s, v in origin.values if s != x})
    pins = {symbol: value for symbol, value in cell.pins.items() if symbol != x}
    tied = given_to(cell.root).get(x, sp.S.Zero).free_symbols & body.symbols
    if lookup.question.letters or tied or any(value.has(x) for value in (*pins.values(), *cell.items.values())):
        raise Unsupported(f"other values depend on {x}, so it cannot vary alone")
    freed = Cell(root, Region(), pins, cell.items)
    walls = list(region_of(freed.model).interior.conditions)
    outer = tuple(c for c in context.region.conditions if not c.expression.has(x))
    region = Region(outer, context.region.integers).where(*walls, integers=region_of(freed.model).integers)
    return freed.but(region=region), walls


def _with(
    x: sp.Symbol, at: sp.Expr, context: Context, lookup: Lookup, *conditions: Condition, **changes: Any
) -> Context:
    """Return the context at which a bound variable has a value. Any Dummy in it is a whole number."""
    region = context.region.where(*conditions, integers=at.atoms(sp.Dummy) - context.region.symbols)
    changes.setdefault("stand_ins", {word: v for word, v in lookup.stand_ins.items() if x not in word.symbols})
    return replace(lookup, cell=lookup.cell.but(region=region, items={**lookup.cell.items, x: at}), **changes).context()


def _limit(body: Node, x: sp.Symbol, context: Context, lookup: Lookup, end: sp.Expr) -> Value:
    growing = Growing(j := sp.Dummy("j"), context.sign)
    ends = []
    for near in _approaches(body, x, end, growing, context, lookup):
        for part in near.parts:
            growing.require_value(part)
        ends.append(near.expression if near.expression.is_infinite else growing.limit(near.expression))
    if not ends:
        raise NoLimit(f"{x} cannot tend to {end} within its range")
    for other in ends[1:]:
        if other != ends[0] and (is_singular(other - ends[0]) or not context.shows(Comparison(other, "==", ends[0]))):
            raise NoLimit(f"no limit was found as {x} tends to {end}: it depends on the way")
    if ends[0].has(j):
        raise NoLimit(f"no limit was found as {x} tends to {end}")
    return Value(ends[0])


def _approaches(
    body: Node, x: sp.Symbol, end: sp.Expr, growing: Growing, context: Context, lookup: Lookup
) -> Iterator[Value]:
    """Yield the body along each way on which x can tend to `end`, as j grows."""
    j = growing.j
    paths = [sp.sign(end) * j] if end.is_infinite else [end + 1 / j, end - 1 / j]
    if x in parameters_of(lookup.cell.root).values():
        cell, walls = _freed(x, body, context, lookup)
        near = side(body, replace(lookup, cell=cell).context())
        for path in paths:
            if all(growing.is_true(sp.Rel(c.expression.xreplace({x: path}), 0, c.sign, evaluate=False)) for c in walls):
                yield _along(near, x, path)
    elif end == sp.oo and any(x in word.symbols for word in body.walk() if word.is_word):
        if x.name in LETTERS:
            paths = [path for path in lookup.solution.law(LETTERS[x.name].name).value.families(j) if path.has(j)]
        for path in paths:  # Sizes and the places in a support are whole numbers.
            yield side(body, _with(x, path, context, lookup, Condition(j - 100, ">="), growing=j))
    elif any(x in word.symbols for word in body.walk() if word.is_word):
        raise Unsupported(f"{x} takes separate values, so it can tend only to infinity")
    else:
        free = sp.Symbol(f"{x} in the limit")
        yield from (_along(side(body, _with(x, free, context, lookup)), free, path) for path in paths)


def _along(near: Value, x: sp.Symbol, path: sp.Expr) -> Value:
    parts = (
        part.func(*(substitute(argument, {x: path}) for argument in part.args), evaluate=False) for part in near.parts
    )
    return Value(substitute(near.expression, {x: path}), tuple(parts))


def _derivative(body: Node, x: sp.Symbol, context: Context, lookup: Lookup) -> Value:
    if body.head == COUNT and lookup.question.is_rate_equation:
        count, parts = lookup.value(body, context)
        if count.args[-1] != x:
            raise Unsupported("a count has a derivative only in its time")
        return Value(SLOPE(*count.args), parts)
    if x not in parameters_of(lookup.cell.root).values():
        raise Unsupported("a derivative is taken in a parameter, or of a count in its master equation")
    cell, walls = _freed(x, body, context, lookup)
    here = context.values.get(x, x)
    if not all(context.shows(Comparison(substitute(c.expression, {x: here}), c.sign)) for c in walls):
        raise Unsupported(f"a derivative is taken inside the range of {x}; add a premise, as in '... if {x} > 0'")
    near = side(body, replace(lookup, cell=cell).context())
    if (
        is_singular(near.expression)
        or near.expression.has(*BRANCHING)
        or (slope := near.expression.diff(x)).has(sp.Subs, sp.Derivative)
    ):
        raise Unsupported(f"{written(body)} was not shown to have a derivative")
    roots = [part.base for part in near.parts if part.is_Pow and not part.exp.is_Integer and part.base.has(x)]
    kinks = (sp.Pow(base, -1, evaluate=False) for base in roots)  # A root is smooth only away from 0.
    return _along(Value(slope, (*near.parts, *kinks)), x, here)


def _require_an_index(x: sp.Symbol, noun: str, context: Context, lookup: Lookup, ends: tuple[sp.Expr, ...]) -> None:
    if x in parameters_of(lookup.cell.root).values():
        raise InvalidInput(f"{x} is a parameter, so a {noun} cannot run over it; use another letter")
    if ends and ends[1] != sp.oo and not all(is_whole(sp.expand(end), context.region.integers) for end in ends):
        raise InvalidInput(f"the ends of a {noun} over {x} must be whole numbers")


def _listed(
    body: Node, x: sp.Symbol, context: Context, lookup: Lookup, first: sp.Expr, last: sp.Expr
) -> list[Value] | None:
    """Return the terms one by one, if they are few."""
    if not ((length := sp.expand(last - first + 1)).is_Integer and 0 <= length <= MAX_TERMS):
        return None
    terms = [side(body, _with(x, first + i, context, lookup)) for i in range(length)]
    if any(is_singular(term.expression) for term in terms):
        raise Unsupported(f"{written(body)} is infinite at some {x}")
    return terms


def _sum(body: Node, x: sp.Symbol, context: Context, lookup: Lookup, *ends: sp.Expr) -> Value:
    """With ends, x runs over the whole numbers between them. Without, it runs over the support."""
    _require_an_index(x, "sum", context, lookup, ends)
    words = {word for word in body.walk() if word.is_word and x in word.symbols}
    is_endless = ends[1:] in ((), (sp.oo,))
    if not is_endless and x.name in LETTERS and any(word.head in (*LAWS, COUNT) for word in words):
        _require_whole_values(LETTERS[x.name], sp.S.One, context, lookup)  # The tail from a letter is over its support.
    if ends and (listed := _listed(body, x, context, lookup, *ends)) is not None:
        return Value(sp.Add(*(part.expression for part in listed)), tuple(p for part in listed for p in part.parts))
    if (transform := as_transform(body, x)) and (not ends or (ends == (0, sp.oo) and transform.head == "Phi")):
        with suppress(Unsupported):  # Outside the unit interval the sum may still have a closed form.
            return lookup.value(transform, context)
    word = next(iter(words)) if len(words) == 1 else None
    if word and word.head in (*LAWS, COUNT) and word.args[0] == leaf(x) and is_endless:
        return _against_a_law(body, word, context, lookup, *ends[:1])
    if not ends:
        raise Unsupported(f"a sum over the support is known for a function of {x} times its law or its count")
    return _telescoped(body, x, context, lookup, *ends)


def _against_a_law(body: Node, word: Node, context: Context, lookup: Lookup, *start: sp.Expr) -> Value:
    """Sum a factor times a law or a count: a polynomial by moments, z^x by the transform, and else term by term."""
    x, mass, at = word.args[0].atom, sp.Dummy("mass"), sp.Symbol("value in the sum")
    term = side(body, _with(x, at, context, lookup, stand_ins={**lookup.stand_ins, word: mass}))
    factor = term.expression / mass if term.expression.is_Mul else sp.cancel(term.expression / mass)
    if factor.has(mass):
        raise Unsupported(f"a sum over the support is known for a function of {x} times its law or its count")
    if (plain := sp.cancel(factor)).is_polynomial(at) and not any(part.has(at, mass) for part in term.parts):
        moment = (_moments_of_count if word.head == COUNT else _moments_of_law)(word, context, lookup, *start)
        return Value(_by_moments(sp.Poly(plain, at), moment, context), term.parts)
    if word.head == COUNT:
        return _over_the_counts(body, word, context, lookup, *start)
    quantity = LAWS[word.head]
    if start:
        _require_whole_values(quantity, start[0], context, lookup)
        return _telescoped(body, x, context, lookup, start[0], sp.oo)
    law = lookup.ask(lambda solution: solution.law(quantity.name), context)
    family, *others = law.families(place := sp.Dummy())
    if others:  # Two families may share values, which would then count twice.
        raise Unsupported(f"the support has several progressions, so only a polynomial in {x} is summed over it")
    if not family.has(place):
        return side(body, _with(x, family, context, lookup))
    return _telescoped(body, x, context, lookup, sp.S.Zero, sp.oo, partial(_end, family, place))


def _over_the_counts(body: Node, count: Node, context: Context, lookup: Lookup, *start: sp.Expr) -> Value:
    """Add up the terms at the values that a network of a given size can have."""
    call, x, quantity = _counted(count, context, lookup, *start), count.args[0].atom, lookup.question.counted(count)[0]
    if not (size := call.whole(count.args[1])).is_Integer:
        raise OnlyAtGivenSizes(f"at any size, a sum over the counts is known only for a polynomial in {x}")
    counts = call.ask(lambda solution: solution.expected_counts(quantity.name, int(size)))
    lookup.log.probes[Counts(quantity.name, size)] = None
    terms = [
        side(body, _with(x, value, context, lookup, stand_ins={**lookup.stand_ins, count: number}))
        for value, number in counts.items()
    ]
    if any(is_singular(term.expression) for term in terms):
        raise Unsupported(f"{written(body)} is infinite at some {x}")
    return Value(sp.Add(*(term.expression for term in terms)), tuple(part for term in terms for part in term.parts))


def _counted(count: Node, context: Context, lookup: Lookup, start: sp.Expr | None = None) -> Call:
    if lookup.question.counted(count)[1:] or start is not None or count.args[0].atom in count.args[1].symbols:
        raise Unsupported("counts are summed over all values of one quantity, without ends")
    return Call(lookup, count, context)


def _by_moments(polynomial: sp.Poly, moment: Callable[[int], sp.Expr], context: Context) -> sp.Expr:
    found = sp.S.Zero
    for (order,), coefficient in polynomial.terms():  # The highest comes first.
        if (value := moment(order)) != sp.oo:
            found += coefficient * value
        elif sign := context.sign(coefficient):
            return sign * sp.oo
    return found


def _require_whole_values(quantity: Quantity, start: sp.Expr, context: Context, lookup: Lookup) -> None:
    gaps = lookup.solution.law(quantity.name).value.generators() if quantity.weighted else ()
    if not all(is_whole(gap, context.region.integers) for gap in (start, *gaps)):
        raise Unsupported(f"the {quantity.words} need not be a whole number; sum over its support, without ends")


def _moments_of_law(
    word: Node, context: Context, lookup: Lookup, start: sp.Expr | None = None
) -> Callable[[int], sp.Expr]:
    quantity = LAWS[word.head]
    law = lookup.ask(lambda solution: solution.law(quantity.name), context)

    if start is not None and word.args[0].atom.name != quantity.symbol:
        _require_whole_values(quantity, start, context, lookup)

    def moment(order: int) -> sp.Expr:
        if start is not None and order == 0:
            lookup.log.probes[LawValues(quantity.name)] = None
            return law.mass(start, context.region) + law.beyond(start, context.region)
        below = [] if start is None else _values_below(start, law, context, lookup)
        lookup.ask(lambda solution: solution.exponent(quantity.name), context)
        if not context.is_true(law.converges(sp.Integer(order))):
            lookup.log.probes[Tail(quantity.name)] = None
            return sp.oo
        whole = lookup.ask(lambda solution: solution.law_moment(quantity.name, order), context) if order else sp.S.One
        lookup.log.probes[moment_probe(quantity, order)] = None
        return whole - sp.Add(*(x**order * law.mass(x, context.region) for x in below))

    return moment


def _values_below(start: sp.Expr, law: ExactLaw, context: Context, lookup: Lookup) -> list[sp.Expr]:
    """Return whole numbers below `start`, among which are all values of a law on whole numbers that lie below it."""
    _require_whole_values(QUANTITIES[law.quantity], start, context, lookup)
    if start.is_Integer and start <= MAX_TERMS:
        return list(map(sp.Integer, range(start)))
    for count in range(MAX_LEFT_OUT + 1):
        if context.shows(Comparison(law.beyond(sp.expand(start - count - 1), context.region), "==", sp.S.One)):
            return [sp.expand(start - gap - 1) for gap in range(count)]
    raise Unsupported("a moment is summed from a given number on, or from near the least value")


def _moments_of_count(
    word: Node, context: Context, lookup: Lookup, start: sp.Expr | None = None
) -> Callable[[int], sp.Expr]:
    call, quantity = _counted(word, context, lookup, start), lookup.question.counted(word)[0]
    size = call.whole(word.args[1])

    def moment(order: int) -> sp.Expr:
        name, items = quantity.name, "edges" if quantity.of_edges else "vertices"
        if order > 1:
            found = call.ask(lambda solution: solution.moment(name, order, size)).at(size)
            probe = _power_sum_probe(quantity, order, size)
            lookup.log.probes[unless_enumerated(probe, probe.words, lookup)] = None
            divide_at_poles(found, context)
            return found
        summed = items if order == 0 else "total_weight" if quantity.weighted else "edges"
        lookup.log.probes[total_probe(summed, size)] = None
        return mean_total(call, summed, size) * max(1, len(quantity.ends)) ** order

    return moment


class _Terms(NamedTuple):
    """The `term` of a sum or a product at the whole number `j`, which runs through the `context`."""

    j: sp.Symbol
    term: Value
    context: Context

    @property
    def plain(self) -> sp.Expr | None:
        """The term as one finite formula, if it is that."""
        found = choose_branches(self.term.expression, self.context.region)
        return None if is_singular(found) or found.has(*BRANCHING) else found

    def equal(self, left: sp.Expr, right: sp.Expr) -> bool:
        """Say whether an equation is shown for every j, and the term has a value at each."""
        return self.context.shows(Comparison(left, "==", right, self.term.parts))


def _terms(
    body: Node, x: sp.Symbol, context: Context, lookup: Lookup, first: sp.Expr, last: sp.Expr, value: Path | None = None
) -> _Terms | None:
    """Return the terms from `first` to `last`, or None if there are none. At the place j, x has the `value(j)`."""
    j = sp.Dummy(x.name)
    within = [Condition(j - first, ">="), *([] if last == sp.oo else [Condition(last - j, ">=")])]
    if not is_whole(sp.expand(first), context.region.integers) or not (
        last == sp.oo or context.shows(Comparison(last + 1, ">=", first))
    ):
        raise Unsupported(f"the ends for {x} were not shown to be whole numbers in order")
    if last != sp.oo and context.sign(last + 1 - first) == 0:  # No term shows that a closed form has a value here.
        return None
    inner = _with(x, value(j) if value else j, context, lookup, *within)
    inner = replace(inner, region=inner.region.where(integers=[j]))
    return _Terms(j, side(body, inner), inner)


def _telescoped(
    body: Node, x: sp.Symbol, context: Context, lookup: Lookup, first: sp.Expr, last: sp.Expr, value: Path | None = None
) -> Value:
    """Partial sums are proposed, and the solver shows that their differences are the terms."""
    if (terms := _terms(body, x, context, lookup, first, last, value)) is None:
        return Value(sp.S.Zero)
    j, plain, growing = terms.j, terms.plain, Growing(terms.j, context.sign)
    before = None if plain is None else partial_sums(plain, j)
    if before is not None and terms.equal(total(before.xreplace({j: j + 1}), -before), terms.term.expression):
        end = growing.limit(before) if last == sp.oo else _end(before, j, last + 1)
        return Value(end if end.is_infinite else end - _end(before, j, first))
    if last == sp.oo and plain is not None and terms.equal(plain, terms.term.expression):
        # Terms that keep one sign in the end, and fall no faster than 1/j, have an infinite sum.
        order = growing.order(plain * j)
        if order.constant != 0 and growing.trend(order) >= 0:
            return Value(context.sign(order.constant) * sp.oo)
    raise Unsupported(f"no closed form was found for the sum of {written(body)}")


def _product(body: Node, x: sp.Symbol, context: Context, lookup: Lookup, *ends: sp.Expr) -> Value:
    """Partial products are proposed, and the solver shows that their ratios are the factors."""
    _require_an_index(x, "product", context, lookup, ends)
    if not ends:
        raise Unsupported("a product needs its ends")
    if (listed := _listed(body, x, context, lookup, *ends)) is not None:
        return Value(sp.Mul(*(part.expression for part in listed)), tuple(p for part in listed for p in part.parts))
    if (factors := _terms(body, x, context, lookup, *ends)) is None:
        return Value(sp.S.One)
    j, plain, (first, last) = factors.j, factors.plain, ends
    before = None if plain is None else partial_products(plain, j)
    if before is not None and factors.equal(before.xreplace({j: j + 1}), product(before, factors.term.expression)):
        start = _end(before, j, first)
        if context.shows(Comparison(start, "!=")):
            end = Growing(j, context.sign).limit(before) if last == sp.oo else _end(before, j, last + 1)
            return Value(end * context.sign(start) if end.is_infinite else end / start)
    raise Unsupported(f"no closed form was found for the product of {written(body)}")


def _end(formula: sp.Expr, j: sp.Symbol, end: sp.Expr) -> sp.Expr:
    try:
        return substitute(formula, {j: sp.expand(end)})
    except InvalidInput as error:  # The user did not write the formula that is too large.
        raise Unsupported(f"the closed form is too large to evaluate: {error}") from None


def _power_sum_probe(quantity: Quantity, order: int, size: sp.Expr) -> MeanAtSize:
    return MeanAtSize(
        f"the sum of {quantity.symbol}^{order}",
        size,
        derived=lambda solution, n: solution.moment(quantity.name, order, n).value.at(n),
        observed=lambda network: sum(x**order for x in values(quantity, network)),
    )


def moment_probe(quantity: Quantity, order: int) -> Probe:
    """Return the probe of a finite moment of a law."""
    return Limit(
        f"the mean of {quantity.symbol}^{order}",
        derived=lambda solution: solution.law_moment(quantity.name, order).value if order else sp.S.One,
        observed=lambda network: float((getattr(network, f"{quantity.name}s").astype(float) ** order).mean()),
    )


def _mathematics(name: str, work: Work, example: str) -> Word:
    """The words inside it bring their own arguments and probes."""
    return Word(name, (), _binder(work), lambda call: [], example, is_mathematics=True)


WORDS = [
    _mathematics("limit", _limit, "limit(N(n)/n, n, oo)"),
    _mathematics("diff", _derivative, "diff(gamma_k, Delta)"),
    _mathematics("Sum", _sum, "Sum(w^2*Q(w), w)"),
    _mathematics("Product", _product, "Product(N(j + 1)/N(j), (j, 0, 2))"),
]
