"""How fast an item grows: the eigenvalues of the mean drift of its kernels, in the time τ = log t."""

import sympy as sp
from flint import arb, fmpq, fmpq_poly

from analytic.errors import Unsupported
from analytic.exact.balls import Computed, computed
from analytic.exact.normal_form import is_zero
from analytic.exact.region import Region
from analytic.language.quantities import Quantity
from analytic.theories.growth.closed_state import ClosedState, is_positive, kernel_of
from analytic.theories.growth.events import tail_of
from analytic.theories.growth.vectors import dot
from analytic.trusted.prover import holds

Z = sp.Dummy("z")


def blocks(closed: ClosedState) -> list[sp.Matrix]:
    """Return the irreducible diagonal blocks of the drift matrix of the kernels, leaving out those that are 0.

    Two kernels are in one block if picks by each raise the other, directly or through further kernels.
    """
    drift = closed.drift(closed.kernels)
    if any(entry != 0 and not is_positive(entry, closed.events.region) for entry in drift):
        raise Unsupported("which picks raise which preferences depends on the parameters; set or restrict them")
    groups = drift.strongly_connected_components() if closed.kernels else []
    return [block for group in groups if any(block := drift.extract(group, group))]


def growth_rates(closed: ClosedState) -> list[sp.Expr]:
    """Return the largest eigenvalue of each block. An item of age τ has a size like e^(λτ), for the largest λ."""
    return list(dict.fromkeys(largest_eigenvalue(block, closed.events.region) for block in blocks(closed)))


def largest_eigenvalue(block: sp.Matrix, region: Region) -> sp.Expr:
    """Return the Perron root of an irreducible matrix with no negative entry."""
    if block.rows == 1:
        return block[0]
    characteristic = sp.fraction(sp.cancel((Z * sp.eye(block.rows) - block).det(method="berkowitz")))[0]
    factors = [sp.Poly(f, Z) for f, _ in sp.factor_list(characteristic)[1] if f.has(Z) and f != Z]
    if any(factor.degree() > 2 for factor in factors):
        if not all(entry.is_Rational for entry in block):
            raise Unsupported("the growth rate is a root of a cubic or worse; set the parameters to rational numbers")
        return _LARGEST_ROOT(*sp.Poly(characteristic, Z).all_coeffs()[::-1])
    roots = []
    for factor in factors:
        monic = [sp.factor(coefficient / factor.LC()) for coefficient in factor.all_coeffs()]
        if factor.degree() == 1:
            roots.append(-monic[1])
            continue
        _, b, c = monic
        # The Perron root is real, so a quadratic factor with complex roots is passed over.
        if len(factors) == 1 or not holds(4 * c - b**2, ">", region):
            roots.append(-b / 2 + sp.sqrt(sp.factor(b**2 - 4 * c)) / 2)
    return _largest(roots, region, ">=")


def _largest(values: list[sp.Expr], region: Region, sign: str) -> sp.Expr:
    for value in values:
        if all(other is value or holds(value - other, sign, region) for other in values):
            return value
    raise Unsupported("which preference of a vertex grows fastest depends on the parameters; set or restrict them")


def _enclose_largest_root(*coefficients: sp.Rational) -> arb:
    """Enclose the Perron root, as the largest real part of any root of the characteristic polynomial."""
    first, *others = (root.real for root, _ in fmpq_poly([fmpq(c.p, c.q) for c in coefficients]).complex_roots())
    for root in others:
        first = first.max(root)
    return first


_LARGEST_ROOT = computed("largest_root", _enclose_largest_root, r"\operatorname{root}")


def inherited_tails(closed: ClosedState) -> list[sp.Expr]:
    """Return the exponent of each heavy-tailed amount that enters the state, at birth or in a jump."""
    events = closed.events
    births = [dot(form, birth) for form in closed.forms for branch in events.branches for birth in branch.births]
    draws = events.drawn(
        *births, *(dot(form, transition.gain) for form in closed.forms for _, transition in closed.transitions)
    )
    values = [events.draws[draw] for draw in draws]
    if any(births) and not events.of_edges:  # A new vertex gains edges in every round of its step.
        values.append(events.rounds)
    for draw in events.reinforcements.intersection(draws):
        if tail_of(events.draws[draw]) != sp.oo:
            raise Unsupported(f"the reinforcement {events.draws[draw]} has a heavy tail; sample the rule instead")
    tails = list(dict.fromkeys(tail_of(value) for value in values if tail_of(value) != sp.oo))
    if len(values) > 1 and tail_of(events.rounds) != sp.oo and not events.of_edges:
        events.moment(events.rounds)  # A sum of heavy-tailed terms is heavier still if their number has no mean.
    return tails


def has_smooth_tail(closed: ClosedState, quantity: Quantity) -> bool:
    """Say whether the jumps spread a large value over all nearby values, so that the tail has no periodic pattern.

    Each kernel that grows and raises the quantity must have such a jump: of 1 for a degree, and of a continuous amount
    for a weight or strength. No heavy-tailed amount may enter the state.
    """
    events, raising, mixing = closed.events, set(), set()
    for _, transition in closed.transitions:
        if (gain := dot(closed.followed[0], transition.gain)) != 0 and any(kernel_of(transition)[1:]):
            raising.add(transition.kernel)
            is_continuous = transition.pick is None or any(events.draws[x].is_continuous for x in events.drawn(gain))
            mixes = is_continuous if quantity.weighted else gain == 1
            if mixes:
                mixing.add(transition.kernel)
    return bool(raising) and raising == mixing and not inherited_tails(closed)


def hub_ratio(closed: ClosedState) -> sp.Expr:
    """Return the limit of the ratio of the means of the two followed forms, on one vertex as it ages.

    The means obey m' = D m, so their Laplace transforms are (z − D)^(−1) m(0), and the pole that lies furthest to
    the right decides.
    """
    region, size = closed.events.region, len(closed.forms)
    rates = growth_rates(closed)
    fastest = _largest(rates, region, ">") if rates else sp.S.Zero
    if fastest.has(Computed):
        raise Unsupported("the ratio of two means is derived only where the growth rate has a closed form")
    drift = sp.zeros(size, 2).row_join(closed.drift(closed.forms))
    start = sp.Matrix([sp.Dummy() for _ in range(size)])
    means = (Z * sp.eye(size) - drift).adjugate(method="berkowitz") * start
    top, bottom = (sp.expand(part.xreplace({Z: fastest})) for part in sp.fraction(sp.cancel(means[0] / means[1])))
    if is_zero(bottom):
        return sp.oo
    for symbol in start:
        # The limit is top/bottom. Both are linear in the initial state, which drops out only if they are proportional.
        slope = bottom.diff(symbol)
        if is_zero(slope):
            continue
        ratio = top.diff(symbol) / slope
        if is_zero(top - ratio * bottom):
            return sp.factor(sp.radsimp(ratio))
    raise Unsupported("the ratio depends on the state in which the vertex was born")
