"""Rules as data, and all exact mathematics. No sampling, no files, no printing."""

from analytic.errors import EdgeproofError, InvalidInput, Unsupported
from analytic.laws.law import Law
from analytic.models.configuration import Configuration
from analytic.models.growth import Growth
from analytic.models.master_equation import MasterEquation
from analytic.models.move import Move
from analytic.models.pseudofractal import Pseudofractal
from analytic.selection import selection_probabilities
from analytic.theories.theory import Theory, derive

__all__ = [
    "Configuration",
    "EdgeproofError",
    "Growth",
    "InvalidInput",
    "Law",
    "MasterEquation",
    "Move",
    "Pseudofractal",
    "Theory",
    "Unsupported",
    "derive",
    "selection_probabilities",
]
