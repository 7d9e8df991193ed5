"""Plots as SVG, to stand in a page."""

import io
import re
from collections.abc import Callable, Hashable

from markupsafe import Markup
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analytic.models.model import Model
from analytic.models.move import Move
from edgeproof.plots.laws import draw_comparison
from edgeproof.plots.moves import move
from simulate.comparison.agreement import Comparison

INCHES = (4.4, 3.6)
MOVE_INCHES = (5.2, 2.5)
_POINTS = 72  # In an inch.


def content_of(comparison: object) -> Hashable:
    """Return what a plot of some evidence would show, or None. That of an exponent is a single number, with no bins."""
    if not (isinstance(comparison, Comparison) and comparison.width.any()):
        return None
    return comparison.quantity, comparison.exact.tobytes(), comparison.sampled.tobytes()


def drawing(comparison: Comparison, name: str) -> Markup:
    """Return the plot of a comparison as an SVG element with the id `name`."""
    label = f"The sampled and the exact {comparison.quantity} distribution, with residuals"
    return _svg(lambda axes: draw_comparison(comparison, axes), INCHES, name, "plot", label)


def move_drawing(given: Move | Model, name: str) -> Markup:
    """Return the picture of a move as an SVG element with the id `name`."""
    return _svg(lambda axes: move(given, ax=axes), MOVE_INCHES, name, "move", "The network before and after the move")


def _svg(draw: Callable[[Axes], object], inches: tuple[float, float], name: str, kind: str, label: str) -> Markup:
    text = io.StringIO()
    with style.context(["default", {"svg.hashsalt": name, "legend.fontsize": 9}]):
        figure = Figure(figsize=inches, layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(text, format="svg")
    body = text.getvalue().partition("</metadata>")[2].rpartition("</svg>")[0]
    body = re.sub(r"(?s)<!--.*?-->|<style.*?</style>", "", body)
    # Ids are shared by the whole page, and matplotlib uses the same ones in every figure.
    body = re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{name}-", re.sub(r"\s+", " ", body))
    box = f"0 0 {_POINTS * inches[0]:g} {_POINTS * inches[1]:g}"
    element = '<svg id="{}" class="{}" viewBox="{}" role="img" aria-label="{}" stroke-linejoin="round">{}</svg>'
    return Markup(element).format(name, kind, box, label, Markup(body))
