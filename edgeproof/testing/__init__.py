"""Tools for other people's test suites: Hypothesis strategies, and an assertion about a generator."""

from edgeproof.testing.assertions import assert_follows
from edgeproof.testing.strategies import models, moves, networks

__all__ = ["assert_follows", "models", "moves", "networks"]
