"""Derivations for a reader: from the rule, in sentences and formulas, to a law and its exponent.

These files only write out what a theory has derived, so that an appendix comes from the code that was checked. Begin
with `derivation`. `rule` describes the model in words. The way to a law is in `counts` for a growth rule, with
`growth_rate` and `removal`, in `generations` for a pseudofractal, and in `sums` for an equilibrium network. `quoting`
says what they may read of a theory, `glossary` defines the symbols, and `passages` sets the text as plain text, for
Jupyter or in LaTeX.
"""
