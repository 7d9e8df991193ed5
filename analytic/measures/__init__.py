"""The measures of one weighted network, each defined once for floats and for exact numbers alike.

Read `table`, which lists them, and then `definitions`. `graph` is the network as they see it. `searches` finds
triangles and distances, and `spanning_trees` sums over those.
"""
