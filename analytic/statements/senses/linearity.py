"""Whether a side is linear in some of its words. Only then is its mean found by putting in their means."""

from analytic.exact.syntax import APPROXIMATE, EQUIVALENT, Node, Relation
from analytic.models.model import Model
from analytic.statements.trees import degree
from analytic.statements.words.finite import TOTALS
from analytic.theories.choice import solution_of


def is_random_total(node: Node, model: Model) -> bool:
    """Say whether a node is one of N, L, W, K and S, and differs between histories."""
    return node.head in TOTALS and solution_of(model).total_varies(TOTALS[node.head][0])


def random_totals(relation: Relation, model: Model) -> list[str]:
    """Return the words of a relation that are random totals."""
    return list(dict.fromkeys(node.head for node in relation.walk() if is_random_total(node, model)))


def is_about_means(relation: Relation, model: Model) -> bool:
    """Say whether its random totals stand for their means, as they do in an equation that is linear in them."""
    degrees = (degree(side, lambda node: is_random_total(node, model)) for side in (relation.left, relation.right))
    return relation.sign in ("==", APPROXIMATE, EQUIVALENT) and max(degrees) <= 1


def remarks_on_means(relation: Relation, model: Model) -> tuple[str, ...]:
    """Return a note for each random total that stands for its mean."""
    words = random_totals(relation, model) if is_about_means(relation, model) else []
    return tuple(f"{word} is random, and stands for its mean" for word in words)
