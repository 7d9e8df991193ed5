"""Models as data. Nothing here derives or samples.

Read `growth` and `move`, which users write, and then `step`, into which they are translated once. `effects` reads the
births and jumps off a step, and `features` lists what a step can do, so that each part can refuse what it does not
know. `rate_equation` is the one form of a master equation.

The other kinds of model are `pseudofractal`, `configuration` and `master_equation`, whose text `balance` reads. `model`
has what all kinds share: parameters, and their admissible range.

The rest reads and validates the parts of a rule: `picks`, `cliques`, `distributions`, `requirements`, `pick_range`,
`weight_range` and `misreadings`. `typeset` writes a rule as LaTeX.
"""
