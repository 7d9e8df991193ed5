"""Time `edgeproof referee` on a manuscript of a hundred different formulas, of which a fifth have a slip.

Usage: python benchmarks/referee.py
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TARGET_SECONDS = 60
# Each is written five times, with J = 1 to 5, so that no result is remembered. The last two of each model are slips.
FORMULAS = {
    "preferential-attachment": r"""
        p_{k+J} = \frac{k+J-1}{k+J+2} p_{k+J-1}
        J p_k = \frac{2Jm(m+1)}{k(k+1)(k+2)}, \qquad k \ge m
        \sum_{k=m}^\infty (k + J) p_k = 2m + J
        p_k \sim (k + J)^{-\gamma}
        J N_k(t+1) - J N_k(t) = J \frac{(k-1) N_{k-1}(t) - k N_k(t)}{2t} + J \delta_{km}
        \sum_j k_j \approx 2m(t + J)
        \frac{\partial k_i}{\partial t} = \frac{J k_i}{2Jt}
        k_i(t)^J = m^J \left(\frac{t}{t_i}\right)^{J/2}
        p_m = \frac{2}{m + 2 + J}
        p_k \sim k^{-3-J}
    """,
    "two-end": r"""
        \gamma_w + J = 1 + J + \frac{2+\Delta}{\Delta} = 2 + J + \frac{2}{\Delta}
        Q(w) \propto J B(w/\Delta, \gamma_w)
        R(s) \sim J s^{-\gamma_s}
        P(k) \sim B(k + J, \gamma_k)
        J s_i = J k_i (1 + \Delta) - 2 J \Delta
        W(t + J) = W(t) + J (2 + \Delta)
        \langle k + J \rangle = 4 + J
        J C(k) = 2J/k
        \gamma_s = 2 + \frac{1}{1 + J + \Delta}
        W(t) \cong t (2 + J + \Delta)
    """,
}


def write_manuscript(folder: Path) -> None:
    """Write the manuscript and its guide."""
    lines, guide = [], []
    for model, formulas in FORMULAS.items():
        lines.append(rf"\section{{{model}}}")
        guide.append(f'[[part]]\nfrom = "{model}"\nmodel = "{model}"\n')
        for formula in formulas.strip().splitlines():
            lines += [rf"\[ {formula.strip().replace('J', f'{{{j}}}')} \]" for j in range(1, 6)]
    (folder / "hundred.tex").write_text("\n".join(lines), encoding="utf-8")
    (folder / "guide.toml").write_text("\n".join(guide), encoding="utf-8")


def main() -> None:
    """Print the time of the whole command, and what it found."""
    with tempfile.TemporaryDirectory() as name:
        write_manuscript(folder := Path(name))
        arguments = ["referee", str(folder / "hundred.tex"), "--guide", str(folder / "guide.toml"), "--json"]
        start = time.perf_counter()
        done = subprocess.run([sys.executable, "-m", "edgeproof", *arguments], stdout=subprocess.PIPE, check=False)
        seconds = time.perf_counter() - start
    counts = json.loads(done.stdout)["counts"]
    print(f"{sum(counts.values())} formulas in {seconds:.1f} s (target: {TARGET_SECONDS} s): {counts}")
    sys.exit(seconds > TARGET_SECONDS or counts["wrong"] != 20)


if __name__ == "__main__":
    main()
