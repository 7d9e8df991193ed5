"""Formulas as the paper writes them, in LaTeX and in plain text; and text that stays text in LaTeX."""

import re
import unicodedata
from itertools import accumulate
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter, greek_letters_set, translate
from sympy.printing.str import StrPrinter

_ESCAPES = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}",
}  # fmt: skip
_SIGNS = {
    "∞": r"\infty", "→": r"\to", "−": "-", "±": r"\pm", "²": "^2", "³": "^3", "√": r"\surd", "≤": r"\leq", "≥": r"\geq",
    "×": r"\times", "·": r"\cdot", "∝": r"\propto", "≈": r"\approx", "≅": r"\cong", "≠": r"\neq", "…": r"\ldots",
    "≪": r"\ll", "′": "'",
}  # fmt: skip
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030b": "H", "\u030c": "v"}
_ACCENTS |= {"\u0304": "="}
_LETTERS = {"oo": "∞"} | {
    name: unicodedata.lookup(f"GREEK {case} LETTER {name.replace('ambda', 'amda')}")
    for letter in greek_letters_set
    for name, case in ((letter, "SMALL"), (letter.capitalize(), "CAPITAL"))
}
_VARIABLE = re.compile(r"[wsktnjxz](_in|_out)?'?")
_MARKS = {"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''"}
_HARMLESS = {*greek_letters_set, *map(str.capitalize, greek_letters_set), "bar", "overline", "hat", "tilde", "mathrm"}
_HARMLESS |= {"rm", "varepsilon", "varphi", "langle", "rangle", "ell", "infty", "min", "max"}


def escaped(text: str) -> str:
    """Return text that LaTeX sets as it stands. Characters outside ASCII are spelt as their code points."""
    return "".join(_ESCAPES.get(c, c) if " " <= c <= "~" else " " if c.isspace() else f"[U+{ord(c):04X}]" for c in text)


def prose(text: str) -> str:
    """Return a sentence as LaTeX, with its Greek letters, signs and accents set as such."""

    def sign(match: re.Match[str]) -> str:
        letter, subscript = match[1], match[2] and "_{" + match[2][1:].replace("_", ",") + "}"
        return rf"\ensuremath{{{_SIGNS.get(letter) or re.sub('.', _greek, letter).strip()}{subscript or ''}}}"

    def letters(part: str) -> str:
        pieces = re.split(f"([A-Za-z][{''.join(_ACCENTS)}]|[–—‘’“”])", unicodedata.normalize("NFD", part))
        marked = [
            _MARKS.get(p) or rf"\{_ACCENTS[p[1]]}{{{p[0]}}}" if i % 2 else escaped(p) for i, p in enumerate(pieces)
        ]
        return "".join(marked)

    result, position = "", 0
    for match in re.finditer(f"([Α-ΡΣ-Ωα-ω{''.join(_SIGNS)}])(_[A-Za-z_]*[A-Za-z])?", text):
        result += letters(text[position : match.start()]) + sign(match)
        position = match.end()
    return result + letters(text[position:])


def _greek(letter: re.Match[str]) -> str:
    name = unicodedata.name(letter[0]).split()[-1].lower().replace("lamda", "lambda")
    return translate(name.capitalize() if letter[0].isupper() else name) + " "


def _is_harmless(name: str) -> bool:
    """Say whether a name that is written in LaTeX only draws letters, and closes the groups that it opens."""
    depths = [0, *accumulate((c == "{") - (c == "}") for c in name)]
    plain = re.fullmatch(r"(\\[A-Za-z]|\^(?!\^)|[A-Za-z0-9_{}'(),*+ -])+", name)
    return bool(plain) and min(depths) == depths[-1] == 0 and set(re.findall(r"\\([A-Za-z]+)", name)) <= _HARMLESS


def _name(name: str) -> str | None:
    """Set a word upright, and anything odd as text. A letter or a Greek name, with any subscript, is left to sympy."""
    if not re.fullmatch(r"[A-Za-z0-9_']+", name):
        spelt = re.sub("[Α-ΡΣ-Ωα-ω]", _greek, name).strip()
        if not _is_harmless(spelt):
            return rf"\text{{{escaped(name)}}}"
        return None if spelt == name else re.sub(r"_(\w\w+)$", r"_{\1}", spelt)
    stem = name.split("_")[0].rstrip("0123456789'")
    return None if len(stem) <= 1 or translate(stem) != stem else r"\mathrm{" + name.replace("_", r"\_") + "}"


def in_order(total: sp.Expr) -> list[sp.Expr]:
    """Return the terms of a sum as the paper has them: w − Δ, 2 + Δ, and a count, its births, its gains, its loss."""

    def rank(term: sp.Expr) -> tuple[bool, int]:
        minus = term.could_extract_minus_sign()
        if term.has(AppliedUndef, sp.KroneckerDelta):
            alone = isinstance(term, AppliedUndef) and all(argument.is_Symbol for argument in term.args)
            return minus, 0 if alone else 2 if term.has(AppliedUndef) else 1
        return minus, 3 if any(_VARIABLE.fullmatch(s.name) for s in term.free_symbols) else 4 if term.is_number else 5

    return sorted(total.as_ordered_terms(), key=rank)


def _weighted(product: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """Split a term of an equation into its coefficient, and the one count or the deltas that follow it."""
    parts = [f for f in product.args if isinstance(f, AppliedUndef | sp.KroneckerDelta)]
    others = [f for f in product.args if f not in parts]
    if (
        not parts
        or not others
        or any(f.has(AppliedUndef) for f in others)
        or not sp.Mul(*others).as_numer_denom()[1].free_symbols
    ):
        return None
    return sp.Mul(*others), sp.Mul(*parts)


def _indices(delta: sp.Expr) -> list[sp.Expr]:
    return sorted(delta.args, key=lambda index: (not _VARIABLE.fullmatch(str(index)), index.is_number))


def _is_vast(number: sp.Rational) -> bool:
    """Say whether a number has more digits than Python prints. It is then shown rounded."""
    return bool(max(abs(number.p), number.q).bit_length() > 14_000)


class _Printer(LatexPrinter):
    def _as_ordered_terms(self, e: sp.Expr, order: Any = None) -> list[sp.Expr]:
        return in_order(e)

    def _print_Rational(self, e: sp.Rational) -> str:
        return str(self._print(e.evalf(12)) if _is_vast(e) else super()._print_Rational(e))

    def _print_Mul(self, e: sp.Expr) -> str:
        if parts := _weighted(e):
            return rf"{self._print(parts[0])}\, {self._print(parts[1])}"
        return str(super()._print_Mul(e))

    def _print_KroneckerDelta(self, e: sp.Expr, exp: str | None = None) -> str:
        return rf"\delta_{{{','.join(map(self._print, _indices(e)))}}}" + (f"^{{{exp}}}" if exp else "")

    def _print_beta(self, e: sp.Expr, exp: str | None = None) -> str:
        """sympy 1.14 leaves the arguments of a Beta function as plain text."""
        power = f"^{{{exp}}}" if exp else ""
        return rf"\operatorname{{B}}{power}\left({self._print(e.args[0])}, {self._print(e.args[-1])}\right)"

    def _print_Symbol(self, e: sp.Symbol, *style: Any, **options: Any) -> str:
        return _name(e.name) or super()._print_Symbol(e, *style, **options)

    def _hprint_Function(self, func: str) -> str:
        return r"\overline{N}" if func == "Nbar" else _name(func) or super()._hprint_Function(func)


class _Typist(StrPrinter):
    def _as_ordered_terms(self, e: sp.Expr, order: Any = None) -> list[sp.Expr]:
        return in_order(e)

    def _print_Mul(self, e: sp.Expr) -> str:
        if parts := _weighted(e):
            return f"{self._print(parts[0])}*{self._print(parts[1])}"
        return str(super()._print_Mul(e))

    def _print_KroneckerDelta(self, e: sp.Expr) -> str:
        return f"delta({', '.join(map(self._print, _indices(e)))})"

    def _print_Rational(self, e: sp.Rational) -> str:
        return str(self._print(e.evalf(12)) if _is_vast(e) else super()._print_Rational(e))

    _print_Integer = _print_Rational

    def _print_Derivative(self, e: sp.Derivative) -> str:
        return f"diff({', '.join(map(self._print, (e.expr, *e.variables)))})"

    def _print_beta(self, e: sp.Expr) -> str:
        return f"B({', '.join(map(self._print, e.args))})"

    def _print_gamma(self, e: sp.Expr) -> str:
        return f"Gamma({self._print(e.args[0])})"

    def _print_Relational(self, e: sp.Rel) -> str:
        return f"{self._print(e.lhs)} {'=' if e.rel_op == '==' else e.rel_op} {self._print(e.rhs)}"

    def _print_Dummy(self, e: sp.Dummy) -> str:
        return str(e.name)


def tex(expression: sp.Basic) -> str:
    """Return an expression as LaTeX."""
    return str(_Printer().doprint(expression))


def typed(expression: object) -> str:
    """Return an expression as one would type it."""
    return str(_Typist().doprint(expression))


def lettered(text: str) -> str:
    """Return text that holds typed formulas with their Greek letters and powers as a reader has them."""
    names = r"(?<![A-Za-z_\\])(?!Beta\b|Zeta\b|Gamma )[A-Za-z]+"
    return re.sub(names, lambda word: _LETTERS.get(word[0], word[0]), text).replace("**", "^")


def keyboard(expression: object) -> str:
    """Return an expression as plain text for a reader, with Greek letters."""
    return lettered(typed(expression)).replace("-", "−").replace(">=", "≥").replace("<=", "≤")
