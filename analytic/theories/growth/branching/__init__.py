"""The theory of rules with a nonlinear attachment kernel, with fitness, or with a rise that depends on the weight.

Let each edge, or each vertex, be picked in continuous time at the rate of its attachment kernel A. The picks then come
in the same order as in the rule, and the items form a branching process. Let ρ(λ) be the mean number of picks that the
items born in one round will ever receive, with a pick at the age τ counted as e^(−λτ). The network grows like e^(λτ),
where ρ(λ) = 1. A random item therefore has an exponential age of rate λ, which gives the limiting law. If a large value
grows like e^(rτ), the law has the exponent γ = 1 + λ/r.

Read the files in this order:

====================  ==================================================================================================
`population`          the births, the jumps and the kernel of the edges, or of the vertices
`reading`             how a population is read off the step of a rule
`process`             the phase, λ and r of a population. The next four files answer for a case each
`constant_kernel`     an item keeps the kernel that it was born with
`linear_kernel`       the kernel is a straight line, with a fitness; this case can condense
`curved_kernel`       any other kernel; this case can gelate
`weight_sequence`     the rise of an edge depends on its weight
`product_law`         the limiting law; `sequence_law` is the same along a sequence of weights
`argument`            the proofs of an exponent and of a law
`solution`            which populations bear on which quantity
`rising_with_weight`  the same for a rise that depends on the weight; `total_weight` has its total, where that closes
====================  ==================================================================================================

The other files are tools: `kernel` finds how a kernel behaves at large values, `reproduction` encloses ρ(λ), `roots`
solves ρ(λ) = 1, `fitness` averages over a fitness, `draws` over a random weight, and `forecasts` says what the literal
process should do in one step. `trajectories` gives the mean drift to the continuum theory.
"""
