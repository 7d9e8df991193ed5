"""The names that a statement about a model may use, and what an assertion speaks of."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from analytic.errors import InvalidInput, Unsupported
from analytic.exact.region import Condition, Point, Region, ordered
from analytic.exact.syntax import COMPARISONS, EQUIVALENT, SIMILAR, Assertion, Node, Relation, Statement, leaf, quotient
from analytic.language.parser import COUNT, Names
from analytic.language.quantities import QUANTITIES, Quantity, quantities
from analytic.language.spelling import key
from analytic.language.translation import read_statement
from analytic.models.distributions import Distribution
from analytic.models.model import Model, origin_of, with_parameters
from analytic.models.pseudofractal import Pseudofractal
from analytic.statements.printing import written

LETTERS = {quantity.symbol: quantity for quantity in QUANTITIES.values()}
LAWS = {quantity.law: quantity for quantity in QUANTITIES.values()}
EXPONENTS = {quantity.exponent: quantity for quantity in QUANTITIES.values()}
# word: (total, factor). Each edge has two ends.
TOTALS = {
    "N": ("vertices", 1),
    "L": ("edges", 1),
    "W": ("total_weight", 1),
    "K": ("edges", 2),
    "S": ("total_weight", 2),
}
AGED, NEXT = ({f"{letter}{mark}": LETTERS[letter] for letter in "wsk"} for mark in "_'")
MEANS = {f"{letter}bar": LETTERS[letter] for letter in "sk"}
PHASES = ("stationary", "condensed", "gelated")
CONSTANTS = ("mean_clustering", "transitivity", "dimension", "growth_rate")
LEAST = {"n": 0, "t": 0, "m": 1}  # Sizes, and the age of a pseudofractal's items.
UNDECIDABLE = {
    "≈": "the sign ≈",
    "→": "the sign →",
    "≫": "the sign ≫",
    "O": "an error term O(...)",
    "o": "an error term o(...)",
    "Integral": "an integral",
    "Product": "a product over an index",
    "harmonic": "a harmonic number",
    "mean": "a mean",
}
INDEX = sp.Dummy("j")  # The place of a value in a support.
ADDED = sp.Symbol("added")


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


def read(statement: object, model: Model) -> Statement:
    """Read a statement about a model. A parameter hides any other meaning of its name."""
    own = quantities(model.directed)
    words = dict.fromkeys([*(q.exponent for q in own), *CONSTANTS, *PHASES, *MEANS], 0)
    words |= dict.fromkeys([*(q.law for q in own), *TOTALS, "C", "diameter", "var"], 1) | {COUNT: 2, "cov": 2}
    variables = (*(q.symbol for q in own), "n", "t", ADDED.name)
    if isinstance(model, Pseudofractal):
        words, variables = words | dict.fromkeys(AGED, 1) | dict.fromkeys(NEXT, 0), (*variables, "m")
    return read_statement(statement, Names(parameters_of(model), variables, words))


@dataclass(frozen=True)
class Topic:
    """One assertion about a model."""

    assertion: Assertion
    model: Model

    @cached_property
    def variables(self) -> dict[str, sp.Symbol]:
        """What it leaves free besides parameters."""
        symbols = self.assertion.symbols
        for word in (node.head for node in self.assertion.walk() if node.head in NEXT):
            symbols |= {sp.Symbol(letter) for letter in ("w" if word == "w'" else "sk")}
        return {symbol.name: symbol for symbol in ordered(symbols - set(parameters_of(self.model).values()))}

    @property
    def letters(self) -> list[str]:
        """Those of its variables that belong to an edge or a vertex."""
        return [name for name in self.variables if name in LETTERS]

    @property
    def ranges(self) -> Region:
        """The range of its sizes and ages."""
        own = {x: LEAST[name] for name, x in self.variables.items() if name in LEAST}
        return Region(tuple(Condition(x - least, ">=") for x, least in own.items()), frozenset(own))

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
        nodes = (node for node in self.assertion.walk() if node.head in (*LAWS, COUNT, "C"))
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
        own = set(self.model.parameters)
        return own if self.variables else own - (self.assertion.relation.symbols & own or own)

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


def _require_decidable(assertion: Assertion) -> None:
    """Refuse what the language can read, and no theory can decide."""
    signs = [relation.sign for relation in (assertion.relation, *assertion.premises)]
    for part in (*signs, *(node.head for node in assertion.walk())):
        if part in UNDECIDABLE:
            raise Unsupported(f"{UNDECIDABLE[part]} is read, but not decided")


def topics(assertion: Assertion, model: Model) -> list[Topic]:
    """Check what an assertion speaks of. Where a parameter is what grows, ~ and ≅ are written out as limits."""
    topic, relation = Topic(assertion, model), assertion.relation
    _require_decidable(assertion)
    if any(premise.sign not in COMPARISONS for premise in assertion.premises):
        raise InvalidInput("a premise is an equation or an inequality; ∝, ~ and ≅ can only be claimed")
    if "w" in topic.letters and len(topic.letters) > 1:
        raise InvalidInput("w belongs to an edge, and s and k to a vertex; make separate statements about them")
    if ADDED.name in topic.variables and not topic.letters:
        raise InvalidInput("'added' says which vertices or edges are meant; use it with s, k or w")
    for count in (node for node in assertion.walk() if node.head == COUNT):
        topic.counted(count)
    for symbol, value in origin_of(model).values:
        if isinstance(value, Distribution) and symbol in assertion.symbols:
            raise Unsupported(f"{symbol} is the distribution {value}, and the statement needs a number for it")
    named = relation.symbols & set(topic.variables.values()) or any(node.head in NEXT for node in relation.walk())
    if relation.sign == "∝" and topic.variables and not named:
        raise InvalidInput(f"∝ needs its variable in a side, and {min(topic.variables)} is only in a premise")
    if relation.sign in COMPARISONS or topic.growing or (topic.variables and relation.sign == "∝"):
        return [topic]
    free = (relation.symbols & set(model.parameters)) or set(model.parameters)
    if len(free) != 1:
        raise InvalidInput(f"{relation.sign} needs a variable, such as k or n, or just one free parameter")
    if relation.sign not in (SIMILAR, EQUIVALENT):
        return [topic]
    for premise in assertion.premises:
        low, high = (premise.left, premise.right)[:: 1 if premise.sign[0] == "<" else -1]
        is_lower_bound = premise.sign[0] in "<>" and high == leaf(*free) and not low.symbols & free
        if any(node.is_word for node in premise.walk()) or (premise.symbols & free and not is_lower_bound):
            raise Unsupported(f"{relation.sign} speaks of large {min(free)}, so a premise may only bound it from below")
    end = Node("limit", (quotient(relation.left, relation.right), leaf(*free), leaf(sp.oo)))
    wanted = [(end, "==", 1)] if relation.sign == EQUIVALENT else [(end, "!=", 0), (Node("abs", (end,)), "<", sp.oo)]
    return [Topic(Assertion(Relation(x, sign, leaf(y)), assertion.premises), model) for x, sign, y in wanted]
