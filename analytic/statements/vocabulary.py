"""The letters and variables of statements, and what an assertion speaks of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy as sp

from analytic.errors import InvalidInput
from analytic.exact.region import Condition, Point, Region, ordered
from analytic.exact.syntax import EQUIVALENT, SIMILAR, Assertion, Node, Relation
from analytic.language.parser import COUNT
from analytic.language.quantities import QUANTITIES, Quantity
from analytic.language.spelling import key
from analytic.models.distributions import Distribution
from analytic.models.model import Model, origin_of, with_parameters
from analytic.models.pseudofractal import Pseudofractal
from analytic.statements.printing import written

LETTERS = {quantity.symbol: quantity for quantity in QUANTITIES.values()}
LAWS = {quantity.law: quantity for quantity in QUANTITIES.values()}
AGED, NEXT = ({f"{letter}{mark}": LETTERS[letter] for letter in "wsk"} for mark in "_'")
MEANS = {f"{letter}bar": LETTERS[letter] for letter in "sk"}
HISTORIES = {"k_i": LETTERS["k"], "s_i": LETTERS["s"], "w_ij": LETTERS["w"]}
LARGEST, NATURAL_CUTOFF = {f"{letter}_max": LETTERS[letter] for letter in "ksw"}, "k_cut"
TRANSFORMS = {"Phi": LETTERS["k"], "Sigma": LETTERS["w"], "Psi": LETTERS["s"]}
BIRTHS, FITNESSES = ("t_i", "t_ij"), ("eta_i", "eta_ij")  # Of one vertex, and of one edge.
LEAST = {"n": 0, "t": 0, "m": 1, **dict.fromkeys(BIRTHS, 1)}  # Sizes, the age of a pseudofractal's items, and births.
Z = sp.Symbol("z")  # The argument of a generating function.
INDEX = sp.Dummy("j")  # The position of a value in a support.
ADDED = sp.Symbol("added")
OLDER = sp.Symbol("l")  # The degree of the older end of an edge, in pairs(k, l).


def birth_of(quantity: Quantity) -> sp.Symbol:
    """Return the variable for the step that added the edge or the vertex that has a quantity."""
    return sp.Symbol("t_ij" if quantity.of_edges else "t_i")


def parameters_of(model: Model) -> dict[str, sp.Symbol]:
    """Return the parameters by name, whether they are set or free."""
    return {key(s.name): s for s in (*(symbol for symbol, _ in origin_of(model).values), *model.parameters)}


def given_to(model: Model) -> Point:
    """Return the values of the parameters that were set, unless to a distribution."""
    return {s: value for s, value in origin_of(model).values if not isinstance(value, Distribution) and s != value}


def unambiguous(model: Model) -> Model:
    """In a model with Delta = 2*Delta, the name stands for the value that was set. Give the free one another."""
    origin = origin_of(model)
    primed = {x: sp.Symbol(f"{x}_free", **x.assumptions0) for x in given_to(model) if x in model.parameters}
    if not primed or origin.template is None:
        return model
    values = {
        x.name: value if isinstance(value, Distribution) else value.xreplace(primed) for x, value in origin.values
    }
    return with_parameters(origin.template, values)


@dataclass(frozen=True)
class Question:
    """One assertion about a model. `words` has the entry of each word that it may use, from `statements.words`."""

    assertion: Assertion
    model: Model
    words: Mapping[str, Any] = field(compare=False, repr=False)

    @cached_property
    def variables(self) -> dict[str, sp.Symbol]:
        """What it leaves free besides parameters."""
        symbols = self.assertion.symbols
        for word in (node.head for node in self.assertion.walk() if node.head in NEXT):
            symbols |= {sp.Symbol(letter) for letter in ("w" if word == "w'" else "sk")}
        symbols |= {birth_of(HISTORIES[node.head]) for node in self.assertion.walk() if node.head in HISTORIES}
        return {symbol.name: symbol for symbol in ordered(symbols - set(parameters_of(self.model).values()))}

    @property
    def letters(self) -> list[str]:
        """Those of its variables that belong to an edge or a vertex."""
        return [name for name in self.variables if name in LETTERS]

    @property
    def ranges(self) -> Region:
        """The range of its sizes, ages and births, and of z. An item is looked at only once it has been added."""
        least = {x: LEAST[name] for name, x in self.variables.items() if name in LEAST}
        conditions = [Condition(x - value, ">=") for x, value in least.items()]
        for history in (node for node in self.assertion.walk() if node.head in HISTORIES):
            if (size := history.args[0]).symbols <= set(least) and not any(node.is_word for node in size.walk()):
                conditions.append(Condition(size.expression() - birth_of(HISTORIES[history.head]), ">="))
        if Z.name in self.variables:
            conditions += [Condition(Z, ">"), Condition(1 - Z, ">")]
        return Region((), frozenset(least)).where(*conditions)

    @cached_property
    def is_rate_equation(self) -> bool:
        """Whether it relates the mean counts at any time to their change."""
        relation = self.assertion.relation
        counts = [node for node in _outside_binders(relation) if node.head == COUNT]
        times = {count.args[-1].expression() for count in counts}
        if relation.sign != "==" or not any(time.free_symbols for time in times):
            return False
        if isinstance(self.model, Pseudofractal) and not self.letters:
            return False
        given = [p.symbols for p in self.assertion.premises if p.sign == "==" and not any(x.is_word for x in p.walk())]
        if sp.Tuple(*times).free_symbols in given:  # It speaks of one step.
            return False
        return len(times) > 1 or any(node.head == "diff" and node.args[0] in counts for node in relation.walk())

    @cached_property
    def speaks_of_laws(self) -> bool:
        """Whether a letter stands in a law, and so runs over a support instead of over edges or vertices."""
        letters = {self.variables[name] for name in self.letters}
        nodes = (node for node in self.assertion.walk() if node.is_word and self.words[node.head].is_over_support)
        return bool(letters) and (self.growing == INDEX or any(node.symbols & letters for node in nodes))

    @cached_property
    def growing(self) -> sp.Symbol | None:
        """What grows in ~ or ≅: the size, or else the age, or else the value of a letter, or else an old vertex."""
        if self.assertion.relation.sign not in (SIMILAR, EQUIVALENT):
            return None
        free = {symbol.name for symbol in self.assertion.relation.symbols} & set(self.variables)
        for group in (("n", "t"), ("m",), LETTERS):
            if len(names := sorted(free & set(group))) > 1:
                raise InvalidInput(f"{' and '.join(names)} could each be what grows; keep one, or write limit(...)")
            if names:
                return INDEX if group is LETTERS else self.variables[names[0]]
        return INDEX if any(node.head in MEANS for node in self.assertion.relation.walk()) else None

    @cached_property
    def held(self) -> set[sp.Symbol]:
        """The parameters on which the ratio in ∝ or ~ may depend: all but one that serves as the variable."""
        free = set(self.model.parameters)
        return free if self.variables else free - (self.assertion.relation.symbols & free or free)

    def counted(self, count: Node) -> tuple[Quantity, ...]:
        """Return the quantities whose values stand in a count. Its letters tell, or else those of the other counts."""
        found = [self._letter_in(argument) for argument in count.args[:-1]]
        if found == [None]:
            others = {self._letter_in(node.args[0]) for node in self.assertion.walk() if node.head == COUNT} - {None}
            only = getattr(self.model, "quantity", None)  # A master equation counts one thing.
            found = list(others) if len(others) == 1 else [QUANTITIES.get(only or "")]
        if None in found:
            raise InvalidInput(f"{written(count)} does not say what is counted; write N(k = 2, t), or with w or s")
        return tuple(quantity for quantity in found if quantity)

    def _letter_in(self, argument: Node) -> Quantity | None:
        if argument.head == "at":
            return LETTERS[argument.atom.name]
        hidden = set(parameters_of(self.model).values())
        found = {LETTERS[s.name] for s in argument.symbols - hidden if s.name in LETTERS}
        found |= {AGED[node.head] for node in argument.walk() if node.head in AGED}
        return found.pop() if len(found) == 1 else None


def _outside_binders(relation: Relation) -> list[Node]:
    bound = [inner for node in relation.walk() if node.head in ("limit", "Sum", "var", "cov") for inner in node.walk()]
    return [node for node in relation.walk() if not any(node is inner for inner in bound)]
