"""Exact mean counts, and their covariances, after finitely many steps of a linear rule.

The mean count of a value is the mean number of ways to tag one item that has it, and a mean product of counts is that
of two tags. `step_law` gives what one step does to the tagged items and the totals, and `tagged_items` runs that
recurrence on `exact_arrays`. `any_size` solves it for a symbolic number of steps, and `argument` has the proofs.

Where picks must be distinct, tagged items do not close, and `full_state` follows the whole list of states.
"""
