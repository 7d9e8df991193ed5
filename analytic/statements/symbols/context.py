"""The meanings that depend on the rest of a line: of which letter a law, a count or an exponent is, and what k_i is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from analytic.axioms.lemmas import is_whole
from analytic.errors import InvalidInput, Unsupported
from analytic.exact.region import Region
from analytic.exact.syntax import Node, Relation, leaf, quotient
from analytic.language.names import COUNT
from analytic.models.model import Model, region_of
from analytic.models.pseudofractal import Pseudofractal
from analytic.statements.symbols import marks
from analytic.statements.symbols.marks import mark
from analytic.statements.trees import INFINITY, has, name_of, rewritten, substituted, variable
from analytic.statements.vocabulary import LAWS, LETTERS, parameters_of
from analytic.theories.choice import solution_of

_TOTALS = {"k": "K", "s": "S"}
_WITH_A_SIZE = (COUNT, "N", "L", "W", *_TOTALS.values(), *marks.EXTREMES, *marks.HISTORIES.values())
_LETTER_OF = {law: quantity.symbol for law, quantity in LAWS.items()}
_LETTER_OF |= {word: letter for letter, word in marks.HISTORIES.items()} | {word: word[0] for word in marks.EXTREMES}


def births_of(letter: str, model: Model) -> list[sp.Expr]:
    """Return the values of a letter with which vertices or edges are added, as far as they start a family of values."""
    law, index = solution_of(model).law(LETTERS[letter].name).value, sp.Dummy("j")
    try:
        return list(dict.fromkeys(family.xreplace({index: sp.S.Zero}) for family in law.families(index)))
    except Unsupported:
        if not model.parameters:
            return [next(law.support())]
        first = law.generators()[0]
        if not (law.mass(first, Region()) == 0 or law.mass(first - 1, Region()) != 0):
            return [first]
        raise


@dataclass(frozen=True)
class Context:
    """The `sides` of one line about a `model`. `letter` is what k stands for.

    A line that `is_foreign` is in a manuscript or a declared notation, so none of our own spellings need be kept.
    """

    sides: Sequence[Node]
    model: Model
    letter: str = "k"
    is_foreign: bool = False

    def settled(self, side: Node) -> Node:
        """Return a side without marks."""
        side = substituted(rewritten(side, self._in_steps), {marks.SIZE.atom: self._size})
        side = rewritten(side, self._sum)
        side = self._laws(side, frozenset())
        if self._follows_one_item and self.is_foreign and not self._has_laws:
            side = substituted(side, {sp.Symbol(x): Node(word, (self._size,)) for x, word in marks.HISTORIES.items()})
        return rewritten(side, self._word)

    def of_symbol(self, meaning: Node) -> Node:
        """Return what one symbol of the line came to. Under a sum, N_j may have become a count."""
        for node in self._nodes:
            if node.head == "Sum" and meaning in self._counts_at(node.args[1]) and has(self.settled(node), [COUNT]):
                return next(x for x in self.settled(node).walk() if x.head == COUNT)
        return self.settled(meaning)

    def premises(self) -> list[Relation]:
        """Return the conditions that stand inside arguments, as in P(k > m)."""
        given = dict.fromkeys(node for node in self._nodes if node.head == marks.GIVEN and node.atom.name != "==")
        return [Relation(self.settled(x.args[0]), x.atom.name, self.settled(x.args[1])) for x in given]

    def doubts(self) -> list[str]:
        """Return the readings that are only guesses. P(k > m) = 1/2, with no other k, is more likely a tail."""
        bounds = [node for node in self._nodes if node.head == marks.GIVEN and node.atom.name != "=="]
        letters = [node.args[0] for node in bounds]
        if any(self._nodes.count(letter) == letters.count(letter) for letter in letters):
            return ["a bound in an argument was taken for a premise, and may mean a tail; write that as a sum"]
        return []

    def require_means(self, relation: Relation) -> None:
        """Refuse an inequality on a random sum over vertices, such as that of k_j². Only its mean is known."""

        def is_random(node: Node) -> bool:
            if node.head == "Sum" and has(node, [marks.ITEM]) and has(self.settled(node), [COUNT]):
                return not isinstance(self.model, Pseudofractal)
            return node.head != "mean" and any(map(is_random, node.args))

        if relation.sign in ("<", "<=", ">", ">=", "!=") and any(map(is_random, (relation.left, relation.right))):
            raise InvalidInput("this sum over vertices is random, and only its mean is known; write mean(...)")

    # What the line holds.

    @cached_property
    def _nodes(self) -> list[Node]:
        return [node for side in self.sides for node in side.walk()]

    @cached_property
    def _names(self) -> set[str]:
        return {x.name for side in self.sides for x in side.symbols - set(parameters_of(self.model).values())}

    @cached_property
    def _size(self) -> Node:
        return variable("n" if "n" in self._names and "t" not in self._names else "t")

    @cached_property
    def _has_laws(self) -> bool:
        return any(node.head in (*LAWS, COUNT, marks.CHANCE) for node in self._nodes)

    @cached_property
    def _counts_in_time(self) -> bool:
        """Whether N_1 is a count, as in dN_1/dt, and not the number of vertices at the size 1."""
        is_timed = "t" in self._names or any(node.head in (*LAWS, COUNT) or node == marks.SIZE for node in self._nodes)
        return is_timed and not isinstance(self.model, Pseudofractal)

    @cached_property
    def _follows_one_item(self) -> bool:
        """Whether a bare k_i is the mean at t of one vertex, and not the degree of every vertex."""
        derivatives = [node for node in self._nodes if node.head == "diff" and name_of(node.args[1]) == "t"]
        if self._names & set(marks.BIRTHS) or any(not has(node, (COUNT, marks.INDEXED_N)) for node in derivatives):
            return True
        has_item = any(node.head == marks.ITEM and not node.args for node in self._nodes)
        is_timed = bool(self._names & {"t", marks.FITNESS}) or any(
            x.head in marks.HISTORIES.values() for x in self._nodes
        )
        return has_item and is_timed and not self._has_laws and (self.is_foreign or marks.FITNESS in self._names)

    def _letters_in(self, node: Node, bound: frozenset[sp.Symbol] = frozenset()) -> set[str]:
        hidden = {*parameters_of(self.model).values(), *(() if self.is_foreign else bound)}
        return {x.name for x in node.symbols - hidden if x.name in LETTERS}

    @cached_property
    def _letter_of_p(self) -> str:
        """The letter whose law P is at a number: that of the other P's of the line, or else the usual one."""
        letters = {x for node in self._nodes if node.head == "P" for x in self._letters_in(node)} & self._names
        return letters.pop() if len(letters) == 1 and not self._has_own_law(*letters) else self.letter

    def _has_own_law(self, letter: str) -> bool:
        """Beside R(s), P(s) is the law of the degree at the value s."""
        return letter != "k" and any(node.head == LETTERS[letter].law for node in self._nodes)

    @cached_property
    def _one_letter(self) -> str:
        """The letter that the line speaks of."""
        nodes = [node for side in self.sides for node in self._laws(side, frozenset()).walk()]
        letters = {_LETTER_OF[node.head] for node in nodes if node.head in _LETTER_OF}
        letters |= {node.atom.name for node in nodes if node.head in (marks.ITEM, "at")} & set(LETTERS)
        letters = letters or self._names & set(LETTERS)
        if len(letters) > 1:
            raise InvalidInput(
                f"the line has the letters {' and '.join(sorted(letters))}, so an exponent without a subscript may be "
                r"that of either; declare it, as in '\gamma' = 'gamma_k'"
            )
        return letters.pop() if letters else self.letter

    # Rewriting.

    def _laws(self, node: Node, bound: frozenset[sp.Symbol]) -> Node:
        """P(w) is the law of w."""
        inner = bound | {node.args[1].atom} if node.binds else bound
        node = replace(node, args=tuple(self._laws(x, bound if i else inner) for i, x in enumerate(node.args)))
        if node.head != "P":
            return node
        letters = self._letters_in(node, bound)
        if len(letters) > 1 or (not letters and node.symbols & bound and not self.is_foreign):
            return node
        letter = letters.pop() if letters else self._letter_of_p
        return node if self._has_own_law(letter) and letter != self.letter else replace(node, head=LETTERS[letter].law)

    def _word(self, node: Node) -> Node:
        match node.head:
            case marks.EXPONENT:
                return Node(LETTERS[self._one_letter].exponent)
            case marks.GROWTH_EXPONENT:
                return Node(f"beta_{self._one_letter[0]}")
            case marks.LEAST:
                return leaf(sp.Min(*births_of(self.letter if node.atom.name == "k" else node.atom.name, self.model)))
            case marks.INDEXED_N if self.is_foreign and self._counts_in_time:
                return Node(COUNT, (mark("at", self._letter_of_counts, *node.args), self._size))
            case marks.INDEXED_N:
                return Node("N", node.args)
            case marks.GIVEN:
                return node.args[node.atom.name == "=="]
            case marks.ITEM if node.args:
                raise InvalidInput(f"{node.atom}_{node.args[0].atom} is read only in a sum over all vertices")
            case marks.ITEM if self._follows_one_item:
                return Node(marks.HISTORIES[node.atom.name], (self._size,))
            case marks.ITEM:
                return leaf(node.atom)
            case "floor" if self._is_whole(node.args[0]):  # As in the first value of a sum over k > m.
                return node.args[0]
            case "mean" if not node.args[1:]:
                return self._mean(node)
            case marks.SHARE:
                (count,) = node.args
                value, size = count.args
                is_of_edges = value.atom.name == "w" if value.head == "at" else "w" in self._letters_in(value)
                return quotient(count, Node("L" if is_of_edges else "N", (size,)))
            case "at" if not node.atom.name:
                return node.args[0] if self._letters_in(node) else mark("at", self.letter, *node.args)
            case word if word in marks.EXTREMES and not node.args:
                return Node(word, (self._size,))
        if node.head == COUNT and len(node.args) == 2 and self.is_foreign and not self._says_what_it_counts(node):
            node = replace(node, args=(mark("at", self.letter, node.args[0]), node.args[1]))
        return node

    def _is_whole(self, node: Node) -> bool:
        variables = {sp.Symbol(name) for name in ("k", *marks.SIZES)} - set(parameters_of(self.model).values())
        integers = region_of(self.model).integers | variables
        return not node.head and is_whole(node.atom, integers)

    def _mean(self, mean: Node) -> Node:
        """A sum of counts is a mean already. The mean of a random total is such a sum."""
        (body,) = mean.args
        is_sum_of_counts = body.head == "Sum" and sum(x.head == COUNT for x in body.walk()) == 1
        if body.head == marks.OVER_VERTICES or is_sum_of_counts:
            return body
        if body.head not in _TOTALS.values():
            return mean
        if not solution_of(self.model).total_varies("edges" if body.head == "K" else "total_weight"):
            return body
        letter = variable(body.head.lower())
        return Node("Sum", (Node("*", (letter, Node(COUNT, (letter, *body.args)))), letter))

    def _in_steps(self, node: Node) -> Node:
        """Return a word with its size as a number of steps."""
        if node.head not in _WITH_A_SIZE or not node.args:
            return node
        return replace(node, args=(*node.args[:-1], rewritten(node.args[-1], self._as_steps)))

    def _says_what_it_counts(self, count: Node) -> bool:
        others = any(self._letters_in(node.args[0]) for node in self._nodes if node.head == COUNT)
        return others or count.args[0].head == "at" or has(count.args[0], ("k_", "s_", "w_"))

    def _as_steps(self, node: Node) -> Node:
        """A size may be given as the number of vertices, if each step adds one. Our own N(t) is only a number."""
        if node.head != "N" or not (self.is_foreign or node.args == (marks.SIZE,)):
            return node
        solution = solution_of(self.model)
        if solution.total_varies("vertices") or solution.rate("vertices") != 1:
            raise InvalidInput("a size is given as N, but a step does not add just one vertex; declare 'N' = 't'")
        return node.args[0]

    def _sum(self, node: Node) -> Node:
        """Return a sum over all vertices, or over all the values of a count, in our own words."""
        if node.head != "Sum":
            return node
        body, index, *ends = node.args
        if items := {x for x in body.walk() if x.head == marks.ITEM and x.args[:1] == (index,)}:
            return self._over_vertices(node, items)
        if ends and self._is_largest_counted(ends[1], index, body):
            ends[1] = INFINITY  # No value lies above the largest.
        if ends[1:] not in ([], [INFINITY]):
            return node
        if name_of(index) not in LETTERS and not self._letters_in(body):
            counts = rewritten(body, lambda x: Node(COUNT, (index, self._size)) if x in self._counts_at(index) else x)
            if has(counts, [COUNT]) or (not ends and has(body, ["P"]) and self.is_foreign):
                named = [x.atom.name for x in counts.walk() if x.head == "at" and x.atom.name]
                letter = variable(named[0] if named else self._letter_of_counts)
                body, index = substituted(counts, {index.atom: letter}), letter
        if ends and has(body, [COUNT]) and self._starts_below_all(ends[0], index, body):
            ends = []
        return Node("Sum", (body, index, *ends))

    def _counts_at(self, index: Node) -> list[Node]:
        """Return the spellings that mean a count under a sum over all values. Our own N(j) is the total at a size."""
        if self.is_foreign and not isinstance(self.model, Pseudofractal):
            return [Node(marks.INDEXED_N, (index,)), Node("N", (index,))]
        return [Node(marks.INDEXED_N, (index,))] if self._counts_in_time else []

    def _is_largest_counted(self, end: Node, index: Node, body: Node) -> bool:
        """Say whether a sum of counts ends at the largest value of their letter, at their size."""
        letter = name_of(index) if name_of(index) in LETTERS else self._letter_of_counts
        sizes = {x.args[-1] for x in body.walk() if x.head == COUNT}
        sizes |= {self._size for x in body.walk() if x in self._counts_at(index)}
        return end.head == f"{letter}_max" and sizes == set(end.args or [self._size])

    @cached_property
    def _letter_of_counts(self) -> str:
        letters = {x for node in self._nodes if node.head == COUNT for x in self._letters_in(node.args[0])}
        return letters.pop() if len(letters) == 1 else self.letter

    def _starts_below_all(self, first: Node, index: Node, body: Node) -> bool:
        """Say whether a sum of counts leaves out no term. At 0, a term with the index as a factor vanishes."""
        if name_of(index) not in LETTERS or LETTERS[name_of(index)].weighted or first.head:
            return False
        return first.atom == 0 or (first.atom == 1 and body.head == "*" and index in body.args)

    def _over_vertices(self, node: Node, items: set[Node]) -> Node:
        body, index, *ends = node.args
        size, *other_sizes = {item.args[1] for item in items}
        if other_sizes:
            raise InvalidInput("a sum over vertices is read only if it takes them all at one time")
        is_whole = not ends or (ends[0] in (leaf(0), leaf(1)) and ends[1] in (Node("N", (size,)), size))
        letters = {item.atom.name for item in items}

        def at(values: Mapping[str, Node]) -> Node:
            return rewritten(body, lambda x: values[x.atom.name] if x in items else x)

        if not is_whole or index.atom in at(dict.fromkeys(letters, leaf(1))).symbols:
            raise InvalidInput("a sum over vertices is read only if it runs over all of them")
        if body in items and body.atom.name in _TOTALS:
            return Node(_TOTALS[body.atom.name], (size,))
        if (
            letters in ({"k"}, {"s"})
            and not self._letters_in(body)
            and not has(at({min(letters): leaf(1)}), [marks.ITEM])
        ):
            letter = variable(min(letters))
            return Node("Sum", (Node("*", (at({min(letters): letter}), Node(COUNT, (letter, size)))), letter))
        if has(at(dict.fromkeys(letters, leaf(1))), [marks.ITEM, *marks.HISTORIES.values()]):
            raise InvalidInput("a sum over vertices is read only if it holds no other vertex")
        values = {"k": Node("k_i", (size,)), "s": Node("s_i", (size,)), "eta": variable(marks.FITNESS)}
        return Node(marks.OVER_VERTICES, (at(values), size))
