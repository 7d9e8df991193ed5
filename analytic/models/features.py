"""The features that a step can have, and the refusal of those that a part of the toolkit does not know.

Each theory, sampler, audit and plot declares the features that it handles, as a `Scope`. A feature that is added here
is therefore refused everywhere, until someone has made a part handle it and has added it to that part's scope.
"""

from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum

from analytic.errors import Unsupported


class Feature(StrEnum):
    """Something that a step does. Its value names it in a message."""

    EDGE_PICK = "the choice of an edge"
    VERTEX_PICK = "the pick of a vertex"
    NEIGHBOR_PICK = "the pick of a neighbour"
    DISTINCT = "picks without replacement"
    SPREAD = "a weight that is spread over the edges of a vertex"
    REWIRING = "rewiring"
    ARCS = "arcs"
    SEVERAL_CHOICES = "several choices in a step"
    EDGE_FITNESS = "the fitness of edges"
    VERTEX_FITNESS = "the fitness of vertices"
    WEIGHT_DEPENDENT_RISE = "a rise that depends on the weight"
    INHERITED_WEIGHT = "a new weight that depends on that of a picked edge"
    AMOUNT_FROM_PICKS = "a weight or rise that depends on a picked vertex"
    SHARED_AMOUNT = "a weight or rise that is shared among a step's choices"
    RANDOM_FORMULA = "a random amount whose values depend on the network"
    CLIQUE_PICK = "the choice of a clique"
    NEIGHBOR_SET = "copying a vertex's neighbours"
    SUCCESSOR_SET = "copying a vertex's successors"
    STAND_IN = "a pick that stands in for an edge that is not copied"
    VERTEX_AGEING = "the ageing of vertices"
    EDGE_AGEING = "the ageing of edges"
    GROWING_CHOICES = "a number of choices that depends on the time"
    VERTEX_REMOVAL = "the removal of vertices"
    EDGE_REMOVAL = "the removal of edges"
    EDGELESS_START = "an initial graph without edges"


# The features of a rule that adds amounts which do not depend on the network, and takes nothing away.
# No new feature joins this set: each part has to name it.
PLAIN_GROWTH = frozenset(
    {
        Feature.EDGE_PICK,
        Feature.VERTEX_PICK,
        Feature.NEIGHBOR_PICK,
        Feature.DISTINCT,
        Feature.SPREAD,
        Feature.REWIRING,
        Feature.ARCS,
        Feature.SEVERAL_CHOICES,
        Feature.EDGE_FITNESS,
        Feature.VERTEX_FITNESS,
    }
)

# Formulas, cliques, copying, ageing and removal, which the parts that only carry a rule out handle as well.
# No new feature joins this set either.
GENERAL_GROWTH = PLAIN_GROWTH | {
    Feature.WEIGHT_DEPENDENT_RISE,
    Feature.INHERITED_WEIGHT,
    Feature.AMOUNT_FROM_PICKS,
    Feature.SHARED_AMOUNT,
    Feature.RANDOM_FORMULA,
    Feature.CLIQUE_PICK,
    Feature.NEIGHBOR_SET,
    Feature.SUCCESSOR_SET,
    Feature.STAND_IN,
    Feature.VERTEX_AGEING,
    Feature.EDGE_AGEING,
    Feature.GROWING_CHOICES,
    Feature.VERTEX_REMOVAL,
    Feature.EDGE_REMOVAL,
    Feature.EDGELESS_START,
}


@dataclass(frozen=True)
class Scope:
    """The features that one part of the toolkit `handles`. A message calls that part by its `name`."""

    name: str
    handles: frozenset[Feature]

    def covers(self, features: Collection[Feature]) -> bool:
        """Say whether the part handles all the features of a step."""
        return self.handles.issuperset(features)

    def require(self, features: Collection[Feature]) -> None:
        """Raise `Unsupported` unless the part handles all the features of a step."""
        if unknown := sorted(set(features) - self.handles):
            raise Unsupported(f"{self.name} does not handle {' or '.join(unknown)}")
