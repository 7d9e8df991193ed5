"""The right formula for one that was refuted, where the theory knows it."""

import sympy as sp

from analytic.budget import budget
from analytic.errors import InvalidInput, Unsupported
from analytic.exact.balls import Computed, presentable
from analytic.exact.syntax import PROPORTIONAL, SIMILAR, Assertion, Node
from analytic.language.names import COUNT
from analytic.models.model import Model
from analytic.statements.printing import text_of, written
from analytic.statements.reading import question_of
from analytic.statements.senses.views import formula_of
from analytic.statements.symbols import marks
from analytic.statements.trees import has, has_words
from analytic.statements.vocabulary import LAWS, LETTERS
from analytic.theories.choice import solution_of

SECONDS = 2
LONGEST = 200


def right_formula(assertion: Assertion, model: Model) -> str:
    """Return what the model has in place of a false relation, in our own words; or nothing."""
    try:
        with budget(SECONDS, "the search for the right formula"):
            text = _right_formula(assertion, model)
    except (Unsupported, InvalidInput):
        return ""
    return text if len(text) <= LONGEST else ""


def _right_formula(assertion: Assertion, model: Model) -> str:
    relation, question, solution = assertion.relation, question_of(assertion, model), solution_of(model)
    if relation.sign in ("<", "<=", ">", ">=", "!="):
        return ""
    counts = [node for node in relation.walk() if node.head == COUNT]
    if counts and (question.is_rate_equation or len(set(counts)) > 1):
        equation = solution.master_equation(question.counted(counts[0])[0].name).value
        return text_of(equation).replace("Nbar", "N").replace(" = ", " == ")
    if paths := [letter for letter, word in marks.HISTORIES.items() if has(relation, [word])]:
        word, born = marks.HISTORIES[paths[0]], sp.Symbol("t_ij" if paths[0] == "w" else "t_i")
        path = solution.trajectory(LETTERS[paths[0]].name).at(sp.Symbol("t") / born)
        return f"{word}(t) ≈ {_text(path)}"
    laws = [node for node in relation.walk() if node.head in LAWS and node.symbols & set(question.variables.values())]
    if laws and question.letters and not has(relation, ["Sum"]):
        return _of_a_law(laws, relation.sign, model)
    side = next((side for side in (relation.left, relation.right) if has_words(side)), relation.left)
    if has(side, [marks.CONSTANT]) or not (side.head or side.symbols) or relation.sign in (SIMILAR, PROPORTIONAL):
        return ""
    if (formula := formula_of(side, model)).has(sp.Piecewise):
        return _of_a_law([side], relation.sign, model) if side.head in LAWS else ""
    return f"{written(side)} == {_text(formula)}" if _text(formula) != written(side) else ""


def _of_a_law(laws: list[Node], sign: str, model: Model) -> str:
    """Return the exponent of a law, or its recurrence, or its formula, as the false relation had it."""
    word, quantity = laws[0].head, LAWS[laws[0].head]
    solution, x = solution_of(model), sp.Symbol(quantity.symbol)
    law = solution.law(quantity.name).value
    exponent = solution.exponent(quantity.name).value
    if (sign in (SIMILAR, PROPORTIONAL) and exponent != sp.oo) or not law.has_formula:
        return f"{quantity.exponent} == {_text(exponent)}"
    if len(set(laws)) > 1 and (form := solution.closed_form(quantity.name)):
        ratio = form.ratio.xreplace(dict.fromkeys(form.ratio.free_symbols - set(model.parameters), x))
        return f"{word}({x}) == {_text(ratio)}*{word}({text_of(x - form.step)})"
    return f"{word}({x}) == {_text(law.formula(x))}"


def _text(formula: sp.Expr) -> str:
    if formula.has(Computed):
        return text_of(presentable(formula), LONGEST + 1)
    tidy = sp.gammasimp(formula.rewrite(sp.gamma)) if formula.has(sp.gamma, sp.beta) else formula
    tidy = sp.factor(tidy) if tidy.is_rational_function() else formula
    return text_of(tidy, LONGEST + 1)
