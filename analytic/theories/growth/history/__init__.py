"""Exact means at every size under a linear rule: of one edge or vertex, and of the sum of x^order over all of them.

Both obey one kind of `recurrence`. `means` reads it off the rule, and `argument` shows that a formula solves it.
"""
