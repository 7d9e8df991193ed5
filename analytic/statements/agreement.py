"""When agreement at some points supports an equation that was not proved.

Two analytic functions that agree at several unrelated points very probably agree on the whole connected piece of the
range that holds those points. That says nothing of another piece, nor of a function with a kink. So agreement counts
only where both sides are known to be analytic, and each case has its own points. The range has already been divided
at every threshold that the solution knows.
"""

from collections.abc import Sequence

import sympy as sp

from analytic.budget import budget
from analytic.errors import InvalidInput, Unsupported
from analytic.exact.balls import Computed
from analytic.exact.region import Region
from analytic.exact.syntax import Node
from analytic.language.parser import COUNT
from analytic.laws.law import interior
from analytic.models.pseudofractal import Pseudofractal
from analytic.statements.cases import Case, plain_premises
from analytic.statements.counterexamples import AGREEING_DIGITS, Trial
from analytic.statements.decision import Decision
from analytic.statements.vocabulary import LAWS, Question
from analytic.theories.choice import solution_of
from analytic.trusted.prover import holds

SECONDS = 3
NAMED_POINTS = 4

# Meromorphic functions, and the certified series, which are analytic where they are defined.
_MEROMORPHIC = (sp.Add, sp.Mul, sp.exp, sp.tanh, sp.gamma, sp.beta, sp.factorial, sp.binomial, sp.catalan, sp.zeta)
_MEROMORPHIC_HEADS = ("+", "-", "*", "/", "at", "exp", "tanh", "gamma", "beta", "factorial", "binomial", "zeta")


def by_agreement(question: Question, cases: Sequence[Case], obstacle: str, tried: Sequence[Trial]) -> Decision:
    """Return "supported" or "undecided" for the `cases` that an `obstacle` kept from being proved."""
    is_equation = question.assertion.relation.sign in ("==", "∝")
    is_whole = question.speaks_of_laws or all(case.cell.complete for case in cases)
    if is_equation and is_whole and all(trial.agrees for trial in tried) and _all_analytic(question, cases):
        reason = f"the sides agree {_points(tried)}, to {AGREEING_DIGITS} places or more, but {obstacle}"
        return Decision("supported", reason)
    if remark := next((trial.remark for trial in tried if trial.remark), ""):
        return Decision("undecided", remark)
    agreeing = sum(trial.agrees for trial in tried)
    return Decision("undecided", obstacle + (f"; no counterexample in {agreeing} cases" if agreeing > 1 else ""))


def _points(tried: Sequence[Trial]) -> str:
    """Name the first and the last points, which are the simplest and those nearest to the ends."""
    points = [f"({point})" for point in dict.fromkeys(trial.point for trial in tried) if point]
    if len(tried) == 1:
        return f"at {points[0][1:-1]}" if points else "here"
    if len(points) > 2 * NAMED_POINTS:
        points[NAMED_POINTS:-NAMED_POINTS] = ["..."]
    return f"in all {len(tried)} cases tried" + (f", at {', '.join(points)}" if points else "")


def _all_analytic(question: Question, cases: Sequence[Case]) -> bool:
    try:
        with budget(SECONDS, "showing that the sides are analytic"):
            return all(_is_analytic(question, case) for case in cases)
    except (Unsupported, InvalidInput):
        return False


def _is_analytic(question: Question, case: Case) -> bool:
    premises = case.premises or plain_premises(question, case.cell)
    # Any other premise could leave a range in several pieces, with a different branch on each.
    linear = [c for premise in premises if _is_linear((c := premise.condition()).expression) and c.sign != "!="]
    region = case.cell.region.where(*linear)
    if case.meaning:
        parts = (part for goal in case.meaning.goals for part in (goal.left, goal.right, *goal.parts))
        return all(_is_analytic_formula(part, region) for part in parts)
    relation = question.assertion.relation
    return all(_is_analytic_side(side, case, region) for side in relation.sides) and _has_analytic_words(
        question, case, region
    )


def _is_linear(e: sp.Expr) -> bool:
    return bool(e.is_polynomial(*e.free_symbols)) and (not e.free_symbols or sp.total_degree(e, *e.free_symbols) <= 1)


def _is_analytic_formula(e: sp.Expr, region: Region) -> bool:
    """A root or a logarithm is analytic where its argument is above 0. A function that is not listed counts as not."""
    if not e.free_symbols or e.is_Symbol:
        return True
    if (e.is_Pow and not e.exp.is_Integer) or isinstance(e, sp.log):
        is_smooth = holds(e.args[0], ">", region)
    else:
        is_smooth = e.is_Pow or isinstance(e, (*_MEROMORPHIC, sp.polygamma, sp.harmonic, Computed))
    return is_smooth and all(_is_analytic_formula(argument, region) for argument in e.args)


def _is_analytic_side(node: Node, case: Case, region: Region) -> bool:
    """The same for a side whose words have no formula, and so no known sign."""
    if not any(part.is_word for part in node.walk()):
        return _is_analytic_formula(node.expression().xreplace(case.cell.values), region) and not any(
            part.head in ("**", "log") and not _has_positive_base(part, case, region) for part in node.walk()
        )
    if node.head in ("**", "log") and not _has_positive_base(node, case, region):
        return False
    is_listed = node.is_word or node.head in ("**", "log", *_MEROMORPHIC_HEADS)
    return is_listed and all(_is_analytic_side(argument, case, region) for argument in node.args)


def _has_positive_base(node: Node, case: Case, region: Region) -> bool:
    """Say whether a power is a whole one, or a power or logarithm has a base without words that is above 0."""
    if node.head == "**" and node.args[1].expression().is_Integer:
        return True
    base = node.args[0]
    return not any(x.is_word for x in base.walk()) and holds(base.expression().xreplace(case.cell.values), ">", region)


def _has_analytic_words(question: Question, case: Case, region: Region) -> bool:
    """Say whether the solution is analytic in the parameters, and no support moves past a value that is named."""
    model = case.cell.model
    if not model.parameters:
        return True
    known = [c for c in region.conditions if c.expression.free_symbols <= set(model.parameters)]
    solution = solution_of(model).within(interior(model).where(*known))
    masses = [node for node in question.assertion.walk() if node.head in (*LAWS, COUNT)]
    if not solution.is_analytic() or (masses and isinstance(model, Pseudofractal)):
        return False
    at_values = [node for node in masses if node.args[0].atom not in question.variables.values()]
    if any(node.args[0].symbols & set(model.parameters) for node in at_values):
        return False
    moving = {quantity for node in at_values if (quantity := LAWS.get(node.head) or question.counted(node)[0]).weighted}
    return not any(gap.free_symbols for quantity in moving for gap in solution.law(quantity.name).value.generators())
