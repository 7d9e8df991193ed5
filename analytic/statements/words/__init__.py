"""The words of statements. Each is described once, as a `Word`: its spelling, its value, and how it is measured.

`limits` has the words about a large network, `finite` those at a given size, `generations` those of a pseudofractal,
`measures` those of the table of measures, and `calculus` the limit, the derivative, the sum and the product. `history`
follows one edge or vertex, and `transforms` has the generating functions. A new word is one more entry in one of these
lists, with a method of `Solution` that derives its value. A test walks the table, and fails for a word that has no
argument or is not measured, unless its entry says why.
"""

from analytic.models.model import Model
from analytic.statements.lookup import Word
from analytic.statements.words import calculus, finite, generations, history, limits, measures, transforms

WORDS = {
    word.name: word
    for part in (limits, finite, generations, measures, history, transforms, calculus)
    for word in part.WORDS
}


def words_of(model: Model) -> dict[str, Word]:
    """Return the words that a statement about a model may use, by name."""
    return {name: word for name, word in WORDS.items() if word.applies_to(model)}
