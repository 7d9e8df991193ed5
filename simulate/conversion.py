"""A Network from whatever holds one in memory."""

from analytic.tables.edge_rows import edge_rows
from simulate.network import Network, from_rows


def as_network(
    source: object, *, weight: str | bool | None = None, directed: bool | None = None, name: str = "network"
) -> Network:
    """Return a graph of networkx, igraph, NetworKit or rustworkx, a matrix, a pandas table or a list as a Network.

    The arguments are those of `edge_rows`. A Network that needs no change is returned as it is.
    """
    if isinstance(source, Network) and weight is not False and directed in (None, source.directed):
        return source
    return from_rows(edge_rows(source, weight=weight, directed=directed, name=name))
