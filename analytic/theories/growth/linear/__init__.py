"""Rules whose attachment kernels are all linear in the state of an item.

Read the files in this order:

============  =======================================================================================================
`solution`    what is asked of which file
`closure`     the master equation
`chain`       its stationary form, a triangular recurrence
`beta`        the solution for one size of jump; `recursion` and `levels` run the recurrence for several
`drift`       how fast an item grows, which gives the exponent
`argument`    the proof of an exponent; `law_argument` has those of a law and of its moments
`forecasts`   what the jumps predict for one step of the literal process
============  =======================================================================================================

`clustering` with `clustering_argument`, and `fluctuations`, build on the law. `given_rates` brings a `MasterEquation`
that a user typed to the same chain.
"""
