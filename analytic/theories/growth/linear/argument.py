"""The steps from a linear rule to each of its results, made from the values that its theory returns."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile

import sympy as sp

from analytic.axioms.inference import Inference, checked
from analytic.axioms.theorems import cite
from analytic.errors import Unsupported
from analytic.exact.balls import Computed
from analytic.exact.region import Condition, Region
from analytic.language.quantities import QUANTITIES
from analytic.laws.ladder import LadderLaw
from analytic.laws.law import Law, variable
from analytic.theories.exponents import exponent_at
from analytic.theories.growth.linear import drift
from analytic.theories.growth.linear.chain import Chain
from analytic.theories.growth.linear.clustering import Cohort
from analytic.theories.growth.linear.recursion import RecursiveLaw
from analytic.theories.growth.state_variables import Life, idle_pulls, is_positive
from analytic.theories.growth.vectors import Vector, collect, dot, plus, project, times

SHOWN_VALUES = 3


def written(life: Life, form: Vector) -> sp.Expr:
    """Return a form in the letters of the measures."""
    return dot(form, (sp.S.One, *(sp.Symbol(axis.symbol) for axis in life.events.axes)))


def read_off(life: Life) -> Iterator[Inference]:
    """Say in which roles an item changes, and how the totals of their pulls grow."""
    events = life.events
    item, forms = "An edge" if events.of_edges else "A vertex", tuple(dict.fromkeys(life.forms))
    forms = tuple(form for form in forms if any(form[1:]))
    lines = []
    for _, role in life.roles:
        rises = (
            gain.xreplace({draw: sp.Symbol(str(events.draws[draw])) for draw in events.drawn(gain)})
            for gain in project(forms, role.gain)
        )
        change = ", ".join(f"{written(life, form)} rises by {rise}" for form, rise in zip(forms, rises, strict=True))
        lines.append(f"chosen in proportion to {written(life, role.pull or ())}: {change}")
    yield Inference(
        "; ".join(dict.fromkeys(lines)) or "it keeps the value that it is born with", f"{item}, as read off the rule."
    )
    for pull in life.pulls:
        growth = sp.factor(events.rate(pull) * sp.Symbol("t"))
        statement = f"the total of {written(life, pull)} grows like {growth}"
        yield Inference(statement, "The mean of what a step adds to it.")


def convergence(life: Life) -> Iterator[Inference]:
    """Go from the rule to the stationary recurrence."""
    yield from read_off(life)
    if life.obstacle:
        yield Inference("only the mean drift is followed", f"This is mean-field, since {life.obstacle}.")
        return
    totals = all(is_positive(life.events.rate(pull), life.events.region) for pull in life.pulls)
    linear = all(role.pull and not role.flaw for _, role in life.roles)
    yield cite(
        "convergence of mean counts", "the counts over t tend to the stationary law", linear=linear, totals=totals
    )


def exponent(life: Life, quantity: str, gamma: sp.Expr) -> Iterator[Inference]:
    """Put a power of x into the recurrence. The quantity must be fed by its own jumps."""
    yield from convergence(life)
    events, names = life.events, QUANTITIES[quantity]
    blocks, tails, region = drift.blocks(life), drift.inherited_tails(life), events.region
    result = sp.Eq(sp.Symbol(names.exponent), gamma, evaluate=False)
    if tails or events.rewires:
        shown = ", ".join(map(str, drift.growth_rates(life))) or "0"
        yield Inference(f"the mean drift has the largest eigenvalue {shown}", "From the rates of the jumps.")
        if tails and not life.obstacle:
            yield cite("inherited tail", result, restates=True, linear=not life.obstacle)
        return
    if blocks:
        reason = f"The {names.words} itself rises, at this mean rate for each unit of the preferences, so it keeps up."
        yield checked(sp.Add(*life.drift(life.followed), evaluate=False), ">", sp.S.Zero, region, reason)
    rates = [drift.largest_eigenvalue(block, region) for block in blocks]
    for block, rate in zip(blocks, rates, strict=True):
        own = gamma if len(blocks) == 1 else exponent_at(rate)
        if rate.has(Computed):
            yield Inference(f"λ = {rate}", "The largest root of the characteristic polynomial, in ball arithmetic.")
        elif block.rows == 1:
            reason = f"The indicial equation: put {names.symbol}^(−γ) into the recurrence, with γ = {own}."
            yield checked(sp.Mul(own - 1, _flow(life, block[0]), evaluate=False), "==", sp.S.One, region, reason)
        else:
            reason = f"The indicial equation: 1/(γ − 1) is an eigenvalue of the mean drift {block.tolist()}."
            yield checked(own, ">", sp.S.One, region, "The growth rate 1/(γ − 1) is above 0.")
            shifted = sp.eye(block.rows) / (own - 1) - block
            yield checked(shifted.det(method="laplace"), "==", sp.S.Zero, region, reason)
            for size in range(1, block.rows):
                minor = shifted[:size, :size].det(method="laplace")
                yield checked(minor, ">", sp.S.Zero, region, "A leading minor is above 0, so no eigenvalue is larger.")
    if len(blocks) > 1:
        least = sp.Min(*dict.fromkeys(map(exponent_at, rates)), evaluate=not gamma.has(sp.Min))
        yield checked(gamma, "==", least, region, "The preference that grows fastest sets the tail.")
    if not blocks:
        yield Inference(
            "λ = 0",
            "No preference is raised by the picks that it wins, even through others, so every moment is finite.",
        )
    if not life.obstacle:
        rising = all(entry == 0 or is_positive(entry, region) for entry in life.drift(life.forms))
        fed = events.of_edges or not idle_pulls(life)
        yield cite("moments of a linear chain", result, rising=rising, fed=fed, light=not tails)


def _flow(life: Life, rate: sp.Expr) -> sp.Expr:
    """Return a diagonal entry of the drift as it arises: a sum over roles of rate times rise."""
    pull = life.pulls[list(life.drift(life.pulls).diagonal()).index(rate)]
    terms = [(life.jump_rate(kind, r), life.events.mean(dot(pull, r.gain))) for kind, r in life.roles if r.pull == pull]
    return sp.Add(*(sp.Mul(*term, evaluate=False) for term in terms), evaluate=False)


def solution(law: Law, chain: Chain) -> Iterator[Inference]:
    """Put a law back into the recurrence of its chain, and into the boundary condition."""
    names, region = QUANTITIES[law.quantity], law.region
    if isinstance(law, LadderLaw):
        n = variable("j", law.model)
        steps = region.where(Condition(n, ">="), integers=[n])
        for (state, share), ladder in zip(chain.births.items(), law.ladders, strict=True):
            if ladder.is_single:
                continue
            now, then = (chain.leaving(plus(state, times(m, *chain.jumps))) for m in (n, n + 1))
            born = f"at {names.symbol} = {state[0]}"
            reason = f"The recurrence, with the solution put into it, after {n} jumps from birth {born}."
            yield checked(ladder.mass(n + 1) * (1 + then), "==", now * ladder.mass(n), steps, reason)
            left = sp.Mul(ladder.share * ladder.mass(sp.S.Zero), 1 + chain.leaving(state), evaluate=False)
            yield checked(left, "==", share, region, f"The boundary condition: items are born {born}, and age or jump.")
        total = sp.Add(*(ladder.share for ladder in law.ladders), evaluate=False)
        yield checked(total, "==", sp.S.One, region, "The births make up all items.")
    elif isinstance(law, RecursiveLaw):
        how = (
            "summed over the values of the preferences with a certified remainder"
            if chain.is_endless
            else "in exact arithmetic"
        )
        yield Inference(
            f"{names.law} follows value by value", f"The recurrence is triangular, and is run upwards, {how}."
        )
        if not chain.series:
            total = sp.Add(*chain.births.values(), evaluate=False)
            yield checked(total, "==", sp.S.One, region, "The boundary condition: the births make up all items.")
        with suppress(Unsupported):  # Which values come first can depend on the parameters.
            for x in law.first_values(SHOWN_VALUES):
                yield from _value(law, chain, x)


def _value(law: RecursiveLaw, chain: Chain, x: sp.Expr) -> Iterator[Inference]:
    """Put one value of a law back into the recurrence, or hold its closed form against the certified sum."""
    mass, name = law.mass(x, law.region), f"{QUANTITIES[law.quantity].law}({x})"
    if mass.has(Computed):
        return
    if chain.is_endless:
        reason = f"By partial fractions the series for {name} is that of a logarithm; ball arithmetic confirms it."
        if mass != 0:
            yield checked(sp.Rational(1, 10**40), ">", (mass - law.certified_mass(x)) ** 2, law.region, reason)
        return
    states, terms = law.states(x, law.region), []
    births = collect(takewhile(lambda birth: birth[0][0] <= x, chain.in_order())) if chain.series else chain.births
    for state in (state for state in states if state[0] == x):
        sources = ((times(1, plus(state, times(-1, jump))), form) for jump, form in chain.jumps.items())
        arrivals = [sp.Mul(dot(form, own), states[own], evaluate=False) for own, form in sources if own in states]
        inflow = sp.Add(births.get(state, sp.S.Zero), *arrivals, evaluate=False)
        terms.append(sp.Mul(inflow, sp.Pow(1 + chain.leaving(state), -1, evaluate=False), evaluate=False))
    reason = f"The recurrence at {name}: the births and the jumps that arrive, over 1 plus the rate of leaving."
    yield checked(mass, "==", sp.Add(*terms, evaluate=False), law.region, reason)


def triangles(groups: list[Cohort], region: Region) -> Iterator[Inference]:
    """Say which triangles the added vertices lie in, and split their clustering into partial fractions."""
    j = sp.Dummy("j")
    lines = [f"k = {g.k + g.dk * sp.Symbol('j')} and T = {g.t + g.dt * sp.Symbol('j')}" for g in groups]
    statement = f"after j jumps a vertex has {', or '.join(dict.fromkeys(lines))}" if groups else "T = 0"
    reason = "The mean number T of its triangles is read off the moves; vertices picked independently are far apart."
    yield Inference(statement, reason)
    for group in (group for group in groups if group.dk != 0):
        k, t = group.k + group.dk * j, group.t + group.dt * j
        split = sp.Add(*(top / (j + offset) for top, offset in group.fractions()), evaluate=False)
        reason = "The clustering after j jumps, in partial fractions; each is summed against the law of j."
        yield checked(2 * t / (k * (k - 1)), "==", split, region.where(Condition(j - 2, ">="), integers=[j]), reason)


def ratio(life: Life, value: sp.Expr, region: Region) -> Iterator[Inference]:
    """Show the ratio of the mean gains of two quantities."""
    yield from read_off(life)
    gains, rates = life.drift(life.followed), drift.growth_rates(life)
    if len(life.pulls) == 1 and value != sp.oo:
        reason = "Both means rise in proportion to the mean preference, at these rates, and at least one without bound."
        yield checked(gains[0], "==", sp.Mul(value, gains[1], evaluate=False), region, reason)
    else:
        reason = f"The means obey a linear equation, whose fastest mode decides; its rates are {rates or [0]}."
        yield Inference(f"the ratio tends to {value}", reason)


def pairs(life: Life) -> Iterator[Inference]:
    """Go from the rule to the covariances of its counts at finite time."""
    yield from read_off(life)
    reason = "The totals and the states of two tagged items are a Markov chain, whose recurrence is solved exactly."
    yield Inference("the mean number of pairs of items in given states is known at every size", reason)


def urn(life: Life, entries: list[tuple[sp.Expr, sp.Expr]]) -> Iterator[Inference]:
    """Go from the rule to their limit. `entries` are the two sides of some entries of the Lyapunov equation."""
    yield from read_off(life)
    region = life.events.region
    totals = all(is_positive(life.events.rate(pull), region) for pull in life.pulls)
    conclusion = (
        "the limit Σ of the covariances over t solves Σ = Γ + J Σ + Σ Jᵀ, where Γ holds the covariances of one step, "
        "and J the derivatives of its mean by the counts and the totals"
    )
    yield cite("fluctuations of an urn", conclusion, urn=not (life.obstacle or life.has_pairs), totals=totals)
    reason = "That equation in a row of the least value, with the solution put in. It is triangular, and runs upwards."
    yield from (checked(left, "==", right, region, reason) for left, right in entries)
