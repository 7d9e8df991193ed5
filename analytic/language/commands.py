"""The many ways in which LaTeX writes one thing, each brought to one form. Tokens go in, and tokens come out.

Every derivative becomes `DERIVATIVE {x}` before its operand, every mean gets angle brackets, an accent joins its
name, a subscript comes before a superscript, and what is written on a sign follows it after `ANNOTATION`.
"""

import re
from collections.abc import Callable

from analytic.exact.syntax import TENDS
from analytic.language.groups import BRACKETS, argument_at, braced, depths, end_of, is_name, outermost, token_at
from analytic.language.spelling import (
    ACCENTS,
    DEFINED,
    GREEK_NAMES,
    PARTIAL,
    RELATIONS,
    tokens,
    unreadable,
)

MAX_DEPTH = 40
DERIVATIVE, ANNOTATION, INDICATOR = "\\derivative", "\\annotation", "\\indicator"
_LETTER = "|".join(["[A-Za-z]", "ell", *sorted(GREEK_NAMES)])
LETTER = re.compile(rf"(?:{_LETTER})(?:{'|'.join(ACCENTS)})?")
_DIFFERENTIAL = re.compile(rf"d{LETTER.pattern}(?:_\w+)?")

# A rule looks at one place. It returns the tokens that replace those from there up to an end, or None.
Replacement = tuple[list[str], int] | None
Rule = Callable[[list[str], int], Replacement]


def normal_tokens(text: str, *, in_a_statement: bool = True) -> list[str]:
    """Return the tokens of a text, with its commands in their normal forms."""
    stream = tokens(text)
    if max(depths(stream), default=0) > MAX_DEPTH:
        raise unreadable(text, f"it is nested more than {MAX_DEPTH} deep")
    rules: list[Rule] = [_infix_fraction, _decoration, _subscript_first, _accent]
    if in_a_statement:
        rules += [_indicator, _physics_derivative, _fraction_of_differentials, _short_derivative]
    for rule in rules:
        for place in reversed(range(len(stream))):  # From the right, so that an argument is done before its command.
            if replacement := rule(stream, place):
                stream[place : replacement[1]] = replacement[0]
    return stream


def _infix_fraction(stream: list[str], place: int) -> Replacement:
    r"""{a \over b} and {a \choose b}."""
    if stream[place] not in BRACKETS or (end := end_of(stream, place)) > len(stream):
        return None
    inside = stream[place + 1 : end - 1]
    if len(cuts := outermost(inside, ["\\over", "\\choose"])) != 1:
        return None
    command = "\\frac" if inside[cuts[0]] == "\\over" else "\\binom"
    return [stream[place], command, *braced(inside[: cuts[0]]), *braced(inside[cuts[0] + 1 :])], end - 1


def _decoration(stream: list[str], place: int) -> Replacement:
    """Commands that wrap a formula or annotate a sign."""
    command = stream[place]
    if not command.startswith("\\"):
        return None
    argument, end = argument_at(stream, place + 1)
    match command:
        case "\\abs":
            return braced(["|", *argument, "|"]), end
        case "\\expval":
            return ["\\langle", *argument, "\\rangle"], end
        case "\\order":
            return ["O", "(", *argument, ")"], end
        case "\\underbrace":
            if token_at(stream, end) in ("_", "**"):
                end = end_of(stream, end + 1)
            return braced(argument), end
        case "\\xrightarrow":
            if token_at(argument, 0) == "[":
                above, end = argument_at(stream, end)
                argument = argument[1:-1] or above
            return _annotated([TENDS], argument), end
        case "\\stackrel":
            sign, end = argument_at(stream, end)
            return _annotated(sign, argument), end
    return None


def _annotated(sign: list[str], note: list[str]) -> list[str]:
    """A note on a sign is its condition if it is a relation. Any other note is a remark."""
    if sign == ["=="] and note in (["def"], ["Delta"]):
        return [DEFINED]
    return [*sign, ANNOTATION, *braced(note)] if outermost(note, RELATIONS) else sign


def _indicator(stream: list[str], place: int) -> Replacement:
    """Iverson's bracket [k = m] is a Kronecker delta, and so is an indicator. After a name it is an argument."""
    before = token_at(stream, place - 1)
    is_bracket = stream[place] == "[" and not (is_name(before) and before[0] in "PpE")
    if not (is_bracket or stream[place] == INDICATOR):
        return None
    start = place if is_bracket else place + 1
    inside, end = stream[start : end_of(stream, start)], end_of(stream, start)
    while token_at(inside, 0) in BRACKETS and end_of(inside, 0) == len(inside):
        inside = inside[1:-1]
    if len(signs := outermost(inside, (*RELATIONS, ","))) != 1 or inside[signs[0]] != "==":
        return None
    return ["KroneckerDelta", "(", *inside[: signs[0]], ",", *inside[signs[0] + 1 :], ")"], end


def _subscript_first(stream: list[str], place: int) -> Replacement:
    """x^{a}_{b} is x_{b}^{a}."""
    if stream[place] != "**":
        return None
    superscript, middle = argument_at(stream, place + 1)
    if token_at(stream, middle) != "_":
        return None
    subscript, end = argument_at(stream, middle + 1)
    if token_at(stream, place + 1) != "{" and is_name(token_at(superscript, 0)) and not _is_operator(stream, place - 1):
        return None  # In k^\gamma_{s} the subscript is meant for the exponent.
    return ["_", *braced(subscript), "**", *braced(superscript)], end


def _is_operator(stream: list[str], place: int) -> bool:
    return token_at(stream, place) in ("\\sum", "\\prod", "\\int")


def _accent(stream: list[str], place: int) -> Replacement:
    r"""An accent on a symbol joins its name. A bar on anything longer is a mean."""
    accent = stream[place].removeprefix("\\")
    if accent == stream[place] or accent not in ACCENTS:
        return None
    argument, end = argument_at(stream, place + 1)
    letter, underscore, subscript = token_at(argument, 0).partition("_")
    if LETTER.fullmatch(letter) and _is_symbol(argument):
        name = [letter + accent + underscore + subscript, *argument[1:]]
        return name, end
    if accent == "bar":
        return ["\\langle", *argument, "\\rangle"], end
    return None


def _is_symbol(stream: list[str]) -> bool:
    """Say whether some tokens are one name, with or without a subscript."""
    has_subscript = token_at(stream, 1) == "_" and end_of(stream, 2) == len(stream)
    return is_name(token_at(stream, 0)) and (len(stream) == 1 or has_subscript)


def _end_of_symbol(stream: list[str], start: int) -> int:
    return end_of(stream, start + 2) if token_at(stream, start + 1) == "_" else start + 1


def _derivative(operand: list[str], variable: list[str], order: int = 1) -> list[str]:
    """Return a derivative as a group; or, without an operand, as an operator on what follows."""
    operator = [DERIVATIVE, *braced(variable)] * order
    return braced([*operator, *braced(operand)]) if operand else operator


def _physics_derivative(stream: list[str], place: int) -> Replacement:
    r"""\dv{f}{x}, \dv[2]{f}{x} and the operator \dv{x}."""
    if stream[place] != "\\dv":
        return None
    start, order = place + 1, 1
    if token_at(stream, start) == "*":
        start += 1
    if re.fullmatch(r"\[[1-4]\]", "".join(stream[start : start + 3])):
        start, order = start + 3, int(stream[start + 1])
    first, end = argument_at(stream, start)
    if token_at(stream, end) != "{":
        return _derivative([], first, order), end
    variable, end = argument_at(stream, end)
    return _derivative(first, variable, order), end


def _after_d(stream: list[str]) -> list[str] | None:
    """Return what follows the d or ∂ with which some tokens begin, or None if they begin otherwise."""
    while token_at(stream, 0) == "{" and end_of(stream, 0) == len(stream):
        stream = stream[1:-1]
    if stream[:3] == ["{", "d", "}"]:
        return stream[3:]
    first = token_at(stream, 0)
    if first in ("d", PARTIAL):
        return stream[1:]
    return [first[1:], *stream[1:]] if _DIFFERENTIAL.fullmatch(first) else None


def _fraction_of_differentials(stream: list[str], place: int) -> Replacement:
    r"""\frac{df}{dx}, \frac{d^2 f}{dx^2} and the operator \frac{d}{dx}, with d or ∂."""
    if stream[place] != "\\frac":
        return None
    top, middle = argument_at(stream, place + 1)
    bottom, end = argument_at(stream, middle)
    operand, variable, order = _after_d(top), _after_d(bottom), 1
    if operand is None or variable is None:
        return None
    if token_at(operand, 0) == "**":
        power, start = argument_at(operand, 1)
        cut = _end_of_symbol(variable, 0)
        if power not in (["2"], ["3"], ["4"]) or argument_at(variable, cut + 1) != (power, len(variable)):
            return None
        operand, variable, order = operand[start:], variable[:cut], int(power[0])
    if not _is_symbol(variable) or token_at(operand, 0) in ("+", "-", "*", "/", "_"):
        return None
    return _derivative(operand, variable, order), end


def _short_derivative(stream: list[str], place: int) -> Replacement:
    r"""df/dx, d/dx, ∂_x and \dot{f}."""
    if stream[place] == "\\ddt":
        return _derivative([], ["t"]), place + 1
    if stream[place] == PARTIAL and token_at(stream, place + 1) == "_":
        variable, end = argument_at(stream, place + 2)
        return _derivative([], variable), end
    if stream[place] == "\\dot":
        name, start = argument_at(stream, place + 1)
        end = _end_of_symbol(stream, start - 1)
        if token_at(stream, end) == "(" and "t" in stream[end : end_of(stream, end)]:
            end = end_of(stream, end)
        return _derivative([*name, *stream[start:end]], ["t"]), end
    if _after_d(stream[place : place + 1]) is None:
        return None
    slash = place + 1
    if stream[place] in ("d", PARTIAL) and is_name(token_at(stream, slash)):
        slash += 1
    slash = _end_of_symbol(stream, slash - 1)
    if token_at(stream, slash) in BRACKETS:
        slash = end_of(stream, slash)
    start = slash + 2 if token_at(stream, slash + 1) in ("d", PARTIAL) else slash + 1
    end = _end_of_symbol(stream, start)
    below = _after_d(stream[slash + 1 : end])
    if token_at(stream, slash) != "/" or not below or not _is_symbol(below):
        return None
    return _derivative(_after_d(stream[place:slash]) or [], below), end
