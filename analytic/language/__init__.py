"""Mathematics as people write it, read into trees. Text is never run as code.

Syntax, in the order in which a text passes through: `spelling` (characters to tokens), `commands` (LaTeX's synonyms),
`layout` (rows to lines), `grammar` and `calculus` (tokens to trees). Meaning: `names` resolves each symbol, by the
contract in `symbols`, and `conditions` tells premises from claims. `parser` and `translation` put these together.
`quantities` names the weight, the strength and the degree, and `numbers` makes a user's number exact. `notation` reads
a table of an author's symbols, `readings` has the words by which a rule reads the network, `lookalikes` the names that
may be taken for words, and `groups` finds brackets.
"""
