"""Distributions and exponents."""

import math
from collections.abc import Iterable

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from analytic import InvalidInput, Pseudofractal, Theory, Unsupported, derive
from analytic.errors import brief
from analytic.laws.law import LETTERS
from analytic.rules.model import Model, require_model, require_numeric, with_parameters
from analytic.rules.numbers import number
from analytic.theory import EXPONENTS, require_quantity
from edgeproof.plots.canvas import BLUE, GREEN, GREY, RED, axes
from simulate.agreement import REPLICAS, Comparison, compare_laws
from simulate.sampling import sample

MAX_VALUES = 1000
GENERATIONS = 5


def distribution(
    model: Model,
    quantity: str,
    *,
    size: int | None = None,
    replicas: int = REPLICAS,
    rng: object = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the sampled against the exact law of "weight", "strength" or "degree", on log axes.

    The band spans two standard errors around the exact law. The residuals take the bottom quarter of the space of
    `ax`. The tail is pooled into bins, and drawn as the mean probability of one value in the bin.
    A pseudofractal has no noise, so its built counts are drawn on the derived ones.

    Parameters
    ----------
    model : Growth, Pseudofractal or Configuration, with every parameter set
    quantity : str
    size : int, optional
        Steps, generations or vertices. The default takes about a second.
    replicas : int
    rng : seed or numpy.random.Generator, optional
    ax : matplotlib.axes.Axes, optional
    """
    require_numeric(require_model(model), "a plot of a distribution")
    quantity = require_quantity(quantity)
    if isinstance(model, Pseudofractal):
        return _counts(model, quantity, GENERATIONS if size is None else size, ax)
    laws = {quantity: getattr(derive(model), quantity)}
    return draw_comparison(compare_laws(model, laws, size=size, replicas=replicas, rng=rng)[quantity], axes(ax))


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
    letter, variable = LETTERS[c.quantity]
    ax.set_ylabel(f"${letter}({variable})$")
    ax.legend(frameon=False, loc="lower left")

    residuals = (sampled - exact) / np.maximum(error, 1e-9)
    reach = max(4, 1.2 * np.abs(residuals).max())
    below.axhspan(-2, 2, color=RED, alpha=0.2, linewidth=0)
    below.axhline(0, color=RED, linewidth=0.8)
    below.plot(x, residuals, "o", color=BLUE, markersize=3.5)
    below.set(xlabel=f"{c.quantity} ${variable}$", ylabel="residual\n(std. errors)", ylim=(-reach, reach))
    below.locator_params(axis="y", nbins=4, steps=[1, 2, 10])
    _log_x(below, x)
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


def _log_x(ax: Axes, x: np.ndarray) -> None:
    if x.min() > 0:
        margin = 1.2 if x.max() > 2 * x.min() else 2.2
        ax.set(xscale="log", xlim=(x.min() / margin, x.max() * margin))
        if x.max() < 300 * x.min():
            ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    else:  # Isolated vertices have the value 0.
        first = x[x > 0].min() if x.any() else 1
        ax.set_xscale("symlog", linthresh=first, linscale=0.3, subs=range(2, 10))
        ax.set_xlim(-first / 4, max(x.max(), first) * 1.2)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())


def _counts(model: Pseudofractal, quantity: str, size: int, ax: Axes | None) -> Axes:
    built = np.unique(getattr(sample(model, size), quantity + "s"), return_counts=True)
    values, counts = np.array(list(derive(model).expected_counts(quantity, size).items()), dtype=float).T
    ax = axes(ax)
    ax.plot(values, counts, "o", color=RED, markerfacecolor="none", markersize=9, label="derived")
    ax.plot(*built, "o", color=BLUE, markersize=3.5, label=f"built, generation {size}")
    items = "edges" if quantity == "weight" else "vertices"
    ax.set(yscale="log", xlabel=f"{quantity} ${LETTERS[quantity][1]}$", ylabel=f"number of {items}")
    _log_x(ax, np.append(values, built[0]))
    ax.legend(frameon=False, loc="lower left")
    return ax


def exponents(model: Model, parameter: str | sp.Symbol, values: Iterable[object], *, ax: Axes | None = None) -> Axes:
    """Plot the derived γ_w, γ_s and γ_k against one parameter of a model.

    A curve has a gap where its exponent is infinite or out of reach, and the legend says which.

    Parameters
    ----------
    model : a model in which every other parameter is set
    parameter : str or sympy.Symbol
    values : list of numbers, such as ``numpy.linspace(0.5, 4, 15)``
    ax : matplotlib.axes.Axes, optional
    """
    require_model(model)
    listed = (
        []
        if isinstance(values, str) or not isinstance(values, Iterable)
        else zip(values, range(MAX_VALUES + 1), strict=False)
    )
    points = [number(value, str(parameter)) for value, _ in listed]
    if not 0 < len(points) <= MAX_VALUES or not all(point.is_number for point in points):
        raise InvalidInput(f"values = {brief(values)}: give a list of 1 to {MAX_VALUES} numbers")
    points.sort(key=float)
    models = [with_parameters(model, {str(parameter): point}) for point in points]
    require_numeric(models[0], "a plot of exponents")
    theories = [derive(each) for each in models]
    curves = {name: np.array([_exponent(theory, name) for theory in theories]) for name in EXPONENTS}

    ax = axes(ax)
    # Exponents often coincide, so their lines differ in width.
    styles = ((RED, "-", 1.5, "o"), (GREEN + "55", "-", 7, ""), (BLUE, "--", 1.5, "."))
    for (name, curve), (colour, dashes, width, marker) in zip(curves.items(), styles, strict=True):
        gaps = [word for word, test in (("infinite", np.isinf), ("not derived", np.isnan)) if test(curve).any()]
        label = rf"$\{name}$" + (f" ({' or '.join(gaps)}{' in part' * bool(np.isfinite(curve).any())})" if gaps else "")
        shown = np.where(np.isfinite(curve), curve, np.nan)
        ax.plot(np.array(points, float), shown, dashes, color=colour, lw=width, marker=marker, ms=5, label=label)
    ax.set(xlabel=f"${sp.latex(sp.Symbol(str(parameter)))}$", ylabel="exponent")
    ax.grid(color=GREY, alpha=0.15)
    ax.legend(frameon=False)
    return ax


def _exponent(theory: Theory, name: str) -> float:
    try:
        return float(getattr(theory, name))
    except Unsupported:
        return math.nan
