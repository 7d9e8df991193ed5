"""Ensembles and sweeps, with progress, a file to resume from, and Dask.

Begin with `verbs`, which has `ensemble` and `sweep`, and leaves the sampling to `simulate.ensembles`. `checkpoint` is
the file in which a sweep keeps its finished points, and `cluster` runs the tasks on Dask.
"""

from edgeproof.sweeps.verbs import ensemble, sweep

__all__ = ["ensemble", "sweep"]
