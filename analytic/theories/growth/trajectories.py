"""The mean drift of one edge or vertex under a linear rule, with each total at its leading order."""

from dataclasses import replace

import sympy as sp

from analytic.theories.growth.closed_state import ClosedState, is_positive
from analytic.theories.growth.history.means import mean_at_birth
from analytic.theories.modes import Mode, modes_of, summed
from analytic.theories.trajectory import Trajectory, U, X, following


def linear_trajectory(closed: ClosedState, exponent: sp.Expr, loss: sp.Expr) -> Trajectory:
    """Solve t dy/dt = A y for the state y, from its mean at birth. `exponent` is the largest eigenvalue of A.

    Rewiring takes each edge end at the rate `loss`, and gives it to a uniformly random vertex.
    """
    events, forms = closed.events, closed.forms
    size, born = len(forms), events.rate(events.one)
    drift = sp.zeros(size, len(closed.followed)).row_join(closed.drift(forms)) - loss * sp.eye(size)
    inflow = sp.Matrix([loss * events.rate(form) / born if loss != 0 else 0 for form in forms])
    matrix = drift.row_join(inflow).col_join(sp.zeros(1, size + 1))  # The last coordinate is the constant 1.
    start = sp.Matrix([*(mean_at_birth(events, form) for form in forms), 1])
    modes, first = modes_of(matrix.applyfunc(sp.factor), start)[0], start[0]
    if (line := _drift_in_the_value(modes)) is None:
        return Trajectory(first, exponent, summed(modes, lambda beta, order: U**beta * sp.log(U) ** order))
    trajectory, slope = following(line, first), line.diff(X)
    rises = is_positive(sp.factor(line.xreplace({X: first})), events.region)
    return (
        trajectory if rises and (slope == 0 or is_positive(slope, events.region)) else replace(trajectory, share=None)
    )


def _drift_in_the_value(modes: list[Mode]) -> sp.Expr | None:
    """Return t dx/dt as a function of x, for a path a + b u^β or a + b ln u."""
    constant = sp.Add(*(mode.coefficient for mode in modes if mode[:2] == (0, 0)))
    match [mode for mode in modes if mode[:2] != (0, 0)]:
        case []:
            return sp.S.Zero
        case [Mode(beta, 0, _)]:
            return beta * (X - constant)
        case [Mode(beta, 1, slope)] if beta == 0:
            return slope
    return None
