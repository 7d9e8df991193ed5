"""The theory of the configuration model with independent weights (Sec. II of the paper)."""

from analytic.theories.equilibrium.theory import EquilibriumTheory

__all__ = ["EquilibriumTheory"]
