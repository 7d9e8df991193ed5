"""Which relations of a line are claimed, and which are their premises."""

from dataclasses import dataclass

from analytic.exact.syntax import Assertion, Relation
from analytic.language.calculus import Chain, Link
from analytic.language.quantities import QUANTITIES
from analytic.language.spelling import is_latex, unreadable

_ASIDE = "what follows the comma may be a premise or a claim; write 'if' or 'and' before it"
_LAWS_AND_COUNTS = ("Nbar", *(quantity.law for quantity in QUANTITIES.values()))
_LETTERS = tuple(quantity.symbol for quantity in QUANTITIES.values())


@dataclass(frozen=True)
class Line:
    """The chains of one line as they were written. A line with `cases` comes once for each, with its `conditions`."""

    chains: tuple[Chain, ...]
    number: int = 1
    conditions: tuple[Relation, ...] = ()


def assertions_of(line: Line, text: str) -> list[Assertion]:
    """Return what a line claims."""
    return [assertion for _, assertion in claims_of(line, text)]


def claims_of(line: Line, text: str, *, in_manuscript: bool = False) -> list[tuple[Link, Assertion]]:
    """Return each link that a line claims, with its premises.

    What follows "if", stands in brackets or implies the rest is a premise of the whole line. A condition after a comma
    or a gap is one of the claims that stand between it and the condition before.
    """
    shared = list(line.conditions)
    groups: list[tuple[list[Link], list[Relation]]] = []
    is_premise = False
    for chain, following in zip(line.chains, [*line.chains[1:], None], strict=True):
        is_premise = is_premise or chain.joint in ("if", "brackets")
        is_assumed = following is not None and following.joint == "implies" and not _has_words(chain)
        if is_premise or is_assumed:
            shared += chain.relations
        elif groups and _is_condition(chain, *groups[-1], in_manuscript=in_manuscript):
            groups[-1][1].extend(chain.relations)
        elif chain.joint == "comma" and is_latex(text) and not in_manuscript and _is_bare(chain.relations[-1]):
            raise unreadable(text, _ASIDE)
        elif groups and not groups[-1][1]:
            groups[-1][0].extend(chain.links)
        else:
            groups.append((list(chain.links), []))
    return [
        (link, Assertion(link.relation, (*shared, *conditions, *link.conditions), line.number))
        for links, conditions in groups
        for link in links
    ]


def _is_condition(chain: Chain, claims: list[Link], earlier: list[Relation], *, in_manuscript: bool) -> bool:
    """Say whether a chain restricts the claims before it.

    It does if it bounds or fixes the letter of their law or count. In a manuscript, so does any such remark on a
    parameter or a size.
    """
    if _has_words(chain) or not (chain.joint in ("comma", "gap") or (chain.joint == "and" and earlier)):
        return False
    names = {side.atom for x in chain.relations for side in (x.left, x.right) if not side.head and side.atom.is_Symbol}
    is_order = all(relation.sign in ("<", "<=", ">", ">=", "!=", "≫", "→") for relation in chain.relations)
    laws = [node for link in claims for node in link.relation.walk() if node.head in _LAWS_AND_COUNTS]
    letters = {x for law in laws for x in law.symbols if x.name in _LETTERS}
    symbols = {x for relation in chain.relations for x in relation.symbols}
    if letters & (symbols if is_order else names):
        return True
    if any(relation.sign in ("≫", "→") for relation in chain.relations):
        return True
    return in_manuscript and (is_order or (bool(names) and sum(x.name in _LETTERS for x in symbols) < 2))


def _is_bare(relation: Relation) -> bool:
    return len(relation.symbols) == 1 and not any(node.is_word for node in relation.walk())


def _has_words(chain: Chain) -> bool:
    return any(node.is_word for relation in chain.relations for node in relation.walk())
