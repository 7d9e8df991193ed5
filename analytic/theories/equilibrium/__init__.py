"""The configuration model with independent weights (Sec. II of the paper).

Read `solution`, then `strength`, the law of a sum of weights. `parts` gives the laws of degree and weight, `tails` the
exponents, and `arguments` with `moments` the proofs. `series`, `weights` and `floats` compute the coefficients of the
strength law.
"""
