"""What is derived from a model: equations, laws, exponents and exact means.

Read `solution` first. It lists all that can be asked of a model, and each answer comes with its argument. `choice`
gives a model its solution, from one of the folders `growth`, `pseudofractal` and `equilibrium`, or else from
`unsolved`. `theory` is the face that users see, with the same values and without the arguments. `consultation` holds
what a solution read off the rule against the literal process.

The other files serve several solutions. `trajectory` and `continuum` have the continuum theory, `measures` and
`power_sums` exact means at a size, `modes` linear systems, `exponents` the usual way to write γ, `brackets` certified
decimals, and `inputs` the reading of users' arguments. `transforms` has the generating functions, `extremes` the
largest value and the cutoff, and `by_enumeration` the counts that no recurrence gives.
"""
