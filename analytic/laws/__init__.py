"""Probability laws with exact values.

Begin with `interface`, which is what users see of a law, and `law`, the base class of all. `progressions` has the laws
in closed form: mixtures of laws on arithmetic or geometric progressions. `given` makes one of a distribution that the
user wrote.

The rest serves arrays, in floating point. `arrays` reads them and looks values up in a table, `progression_floats`
evaluates one progression, `logarithms` keeps its products of Gamma functions accurate, and `frozen` gives a law to
scipy.stats.
"""
