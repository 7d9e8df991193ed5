"""Tables of edges in memory.

Begin with `edge_rows`, which converts whatever holds a network: a graph of another library, a matrix, a data frame or a
list. `columns` says what a column's name means, both for data frames and for the readers of files.
"""
