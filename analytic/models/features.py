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
