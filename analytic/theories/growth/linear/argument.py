"""The steps from a linear rule to its exponents, the ratios of its means, and the limits of its covariances.

The values are computed elsewhere. Each function here takes a value and gives the `Inference`s that prove it. `total`
and `product` build sums and products that sympy leaves unevaluated, so that the solver does the arithmetic.
"""

from collections.abc import Iterator, Sequence

import sympy as sp

from analytic.axioms.inference import Inference, checked, hence, product, total, unchecked
from analytic.axioms.theorems import cite
from analytic.exact.balls import Computed
from analytic.exact.region import Region
from analytic.language.quantities import QUANTITIES, Quantity
from analytic.theories.exponents import exponent_at
from analytic.theories.growth.closed_state import ClosedState, idle_kernels, positivity
from analytic.theories.growth.linear import drift
from analytic.theories.growth.linear.fluctuations import Urn
from analytic.theories.growth.vectors import Vector, dot, project
from analytic.trusted.prover import holds


def written(closed: ClosedState, form: Vector) -> sp.Expr:
    """Return a linear form as an expression in the symbols of the quantities: (a, 1, 0) becomes a + k."""
    return dot(form, (sp.S.One, *(sp.Symbol(axis.symbol) for axis in closed.events.axes)))


def read_off(closed: ClosedState) -> Iterator[Inference]:
    """Say by which transitions an item changes, and then how the total of each kernel grows."""
    events = closed.events
    forms = [form for form in dict.fromkeys(closed.forms) if any(form[1:])]
    named_draws = {draw: sp.Symbol(str(distribution)) for draw, distribution in events.draws.items()}
    lines = []
    for _, transition in closed.transitions:
        gains = zip(forms, project(forms, transition.gain), strict=True)
        change = ", ".join(f"{written(closed, form)} rises by {gain.xreplace(named_draws)}" for form, gain in gains)
        lines.append(f"chosen in proportion to {written(closed, transition.kernel or ())}: {change}")
    statement = "; ".join(dict.fromkeys(lines)) or "it keeps the value that it is born with"
    yield Inference(statement, f"{'An edge' if events.of_edges else 'A vertex'}, as read off the rule.")
    for kernel in closed.kernels:
        growth = sp.factor(events.rate(kernel) * sp.Symbol("t"))
        statement = f"the total of {written(closed, kernel)} grows like {growth}"
        yield Inference(statement, "The mean of what a step adds to it.")


def growing_totals(closed: ClosedState) -> list[Inference]:
    """Return the steps that show that the total of each kernel over the network rises in the mean."""
    events = closed.events
    return [
        positivity(events.rate(kernel), events.region, f"The total of {written(closed, kernel)} rises in the mean.")
        for kernel in closed.kernels
    ]


def convergence(closed: ClosedState) -> Inference:
    """Return the step from the births and jumps to the stationary recurrence."""
    if closed.obstacle:
        return Inference("only the mean drift is followed", f"This is mean-field, since {closed.obstacle}.")
    is_linear = all(transition.kernel and not transition.why_not_closed for _, transition in closed.transitions)
    conclusion = "the counts over t tend to the stationary law"
    return cite("convergence of mean counts", conclusion, linear=is_linear, totals=growing_totals(closed))


def exponent(closed: ClosedState, quantity: str, gamma: sp.Expr) -> Iterator[Inference]:
    """Yield the steps that show the law of a quantity x to have a tail x^(−γ).

    Here γ = 1 + 1/λ, where λ is the largest eigenvalue of the mean drift of the kernels; γ = ∞ if there is no such
    drift. The proof includes that x itself has a positive drift, so that it grows as fast as the kernels. Where a
    heavy-tailed amount enters the state, or edges are rewired, λ is only stated and at most a theorem is cited.
    """
    events, names = closed.events, QUANTITIES[quantity]
    blocks, heavy_tails, region = drift.blocks(closed), drift.inherited_tails(closed), events.region
    result = sp.Eq(sp.Symbol(names.exponent), gamma, evaluate=False)
    if heavy_tails or events.rewires:
        largest = ", ".join(map(str, drift.growth_rates(closed))) or "0"
        yield Inference(f"the mean drift has the largest eigenvalue {largest}", "From the rates of the jumps.")
        if heavy_tails and not closed.obstacle:
            yield cite("inherited tail", result, restates=True, linear=not closed.obstacle)
        return

    if blocks:
        reason = f"The {names.words} itself rises, at this mean rate for each unit of the preferences, so it keeps up."
        yield checked(total(*closed.drift(closed.followed)), ">", sp.S.Zero, region, reason)
    else:
        reason = "No preference is raised by the picks that it wins, even through others, so every moment is finite."
        yield hence(gamma, sp.oo, "λ = 0", reason)
    exponents = [exponent_at(drift.largest_eigenvalue(block, region)) for block in blocks]
    if len(blocks) == 1:
        exponents = [gamma]  # The value under proof goes into the equation itself.
    for block, block_exponent in zip(blocks, exponents, strict=True):
        if block.rows == 1:
            yield indicial_equation(names, block_exponent, _diagonal_terms(closed, block[0]), region)
        else:
            yield from _largest_eigenvalue(block, block_exponent, region)
    if len(blocks) > 1:
        least = sp.Min(*dict.fromkeys(exponents), evaluate=False)
        yield checked(product(1, gamma), "==", least, region, "The preference that grows fastest sets the tail.")

    if not closed.obstacle:
        entries = dict.fromkeys(entry for entry in closed.drift(closed.forms) if entry != 0)
        rising = [positivity(entry, region, "This entry of the mean drift is above 0.") for entry in entries]
        has_no_idle_kernel = events.of_edges or not idle_kernels(closed)
        yield cite("moments of a linear chain", result, rising=rising, fed=has_no_idle_kernel, light=not heavy_tails)


def indicial_equation(names: Quantity, gamma: sp.Expr, terms: Sequence[sp.Expr], region: Region) -> Inference:
    """Return (γ − 1) λ = 1, where λ is the sum of the `terms`: for each jump, its size times its rate per unit."""
    reason = f"The indicial equation: put {names.symbol}^(−γ) into the recurrence, with γ = {gamma}."
    return checked(product(gamma - 1, total(*terms)), "==", sp.S.One, region, reason)


def _diagonal_terms(closed: ClosedState, entry: sp.Expr) -> list[sp.Expr]:
    """Return the terms of a diagonal entry of the drift as they arise: the rate of each transition times its rise."""
    kernel = closed.kernels[list(closed.drift(closed.kernels).diagonal()).index(entry)]
    return [
        product(closed.jump_rate(branch, transition), closed.events.mean(dot(kernel, transition.gain)))
        for branch, transition in closed.transitions
        if transition.kernel == kernel
    ]


def _largest_eigenvalue(block: sp.Matrix, gamma: sp.Expr, region: Region) -> Iterator[Inference]:
    """Show that λ = 1/(γ − 1) is the largest eigenvalue of a block B of the drift.

    B has no negative entry. So if det(λ − B) = 0 and the smaller leading principal minors of λ − B are positive, then λ
    − B is a singular M-matrix, and λ is the Perron root of B.
    """
    rate = 1 / (gamma - 1)
    yield checked(gamma, ">", sp.S.One, region, "The growth rate 1/(γ − 1) is above 0.")
    if gamma.has(Computed):  # Such a root is known by its enclosure, so the characteristic polynomial brackets it.
        x, margin = sp.Dummy("x"), sp.Rational(1, 10**12)
        shifted = x * sp.eye(block.rows) - block
        characteristic = sp.horner(shifted.det(method="berkowitz").expand())
        reason = f"The characteristic polynomial of the mean drift {block.tolist()} changes its sign at 1/(γ − 1)."
        yield checked(characteristic.xreplace({x: rate - margin}), "<", sp.S.Zero, region, reason)
        yield checked(characteristic.xreplace({x: rate + margin}), ">", sp.S.Zero, region, reason)
        shifted = shifted.xreplace({x: rate + margin})
    else:
        shifted = rate * sp.eye(block.rows) - block
        reason = f"The indicial equation: 1/(γ − 1) is an eigenvalue of the mean drift {block.tolist()}."
        first_row = (product(shifted[0, j], shifted.cofactor(0, j, method="laplace")) for j in range(block.rows))
        yield checked(total(*first_row), "==", sp.S.Zero, region, reason)
    for size in range(1, block.rows):
        minor = shifted[:size, :size].det(method="laplace")
        yield checked(minor, ">", sp.S.Zero, region, "A leading minor is above 0, so no eigenvalue is larger.")


def ratio_of_means(closed: ClosedState, value: sp.Expr) -> Iterator[Inference]:
    """Show that the ratio of the means of the two followed quantities on one vertex tends to `value` as it ages.

    The mean kernels obey dA/dτ = D A, and the two means dm/dτ = G A. So A aligns with the Perron vector v of D, and the
    ratio tends to (G v)₁/(G v)₂. If D has several blocks, or the limit is infinite, the step is left unchecked.
    """
    region, quantity_drift, rates = closed.events.region, closed.drift(closed.followed), drift.growth_rates(closed)
    if len(closed.kernels) == 1 and value != sp.oo:
        reason = "Both means rise in proportion to the mean preference, at these rates, and at least one without bound."
        yield checked(quantity_drift[0], "==", product(value, quantity_drift[1]), region, reason)
        return
    kernel_drift = closed.drift(closed.kernels)
    if len(drift.blocks(closed)) == 1 and value != sp.oo:
        (rate,) = rates
        # At an eigenvalue λ, each column of the adjugate of λ − D is a multiple of the eigenvector.
        adjugate = (rate * sp.eye(kernel_drift.rows) - kernel_drift).adjugate(method="berkowitz")
        mode = (adjugate * sp.ones(kernel_drift.rows, 1)).applyfunc(sp.factor)
        first, second = quantity_drift * mode
        if holds(second, ">", region):
            reason = (
                f"The means of the preferences come to grow along the eigenvector {list(mode)}, at the rate {rate}."
            )
            for row in range(kernel_drift.rows):
                row_times_mode = total(*(product(kernel_drift[row, j], mode[j]) for j in range(kernel_drift.rows)))
                yield checked(row_times_mode, "==", product(rate, mode[row]), region, reason)
            yield checked(second, ">", sp.S.Zero, region, "Along it the second mean rises.")
            yield checked(first, "==", product(value, second), region, "And the two means rise in this ratio.")
            return
    reason = f"The means obey a linear equation, whose fastest mode decides; its rates are {rates or [0]}."
    yield unchecked(f"the ratio tends to {value}", reason)


def lyapunov_equation(urn: Urn, x: sp.Expr, y: sp.Expr, value: sp.Expr) -> Iterator[Inference]:
    """Show that Cov(N(x), N(y))/t tends to `value`, by putting the solution into Σ = Γ + J Σ + Σ Jᵀ.

    N(x) counts the items with the value x. Γ is the covariance of one step, and J the Jacobian of its mean. The urn
    says which entries of the equation are checked.
    """
    closed, region = urn.closed, urn.closed.events.region
    conclusion = (
        "the limit Σ of the covariances over t solves Σ = Γ + J Σ + Σ Jᵀ, where J holds the derivatives of the mean "
        "step by the counts and the totals"
    )
    is_balanced = closed.is_hit_once and not any(map(closed.events.varies, closed.kernels)) and len(closed.kernels) <= 1
    theorem = "fluctuations of an urn" if is_balanced else "fluctuations of an urn with several draws or a random total"
    yield cite(theorem, conclusion, urn=not (closed.obstacle or closed.has_pairs), totals=growing_totals(closed))
    reason = "That equation in one entry, with the solution put in. It is triangular, and runs upwards."
    for left, right in urn.entries():
        yield checked(left, "==", right, region, reason)
    terms = [product(1, entry) for entry in urn.entries_at(x, y)]
    yield checked(
        value, "==", total(0, 0, *terms), region, f"The sum of Σ over the states with the values {x} and {y}."
    )
