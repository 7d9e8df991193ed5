"""The words about a network of a given size: totals, mean counts, and the covariances of counts."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy as sp

from analytic.errors import InvalidInput, OnlyAtGivenSizes, Unsupported
from analytic.exact.region import Condition
from analytic.exact.syntax import BINDERS, Node
from analytic.language.parser import COUNT
from analytic.language.quantities import Quantity
from analytic.models.pseudofractal import Pseudofractal
from analytic.statements.lookup import Call, Word
from analytic.statements.printing import written
from analytic.statements.probes import Counts, Covariance, LawValues, MeanAtSize, Probe
from analytic.statements.trees import degree
from analytic.statements.vocabulary import HISTORIES, LAWS
from analytic.statements.words.limits import probability
from analytic.trusted import rates
from analytic.trusted.asymptotics import Like

# The word, the total that it is a multiple of, and the multiple. Each edge has two ends.
TOTALS = {
    "N": ("vertices", 1),
    "L": ("edges", 1),
    "W": ("total_weight", 1),
    "K": ("edges", 2),
    "S": ("total_weight", 2),
}
_OBSERVED: dict[str, Callable[[Any], Any]] = {
    "vertices": lambda network: network.vertices,
    "edges": lambda network: len(network.edges),
    "total_weight": lambda network: sum(edge.weight for edge in network.edges),
}


def mean_total(call: Call, name: str, size: sp.Expr) -> sp.Expr:
    """Return the mean of "vertices", "edges" or "total_weight" at a size."""
    return call.ask(lambda solution: solution.total(name)).at(size)


def total_probe(name: str, size: sp.Expr) -> Probe:
    """Return the probe of that mean."""
    words = "the total weight" if name == "total_weight" else f"the number of {name}"
    return MeanAtSize(words, size, lambda solution, n: solution.total(name).value.at(n), _OBSERVED[name])


def _total(call: Call) -> sp.Expr:
    """A random total is its mean in an equation that is linear in it, and elsewhere any number that it may be."""
    node, lookup, assertion = call.node, call.lookup, call.question.assertion
    (name, multiple), size = TOTALS[node.head], call.whole(node.args[0])
    mean = mean_total(call, name, size)

    def is_random(word: Node) -> bool:
        return word.head in TOTALS and lookup.solution.total_varies(TOTALS[word.head][0])

    if not is_random(node):
        return multiple * mean
    highest = max(degree(side, is_random) for side in (assertion.relation.left, assertion.relation.right))
    is_in_a_premise = any(is_random(word) for premise in assertion.premises for word in premise.walk())
    if assertion.relation.sign == "==" and not is_in_a_premise and (highest <= 1 or call.question.is_rate_equation):
        lookup.log.remarks[f"{node.head} is random, and stands for its mean"] = None
        return multiple * mean
    if lookup.growing is not None or any(word.head in (*BINDERS, "diff") for word in assertion.walk()):
        raise Unsupported(f"{node.head} is random, and single histories were not examined")
    if any(word.head in (COUNT, *HISTORIES) for word in assertion.walk()):
        raise Unsupported(f"{node.head} is random, and stands beside a mean that no single history need have")
    return multiple * _in_any_history(call, name, size)


def _in_any_history(call: Call, name: str, size: sp.Expr) -> sp.Expr:
    """A total is fixed by how often each move was made. If a move itself is random, only bounds are known."""
    lookup, time = call.lookup, written(call.node.args[0])
    log, solution, first = lookup.log, lookup.solution, mean_total(call, name, sp.S.Zero)
    try:
        rises = solution.rises(name)
    except Unsupported:
        log.random[written(call.node)], total = None, _unknown(name, time)
        bound = Condition(total - first, "==") if size == 0 else Condition(total - solution.least_total(name), ">=")
        log.unknowns = log.unknowns.where(bound, integers=[] if name == "total_weight" else [total])
        return total
    log.random[written(call.node)] = time
    uses = [lookup.cell.pins.get(x, x) for x in (_unknown(f"uses{move + 1}", time) for move in range(len(rises)))]
    conditions = (Condition(sp.Add(*uses) - size, "=="), *(Condition(number, ">=") for number in uses))
    log.unknowns = log.unknowns.where(*conditions, integers=sp.Tuple(*uses).free_symbols)
    return first + sp.Add(*(number * rise for number, rise in zip(uses, rises, strict=True)))


@lru_cache(maxsize=1024)
def _unknown(name: str, time: str) -> sp.Dummy:
    return sp.Dummy(name)


def _count(call: Call) -> sp.Expr:
    """The mean number of edges or vertices with a value, at a size."""
    (quantity, *others), (x, *_) = call.question.counted(call.node), call.arguments
    name, size, cell = quantity.name, call.whole(call.node.args[-1]), call.lookup.cell
    if call.question.is_rate_equation:
        call.has_asked = True  # The equation as a whole is held against the derived one.
        return rates.COUNT(*call.arguments)
    if others:
        raise Unsupported("joint counts are known only by their master equation")
    if isinstance(cell.model, Pseudofractal):
        return call.ask(lambda solution: solution.count(name))(x, size, call.context.region)
    if size.is_number:
        if cell.early_sizes is not None and size not in cell.early_sizes and _has_a_letter(call):
            raise Unsupported(f"the values that occur at the size {size} were not listed; write that size as a number")
        counts = call.ask(lambda solution: solution.expected_counts(name, int(size)))
        return sp.Add(*(count * sp.KroneckerDelta(x, value) for value, count in counts.items()))
    if not call.grows(size, x):
        raise OnlyAtGivenSizes(
            "a mean count has no closed form in t: state its master equation, its value at a given t, or how it "
            "grows, with ≅ or limit"
        )
    items = mean_total(call, "edges" if quantity.of_edges else "vertices", size)
    return Like(items * probability(call, quantity, x), sp.Function(f"count of {name}")(x, size))


def _has_a_letter(call: Call) -> bool:
    return any(call.question.variables[letter] in call.node.symbols for letter in call.question.letters)


def _measure_count(call: Call) -> list[Probe]:
    name = min(call.question.counted(call.node), key=lambda quantity: quantity.weighted).name
    x, *_, size = call.arguments
    if call.question.is_rate_equation:
        return [Counts(name)]
    if call.grows(size, x) and not isinstance(call.question.model, Pseudofractal):
        return [LawValues(name, x if x.is_number else None)]
    return [Counts(name, size if size.is_number else None)]


def _fluctuating(call: Call) -> tuple[Quantity, sp.Expr, sp.Expr, sp.Expr | None]:
    """Return the quantity, the two values and the size of a covariance.

    With a law in place of a count there is no size.
    """
    counts = call.node.args
    for count in counts:
        if count.head not in (COUNT, *LAWS) or len(count.args) > 2:
            raise InvalidInput(f"var and cov take counts, such as N(w = 1, t), and not {written(count)}")
    quantity, *others = {LAWS.get(count.head) or call.question.counted(count)[0] for count in counts}
    size, *other_sizes = {call.whole(count.args[1]) if count.args[1:] else None for count in counts}
    if others or other_sizes:
        raise Unsupported("a covariance is derived for two counts of one quantity at one time")
    x, y = (sp.expand(call.value_of(count.args[0])) for count in (counts[0], counts[-1]))
    return quantity, x, y, size


def _covariance(call: Call) -> sp.Expr:
    quantity, x, y, size = _fluctuating(call)
    if (x.free_symbols | y.free_symbols) - set(call.lookup.cell.model.parameters):
        raise Unsupported("a covariance is derived at given values; write N(w = 1, t), or add 'if w == 1'")
    if size is not None and call.grows(size):
        limit = call.ask(lambda solution: solution.covariance(quantity.name, x, y, None))
        if limit != 0:  # A limit of 0 says only that it grows more slowly than the size.
            return Like(limit * size, sp.Function(f"covariance of {quantity.name}")(x, y, size))
    return call.ask(lambda solution: solution.covariance(quantity.name, x, y, size))


def _measure_covariance(call: Call) -> list[Probe]:
    quantity, x, y, size = _fluctuating(call)
    return [Covariance(quantity.name, (x, y), None if size is None or call.grows(size) else size)]


def _measure_total(call: Call) -> list[Probe]:
    return [total_probe(TOTALS[call.node.head][0], *call.arguments)]


WORDS = [
    *(Word(name, (1,), _total, _measure_total, example=f"{name}(2)") for name in TOTALS),
    Word(COUNT, (2,), _count, _measure_count, example="N(k = 2, 2)", is_over_support=True),
    Word("var", (1,), _covariance, _measure_covariance, example="var(N(w = 1, 2))"),
    Word("cov", (2,), _covariance, _measure_covariance, example="cov(Q(1), Q(2))"),
]
