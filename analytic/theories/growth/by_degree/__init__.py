"""The limits of s(k), Y(k), C_w(k) and pairs(k, l) under a linear rule.

Each is a sum over the stationary states of a Markov chain that follows one vertex, or one edge with its two ends.
"""
