"""The theory of deterministic growth (Sec. VI of the paper)."""

from analytic.theories.pseudofractal.theory import PseudofractalTheory

__all__ = ["PseudofractalTheory"]
