"""CPU time of exact and floating strength laws: python benchmarks/equilibrium.py"""

import time
from collections.abc import Callable
from typing import Any

from sympy.core.cache import clear_cache

import edgeproof as ep

EXACT, FLOATS = 200, 100_000


def timed(work: Callable[..., Any], *arguments: object) -> tuple[float, Any]:
    """Return the CPU seconds of a call, and its result."""
    clear_cache()
    start = time.process_time()
    result = work(*arguments)
    return time.process_time() - start, result


def exact_terms(theory: Any) -> list[Any]:
    """Return the first probabilities, one call for each."""
    return [theory.strength.pmf(s) for s in range(EXACT)]


def main() -> None:
    """Print a row for each pair of laws."""
    grown = ep.derive(ep.model("two-end", Delta=1))
    pairs = [("Poisson(2)", "Geometric(1/2)"), ("Poisson(2)", "Poisson(1)"), ("Zeta(5/2)", "Geometric(1/3)")]
    pairs += [("Zeta(3)", "Zeta(3)"), ("Zeta(3/2)", "Zeta(3/2)"), ("Zeta(5/2)", "Poisson(1)")]
    print(f"| degree | weight | {EXACT} exact terms | {FLOATS:,} floats | stated error |\n|---|---|---|---|---|")
    for degree, weight in [*pairs, (grown.degree, grown.weight)]:
        theory: Any = ep.derive(ep.Configuration(degree, weight))
        exact, _ = timed(exact_terms, theory)
        floating, terms = timed(theory.strength_probabilities, FLOATS)
        names = [part if isinstance(part, str) else "two-end, Δ = 1" for part in (degree, weight)]
        print(f"| {' | '.join(names)} | {exact:.2f} s | {floating:.2f} s | {terms.error:.0e} |")


if __name__ == "__main__":
    main()
