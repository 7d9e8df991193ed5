"""A linear kernel times a function of the age, by the continuum theory of Dorogovtsev and Mendes.

Only the power α with which that function falls matters. Below α = 1 the growth exponents follow from those of the same
rule without ageing, by the equations of `ageing_rates`. From there on an item stops growing, and no power law forms.
"""

from collections.abc import Iterator
from functools import partial
from typing import NoReturn

import sympy as sp

from analytic.axioms.inference import Inference, unchecked
from analytic.errors import Unsupported
from analytic.language.quantities import QUANTITIES, WEIGHT
from analytic.language.readings import AGE
from analytic.models.features import Feature, Scope
from analytic.models.growth import Growth, with_fields
from analytic.models.move import move_with
from analytic.models.step import MEASURES, EdgePick, VertexPick, W
from analytic.theories.growth import forecasts
from analytic.theories.growth.linear import drift
from analytic.theories.growth.linear.solution import LinearSolution
from analytic.theories.growth.mean_field.ageing_rates import AGED_EDGES, AGED_ITEM, AGED_UNIFORM_EDGES
from analytic.theories.growth.mean_field.solution import MeanFieldSolution, order_in
from analytic.theories.solution import once
from analytic.theories.trajectory import Trajectory, U
from analytic.trusted.derived import Derived
from analytic.trusted.prover import choose_branches, holds

_CAVEAT = "the result is mean-field: under ageing, each edge or vertex is taken to follow its mean"
_PLAIN = {Feature.EDGE_PICK, Feature.VERTEX_PICK, Feature.DISTINCT, Feature.ARCS, Feature.SEVERAL_CHOICES}


def _factors(kernel: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Return the factor of a kernel that has no age in it, and the one that has."""
    plain, aged = kernel.as_independent(AGE, as_Add=False)
    if aged.has(W, *MEASURES):
        plain, aged = sp.separatevars(kernel, force=True).as_independent(AGE, as_Add=False)
    if aged.has(W, *MEASURES):
        raise Unsupported(f"the age in {kernel} is not in a factor of its own")
    return plain, aged


class AgeingSolution(MeanFieldSolution):
    """Either the edges age and are the only items with a kernel, or all picks of vertices age alike."""

    scope = Scope("the theory of ageing", frozenset(_PLAIN | {Feature.VERTEX_AGEING, Feature.EDGE_AGEING}))

    def _twin_model(self) -> Growth:
        def ageless(pick: object) -> object:
            return VertexPick(pick.name, _factors(pick.preference)[0]) if isinstance(pick, VertexPick) else pick

        moves = tuple(move_with(move, picks=tuple(map(ageless, move.picks))) for move in self.model.moves)
        return with_fields(self.model, moves=moves, preference=_factors(self.model.preference)[0])

    @property
    def _edges_age(self) -> bool:
        return any(isinstance(pick, EdgePick) for pick in self.step.picks)

    @once
    def _linear_twin(self) -> LinearSolution:
        if not isinstance(twin := self.twin(), LinearSolution):
            raise Unsupported("ageing is treated only where the rest of the pick is a straight line")
        if twin.phase().value != "stationary":
            raise Unsupported("ageing is treated only where the added vertices can be picked")
        return twin

    @once
    def _power(self) -> sp.Expr:
        """Return α. It is oo for a function of the age that falls faster than any power."""
        kernels = [pick.preference for pick in self.step.vertex_picks]
        if self._edges_age:
            if any(kernel.free_symbols for kernel in kernels):
                raise Unsupported("ageing is not treated where both edges and vertices are picked by a preference")
            kernels = [self.step.preference]
        function, *others = {_factors(kernel)[1] for kernel in kernels} or {sp.S.One}
        if others:
            raise Unsupported("ageing is treated only where all picks age alike")
        order, trend = order_in(function, AGE, self.region)
        if trend > 0:
            raise Unsupported("a preference that rises faster than any power of the age is not treated")
        return sp.oo if trend < 0 or order.constant == 0 else -order.power

    def _plain_growth(self, quantity: str) -> sp.Expr:
        twin = self._linear_twin()
        state, beta = twin.state(quantity), twin.growth_exponent(quantity).value
        if len(state.kernels) > 1 or drift.inherited_tails(state):
            raise Unsupported("ageing is treated only where one preference raises a value, by amounts with light tails")
        if beta != 0 and not (holds(beta, ">", self.region) and holds(1 - beta, ">", self.region)):
            raise Unsupported(f"the growth exponent without ageing, {beta}, was not shown to lie between 0 and 1")
        return beta

    def _while_growing(self, quantity: str) -> sp.Expr:
        """Return the growth exponent for α < 1."""
        e, plain = 1 - self._power(), self._plain_growth(quantity)
        if plain == 0 or e == 1:
            return plain
        if QUANTITIES[quantity].of_edges or not self._edges_age:
            return AGED_ITEM(e, plain)
        if self.step.directed:
            raise Unsupported("where arcs age, only the exponent of the weight is derived")
        of_an_edge = drift.growth_rates(self._linear_twin().state(WEIGHT.name)) or [sp.S.Zero]
        if of_an_edge == [0]:
            return AGED_UNIFORM_EDGES(e, plain)
        if (gap := sp.factor(plain - of_an_edge[0])) == 0:  # The vertex gains no edges, and its edges grow.
            return AGED_ITEM(e, plain)
        if not holds(gap, ">", self.region):
            raise Unsupported("a vertex was not shown to grow faster than one of its edges")
        return AGED_EDGES(e, sp.factor(of_an_edge[0]), gap)

    def _by_power(self, below_one: sp.Expr, otherwise: sp.Expr) -> sp.Expr:
        return choose_branches(sp.Piecewise((below_one, self._power() < 1), (otherwise, True)), self.region)

    def _growth(self, quantity: str) -> sp.Expr:
        self._plain_growth(quantity)
        return sp.S.Zero if self._stops else self._by_power(self._while_growing(quantity), sp.S.Zero)

    @property
    def _stops(self) -> bool:
        """Whether α is at least 1 throughout, so that an item stops growing."""
        return self._power() == sp.oo or holds(self._power() - 1, ">=", self.region)

    def _argue(self, quantity: str, name: str, value: sp.Expr) -> Iterator[Inference]:
        predictions = partial(forecasts.of_effects, self.events(quantity))
        statement = f"a step adds what it does without ageing, and old items are picked like age^({-self._power()})"
        yield self.read_off(statement, "Read off the rule.", "the births, and what a step adds in all,", predictions)
        yield Inference(
            f"without ageing the growth exponent is {self._plain_growth(quantity)}", "By the linear theory."
        )
        yield unchecked(
            sp.Eq(sp.Symbol(name), value, evaluate=False),
            "In the continuum theory, a preference that falls like age^(−α) with α < 1 grows by the factor exp(β h), "
            "where h is the integral of (1 − ζ)^(−α)/ζ from born/t to 1. β makes the preferences add up to what the "
            "steps have added. From α = 1 on it is 0. The exponent of the law is 1 + 1/β.",
        )

    @once
    def growth_exponent(self, quantity: str) -> Derived[sp.Expr]:
        return Derived(self._growth(quantity), partial(self._argue, quantity, "beta"), _CAVEAT)

    @once
    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        gamma = sp.oo
        if self._growth(quantity) != 0:
            gamma = self._by_power(1 + 1 / self._while_growing(quantity), sp.oo)
        return Derived(gamma, partial(self._argue, quantity, QUANTITIES[quantity].exponent), _CAVEAT)

    def caveat(self, quantity: str) -> str:
        return _CAVEAT

    @once
    def phase(self) -> Derived[str]:
        self._linear_twin(), self._power()
        step = unchecked("the rule is stationary", "In the continuum theory every item grows more slowly than t.")
        return Derived("stationary", lambda _: [step], _CAVEAT)

    def has_smooth_tail(self, quantity: str) -> bool:
        return self._linear_twin().has_smooth_tail(quantity)

    @once
    def trajectory(self, quantity: str) -> Trajectory:
        """An item takes the path that it has without ageing, with another clock in the place of log(t/born)."""
        if self._edges_age and not QUANTITIES[quantity].of_edges:
            raise Unsupported("the edges of a vertex have different ages, so its mean drift does not close")
        plain, beta = self._linear_twin().trajectory(quantity), self._growth(quantity)
        if plain.drift == 0:
            return plain
        if self._power() == sp.oo or not holds(1 - self._power(), ">", self.region):
            raise Unsupported("the path depends on t/born alone only if the preference falls more slowly than 1/age")
        alpha, age = self._power(), 1 - 1 / U  # The age as a share of the size.
        clock = age ** (1 - alpha) / (1 - alpha) * sp.hyper((1, 1 - alpha), (2 - alpha,), age)
        if alpha.is_Integer and alpha >= -10:
            powers = range(1, 1 - alpha)
            clock = sp.log(U) + sp.Add(*(sp.binomial(-alpha, n) * (-1) ** n * (1 - U**-n) / n for n in powers))
        aged = {sp.log(U): (1 - alpha) * clock} if beta == 0 else {U**plain.exponent: sp.exp(beta * clock)}
        return Trajectory(plain.first, beta, plain.at(U).xreplace(aged))

    def law(self, quantity: str) -> NoReturn:
        raise Unsupported("under ageing only the exponents are derived")

    def master_equation(self, quantity: str) -> NoReturn:
        raise Unsupported("the chance of a pick depends on the age, so the counts obey no closed equation")
