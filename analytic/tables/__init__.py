"""Tables of edges in memory.

`columns` says what a column's name means, and `edge_rows` converts whatever holds a network.
"""
