"""A display, cut into its relations and chains. Each is judged apart, and has its own lines."""

import re

from edgeproof.manuscripts.tokens import Token, joined

_SIGN = (
    r"[=<>≈≤≥≠∝∼≃≅→≡]|:=|\\(?:[lg]eq?(?:slant)?|neq?|equiv|approx|sim(?:eq)?|cong|propto|to|(?:long|x)?rightarrow|"
    r"stackrel|overset|coloneqq|asymp)(?![A-Za-z])"
)
_OPERATOR = r"[-+*/]|\\(?:times|cdot|pm)(?![A-Za-z])"
_CONDITION = r"(?:\\(?:text[a-z]*|mbox|mathrm)\s*\{\s*)(?:for|if|when)\b|\\forall"
_LAYOUT = re.compile(
    r"\\(?:label|tag\*?|[hv]space\*?|[hv]?phantom)\{[^{}]*\}|\\(?:nonumber|notag|q?quad|[!,;: ])|[&~\s]|\{\}"
)
# Environments that only lay out rows, and the number of arguments that each takes.
ALIGNING = {"split": 0, "aligned": 0, "gathered": 0, "multlined": 0, "array": 1, "alignedat": 1}
DISPLAYS = dict.fromkeys(("equation", "eqnarray", "align", "flalign", "gather", "multline", "displaymath", "dmath"), 0)
DISPLAYS |= {"alignat": 1, "IEEEeqnarray": 1, "empheq": 1}
ROW_END = "\\\\"


def _bare(text: str) -> str:
    """Return a row without what only lays it out."""
    return _LAYOUT.sub(" ", text).strip()


def tidied(text: str) -> str:
    """Return a formula without its labels, and without the spacing at its ends, which only a typesetter needs."""
    text = " ".join(re.sub(r"\\label\s*\{[^{}]*\}|\\(?:nonumber|notag)\b|(?<!\\)\\!", " ", text).split())
    return re.sub(r"^[& ]+(?!=)|(?<!\\)\s*\\[,;]\s*(?=[.,]?$)", "", text).strip()


def relates(text: str) -> bool:
    r"""Say whether a text has a relation's sign outside its scripts, and so not only as in \sum_{k=1}."""
    return re.search(_SIGN, re.sub(r"[_^]\s*\{(?:[^{}]|\{[^{}]*\})*\}", "", text)) is not None


def goes_on(text: str) -> bool:
    """Say whether a text begins with a relation's sign, and so continues the formula before it."""
    return re.match(_SIGN, _bare(text)) is not None


def is_unfinished(text: str) -> bool:
    """Say whether a text ends with a sign or an operator, and so goes on in the next row."""
    return re.search(rf"(?<![_^\\])(?:{_SIGN}|{_OPERATOR}|\\Longleftrightarrow|\\iff)$", _bare(text)[-40:]) is not None


def chains(tokens: list[Token]) -> list[list[Token]]:
    """Return the rows of a display, joined where one continues another."""
    found: list[list[Token]] = []
    has_relation, before = False, ""
    for row in _rows(tokens):
        text = joined(row)
        if not _bare(text):
            continue
        if found and not (has_relation and _starts_anew(text, before)):
            found[-1] += [Token(ROW_END, row[0].line), *row]
        else:
            found.append(row)
            has_relation = False
        has_relation, before = has_relation or relates(text), text
    return found


def _starts_anew(text: str, before: str) -> bool:
    if not relates(text) or goes_on(text) or is_unfinished(before) or re.match(_CONDITION, _bare(text)):
        return False
    if _bare(text).startswith("-"):  # It is a left side if the row is aligned at its sign, or the one before is closed.
        return bool(re.match(rf"[^&]*[^&\s][^&]*&\s*(?:{_SIGN})", text)) or _bare(before).endswith((",", "."))
    return not re.match(_OPERATOR, _bare(text))


def _rows(tokens: list[Token]) -> list[list[Token]]:
    """Cut at the ends of rows, except within braces and inner environments such as `cases`."""
    rows: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        if token.text == "{" or token.text.startswith("\\begin{"):
            depth += 1
        elif token.text == "}" or token.text.startswith("\\end{"):
            depth -= 1
        if token.text == ROW_END and depth == 0:
            rows.append([])
        else:
            rows[-1].append(token)
    return rows
