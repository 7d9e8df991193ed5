"""The law of the weight where the rise depends on it: the product law, along the sequence of weights.

An edge of the weight w_j is raised at the rate a_j, and its age is exponential with the rate λ. So it has been raised
at least m times with the chance S(m) = Π_(j < m) a_j/(λ + a_j), and has the weight w_m with the chance S(m) − S(m + 1).
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from functools import partial

import sympy as sp
from flint import arb, ctx

from analytic.errors import Unsupported
from analytic.exact.balls import computed, enclose, precision, presentable
from analytic.exact.region import Condition, Region
from analytic.language.quantities import WEIGHT
from analytic.laws.law import ExactLaw
from analytic.laws.progressions import Progression, ProgressionLaw
from analytic.models.distributions import atoms
from analytic.models.growth import affine
from analytic.models.model import Model
from analytic.models.step import W
from analytic.theories.growth.branching import fitness as fit
from analytic.theories.growth.branching.weight_sequence import MAX_TERMS, SequenceProcess, WeightSequence
from analytic.trusted.prover import holds

MAX_FACTORS = 8  # So many factors of a product are written out.
NEGLIGIBLE = 1e-18  # In floats, a rarer rest of a bounded sequence is put at its last listed weight.


def law_along_sequences(model: Model, exponent: sp.Expr, process: SequenceProcess) -> ExactLaw:
    """Return the weight law. A uniform choice with a multiplied weight has one in closed form, with parameters."""
    population, straight = process.population, affine(process.rise)
    is_uniform = not (population.f.has(W) or population.has_random_fitness)
    all_grow = all(sequence.limit == sp.oo for sequence in process.sequences.values())
    if is_uniform and all_grow and straight is not None and holds(straight[0], ">", process.region):
        return _geometric_law(model, exponent, process, 1 + straight[0], straight[1])
    if model.parameters:
        raise Unsupported("the weight law has certified values; set the parameters")
    if fit.is_family(population.fitness):
        raise Unsupported("with a rise that depends on the weight, the law is derived for finitely many fitnesses")
    return SequenceLaw(model, exponent, process)


def _geometric_law(
    model: Model, exponent: sp.Expr, process: SequenceProcess, ratio: sp.Expr, step: sp.Expr
) -> ExactLaw:
    """Every edge is raised once more with the same chance q, from w to `ratio` w + `step`."""
    population = process.population
    q = sp.factor(process.late_jump_rate / (process.rate + process.late_jump_rate))
    shares = {first: sp.cancel(number / population.birth_count) for first, number in population.births.items()}

    def moment(order: int) -> sp.Expr:
        """E[w^n] = (1 − q) E[w0^n] + q E[(ratio w + step)^n]."""
        moments = [sp.S.One]
        for n in range(1, order + 1):
            at_birth = sp.Add(*(share * first**n for first, share in shares.items()))
            lower = sp.Add(*(sp.binomial(n, i) * ratio**i * step ** (n - i) * moments[i] for i in range(n)))
            moments.append(sp.factor(((1 - q) * at_birth + q * lower) / (1 - q * ratio**n)))
        return moments[order]

    progressions = [
        Progression(share, first, step, lambda j: (1 - q) * q**j, lambda j: q ** (j + 1), ratio)
        for first, share in shares.items()
    ]
    return ProgressionLaw(model, WEIGHT.name, exponent, progressions, moment)


class SequenceLaw(ExactLaw):
    """The weight law of a rule without parameters. Each weight at birth adds the law along its own sequence."""

    def __init__(self, model: Model, exponent: sp.Expr, process: SequenceProcess) -> None:
        super().__init__(model, WEIGHT.name, exponent)
        population = process.population
        self._process, self._rate, self._fitness = process, process.rate, atoms(population.fitness)
        self._shares = {process.sequences[first]: n / population.birth_count for first, n in population.births.items()}
        self._far = {s: computed("survival", partial(self._enclose_survival, s), "S") for s in self._shares}
        self._moment = computed("weight_moment", self._enclose_moment, r"\operatorname{moment}")

    def _survivals(self, sequence: WeightSequence) -> Iterator[arb]:
        """Enclose S(0), S(1), ..., at the precision that holds when each is asked for."""
        process, products = self._process, [arb(1) for _ in self._fitness]
        rate = enclose(self._rate)
        for j in itertools.count():
            yield sum((enclose(p) * product for (_, p), product in zip(self._fitness, products, strict=True)), arb(0))
            f = enclose(process.jump_count * process.population.f, {W: sequence.ball(j)})
            for place, (eta, _) in enumerate(self._fitness):
                products[place] *= 1 - rate / (rate + enclose(eta) * f)

    def _enclose_survival(self, sequence: WeightSequence, m: sp.Integer) -> arb:
        with precision(extra=32):
            return next(itertools.islice(self._survivals(sequence), int(m), None))

    def _survival(self, sequence: WeightSequence, m: int) -> sp.Expr:
        """Return S(m)."""
        if m > MAX_FACTORS:
            return self._far[sequence](m)
        process, chances = self._process, []
        for eta, p in self._fitness:
            rates = (process.jump_count * process.population.kernel_at(eta, sequence.term(j)) for j in range(m))
            chances.append(p * sp.Mul(*(a / (self._rate + a) for a in rates)))
        return sp.Add(*chances)

    def _place(self, sequence: WeightSequence, x: sp.Expr) -> tuple[int | None, bool]:
        """Return the number of terms that come before x, or None if all do; and whether the next term is x."""
        if not x.is_number:
            raise Unsupported("this law has certified values; ask for it at a number")
        direction = sequence.direction or 1
        if sequence.limit != sp.oo:
            side = _compare(x, sequence.limit) * direction
            if side >= 0:
                is_reached = side == 0 and sequence.last_index is not None
                return (sequence.last_index, True) if is_reached else (None, False)
        with precision(256):
            for j in itertools.count():
                gap = direction * (sequence.ball(j) - enclose(x))
                side = -1 if gap < 0 else 1 if gap > 0 else direction * _compare(sequence.term(j), x)
                if side >= 0:
                    break
        return j, side == 0

    def _mass_along(self, sequence: WeightSequence, x: sp.Expr) -> sp.Expr:
        j, is_term = self._place(sequence, x)
        if j is None or not is_term:
            return sp.S.Zero
        later = sp.S.Zero if j == sequence.last_index else self._survival(sequence, j + 1)
        return self._survival(sequence, j) - later

    def mass(self, x: sp.Expr, region: Region) -> sp.Expr:
        return sp.Add(*(share * self._mass_along(sequence, x) for sequence, share in self._shares.items()))

    def beyond(self, x: sp.Expr, region: Region) -> sp.Expr:
        terms = []
        for sequence, share in self._shares.items():
            j, _ = self._place(sequence, x)
            from_x_on = sp.S.Zero if j is None else self._survival(sequence, j)
            above = 1 - from_x_on if sequence.direction < 0 else from_x_on - self._mass_along(sequence, x)
            terms.append(share * above)
        return sp.Add(*terms)

    def _diverges(self, order: sp.Expr) -> bool:
        if order == self.exact_exponent - 1:
            raise Unsupported("at the order γ − 1 the moment depends on the corrections to the power law")
        return super()._diverges(order)

    def finite_moment(self, order: int) -> sp.Expr:
        if not self._process.is_bounded:
            raise Unsupported("with a rise that depends on the weight, moments are derived only for bounded weights")
        return self._moment(order)

    def _enclose_moment(self, order: sp.Integer) -> arb:
        """After m terms, the rest of the probability lies between w_m and the limit."""
        tolerance, result = arb(2) ** -ctx.prec, arb(0)
        with precision(extra=32):
            for sequence, share in self._shares.items():
                listed, limit = arb(0), enclose(sequence.limit**order)
                for j, (here, later) in enumerate(itertools.pairwise(self._survivals(sequence))):
                    power = sequence.ball(j) ** int(order)
                    if here * abs(power - limit) < tolerance or j == MAX_TERMS // 8:
                        break
                    listed += (here - later) * power
                result += enclose(share) * (listed + here * power.union(limit))
        return result

    def _terms(self, sequence: WeightSequence) -> Iterator[sp.Expr]:
        last = sequence.last_index
        return map(sequence.term, itertools.count() if last is None else range(last + 1))

    def support(self) -> Iterator[sp.Expr]:
        runs = []
        for sequence in self._shares:
            if sequence.direction < 0 and sequence.last_index is None:
                raise Unsupported(f"the weights fall towards {sequence.limit} for ever, so none is the least")
            runs.append(sorted(self._terms(sequence)) if sequence.direction < 0 else self._terms(sequence))
        return (value for value, _ in itertools.groupby(heapq.merge(*runs)))

    def first_values(self, count: int = 4) -> list[sp.Expr]:
        """Return the first weights of each sequence, which are its most likely."""
        return sorted({term for sequence in self._shares for term in itertools.islice(self._terms(sequence), count)})

    def neighbours(self, x: sp.Rational) -> list[tuple[sp.Expr, sp.Expr]]:
        found = []
        for sequence in self._shares:
            j, _ = self._place(sequence, x)
            for i in () if j is None else range(max(j - 1, 0), j + 1):
                found.append((sequence.term(i), abs(sequence.term(i + 1) - sequence.term(i)) or sp.S.One))
        return found or [(x, sp.S.One)]

    def generators(self) -> list[sp.Expr]:
        raise Unsupported("the weights follow a sequence, and need not lie on a lattice")

    def _floats_along(self, sequence: WeightSequence) -> Iterator[tuple[float, float]]:
        """Yield the terms in order. They end where a float cannot tell them from the limit, or hold them."""
        process, limit = self._process, float(sequence.limit)
        rate, products = float(presentable(self._rate)), [float(p * self._shares[sequence]) for _, p in self._fitness]
        for j in itertools.count():
            with precision(64):
                weight = float(sequence.ball(j))
                f = float(enclose(process.jump_count * process.population.f, {W: sequence.ball(j)}))
            here = sum(products)
            if weight == limit or here < (NEGLIGIBLE if math.isfinite(limit) else 1e-300):
                if math.isfinite(weight):
                    yield weight, here
                return
            stays = [rate / (rate + float(eta) * f) for eta, _ in self._fitness]
            yield weight, sum(product * chance for product, chance in zip(products, stays, strict=True))
            products = [product * (1 - chance) for product, chance in zip(products, stays, strict=True)]

    def floats(self) -> Iterator[tuple[float, float]]:
        runs = [sorted(self._floats_along(s)) if s.direction < 0 else self._floats_along(s) for s in self._shares]
        for weight, rows in itertools.groupby(heapq.merge(*runs), key=lambda row: row[0]):
            yield weight, sum(mass for _, mass in rows)

    def _presented(self, value: sp.Expr) -> sp.Expr:
        return presentable(value)


def _compare(a: sp.Expr, b: sp.Expr) -> int:
    """Return the sign of a − b, for two numbers."""
    for side, condition in ((0, Condition(a - b, "==")), (1, Condition(a - b, ">")), (-1, Condition(b - a, ">"))):
        if condition.truth():
            return side
    raise Unsupported(f"cannot tell whether {b} is one of the weights")
