"""Which relations of a line are claimed, and which are their premises."""

from dataclasses import dataclass

from analytic.exact.syntax import Assertion, Relation
from analytic.language.calculus import Chain
from analytic.language.spelling import is_latex, unreadable

_ASIDE = "what follows the comma may be a premise or a claim; write 'if' or 'and' before it"


@dataclass(frozen=True)
class Line:
    """The chains of one line as they were written. A line with `cases` comes once for each, with its `conditions`."""

    chains: tuple[Chain, ...]
    number: int = 1
    conditions: tuple[Relation, ...] = ()


def assertions_of(line: Line, text: str) -> list[Assertion]:
    """Return what a line claims. Its premises are what follows "if", stands in brackets, or implies the rest."""
    claims: list[Chain] = []
    premises = list(line.conditions)
    is_premise = False
    for chain, following in zip(line.chains, [*line.chains[1:], None], strict=True):
        is_premise = is_premise or chain.joint in ("if", "brackets")
        is_assumed = following is not None and following.joint == "implies" and not _has_words(chain)
        if is_premise or is_assumed:
            premises += chain.relations
            continue
        last = chain.relations[-1]
        is_bare = len(last.symbols) == 1 and not any(node.is_word for node in last.walk())
        if chain.joint == "comma" and is_latex(text) and is_bare:
            raise unreadable(text, _ASIDE)
        claims.append(chain)
    links = [link for chain in claims for link in chain.links]
    return [Assertion(link.relation, (*premises, *link.conditions), line.number) for link in links]


def _has_words(chain: Chain) -> bool:
    return any(node.is_word for relation in chain.relations for node in relation.walk())
