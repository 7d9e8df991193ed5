"""Which kind of solution a model gets."""

from functools import lru_cache

from analytic.errors import Unsupported
from analytic.laws.law import theory_of
from analytic.models.configuration import Configuration
from analytic.models.features import Feature, Scope
from analytic.models.growth import Growth, step_of
from analytic.models.master_equation import MasterEquation
from analytic.models.model import Model, origin_of
from analytic.models.pseudofractal import Pseudofractal
from analytic.theories.solution import Solution
from analytic.theories.unsolved import NoSolution


def solution_of(model: Model) -> Solution:
    """Return the solution of a model. It is kept, with all that has been derived of it."""
    return _solution_of(model, origin_of(model).values)


theory_of.register(Model, solution_of)


@lru_cache(maxsize=256)
def _solution_of(model: Model, values: object) -> Solution:
    """`values` is part of the key because equal models can name their parameters differently."""
    # Each kind is imported on demand: a program that only samples pays for none of them.
    if isinstance(model, Growth):
        return _of_growth(model)
    if isinstance(model, MasterEquation):
        from analytic.theories.growth.linear.given_rates import EquationSolution
        from analytic.theories.growth.removal.given_rates import FallingEquationSolution, falls_or_dies

        return FallingEquationSolution(model) if falls_or_dies(model) else EquationSolution(model)
    if isinstance(model, Pseudofractal):
        from analytic.theories.pseudofractal.solution import PseudofractalSolution

        return PseudofractalSolution(model)
    if isinstance(model, Configuration):
        from analytic.theories.equilibrium.solution import EquilibriumSolution

        return EquilibriumSolution(model)
    raise Unsupported(f"there is no theory of a {type(model).__name__}")


def _of_growth(model: Growth) -> Solution:
    """Return the first kind of solution whose scope has all the features of a rule, and whose kernels it can solve."""
    from analytic.theories.growth.linear.solution import LinearSolution
    from analytic.theories.growth.reading import is_linear

    features = step_of(model).features
    if LinearSolution.scope.covers(features) and is_linear(model):
        return LinearSolution(model)
    from analytic.theories.growth.branching.rising_with_weight import RisingWithWeightSolution
    from analytic.theories.growth.branching.solution import BranchingSolution
    from analytic.theories.growth.densifying.solution import DensifyingSolution
    from analytic.theories.growth.mean_field.ageing import AgeingSolution
    from analytic.theories.growth.mean_field.picked_weights import PickedWeightsSolution
    from analytic.theories.growth.removal.solution import RemovalSolution
    from analytic.theories.growth.same_wiring import SameWiringSolution, has_a_twin

    if step_of(model).removes:
        is_covered = RemovalSolution.scope.covers(features)
        return RemovalSolution(model) if is_covered else NoSolution(model, RemovalSolution.scope, features)
    kinds = (BranchingSolution, RisingWithWeightSolution, AgeingSolution, PickedWeightsSolution)
    for kind in kinds:
        if kind.scope.covers(features):
            return kind(model)
    if DensifyingSolution.scope.covers(features) and not LinearSolution.scope.covers(features):
        return DensifyingSolution(model)
    others = [*(kind.scope for kind in kinds), DensifyingSolution.scope]
    unsolved = SameWiringSolution if has_a_twin(model) else NoSolution
    return unsolved(model, _scope_to_blame(frozenset(features), LinearSolution.scope, others), features)


def _scope_to_blame(features: frozenset[Feature], linear: Scope, others: list[Scope]) -> Scope:
    """Return the scope whose refusal names a feature that no theory handles, or else those that do not go together."""
    anywhere = Scope("the theory", linear.handles.union(*(scope.handles for scope in others)))
    special = features - linear.handles
    if not special or not anywhere.covers(features):
        return anywhere
    nearest = max(others, key=lambda scope: len(special & scope.handles))
    return Scope(f"the theory for {' and '.join(sorted(special & nearest.handles))}", nearest.handles)
