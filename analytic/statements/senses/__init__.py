"""The senses in which a relation can hold: exactly, to leading order, or in the continuum theory.

`judging` is the way in. It has the exact sense decided by the rest of `statements`, after `signs` has written → and ≫
as limits and `constants` has found what was declared '?'. The weaker senses are decided by `comparison`, which
evaluates both sides at large sizes and values. `views` gives the words their values there, and `evaluation` does the
arithmetic. It does so at the `points`, with `numbers` and `quadrature`. `linearity` says where a random total may stand
for its mean. That is no proof, so what rests on it is at most supported.
"""
