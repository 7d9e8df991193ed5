"""Points worth trying, as examples and as counterexamples, the simplest first."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

import sympy as sp

from analytic.errors import InvalidInput
from analytic.exact.balls import Computed
from analytic.exact.guarded import is_singular, substitute
from analytic.exact.obligation import Obligation
from analytic.exact.region import Point, Region, ordered
from analytic.trusted.solver import meets, solve

_EVERYDAY = [sp.Rational(x) for x in ("1", "2", "1/2", "0", "3", "1/4", "1/10", "10", "5", "9/10", "1/100", "100")]
_EXTREME = [sp.Integer(10) ** power for n in (3, 6, 12, 40, 120) for power in (-n, n)]


def plain_points(obligation: Obligation, symbols: Iterable[sp.Symbol] = (), count: int = 2) -> Iterator[Point]:
    """Yield the few simplest points that meet the premises, if the simplest values of each symbol give any."""
    points = _plain(obligation.region, tuple(ordered(obligation.symbols | set(symbols))))
    return itertools.islice((point for point in points if meets(obligation, point)), count)


@lru_cache(maxsize=1024)
def _plain(region: Region, symbols: tuple[sp.Symbol, ...]) -> list[Point]:
    axes = [list(itertools.islice(_axis(symbol, region, _EVERYDAY), 3)) for symbol in symbols]
    places = sorted(itertools.islice(itertools.product(*(range(len(axis)) for axis in axes)), 250), key=sum)[:12]
    return [{symbol: axis[i] for symbol, axis, i in zip(symbols, axes, place, strict=True)} for place in places]


def candidates(obligation: Obligation, symbols: Iterable[sp.Symbol] = ()) -> Iterator[Point]:
    """Yield points that meet the premises: plain ones, the solver's, solutions of equations, and then a wide grid."""
    order = ordered(obligation.symbols | set(symbols))
    sides = [c.left - c.right for c in obligation.premises + sum(obligation.alternatives, ())]
    base = next(iter(_plain(obligation.region, tuple(order))), dict.fromkeys(order, sp.S.One))

    def found() -> Iterator[Point]:
        yield from plain_points(obligation, order, 4)
        for point in solve(obligation).points[:4] if obligation.symbols else ():
            yield from _simplified({**base, **point})
        yield from _solutions(sides, base)
        yield from _grid(sides, obligation.region, order)

    seen = set()
    for point in found():
        if (values := tuple(point[symbol] for symbol in order)) not in seen and meets(obligation, point):
            yield point
        seen.add(values)


def near_the_ends(obligation: Obligation, symbols: Sequence[sp.Symbol]) -> Iterator[Point]:
    """Yield points that meet the premises, with one symbol close to each end of its range, or else far out."""
    region = obligation.region.where(*(premise.condition() for premise in obligation.premises))
    if (base := example(obligation, symbols)) is None:
        return
    for symbol, side in itertools.product(symbols, (1, -1)):
        if (bound := region.bound(symbol, side)) is None:
            values = [-side * sp.Integer(far) for far in (1000, 30)]
        else:
            values = [bound[0] + side * offset for offset in (0, sp.Rational(1, 100), 1)]
        points = ({**base, symbol: value} for value in values)
        for point in itertools.islice((point for point in points if meets(obligation, point)), 1):
            yield {x: point[x] for x in symbols}


def some_point(region: Region, symbols: Iterable[sp.Symbol] = ()) -> Point | None:
    """Return a simple point of a region, if one is found."""
    return example(Obligation(region, (), ()), symbols)


def example(obligation: Obligation, symbols: Iterable[sp.Symbol] = ()) -> Point | None:
    """Return a simple point that meets the premises of an obligation, if one is found."""
    empty = Obligation(obligation.region, obligation.premises, ())
    symbols = obligation.symbols | set(symbols)
    point = next(plain_points(empty, symbols, 1), None)
    return point if point is not None or solve(empty).certificate else next(candidates(empty, symbols), None)


def _simplified(point: Point) -> Iterator[Point]:
    """Yield rounded forms of a point, the coarsest first, and then the point."""
    for unit in (1, 2, 4, 10, 100, 1000, 10**6):
        for rounded in (sp.ceiling, sp.floor):
            yield {symbol: rounded(value * unit) / sp.Integer(unit) for symbol, value in point.items()}
    yield point


def _solutions(expressions: Sequence[sp.Expr], base: Point) -> Iterator[Point]:
    """Yield points, along each axis through `base`, where a side changes its sign or a value joins a support."""
    for e, x in itertools.product(expressions, ordered(base)):
        try:
            line = substitute(e, {symbol: value for symbol, value in base.items() if symbol != x})
        except InvalidInput:
            continue
        indices = [part.args[0] for part in line.atoms(sp.Mod, sp.floor)]
        kinks = [test.lhs - test.rhs for test in line.atoms(sp.Rel) if not test.has(sp.Mod)]
        kinks += [a - b for delta in line.atoms(sp.KroneckerDelta) for a, b in [delta.args]]
        equations = [index - place for place in range(1, 5) for index in sorted(indices, key=str)]
        for equation in (*equations, *sorted(kinks, key=str), line):
            yield from ({**base, x: root} for root in _roots(equation, x))


def _roots(e: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    branches = (sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.beta, sp.gamma, sp.zeta, sp.floor, Computed)
    if not e.has(x) or is_singular(e) or e.has(*branches) or e.count_ops() > 60:
        return []
    top = sp.together(e).as_numer_denom()[0]
    if top.is_polynomial(x):
        found = sp.roots(top, x, cubics=False, quartics=False) if 0 < sp.degree(top, x) <= 8 else {}
    elif top.count(x) == 1:
        try:
            found = sp.solve(top, x, check=False, simplify=False)
        except (NotImplementedError, ValueError, TypeError, OverflowError):
            return []
    else:
        return []
    return [root for root in map(sp.expand, found) if root.is_real]


def _axis(symbol: sp.Symbol, region: Region, offsets: Sequence[sp.Expr]) -> Iterator[sp.Expr]:
    """Yield values of one symbol that the conditions on it alone allow."""
    ends = [(bound[0], side) for side in (1, -1) if (bound := region.bound(symbol, side))]
    values = (end + side * offset for offset in offsets for end, side in ends or [(0, 1), (0, -1)])
    alone = Region(tuple(c for c in region.conditions if c.expression.free_symbols == {symbol}), region.integers)
    first = [-c.expression.as_coeff_Add()[0] for c in alone.conditions if c.sign == "=="]
    if symbol in region.integers:
        first += [sp.ceiling(end) + side * j for j in range(4) for end, side in ends]
    whole = map(sp.ceiling, values) if symbol in region.integers else itertools.chain(_EVERYDAY[:3], values)
    return (x for x in dict.fromkeys([*first, *whole]) if meets(Obligation(alone, (), ()), {symbol: x}))


def _grid(expressions: Sequence[sp.Expr], region: Region, symbols: list[sp.Symbol]) -> Iterator[Point]:
    mentioned = sorted({abs(r) for e in expressions for r in e.atoms(sp.Rational) if r}, key=lambda r: r.p + r.q)[-6:]
    offsets = _EVERYDAY + _EXTREME + [value for r in mentioned for value in (r, 1 / r, 2 * r, 1 / (2 * r))]
    axes = [list(_axis(symbol, region, offsets)) for symbol in symbols]
    # Diagonals first, so that every value of every symbol comes early; then all combinations, simple before odd.
    longest = max(map(len, axes), default=0) if all(axes) else 0
    simple = itertools.islice(itertools.product(*(range(min(3, len(axis))) for axis in axes)), 250)
    lines = [[j if i == moving else 0 for i in range(len(axes))] for j in range(longest) for moving in range(len(axes))]
    mixed = itertools.islice(itertools.product(*(range(len(axis)) for axis in axes)), 1500)
    for indices in itertools.chain(sorted(simple, key=sum), lines, ([j] * len(axes) for j in range(longest)), mixed):
        yield {symbol: axis[j % len(axis)] for symbol, axis, j in zip(symbols, axes, indices, strict=True)}
