"""The rule carried out exactly as it reads, as the reference for everything else.

Read `literal`, one step with every decision left to a source of chance, and then `enumeration`, which tries every
outcome of those decisions. `generations` builds a pseudofractal. None of them uses anything that was derived from the
rule. `one_step` and `cohorts` give the outcomes against which a theory is consulted, `means` the exact mean of a
measure, and `witness` a history that refutes a statement about every item.
"""
