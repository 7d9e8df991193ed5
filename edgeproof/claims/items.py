"""Evidence on a statement about every edge or vertex: how many of those in a sample break it."""

from typing import Any

import numpy as np
import sympy as sp

from analytic import Pseudofractal, Unsupported
from analytic.exact.region import Region
from analytic.models.model import initial_vertices
from analytic.statements.printing import written
from analytic.statements.reading import question_of, read
from analytic.statements.vocabulary import ADDED, LETTERS, Question, given_to
from analytic.trusted.prover import is_proved
from analytic.trusted.relations import compared
from analytic.trusted.sides import Context
from analytic.trusted.solver import truth
from edgeproof.claims import constructions, routes
from edgeproof.claims.claim import Route, SharedWork
from edgeproof.findings import Evidence

SAMPLED_STEPS = 20_000


def sampled_items(statement: str, model: Any, *, holds: bool) -> Route:
    """Count the vertices or edges of a sample that break a statement. There must be none if it `holds`."""

    def route(work: SharedWork) -> Evidence:
        size = constructions.generation_of(model) if isinstance(model, Pseudofractal) else SAMPLED_STEPS
        network, questions = (
            routes.network_of(model, work, size),
            [question_of(a, model) for a in read(statement, model)],
        )
        letters = sorted({letter for question in questions for letter in question.letters})
        if "w" in letters[1:] or any(question.ranges.symbols for question in questions):
            raise Unsupported("a sample is held only against a statement about one edge or vertex, at any time")
        columns = [getattr(network, f"{LETTERS[letter].name}s") for letter in letters]
        first = len(model.initial if letters == ["w"] else initial_vertices(model.initial))
        # Distinct states are few, so each is decided exactly, at the nearest simple fractions.
        rows = np.column_stack([*columns, np.arange(len(columns[0])) >= first])
        states, counts = np.unique(rows, axis=0, return_counts=True)
        if not np.allclose(states * 720, np.round(states * 720), rtol=0, atol=1e-6):
            raise Unsupported("the sampled values are no simple fractions, so rounding could break an equation")
        broken, symbols = 0, [*map(sp.Symbol, letters), ADDED]
        for state, count in zip(states, counts, strict=True):
            values = {x: sp.Rational(round(720 * value), 720) for x, value in zip(symbols, state, strict=True)}
            context = Context(Region(), {**given_to(model), **values}, _no_word, is_proved)
            if any(_breaks(question, context) for question in questions):
                broken += count
        said = " and ".join(written(question.assertion.relation) for question in questions)
        given = " and ".join(
            dict.fromkeys(written(premise) for question in questions for premise in question.assertion.premises)
        )
        text = f"{broken:,} of {counts.sum():,} sampled {'edges' if letters == ['w'] else 'vertices'} break {said}"
        text += f" if {given}" if given else ""
        result = routes.outcome(not broken) if holds else "agrees" if broken else "inconclusive"
        return Evidence("sampling", result, routes.setting(model) + text)

    return route


def _no_word(*_: object) -> Any:
    raise Unsupported("a sample gives no value to a term of the theory")


def _breaks(question: Question, context: Context) -> bool:
    relation, premises = question.assertion.relation, question.assertion.premises
    met = all(truth(goal, {}) for premise in premises for goal in compared(premise, context).goals)
    return met and any(truth(goal, {}) is False for goal in compared(relation, context).goals)
