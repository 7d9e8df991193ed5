"""Mathematics as people write it, read into trees. Text is never run as code.

Read `spelling` (characters to tokens), `parser` (tokens to trees) and `translation` (any input to a statement).
`quantities` names the weight, the strength and the degree, and `numbers` makes a user's number exact.
"""
