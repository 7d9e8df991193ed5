"""The limits of s(k), Y(k), C_w(k) and pairs(k, l) under a linear rule.

Each is a sum over the stationary states of a Markov chain that follows one vertex, or one edge with its two ends.

Begin with `limits`. `rounds` reads the rule, from which `vertex_chain` and `edge_chain` are built, and `ratios` writes
a measure in the sums that a chain carries. `at_numbers` solves a chain at given degrees, through `stationary`.
`vertex_formula` with `cohorts`, and `pairs_formula`, solve it for a symbolic degree. `forecasts` holds the chains
against the literal process.
"""
