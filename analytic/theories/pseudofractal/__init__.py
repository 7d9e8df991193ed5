"""Deterministic growth (Sec. VI of the paper).

Read `reading` (what one generation does), `recurrences` (their solutions) and `spectrum` (values by age, and the law).
`counting`, `equations`, `power_sums`, `clustering` and `distances` (with `bundles`) each derive one more result.
`solution` hands them out, with the steps of `arguments`, whose `forecasts` are held against the built graph.
"""
