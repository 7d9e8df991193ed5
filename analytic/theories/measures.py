"""The measures of a network at a given size, as results of a theory. They come from the rule itself."""

from collections.abc import Callable, Iterator
from functools import partial

import sympy as sp

from analytic.axioms.inference import Inference, checked, hence, product, total
from analytic.errors import Unsupported
from analytic.exact.region import Region
from analytic.measures.table import MEASURES, Degrees, Of
from analytic.models.model import Model
from analytic.models.pseudofractal import Pseudofractal
from analytic.reference.means import Mean, exact_means, exact_sum, networks_at
from analytic.theories.consultation import Forecast, Trial, consulting
from analytic.trusted.derived import Derived, Formula

SHOWN_TERMS = 12
Totals = Callable[[str], Derived[Formula]]


def mean_at_size(
    model: Model, region: Region, totals: Totals, name: str, degrees: Degrees, size: int
) -> Derived[sp.Expr]:
    """Return the exact mean of a measure at a size, as a sum over the networks that the rule can make.

    `totals` are those of the model's theory. They are held against the same networks.
    """
    measure, means = MEASURES[name], exact_means(model, name, size)
    if degrees not in means and measure.of is Of.VERTICES:
        raise Unsupported(f"no vertex has the degree {degrees[0]} at the size {size}")
    mean = means.get(degrees, Mean({}, sp.S.One))
    label, is_built = f"{name}({', '.join(map(str, (*degrees, size)))})", isinstance(model, Pseudofractal)
    networks = Inference(
        f"generation {size} is built" if is_built else f"each network of {size} steps is listed with its probability",
        "The rule is run as it reads, in exact numbers.",
        consult=consulting(model, region, f"the derived totals at the size {size}", partial(_totals, totals, size)),
    )
    if is_built or mean.value in (0, sp.oo):
        reason = f"The {measure.words} is taken by its definition."
        return Derived(
            mean.value, lambda x: [networks, hence(x, mean.value, f"{label} = {x}", reason)], is_read_off=True
        )

    def argue(value: sp.Expr) -> Iterator[Inference]:
        yield networks
        outcomes = list(mean.totals.items())
        terms = [product(probability, x) for x, probability in outcomes[:SHOWN_TERMS]]
        rest = exact_sum(probability * x for x, probability in outcomes[SHOWN_TERMS:])
        reason = f"{label} is the sum of each value of the {measure.words} times its probability."
        if measure.of is Of.VERTICES:
            reason = f"{label} times the mean number of those vertices is the mean of the sum of their {measure.words}."
        yield checked(product(value, mean.count), "==", total(*terms, rest), region, reason)

    return Derived(mean.value, argue)


def _totals(totals: Totals, size: int, trial: Trial) -> Iterator[Forecast]:
    networks = networks_at(trial.model, size, keep_numbers=False).items()
    found = {
        "vertices": exact_sum(chance * network.vertices for network, chance in networks),
        "edges": exact_sum(chance * len(network.edges) for network, chance in networks),
    }
    for name, mean in found.items():
        yield Forecast(f"the mean number of {name}", totals(name).value.at(sp.Integer(size)), mean)
