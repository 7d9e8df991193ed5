"""Plots on matplotlib. Each function draws on `ax`, or on a new figure, and returns the axes.

Read `canvas` first, for what all plots share. Then, in any order:

- `laws`: a sampled law on the exact one, and exponents against a parameter. `samples` does without the law.
- `comparison`: data on bands from replicas. It shares the `bins` of `samples`.
- `moves`: a move before and after, and `graphs`: a small network. Both draw with `edges`.
"""

from edgeproof.plots.comparison import compare
from edgeproof.plots.graphs import network
from edgeproof.plots.laws import distribution, exponents
from edgeproof.plots.moves import move

__all__ = ["compare", "distribution", "exponents", "move", "network"]
