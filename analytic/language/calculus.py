"""The grammar of statements: sums, products, integrals, limits, derivatives and means, and chains of relations."""

import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from analytic.exact.syntax import MUCH_GREATER, SIMILAR, TENDS, Node, Relation, leaf
from analytic.language.commands import ANNOTATION, DERIVATIVE, LETTER
from analytic.language.grammar import FUNCTIONS, LONE_DIFFERENTIAL, Grammar
from analytic.language.groups import Tokens, depths, end_of, is_name, outermost, split, token_at
from analytic.language.layout import BRACKETED
from analytic.language.quantities import QUANTITIES
from analytic.language.spelling import (
    BREAK,
    DEFINED,
    GAP,
    IMPLIES,
    MUCH_LESS,
    PARTIAL,
    PREMISE,
    RELATIONS,
    is_delimited,
)
from analytic.language.symbols import Written

_BINDERS = {
    "limit": "limit", "Sum": "Sum", "sum": "Sum", "Product": "Product", "product": "Product", "Integral": "Integral",
    "integrate": "Integral", "diff": "diff", "Derivative": "diff",
}  # fmt: skip
_ORDERS = {"O": "O", "Ocal": "O", "o": "o"}
_WEIGHTED_LETTERS = [quantity.symbol for quantity in QUANTITIES.values() if quantity.weighted]
_ALL_VERTICES = ("V", "Vcal", "V_t", "V(t)", "V(G)", "G", "G_t", "vertices", "nodes")
_JOINTS = {"and": "and", ",": "comma", GAP: "gap", BRACKETED: "brackets", IMPLIES: "implies"}
_JOINTS |= dict.fromkeys(PREMISE, "if")
_BINDER_USAGE = "write limit(f, x, value), Sum(f, k) or Sum(f, (k, first, last)), where x and k are variables"


@dataclass(frozen=True)
class Link:
    """One relation of a chain, with the `conditions` written on its sign. It `defines` if its sign is ≡ or :=."""

    relation: Relation
    conditions: tuple[Relation, ...] = ()
    defines: bool = False


@dataclass(frozen=True)
class Chain:
    """Relations that share their sides, and the `joint` that sets them off from the chain before them in the line.

    The joint is "" for the first chain, and else "and", "comma", "gap", "brackets", "implies" or "if".
    """

    links: tuple[Link, ...]
    joint: str = ""

    @property
    def relations(self) -> tuple[Relation, ...]:
        """Its relations, from left to right."""
        return tuple(link.relation for link in self.links)


class StatementGrammar(Grammar):
    """All of the language."""

    # Relations.

    def chains(self) -> tuple[Chain, ...]:
        """Read a whole line."""
        found = self.listed_chains()
        while joint := self.joint():
            if joint != "continued":
                found.append(Chain(self.links(self.first_side()), joint))
                continue
            # A new row goes on with the last chain, unless that is a remark beside the row, such as ", k = m".
            is_remark = len(found) > 1 and not any(node.is_word for x in found[-1].relations for node in x.walk())
            place = 0 if is_remark else -1
            chain = found[place]
            found[place] = replace(chain, links=chain.links + self.links(chain.relations[-1].right))
        if self.peek() == "or":
            self.fail("'or' is not supported; check each case with a premise, as in '... if Delta > 1'")
        self.finish()
        return tuple(found)

    def listed_chains(self) -> list[Chain]:
        """Read the first chain of a line. `a, b → 2` gives one for each name in the list."""
        sides = [self.first_side()]
        while not sides[-1].args and self.peek() == "," and is_name(self.peek(1)):
            self.place += 1
            sides.append(self.side())
        first, *rest = self.links(sides[-1])
        if first.relation.left != sides[-1] and sides[1:]:
            self.fail("a list before ≪ is not read; turn the relation round")
        starts = [replace(first, relation=replace(first.relation, left=side)) for side in sides[:-1]]
        chains = [*((start,) for start in starts), (first, *rest)]
        return [Chain(links, "and" if place else "") for place, links in enumerate(chains)]

    def event(self, tokens: Sequence[str]) -> tuple[Relation, ...]:
        """Read an argument that is a relation, as in P(k > m)."""
        return tuple(relation for chain in self.on(tokens).chains() for relation in chain.relations)

    def joint(self) -> str:
        """Read what stands between two chains, and return its name; or nothing at the end of the line."""
        if self.take(BREAK):
            return "continued"
        if self.peek() == "," and self.peek(1).isdigit() and re.search(rf"[0-9],{self.peek(1)}", self.text):
            self.fail("unexpected ','; decimals take a point")
        joint = ""
        while joint in ("", "comma") and (token := self.take(*_JOINTS)):
            joint = _JOINTS[token]
        return joint

    def first_side(self) -> Node:
        """Read the side with which a chain begins. In `w → w' = ...` that is w'."""
        if self.peek(1) == TENDS and self.peek(2) == self.peek() and self.peek(3) == "'":
            self.place += 2
        side = self.side()
        if self.peek() == BREAK:  # The sign is in the next row.
            self.place += 1
        return side

    def links(self, left: Node) -> tuple[Link, ...]:
        """Read signs and sides for as long as the row has any."""
        if self.peek() not in RELATIONS:
            self.fail(f"expected ==, <, <=, >, >= or != but found {self.peek() or 'the end'!r}")
        found = []
        while sign := self.take(*RELATIONS):
            if sign == SIMILAR and self.peek() == "==":
                self.fail("'~' before '=' is no relation; write == or ≅, or bound the difference")
            conditions = self.event(self.script()) if self.take(ANNOTATION) else ()
            right = self.side()
            if sign == MUCH_LESS:
                relation = Relation(right, MUCH_GREATER, left)
            else:
                relation = Relation(left, "==" if sign == DEFINED else sign, right)
            found.append(Link(relation, conditions, defines=sign == DEFINED))
            left = right
        return tuple(found)

    # Operators.

    def atom(self) -> Node:
        if self.peek() == "\\prod" and self.peek(1) != "_":  # Without an index it is a capital pi.
            self.tokens[self.place] = "prod"
        if self.peek() == "[" and token_at(self.tokens, end_of(self.tokens, self.place)) == "_":
            return self.between_ends()
        if self.peek() == "\\langle":
            return self.angle_brackets()
        match self.take(DERIVATIVE, "\\lim", "\\sum", "\\prod", "\\int", PARTIAL):
            case "":
                return super().atom()
            case "\\lim":
                return self.limit()
            case "\\sum":
                return self.series("Sum")
            case "\\prod":
                return self.series("Product")
            case "\\int":
                return self.integral()
            case command if command == DERIVATIVE:
                return self.derivative()
        self.fail(LONE_DIFFERENTIAL)

    def angle_brackets(self) -> Node:
        """Read ⟨f⟩, or ⟨f⟩_t for the mean at a size."""
        arguments = [self.value(self.enclosed())]
        if self.take("_"):
            if (size := self.script()) not in (("t",), ("n",)):
                self.fail("a subscript on a mean is read only if it is the size, t or n")
            arguments.append(self.value(size))
        elif (self.peek(), self.peek(1), self.peek(2)) == ("(", "t", ")"):
            arguments.append(self.atom())
        return Node("mean", tuple(arguments))

    def between_ends(self) -> Node:
        """Read [F]_a^b, which is F(b) − F(a). Its variable stands with a, or is that of the integral before it."""
        before, body = self.tokens[: self.place], self.enclosed()
        self.expect("_")
        *variable, first = split(self.script(), "==")
        self.expect("**")
        last = self.value(split(self.script(), "==")[-1])
        named = variable or [(name,) for token, name in itertools.pairwise(before) if token == "d"][-1:]
        if not named:
            self.fail("say which variable runs between the ends of the bracket, as in [F]_{k=m}^{\\infty}")
        upper, lower = (self.binding("limit", named[0], lambda: self.value(body), x) for x in (last, self.value(first)))
        return Node("+", (upper, Node("-", (lower,))))

    def derivative(self) -> Node:
        """Read a variable and an operand: a bracket or a count, or else all the factors that stand side by side."""
        variable = self.group()
        is_bracketed = self.peek() in ("(", "[", "{")
        factors = [self.signed()]
        while not is_bracketed and factors[0].head != "Nbar" and self.at_factor():
            factors.append(self.signed())
        return Node("diff", (Node("*", tuple(factors)) if factors[1:] else factors[0], variable))

    def binding(self, head: str, variable: Sequence[str], body: Callable[[], Node], *ends: Node) -> Node:
        """Return a binder. Its variable has a meaning while its `body` is read."""
        if not is_name(token_at(variable, 0)):
            self.fail(_BINDER_USAGE)
        outer = self.bound
        self.bound = (*outer, self.on(variable).written().flat)
        index = self.value(variable)
        if body == self.product and self.peek() in ("", *RELATIONS):
            self.fail(f"the {head.lower()} over {self.bound[-1]} has nothing after it")
        node = body()
        self.bound = outer
        if not index.atom.is_Symbol:
            self.fail(_BINDER_USAGE)
        return Node(head, (node, index, *ends))

    def limit(self) -> Node:
        r"""Read what follows \lim."""
        self.expect("_")
        if len(parts := split(self.script(), TENDS)) != 2:
            self.fail(r"write a limit as \lim_{x \to a}")
        return self.binding("limit", parts[0], self.product, self.value(parts[1]))

    def series(self, head: str) -> Node:
        r"""Read what follows \sum or \prod: an index alone, or with = or ≥ or > and the first value, and the last."""
        below = self.script() if self.take("_") else self.implied_index()
        signs = outermost(below, (*RELATIONS, "∈", ","))
        if not signs:
            return self.binding(head, below, self.product)
        sign = below[signs[0]]
        if sign == "∈" and "".join(below[signs[0] + 1 :]) in _ALL_VERTICES:
            return self.binding(head, below[: signs[0]], self.product)
        is_over_values = sign != "==" and "_" in "".join(below[: signs[0]])  # As in w_l ≥ w_m, where l runs.
        if signs[1:] or sign not in ("==", ">=", ">") or is_over_values:
            self.fail(f"a {head.lower()} is read over one index, alone or from a first value, and not over a set")
        first = self.value(below[signs[0] + 1 :])
        if sign == ">":
            is_whole = not first.head and first.atom.is_Integer
            first = Node("+", (first if is_whole else Node("floor", (first,)), leaf(1)))
        last = self.upper_end() if self.take("**") else leaf(sp.oo)
        series = self.binding(head, below[: signs[0]], self.product, first, last)
        body, index = series.args[:2]
        if sign == ">" and index.atom.name in _WEIGHTED_LETTERS and any(node.is_word for node in body.walk()):
            self.fail(f"the values of {index.atom} need not be whole, so give the first of them, with ≥")
        return series

    def implied_index(self) -> Tokens:
        r"""Return the index of a sum that names none, as \sum k_i does: the first subscript, if it is i, j or l."""
        following = "".join(self.tokens[self.place : self.place + 8])
        if not (found := re.match(r"[A-Za-z]+_\{?([ijl])", following)):
            self.fail(r"a sum needs an index, as in \sum_k")
        return (found[1],)

    def upper_end(self) -> Node:
        r"""Read the superscript of a sum or an integral. In \sum_{j=1}^nj it is one letter."""
        token = self.peek()
        is_called = self.peek(1) == "(" and self.peek(3) in (")", ",")  # As in N(t), and unlike in n (j + 1).
        if token != "{" and (not is_name(token) or is_called or self.peek(1) == "_"):
            return self.atom()
        if is_name(token[1:]) and is_name(token) and self._is_run(token):
            self.tokens[self.place : self.place + 1] = [token[0], token[1:]]
        return self.value(self.script())

    def _is_run(self, token: str) -> bool:
        name = token.partition("_")[0]
        is_word = name in FUNCTIONS or name.lower() in ("oo", "inf", "infinity") or self.names.knows(token)
        return not (is_word or LETTER.fullmatch(name) or self.names.open)

    def integral(self) -> Node:
        r"""Read what follows \int. The differential stands first, last, or in a numerator."""
        ends = []
        if self.take("_"):
            first = self.value(self.script())
            self.expect("**")
            ends = [first, self.upper_end()]
        start, end = self.differential()
        variable, is_last = self.tokens[start + 1 : end], end_of(self.tokens, self.place) <= start
        is_last = is_last and list(depths(self.tokens[self.place : start + 1]))[-1] == 0
        if is_last:
            body, self.place = self.tokens[self.place : start], end
            while body[-1:] == ["*"]:
                body.pop()
            return self.binding("Integral", variable, lambda: self.value(body), *ends)
        rest = self.on(self.tokens[end:])
        is_alone = token_at(self.tokens, start - 1) in ("{", "*") or start == self.place
        self.tokens[start:end] = ["1"] if is_alone and not rest.at_factor() else []
        return self.binding("Integral", variable, self.product, *ends)

    def differential(self) -> tuple[int, int]:
        """Return where the differential of the integral that has just begun starts and ends."""
        inner_integrals, depth, place = 0, 0, self.place
        while (token := token_at(self.tokens, place)) and token not in RELATIONS and depth >= 0:
            if token in ("(", "[", "_", "**"):
                place = end_of(self.tokens, place + 1 if token in ("_", "**") else place)
                continue
            if not self.names.knows(token) and (run := re.fullmatch(r"([A-Za-z]{0,2})d([A-Za-z](?:_\w+)?)?", token)):
                self.tokens[place : place + 1] = filter(None, [run[1], "d", run[2]])
                token = self.tokens[place]
            if token == "d" and token_at(self.tokens, place + 1) == "{":  # \dd{k}
                end = end_of(self.tokens, place + 1)
                self.tokens[place + 1 : end] = self.tokens[place + 2 : end - 1]
            if token == "d" and is_name(token_at(self.tokens, place + 1)):
                if inner_integrals == 0:
                    variable = self.on(self.tokens[place + 1 :])
                    variable.written()
                    self.tokens[place + 1 :] = variable.tokens
                    return place, place + 1 + variable.place
                inner_integrals -= 1
            inner_integrals += token == "\\int"
            depth += (token == "{") - (token == "}")
            place += 1
        self.fail("an integral needs its differential, such as dx")

    # Functions.

    def builtin(self, symbol: Written, end: int) -> Node | None:
        name = symbol.flat
        is_called = symbol.opening == "(" and not symbol.superscript
        if is_called and name in _BINDERS:
            self.place = end
            return self.called_binder(_BINDERS[name], symbol.arguments)
        if name == "Ebb" or (name == "E" and self.peek() == "["):
            return Node("mean", (self.operand("the mean"),))
        if self._is_the_authors(symbol):
            return None
        if name in ("e", "E"):
            return leaf(sp.E)
        if is_called and not self.names.open and name in ("mean", "harmonic", *_ORDERS):
            if len(symbol.arguments) not in ((1, 2) if name == "mean" else (1,)):
                self.fail(f"{name} does not take {len(symbol.arguments)} arguments")
            self.place = end
            return Node(_ORDERS.get(name, name), tuple(map(self.value, symbol.arguments)))
        if is_called and symbol.primes == 1 and len(symbol.bracket) == 1 and is_name(symbol.bracket[0]):
            function = self.names.resolve(replace(symbol, primes=0), self)  # P'(k)
            if function and function.takes_bracket:
                self.place = end
                return Node("diff", (function.node, self.value(symbol.bracket)))
        return super().builtin(symbol, end)

    def _is_the_authors(self, symbol: Written) -> bool:
        """Say whether a name of ours is surely meant otherwise.

        E(t) is no product with Euler's number. In print that number is never E, and the function Γ is never γ.
        """
        if self.names.open:
            return False
        is_called = symbol.opening == "(" and not symbol.superscript
        if symbol.flat in ("e", "E") and is_called and symbol.generic().bracket in (("t",), ("n",), ("k",), ("0",)):
            return True
        return symbol.flat in ("E", "gamma") and is_delimited(self.text)

    def called_binder(self, head: str, parts: list[Tokens]) -> Node:
        """Read limit(f, x, a), diff(f, x), or a sum, product or integral as sympy writes it."""
        body, *others = parts
        if len(others) == 1 and token_at(others[0], 0) == "(" and end_of(others[0], 0) == len(others[0]):
            others = split(others[0][1:-1], ",")
        if head == "diff":
            if len(others) != 1:
                self.fail(f"diff takes 2 argument(s), not {len(others) + 1}")
            return Node(head, (self.value(body), self.value(others[0])))
        if len(others) not in ((2,) if head == "limit" else (1, 3)):
            self.fail(_BINDER_USAGE)
        return self.binding(head, others[0], lambda: self.value(body), *map(self.value, others[1:]))
