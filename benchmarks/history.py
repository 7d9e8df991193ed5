"""How long the means of one vertex, the moments and the continuum theory take for each model of the catalogue."""

import sys
import time

import edgeproof as ep
from edgeproof.files.models import catalogue

TARGET = 5
PARTS = {
    "mean_at": lambda theory, quantity: theory.mean_at(quantity, "i", "t"),
    "growth_exponent": lambda theory, quantity: theory.growth_exponent(quantity),
    "moment": lambda theory, quantity: theory.moment(quantity, 2, "t"),
    "continuum": lambda theory, quantity: theory.continuum.density(quantity, "x"),
}


def attempts(part):
    """Yield the CPU time, the model, the quantity, and whether there was a formula. A refusal is timed too."""
    for name in catalogue():
        for quantity in ("weight", "strength", "degree"):
            start, is_derived = time.process_time(), True
            try:
                part(ep.derive(name), quantity)
            except ep.Unsupported:
                is_derived = False
            yield time.process_time() - start, name, quantity, is_derived


if __name__ == "__main__":
    slowest = 0
    for title, part in PARTS.items():
        rows = list(attempts(part))
        taken, name, quantity, _ = max(rows)
        slowest, verdict = max(slowest, taken), "" if taken <= TARGET else "   MISSED"
        formulas = f"{sum(row[-1] for row in rows)} of {len(rows)} have a formula"
        print(f"{title:16} {formulas}; slowest {taken:5.2f} s ({name}, {quantity})   target {TARGET} s{verdict}")
    sys.exit(slowest > TARGET)
