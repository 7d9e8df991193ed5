"""The verdict on one relation: as it is written, in a sense that is asked for, or in the strongest that holds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from analytic.budget import budget
from analytic.errors import InvalidInput, Unsupported
from analytic.exact.syntax import APPROXIMATE, EQUIVALENT, PROPORTIONAL, SIMILAR, TENDS, Assertion, Node, Relation, leaf
from analytic.language.names import COUNT
from analytic.models.model import Model
from analytic.statements.decision import Decision, worst
from analytic.statements.printing import at, text_of, written
from analytic.statements.rate_equations import LEADING as LEADING_REMARK
from analytic.statements.reading import question_of
from analytic.statements.senses import constants, linearity, signs
from analytic.statements.senses.comparison import AS_IT_STANDS, Result, compared, has_continuum
from analytic.statements.senses.constants import Constant
from analytic.statements.steps import ProofStep
from analytic.statements.symbols import marks
from analytic.statements.symbols.interpretation import Reading
from analytic.statements.trees import (
    has,
    has_words,
    name_of,
    rewritten,
    substituted,
    variable,
    with_all_sides,
    with_sides,
    with_sign,
)
from analytic.statements.vocabulary import ADDED, LAWS, LETTERS, Question
from analytic.theories.trajectory import CAVEAT

EXACT, LEADING, CONTINUUM = SENSES = ("exact", "leading", "continuum")
HOLDING = ("proved", "supported")
COMPARISON_SECONDS, CONSTANT_SECONDS = 8, 3
FIRST_STEPS = (1, 2, 3)  # At these, a master equation is held against the exact counts.
_OFTEN_APPROXIMATE = (
    *LAWS,
    COUNT,
    "mean",
    "Integral",
    *marks.HISTORIES.values(),
    *marks.EXTREMES,
    marks.CONSTANT,
    marks.OVER_VERTICES,
    marks.WHERE,
)
_ONLY_NUMERICAL = ("Integral", "O", "o", marks.WHERE, marks.CHANCE, marks.OVER_VERTICES)


def require_sense(sense: object) -> None:
    """Refuse what is no sense."""
    if sense is not None and sense not in SENSES:
        raise InvalidInput(f"sense = {sense!r}: give 'exact', 'leading' or 'continuum', or leave it out")


def weakest(decisions: list[Decision]) -> Decision:
    """Return the decision on a conjunction, in the weakest sense of its parts."""
    decision = worst(decisions)
    if decision.verdict in ("refuted", "undecided"):
        return replace(decision, sense="")
    corrections = dict.fromkeys(part.correction for part in decisions if part.correction)
    sense = max((part.sense or EXACT for part in decisions), key=SENSES.index)
    return replace(decision, sense=sense, correction="; ".join(corrections))


@dataclass(frozen=True)
class Judge:
    """The assertions of one `reading` about a `model`. `prove` decides one whose signs and words are all exact."""

    model: Model
    reading: Reading
    constants: Mapping[str, Constant]
    prove: Callable[[Assertion, Model], Decision]
    _pending: set[str] = field(default_factory=set)  # The constants whose first relations are being decided.
    _senses: dict[str, str] = field(default_factory=dict)  # For a constant, that in which its first relation holds.

    def decision(self, assertion: Assertion, sense: str | None = None) -> Decision:
        """Decide an assertion as it is written, or in one sense alone."""
        decide = {None: self.as_written, EXACT: self.exactly, LEADING: self._leading, CONTINUUM: self._continuum}[sense]
        return self.of_parts(assertion, decide)

    def of_parts(self, assertion: Assertion, decide: Callable[[Assertion], Decision]) -> Decision:
        """Write out the limits of an assertion, and have each decided. A guess at its meaning refutes nothing."""
        try:
            parts = [self._prepared(part) for part in signs.with_limits(self.question(assertion))]
            decision = weakest([self._with_remarks(part, decide(part)) for part in parts])
        except Unsupported as reason:
            return Decision("undecided", str(reason))
        doubts = [*self.reading.doubts, *self._doubts(assertion, parts)]
        return doubted(decision, doubts[0]) if doubts else decision

    def _with_remarks(self, assertion: Assertion, decision: Decision) -> Decision:
        """Say of a limit that it is one of means, since no single history need have it."""
        if decision.verdict == "undecided" or not has(assertion.relation, ["limit"]):
            return decision
        try:
            remarks = linearity.remarks_on_means(assertion.relation, self.model)
        except Unsupported:  # It was decided case by case, and no one theory covers all the cases.
            return decision
        return replace(decision, notes=tuple(dict.fromkeys((*decision.notes, *remarks))))

    def question(self, assertion: Assertion) -> Question:
        """Return an assertion with its model."""
        return question_of(assertion, self.model)

    def _prepared(self, assertion: Assertion) -> Assertion:
        assertion = signs.without_open_integrals(assertion)
        names, relation = constants.names_in(assertion), assertion.relation
        if relation.sign in (SIMILAR, PROPORTIONAL):
            assertion = constants.as_factors_of_one(assertion, (x for x in names if constants.is_factor(x, relation)))
        if missing := [name for name in constants.names_in(assertion) if name not in self.constants]:
            raise Unsupported(f"the constant {missing[0]} is not fixed yet, and this relation cannot be solved for it")
        return assertion

    def _doubts(self, assertion: Assertion, parts: list[Assertion]) -> list[str]:
        doubts = [self.constants[name].doubt for part in parts for name in constants.names_in(part)]
        is_open = bool(self.model.parameters) and not self.question(assertion).variables
        if assertion.relation.sign == TENDS and is_open and not has(parts[0], ["limit"]):
            doubts.append("→ does not say what moves; add a premise, as in '... if Delta → oo'")
        return list(filter(None, doubts))

    # As it is written.

    def as_written(self, assertion: Assertion) -> Decision:
        """≈ asks for the first sense that holds. What has a meaning only in the continuum theory is decided there."""
        if digits := self.in_its_digits(assertion):
            return digits
        if self.needs_continuum(assertion):
            return self._continuum(assertion)
        if assertion.relation.sign != APPROXIMATE:
            return self._proved(assertion)
        exact = self._proved(with_sign(assertion, "=="))
        return exact if exact.verdict in HOLDING else self.weaker(assertion, exact)

    def in_its_digits(self, assertion: Assertion) -> Decision | None:
        """Decide ≈ against a decimal number."""
        if assertion.relation.sign != APPROXIMATE or self.question(assertion).variables:
            return None
        if (rounded := signs.in_its_digits(assertion, self._decimals)) is None:
            return None
        decision = self._proved(rounded)
        if decision.verdict in HOLDING:
            return replace(decision, notes=("it agrees in the digits given", *decision.notes))
        value = self._proved(with_sign(assertion, "==")).counterexample
        return (
            replace(decision, counterexample=value or decision.counterexample) if decision.counterexample else decision
        )

    @cached_property
    def _decimals(self) -> signs.Decimals:
        return signs.decimals_in(self.reading.text)

    def needs_continuum(self, assertion: Assertion) -> bool:
        """Say whether it has a derivative of k_i, or of a law in its letter, or an event in the time of birth."""
        for node in assertion.relation.walk():
            if node.head == marks.CHANCE:
                return True
            if node.head == "diff" and name_of(node.args[1]) in (*LETTERS, "t"):
                body, x = node.args
                words = (word for word in body.walk() if word.head in (*LAWS, COUNT, *marks.HISTORIES.values()))
                if any(x.atom in word.args[0].symbols for word in words):
                    return True
        return False

    def _proved(self, assertion: Assertion) -> Decision:
        """Decide it by the exact theory. A master equation may hold there to leading order."""
        if self._is_identity(assertion):
            step = ProofStep(written(assertion.relation), "The sides are the same formula in these words.", "algebra")
            reason = "the sides are the same formula, wherever they have a value"
            return Decision("supported", reason, proof=(step,), sense=EXACT)
        if has(assertion, ("O", "o")):
            return self._with_error_term(assertion)
        if self._is_a_tail_at_a_size(assertion):
            return _sensed(self._by_comparison(assertion, continuum=False), EXACT)
        try:
            values = self._values_of_constants(assertion)
        except Unsupported as reason:
            if assertion.relation.sign in (SIMILAR, EQUIVALENT):
                return _sensed(self._to_leading_order(assertion), EXACT)
            return self._numerically(assertion) or Decision("undecided", str(reason))
        decision = self.prove(constants.with_values(assertion, values), self.model)
        if decision.verdict == "undecided" and has(assertion, _ONLY_NUMERICAL):
            decision = self._numerically(assertion) or decision
        if decision.verdict != "undecided":
            decision = replace(decision, notes=(*_found(values), *decision.notes))
        return _sensed(decision, LEADING if LEADING_REMARK in decision.reason else EXACT)

    def _with_error_term(self, assertion: Assertion) -> Decision:
        limit = signs.with_error_as_limit(self.question(assertion))
        if limit and not constants.names_in(limit) and (found := self.prove(limit, self.model)).verdict != "undecided":
            return _sensed(found, EXACT)
        return _sensed(self._by_comparison(assertion, continuum=False), EXACT)

    def _values_of_constants(self, assertion: Assertion) -> dict[str, sp.Expr]:
        """A constant is read off its first relation at one point if that is exact, and else in the limit."""
        values = {}
        for name in constants.names_in(assertion):
            constant = self.constants[name]
            is_first = constant.is_fixed_by(assertion) or name in self._pending
            in_the_limit = not constant.is_from_an_equation if is_first else self._is_fixed_in_the_limit(name)
            values[name] = self._value(constant, in_the_limit=in_the_limit)
        return values

    def _is_fixed_in_the_limit(self, name: str) -> bool:
        """Say whether the first relation of a constant holds only to leading order. It has to hold so at least."""
        if name not in self._senses:
            constant = self.constants[name]
            self._pending.add(name)
            try:
                is_exact = constant.is_from_an_equation and self.decision(constant.first, EXACT).verdict in HOLDING
                holds = is_exact or self.decision(constant.first, LEADING).verdict in HOLDING
            finally:
                self._pending.remove(name)
            self._senses[name] = EXACT if is_exact else LEADING if holds else ""
        if not self._senses[name]:
            raise Unsupported(f"the relation that was to fix {name} was not shown to hold")
        return self._senses[name] == LEADING

    def _value(self, constant: Constant, *, in_the_limit: bool) -> sp.Expr:
        if constant.doubt:
            others = dict.fromkeys(constants.names_in(constant.formula), sp.S.One)
        else:
            others = self._values_of_constants(Assertion(Relation(constant.formula, "==", leaf(0))))
        with budget(CONSTANT_SECONDS, "finding a constant"):
            return constants.value_of(constant, others, self.model, in_the_limit=in_the_limit)

    def _is_identity(self, assertion: Assertion) -> bool:
        """Mean counts at any time have no formula, but an equation may hold whatever they are."""
        relation = assertion.relation
        is_out_of_reach = has(relation, (COUNT, marks.OVER_VERTICES, "diff")) and not has(relation, [marks.CONSTANT])
        if relation.sign != "==" or not is_out_of_reach or not self.question(assertion).variables:
            return False
        gap = _plain(relation.left).expression() - _plain(relation.right).expression()
        return bool(sp.cancel(gap) == 0)

    def _is_a_tail_at_a_size(self, assertion: Assertion) -> bool:
        """In p(k, t) ~ k^-3 the letter grows after the size. With only the size growing, any exponent would pass."""
        question, relation = self.question(assertion), assertion.relation
        if relation.sign not in (SIMILAR, PROPORTIONAL) or self.reading.is_ours or not question.letters:
            return False
        outside = [
            rewritten(x, lambda node: leaf(1) if node.is_word else node) for x in (relation.left, relation.right)
        ]
        return has(relation, [COUNT]) and any(x.name in LETTERS for side in outside for x in side.symbols)

    def _numerically(self, assertion: Assertion) -> Decision | None:
        """An equation between numbers, with an integral, is decided by evaluating it."""
        relation = assertion.relation
        if relation.sign != "==" or self.question(assertion).variables:
            return None
        return self._by_comparison(assertion, continuum=False)

    # In one sense.

    def exactly(self, assertion: Assertion) -> Decision:
        """A master equation that holds only to leading order is refuted, at one of the first steps."""
        if digits := self.in_its_digits(assertion):
            return digits
        if self.needs_continuum(assertion):
            return Decision("undecided", "it has a meaning only in the continuum theory")
        decision = self._proved(assertion := _as_equation(assertion))
        if decision.sense != LEADING:
            return decision
        stepwise = with_all_sides(assertion, lambda side: rewritten(side, _as_difference))
        if stepwise != assertion and (decision := self._proved(stepwise)).sense == EXACT:
            return replace(decision, notes=("the derivative was taken for the change in one step", *decision.notes))
        (size,) = (variable(name) for name in marks.SIZES if name in self.question(assertion).variables)
        for step in FIRST_STEPS:
            at_step = replace(stepwise, premises=(*stepwise.premises, Relation(size, "==", leaf(step))))
            if (found := self._proved(at_step)).verdict == "refuted":
                return replace(found, notes=(LEADING_REMARK,))
        return Decision("undecided", f"{LEADING_REMARK}, and no step was found at which it fails")

    def _leading(self, assertion: Assertion) -> Decision:
        if self.needs_continuum(assertion):
            return Decision("undecided", "it has a meaning only in the continuum theory")
        assertion = with_shifts_heeded(assertion)
        exact = self.in_its_digits(assertion) or self._proved(_as_equation(assertion))
        if exact.verdict in HOLDING or not self._grows(assertion):
            return exact
        return self._to_leading_order(assertion, prove=True)

    def _continuum(self, assertion: Assertion) -> Decision:
        """What has a meaning outside the continuum theory is refuted only if it is false there too."""
        if not has_continuum(assertion, self.model):
            return Decision("undecided", "no continuum theory is derived for this model")
        decision = self._by_comparison(assertion, continuum=True)
        if decision.verdict != "refuted" or self.needs_continuum(assertion):
            return decision
        exact = self._proved(_as_equation(assertion))
        if exact.verdict == "refuted":
            return replace(exact, notes=(*exact.notes, f"it also fails {decision.counterexample}"))
        fate = "it holds of the model itself" if exact.verdict in HOLDING else "it was not refuted exactly"
        return Decision("undecided", f"it fails {decision.counterexample}; but {fate}")

    def _grows(self, assertion: Assertion) -> bool:
        names = set(self.question(assertion).variables)
        return bool(names & {*marks.SIZES, *LETTERS}) or has(assertion, [marks.CONSTANT])

    def _to_leading_order(self, assertion: Assertion, *, prove: bool = False) -> Decision:
        """Compare the sides far out. Where that is out of reach, or to `prove` it, ask the exact theory for ≅."""
        decision = self._by_comparison(assertion, continuum=False)
        if decision.verdict == "undecided" or (prove and decision.verdict == "supported"):
            limit = self._as_a_limit(assertion)
            if limit and limit.verdict in (HOLDING if decision.verdict == "supported" else (*HOLDING, "refuted")):
                decision = replace(_sensed(limit, LEADING), notes=decision.notes)
        names = constants.names_in(assertion)
        if decision.sense != LEADING or not names or any(self.constants[name].doubt for name in names):
            return decision
        try:
            values = {name: self._value(self.constants[name], in_the_limit=True) for name in names}
        except (Unsupported, InvalidInput):
            return decision
        return replace(decision, notes=_found(values))

    def _as_a_limit(self, assertion: Assertion) -> Decision | None:
        """Decide ≅ in place of an equation, or ~ if it has an unknown factor."""
        relation, question = assertion.relation, self.question(assertion)
        names = constants.names_in(assertion)
        if relation.sign not in ("==", APPROXIMATE, PROPORTIONAL, EQUIVALENT) or has(relation, ("delta", "O", "o")):
            return None
        if signs.is_recurrence(relation) or signs.is_step(relation):
            return None
        if not all(self.constants[x].is_fixed_by(assertion) and constants.is_factor(x, relation) for x in names):
            return None
        if len(question.variables) != 1 and (assertion := on_old_vertices(assertion)).symbols & set(
            question.variables.values()
        ):
            return None
        sign = SIMILAR if names or relation.sign == PROPORTIONAL else EQUIVALENT
        return self.prove(with_sign(constants.as_factors_of_one(assertion, names), sign), self.model)

    def _by_comparison(self, assertion: Assertion, *, continuum: bool) -> Decision:
        try:
            with budget(COMPARISON_SECONDS, "the comparison at large values"):
                result = compared(assertion, self.model, self.constants, continuum=continuum)
        except Unsupported as obstacle:
            result = Result(None, str(obstacle))
        if result.holds is None:
            return Decision("undecided", result.text)
        if result.holds:
            return _supported(assertion, result, continuum=continuum)
        place = ", ".join(filter(None, ["in the continuum theory" if continuum else "", _at(result)]))
        text = f"{place}: {result.text}" if place else result.text
        if result.caveat and not continuum:
            return Decision("undecided", f"it conflicts with a result that is not exact ({text}); {result.caveat}")
        step = ProofStep(text, "The model was derived at this point, and the sides were evaluated.", "algebra")
        reason = "the sides were evaluated at the counterexample"
        return Decision("refuted", reason, counterexample=text, point=result.point, proof=(step,))

    # In the first weaker sense that holds.

    def weaker(self, assertion: Assertion, exact: Decision) -> Decision:
        """Return the first weaker sense that holds. If none does, it is refuted only if it is false exactly too."""
        variables = self.question(assertion).variables
        is_a_limit = assertion.relation.sign in (SIMILAR, EQUIVALENT) and len(variables) < 2
        if exact.verdict == "undecided" and not self._grows(assertion) and has(assertion, ("Sum", "Product")):
            exact = self._numerically(_as_equation(assertion)) or exact
        is_settled = not self._grows(assertion) or (is_a_limit and exact.verdict == "refuted")
        leading = exact if is_settled else self._to_leading_order(assertion)
        if leading.verdict in HOLDING:
            return _beside(exact, leading)
        continuum = leading
        if self._differs_in_continuum(assertion):
            continuum = self._by_comparison(assertion, continuum=True)
        if continuum.verdict in HOLDING:
            return _beside(exact, continuum)
        refutation = next((x for x in (exact, leading) if x.verdict == "refuted"), None)
        if refutation is None:
            reasons = (
                f"it fails {x.counterexample}" if x.counterexample else x.reason for x in (exact, leading, continuum)
            )
            return Decision("undecided", "; ".join(dict.fromkeys(reasons)))
        unclear = next((x for x in (leading, continuum) if x.verdict == "undecided"), None)
        if unclear is None or not self._grows(assertion):
            further = [
                x.counterexample
                for x in (leading, continuum)
                if x.counterexample not in ("", refutation.counterexample)
            ]
            return replace(refutation, notes=(*refutation.notes, *dict.fromkeys(f"it also fails {x}" for x in further)))
        if assertion.relation.sign == "==" and not has(assertion, _OFTEN_APPROXIMATE):
            return replace(refutation, notes=(*refutation.notes, "it was not decided whether it holds in the limit"))
        return doubted(refutation, f"a weaker sense was not decided: {unclear.reason}")

    def _differs_in_continuum(self, assertion: Assertion) -> bool:
        """A Kronecker delta is about whole numbers, so it has no place there."""
        may_differ = has(assertion, _OFTEN_APPROXIMATE) or marks.FITNESS in self.question(assertion).variables
        return may_differ and not has(assertion, ["delta"]) and has_continuum(assertion, self.model)


def with_shifts_heeded(assertion: Assertion) -> Assertion:
    """Between neighbouring values of a law, any exponent gives a ratio that tends to 1. So ≅ is there read as ≈."""
    relation = assertion.relation
    is_blind = relation.sign == EQUIVALENT and (signs.is_recurrence(relation) or signs.is_step(relation))
    return with_sign(assertion, APPROXIMATE) if is_blind else assertion


def on_old_vertices(assertion: Assertion) -> Assertion:
    """A relation between s and k alone holds to leading order if it holds of their means, as a vertex ages."""
    means = {sp.Symbol(letter): Node(f"{letter}bar") for letter in "sk"}
    if has_words(assertion) or not set(means) <= assertion.relation.symbols:
        return assertion
    return Assertion(
        with_sides(assertion.relation, lambda side: substituted(side, means)),
        tuple(premise for premise in assertion.premises if not premise.symbols & {*means, ADDED}),
        assertion.line,
    )


def _beside(exact: Decision, weaker: Decision) -> Decision:
    """Add to a decision in a weaker sense what is known of the exact one."""
    if weaker.sense == EXACT:
        return weaker
    note = f"taken exactly, it fails {exact.counterexample}" if exact.counterexample else "it was not decided exactly"
    return replace(weaker, notes=(*weaker.notes, note))


def _found(values: Mapping[str, sp.Expr]) -> tuple[str, ...]:
    return tuple(f"{name} = {text_of(value)}" for name, value in values.items())


def doubted(decision: Decision, doubt: str) -> Decision:
    """Return "undecided" in place of a refutation that rests on a guess."""
    if decision.verdict != "refuted":
        return decision
    return Decision("undecided", f"as it was read, it fails ({decision.counterexample}), but {doubt}")


def _supported(assertion: Assertion, result: Result, *, continuum: bool) -> Decision:
    is_exact = result.manner == AS_IT_STANDS
    how = "exactly" if is_exact else f"to leading order, {result.manner}"
    if continuum:
        claim, why = f"it holds in the continuum theory, {how}", CAVEAT
    else:
        claim, why = ("the sides agree" if is_exact else f"it holds {how}"), "that is no proof"
    reason = f"{claim}; the sides were compared numerically{result.text and ' '}{result.text}, and {why}"
    step = ProofStep(written(assertion.relation), f"{reason[0].upper()}{reason[1:]}.", "algebra")
    sense = CONTINUUM if continuum else EXACT if is_exact else LEADING
    return Decision("supported", reason, proof=(step,), notes=result.notes, sense=sense)


def _at(result: Result) -> str:
    return f"at {text}" if (text := at(result.point)) else ""


def _sensed(decision: Decision, sense: str) -> Decision:
    return replace(decision, sense=sense if decision.verdict in HOLDING else "")


def _as_equation(assertion: Assertion) -> Assertion:
    return with_sign(assertion, "==") if assertion.relation.sign == APPROXIMATE else assertion


def _plain(side: Node) -> Node:
    """Let each name that a node carries show in its formula, so that different words stay different."""
    return rewritten(side, lambda x: Node(f"value of {x.atom}", x.args) if x.head == "at" else x)


def _as_difference(node: Node) -> Node:
    if node.head != "diff" or node.args[0].head != COUNT:
        return node
    count = node.args[0]
    later = replace(count, args=(*count.args[:-1], Node("+", (count.args[-1], leaf(1)))))
    return Node("+", (later, Node("-", (count,))))
