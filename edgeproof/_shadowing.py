"""`analytic` and `simulate` are common file names, and a user's own file comes first on the import path."""

from importlib.util import find_spec
from pathlib import Path


def require_own_packages() -> None:
    """Raise `ImportError`, naming the file, if it would be imported in place of one of our packages."""
    for name in ("analytic", "simulate"):
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve().parents[1] != Path(__file__).resolve().parents[1]:
            raise ImportError(f"{spec.origin} hides the package {name!r}, which is part of edgeproof; rename that file")
