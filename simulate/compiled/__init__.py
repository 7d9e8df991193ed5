"""The compiled sampler of growth. Importing its modules imports numba.

The rule is data, so a loop is compiled once and serves all rules. Read in this order:

1. `records` and `compiling`: how Python and compiled code share objects, and how the code is compiled and kept.
2. `machine` evaluates a formula; `urns` draws an item in proportion to it; `graph` is the growing network.
3. `simulation` has the records of a rule and its replicas, `rule` fills them, and `replicas` drives a loop.
4. `steps` is the loop for plain growth, with `spreading`. `passes` is a faster one for the rules that `linear_kernel`
   accepts.
5. `general_steps` is the loop for rules with formulas, cliques, sets, `ageing` or removal, with `lookahead`, and
   `general_rule` fills its records. Only such a rule pays for compiling it.
"""
