"""Models as data: how a rule is written, what it means, and what it must meet.

Read in this order:

1. `step` is the meaning of a growth rule, as plain data. `features` lists what a step can have, and `effects` reads off
   its births and jumps. All else in the toolkit starts from these three.
2. `move` and `growth` are the rule as a user writes it, and its translation into a step. They use `picks`, `cliques`
   and `distributions`.
3. `pseudofractal`, `configuration` and `master_equation` are the other kinds of model. `model` has what all share, and
   `rate_equation` is the equation that a rule or a master equation leads to.
4. `requirements`, `weight_range` and `pick_range` give the range of the parameters. `misreadings` warns of what a
   writer may not have meant, and `typeset` shows a rule in a notebook.
"""
