"""Join the printed rows of a formula into logical lines, and drop what only serves the typesetting.

A *row* ends at a line break, the token `BREAK`. A *line* may span several rows. It is a claim, which is a chain of
relations such as a = b < c, with any premises, which follow "if", "for" or "when". `GAP` is a wide space.
"""

import itertools

from analytic.exact.syntax import SIMILAR
from analytic.language.commands import normal_tokens
from analytic.language.groups import depths, end_of, is_name, outermost, split, token_at
from analytic.language.spelling import (
    AFTER_PREMISE,
    BEGIN_CASES,
    BREAK,
    DOTS,
    END_CASES,
    GAP,
    IMPLIES,
    PREMISE,
    RELATIONS,
    in_premise,
    is_latex,
    plain,
    unreadable,
)

BRACKETED = "\\bracketed"  # It stands before a relation that was written in brackets, such as (k > m).
_OPERATORS = ("+", "-", "*", "/", "**", "and", *PREMISE)
_CONTINUING = (*_OPERATORS, *RELATIONS)
_PUNCTUATION = (",", ".")
# A relation in brackets after one of these is its argument, as in P(k > m), and no premise.
_FUNCTIONS_OF_EVENTS = ("P", "p", "Q", "R", "N", "n", "Pr", "Prob", "Pbb", "Nbar")
# Braces after a token that starts so enclose a subscript, an exponent or an argument, as of \abs or \frac.
_BEFORE_AN_ARGUMENT = ("_", "**", "\\a", "\\f")


def expression_tokens(text: str) -> list[str]:
    """Return the tokens of text that holds no relation."""
    spaces = (GAP, BREAK, "~") if is_latex(text) else (GAP, BREAK)
    return [token for token in normal_tokens(text, in_a_statement=False) if token not in spaces]


def lines(text: str) -> list[list[str]]:
    """Return the tokens of each line of a statement. A row that only continues another is joined to it.

    Where such a row starts with a relation's sign, `BREAK` stays before that sign.
    """
    found: list[list[str]] = []
    after_punctuation = False  # Whether the row before ended with a punctuation mark.
    for row in _rows(text):
        if not found or _starts_a_line(row, found[-1], after_punctuation, text):
            found.append([])
        elif row[0] in RELATIONS:
            found[-1].append(BREAK)
        after_punctuation = row[-1] in _PUNCTUATION
        found[-1] += row[:-1] if after_punctuation else row
    return [_without_dots(line[1:] if token_at(line, 0) == IMPLIES else line) for line in found]


def _starts_a_line(row: list[str], line: list[str], after_punctuation: bool, text: str) -> bool:
    """Say whether a row begins a new line. It does if both it and the finished `line` have a relation of their own.

    A row that starts with an operator or a relation continues the line. A leading minus sign could do either, so it
    starts a line after a punctuation mark, and is refused otherwise.
    """
    is_unfinished = token_at(line, len(line) - 1) in _CONTINUING
    if _has_relation(row) and _has_relation(line) and not is_unfinished:
        if row[0] == "-" and not after_punctuation:
            remedy = "end that one with a comma, or join the two"
            raise unreadable(text, f"a line that starts with a minus sign may continue the one before; {remedy}")
        if row[0] == "-" or row[0] not in _CONTINUING:
            return True
    if in_premise(line) and row[0] not in ("and", *PREMISE) and not is_unfinished:
        raise unreadable(text, AFTER_PREMISE)
    return False


def _rows(text: str) -> list[list[str]]:
    """Return the rows that hold anything. Those of `cases` stay together."""
    stream = normal_tokens(text if is_latex(text) else " ⏎ ".join(plain(text).splitlines()))
    rows: list[list[str]] = [[]]
    in_cases = False
    for token in _unboxed(stream):
        in_cases = token == BEGIN_CASES or (in_cases and token != END_CASES)
        if token == BREAK and not in_cases:
            rows.append([])
        else:
            rows[-1].append(token)
    return [tidy for row in rows if (tidy := _tidied(row, text))]


def _unboxed(stream: list[str]) -> list[str]:
    """Drop empty braces, and those that a box or a colour command has left round a whole relation."""
    dropped: set[int] = set()
    levels = list(depths(stream))
    for start in reversed([place for place, token in enumerate(stream) if token == "{"]):
        end = end_of(stream, start)
        if token_at(stream, end - 1) != "}" or token_at(stream, start - 1).startswith(_BEFORE_AN_ARGUMENT):
            continue
        inside = [stream[place] for place in range(start + 1, end - 1) if place not in dropped]
        is_free = levels[start] == 0 or token_at(stream, start - 1) == "{"
        if is_free and (not inside or _has_relation(inside) or inside[-1] in _PUNCTUATION):
            dropped |= {start, end - 1}
    return [token for place, token in enumerate(stream) if place not in dropped]


def _has_relation(row: list[str]) -> bool:
    """Say whether a row has the sign of a relation, such as = or <, outside all brackets."""
    return bool(outermost(row, (*RELATIONS, "\\sim"))) or _has_relation_after_open_bracket(row)


def _has_relation_after_open_bracket(row: list[str]) -> bool:
    """Say whether a sign follows a bracket that closes here, and was opened in an earlier row."""
    return any(token in RELATIONS and depth < 0 for token, depth in zip(row, depths(row), strict=True))


def _tidied(row: list[str], text: str) -> list[str]:
    """Return a row without its spacing. A `cases` block is set aside meanwhile, since its & and breaks have meaning."""
    if BEGIN_CASES in row and END_CASES in row[row.index(BEGIN_CASES) :]:
        start = row.index(BEGIN_CASES)
        end = row.index(END_CASES, start)
        cases = [token for token in row[start : end + 1] if token != "~"]
        outside = _tidied([*row[:start], "cases", *row[end + 1 :]], text)
        place = outside.index("cases")
        return [*outside[:place], *cases, *outside[place + 1 :]]
    return _without_spacing(_with_bracketed_premise_marked(_without_tildes(row, text)), text)


def _without_tildes(row: list[str], text: str) -> list[str]:
    """In TeX a tilde is a space, unless the claim has no other sign that could relate its sides."""
    claim = [token for token in itertools.takewhile(lambda token: token not in PREMISE, row) if token != GAP]
    if is_latex(text) and (_has_relation([token for token in claim if token != "~"]) or "~" not in claim[1:-1]):
        row = [token for token in row if token != "~"]
    return [SIMILAR if token == "\\sim" else token for token in row]


def _with_bracketed_premise_marked(row: list[str]) -> list[str]:
    """Replace the brackets round a last relation, as in `p_k = ... (k > m)`, by `BRACKETED` before it."""
    for start in outermost(row, ["("]):
        end = end_of(row, start)
        inside, before = row[start + 1 : end - 1], token_at(row, start - 1)
        is_last = end <= len(row) and all(token in (*_PUNCTUATION, GAP, "&") for token in row[end:])
        takes_event = before.partition("_")[0] in _FUNCTIONS_OF_EVENTS and not before.startswith("p_")
        if is_last and _has_relation(inside) and _has_relation(row[:start]) and not takes_event:
            claim = row[:start]
            while claim[-1] in (",", GAP, "&"):
                claim.pop()
            has_keyword = claim[-1] in PREMISE or inside[0] in PREMISE
            return [*claim, *inside, *row[end:]] if has_keyword else [*claim, BRACKETED, *inside, *row[end:]]
    return row


def _without_spacing(row: list[str], text: str) -> list[str]:
    """Drop the ampersands and gaps that only align, and keep one separator wherever they part two relations.

    Thus `a &= b` loses its ampersand, and `a = b & c = d` keeps a `GAP`. In plain text, an ampersand between two
    operands means "and".
    """
    merged: list[str] = []
    for is_space, run in itertools.groupby(row, lambda token: token in ("&", GAP)):
        if is_space:
            merged.append("&" if "&" in run else GAP)
        else:
            merged += run
    no_operands = ("", *_PUNCTUATION, *_CONTINUING, IMPLIES, BRACKETED)
    kept: list[str] = []
    for place, token in enumerate(merged):
        if token not in ("&", GAP):
            kept.append(token)
            continue
        before, after = token_at(merged, place - 1), token_at(merged, place + 1)
        is_between_operands = before not in no_operands and after not in no_operands
        could_separate = is_between_operands or (before not in no_operands and after == "-")
        separates_relations = could_separate and _has_relation(kept) and _has_relation(merged[place:])
        if token == GAP and separates_relations and in_premise(kept):
            raise unreadable(text, AFTER_PREMISE)
        if separates_relations:
            kept.append(GAP if token == GAP or is_latex(text) else "and")
        elif token == "&" and is_between_operands and not is_latex(text):
            kept.append("and")
    return kept


def _without_dots(line: list[str]) -> list[str]:
    """Read `a = ... = b` as a = b, and a last `k = m, m + 1, ...` as k ≥ m."""
    for place in reversed(range(1, len(line) - 1)):
        if line[place] == DOTS and line[place - 1] == line[place + 1] == "==":
            del line[place : place + 2]
    if line[-2:] == [",", DOTS] and (signs := outermost(line, RELATIONS)) and line[signs[-1]] == "==":
        first, *others = split(line[signs[-1] + 1 : -2], ",")
        if is_name(token_at(line, signs[-1] - 1)) and others and others[0] == _successor(first):
            return [*line[: signs[-1]], ">=", *first]
    return line


def _successor(value: tuple[str, ...]) -> tuple[str, ...]:
    """Return the tokens with which one writes the next whole number: 3 after 2, m + 1 after m, m + 2 after m + 1."""
    if value and value[-1].isdigit() and len(value[-1]) < 9 and (len(value) == 1 or value[-2] == "+"):
        return (*value[:-1], str(int(value[-1]) + 1))
    return (*value, "+", "1")


def cases_in(line: list[str], text: str) -> list[tuple[list[str], list[str]]]:
    """Return, for each row of the `cases` in a line, the line with that row's value, and that row's condition.

    The condition of a row marked "otherwise" is empty.
    """
    start = line.index(BEGIN_CASES)
    end = end_of(line, start)
    if line.count(BEGIN_CASES) > 1 or end > len(line):
        raise unreadable(text, "a line may have one list of cases, from its beginning to its end")
    found = []
    for row in split(line[start + 1 : end - 1], BREAK):
        if not (cells := [token for token in row if token not in ("&", GAP, *_PUNCTUATION)]):
            continue
        separators = outermost(row, ["&"]) or outermost(row, [*PREMISE, "otherwise", ",", GAP])
        cut = separators[0] if separators else 0
        value, condition = (_stripped(part) for part in (row[:cut], row[cut:]))
        if not value or not (condition or "otherwise" in cells):
            raise unreadable(text, "each of the cases needs a value, then & and a condition")
        if token_at(condition, 0) == "(" and end_of(condition, 0) == len(condition):
            condition = condition[1:-1]
        chosen = [*line[:start], "{", *value, "}", *line[end:]]
        found.append((chosen, [] if condition == ["otherwise"] else _without_dots(condition)))
    return found


def _stripped(cell: tuple[str, ...]) -> list[str]:
    """Return the value or the condition of a case without its spacing, punctuation and leading keyword."""
    kept = [SIMILAR if token == "\\sim" else token for token in cell if token not in ("&", GAP)]
    while kept and kept[0] in (*_PUNCTUATION, *PREMISE):
        del kept[0]
    while kept and kept[-1] in _PUNCTUATION:
        del kept[-1]
    return kept
