"""Statements about a model: what their words mean, and whether they hold.

Begin with `decide`, which calls the others in this order:

=================  ==================================================================================================
`reading`          from text to questions, each of which is one relation about one model; `vocabulary` has its letters
`cells`            the parts of the range of the parameters, in each of which the model is derived anew
`lookup`, `words`  the value of each word, with its argument
`cases`            the comparisons of real numbers that must hold; `rate_equations` treats a master equation
`proofs`           the proof, if the solver shows them all; `decision` and `steps` are what it returns
`counterexamples`  if not, the search for a point at which the statement fails
`agreement`        if none is found, whether the points tried support it; `small_sizes` does that for sizes
=================  ==================================================================================================

Before these, `symbols` brings an author's notation into our own words, and `abbreviations` spells out means. `senses`
decides approximations. `manuscript` judges a formula as a referee would, with the right formula from `corrections`.

`degrees` gives the range of k in a measure, and `trees` has tools for rewriting. `probes` says how `verify` is to
measure a word on networks, and `printing` writes a statement out.
"""
