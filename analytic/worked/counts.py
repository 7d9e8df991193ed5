"""From the master equation of the mean counts to the stationary law, step by step. It solves nothing itself."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from analytic.language.quantities import QUANTITIES, Quantity
from analytic.laws.law import variable
from analytic.models.model import Model
from analytic.models.rate_equation import COUNT, RateEquation, State
from analytic.results import ClosedForm
from analytic.worked.passages import Passage, equal, listed, say

MAX_LISTED = 6
_BETA = sp.Function("B")  # sympy's own would turn itself into other forms.
_NAMED = {quantity.symbol: quantity for quantity in QUANTITIES.values()}


@dataclass(frozen=True)
class Counting:
    """The `equation` of a model, at leading order, for the counts of a `quantity`."""

    quantity: Quantity
    equation: RateEquation
    model: Model

    @property
    def variables(self) -> State:
        """The quantities that the equation closes in."""
        return self.equation.variables

    @property
    def items(self) -> str:
        """What is counted."""
        return "edges" if self.quantity.of_edges else "vertices"

    @property
    def law(self) -> sp.FunctionClass:
        """The letter of the law: J for a joint one."""
        return sp.Function(self.quantity.law if len(self.variables) == 1 else "J")

    @property
    def growth(self) -> sp.Expr:
        """The λ with which a large value x grows at the rate λx/t, if the equation is closed in x."""
        return sp.factor(self.equation.drift(0).diff(self.variables[0]))


def _named(x: sp.Expr, value: sp.Expr) -> Passage:
    quantity = _NAMED.get(x.name.rstrip("'"))
    return say(f"{quantity.words if quantity else 'attraction of its cliques'} {{}}", value)


def _state(counts: Counting, state: State) -> Passage:
    return listed(_named(x, value) for x, value in zip(counts.variables, state, strict=True))


def _some(items: list[Passage]) -> Passage:
    more = [say(f"{len(items) - MAX_LISTED} more kinds, as the equation shows")] if items[MAX_LISTED:] else []
    return listed([*items[:MAX_LISTED], *more], "; ", "; and ")


def births_and_jumps(counts: Counting) -> Iterator[Passage]:
    """Yield what is born, and what jumps."""
    item = "an edge" if counts.quantity.of_edges else "a vertex"
    if len(counts.variables) > 1:
        reason = f"The {counts.quantity.words} alone does not fix how often a vertex is taken"
        yield say("{}, so we follow its {} together.", reason, _state(counts, counts.variables))
    born = [say("{} with {}", sp.factor(number), _state(counts, state)) for state, number in counts.equation.births]
    yield say(f"The mean number of {counts.items} born in a step is {{}}.", _some(born))
    moves = [
        say(
            "{} with the chance {}",
            _state(counts, tuple(map(sp.Add, counts.variables, jump))),
            rate / counts.equation.time,
        )
        for jump, rate in counts.equation.rates.items()
    ]
    if moves:
        opening = say(
            "The chance that an item is taken is its share of a total, which grows like the number {} of steps. "
            if counts.model.makes_networks
            else "The chances in the equation fall with the number {} of steps. ",
            counts.equation.time,
        )
        yield opening + say(
            f"So at large {{}}, {item} of {{}} goes in one step to {{}}.",
            counts.equation.time,
            _state(counts, counts.variables),
            _some(moves),
        )
    else:
        yield say(f"After its birth, {item} keeps its {counts.quantity.words}.")


def master_equation(counts: Counting, equation: sp.Eq, caveat: str) -> Passage:
    """Return the equation, with its symbols defined."""
    text = say(
        f"Let {{}} be the mean number of {counts.items} of {{}} after {{}} steps. "
        "It rises by the births and by the jumps that arrive, and falls by those that leave",
        COUNT(*counts.variables, counts.equation.time), _state(counts, counts.variables), counts.equation.time,
    )  # fmt: skip
    return (text + (say(" ({}):", caveat) if caveat else say(":"))).showing(equation)


def stationary(counts: Counting) -> Iterator[Passage]:
    """Yield the ansatz, and the recurrence that it leaves."""
    law, now, born = counts.law, counts.variables, sp.factor(counts.equation.born)
    yield say(
        f"The number of {counts.items} grows like {{}}. We look for a stationary state, in which the share {{}} of "
        "them has {}:",
        born * counts.equation.time, law(*now), _state(counts, now),
    ).showing(equal(COUNT(*now, counts.equation.time), born * counts.equation.time * law(*now)))  # fmt: skip
    yield say(
        "Put this into the equation, and let {} grow. The time drops out, and leaves a recurrence:",
        counts.equation.time,
    ).showing(counts.equation.stationary(law))


def solution(counts: Counting, form: ClosedForm, exponent: sp.Expr) -> Iterator[Passage]:
    """Yield the ratio of successive terms and the closed form, as the theory has solved them."""
    (x,), step, law, gamma = counts.variables, form.step, counts.law, sp.Symbol(counts.quantity.exponent)
    opening = say("Away from the births, the recurrence gives the ratio of successive terms:")
    yield opening.showing(equal(law(x) / law(x - step), form.ratio))
    if form.argument is None:
        yield say("The ratio is constant, so the law is geometric.")
    else:
        z = variable("z", counts.model)
        yield say(
            "The Beta function has the ratio {}. That is the ratio above, with {} and {}.",
            equal(_BETA(z, gamma) / _BETA(z - 1, gamma), (z - 1) / (z - 1 + gamma)),
            equal(z, form.argument),
            equal(gamma, exponent),
        )
    if len(form.terms) == 1:
        ((first, mass),) = form.first_masses.items()
        text = say(
            "Nothing arrives at the least value, so {}, which fixes the constant. For {}, {}, …",
            equal(law(first), mass),
            equal(x, first),
            first + step,
        )
    else:
        text = say(
            "The recurrence is linear, so each kind of birth adds a term, whose constant follows from the balance at "
            "its first value. A term counts at that value and at those a whole number of jumps above it:"
        )
    yield text.showing(equal(law(x), sp.Add(*form.terms.values())))


def tail(counts: Counting) -> Passage:
    """Return why a law that is closed in one variable has the exponent 1 + 1/drift."""
    (x,), gamma, drift = counts.variables, sp.Symbol(counts.quantity.exponent), variable("lambda", counts.model)
    if len(counts.equation.rates) == 1:
        z = variable("z", counts.model)
        return say(
            "At large {}, {} falls like {}. So {} falls like {}, with",
            z,
            _BETA(z, gamma),
            z**-gamma,
            counts.law(x),
            x**-gamma,
        )
    return say(
        "At large {} the jumps are small, and their sizes times their rates add up to {}, with {}. The recurrence "
        "then becomes {}. Its solution is {}, with {}, which is",
        x, drift * x, equal(drift, counts.growth),
        equal(counts.law(x), -sp.Derivative(drift * x * counts.law(x), x)), x**-gamma, equal(gamma, 1 + 1 / drift),
    )  # fmt: skip


def mean_drift(counts: Counting) -> Iterator[Passage]:
    """Yield how the means of the variables of one item grow with its age."""
    tau, means = variable("tau", counts.model), [sp.Function(x.name) for x in counts.variables]
    at = {x: mean(tau) for x, mean in zip(counts.variables, means, strict=True)}
    yield say(
        "For the tail, follow one item to the age {}, the logarithm of the time now over that of its birth. The size "
        "of each jump times its rate gives the drift of its means:",
        tau,
    ).showing(
        *(equal(sp.Derivative(mean, tau), counts.equation.drift(i).xreplace(at)) for i, mean in enumerate(at.values()))
    )
