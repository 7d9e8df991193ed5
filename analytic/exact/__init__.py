"""Exact arithmetic that the rest builds on. Proofs trust it.

`region` is a set of parameter values, and `obligation` a claim about all points of one. `syntax` is a statement as it
was written. `balls` gives certified numbers, and `normal_form` tests identities. `guarded` keeps sympy from computing
absurdly large numbers, and `remembered` from computing anything twice.
"""
