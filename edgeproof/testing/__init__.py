"""Tools for other people's test suites: Hypothesis `strategies`, and an assertion about a generator.

To follow the assertion, read `assertions`, and then `examination`, which chooses the test. One large network goes to
the audit. Many small ones go to `runs`, which rests on:

- `sizes`: whether the generator counted steps or vertices;
- `outcomes`: every network of that size with its exact probability, told apart by their `shapes`;
- `frequencies`: the statistical test of the counts, and of the means of some `summaries`.

After a failure, `neighbours` looks for a rule that fits.
"""

from edgeproof.testing.assertions import assert_follows
from edgeproof.testing.strategies import models, moves, networks

__all__ = ["assert_follows", "models", "moves", "networks"]
