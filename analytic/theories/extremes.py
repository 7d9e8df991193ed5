"""The largest value in a network, and the natural cutoff of a law: the real x at which N(t) P(X ≥ x) = 1."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp
from flint import arb

from analytic.axioms.inference import Inference, checked, product, total, unchecked
from analytic.errors import Unsupported
from analytic.exact.balls import computed, enclose
from analytic.exact.guarded import substitute
from analytic.exact.normal_form import normal_form
from analytic.exact.region import Condition, Region
from analytic.language.quantities import QUANTITIES
from analytic.laws.progressions import ProgressionLaw
from analytic.models.growth import Growth, step_of
from analytic.models.pseudofractal import Pseudofractal
from analytic.theories.growth.branching.roots import crossing
from analytic.theories.solution import Solution, once
from analytic.theories.trajectory import CAVEAT, ETA, Trajectory, X
from analytic.trusted.asymptotics import Growing
from analytic.trusted.derived import Derived, Formula
from analytic.trusted.prover import holds

# The index j numbers the values of a law from 0, and n is the size of the network.
_INDEX, _SIZE, _X = sp.Dummy("j"), sp.Dummy("n"), sp.Dummy("x")


def _item_count(solution: Solution, quantity: str) -> Derived[Formula]:
    """Return N(t), the number of the edges or of the vertices that have the quantity."""
    return solution.total("edges" if QUANTITIES[quantity].of_edges else "vertices")


@once
def order_of_largest(solution: Solution, quantity: str) -> Derived[Formula]:
    """Return the order of the largest value as a function of the size, up to a factor that may be random."""
    exponent, items, phase = solution.exponent(quantity), _item_count(solution, quantity), solution.phase()
    if phase.value != "stationary":
        raise Unsupported(f"the rule is {phase.value}, so the largest value is not in the tail of the law")
    if exponent.value == sp.oo:
        trajectory = solution.trajectory(quantity)
        if trajectory.drift == 0 or trajectory.share is None or not _only_speeds_up(solution, trajectory):
            raise Unsupported("the order of the largest value is not derived for this light tail")
        step = unchecked("the largest value is of the order of the cutoff", "By the continuum theory.")
        return Derived(Formula(lambda n: trajectory.cutoff(items.value.at(n))), lambda _: [step], CAVEAT)
    if not isinstance(solution.model, Pseudofractal):
        corrections = solution.tail(quantity, _X).atoms(sp.Function, sp.Integral, sp.Sum, sp.Product)
        if any(part.has(_X) for part in corrections):
            raise Unsupported("the tail is a power with a correction, and so is the largest value")

    def argue(formula: Formula) -> Iterator[Inference]:
        yield from (*exponent.steps(), *items.steps())
        reason = "One of N values lies above x where N x^(1 − γ) is of the order 1. The solver does not check this."
        yield unchecked(f"the largest value is of the order {formula.at(sp.Symbol('t'))}", reason)

    return Derived(Formula(lambda n: items.value.at(n) ** (1 / (exponent.value - 1))), argue, exponent.caveat)


def _only_speeds_up(solution: Solution, trajectory: Trajectory) -> bool:
    """Say whether the mean path sets the order of a light tail.

    It does not if values also fall, or rise ever more slowly: the largest is then an item that was lucky, and not one
    that is old.
    """
    if isinstance(solution.model, Growth) and (solution.model.rewire != 0 or step_of(solution.model).removes):
        return False
    values = solution.region.where(Condition(X, ">"), Condition(ETA, ">"))
    return trajectory.drift is not None and holds(trajectory.drift.diff(X), ">=", values)


class _Tail(NamedTuple):
    """A law on the values x(j) = `first` + `step` j. As formulas in j, `share` is P(X ≥ x(j)) and `mass` P(x(j))."""

    share: sp.Expr
    mass: sp.Expr
    first: sp.Expr
    step: sp.Expr


def _tail(solution: Solution, quantity: str) -> _Tail:
    law = solution.law(quantity).value
    if not (isinstance(law, ProgressionLaw) and len(law.progressions) == 1):
        raise Unsupported("the tail of this law is not one formula that could be continued between whole numbers")
    (progression,) = law.progressions
    if progression.is_single or progression.ratio != 1:
        raise Unsupported("the cutoff is derived for a law on an arithmetic progression")
    return _Tail(progression.beyond(_INDEX - 1), progression.mass(_INDEX), progression.first, progression.step)


@once
def natural_cutoff(solution: Solution, quantity: str) -> Derived[Formula]:
    """Return the cutoff in closed form, for a tail that is geometric or is 1 over a polynomial of degree 1 or 2."""
    law, items, tail = solution.law(quantity), _item_count(solution, quantity), _tail(solution, quantity)
    # A tail that starts at 1 and falls by a constant ratio is base^j, so N base^j = 1 at j = ln N / ln(1/base).
    base = sp.factor(normal_form(tail.share.xreplace({_INDEX: _INDEX + 1}) / tail.share))
    is_geometric = not base.has(_INDEX)
    count = sp.Dummy("N")
    index = sp.log(count) / sp.log(sp.factor(1 / base)) if is_geometric else _larger_root(1 / tail.share - count)

    def at(n: sp.Expr) -> sp.Expr:
        return tail.first + tail.step * index.xreplace({count: items.value.at(n)})

    def argue(formula: Formula) -> Iterator[Inference]:
        yield from (*law.steps(), *items.steps())
        yield from _is_the_tail(tail, solution.region)
        region, number = solution.region.where(Condition(_SIZE, ">=")), items.value.at(_SIZE)
        j = (formula.at(_SIZE) - tail.first) / tail.step
        yield checked(j, ">=", sp.S.Zero, region, "The cutoff is not below the least value, from which the tail falls.")
        reason = "The number of items times the tail, at the cutoff."
        if is_geometric:
            all_indices = solution.region.where(Condition(_INDEX, ">="))
            yield checked(tail.share, "==", sp.Pow(base, _INDEX, evaluate=False), all_indices, "The tail is geometric.")
            logarithm = total(sp.log(number), product(j, sp.log(base)))
            yield checked(logarithm, "==", sp.S.Zero, region, f"{reason} This is its logarithm.")
        else:
            yield checked(product(number, tail.share.xreplace({_INDEX: j})), "==", sp.S.One, region, reason)

    return Derived(Formula(at), argue, law.caveat)


@once
def certified_cutoff(solution: Solution, quantity: str) -> Derived[Formula]:
    """Return the cutoff as a certified function of the number of items and of the parameters."""
    law, items, tail = solution.law(quantity), _item_count(solution, quantity), _tail(solution, quantity)

    def enclose_index(count: sp.Expr, *values: sp.Expr) -> arb:
        """Enclose the real j ≥ 0 at which `count` times the tail is 1, at these values of the parameters."""
        share = substitute(tail.share, dict(zip(solution.model.parameters, values, strict=True)))

        def bounds(j: arb, _: arb) -> tuple[arb, arb]:
            above = enclose(count * share, {_INDEX: j})
            return above.lower(), above.upper()

        return crossing(bounds, arb(0), arb(1), exists=True)

    index = computed("cutoff_place", enclose_index, r"j_{\mathrm{cut}}")

    def at(n: sp.Expr) -> sp.Expr:
        return tail.first + tail.step * index(items.value.at(n), *solution.model.parameters)

    def argue(_: Formula) -> Iterator[Inference]:
        yield from (*law.steps(), *items.steps())
        yield from _is_the_tail(tail, solution.region)
        yield unchecked("the cutoff is the root of N times the tail = 1", "It is enclosed in ball arithmetic.")

    return Derived(Formula(at), argue, law.caveat)


def _larger_root(formula: sp.Expr) -> sp.Expr:
    """Return the larger root j of a polynomial that is a multiple of j² + b j + c, or the root of one of j + b."""
    polynomial = sp.cancel(formula).as_poly(_INDEX)
    if polynomial is None or polynomial.degree() > 2:
        raise Unsupported("the equation for the cutoff has no closed solution")
    monic = [sp.factor(coefficient / polynomial.LC()) for coefficient in polynomial.all_coeffs()]
    if len(monic) == 3:
        _, b, c = monic
        return (sp.sqrt(sp.expand(b**2 - 4 * c)) - b) / 2
    _, b = monic
    return -b


def _is_the_tail(tail: _Tail, region: Region) -> Iterator[Inference]:
    """Yield the proof that `share` is the tail S of the law: S(j) = S(j + 1) + P(x(j)), and S(0) = 1."""
    all_indices = region.where(Condition(_INDEX, ">="), integers=[_INDEX])
    rest = total(tail.share.xreplace({_INDEX: _INDEX + 1}), tail.mass)
    yield checked(tail.share, "==", rest, all_indices, "The tail falls by the probability of each value.")
    start = product(1, tail.share.xreplace({_INDEX: sp.S.Zero}))
    yield checked(start, "==", sp.S.One, region, "At the least value the tail is 1.")


@once
def late_cutoff(solution: Solution, quantity: str) -> Derived[Formula]:
    """Return a formula whose ratio to the cutoff tends to 1, for a tail that behaves like c x^(1 − γ)."""
    law, items, tail = solution.law(quantity), _item_count(solution, quantity), _tail(solution, quantity)

    def sign(e: sp.Expr) -> int:
        for value, relation, side in ((1, ">", e), (-1, ">", -e), (0, "==", e)):
            if holds(side, relation, solution.region):
                return value
        raise Unsupported("the form of the tail depends on the parameters; set them")

    growing = Growing(_INDEX, sign)
    order = growing.order(tail.share)
    factorial, exponential, stretched, power, logarithm = map(sign, growing.scales(order))
    if power != -1 or any((factorial, exponential, stretched, logarithm)):
        raise Unsupported("the cutoff is derived for a tail that falls like a power")

    def at(n: sp.Expr) -> sp.Expr:
        return tail.step * (order.constant * items.value.at(n)) ** sp.factor(-1 / order.power)

    def argue(formula: Formula) -> Iterator[Inference]:
        yield from (*law.steps(), *items.steps())
        yield from _is_the_tail(tail, solution.region)
        reason = f"The tail behaves like {order.constant} j^({order.power}). The solver does not check the inversion."
        yield unchecked(f"the cutoff behaves like {formula.at(sp.Symbol('t'))}", reason)

    return Derived(Formula(at), argue, law.caveat)
