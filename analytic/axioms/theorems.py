"""The theorems that are trusted and not proved here. Nothing is cited except through this table."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from analytic.axioms.inference import Inference
from analytic.errors import Unsupported


@dataclass(frozen=True)
class Theorem:
    """What a theorem says, its hypotheses by name, and where it stands.

    The hypotheses in `inequalities` must be given as steps for the solver. One that is used beyond its source, and that
    the manual does not prove, is not `is_established`: what rests on it is at most supported.
    """

    says: str
    hypotheses: dict[str, str]
    source: str
    inequalities: tuple[str, ...] = ()
    is_established: bool = True


_LINEAR = "each chance is a straight line in the state of one item, over a total, up to an error that vanishes"
_TOTALS = "each total is a sum of independent steps with a finite mean above 0"
_LIGHT = "the births, the jumps, the fitness and the kernel at birth have all their moments"

THEOREMS = {
    # Mean counts under linear rules.
    "convergence of mean counts": Theorem(
        "If a(t + 1) = (1 − b(t)/t) a(t) + c(t), with b → b∞ ≥ 0 and c → c∞, then a(t)/t → c∞/(1 + b∞). By the law of "
        "large numbers for the totals this applies to each count in turn, so the counts tend to the solution of the "
        "stationary recurrence. That two picks coincide, or must avoid each other, adds to c a term that vanishes.",
        {"linear": _LINEAR, "totals": _TOTALS},
        "proved in docs/theorems.md; compare Chung and Lu, Complex Graphs and Networks (2006), ch. 3",
        inequalities=("totals",),
    ),
    "limit of a rate equation": Theorem(
        "If a count changes by c(t) − b(t) a(t)/t in a step, or at that rate, with b → b∞ ≥ 0 and c → c∞, then a(t)/t "
        "→ c∞/(1 + b∞). Each count is fed only by births and lower values, so this applies to one after another, and "
        "the counts over t tend to the solution of the stationary recurrence, from any finite initial network in "
        "which no value has a rate below 0.",
        {"rising": "every jump raises the value, at a rate of at least 0", "born": "the births do not die out"},
        "proved in docs/theorems.md",
        inequalities=("rising", "born"),
    ),
    "moments of a linear chain": Theorem(
        "Let λ be the largest eigenvalue of the mean drift of the preferences that feed x. At age τ, E[x^p] is e^(pλτ) "
        "up to powers of τ: from below by Jensen's inequality, from above by the equations for whole moments. Age has "
        "the density e^(−τ), so the moments of the limit diverge from the order 1/λ on, and the exponent is 1 + 1/λ.",
        {
            "rising": "neither x nor a preference ever falls",
            "fed": "each of those preferences is above 0 on some added vertex or edge",
            "light": "the births and the jumps have all moments",
        },
        "proved in docs/theorems.md",
        inequalities=("rising",),
    ),
    "convergence of moments": Theorem(
        "Under a linear rule, the sum of x² over all items, over their number, tends to the second moment of the "
        "limiting law, in probability.",
        {"finite": "the exponent is above 3"},
        "proved in docs/theorems.md",
        inequalities=("finite",),
    ),
    "inherited tail": Theorem(
        "A heavy-tailed amount that enters the state of an item passes on its exponent, and the heavier tail wins.",
        {"linear": _LINEAR},
        "for the number of edges of a new vertex, Deijfen, van den Esker, van der Hofstad and Hooghiemstra, "
        "arXiv:0705.4151",
    ),
    "fluctuations of an urn": Theorem(
        "In a Pólya urn whose other eigenvalues are below half the largest, the covariances of the counts grow like t, "
        "and their limit solves the Lyapunov equation. Where items only move upwards, those eigenvalues are at most 0.",
        {"urn": "a step makes one draw, by a total that is not random", "totals": _TOTALS},
        "Janson, Mean and variance of balanced Pólya urns, arXiv:1602.06203",
        inequalities=("totals",),
    ),
    "fluctuations of an urn with several draws or a random total": Theorem(
        "The covariances of the counts grow like t, and their limit solves the Lyapunov equation, as in a balanced "
        "Pólya urn with one draw a step.",
        {"urn": "the picks of a step are independent draws", "totals": _TOTALS},
        "by analogy with Janson, Mean and variance of balanced Pólya urns, arXiv:1602.06203",
        inequalities=("totals",),
        is_established=False,
    ),
    # Branching processes. ρ(λ) is the mean number of picks that the newborn of one step will receive, discounted
    # at the rate λ.
    "general branching": Theorem(
        "The share of a Crump-Mode-Jagers population that is in a given state tends to the chance that one individual "
        "is in it at an exponential age of rate λ (Nerman's theorem).",
        {
            "branching": "each step is one pick, at rates that depend on the picked item alone",
            "root": "ρ(λ) = 1 at a λ with ρ finite somewhere below it",
        },
        "as used by Rudas, Tóth and Valkó, arXiv:math/0503728, and with fitness by Iyer, arXiv:2005.02197",
        inequalities=("root",),
    ),
    "condensation": Theorem(
        "Let λ be the rate at which the fittest item grows. If ρ(λ) < 1, the share 1 − ρ(λ) of the picks goes to a "
        "vanishing share of the items, and all of them do if λ = ∞. If ρ(λ) ≥ 1, none does. For ρ(λ) ≤ 1 the limiting "
        "law is that of one item at an exponential age of rate λ.",
        {
            "tree": "each step is one pick, and all steps make the same births and the same jump",
            "line": "the preference is the fitness times a straight line",
            "threshold": "ρ(λ) lies on that side of 1",
        },
        "Iyer, arXiv:2005.02197; compare Dereich and Ortgiese, arXiv:1302.3385",
        inequalities=("threshold",),
    ),
    "gelation": Theorem(
        "One item alone is picked infinitely often.",
        {
            "tree": "each step is one pick, and all steps make the same one birth and the same jump",
            "power": "the preference grows like a power above 1",
            "bounded": "the fitness is bounded",
        },
        "Sethuraman and Venkataramani, arXiv:1704.05568, and with fitness Iyer and Lodewijks, arXiv:2311.14664",
        inequalities=("power",),
    ),
    "exponential growth at a random age": Theorem(
        "The p-th moment of the value of an item grows with its age at the rate p r. So at an exponential age of "
        "rate λ its moments are finite below the order λ/r and infinite above it: the exponent is 1 + λ/r, and ∞ for "
        "r = 0.",
        {
            "speed": "a large value x of the fittest items rises at the mean rate r x to leading order, by jumps that "
            "are small beside x, and the rate of jumps is bounded on bounded values",
            "light": _LIGHT,
        },
        "proved in docs/nonlinear.md; compare Reed and Hughes, Phys. Rev. E 66, 067103 (2002)",
        inequalities=("speed",),
    ),
    "moments of a branching process": Theorem(
        "The p-th moment of the number of edges at a vertex, and of their weight, grows with its age at the rate "
        "p λ_v. So at an exponential age of rate λ the exponent is 1 + λ/λ_v.",
        {
            "root": "the ρ of these edges is 1 at λ_v, and finite somewhere below it",
            "speed": "the weight of one edge grows at a rate that is lower than that",
            "light": _LIGHT,
        },
        "proved in docs/nonlinear.md",
        inequalities=("root", "speed"),
    ),
    "mixed Poisson counts": Theorem(
        "The picks of an item with the kernel A are a Poisson number with the mean Aτ. So at an exponential age their "
        "moments are finite just where those of A are.",
        {"constant": "an item keeps its kernel", "light": "what a pick adds, and the fitness, have all their moments"},
        "proved in docs/nonlinear.md",
    ),
    "multiplied weights": Theorem(
        "An edge is raised once more with a chance that tends to q = A/(λ + A). So the p-th moment of its weight is "
        "finite if q (1 + a)^p < 1, and infinite if that is above 1.",
        {
            "factor": "a rise multiplies a large weight by a factor that tends to 1 + a > 1",
            "steady": "the rate at which the fittest edge is raised tends to a number A above 0",
        },
        "proved in docs/nonlinear.md",
        inequalities=("factor", "steady"),
    ),
    # Random sums and transforms.
    "generating functions of random sums": Theorem(
        "A sum of K independent copies of W, with K independent of them, has the generating function of K, taken at "
        "that of W.",
        {"counted": "K is whole and W is at least 0"},
        "Riley, Hobson and Bence, Mathematical Methods for Physics and Engineering, Sec. 30.7",
    ),
    "tails of random sums": Theorem(
        "Let ln P(K > x)/ln x tend to −a, and ln P(W > x)/ln x to −b, where a and b may be infinite. For a sum of K "
        "independent copies of W ≥ 0, with K independent of them, that limit is −min(a, b, ab). The tails may "
        "oscillate, and W need not be whole.",
        {"falling": "a and b are above 0", "present": "neither K nor W is always 0"},
        "proved in docs/equilibrium.md; for finite means, compare Denisov, Foss and Korshunov, arXiv:0808.3697",
        inequalities=("falling", "present"),
    ),
    "power tails and transforms": Theorem(
        "For γ > 1, P(X > x) is asymptotically a positive multiple of x^(1 − γ) just if, after a polynomial of lower "
        "degree in 1 − z, the generating function at z = 1 starts with a multiple of (1 − z)^(γ − 1).",
        {"fractional": "γ is not a whole number"},
        "Bingham and Doney's Tauberian theorem; Bingham, Goldie and Teugels, Regular Variation, Theorem 8.1.6",
    ),
    "power series": Theorem(
        "A power series is analytic inside its circle of convergence, and singular where that circle meets the "
        "positive axis.",
        {"positive": "no coefficient is negative"},
        "the theorem of Vivanti (1893) and Pringsheim (1894)",
    ),
    "sparse random graphs": Theorem(
        "In a large configuration model, the neighbourhood of a random vertex is a tree with a chance that tends to 1.",
        {"finite_mean": "the mean degree is finite"},
        "van der Hofstad, Random Graphs and Complex Networks, vol. 2, ch. 4",
        inequalities=("finite_mean",),
    ),
    "long-run shares": Theorem(
        "Over many independent visits, the share of the choices that goes to an edge tends to the mean number of "
        "times that a visit takes it, over the sum of these means.",
        {"positive": "the mean is above 0"},
        "the strong law of large numbers",
    ),
}


def cite(
    name: str,
    conclusion: sp.Basic | str,
    *,
    restates: bool = False,
    proviso: str = "",
    **met: bool | Sequence[Inference],
) -> Inference:
    """Conclude by a theorem.

    `met` has an entry for each hypothesis. For an inequality that is the steps by which the solver shows it. For a
    property of the rule's form, it says whether the caller has found the rule to have it.
    """
    theorem, steps = THEOREMS[name], list[Inference]()
    if met.keys() != theorem.hypotheses.keys():
        raise TypeError(f"{name} has the hypotheses {', '.join(theorem.hypotheses)}")
    for hypothesis, words in theorem.hypotheses.items():
        if isinstance(shown := met[hypothesis], Sequence):
            steps += shown
        elif hypothesis in theorem.inequalities:
            raise TypeError(f"the hypothesis {hypothesis} of {name} is an inequality; give the steps that show it")
        elif not shown:
            raise Unsupported(f"the theorem on {name} needs that {words}, which was not shown")
    reason = f"{theorem.says} It needs that {'; '.join(theorem.hypotheses.values())}. Source: {theorem.source}."
    is_only_cited = restates or not theorem.is_established
    return Inference(conclusion, reason, theorem=name, restates=is_only_cited, hypotheses=tuple(steps), proviso=proviso)
