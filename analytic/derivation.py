"""From a model to its theory."""

from functools import lru_cache

from analytic.equilibrium import EquilibriumTheory
from analytic.growth.linear import LinearTheory
from analytic.growth.nonlinear import NonlinearTheory
from analytic.pseudofractal import PseudofractalTheory
from analytic.rules.growth import Growth, linear_preference
from analytic.rules.model import Model, origin_of, require_model
from analytic.rules.pseudofractal import Pseudofractal
from analytic.theory import Theory


def derive(model: Model) -> Theory:
    """Return the theory of a model: master equations, laws, exponents and phase.

    Examples
    --------
    >>> from analytic import Growth, Move
    >>> theory = derive(Growth(Move("u-x v-x", reinforce=1)))
    >>> theory.gamma_w, theory.weight.pmf(1), theory.degree.moment(2)
    (4, 3/4, oo)
    """
    return _derive(require_model(model), origin_of(model).values)


@lru_cache(maxsize=256)
def _derive(model: Model, values: object) -> Theory:
    """`values` is part of the key because equal models can name their parameters differently."""
    if isinstance(model, Growth):
        return NonlinearTheory(model) if linear_preference(model) is None else LinearTheory(model)
    return PseudofractalTheory(model) if isinstance(model, Pseudofractal) else EquilibriumTheory(model)
