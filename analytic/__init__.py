"""Rules as data, and all exact mathematics. No sampling, no files, no printing.

From a rule to a law, read `models`, then `theories`, then `laws`. `worked` writes that way out for a reader, and
`reference` carries a rule out literally, so that the theories can be checked. `measures` defines clustering, distances
and the like on one network, and `selection` treats Sec. IV of the paper.

From a statement to a verdict, read `language`, then `statements`, then `trusted` with `axioms`. `search` advises the
solver, and `exact` has the arithmetic under all of them.

`budget` limits the time of a calculation, `errors` has the exceptions, `notation` the user's own symbols, `results` the
displayed results, and `tables` reads lists of edges. docs/architecture.md has a glossary and a worked example.
"""

from analytic.errors import EdgeproofError, InvalidInput, Unsupported
from analytic.laws.interface import Law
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
