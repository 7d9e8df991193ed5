"""Derive, simulate and verify the theory of growing weighted networks.

Names are imported when first used, so that the command line starts without sympy.

`checking` decides one statement, `verification` the `claims` of the `paper` or of a model, `manuscripts` a whole text,
and `auditing` a network. All return `findings`. `testing` is for authors of generators, `sweeps` runs ensembles, and
`coauthors` measures Sec. VII. `files` reads and writes, and `cli`, `terminal`, `spelling`, `latex`, `plots` and
`report` show the results.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from edgeproof._shadowing import require_own_packages

require_own_packages()

__version__ = "0.1.0"
__all__ = [
    "Configuration",
    "EdgeproofError",
    "Finding",
    "Growth",
    "InvalidInput",
    "Law",
    "MasterEquation",
    "Move",
    "Network",
    "Pseudofractal",
    "Review",
    "Theory",
    "Unsupported",
    "attraction",
    "audit",
    "check",
    "choose_edges",
    "derive",
    "ensemble",
    "model",
    "plots",
    "read_network",
    "referee",
    "sample",
    "sample_generalized",
    "save_model",
    "selection_probabilities",
    "sweep",
    "testing",
    "verify",
    "write_network",
    "write_report",
]

if TYPE_CHECKING:
    from analytic import (
        Configuration,
        EdgeproofError,
        Growth,
        InvalidInput,
        Law,
        MasterEquation,
        Move,
        Pseudofractal,
        Theory,
        Unsupported,
        derive,
        selection_probabilities,
    )
    from edgeproof import plots, testing
    from edgeproof.auditing.auditor import audit
    from edgeproof.checking import check
    from edgeproof.coauthors.measure import attraction
    from edgeproof.files.models import model, save_model
    from edgeproof.files.networks import read_network
    from edgeproof.files.writing import write_network
    from edgeproof.findings import Finding
    from edgeproof.manuscripts.refereeing import referee
    from edgeproof.manuscripts.review import Review
    from edgeproof.report import write_report
    from edgeproof.sweeps import ensemble, sweep
    from edgeproof.verification import verify
    from simulate import Network, choose_edges, sample, sample_generalized

_HOMES = {
    "analytic": "Configuration EdgeproofError Growth InvalidInput Law MasterEquation Move Pseudofractal Theory"
    " Unsupported derive selection_probabilities",
    "edgeproof.auditing.auditor": "audit",
    "edgeproof.checking": "check",
    "edgeproof.coauthors.measure": "attraction",
    "edgeproof.files.models": "model save_model",
    "edgeproof.files.networks": "read_network",
    "edgeproof.files.writing": "write_network",
    "edgeproof.findings": "Finding",
    "edgeproof.manuscripts.refereeing": "referee",
    "edgeproof.manuscripts.review": "Review",
    "edgeproof.report": "write_report",
    "edgeproof.sweeps": "ensemble sweep",
    "edgeproof.verification": "verify",
    "simulate": "Network choose_edges sample sample_generalized",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'edgeproof' has no attribute {name!r}")
    import_module("edgeproof.files.models")  # From here on, every verb takes a catalogue name for a model.
    home = next((module for module, names in _HOMES.items() if name in names.split()), None)
    globals()[name] = value = getattr(import_module(home), name) if home else import_module(f"edgeproof.{name}")
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
