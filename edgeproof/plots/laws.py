"""Distributions and exponents."""

import itertools
import math
from collections.abc import Iterable

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from analytic import Configuration, Growth, InvalidInput, Pseudofractal, Theory, Unsupported, derive
from analytic.errors import brief
from analytic.language.numbers import number
from analytic.language.quantities import QUANTITIES, quantities, quantity_named
from analytic.laws.law import law_of
from analytic.models.model import Model, require_model, require_numeric, require_rule, with_parameters
from edgeproof.plots.canvas import BLUE, GREEN, GREY, PURPLE, RED, axes, log_x, mathtext, require_features
from edgeproof.plots.samples import draw_samples
from simulate.comparison.agreement import REPLICAS, Comparison, compare_laws
from simulate.pseudofractal import sizes_of
from simulate.sampling import sample

MAX_VALUES = 1000
GENERATIONS = 5
MAX_EDGES = 10**7


def distribution(
    model: Model | str,
    quantity: str,
    *,
    size: int | None = None,
    replicas: int = REPLICAS,
    rng: object = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the sampled against the exact law of a quantity, on log axes.

    The band spans two standard errors around the exact law. The residuals take the bottom quarter of the space of
    `ax`. The tail is pooled into bins, and drawn as the mean probability of one value in the bin.
    A rule without an exact law gets the samples alone, with the derived slope of the tail if there is one.
    A pseudofractal has no noise, so its built counts are drawn on the derived ones.

    Parameters
    ----------
    model : Growth, Pseudofractal, Configuration or catalogue name, with every parameter set
    quantity : str
        "weight", "strength" or "degree"; for a directed rule also "in_degree", "out_strength" and so on.
    size : int, optional
        Steps, generations or vertices. The default takes about a second.
    replicas : int
    rng : seed or numpy.random.Generator, optional
    ax : matplotlib.axes.Axes, optional
    """
    model = require_rule(model, "a plot of a distribution")
    require_numeric(model, "a plot of a distribution")
    require_features(model)
    measured = quantity_named(quantity, model.directed)
    if isinstance(model, Pseudofractal):
        return _counts(model, measured.name, _generations(model) if size is None else size, ax)
    assert isinstance(model, Growth | Configuration)
    try:
        laws = {measured.name: law_of(model, measured.name)}
        comparison = compare_laws(model, laws, size=size, replicas=replicas, rng=rng)[measured.name]
    except Unsupported:
        comparison = None
    if comparison is None or not len(comparison.exact):
        return draw_samples(model, measured, size, replicas, rng, ax)
    return draw_comparison(comparison, axes(ax))


def draw_comparison(comparison: Comparison, ax: Axes) -> Axes:
    """Draw the comparison of a law. Its last bin is open above, so it has no place on the axis."""
    c, closed = comparison, comparison.width > 0
    low, high, width, exact, sampled = (part[closed] for part in (c.low, c.high, c.width, c.exact, c.sampled))
    # A bin that stayed empty has no scatter to measure; it gets that of counting, with an item for each step.
    error = np.where(sampled > 0, c.error[closed], np.sqrt(exact / (c.replicas * c.size)))
    x = np.where(low > 0, np.sqrt(low * high), high / 2)
    heights = np.concatenate([exact / width, sampled / width])
    below = _axes_below(ax)

    band = [(exact + sign * 2 * error) / width for sign in (-1, 1)]
    ax.plot(x, exact / width, color=RED, marker="_" if len(x) < 3 else "", markersize=20, label="derived")
    ax.fill_between(x, *band, color=RED, alpha=0.2, linewidth=0, label="± 2 standard errors")
    label = f"{c.replicas} samples of size {c.size:,}"
    ax.plot(x[sampled > 0], (sampled / width)[sampled > 0], "o", color=BLUE, markersize=3.5, label=label)
    ax.set(yscale="log", ylim=(heights[heights > 0].min() / 4, heights.max() * 3))
    names = QUANTITIES[c.quantity]
    ax.set_ylabel(f"${mathtext(names.law)}({mathtext(names.symbol)})$")
    ax.legend(frameon=False, loc="lower left")

    residuals = (sampled - exact) / np.maximum(error, 1e-9)
    reach = max(4, 1.2 * np.abs(residuals).max())
    below.axhspan(-2, 2, color=RED, alpha=0.2, linewidth=0)
    below.axhline(0, color=RED, linewidth=0.8)
    below.plot(x, residuals, "o", color=BLUE, markersize=3.5)
    below.set(
        xlabel=f"{names.words} ${mathtext(names.symbol)}$", ylabel="residual\n(std. errors)", ylim=(-reach, reach)
    )
    below.locator_params(axis="y", nbins=4, steps=[1, 2, 10])
    log_x(below, x)
    return ax


def _axes_below(ax: Axes) -> Axes:
    """Give the bottom quarter of the space of `ax` to new axes with the same x."""
    if spec := ax.get_subplotspec():
        grid = spec.subgridspec(2, 1, height_ratios=(3, 1), hspace=0.04)
        ax.set_subplotspec(grid[0])
        below = ax.figure.add_subplot(grid[1], sharex=ax)
    else:
        left, bottom, width, height = ax.get_position().bounds
        ax.set_position((left, bottom + 0.26 * height, width, 0.74 * height))
        below = ax.figure.add_axes((left, bottom, width, 0.24 * height), sharex=ax)
    ax.tick_params(axis="x", which="both", labelbottom=False)
    return below


def _generations(model: Pseudofractal) -> int:
    """Return the default generation, or an earlier one if that is slow to build."""
    return max(1, sum(size.edges <= MAX_EDGES for size in itertools.islice(sizes_of(model), 1, GENERATIONS + 1)))


def _counts(model: Pseudofractal, quantity: str, size: int, ax: Axes | None) -> Axes:
    # Sums of weights that are not whole differ in their last digits.
    built = np.unique(np.round(getattr(sample(model, size), quantity + "s"), 9), return_counts=True)
    try:
        derived = derive(model).expected_counts(quantity, size)
    except Unsupported:
        derived = {}
    values, counts = np.array(list(derived.items()), dtype=float).reshape(-1, 2).T
    ax = axes(ax)
    if derived:
        ax.plot(values, counts, "o", color=RED, markerfacecolor="none", markersize=9, label="derived")
    ax.plot(*built, "o", color=BLUE, markersize=3.5, label=f"built, generation {size}")
    items = "edges" if quantity == "weight" else "vertices"
    ax.set(yscale="log", xlabel=f"{quantity} ${QUANTITIES[quantity].symbol}$", ylabel=f"number of {items}")
    log_x(ax, np.append(values, built[0]))
    ax.legend(frameon=False, loc="lower left")
    return ax


def exponents(
    model: Model | str, parameter: str | sp.Symbol, values: Iterable[object], *, ax: Axes | None = None
) -> Axes:
    """Plot the derived γ_w, γ_s and γ_k, and for a directed rule γ_in and γ_out, against one parameter.

    A curve has a gap where its exponent is infinite or out of reach, and the legend says which.

    Parameters
    ----------
    model : a model or catalogue name in which every other parameter is set
    parameter : str or sympy.Symbol
    values : list of numbers, such as ``numpy.linspace(0.5, 4, 15)``
    ax : matplotlib.axes.Axes, optional
    """
    model = require_model(model)
    is_list = isinstance(values, Iterable) and not isinstance(values, str)
    points = [number(value, str(parameter)) for value in itertools.islice(values if is_list else (), MAX_VALUES + 1)]
    if not 0 < len(points) <= MAX_VALUES or not all(point.is_number for point in points):
        raise InvalidInput(f"values = {brief(values)}: give a list of 1 to {MAX_VALUES} numbers")
    points.sort(key=float)
    models = [with_parameters(model, {str(parameter): point}) for point in points]
    require_numeric(models[0], "a plot of exponents")
    theories = [derive(each) for each in models]
    drawn = [q for q in quantities(model.directed) if not (q.needs_directions and q.weighted)]
    curves = {q.exponent: np.array([_exponent(theory, q.name) for theory in theories]) for q in drawn}

    ax = axes(ax)
    # Exponents often coincide, so their lines differ in width.
    styles = [(RED, "-", 1.5, "o"), (GREEN + "55", "-", 7, ""), (BLUE, "--", 1.5, ".")]
    styles += [(PURPLE, ":", 1.5, "v"), (GREY, "-.", 1.5, "^")]
    for (name, curve), (colour, dashes, width, marker) in zip(curves.items(), styles, strict=False):
        gaps = [word for word, test in (("infinite", np.isinf), ("not derived", np.isnan)) if test(curve).any()]
        label = f"${mathtext(name)}$"
        if gaps:
            label += f" ({' or '.join(gaps)}{' in part' if np.isfinite(curve).any() else ''})"
        shown = np.where(np.isfinite(curve), curve, np.nan)
        ax.plot(np.array(points, float), shown, dashes, color=colour, lw=width, marker=marker, ms=5, label=label)
    ax.set(xlabel=f"${sp.latex(sp.Symbol(str(parameter)))}$", ylabel="exponent")
    ax.grid(color=GREY, alpha=0.15)
    ax.legend(frameon=False)
    return ax


def _exponent(theory: Theory, quantity: str) -> float:
    try:
        return float(theory.exponent(quantity))
    except Unsupported:
        return math.nan
