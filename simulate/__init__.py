"""Networks, samplers, the enumeration of histories, and statistics."""

from simulate.configuration import sample_generalized
from simulate.network import Network
from simulate.sampling import sample
from simulate.selection import choose_edges

__all__ = [
    "Network",
    "choose_edges",
    "sample",
    "sample_generalized",
]
