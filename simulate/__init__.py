"""Networks, the samplers that make them, and statistics of many.

Read `network` and `sampling` first. The latter hands a growth rule to `compiled`, and the other models to
`pseudofractal` and `configuration`; each returns a `batch` of replicas. `literal_sampler` is the slow reference.
`limits`, `additions` and `workload` judge a request before the work starts. `ensembles` tallies many replicas, and
`comparison` holds them against what was derived. `conversion` makes a network of any graph in memory, `draws` and
`laws` draw from distributions, `selection` chooses edges as in Sec. IV, and `processes` is the one pool of workers.
"""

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
