"""Rules whose number of new edges in a step is not fixed: copying, and a number of choices that grows with time.

Read `reading`, which gives each vertex its chance to be hit. `totals` solves for the mean number of edges, `counts` for
the mean counts at a finite time, and `tail` for the mean-field exponent of undirected copying. `solution` hands the
late rates of the in-degree to the same chain that solves a linear rule.
"""
