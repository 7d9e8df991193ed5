"""Ensembles and sweeps, with progress, a file to resume from, and Dask."""

from edgeproof.sweeps.verbs import ensemble, sweep

__all__ = ["ensemble", "sweep"]
