"""From the master equation of the mean counts to the stationary law, step by step."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from analytic.language.quantities import QUANTITIES, Quantity
from analytic.laws.law import variable
from analytic.models.balance import COUNT, coefficients
from analytic.models.model import Model
from analytic.worked.passages import Passage, equal, listed, say

State = tuple[sp.Expr, ...]
MAX_LISTED = 6
_BETA = sp.Function("B")  # sympy's own would turn itself into other forms.
_NAMED = {quantity.symbol: quantity for quantity in QUANTITIES.values()}


@dataclass(frozen=True)
class Counts:
    """In a step, `births` items appear in each state, and an item makes each of `jumps` with the chance rate/t."""

    quantity: Quantity
    variables: State
    t: sp.Symbol
    births: dict[State, sp.Expr]
    jumps: dict[State, sp.Expr]
    model: Model

    @property
    def items(self) -> str:
        """What is counted."""
        return "edges" if self.quantity.of_edges else "vertices"

    @property
    def born(self) -> sp.Expr:
        """The mean number of items that a step adds."""
        return sp.factor(sp.Add(*self.births.values()))

    @property
    def law(self) -> sp.FunctionClass:
        """The letter of the law: J for a joint one."""
        return sp.Function(self.quantity.law if len(self.variables) == 1 else "J")

    @property
    def drift(self) -> sp.Expr:
        """The λ with which a large value x grows at the rate λx/t, if the equation is closed in x."""
        return sp.factor(sp.Add(*(jump[0] * rate.diff(self.variables[0]) for jump, rate in self.jumps.items())))

    def before(self, jump: State) -> dict[sp.Expr, sp.Expr]:
        """Return the state from which a jump leads to the present one."""
        return {x: x - step for x, step in zip(self.variables, jump, strict=True)}


def counts_of(equation: sp.Eq, quantity: Quantity, model: Model) -> Counts:
    """Read the births and jumps off a master equation in t + 1 whose totals are multiples of t."""
    *variables, later = equation.lhs.args
    t, zero = later - 1, sp.S.Zero
    gains, sources = coefficients(equation.rhs, sorted(equation.rhs.atoms(COUNT), key=sp.default_sort_key))
    births: dict[State, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand(sources)):
        rate, deltas = term.as_independent(sp.KroneckerDelta, as_Add=False)
        at = {a: b for delta in deltas.atoms(sp.KroneckerDelta) for a, b in (delta.args, delta.args[::-1])}
        state = tuple(at[x] for x in variables)
        births[state] = sp.factor(births.get(state, zero) + rate)
    jumps = {}
    for count, gain in gains.items():
        if any(jump := tuple(sp.expand(x - was) for x, was in zip(variables, count.args, strict=False))):
            after = {x: x + step for x, step in zip(variables, jump, strict=True)}
            jumps[jump] = _tidy(t * gain.xreplace(after), tuple(variables))
    return Counts(quantity, tuple(variables), t, births, jumps, model)


def _tidy(rate: sp.Expr, variables: State) -> sp.Expr:
    """Write a rate as a constant times a line in which each variable stands once."""
    factors = sp.Mul.make_args(sp.factor(rate))
    return sp.Mul(*(sp.collect(f, variables, sp.factor) if f.has(*variables) else f for f in factors))


def _short(constant: sp.Expr) -> sp.Expr:
    return min(sp.expand(constant), sp.factor(constant), key=sp.count_ops)


def _named(x: sp.Expr, value: sp.Expr) -> Passage:
    return say(f"{_NAMED[x.name.rstrip(chr(39))].words} {{}}", value)


def _state(counts: Counts, state: State) -> Passage:
    return listed(_named(x, value) for x, value in zip(counts.variables, state, strict=True))


def _some(items: list[Passage]) -> Passage:
    more = [say(f"{len(items) - MAX_LISTED} more kinds, as the equation shows")] if items[MAX_LISTED:] else []
    return listed([*items[:MAX_LISTED], *more], "; ", "; and ")


def births_and_jumps(counts: Counts) -> Iterator[Passage]:
    """Yield what is born, and what jumps."""
    item = "an edge" if counts.quantity.of_edges else "a vertex"
    if len(counts.variables) > 1:
        reason = f"The {counts.quantity.words} alone does not fix how often a vertex is taken"
        yield say("{}, so we follow its {} together.", reason, _state(counts, counts.variables))
    born = [say("{} with {}", rate, _state(counts, state)) for state, rate in counts.births.items()]
    yield say(f"The mean number of {counts.items} born in a step is {{}}.", _some(born))
    moves = [
        say("{} with the chance {}", _state(counts, tuple(map(sp.Add, counts.variables, jump))), rate / counts.t)
        for jump, rate in counts.jumps.items()
    ]
    if moves:
        opening = say(
            "The chance that an item is taken is its share of a total, which grows like the number {} of steps. "
            if counts.model.makes_networks
            else "The chances in the equation fall with the number {} of steps. ",
            counts.t,
        )
        yield opening + say(
            f"So at large {{}}, {item} of {{}} goes in one step to {{}}.",
            counts.t,
            _state(counts, counts.variables),
            _some(moves),
        )
    else:
        yield say(f"After its birth, {item} keeps its {counts.quantity.words}.")


def master_equation(counts: Counts, equation: sp.Eq, caveat: str) -> Passage:
    """Return the equation, with its symbols defined."""
    text = say(
        f"Let {{}} be the mean number of {counts.items} of {{}} after {{}} steps. "
        "It rises by the births and by the jumps that arrive, and falls by those that leave",
        COUNT(*counts.variables, counts.t), _state(counts, counts.variables), counts.t,
    )  # fmt: skip
    return (text + (say(" ({}):", caveat) if caveat else say(":"))).showing(equation)


def stationary(counts: Counts) -> Iterator[Passage]:
    """Yield the ansatz, and the recurrence that it leaves."""
    law, now = counts.law, counts.variables
    yield say(
        f"The number of {counts.items} grows like {{}}. We look for a stationary state, in which the share {{}} of "
        "them has {}:",
        counts.born * counts.t, law(*now), _state(counts, now),
    ).showing(equal(COUNT(*now, counts.t), counts.born * counts.t * law(*now)))  # fmt: skip
    sources = [
        sp.factor(rate / counts.born) * sp.Mul(*map(sp.KroneckerDelta, now, at)) for at, rate in counts.births.items()
    ]
    gains = [(rate * law(*now)).xreplace(counts.before(jump)) for jump, rate in counts.jumps.items()]
    loss = _tidy(sp.Add(*counts.jumps.values()), now) * law(*now)
    yield say(
        "Put this into the equation, and let {} grow. The time drops out, and leaves a recurrence:", counts.t
    ).showing(equal(law(*now), sp.Add(*sources, *gains, -loss)))


def solution(counts: Counts) -> Iterator[Passage]:
    """Yield the ratio of terms and the closed form, for one variable that makes one jump at a linear rate."""
    (x,), [((step,), rate)] = counts.variables, counts.jumps.items()
    law, gamma = counts.law, sp.Symbol(counts.quantity.exponent)
    slope = sp.factor(rate.diff(x))
    shares = {state[0]: sp.factor(births / counts.born) for state, births in counts.births.items()}
    if slope == 0:
        ratio = sp.factor(rate / (1 + rate))
        terms = [share * sp.factor(1 - ratio) * sp.Pow(ratio, (x - first) / step) for first, share in shares.items()]
        closing = say("The ratio is constant, so the law is geometric.")
    else:
        shift = sp.factor(rate.xreplace({x: 0}) / slope)
        ratio, place = (x - step + shift) / (x + _short(shift + 1 / slope)), (x + shift) / step
        terms = []
        for first, share in shares.items():
            start = sp.factor(place.xreplace({x: first}))
            climbed = _BETA(place, gamma) / _BETA(start, gamma - 1)
            terms.append(share * (climbed if start != 0 else sp.KroneckerDelta(x, first)))
        z = variable("z", counts.model)
        closing = say(
            "The Beta function has the ratio {}. That is the ratio above, with {} and {}.",
            equal(_BETA(z, gamma) / _BETA(z - 1, gamma), (z - 1) / (z - 1 + gamma)),
            equal(z, place), equal(gamma, 2 + sp.factor(1 / counts.drift - 1)),
        )  # fmt: skip
    yield say("Away from the births, the recurrence gives the ratio of successive terms:").showing(
        equal(law(x) / law(x - step), ratio)
    )
    yield closing
    firsts = [
        say("{}", equal(law(first), sp.factor(share / (1 + rate.xreplace({x: first})))))
        for first, share in shares.items()
    ]
    if len(shares) == 1:
        first = next(iter(shares))
        text = say(
            "Nothing arrives at the least value, so {}, which fixes the constant. For {}, {}, …",
            firsts[0],
            equal(x, first),
            first + step,
        )
    else:
        text = say(
            "The recurrence is linear, so each kind of birth adds a term, whose constant follows from the balance at "
            "its first value. A term counts at that value and at those a whole number of jumps above it:"
        )
    yield text.showing(equal(law(x), sp.Add(*terms)))


def tail(counts: Counts) -> Passage:
    """Return why a law that is closed in one variable has the exponent 1 + 1/drift."""
    (x,), gamma, drift = counts.variables, sp.Symbol(counts.quantity.exponent), variable("lambda", counts.model)
    if len(counts.jumps) == 1:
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
        x, drift * x, equal(drift, counts.drift),
        equal(counts.law(x), -sp.Derivative(drift * x * counts.law(x), x)), x**-gamma, equal(gamma, 1 + 1 / drift),
    )  # fmt: skip


def mean_drift(counts: Counts) -> Iterator[Passage]:
    """Yield how the means of the variables of one item grow with its age."""
    tau, means = variable("tau", counts.model), [sp.Function(x.name) for x in counts.variables]
    at = {x: mean(tau) for x, mean in zip(counts.variables, means, strict=True)}
    rises = (sp.Add(*(jump[i] * rate for jump, rate in counts.jumps.items())) for i in range(len(at)))
    yield say(
        "For the tail, follow one item to the age {}, the logarithm of the time now over that of its birth. The size "
        "of each jump times its rate gives the drift of its means:",
        tau,
    ).showing(
        *(
            equal(sp.Derivative(mean, tau), _tidy(rise, counts.variables).xreplace(at))
            for mean, rise in zip(at.values(), rises, strict=True)
        )
    )
