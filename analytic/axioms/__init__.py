"""All that a proof may assume. No fact enters a certificate or an argument from anywhere else.

`lemmas` has the facts about logarithms, powers and Gamma functions that the solver is given, and `bounds` those about
functions with no closed form. `theorems` has the theorems that an argument may cite. `inference` is one step of an
argument: a relation for the solver, a citation, or something that was read off the rule.
"""
