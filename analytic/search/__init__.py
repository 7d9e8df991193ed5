"""Advice to the solver. A fault here can cost a proof, but cannot make one.

`rewriting` chooses identities, and `hints` inequalities. Both only name entries of `analytic.axioms.lemmas`, which
`analytic.trusted.encoding` writes into the script together with the conditions under which they hold. `telescoping`
guesses partial sums and products, which the solver then checks.
"""
