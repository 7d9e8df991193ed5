"""How the value of a word is measured on networks, apart from the algebra. `verify` carries these requests out.

The `arguments` of a probe may hold symbols of the statement. They are set to a point that the statement speaks of
before anything is measured. Most new words need only `Limit` or `MeanAtSize`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import sympy as sp


@dataclass(frozen=True)
class Limit:
    """A number that large networks approach. `words` is what a report calls it.

    `derived(solution, *arguments)` is its limit, and `observed(network, *arguments)` its value on a `Network`.
    """

    words: str
    derived: Callable[..., sp.Expr] = field(compare=False)
    observed: Callable[..., float] = field(compare=False)
    arguments: tuple[sp.Expr, ...] = ()


@dataclass(frozen=True)
class MeanAtSize:
    """A number whose exact mean at a `size` is derived. `words` is what a report calls it.

    `derived(solution, size, *arguments)` is that mean, and `observed(state, *arguments)` its value on a `State` of the
    literal process. A size with symbols stands for any that can be enumerated.
    """

    words: str
    size: sp.Expr
    derived: Callable[..., sp.Expr] = field(compare=False)
    observed: Callable[..., Any] = field(compare=False)
    arguments: tuple[sp.Expr, ...] = ()


@dataclass(frozen=True)
class MeanOfOne:
    """The mean of a `quantity` at a `size`, on an edge or vertex that the step `born` added."""

    quantity: str
    born: sp.Expr
    size: sp.Expr


@dataclass(frozen=True)
class SampledMean:
    """The mean at a `size` of the measure by degree with this `name`, such as the clustering, at some `degrees`.

    The value comes from enumerating the literal process, so only a sampler can test it independently.
    """

    name: str
    degrees: tuple[sp.Expr, ...]
    size: int


@dataclass(frozen=True)
class Tail:
    """The tail of the law of a `quantity`, by its exponent."""

    quantity: str


@dataclass(frozen=True)
class LawValues:
    """The limiting law of a `quantity` at one `value`, or at all values if that is None."""

    quantity: str
    value: sp.Expr | None = None


@dataclass(frozen=True)
class Counts:
    """The mean counts of a `quantity` at a `size`. None stands for every size, as in a master equation."""

    quantity: str
    size: sp.Expr | None = None


@dataclass(frozen=True)
class Covariance:
    """The covariance of the counts of two values of a `quantity`, its `arguments`, at a `size`.

    If the size is None, it is the limit of the covariance divided by the size.
    """

    quantity: str
    arguments: tuple[sp.Expr, sp.Expr]
    size: sp.Expr | None


@dataclass(frozen=True)
class NextGeneration:
    """How a `quantity` on each edge or vertex of a pseudofractal changes from one generation to the next."""

    quantity: str


@dataclass(frozen=True)
class EveryItem:
    """A request to evaluate the statement itself on every edge or vertex of a network."""


@dataclass(frozen=True)
class NotMeasured:
    """A value that cannot be measured. `words` is what a report calls it, and `why` gives the reason."""

    words: str
    why: str


Probe: TypeAlias = (
    Limit
    | MeanAtSize
    | MeanOfOne
    | SampledMean
    | Tail
    | LawValues
    | Counts
    | Covariance
    | NextGeneration
    | EveryItem
    | NotMeasured
)
