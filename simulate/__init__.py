"""Networks, samplers, the enumeration of histories, and statistics."""

from simulate.network import Network
from simulate.sampling import sample

__all__ = [
    "Network",
    "sample",
]
