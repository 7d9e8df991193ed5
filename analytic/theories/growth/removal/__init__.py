"""The theory of a value that also falls, on an item that can die: the removal of vertices and edges, and moved links.

Late in growth, an item with the value x rises with the chance u(x)/t in a step, falls with the chance d(x)/t, and is
removed with the chance κ/t. In the time log t that is a birth-and-death chain. New items dilute the old ones at the
rate 1, so a random item has an exponential age of rate 1 + κ. The law is that of the chain at this age.

Read the files in this order:

================  ======================================================================================================
`chain`           the rates, the stationary equation, and the exponent and the moments that follow from it
`stationary`      the decaying solution of that equation, in certified numbers
`law`             that solution as a law
`reading`         how the rates are read off a rule
`totals`          the numbers of vertices and edges, where they have a closed form
`argument`        the checks of an exponent, a probability and a moment; `forecasts` checks the reading
`results`         the exponent and the law of a chain, with their arguments
`solution`        the chains and the totals of a rule; `given_rates` has the chain of a `MasterEquation`
================  ======================================================================================================
"""
