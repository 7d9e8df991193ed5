"""What all plots share."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullFormatter

from analytic.errors import InvalidInput, brief
from analytic.language.quantities import Quantity
from analytic.models.features import GENERAL_GROWTH, Scope
from analytic.models.growth import Growth, step_of
from analytic.models.model import Model

# From the palette of Okabe and Ito, which stays distinct under colour blindness.
BLUE, RED, GREEN, PURPLE, GREY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#666666"
SCOPE = Scope("a plot", GENERAL_GROWTH)


def require_features(model: Model) -> None:
    """Refuse a growth rule with a feature that the plots do not know."""
    if isinstance(model, Growth):
        SCOPE.require(step_of(model).features)


def axes(ax: object, size: tuple[float, float] = (5.6, 4.2)) -> Axes:
    """Return the user's axes, or those of a new figure of `size` inches."""
    if isinstance(ax, Axes):
        return ax
    if ax is not None:
        raise InvalidInput(f"ax = {brief(ax)}: give one matplotlib Axes, or None for a new figure")
    from matplotlib import pyplot  # It picks a backend, which a report does not need.

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def panels(ax: object, rows: int, columns: int) -> np.ndarray:
    """Return the user's axes in one row, or those of a new figure with a grid of them."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(rows, columns, figsize=(3.7 * columns, 3.1 * rows), layout="constrained")[1]
    given = np.array(ax, object).ravel()
    if len(given) != rows * columns or not all(isinstance(panel, Axes) for panel in given):
        raise InvalidInput(f"ax = {brief(ax)}: give {rows * columns} matplotlib Axes, or None for a new figure")
    return given


def label_law(ax: Axes, quantity: Quantity, *, is_density: bool) -> None:
    """Name the axes of a law."""
    symbol = mathtext(quantity.symbol)
    law = f"${mathtext(quantity.law)}({symbol})$"
    ax.set(xlabel=f"{quantity.words} ${symbol}$", ylabel=f"density {law}" if is_density else law)


def log_x(ax: Axes, x: np.ndarray) -> None:
    """Give the axes a logarithmic x that holds these values."""
    if x.min() > 0:
        margin = 1.2 if x.max() > 2 * x.min() else 2.2
        ax.set(xscale="log", xlim=(x.min() / margin, x.max() * margin))
        if x.max() < 300 * x.min():
            plain_log_ticks(ax.xaxis)
    else:  # Isolated vertices have the value 0.
        first = x[x > 0].min() if x.any() else 1
        ax.set_xscale("symlog", linthresh=first, linscale=0.3, subs=range(2, 10))
        ax.set_xlim(-first / 4, max(x.max(), first) * 1.2)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())


def plain_log_ticks(axis: Axis) -> None:
    """Label a short logarithmic axis at 1, 2, 5, 10 and so on."""
    axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def mathtext(name: str) -> str:
    """Return a name such as gamma_s_in as mathtext."""
    stem, *below = name.split("_")
    letter = r"\gamma" if stem == "gamma" else stem
    index = ",".join(part if len(part) == 1 else rf"\mathrm{{{part}}}" for part in below)
    return f"{letter}_{{{index}}}" if below else letter
