"""Growth rules as plain data, and how they are drawn. The judge reads these, and nothing of the product.

A rule chooses either edges, by their weight, or vertices, by one of their degrees or strengths. It has at most one
parameter, `a`, which may stand in a kernel, a fitness table, a weight or the reinforcement.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

HALF = Fraction(1, 2)
TERMS = 150  # Of a discrete distribution without end. What is left is far below the judge's precision.


class CannotTell(Exception):
    """The judge abstains."""


@dataclass(frozen=True)
class Draw:
    """A distribution. The arguments of a "table" are pairs of a value and its probability."""

    name: str
    arguments: tuple

    @property
    def is_continuous(self):
        return self.name in ("Uniform", "Beta", "Exponential")

    @property
    def is_finite(self):
        return not self.is_continuous and len(self.atoms(1)) < TERMS

    @property
    def decay(self):
        """The rate r of a tail like exp(-r x). It is infinite for a lighter tail."""
        if self.name == "Geometric" and self.arguments[0] < 1:
            return -math.log(1 - self.arguments[0])
        return float(self.arguments[0]) if self.name == "Exponential" else math.inf

    def atoms(self, a):
        """Return the (value, probability) that have a positive probability; of a density, a rule of quadrature."""
        return _atoms(self, a)

    def __str__(self):
        if self.name != "table":
            return f"{self.name}({','.join(map(str, self.arguments))})"
        if len(self.arguments) == 1:
            return str(self.arguments[0][0])
        return "{" + ",".join(f"{value}:{chance}" for value, chance in self.arguments) + "}"


def constant(value):
    return Draw("table", ((value, 1),))


def either(first, second, chance=HALF):
    return Draw("table", ((first, chance), (second, 1 - chance)))


def named(name, *arguments):
    return Draw(name, arguments)


@lru_cache(maxsize=1024)
def _atoms(draw, a):
    match draw.name, draw.arguments:
        case "table", rows:
            atoms = [(a if value == "a" else value, chance) for value, chance in rows]
        case "Geometric", (p,):
            atoms = [(j + 1, p * (1 - p) ** j) for j in range(TERMS)]
        case "Binomial", (n, p):
            atoms = [(j, math.comb(n, j) * p**j * (1 - p) ** (n - j)) for j in range(n + 1)]
        case "Poisson", (mean,):
            atoms = [(j, math.exp(-mean) * (mean**j / math.factorial(j))) for j in range(TERMS)]
        case "Uniform", (low, high):
            atoms = [(low + (high - low) * x, width) for x, width in _nodes(1)]
        case "Beta", (1, b):
            atoms = [(x, width * b * (1 - x) ** (b - 1)) for x, width in _nodes(1)]
        case "Exponential", (rate,):
            atoms = [(x, width * rate * math.exp(-rate * x)) for x, width in _nodes(100)]
    return tuple((value, float(chance)) for value, chance in atoms if chance > 0)


def _nodes(end):
    """Return Gauss's nodes and weights for (0, end), on panels that shrink towards 0 and 1."""
    small = [0.5**j for j in range(1, 30)]
    cuts = np.unique([*small, *(1 - x for x in small), *range(end + 1)])
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half_widths = np.diff(cuts)[:, None] / 2
    points = cuts[:-1, None] + half_widths * (1 + nodes)
    return zip(points.ravel().tolist(), (half_widths * weights).ravel().tolist(), strict=True)


@dataclass(frozen=True)
class Kernel:
    """An attachment kernel of X. It is a line from `straight_from` on, and f(X)/X tends to `slope`.

    `growth` is the g of a kernel like exp(g X).
    """

    text: str
    function: Callable
    slope: float
    straight_from: float = math.inf
    growth: float = 0


LINES = [
    Kernel("X", lambda x, a: x, 1, 0),
    Kernel("X + 1", lambda x, a: x + 1, 1, 0),
    Kernel("2*X + 1", lambda x, a: 2 * x + 1, 2, 0),
    Kernel("1", lambda x, a: 1 + 0 * x, 0, 0),
]
SHIFTED = Kernel("X + a", lambda x, a: x + a, 1, 0)
CURVES = [
    Kernel("sqrt(X + 1)", lambda x, a: (x + 1) ** 0.5, 0),
    Kernel("sqrt(X)", lambda x, a: x**0.5, 0),
    Kernel("min(X + 1, 4)", lambda x, a: np.minimum(x + 1, 4), 0, 3),
    Kernel("max(X, 3)", lambda x, a: np.maximum(x, 3), 1, 3),
    Kernel("1/(X + 1)", lambda x, a: 1 / (x + 1), 0),
]
STEEP = [
    Kernel("X^2", lambda x, a: x**2, math.inf),
    Kernel("2^X", lambda x, a: 2.0**x, math.inf, growth=math.log(2)),
    Kernel("exp(X)", lambda x, a: np.exp(x), math.inf, growth=1),
]
VANISHING = [
    Kernel("max(0, 3 - X)", lambda x, a: np.maximum(0, 3 - x), 0, 3),
    Kernel("max(0, 5 - X)", lambda x, a: np.maximum(0, 5 - x), 0, 5),
    Kernel("max(0, X - 1)", lambda x, a: np.maximum(0, x - 1), 1, 1),
    Kernel("abs(X - 4)", lambda x, a: abs(x - 4), 1, 4),
]

ZERO, ONE = constant(0), constant(1)
DEGENERATE = [named("Geometric", 1), named("Binomial", 2, 1), either(1, 3, 1), either(2, 2)]
TABLES = [either(1, 2), either(1, 2, Fraction(9, 10)), either(1, 3, Fraction(1, 4)), either(HALF, 2), either(2, 4)]
ENDLESS = [
    named("Geometric", Fraction(3, 4)),
    named("Uniform", 1, 2),
    named("Exponential", 3),
    named("Exponential", HALF),
]
FITNESSES = [either(1, 2), either(1, 3, Fraction(3, 4)), either(2, 2), named("Beta", 1, 3), named("Uniform", 0, 1)]
TRIANGLE = ((0, 1, 1), (1, 2, 1), (2, 0, 1))
INITIAL_GRAPHS = [
    ((0, 1, 1),),
    ((0, 1, 2), (1, 2, 1)),
    ((1, 0, 1), (2, 0, 1), (3, 0, 1)),
    ((0, 1, HALF), (1, 2, 1), (2, 0, 4)),
    ((0, 1, 1), (1, 0, 1)),
    ((0, 1, 1), (2, 3, 2)),
]


@dataclass(frozen=True)
class Rule:
    """A step makes `choices` draws by `fitness` times the `kernel` of `letter`, and adds the `links` for each.

    With the probability `idle` it only reinforces. `a` is the value of the parameter.
    """

    links: tuple[str, ...]
    letter: str
    kernel: Kernel
    weight: Draw = ONE
    reinforce: Draw = ZERO
    fitness: Draw = ONE
    choices: Draw = ONE
    idle: Fraction = Fraction(0)
    initial: tuple = TRIANGLE
    a: Fraction = Fraction(1)

    @property
    def chooses_edges(self):
        return self.letter == "w"

    @property
    def is_directed(self):
        return "->" in self.links[0]

    @property
    def letters(self):
        return ("w", "k_in", "k_out", "s_in", "s_out") if self.is_directed else ("w", "k", "s")

    @property
    def has_parameter(self):
        draws = (self.weight, self.reinforce, self.fitness)
        return self.kernel == SHIFTED or any(row[0] == "a" for d in draws if d.name == "table" for row in d.arguments)

    def attraction(self, x):
        """Return the kernel at a float, or at an array of them."""
        return self.kernel.function(x, float(self.a))


def draw_rule(random):
    """Draw a rule. Each family is aimed at one way in which a theory can go wrong."""
    family = random.choice([_linear, _symbolic, _symbolic, _curved, _static, _vanishing, _degenerate, _periodic])
    if random.random() < 0.5:
        links = random.choice([("u-x",), ("u-x", "v-x"), ("u-x", "v-x"), ("u-x", "x-y"), ("u-x", "v-y")])
        parts = {"links": links, "letter": "w", "reinforce": constant(random.choice([1, 1, 2, HALF]))}
        parts["idle"] = random.choice([0, 0, 0, 0, Fraction(1, 3)])
    else:
        link, letter = random.choice([("x-i", "k"), ("x-i", "k"), ("x-i", "s"), ("x->i", "k_in"), ("x->i", "s_in")])
        parts = {"links": (link,), "letter": letter}
    # An added vertex has no arcs in, so a kernel without a constant would never choose it.
    parts["kernel"] = random.choice(LINES[1:] if parts["letter"].endswith("_in") else [LINES[0], *LINES])
    parts["choices"] = random.choice([ONE] * 6 + [constant(2), either(1, 2)])
    parts["initial"] = TRIANGLE if random.random() < 0.5 else random.choice(INITIAL_GRAPHS)
    return Rule(**parts | family(random, parts["letter"] == "w"))


def _linear(random, chooses_edges):
    parts = {"weight": random.choice([ONE, constant(2), *TABLES, *ENDLESS[:2]])}
    if chooses_edges and random.random() < 0.5:
        parts["reinforce"] = random.choice([either(0, 1), named("Poisson", 1), *TABLES, *ENDLESS])
    return parts


def _symbolic(random, chooses_edges):
    table = either(random.choice([1, 1, 2]), "a", random.choice([HALF, HALF, Fraction(3, 4)]))
    options = [{"fitness": table}, {"fitness": table, "choices": ONE}, {"kernel": SHIFTED}]
    if not chooses_edges:
        return random.choice([*options, {"weight": constant("a")}])
    rises = [{"reinforce": constant("a"), "fitness": fitness} for fitness in (ONE, ONE, *FITNESSES[2:])]
    condensing = {"reinforce": constant("a"), "fitness": named("Beta", 1, 3), "kernel": LINES[0], "choices": ONE}
    return random.choice([*options, *rises, condensing, condensing])


def _curved(random, chooses_edges):
    parts = {"kernel": random.choice(CURVES + STEEP[:1]), "weight": random.choice([ONE, *TABLES, *ENDLESS[:2]])}
    return random.choice([parts, parts, parts | {"fitness": FITNESSES[0]}, {"fitness": random.choice(FITNESSES)}])


def _static(random, chooses_edges):
    """A nonlinear kernel of a random value that never changes."""
    parts = {"kernel": random.choice(STEEP * 2 + CURVES), "weight": random.choice(ENDLESS * 2 + TABLES), "choices": ONE}
    if chooses_edges:
        return parts | {"reinforce": ZERO, "idle": 0}
    if random.random() < 0.25:
        return parts | {"links": ("x->i",), "letter": "k_out", "weight": ONE, "choices": ENDLESS[0]}
    return parts | {"links": ("x->i",), "letter": "s_out"}


def _vanishing(random, chooses_edges):
    parts = {"kernel": random.choice(VANISHING), "weight": random.choice([ONE, ONE, constant(2), TABLES[0]])}
    if chooses_edges and random.random() < 0.7:  # A preference for edges that reaches 0 may be refused, so draw few.
        return parts | {"links": ("x-i",), "letter": random.choice("ks"), "reinforce": ZERO, "idle": 0}
    return parts


def _degenerate(random, chooses_edges):
    places = ["weight", "choices", "choices", "reinforce" if chooses_edges else "fitness"]
    return {place: random.choice(DEGENERATE) for place in random.sample(places, 2)}


def _periodic(random, chooses_edges):
    """Births that may fall in several classes modulo the jumps."""
    if chooses_edges:
        jumps = random.choice([constant(2), constant(3), either(2, 4), either(2, 4), either(2, 3)])
        return {"weight": random.choice(TABLES), "reinforce": jumps}
    return {"weight": random.choice(TABLES), "choices": random.choice([ONE, either(1, 2)])}
