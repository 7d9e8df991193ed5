"""What a symbol was taken for, in words."""

from collections.abc import Collection

from analytic.exact.syntax import Node
from analytic.language.names import COUNT
from analytic.language.quantities import QUANTITIES
from analytic.statements.printing import written
from analytic.statements.symbols import marks
from analytic.statements.trees import name_of

_GLOSSES = {
    "t": "the number of steps",
    "n": "the number of steps",
    "m": "the age, in generations",
    "l": "the degree of the older end of an edge",
    "added": "1 for a vertex or edge that the rule added, and else 0",
    "t_i": "the step that added the vertex",
    "t_ij": "the step that added the edge",
    "eta_i": "the fitness of the vertex",
    "N": "the number of vertices",
    "L": "the number of edges",
    "W": "the total weight",
    "K": "the total degree",
    "S": "the total strength",
    COUNT: "the mean number of vertices or edges with that value",
    "C": "the mean clustering at a degree",
    "C_w": "the weighted clustering at a degree",
    "Y": "the disparity at a degree",
    "k_nn": "the mean degree of the neighbours, at a degree",
    "k_nn_w": "the weighted mean degree of the neighbours, at a degree",
    "pairs": "the edges between two degrees",
    "k_cut": "the degree beyond which one vertex is expected",
    "distance": "the mean distance",
    "spanning_trees": "the weighted number of spanning trees",
    "growth_rate": "the growth rate λ",
    "delta": "the Kronecker delta",
    "harmonic": "a harmonic number",
    "var": "a variance",
    "cov": "a covariance",
    "Phi": "the generating function of the degree law",
    "Sigma": "the generating function of the weight law",
    "Psi": "the generating function of the strength law",
    marks.CHANCE: "the share of the vertices, of uniform birth times, for which the first is below the second",
}
_GLOSSES |= {phase: f"1 if the model is {phase}, and else 0" for phase in ("stationary", "condensed", "gelated")}
_GLOSSES |= {
    word: f"the {word.replace('_', ' ')}" for word in ("mean_clustering", "transitivity", "diameter", "dimension")
}
for _quantity in QUANTITIES.values():
    _letter, _words, _item = _quantity.symbol, _quantity.words, "edge" if _quantity.of_edges else "vertex"
    _GLOSSES |= {
        _letter: f"the {_words}",
        _quantity.law: f"the limiting law of the {_words}",
        _quantity.exponent: f"the exponent of the {_words} law",
        f"beta_{_letter}": f"the growth exponent of the {_words}",
        f"{_letter}_max": f"the largest {_words}",
        f"{_letter}bar": f"the mean {_words} of one {_item} as it ages",
        f"{_letter}_": f"the {_words} at an age",
        f"{_letter}'": f"the {_words} one generation later",
        marks.HISTORIES.get(_letter, ""): f"the mean {_words} of one added {_item}",
    }


def gloss(node: Node, parameters: Collection[object]) -> str:
    """Return a meaning in words. A formula that is more than one word stands for itself."""
    if not node.head and node.atom in parameters:
        return f"the parameter {node.atom}"
    if node.head == marks.CONSTANT:
        return "a constant to be found"
    if node.head == "s":
        return f"{written(node)}, the mean strength at a degree"
    words = _GLOSSES.get(node.head or name_of(node)) if node.head or name_of(node) else None
    return f"{written(node)}, {words}" if words else written(node)
