"""Derive, simulate and verify the theory of growing weighted networks.

Names are imported when first used, so that the command line starts without sympy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from edgeproof._shadowing import require_own_packages

require_own_packages()

__version__ = "0.1.0"

_HOMES = {
    "Configuration": "analytic",
    "EdgeproofError": "analytic",
    "Growth": "analytic",
    "InvalidInput": "analytic",
    "Law": "analytic",
    "Move": "analytic",
    "Pseudofractal": "analytic",
    "Theory": "analytic",
    "Unsupported": "analytic",
    "derive": "analytic",
    "selection_probabilities": "analytic",
    "Network": "simulate",
    "sample": "simulate",
    "sample_generalized": "simulate",
    "choose_edges": "simulate",
    "attraction": "edgeproof.coauthors",
    "read_network": "edgeproof.files.networks",
    "write_network": "edgeproof.files.writing",
    "ensemble": "edgeproof.sweeps",
    "sweep": "edgeproof.sweeps",
    "write_report": "edgeproof.report",
    "audit": "edgeproof.auditing.auditor",
    "Finding": "edgeproof.findings",
    "check": "edgeproof.checking",
    "verify": "edgeproof.verification",
    "model": "edgeproof.files.models",
    "save_model": "edgeproof.files.models",
}
__all__ = sorted(_HOMES)

if TYPE_CHECKING:
    pass


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'edgeproof' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
