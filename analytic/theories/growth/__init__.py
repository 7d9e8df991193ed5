"""The theory of a `Growth`: one edge or vertex, called an item, is followed from its birth.

`reading` turns the effects of a step into `events`: the states that an item is born in, and the transitions by which it
jumps. `closed_state` finds the few variables that a quantity depends on. `solution` has what holds for any kernel, and
`forecasts` what the events predict for one step of the literal process.

=============  ======================================================================================================
`linear`       limiting laws and exponents, if every attachment kernel is linear. Read this first
`finite_size`  exact counts and covariances after finitely many steps
`history`      the exact mean of one item as it ages, and moments at any size
`by_degree`    the strength, disparity and neighbours of a vertex of given degree
`branching`    other kernels, fitness, and rises that depend on the weight
`densifying`   copying, and a number of choices that grows with time
`removal`      values that also fall, on items that can die
`mean_field`   ageing, and weights that depend on the picked vertices
=============  ======================================================================================================

`same_wiring` gives the totals and degrees of a rule whose weights none of these follows.

`linear` and `branching` share no solver, so on a linear rule each checks the other. `cliques` makes the choice of a
clique a linear pick. `reach` lists the values that can occur, `residues` says whether a tail oscillates, `trajectories`
gives the mean drift to the continuum theory, and `vectors` has the arithmetic of states.
"""
