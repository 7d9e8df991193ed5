"""The recurrences of the mean state of one item, and of the sums of powers over all items, read off a linear rule."""

import sympy as sp

from analytic.errors import Unsupported
from analytic.language.quantities import STRENGTH
from analytic.theories.growth.closed_state import ClosedState
from analytic.theories.growth.events import Events, combination
from analytic.theories.growth.history.recurrence import Flow, Recurrence
from analytic.theories.growth.vectors import Vector, dot, plus, project

MAX_MONOMIALS = 60


def mean_at_birth(events: Events, form: Vector) -> sp.Expr:
    """Return the mean of a form over the items that a step adds."""
    if (born := events.rate(events.one)) == 0:
        raise Unsupported(f"the rule adds no {'edges' if events.of_edges else 'vertices'}")
    before_the_rounds = sp.S.Zero if events.of_edges else form[0]
    gains = (b.probability * events.mean(dot(form, birth)) for b in events.branches for birth in b.births)
    return sp.factor(before_the_rounds + events.moment(events.rounds) * sp.Add(*gains) / born)


def of_one_item(closed: ClosedState, vertices: Events) -> Recurrence:
    """Return the recurrence of the mean state of an added item. `vertices` are the events that decide a spread.

    The mean gain of an item is linear in its state, even if a step picks it twice or spreads a weight over it.
    """
    _require_fixed_shares(closed)
    if any(transition.pick is None for _, transition in closed.transitions):
        _require_spreads_by_strength(vertices)
    events, forms = closed.events, tuple(dict.fromkeys(closed.forms))
    matrices = {kernel: sp.zeros(len(forms)) for kernel in closed.kernels}
    for branch, transition in closed.transitions:
        assert transition.kernel
        for row, gain in enumerate(project(forms, transition.gain)):
            rise = closed.picks_per_step(branch) * events.mean(gain)
            matrices[transition.kernel][row, forms.index(transition.kernel)] += rise
    start = [mean_at_birth(events, form) for form in forms]
    return _recurrence(events, _written(events, forms), matrices, [sp.S.Zero] * len(forms), start)


def of_power_sums(closed: ClosedState, order: int) -> Recurrence:
    """Return the recurrence of the sum of x^order over all items, with those of the monomials that it depends on.

    If a step makes one item jump, the sum of a monomial f rises by f(y + jump) − f(y), with a chance that is linear in
    the state y. That product has no higher degree than f, so finitely many monomials close.
    """
    _require_fixed_shares(closed)
    if closed.finite_obstacle or (closed.transitions and not closed.is_hit_once):
        raise Unsupported(closed.finite_obstacle or "one step can change an item twice")
    events = closed.events
    forms = tuple(form for form in dict.fromkeys(closed.forms) if any(form[1:]))
    y = tuple(sp.Dummy() for _ in forms)
    monomials, entries = [y[0] ** order], []
    for row, monomial in enumerate(monomials):
        for kernel in closed.kernels:
            share = y[forms.index(kernel)] if kernel in forms else kernel[0]
            jumps = closed.jumps_per_step(kernel, forms).items()
            rise = sp.Add(*(number * (_at(monomial, y, plus(y, jump)) - monomial) for jump, number in jumps))
            for powers, coefficient in sp.Poly(share * rise, *y).as_dict().items():
                if (other := sp.Monomial(powers, y).as_expr()) not in monomials:
                    monomials.append(other)
                entries.append((kernel, row, monomials.index(other), coefficient))
        if len(monomials) > MAX_MONOMIALS:
            raise Unsupported(f"this moment depends on more than {MAX_MONOMIALS} others")
    matrices = {kernel: sp.zeros(len(monomials)) for kernel in closed.kernels}
    for kernel, row, column, coefficient in entries:
        matrices[kernel][row, column] += coefficient
    births = events.births(forms).items()
    initial = [(project(forms, state), count) for state, count in events.initial.items()]
    source, start = (
        [sp.Add(*(n * _at(f, y, state) for state, n in rows)) for f in monomials] for rows in (births, initial)
    )
    names = [_at(monomial, y, _written(events, forms)) for monomial in monomials]
    return _recurrence(events, tuple(names), matrices, source, start)


def _at(monomial: sp.Expr, y: tuple[sp.Symbol, ...], state: Vector) -> sp.Expr:
    return monomial.xreplace(dict(zip(y, state, strict=True)))


def _written(events: Events, forms: tuple[Vector, ...]) -> Vector:
    return project(forms, (sp.S.One, *(sp.Symbol(axis.symbol) for axis in events.axes)))


def _recurrence(
    events: Events, names: Vector, matrices: dict[Vector, sp.Matrix], source: list[sp.Expr], start: list[sp.Expr]
) -> Recurrence:
    flows = (
        Flow(matrix.as_immutable(), events.start(kernel), events.rate(kernel)) for kernel, matrix in matrices.items()
    )
    return Recurrence(names, tuple(flows), sp.ImmutableMatrix(source), sp.ImmutableMatrix(start))


def _require_fixed_shares(closed: ClosedState) -> None:
    """Refuse a rule in which the chance of a pick is not a kernel over a total that is known in advance."""
    events = closed.events
    if events.rewires:
        raise Unsupported("rewiring takes edges away")
    if any(map(events.varies, closed.kernels)):
        raise Unsupported("the total of a pick is random")
    if closed.is_without_replacement:
        raise Unsupported("the picks of a step avoid one another")
    if not closed.has_exact_shares or any(events.start(kernel) == 0 for kernel in closed.kernels):
        raise Unsupported("the initial vertices are not picked as the added ones are")


def _require_spreads_by_strength(vertices: Events) -> None:
    """A spread reaches an edge in proportion to its weight only if its vertex is always picked by strength."""
    states = [*vertices.span(), *vertices.initial]
    for branch in vertices.branches:
        spreading = {transition.name for transition in branch.transitions if transition.pick is None}
        for source in (t for t in branch.transitions if t.pick is not None and t.name in spreading):
            is_by_strength = source.kernel and combination(source.kernel, [vertices.form(STRENGTH)], states)
            if vertices.rewires or branch.without_replacement or not (source.exact and is_by_strength):
                raise Unsupported("the vertex of a spread is not picked exactly in proportion to its strength")
