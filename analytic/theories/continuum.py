"""The continuum theory as users get it."""

from contextlib import suppress

import sympy as sp

from analytic.budget import budget
from analytic.errors import InvalidInput, Unsupported
from analytic.language.quantities import QUANTITIES, quantities, quantity_named
from analytic.laws.law import SECONDS, as_text, variable
from analytic.models.typeset import display, latex
from analytic.theories.inputs import value_in
from analytic.theories.solution import Solution, equation
from analytic.theories.trajectory import ETA, Trajectory, X
from analytic.worked.passages import Passage, heading, say


class Continuum:
    """The continuum theory of a growth rule. It is the textbook approximation, and none of its results is exact.

    Every total is taken at its leading order, each edge or vertex follows its mean rise, and times of birth are
    uniform. Exponents come out right under a linear rule, and amplitudes do not.

    Examples
    --------
    >>> from analytic import Growth, Move, derive
    >>> theory = derive(Growth(Move("x-i", pick={"i": "k"}), choices="m"))
    >>> theory.continuum.density("degree", "k"), theory.degree.pmf("k")
    (2*m**2/k**3, 2*m*(m + 1)/(k*(k + 1)*(k + 2)))
    """

    caveat = "the continuum theory is the textbook approximation: each edge or vertex follows its mean"

    def __init__(self, solution: Solution) -> None:
        self._solution, self._model = solution, solution.model

    def mean_at(self, quantity: str, born: object, size: object) -> sp.Expr:
        """Return the approximate value at `size` on an edge or vertex that was added at the size `born`.

        Both may be symbols. With fitness, the symbol eta_i is that of the vertex, and eta_ij that of the edge.
        """
        first, last = self._positive(born, "born"), self._positive(size, "size")
        if (last - first).is_negative:
            raise InvalidInput(f"size = {last}: it is before born = {first}")
        return (
            self._trajectory(quantity)
            .at(last / first)
            .xreplace({ETA: variable("eta_ij" if QUANTITIES[quantity].of_edges else "eta_i", self._model)})
        )

    def density(self, quantity: str, x: object) -> sp.Expr:
        """Return the approximate density of a quantity at `x`. For a symbol, it holds from the value at birth on."""
        trajectory, value = self._trajectory(quantity), value_in(self._model, x, "x")
        is_out_of_reach = trajectory.drift is not None and trajectory.drift.xreplace({X: value}).is_nonpositive
        if trajectory.drift != 0 and (is_out_of_reach or (value - trajectory.first).is_negative):
            return sp.S.Zero
        with budget(SECONDS, "the density"):
            return trajectory.density(value)

    def cutoff(self, quantity: str, size: object) -> sp.Expr:
        """Return the approximate largest value at `size`: that above which the density leaves one edge or vertex.

        With fitness, it is that of the oldest item if it has the greatest fitness.
        """
        trajectory = self._trajectory(quantity)
        rate = self._solution.rate("edges" if QUANTITIES[quantity].of_edges else "vertices")
        return trajectory.cutoff(sp.factor(rate) * self._positive(size, "size"))

    def _trajectory(self, quantity: object) -> Trajectory:
        return self._solution.trajectory(quantity_named(quantity, self._model.directed).name)

    def _positive(self, x: object, name: str) -> sp.Expr:
        if (value := value_in(self._model, x, name)).is_nonpositive:
            raise InvalidInput(f"{name} = {value}: give a size above 0")
        return value

    def _rows(self) -> list[tuple[str, object]]:
        rows: list[tuple[str, object]] = [("note", self.caveat)]
        t = variable("t", self._model)
        for quantity in quantities(self._model.directed):
            item, x = "ij" if quantity.of_edges else "i", variable(quantity.symbol, self._model)
            try:
                path = self.mean_at(quantity.name, sp.Symbol(f"t_{item}"), t)
                rows.append((f"one {quantity.words}", equation(sp.Function(f"{quantity.symbol}_{item}")(t), path)))
                density = self.density(quantity.name, x)
                rows.append((f"{quantity.words} density", equation(sp.Function(quantity.law)(x), density)))
            except Unsupported as reason:
                rows.append((quantity.words, str(reason)))
        return rows

    def __repr__(self) -> str:
        return "\n".join(f"{label}: {as_text(value)}" for label, value in self._rows())

    def _repr_latex_(self) -> str:
        return display((label, latex(value)) for label, value in self._rows())


def beside_the_exact_law(solution: Solution, name: str) -> list[Passage]:
    """Return the way to a law by the continuum theory, as a part of a derivation, and then the exact law again."""
    quantity, model, continuum = QUANTITIES[name], solution.model, Continuum(solution)
    item, x, t = "ij" if quantity.of_edges else "i", variable(quantity.symbol, model), variable("t", model)
    born, one, law = sp.Symbol(f"t_{item}"), sp.Function(f"{x}_{item}")(t), sp.Function(quantity.law)(x)
    steps = [heading(f"The {quantity.words} in the continuum theory")]
    try:
        trajectory, text = solution.trajectory(name), "This is the textbook approximation. "
        noun = "edge" if quantity.of_edges else "vertex"
        text += f"Let {{}} be the {quantity.words} of the {noun} that step {{}} added. "
        text += "Take every total at its leading order, and let it follow its mean rise from {}"
        opening = say(text, one, born, trajectory.first)
        if trajectory.drift is None:
            steps.append(opening + say("."))
        else:
            drift = trajectory.drift.xreplace({X: one, ETA: variable(f"eta_{item}", model)})
            steps.append((opening + say(":")).showing(equation(sp.Derivative(one, t), drift / t)))
        steps.append(say("Then").showing(equation(one, continuum.mean_at(name, born, t))))
        text = "The items above {} are those born before some step, and steps of birth are uniform. So, approximately,"
        steps.append(say(text, x).showing(equation(law, continuum.density(name, x))))
    except Unsupported as reason:
        return [*steps, say("It goes no further: {}.", str(reason))]
    with suppress(Unsupported):
        exact = solution.law(name)
        if not exact.caveat:
            steps.append(
                say("The exact law, in which items scatter about their means, is").showing(*exact.value.summary())
            )
    return steps
