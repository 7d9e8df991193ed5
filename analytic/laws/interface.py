"""A limiting law as users get it."""

from abc import ABC, abstractmethod
from typing import Any

import sympy as sp


class Law(ABC):
    """The limiting distribution of weight, strength or degree. Values are exact sympy expressions.

    For a list or an array, `pmf`, `cdf` and `ccdf` give a numpy array of floats.

    With free parameters, a formula holds inside their range. On its boundary, as at Δ = 0 where all weights
    coincide, derive the model at that value; `check` does so by itself.
    """

    def __dir__(self) -> list[str]:
        """List only this interface, and not what a law offers to proofs and samplers."""
        return [name for name in vars(Law) if not name.startswith("_")]

    @property
    @abstractmethod
    def exponent(self) -> sp.Expr:
        """The γ with P(X > x) of order x^(1 − γ); oo for a tail lighter than any power."""

    @abstractmethod
    def pmf(self, x: object) -> Any:
        """Return the probability of the value `x`. For a plain symbol, the formula that holds on the support."""

    @abstractmethod
    def cdf(self, x: object) -> Any:
        """Return the probability of a value of at most `x`."""

    @abstractmethod
    def ccdf(self, x: object) -> Any:
        """Return the probability of a value strictly above `x`."""

    @abstractmethod
    def moment(self, order: object) -> sp.Expr:
        """Return E[X^order], which is oo where the sum diverges."""

    @abstractmethod
    def values(self, count: int) -> list[sp.Expr]:
        """Return the least `count` values of the support, exactly, or all if there are fewer."""

    @abstractmethod
    def to_scipy(self) -> Any:
        """Return a law on whole numbers as a frozen distribution of scipy.stats."""
