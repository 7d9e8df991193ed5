"""The theory of deterministic growth (Sec. VI of the paper)."""

from analytic.pseudofractal.theory import PseudofractalTheory

__all__ = ["PseudofractalTheory"]
