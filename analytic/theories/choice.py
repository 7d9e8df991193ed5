"""From a model to its theory."""

from functools import lru_cache

from analytic.laws.law import theory_of
from analytic.models.growth import Growth
from analytic.models.master_equation import MasterEquation
from analytic.models.model import Model, origin_of, require_model
from analytic.models.pseudofractal import Pseudofractal
from analytic.theories.theory import Theory


def derive(model: Model) -> Theory:
    """Return the theory of a model: master equations, laws, exponents and phase.

    Examples
    --------
    >>> from analytic import Growth, Move
    >>> theory = derive(Growth(Move("u-x v-x", reinforce=1)))
    >>> theory.gamma_w, theory.weight.pmf(1), theory.degree.moment(2)
    (4, 3/4, oo)
    """
    model = require_model(model)
    return _derive(model, origin_of(model).values)


theory_of.register(Model, derive)


@lru_cache(maxsize=256)
def _derive(model: Model, values: object) -> Theory:
    """`values` is part of the key because equal models can name their parameters differently."""
    # Each kind is imported on demand: a program that only samples pays for none of them.
    if isinstance(model, Growth):
        from analytic.theories.growth.reading import is_linear

        if is_linear(model):
            from analytic.theories.growth.linear.theory import LinearTheory

            return LinearTheory(model)
        from analytic.theories.growth.branching.theory import NonlinearTheory

        return NonlinearTheory(model)
    if isinstance(model, MasterEquation):
        from analytic.theories.growth.linear.given_rates import EquationTheory

        return EquationTheory(model)
    if isinstance(model, Pseudofractal):
        from analytic.theories.pseudofractal import PseudofractalTheory

        return PseudofractalTheory(model)
    from analytic.theories.equilibrium import EquilibriumTheory

    return EquilibriumTheory(model)
