"""A model as a page introduces it: in words, and with a picture of each move."""

from dataclasses import dataclass

from markupsafe import Markup

from analytic.errors import EdgeproofError
from analytic.models.growth import Growth
from analytic.models.model import Model, origin_of, require_model
from analytic.models.pseudofractal import Pseudofractal
from analytic.models.typeset import latex
from analytic.notation import keyboard
from analytic.worked.rule import in_words
from edgeproof.report.figures import move_drawing
from edgeproof.report.mathml import mathml

MAX_PICTURES = 4


@dataclass(frozen=True)
class Portrait:
    """A model's name, what its rule does, and the pictures. `anchor` is its place on the page."""

    anchor: str
    name: str
    words: Markup
    pictures: tuple[Markup, ...]


def portrait(given: Model | str, number: int) -> Portrait:
    """Return the portrait of a model, which is that one in the page's order."""
    model, anchor = require_model(given), f"model-{number}"
    sentences = [Markup(passage.set_with(Markup.escape, _symbol)) for passage in in_words(model)]
    return Portrait(anchor, origin_of(model).name, Markup(" ").join(sentences), _pictures(model, anchor))


def _symbol(value: object) -> Markup:
    return mathml(latex(value), display="inline") or Markup.escape(keyboard(value))


def _pictures(model: Model, anchor: str) -> tuple[Markup, ...]:
    if not isinstance(model, Growth | Pseudofractal):
        return ()
    moves = model.moves[:MAX_PICTURES] if isinstance(model, Growth) and len(model.moves) > 1 else [model]
    try:
        return tuple(move_drawing(move, f"{anchor}-move-{number}") for number, move in enumerate(moves, 1))
    except EdgeproofError:  # A move that is too large to draw is still described in words.
        return ()
