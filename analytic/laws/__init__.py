"""Probability laws with exact values.

Begin with `law`, the interface of every law. `ladder` has the laws in closed form: mixtures of ladders, each of which
is a law on an arithmetic or geometric progression. `given` makes one of a distribution that the user wrote.

The rest serves arrays, in floating point. `arrays` reads them and looks values up in a table, `rungs` evaluates one
ladder, `logarithms` keeps its products of Gamma functions accurate, and `frozen` gives a law to scipy.stats.
"""
