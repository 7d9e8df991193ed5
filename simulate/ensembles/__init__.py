"""Many replicas of a model, reduced to histograms and summaries on any executor.

`plans` divides a request into tasks, which `running` hands to the `workers`. `tallies` reduces networks to sums, and
`results` is what users get.
"""
