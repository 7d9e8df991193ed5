"""The code that turns a relation into a question for z3, and believes the answer. A fault here can make a wrong proof.

Read the files in this order:

=============  ======================================================================================================
`derived`      a value with its argument, and the test that the argument fails for a wrong value
`sides`        the value of one side of a relation; `asymptotics` finds limits and orders of growth for it
`relations`    what a relation asks of its two sides; `rates` does the same for two master equations
`encoding`     those comparisons as an SMT-LIB script, which is the certificate
`solver`       the loop that adds lemmas until z3 refutes the script; `z3_process` runs z3 so that it can be stopped
`prover`       the short questions that theories ask, such as whether an expression is above 0
`examples`     admissible points, for counterexamples and for consulting the rule
=============  ======================================================================================================
"""
