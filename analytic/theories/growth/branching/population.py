"""The edges or the vertices of a network as a population: what is born, what jumps, and at which rate."""

from dataclasses import dataclass

import sympy as sp

from analytic.language.quantities import Quantity
from analytic.models.distributions import Distribution, Value
from analytic.models.step import W
from analytic.theories.growth.branching.draws import Draw, expectation

Table = dict[sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Population:
    """Items that each have one value x of a `quantity`, and a fitness η. All numbers are means over one round of picks.

    Attributes
    ----------
    births, jumps
        The number of items born at each x, and the number of picks that raise x by each size. A value or a size may
        hold a `Draw`. The size of a jump may depend on the weight `W`.
    f, fitness, additive_fitness
        An item is picked in proportion to its attachment kernel. That is η f(x), or f(x) + cη if `additive_fitness`
        is a number c above 0. f is an expression in `W`, which stands for x, and `fitness` is the law of η.
    uniform_jumps
        The jumps that one item gets from uniform picks while the network grows by the factor e.
    is_branching
        Whether a step is one pick and no more. Only then is the population exactly a branching process.
    offspring_count
        The number of items that each pick brings, if all picks make the same births and the same jump; else None.
    at_one_vertex
        Whether these are only the edges at one vertex.
    """

    quantity: Quantity
    births: Table
    jumps: Table
    f: sp.Expr
    fitness: Value
    additive_fitness: sp.Expr = sp.S.Zero
    uniform_jumps: sp.Expr = sp.S.Zero
    is_branching: bool = True
    offspring_count: int | None = None
    at_one_vertex: bool = False

    @property
    def item(self) -> str:
        """What it consists of."""
        return "edge" if self.quantity.of_edges else "vertex"

    @property
    def has_draws(self) -> bool:
        """Whether a birth or a jump has infinitely many possible values."""
        return any(amount.has(Draw) for amount in (*self.births, *self.jumps))

    @property
    def has_random_fitness(self) -> bool:
        """Whether items differ in their fitness."""
        return isinstance(self.fitness, Distribution)

    @property
    def birth_count(self) -> sp.Expr:
        """The mean number of births in a round."""
        return sp.Add(*self.births.values())

    @property
    def jump_count(self) -> sp.Expr:
        """The mean number of jumps in a round, from the picks that go by the kernel."""
        return sp.Add(*self.jumps.values())

    @property
    def drift(self) -> sp.Expr:
        """The mean rise of x in a round, from the picks that go by the kernel."""
        return sp.expand(sp.Add(*(expectation(size) * number for size, number in self.jumps.items())))

    @property
    def uniform_drift(self) -> sp.Expr:
        """The mean rise of one item's x from uniform picks, while the network grows by the factor e."""
        if self.uniform_jumps == 0:
            return sp.S.Zero
        return self.uniform_jumps * self.drift / self.jump_count

    def kernel_at(self, eta: sp.Expr, x: sp.Expr) -> sp.Expr:
        """Return the attachment kernel of an item with the fitness η and the value x."""
        f = self.f.xreplace({W: x})
        return eta * f if self.additive_fitness == 0 else f + self.additive_fitness * eta

    def kernel_of_newborn(self, eta: sp.Expr, head_start: sp.Expr = sp.S.Zero) -> sp.Expr:
        """Return the sum of the kernels of the items born in a round, with each value raised by `head_start`."""
        return sp.Add(*(number * self.kernel_at(eta, x + head_start) for x, number in self.births.items()))
