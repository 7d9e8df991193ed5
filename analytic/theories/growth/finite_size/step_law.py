"""What one step does to the totals and to one or two tagged items together, as a polynomial in their shares."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import sympy as sp

from analytic.errors import Unsupported
from analytic.models.distributions import Atoms, atoms
from analytic.theories.growth.closed_state import ClosedState
from analytic.theories.growth.events import BranchEvents
from analytic.theories.growth.vectors import Vector, collect, convolve, plus, project, times

MAX_TERMS = 200_000


class Term(NamedTuple):
    """One outcome of a step, whose chance is `factor` times a product of powers of the tags' shares of the kernels.

    The totals of the kernels `rise`. Each tag has its `jumps` entry added to its state (born, x, kernels), and its
    `powers` entry holds the powers. A tag that is not born yet has the state 0; for its birth, `factor` is a mean
    number.
    """

    rise: Vector
    jumps: tuple[Vector, ...]
    powers: tuple[tuple[int, ...], ...]
    factor: Any


class StepLaw:
    """The joint law of the rise of the totals and of the jumps of `tags` tagged items, in one step.

    It is built as a product of polynomials, one for each pick and birth. A polynomial is a dict from keys to
    coefficients. A key is a `Term` without its factor, laid out as one vector so that the key of a product is a sum:
    first the rise of the totals, then for each tag its jump and its powers. A pick that takes a tag with the share s
    is the polynomial 1 + s (jump − 1).

    At `leading` order in 1/t no tag is picked twice.
    """

    def __init__(self, closed: ClosedState, tags: int, *, leading: bool = False) -> None:
        self.closed, self.events, self.tags, self.leading = closed, closed.events, tags, leading
        self.forms = (self.events.one, *closed.forms)
        self.kernels = len(closed.kernels)
        self.width = len(self.forms) + self.kernels
        self.nothing = (sp.S.Zero,) * (self.kernels + tags * self.width)

    def terms(self, convert: Callable[[sp.Expr], Any] = sp.expand, rounds: Atoms = ()) -> list[Term]:
        """Return the terms of a step, with each factor in the field that `convert` leads to."""
        found: list[tuple[Vector, Any]] = []
        for branch in self.events.branches:
            for newborn in self._namings(branch):
                start = plus(
                    self._rise(self.events.at_once(branch)), *(self._jump(tag, self.events.one) for tag in newborn)
                )
                once = {key: convert(p) for key, p in self.round(branch, newborn).items()}
                for count, p in rounds or atoms(self.events.rounds):
                    keys = self._power({start: convert(branch.probability * p)}, once, count)
                    found += keys.items()
        return [self.split(key, factor) for key, factor in collect(found).items() if factor]

    def split(self, key: Vector, factor: Any) -> Term:
        """Read a flat key."""
        of_tags = [key[self.kernels + tag * self.width :][: self.width] for tag in range(self.tags)]
        jumps = tuple(part[: len(self.forms)] for part in of_tags)
        powers = tuple(tuple(map(int, part[len(self.forms) :])) for part in of_tags)
        return Term(key[: self.kernels], jumps, powers, factor)

    def round(self, branch: BranchEvents, newborn: dict[int, Vector]) -> dict[Vector, sp.Expr]:
        """Return the keys of one round. `newborn` gives what each tag gains that is a new vertex of the step."""
        fixed = plus(self._rise(self.events.in_a_round(branch)), *(self._jump(*pair) for pair in newborn.items()))
        keys, free = {fixed: sp.S.One}, [tag for tag in range(self.tags) if tag not in newborn]
        for group in self.closed.groups(branch):
            options = [(self.nothing, sp.S.One)]
            for tag, transition in itertools.product(free, group):
                share = self._share(tag, self.closed.kernels.index(transition.kernel))
                options += [(plus(share, self._jump(tag, transition.gain)), sp.S.One), (share, sp.S.NegativeOne)]
            keys = convolve(keys, collect(options))
        for birth in branch.births if self.events.of_edges else ():
            keys = convolve(keys, {self.nothing: 1} | {self._jump(tag, birth): 1 for tag in free})
            keys = {key: p for key, p in keys.items() if p and self._is_possible(key)}
        return collect((key, p * q) for vector, p in keys.items() for key, q in self.events.outcomes(vector).items())

    def rounds(self, branch: BranchEvents) -> Iterator[dict[Vector, sp.Expr]]:
        """Yield the keys of one round, for each way to put tags on the new vertices."""
        return (self.round(branch, newborn) for newborn in self._namings(branch))

    def _namings(self, branch: BranchEvents) -> Iterator[dict[int, Vector]]:
        """Yield each way to make some of the tags different new vertices of a step."""
        names = [None, *range(0 if self.events.of_edges else len(branch.births))]
        for choice in itertools.product(names, repeat=self.tags):
            taken = {tag: name for tag, name in enumerate(choice) if name is not None}
            if len(set(taken.values())) == len(taken):
                yield {tag: branch.births[name] for tag, name in taken.items()}

    def _power(self, start: dict[Vector, Any], once: dict[Vector, Any], count: sp.Expr) -> dict[Vector, Any]:
        """Expand `count` rounds by the multinomial theorem. The last key, a plain one, takes the rounds that are left.

        At leading order each other key comes at most once if only one is plain, so `count` may then be a symbol.
        """
        *others, last = sorted(once, key=self._is_rare, reverse=True)
        if not (count.is_Integer or (self.leading and all(map(self._is_rare, others)))):
            raise Unsupported(f"this needs a number for choices = {count}")
        partial = {(key, int(count) if count.is_Integer else count): p for key, p in start.items()}
        for other in others:
            following = []
            for (key, left), p in partial.items():
                n = 0
                while n != left + 1 and self._is_possible(key):
                    following.append(((key, left - n), p * _ways(left, n)))
                    key, p, n = plus(key, other), p * once[other], n + 1
                if len(following) > MAX_TERMS:
                    raise Unsupported(f"a step of {count} choices has more than {MAX_TERMS:,} outcomes")
            partial = collect(following)
        rests = {left: (times(left, last), once[last] ** left) for left in {left for _, left in partial}}
        return collect((plus(key, rests[left][0]), p * rests[left][1]) for (key, left), p in partial.items())

    def _is_rare(self, key: Vector) -> bool:
        """Say whether a tag is picked or born in a round, which at leading order it is in only one."""
        term = self.split(key, 1)
        return any(jump[0] or any(powers) for jump, powers in zip(term.jumps, term.powers, strict=True))

    def _is_possible(self, key: Vector) -> bool:
        """Say whether no tag is born twice, or is both born and picked."""
        term = self.split(key, 1)
        picks = (sum(powers) if self.leading else any(powers) for powers in term.powers)
        return all(int(jump[0]) + picked <= 1 for jump, picked in zip(term.jumps, picks, strict=True))

    def _placed(self, position: int, values: Vector) -> Vector:
        return (*self.nothing[:position], *values, *self.nothing[position + len(values) :])

    def _rise(self, gain: Vector) -> Vector:
        return self._placed(0, project(self.closed.kernels, gain))

    def _jump(self, tag: int, gain: Vector) -> Vector:
        return self._placed(self.kernels + tag * self.width, project(self.forms, gain))

    def _share(self, tag: int, kernel: int) -> Vector:
        return self._placed(self.kernels + tag * self.width + len(self.forms) + kernel, (sp.S.One,))


def _ways(count: Any, n: int) -> Any:
    return math.comb(count, n) if isinstance(count, int) else sp.expand_func(sp.binomial(count, n))
