"""From the text of a statement to the questions that it puts to a model."""

import sympy as sp

from analytic.errors import InvalidInput, Unsupported
from analytic.exact.syntax import COMPARISONS, EQUIVALENT, SIMILAR, Assertion, Node, Relation, Statement, leaf, quotient
from analytic.language.notation import table_of
from analytic.language.parser import COUNT, Names
from analytic.language.quantities import quantities
from analytic.models.distributions import Distribution
from analytic.models.model import Model, origin_of
from analytic.models.pseudofractal import Pseudofractal
from analytic.statements.abbreviations import spelt_out
from analytic.statements.symbols.interpretation import interpreted
from analytic.statements.symbols.resolver import AuthorNames
from analytic.statements.vocabulary import ADDED, BIRTHS, FITNESSES, NEXT, OLDER, TRANSFORMS, Question, Z, parameters_of
from analytic.statements.words import words_of

DECIDED_SIGNS = (*COMPARISONS, "∝", SIMILAR, EQUIVALENT)


def names_of(model: Model) -> Names:
    """Return what a statement about a model may mention."""
    variables = [*(quantity.symbol for quantity in quantities(model.directed)), "n", "t", OLDER.name, ADDED.name]
    variables += [*BIRTHS, *FITNESSES, Z.name]
    if isinstance(model, Pseudofractal):
        variables.append("m")
    words = {name: word.arguments for name, word in words_of(model).items() if word.arguments}
    return Names(parameters_of(model), tuple(variables), words)


def read(statement: object, model: Model) -> Statement:
    """Read a statement about a model. A parameter hides any other meaning of its name."""
    return interpreted(statement, model, author_names(model)).assertions


def author_names(model: Model, notation: object = None) -> AuthorNames:
    """Return what resolves the symbols of a statement.

    A symbol takes the first meaning that it finds: in `notation`, in the notation of the model's file, in the
    conventions of the field, or among our own names.
    """
    has_fitness = getattr(model, "vertex_fitness", None) is not None
    names = AuthorNames(names_of(model), (*origin_of(model).notation, *table_of(notation)), has_fitness)
    names.require_no_circle()
    return names


def question_of(assertion: Assertion, model: Model) -> Question:
    """Return an assertion with its model, and the words that it may use."""
    return Question(assertion, model, words_of(model))


def _require_decidable(question: Question) -> None:
    """Refuse a sign or a word that the language can read, and that nothing decides."""
    assertion = question.assertion
    for relation in (assertion.relation, *assertion.premises):
        if relation.sign not in DECIDED_SIGNS:
            raise Unsupported(f"the sign {relation.sign} is read, but not decided")
    for node in assertion.walk():
        if node.is_word and node.head not in question.words:
            raise Unsupported(f"{node.head}(...) is read, but not decided")


def _require_a_use(question: Question) -> None:
    """Refuse a fitness, a birth time or z in a statement that lacks the words which give it a meaning."""
    nodes, variables = list(question.assertion.walk()), set(question.variables)
    if fitness := variables.intersection(FITNESSES):
        raise Unsupported(f"a mean for a given fitness, {min(fitness)}, is derived only in the continuum theory")
    if variables.intersection(BIRTHS) and question.letters and not question.speaks_of_laws:
        raise Unsupported("beside t_i or t_ij, give the mean of one vertex or edge its time, as in k_i(t)")
    if Z.name in variables and not any(node.head in (*TRANSFORMS, "Sum") and Z in node.symbols for node in nodes):
        raise InvalidInput("unknown name 'z'. It is only the argument of a generating function, such as Phi(z)")


def questions(assertion: Assertion, model: Model) -> list[Question]:
    """Validate an assertion, and return the questions that must all be true for it to hold.

    That is the assertion itself, unless it is a ~ or ≅ in which a parameter tends to infinity.
    """
    assertion = spelt_out(assertion, model)
    question, relation = question_of(assertion, model), assertion.relation
    _require_decidable(question)
    _require_a_use(question)
    if any(premise.sign not in COMPARISONS for premise in assertion.premises):
        raise InvalidInput("a premise is an equation or an inequality; ∝, ~ and ≅ can only be claimed")
    if "w" in question.letters and len(question.letters) > 1:
        raise InvalidInput("w belongs to an edge, and s and k to a vertex; make separate statements about them")
    if ADDED.name in question.variables and not question.letters:
        raise InvalidInput("'added' says which vertices or edges are meant; use it with s, k or w")
    if OLDER in question.variables.values() and not any(
        node.head == "pairs" and OLDER in node.symbols for node in assertion.walk()
    ):
        raise InvalidInput("unknown name 'l'. It is a degree only beside pairs(k, l), and no parameter of the model")
    for count in (node for node in assertion.walk() if node.head == COUNT):
        question.counted(count)
    for symbol, value in origin_of(model).values:
        if isinstance(value, Distribution) and symbol in assertion.symbols:
            raise Unsupported(f"{symbol} is the distribution {value}, and the statement needs a number for it")
    has_variable = bool(relation.symbols & set(question.variables.values()))
    has_next_generation = any(node.head in NEXT for node in relation.walk())  # A word such as k' depends on k.
    if relation.sign == "∝" and question.variables and not (has_variable or has_next_generation):
        raise InvalidInput(f"∝ needs its variable in a side, and {min(question.variables)} is only in a premise")
    if relation.sign in COMPARISONS or question.growing or (question.variables and relation.sign == "∝"):
        return [question]
    free = (relation.symbols & set(model.parameters)) or set(model.parameters)
    if len(free) != 1:
        raise InvalidInput(f"{relation.sign} needs a variable, such as k or n, or just one free parameter")
    if relation.sign not in (SIMILAR, EQUIVALENT):
        return [question]
    (parameter,) = free
    return [question_of(limit, model) for limit in _as_limits(assertion, parameter)]


def _as_limits(assertion: Assertion, parameter: sp.Symbol) -> list[Assertion]:
    """Write a relation through L = lim a/b for a large `parameter`: a ≅ b is L = 1, and a ~ b is L ≠ 0 and |L| < ∞."""
    relation = assertion.relation
    for premise in assertion.premises:
        if premise.sign in ("<", "<="):
            low, high = premise.left, premise.right
        else:
            low, high = premise.right, premise.left
        is_inequality = premise.sign in ("<", "<=", ">", ">=")
        is_lower_bound = is_inequality and high == leaf(parameter) and parameter not in low.symbols
        if any(node.is_word for node in premise.walk()) or (parameter in premise.symbols and not is_lower_bound):
            raise Unsupported(f"{relation.sign} speaks of large {parameter}, so a premise may only bound it from below")
    limit = Node("limit", (quotient(relation.left, relation.right), leaf(parameter), leaf(sp.oo)))
    if relation.sign == EQUIVALENT:
        wanted = [Relation(limit, "==", leaf(1))]
    else:
        wanted = [Relation(limit, "!=", leaf(0)), Relation(Node("abs", (limit,)), "<", leaf(sp.oo))]
    return [Assertion(comparison, assertion.premises) for comparison in wanted]
