"""What is measured on an edge or a vertex, and what each measure is called."""

from dataclasses import dataclass

from analytic.errors import InvalidInput, brief, suggestion

TAIL, HEAD = 0, 1


@dataclass(frozen=True)
class Quantity:
    """A sum over the edge ends at a vertex, of their weights or of ones; or, with no `ends`, the weight of an edge.

    Formulas call its value `symbol`, its law `law` and the exponent of that law `exponent`.
    """

    name: str
    symbol: str
    law: str
    exponent: str
    weighted: bool
    ends: tuple[int, ...] = ()

    @property
    def of_edges(self) -> bool:
        """Whether an edge has it, and not a vertex."""
        return not self.ends

    @property
    def needs_directions(self) -> bool:
        """Whether it tells the tail of an arc from its head."""
        return len(self.ends) == 1

    @property
    def words(self) -> str:
        """Its name in a sentence."""
        return self.name.replace("_", "-")


WEIGHT = Quantity("weight", "w", "Q", "gamma_w", weighted=True)
STRENGTH = Quantity("strength", "s", "R", "gamma_s", weighted=True, ends=(TAIL, HEAD))
DEGREE = Quantity("degree", "k", "P", "gamma_k", weighted=False, ends=(TAIL, HEAD))
QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        WEIGHT,
        STRENGTH,
        DEGREE,
        Quantity("in_degree", "k_in", "P_in", "gamma_in", weighted=False, ends=(HEAD,)),
        Quantity("out_degree", "k_out", "P_out", "gamma_out", weighted=False, ends=(TAIL,)),
        Quantity("in_strength", "s_in", "R_in", "gamma_s_in", weighted=True, ends=(HEAD,)),
        Quantity("out_strength", "s_out", "R_out", "gamma_s_out", weighted=True, ends=(TAIL,)),
    )
}


@dataclass(frozen=True)
class CliqueAttraction(Quantity):
    """The attraction of the cliques with so many `corners` that hold one edge or vertex.

    It is a coordinate of a state.
    """

    corners: int = 0
    is_of_edges: bool = False

    @property
    def of_edges(self) -> bool:
        return self.is_of_edges


def clique_attraction(corners: int, *, of_edges: bool) -> CliqueAttraction:
    """Return that coordinate."""
    symbol = "c" if corners == 3 else f"c{corners}"
    return CliqueAttraction(f"attraction of {corners}_cliques", symbol, "J", "", False, (), corners, of_edges)


def quantities(directed: bool) -> list[Quantity]:
    """Return the quantities that a network has."""
    return [quantity for quantity in QUANTITIES.values() if directed or not quantity.needs_directions]


def quantity_named(name: object, directed: bool) -> Quantity:
    """Return the quantity that a user names."""
    if not isinstance(name, str) or name not in QUANTITIES:
        known = [quantity.name for quantity in quantities(directed)]
        raise InvalidInput(f"quantity = {brief(name)}: unknown. {suggestion(name, known)}")
    if QUANTITIES[name].needs_directions and not directed:
        raise InvalidInput(f"quantity = {name!r}: only a directed network has it; write a rule's edges as arcs, 'x->i'")
    return QUANTITIES[name]
