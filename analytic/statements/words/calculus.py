"""The values of limits, derivatives and sums, in which a variable is set free again."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.concrete.gosper import gosper_sum

from analytic.axioms.lemmas import is_whole
from analytic.errors import InvalidInput, Unsupported
from analytic.exact.guarded import is_singular, substitute
from analytic.exact.obligation import Comparison
from analytic.exact.region import Condition, Region
from analytic.exact.syntax import Node, leaf
from analytic.language.parser import COUNT
from analytic.language.quantities import Quantity
from analytic.models.model import origin_of, region_of, with_parameters
from analytic.statements.cells import Cell
from analytic.statements.lookup import Call, Lookup, Word
from analytic.statements.printing import written
from analytic.statements.probes import Counts, LawValues, Limit, Probe, Tail
from analytic.statements.vocabulary import LAWS, LETTERS, given_to, parameters_of
from analytic.statements.words.finite import mean_total, total_probe
from analytic.trusted.asymptotics import Growing
from analytic.trusted.prover import choose_branches
from analytic.trusted.rates import SLOPE
from analytic.trusted.sides import BRANCHING, Context, NoLimit, Split, Value, side

MAX_TERMS = 500


Work = Callable[..., Value]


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


def _sum(body: Node, x: sp.Symbol, context: Context, lookup: Lookup, *ends: sp.Expr) -> Value:
    """With ends, x runs over the whole numbers between them. Without, it runs over the support."""
    if x in parameters_of(lookup.cell.root).values():
        raise InvalidInput(f"{x} is a parameter, so a sum cannot run over it; use another letter")
    if ends and ends[1] != sp.oo and not all(is_whole(sp.expand(end), context.region.integers) for end in ends):
        raise InvalidInput(f"the ends of a sum over {x} must be whole numbers")
    words = {word for word in body.walk() if word.is_word and x in word.symbols}
    if ends[1:] not in ((), (sp.oo,)) and x.name in LETTERS and any(word.head in (*LAWS, COUNT) for word in words):
        _require_whole_values(LETTERS[x.name], sp.S.One, context, lookup)  # The tail from a letter is over its support.
    if ends and (length := sp.expand(ends[1] - ends[0] + 1)).is_Integer and 0 <= length <= MAX_TERMS:
        parts = [side(body, _with(x, ends[0] + i, context, lookup)) for i in range(length)]
        if any(is_singular(part.expression) for part in parts):
            raise Unsupported("a term of the sum is infinite")
        return Value(sp.Add(*(part.expression for part in parts)), tuple(p for part in parts for p in part.parts))
    if (
        len(words) == 1
        and (word := next(iter(words))).head in (*LAWS, COUNT)
        and word.args[0] == leaf(x)
        and ends[1:] in ((), (sp.oo,))
    ):
        return _by_moments(body, word, context, lookup, *ends[:1])
    if not ends:
        raise Unsupported(f"a sum over the support is known for a polynomial in {x} times its law or its count")
    return _telescoped(body, x, context, lookup, *ends)


def _by_moments(body: Node, word: Node, context: Context, lookup: Lookup, *start: sp.Expr) -> Value:
    x, mass, at = word.args[0].atom, sp.Dummy("mass"), sp.Symbol("value in the sum")
    term = side(body, _with(x, at, context, lookup, stand_ins={**lookup.stand_ins, word: mass}))
    factor = sp.cancel(term.expression / mass)
    if factor.has(mass) or not factor.is_polynomial(at) or any(part.has(at, mass) for part in term.parts):
        raise Unsupported(f"a sum over the support is known for a polynomial in {x} times its law or its count")
    moment = (_moments_of_count if word.head == COUNT else _moments_of_law)(word, context, lookup, *start)
    total = sp.S.Zero
    for (order,), coefficient in sp.Poly(factor, at).terms():  # The highest comes first.
        if (found := moment(order)) != sp.oo:
            total += coefficient * found
        elif sign := context.sign(coefficient):
            return Value(sign * sp.oo, term.parts)
    return Value(total, term.parts)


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
        if start is not None:
            _require_whole_values(quantity, start, context, lookup)
            if not (start.is_Integer and start <= MAX_TERMS):
                raise Unsupported("a moment is summed from a given number on")
        lookup.ask(lambda solution: solution.exponent(quantity.name), context)
        if not context.is_true(law.converges(sp.Integer(order))):
            lookup.log.probes[Tail(quantity.name)] = None
            return sp.oo
        whole = lookup.ask(lambda solution: solution.law_moment(quantity.name, order), context) if order else sp.S.One
        lookup.log.probes[moment_probe(quantity, order)] = None
        below = (x**order * law.mass(sp.Integer(x), context.region) for x in range(start or 0))
        return whole - sp.Add(*below)

    return moment


def _moments_of_count(
    word: Node, context: Context, lookup: Lookup, start: sp.Expr | None = None
) -> Callable[[int], sp.Expr]:
    quantity, *others = lookup.question.counted(word)
    if others or start is not None or word.args[0].atom in word.args[1].symbols:
        raise Unsupported("counts are summed over all values of one quantity, without ends")
    call = Call(lookup, word, context)
    size = call.whole(word.args[1])

    def moment(order: int) -> sp.Expr:
        name, items = quantity.name, "edges" if quantity.of_edges else "vertices"
        if order > 1 and not size.is_number:
            raise Unsupported("higher moments of the counts are derived at a given size")
        if order > 1:
            counts = call.ask(lambda solution: solution.expected_counts(name, int(size)))
            lookup.log.probes[Counts(name, size)] = None
            return sp.Add(*(x**order * count for x, count in counts.items()))
        summed = items if order == 0 else "total_weight" if quantity.weighted else "edges"
        lookup.log.probes[total_probe(summed, size)] = None
        return mean_total(call, summed, size) * max(1, len(quantity.ends)) ** order

    return moment


def _telescoped(body: Node, x: sp.Symbol, context: Context, lookup: Lookup, first: sp.Expr, last: sp.Expr) -> Value:
    """sympy proposes partial sums, and the solver shows that their differences are the terms."""
    j = sp.Dummy(x.name)
    within = [Condition(j - first, ">="), *([] if last == sp.oo else [Condition(last - j, ">=")])]
    if not is_whole(first, context.region.integers) or not (
        last == sp.oo or context.shows(Comparison(last + 1, ">=", first))
    ):
        raise Unsupported(f"the ends of the sum over {x} were not shown to be whole numbers in order")
    if last != sp.oo and context.sign(last + 1 - first) == 0:  # No term shows that the partial sums have a value here.
        return Value(sp.S.Zero)
    inner = _with(x, j, context, lookup, *within)
    term = side(body, inner)
    plain, i = choose_branches(term.expression, inner.region), sp.Dummy("i")
    plain = plain.replace(sp.beta, lambda a, b: sp.gamma(a) * sp.gamma(b) / sp.gamma(a + b))
    pieces = [None if is_singular(plain) or plain.has(*BRANCHING) else gosper_sum(plain.xreplace({j: i}), i)]
    if pieces == [None] and not plain.has(*BRANCHING):
        pieces = [gosper_sum(part.xreplace({j: i}), i) for part in sp.Add.make_args(sp.expand(plain))]
    if None not in pieces:
        before = sp.Add(*pieces).xreplace({i: j})
        step = sp.Add(before.xreplace({j: j + 1}), -before, evaluate=False)
        if inner.shows(Comparison(step, "==", term.expression, term.parts)):
            end = Growing(j, context.sign).limit(before) if last == sp.oo else substitute(before, {j: last + 1})
            return Value(end if end.is_infinite else end - substitute(before, {j: first}))
    raise Unsupported(f"no closed form was found for the sum of {written(body)}")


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
]
