"""Could a model have made a network? Exact invariants first, then a test against replicas.

Start at `auditor`, which calls the rest in this order. `observed` holds the network, and `wording` writes the finding.

1. What the rule can and cannot do: `outline`, with `lattices` for the values of a weight or degree, `totals` for the
   sums, and `wiring` for loops, components and triangles.
2. The checks that follow from it: `invariants`, and for a pseudofractal `generations`.
3. Parameters that the network shows exactly: `pinning` suggests values, and `candidates` sifts them by the checks.
4. If a check fails, `nearest` says how near the model comes all the same.
5. Otherwise `trial` runs the test: `replicas` samples the model, `profiles` measures each network, and `significance`
   gives the p-value. `fitting` estimates the other parameters, over the `ranges` that the model admits.
"""
