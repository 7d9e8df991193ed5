"""Mathematics as people type it (plain, Unicode or LaTeX), turned into one stream of tokens."""

import itertools
import re
import unicodedata

from analytic.errors import InvalidInput, brief
from analytic.exact.syntax import APPROXIMATE, COMPARISONS, EQUIVALENT, MUCH_GREATER, PROPORTIONAL, SIMILAR, TENDS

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

# Tokens that are no part of a formula: the end of a row; a wide space, or the edge of a formula in a sentence.
BREAK, GAP = "\\\\", "␣"
DEFINED, MUCH_LESS, IMPLIES, DOTS, PARTIAL = "≡", "≪", "⇒", "…", "∂"
BEGIN_CASES, END_CASES = "\\cases", "\\endcases"
RELATIONS = (*COMPARISONS, PROPORTIONAL, SIMILAR, EQUIVALENT, APPROXIMATE, TENDS, MUCH_GREATER, MUCH_LESS, DEFINED)
PREMISE = ("if", "for", "when")
AFTER_PREMISE = "after a premise may come a premise or a claim; join premises with 'and', and give each claim a line"
# An accent or a font is a part of a name: \overline{N} is Nbar, and \mathcal{N} is Ncal.
ACCENTS = {"bar": "overline", "tilde": "tilde", "hat": "hat", "vec": "vec", "cal": "mathcal", "bb": "mathbb"}
NAMED_COMMANDS = GREEK_NAMES | {"sqrt", "ln", "log", "exp", "min", "max", "tanh", "ell", "deg", "Pr", "sin", "cos"}

# token: the LaTeX commands that mean it
_SYNONYMS = {
    "*": "cdot times ast star", "/": "div", "<=": "le leq leqslant leqq", ">=": "ge geq geqslant geqq", "!=": "ne neq",
    "<": "lt", ">": "gt", DEFINED: "equiv coloneqq triangleq", "oo": "infty", "and": "land wedge", "for": "forall qfor",
    "if": "qif", ",": "qc qcomma qand", "otherwise": "qotherwise qelse", PROPORTIONAL: "propto", "\\sim": "sim asymp",
    EQUIVALENT: "cong simeq", APPROXIMATE: "approx approxeq thickapprox", TENDS: "to rightarrow longrightarrow",
    MUCH_GREATER: "gg", MUCH_LESS: "ll", "|": "lvert rvert vert mid", PARTIAL: "partial", "d": "dd differential",
    IMPLIES: "Rightarrow Longrightarrow implies iff Leftrightarrow Longleftrightarrow therefore", "∈": "in",
    DOTS: "dots ldots cdots dotsc dotsb", "(": "lbrace lparen", ")": "rbrace rparen", "[": "lbrack", "]": "rbrack",
    "\\frac": "frac dfrac tfrac cfrac nicefrac sfrac flatfrac", "\\binom": "binom dbinom tbinom",
    "\\bar": "bar overline", "\\tilde": "tilde widetilde", "\\hat": "hat widehat", "\\cal": "mathcal cal mathscr",
    "\\bb": "mathbb mathds", "\\dv": "dv pdv odv derivative partialderivative", "\\expval": "expval ev braket Braket",
    "\\stackrel": "stackrel overset underset", "\\underbrace": "underbrace overbrace",
}  # fmt: skip
_STRUCTURES = (
    "sum prod int lim over choose langle rangle lfloor rfloor lceil rceil vec dot abs order xrightarrow ddt cases "
    "endcases indicator"
)
_COMMANDS = {command: token for token, commands in _SYNONYMS.items() for command in commands.split()}
_COMMANDS |= {command: f"\\{command}" for command in _STRUCTURES.split()}

_OPERATORS = {"∑": "\\sum", "∏": "\\prod", "∫": "\\int", "⟨": "\\langle", "⟩": "\\rangle"}
_FONTS = "text|textrm|textit|textnormal|textbf|mbox|hbox|mathrm|mathit|mathsf|mathbf|operatorname|rm|qq"
_PHRASES = {
    r"for (?:all|every|any|each)|whenever|provided(?: that)?": "for",
    r"as|in the limit(?: of)?": "when",
    r"where|with|i\.e\.,?": ",",
    r"so(?: that)?|hence|thus|therefore|then": IMPLIES,
    r"else|elsewhere": "otherwise",
    r"(?:at|for) (?:long|large|late) times": "for t → oo",
    r"for (?:sufficiently )?large": "for oo ←",
}
_CASES = (
    r"\\begin\s*\{d?cases\*?\}|\\left\s*\\(?:\{|lbrace)\s*\{?\s*\\begin\s*\{(?:array\}\s*\{[^{}]*|matrix|aligned)\}"
)
_END_OF_CASES = r"\\end\s*\{(?:d?cases\*?|array|matrix|aligned)\}(?:\s*\}(?=\s*\\right))?"
_TYPED_MEAN = r"<\s*([wsk](?:\s*\^\s*(?:[0-9]|\{[0-9]\}))?)\s*>(?=\s*(?:$|[=/^})⏎$]|\\(?:approx|sim|to)))"
_ROWS = "equation|eqnarray|align|flalign|gather|multline|split|displaymath|subequations|math|dmath"
_WIDE_SPACE = r"\\q?quad(?![A-Za-z])|\\hfill|\\hspace\*?\s*\{[^{}]*\}"
_END_OF_ROW = r"(?=[ .,]*(?:$|⏎|\\\\|\\end|\\\]|\$|\\label|\\nonumber))"
_BLANKS = r"(?<!quad)(?<=[\w)}])(?:  |\t| \t)[ \t]*"
_NUMBER = r"\(\s*(?:[A-Z]\.?)?[0-9]+(?:\s*\.\s*[0-9]+)*[a-z]?\s*\)"


def _subscript(found: re.Match[str]) -> str:
    """Write a subscript in an upright font as an ordinary one. Its closing brace is there if its opening one was."""
    has_braces = re.match(r"_\s*\{", found[0])
    return f"_{{{found[1]}" if has_braces else f"_{{{found[1]}}}"


def _words(found: re.Match[str]) -> str:
    """Return what upright text inside a formula means: a name, or a phrase that joins relations."""
    text = (found[1] or found[2] or "").replace("$", " ")
    for phrase, meaning in _PHRASES.items():
        text = re.sub(rf"^([\s,(~]*)(?:{phrase})(?![A-Za-z_])", rf"\1 {meaning} ", text)
    words = re.findall(r"(?<![\\\w])([A-Za-z]+) +(?=([A-Za-z]+)\b)", text)
    is_prose = any(not {*pair} & {*PREMISE, "and", "oo"} for pair in words)
    return r" \prose " if is_prose else f" {text} "


# What the layout of a manuscript adds, and other ways to write the same thing. Each is applied in turn.
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        # Rows, numbers, remarks and spaces.
        (r"[✓✔∎□]|\\(?:checkmark|(?:black)?square|qed|Box)(?![A-Za-z])", " "),
        (rf"(?m)\\(?:text|textrm|mbox)\s*\{{\s*\([\w .-]+\)[ .,]*\}}{_END_OF_ROW}", " "),
        (rf"(?m)(?:(?<=[.,])|(?:\\[,;: ]\s*|~\s*){{2}})\s*(?<![0-9]\.){_NUMBER}{_END_OF_ROW}", " "),
        (rf"(?m)\\(?:text|textrm|mbox)\s*\{{\s*\(?(?:by|using|from)\b(?:[^{{}}]|\{{[^{{}}]*\}})*\}}{_END_OF_ROW}", " "),
        (rf"(?m)\\forall(?:\\,|\s)*[knt]\s*\\in\s*\\mathbb\s*\{{?N\}}?{_END_OF_ROW}", " "),
        (r"[_^]\s*\{\s*\}", " "),
        (r"\\cases\s*\{((?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*)\}", r"\\begin{cases} \1 \\end{cases}"),
        (r"\\q?quad\s*\\(?:to|(?:long)?rightarrow)\s*\\q?quad(?![A-Za-z])", IMPLIES),
        (rf"(?m)(?:{_WIDE_SPACE}|\\l?eqno)\s*(?:\\text\s*\{{{_NUMBER}\}}|{_NUMBER}){_END_OF_ROW}", " "),
        (rf"(?s)(?:{_CASES})(.*?){_END_OF_CASES}", r" \\cases \1 \\endcases "),
        (r"\\\\\*?(?:\[\s*-?[0-9.]+\s*[a-z]{2}\s*\])?|\\\]|\$\$|\\cr\b|(?=\\end\s*\{(?!split|aligned))", " ⏎ "),
        (rf"\\(?:begin|end)\s*\{{(?:{_ROWS})(?:ed)?\*?\}}", " "),
        (r"\\begin\s*\{(?:array|alignat\*?|alignedat)\}\s*\{[^{}]*\}|\\end\s*\{(?:array|alignat\*?|alignedat)\}", " "),
        (r"\\(?:addtocounter|setcounter)\s*\{[^{}]*\}\s*\{[^{}]*\}", " "),
        (r"\\(?:nonumber|notag|limits|nolimits)(?![A-Za-z])", " "),
        (r"\\(?:label|tag\*?|[hv]space\*?|[hv]?phantom|color|textcolor|stepcounter)\s*\{(?:[^{}]|\{[^{}]*\})*\}", " "),
        (r"\\left\s*<", r"\\langle "),
        (r"\\right\s*>", r"\\rangle "),
        (_TYPED_MEAN, r"\\langle \1 \\rangle "),
        (r"\\(?:left|right)\s*\.", " "),
        (r"\\(?:left|right|[bB]igg?[lrm]?|(?:display|text|script)style|[pbB]?qty|mathop|ensuremath)(?![A-Za-z])", " "),
        (r"\\(?:large|Large|LARGE|small|normalsize|boldsymbol|bm|bf|it|thinspace|hfill|qedhere)(?![A-Za-z])", " "),
        (r"\\(?:mathbb|mathbf|mathds|mathbbm)\s*\{?[1I]\}?(?:\s*_)?(?=\s*(?:[({[]|\\\{))", r" \\indicator "),
        # Upright text.
        (r"(?<=γ)([wsk])\b", r"_\1"),
        (rf"_\s*\{{?\s*\\(?:{_FONTS})\s*\{{\s*([A-Za-z]+)\s*\}}", _subscript),
        (r"_\s*\{\s*\\rm\s+([A-Za-z]+)\s*\}", r"_{\1}"),
        (rf"\\(?:{_FONTS})\s*\{{([^{{}}]*)\}}|\{{\s*\\rm\s+([A-Za-z ]+)\}}|\\(?:mathrm|rm)(?![A-Za-z])", _words),
        (r"oo ←\s*\$?\s*([A-Za-z])\b", r"\1 → oo"),
        (r"\\q?quad(?![A-Za-z])|\\\)|\$", GAP),
        (r"\\[,;:!>\s(\[]|\\$", " "),
        # Signs and letters.
        (r"((?:\\to|\\rightarrow|→|->)[^{}^]*)\^\s*(?:\+|\{\s*\+\s*\})", r"\1"),
        (r"\\\{", "("),
        (r"\\\}", ")"),
        (r"\\var(epsilon|phi|theta|rho|kappa|sigma|Delta|Gamma|Pi)", r"\\\1"),
        (r"([A-Za-z])[\u0304\u0305]", r" \\bar{\1}"),
        (r"\^\s*(?:\\prime|\{\s*\\prime\s*\})", "'"),
        (r"\.\.\.+", DOTS),
        (r":=", DEFINED),
        (f"[{''.join(_OPERATORS)}]", lambda found: f" {_OPERATORS[found[0]]} "),
        # Arguments of one character need no braces.
        (r"(\\(?:sum|prod|int))\s*_\s*([A-Za-z0-9])", r"\1_{\2}"),
        (r"(\\[dt]?frac)\s*([0-9A-Za-zΑ-ω](?<!frac[A-Za-z])|\\[A-Za-z]+)", r"\1{\2}"),
        (r"(\\[dt]?frac\s*\{(?:[^{}]|\{[^{}]*\})*\})\s*([0-9A-Za-zΑ-ω]|\\[A-Za-z]+)", r"\1{\2}"),
    )
]  # fmt: skip
_SUBSCRIPT = r"(?:_[A-Za-z0-9]+)?"
_TOKEN = re.compile(
    rf"""\s*(?:
      (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    | (?P<command>\\[A-Za-z]+)(?P<subscript>{_SUBSCRIPT})
    | (?P<greek>[Α-ΡΣ-Ωα-ρσ-ω])(?P<suffix>[0-9]+|{_SUBSCRIPT})
    | (?P<name>[A-Za-z](?:[A-Za-z0-9]|_(?=[A-Za-z0-9]))*)
    | (?P<sign>\*\*|->|!(?===)|[=!<>]=|[-+*/^(){{}}\[\],;.=<>|:_!&~'∝≅≈≡≫≪→⇒∈∂…⏎␣])
    )""",
    re.VERBOSE,
)
_SPELLINGS = {"^": "**", "=": "==", "->": TENDS, "⏎": BREAK, ";": ","}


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


def is_delimited(text: str) -> bool:
    """Say whether `text` has the delimiters of a formula, and so comes from a manuscript and not from a keyboard."""
    return re.search(r"\\begin|\\[\\\[(]|\$", text) is not None


def unreadable(text: object, cause: str) -> InvalidInput:
    """Return the error for a text that cannot be read."""
    return InvalidInput(f"cannot read {brief(text)}: {cause}")


def tokens(text: str) -> list[str]:
    """Split `text` into numbers, names, signs and commands."""
    source = plain(text)
    if is_latex(text):
        source = re.sub(r"(?<![\\0-9])%.*", "", source)
        _refuse_long_scripts(source, text)
        if not is_delimited(text):  # Outside a formula's delimiters, a line is a line.
            source = source.replace("\n", " ⏎ ")
    if is_delimited(text):
        source = re.sub(rf"{_BLANKS}(?=\([0-9]+\){_END_OF_ROW})", r" \\quad ", source)
    else:
        _refuse_doubtful_number(source, text)
    for pattern, replacement in _REWRITES:
        source = pattern.sub(replacement, source)
    source, position = source.rstrip(), 0
    result: list[str] = []
    while position < len(source):
        match = _TOKEN.match(source, position)
        if match is None:
            raise unreadable(text, f"remove the character {source[position:].lstrip()[0]!r}")
        position = match.end()
        if match["command"]:
            result += _command(match["command"][1:], match["subscript"], text)
        elif match["greek"]:
            result.append(_GREEK[match["greek"]] + match["suffix"])
        elif match["sign"] == ";" and re.match(r"\s*[^\s⏎]", source[position:]) and in_premise(result):
            raise unreadable(text, AFTER_PREMISE)
        else:
            token = match[0].strip()
            result.append(_SPELLINGS.get(token, token))
    return result


def _command(name: str, subscript: str, text: str) -> list[str]:
    if name in NAMED_COMMANDS:
        return [name + subscript]
    if name == "prose":
        raise unreadable(text, "it has words in it, which are not read")
    if name == "boxed":  # What is left is a group.
        return []
    if name not in _COMMANDS:
        raise unreadable(text, f"the LaTeX command \\{name} is not understood")
    return [_COMMANDS[name], "_", subscript[1:]] if subscript else [_COMMANDS[name]]


def _refuse_long_scripts(source: str, text: str) -> None:
    """Without braces TeX raises or lowers one character only, which the writer may not have meant."""
    if found := re.search(r"(?:\^|\\sqrt)\s*[0-9]\.?[0-9]+", source):
        remedy = "put braces round the number, or * after its first digit"
        raise unreadable(text, f"{found[0]} is ambiguous, since TeX takes one digit only; {remedy}")
    if found := re.search(r"(?<![A-Za-z])[NLWKSQRPCwsk]_[0-9nmtwsk]{2,}\b", source):
        raise unreadable(text, f"{found[0]} is ambiguous in TeX; put braces round the index")


def _refuse_doubtful_number(source: str, text: str) -> None:
    """A last (3) numbers the equation if a command sets it apart.

    Outside a display it may also be a factor after mere blanks, and after a number the error of its last digit.
    """
    after_number = r"(?<=[0-9])[ \t]*\\q?quad[ \t]*"
    if found := re.search(rf"(?m)(?:{_BLANKS}|{after_number})(\([0-9]+\)){_END_OF_ROW}", source):
        raise unreadable(text, f"{found[1]} may number the equation; remove it, or write *")


def in_premise(stream: list[str]) -> bool:
    """Say whether the last row of some tokens has come to its premises."""
    last_row = itertools.takewhile(lambda token: token != BREAK, reversed(stream))
    return any(token in PREMISE for token in last_row)
