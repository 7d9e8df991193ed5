"""A rule whose weights no theory follows, such as one in which a new edge inherits a part of an old weight.

Its *twin* is the same rule with each such weight set to 1, and each such rise to 0. A step of the twin adds as many
vertices and edges. If no pick looks at a weight, it also makes the same graph, and so has the same degrees.
"""

from collections.abc import Iterator
from functools import partial

import sympy as sp

from analytic.axioms.inference import Inference
from analytic.language.quantities import DEGREE, QUANTITIES
from analytic.laws.law import ExactLaw, theory_of
from analytic.models.features import Feature
from analytic.models.growth import Growth, step_of, with_fields
from analytic.models.move import Move, move_with
from analytic.models.step import depends_on_network
from analytic.reference.enumeration import enumerate_counts
from analytic.theories.consultation import Forecast, Trial, consulting
from analytic.theories.solution import Solution, once
from analytic.theories.unsolved import NoSolution
from analytic.trusted.derived import Derived, Formula

AMOUNTS = frozenset(
    {
        Feature.WEIGHT_DEPENDENT_RISE,
        Feature.INHERITED_WEIGHT,
        Feature.AMOUNT_FROM_PICKS,
        Feature.SHARED_AMOUNT,
        Feature.RANDOM_FORMULA,
    }
)
# Copying and removal are not among these: with them, the number of edges depends on what is picked.
WIRING = frozenset(
    {
        Feature.EDGE_PICK,
        Feature.VERTEX_PICK,
        Feature.NEIGHBOR_PICK,
        Feature.CLIQUE_PICK,
        Feature.DISTINCT,
        Feature.ARCS,
        Feature.SEVERAL_CHOICES,
        Feature.EDGE_FITNESS,
        Feature.VERTEX_FITNESS,
        Feature.VERTEX_AGEING,
        Feature.EDGE_AGEING,
    }
)


def has_a_twin(model: Growth) -> bool:
    """Say whether a rule has amounts that depend on the network, and otherwise only plain ways to pick."""
    features = step_of(model).features
    return bool(features & AMOUNTS) and features <= AMOUNTS | WIRING


def twin_of(model: Growth) -> Growth:
    """Return the rule with constant amounts in place of those that depend on the network."""

    def plain(move: Move) -> Move:
        links = tuple(
            link._replace(weight=sp.S.One) if depends_on_network(link.weight) else link for link in move.links
        )
        return move_with(
            move, links=links, reinforce=sp.S.Zero if depends_on_network(move.reinforce) else move.reinforce
        )

    return with_fields(model, moves=tuple(map(plain, model.moves)))


class SameWiringSolution(NoSolution):
    """The numbers of vertices and edges, and where possible the degrees, are those of the twin."""

    model: Growth

    @once
    def _twin(self) -> Solution:
        return theory_of(twin_of(self.model)).within(self.region)

    def _of_total(self, name: str) -> Solution:
        return self._refuse() if name == "total_weight" else self._twin()

    def _of_degrees(self, quantity: str) -> Solution:
        if QUANTITIES[quantity].weighted or step_of(self.model).picks_by_weight:
            self._refuse()
        return self._twin()

    def _from_twin(self, derived: Derived, *, same_graph: bool) -> Derived:
        """Return a result of the twin, with the step that holds it against the rule itself."""
        statement = "the graph is that" if same_graph else "a step adds the vertices and the edges"
        subject = "the degrees after two steps" if same_graph else "the numbers of vertices and edges after two steps"
        step = Inference(
            f"{statement} of the same rule with constant weights",
            "Read off the rule.",
            consult=consulting(self.model, self.region, subject, partial(_forecasts, same_graph=same_graph)),
        )
        return derived.after(step)

    @once
    def total(self, name: str) -> Derived[Formula]:
        return self._from_twin(self._of_total(name).total(name), same_graph=False)

    def rate(self, name: str) -> sp.Expr:
        return self._of_total(name).rate(name)

    def total_varies(self, name: str) -> bool:
        return name == "total_weight" or self._twin().total_varies(name)

    def rises(self, name: str) -> list[sp.Expr]:
        return self._of_total(name).rises(name)

    @once
    def exponent(self, quantity: str) -> Derived[sp.Expr]:
        return self._from_twin(self._of_degrees(quantity).exponent(quantity), same_graph=True)

    @once
    def law(self, quantity: str) -> Derived[ExactLaw]:
        return self._from_twin(self._of_degrees(quantity).law(quantity), same_graph=True)

    def argue_moment(self, quantity: str, order: int, value: sp.Expr) -> Iterator[Inference]:
        return self._of_degrees(quantity).argue_moment(quantity, order, value)

    def caveat(self, quantity: str) -> str:
        return "" if QUANTITIES[quantity].weighted else self._twin().caveat(quantity)


def _forecasts(trial: Trial, *, same_graph: bool) -> Iterator[Forecast]:
    predicted, found = (enumerate_counts(model, DEGREE.name, 2) for model in (twin_of(trial.model), trial.model))
    if same_graph:
        yield from trial.tables("the mean count at the degree {}", predicted.items(), found)
        return
    yield Forecast("the mean number of vertices", sum(predicted.values()), sum(found.values()))
    ends = (sum(degree * count for degree, count in counts.items()) for counts in (predicted, found))
    yield Forecast("the mean total degree", *ends)
