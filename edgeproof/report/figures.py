"""Plots as SVG, to stand in a page."""

import io
import re
from collections.abc import Hashable

from markupsafe import Markup
from matplotlib import style
from matplotlib.figure import Figure

from edgeproof.plots.laws import draw_comparison
from simulate.comparison.agreement import Comparison

INCHES = (4.4, 3.6)
VIEW_BOX = f"0 0 {72 * INCHES[0]:g} {72 * INCHES[1]:g}"


def content_of(comparison: object) -> Hashable:
    """Return what a plot of some evidence would show, or None. That of an exponent is a single number, with no bins."""
    if not (isinstance(comparison, Comparison) and comparison.width.any()):
        return None
    return comparison.quantity, comparison.exact.tobytes(), comparison.sampled.tobytes()


def drawing(comparison: Comparison, name: str) -> Markup:
    """Return the plot of a comparison as an SVG element with the id `name`."""
    text = io.StringIO()
    with style.context(["default", {"svg.hashsalt": name, "legend.fontsize": 9}]):
        figure = Figure(figsize=INCHES, layout="constrained")
        draw_comparison(comparison, figure.add_subplot())
        figure.savefig(text, format="svg")
    body = text.getvalue().partition("</metadata>")[2].rpartition("</svg>")[0]
    body = re.sub(r"(?s)<!--.*?-->|<style.*?</style>", "", body)
    # Ids are shared by the whole page, and matplotlib uses the same ones in every figure.
    body = re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{name}-", re.sub(r"\s+", " ", body))
    label = f"The sampled and the exact {comparison.quantity} distribution, with residuals"
    element = '<svg id="{}" class="plot" viewBox="{}" role="img" aria-label="{}" stroke-linejoin="round">{}</svg>'
    return Markup(element).format(name, VIEW_BOX, label, Markup(body))
