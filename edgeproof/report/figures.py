"""Plots as SVG symbols, which a page stores once and shows wherever they are evidence."""

import io
import re

from markupsafe import Markup
from matplotlib import style
from matplotlib.figure import Figure

from edgeproof.plots.laws import draw_comparison
from simulate.agreement import Comparison

INCHES = (4.4, 3.6)
VIEW_BOX = f"0 0 {72 * INCHES[0]:g} {72 * INCHES[1]:g}"


def can_draw(comparison: object) -> bool:
    """Say whether evidence carries the bins of a law. That of an exponent is a single number."""
    return isinstance(comparison, Comparison) and bool(comparison.width.any())


def symbol(comparison: Comparison, name: str) -> Markup:
    """Return the plot of a comparison as an SVG symbol with the id `name`."""
    drawing = io.StringIO()
    with style.context(["default", {"svg.hashsalt": name, "legend.fontsize": 9}]):
        figure = Figure(figsize=INCHES, layout="constrained")
        draw_comparison(comparison, figure.add_subplot())
        figure.savefig(drawing, format="svg")
    body = drawing.getvalue().partition("</metadata>")[2].rpartition("</svg>")[0]
    body = re.sub(r"(?s)<!--.*?-->|<style.*?</style>", "", body)
    # Ids are shared by the whole page, and matplotlib uses the same ones in every figure.
    body = re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{name}-", re.sub(r"\s+", " ", body))
    return Markup(f'<symbol id="{name}" viewBox="{VIEW_BOX}" stroke-linejoin="round">{body}</symbol>')
