"""Mathematics as people type it (plain, Unicode or LaTeX), turned into one stream of tokens."""

import itertools
import re
import unicodedata

from analytic.errors import InvalidInput, brief
from analytic.exact.syntax import COMPARISONS, EQUIVALENT, PROPORTIONAL, SIMILAR

MAX_LENGTH = 4000

_GREEK_LETTERS = [chr(code) for code in (*range(0x391, 0x3AA), *range(0x3B1, 0x3CA)) if code not in (0x3A2, 0x3C2)]


def _greek_name(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return name.capitalize() if letter.isupper() else name


_GREEK = {letter: _greek_name(letter) for letter in _GREEK_LETTERS}
GREEK_NAMES = frozenset(_GREEK.values())
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "⁄": "/", "≤": "<=", "⩽": "<="}
    | {"≥": ">=", "⩾": ">=", "≠": "!=", "∞": " oo ", "√": " sqrt ", "∆": "Δ", "\ufeff": "", "\u200b": ""}
    | {"∼": "~", "≃": "≅", "′": "'", "’": "'"}
)


def _subscript(found: re.Match[str]) -> str:
    return f"_{{{found[1]}" + ("" if re.match(r"_\s*\{", found[0]) else "}")


BREAK, DERIVATIVE, GAP = "\\\\", "\\ddt", "␣"  # A gap is a wide space, or the edge of a formula in a sentence.
RELATIONS = (*COMPARISONS, PROPORTIONAL, SIMILAR, EQUIVALENT)
PREMISE = ("if", "for", "when")
_COMMANDS = {
    "cdot": "*", "times": "*", "le": "<=", "leq": "<=", "leqslant": "<=", "ge": ">=", "geq": ">=", "geqslant": ">=",
    "ne": "!=", "neq": "!=", "lt": "<", "gt": ">", "equiv": "==", "infty": "oo", "dfrac": "\\frac", "tfrac": "\\frac",
    "frac": "\\frac", "land": "and", "wedge": "and", "binom": "\\binom", "propto": PROPORTIONAL, "sim": "\\sim",
    "cong": EQUIVALENT, "simeq": EQUIVALENT, "to": "→", "rightarrow": "→", "sum": "\\sum", "lim": "\\lim",
    "ddt": DERIVATIVE, "lvert": "|", "rvert": "|", "vert": "|",
}  # fmt: skip
_NAMED_COMMANDS = GREEK_NAMES | {"sqrt", "ln", "log", "exp", "min", "max", "tanh"}
_D = r"(?:d|∂|\\partial)\s*"
_COUNT = r"(?=N(?:bar)?[\s_(])"
# What the layout of a manuscript adds, and other ways to write the same thing. Each is applied in turn.
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\\\\\*?(?:\[\s*-?[0-9.]+\s*[a-z]{2}\s*\])?|\\\]|\$\$|(?=\\end\s*\{(?!split|aligned))", " ⏎ "),
        (r"\\q?quad(?![A-Za-z])|\\\)|\$", GAP),
        (r"((?:\\to|\\rightarrow|→|->)[^{}^]*)\^\s*(?:\+|\{\s*\+\s*\})", r"\1"),
        (
            r"\\(?:begin|end)\s*\{(?:equation|eqnarray|align|gather|multline|split|displaymath|subequations)(?:ed)?\*?\}",
            " ",
        ),
        (r"\\(?:label|tag\*?|[hv]space\*?)\s*\{[^{}]*\}|\\(?:nonumber|notag|limits|nolimits)(?![A-Za-z])", " "),
        (r"\\(?:left|right)\.|\\(?:left|right|[bB]igg?[lr]?|displaystyle)(?![A-Za-z])", " "),
        (r"\\[,;:!\s(\[]|\\$", " "),
        (r"\\\{", "("),
        (r"\\\}", ")"),
        (r"(?<=γ)([wsk])\b", r"_\1"),
        (r"_\s*\{?\s*\\(?:text|mathrm|textrm|mathit)\s*\{\s*([A-Za-z]+)\s*\}", _subscript),
        (r"_\s*\{\s*\\(?:rm|it)\s+([A-Za-z]+)\s*\}", r"_{\1}"),
        (
            r"\\(?:text|mathrm|textrm|mbox|operatorname|rm)\s*\{\s*([A-Za-z_]+)\s*\}|\{\s*\\rm\s+([A-Za-z]+)\s*\}",
            r" \1\2 ",
        ),
        (r"\\(?:overline|bar)\s*(?:\{\s*([Nwsk])(_i|_\{i\})?\s*\}|([Nwsk]))|([Nwsk])[\u0304\u0305]", r" \1\3\4bar"),
        (r"\^\s*(?:\\prime|\{\s*\\prime\s*\})", "'"),
        (
            rf"\\[dt]?frac\s*\{{\s*{_D}\}}\s*\{{\s*{_D}t\s*\}}|(?:{_D}/\s*{_D}t|(?:∂|\\partial)_t)\s*{_COUNT}",
            r" \\ddt ",
        ),
        (rf"\\[dt]?frac\s*\{{\s*{_D}{_COUNT}((?:[^{{}}]|\{{[^{{}}]*\}})+)\}}\s*\{{\s*{_D}t\s*\}}", r" \\ddt{\1}"),
        (rf"(?<![A-Za-z]){_D}{_COUNT}([^/=]+)/\s*{_D}t\b", r" \\ddt{\1}"),
        (r"(?<=[A-Za-zΑ-ω])\s*_\s*\{\s*([A-Za-z0-9]+)\s*\}", r"_\1 "),
        (r"(\\[dt]?frac)\s*([0-9A-Za-zΑ-ω](?<!frac[A-Za-z])|\\[A-Za-z]+)", r"\1{\2}"),
        (r"(\\[dt]?frac\s*\{(?:[^{}]|\{[^{}]*\})*\})\s*([0-9A-Za-zΑ-ω]|\\[A-Za-z]+)", r"\1{\2}"),
        ("∑", r" \\sum"),
    )
]
_SUBSCRIPT = r"(?:_[A-Za-z0-9]+)?"
_TOKEN = re.compile(
    rf"""\s*(?:
      (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    | (?P<command>\\[A-Za-z]+)(?P<subscript>{_SUBSCRIPT})
    | (?P<greek>[Α-ΡΣ-Ωα-ρσ-ω])(?P<suffix>[0-9]+|{_SUBSCRIPT})
    | (?P<name>[A-Za-z](?:[A-Za-z0-9]|_(?![{{\\]))*'?)
    | (?P<sign>\*\*|->|!(?===)|[=!<>]=|[-+*/^(){{}}\[\],;.=<>|:_!&~∝≅→⏎␣])
    )""",
    re.VERBOSE,
)
_SPELLINGS = {"^": "**", "=": "==", "->": "→", "⏎": BREAK, ";": ","}
_OPERATORS = ("+", "-", "*", "/", "**", "and", *PREMISE)
_AFTER_PREMISE = "after a premise may come a premise or a claim; join premises with 'and', and give each claim a line"


def _script(character: str) -> str:
    return unicodedata.decomposition(character).partition(" ")[0]


def _scripted(kind: str, run: str) -> str:
    """Keep raised characters raised, and lowered letters lowered, which normalising would undo."""
    return f"^({run})" if kind == "<super>" else f"_{{{run}}}" if kind == "<sub>" and not run.isdigit() else run


def plain(text: str) -> str:
    """Return `text` with typographic signs replaced by their keyboard forms."""
    if len(text) > MAX_LENGTH:
        raise InvalidInput(f"the text {brief(text)} has {len(text)} characters; the limit is {MAX_LENGTH}")
    text = "".join(_scripted(kind, "".join(run)) for kind, run in itertools.groupby(text, _script))
    if re.search(r"[0-9]\s*[¼-¾⅐-⅞]", text):
        raise InvalidInput(
            f"cannot read {brief(text)}: a number before a fraction may be a sum or a product; write + or *"
        )
    text = re.sub("[¼-¾⅐-⅞]", lambda match: f"({match[0]})", text)
    return unicodedata.normalize("NFKC", text).translate(_SIGNS)


def key(name: str) -> str:
    """Return the form under which spellings of one name, such as Δ₁, \\Delta_1 and Delta1, are the same."""
    spelt = "".join(_GREEK.get(letter, letter) for letter in plain(name))
    return re.sub(r"_(?=[0-9]+$)", "", re.sub(r"[\\{}]", "", spelt))


def is_latex(text: str) -> bool:
    """Say whether `text` follows the rules of TeX, in which x^23 is x² times 3 and a tilde is a space."""
    return "\\" in text


def tokens(text: str) -> list[str]:
    """Split `text` into numbers, names and signs."""
    source = plain(text)
    if is_latex(text):
        source = re.sub(r"(?<![\\0-9])%.*", "", source)
        if found := re.search(r"(?:\^|\\sqrt)\s*[0-9]\.?[0-9]+", source):
            raise InvalidInput(
                f"cannot read {brief(text)}: {found[0]} is ambiguous, since TeX takes one digit only; put braces round "
                "the number, or * after its first digit"
            )
        if found := re.search(r"(?<![A-Za-z])[NLWKSQRPCwsk]_[0-9nmtwsk]{2,}\b", source):
            raise InvalidInput(f"cannot read {brief(text)}: {found[0]} is ambiguous in TeX; put braces round the index")
        if not re.search(r"\\begin|\\[\\\[(]|\$", source):  # Outside a formula's delimiters, a line is a line.
            source = source.replace("\n", " ⏎ ")
    if found := re.search(r"(?m)[\w)}][ \t]*(?:\\q?quad|  |\t)[ \t]*(\([0-9]+\))[ .,]*(?:$|⏎|\\\\|\\end|\\\])", source):
        raise InvalidInput(f"cannot read {brief(text)}: {found[1]} may number the equation; remove it, or write *")
    for pattern, replacement in _REWRITES:
        source = pattern.sub(replacement, source)
    source, result, position = source.rstrip(), [], 0
    while position < len(source):
        match = _TOKEN.match(source, position)
        if match is None:
            raise InvalidInput(f"cannot read {brief(text)}: remove the character {source[position:].lstrip()[0]!r}")
        position = match.end()
        if command := match["command"]:
            if command[1:] in _NAMED_COMMANDS:
                result.append(command[1:] + match["subscript"])
            elif command[1:] in _COMMANDS:
                result += [_COMMANDS[command[1:]], *filter(None, match["subscript"].partition("_"))]
            else:
                raise InvalidInput(f"cannot read {brief(text)}: the LaTeX command {command} is not understood")
        elif match["greek"]:
            result.append(_GREEK[match["greek"]] + match["suffix"])
        elif match["sign"] == ";" and re.match(r"\s*[^\s⏎]", source[position:]) and _in_premise(result):
            raise InvalidInput(f"cannot read {brief(text)}: {_AFTER_PREMISE}")
        else:
            result.append(_SPELLINGS.get(token := match[0].strip(), token))
    return result


def _in_premise(stream: list[str]) -> bool:
    return any(token in PREMISE for token in itertools.takewhile(BREAK.__ne__, reversed(stream)))


def expression_tokens(text: str) -> list[str]:
    """Return the tokens of text that holds no relation."""
    return [token for token in tokens(text) if token not in (GAP, BREAK) and not (token == "~" and is_latex(text))]


def lines(text: str) -> list[list[str]]:
    """Return the tokens of each line of a statement. A line that only continues another is joined to it."""
    stream = tokens(text if is_latex(text) else " ⏎ ".join(plain(text).splitlines()))
    rows = [list(row) for is_break, row in itertools.groupby(stream, BREAK.__eq__) if not is_break]
    found: list[list[str]] = []
    closed = False
    for row in filter(None, (_without_spacing(row, text) for row in rows)):
        is_open = found and found[-1] and found[-1][-1] in (*_OPERATORS, *RELATIONS)
        whole = found and _relates(row) and _relates(found[-1]) and not is_open
        if whole and row[0] == "-" and not closed:
            raise InvalidInput(
                f"cannot read {brief(text)}: a line that starts with a minus sign may continue the one before; end "
                "that one with a comma, or join the two"
            )
        if not found or (whole and (row[0] not in (*_OPERATORS, *RELATIONS) or (row[0] == "-" and closed))):
            found.append([])
        elif _in_premise(found[-1]) and row[0] not in ("and", *PREMISE) and not is_open:
            raise InvalidInput(f"cannot read {brief(text)}: {_AFTER_PREMISE}")
        closed = row[-1] in (",", ".")
        found[-1] += row[:-1] if closed else row
    return found


def _relates(row: list[str]) -> bool:
    return any(token in RELATIONS for token in row)


def _without_spacing(row: list[str], text: str) -> list[str]:
    """In TeX a tilde is a space, if it can be. Ampersands and gaps only align, unless they part two relations."""
    head = [token for token in itertools.takewhile(lambda token: token not in PREMISE, row) if token != GAP]
    if is_latex(text) and ("\\sim" in head or _relates([x for x in head if x != "~"]) or "~" not in head[1:-1]):
        row = [token for token in row if token != "~"]
    row = [SIMILAR if token == "\\sim" else token for token in row]
    runs = itertools.groupby(row, lambda token: token in ("&", GAP))
    row = [token for is_space, run in runs for token in ([min(run)] if is_space else run)]  # "&" prevails.
    signs, kept = ("", ",", ".", *_OPERATORS, *RELATIONS), list[str]()
    for i, (before, token, after) in enumerate(zip(["", *row], row, [*row[1:], ""], strict=False)):
        parts = before not in signs and (after == "-" or after not in signs) and _relates(kept) and _relates(row[i:])
        if token not in ("&", GAP):
            kept.append(token)
        elif token == GAP and parts and _in_premise(kept):
            raise InvalidInput(f"cannot read {brief(text)}: {_AFTER_PREMISE}")
        elif parts or (token == "&" and before not in signs and after not in signs):
            kept.append("and")
    return kept
