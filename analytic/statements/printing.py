"""A statement as text or LaTeX, in the form in which it was written."""

import itertools
import re
from collections.abc import Callable, Iterable
from dataclasses import replace

import sympy as sp

from analytic.errors import brief
from analytic.exact.region import Point, Region
from analytic.exact.syntax import Node, Relation, Statement
from analytic.notation import tex

_SIGNS = {"==": "=", "!=": r"\neq", "<=": r"\leq", ">=": r"\geq", "∝": r"\propto", "~": r"\sim", "≅": r"\cong"}
_SIGNS |= {"≈": r"\approx", "→": r"\to", "≫": r"\gg"}
_NAMES = {
    "Nbar": r"\overline{N}", "sbar": r"\overline{s}", "kbar": r"\overline{k}", "wbar": r"\overline{w}",
    "beta": r"\operatorname{B}", "gamma": r"\Gamma", "log": r"\ln", "mean_clustering": r"\overline{C}",
    "growth_rate": r"\lambda",
}  # fmt: skip
SUM, PRODUCT, POWER, ATOM = range(4)


def text_of(e: sp.Basic | Region, limit: int = 400) -> str:
    """Return a formula or a region as one line."""
    if isinstance(e, Region):
        names = {s: sp.Symbol(s.name) for s in e.symbols | e.integers if isinstance(s, sp.Dummy)}
        return str(Region(tuple(c.at(names) for c in e.conditions), frozenset(names.get(s, s) for s in e.integers)))
    if e.is_Relational:
        return f"{text_of(e.lhs, limit)} {e.rel_op.replace('==', '=')} {text_of(e.rhs, limit)}"
    text = re.sub(r"KroneckerDelta\((\d+), (\w+)\)", r"delta(\2, \1)", brief(e, limit)).replace(
        "KroneckerDelta", "delta"
    )
    for name in {dummy.name for dummy in e.atoms(sp.Dummy)}:
        text = text.replace(f"_{name}", name)
    return text


def at(point: Point) -> str:
    """Return the values that users can name."""
    named = sorted((s for s in point if not isinstance(s, sp.Dummy) and s.name != "added"), key=str)
    return ", ".join(f"{symbol} = {text_of(point[symbol], 80)}" for symbol in named)


def written(node: Node | Relation, latex: bool = False) -> str:
    """Return a side or a relation."""
    if isinstance(node, Relation):
        sign = _SIGNS.get(node.sign, node.sign) if latex else node.sign
        return f"{written(node.left, latex)} {sign} {written(node.right, latex)}"
    return (_latex if latex else _text)(node)[0]


def typeset(statement: Statement) -> str:
    """Return a statement as LaTeX: a row for each line, in which a chain stays a chain."""
    rows = []
    for (_, premises), group in itertools.groupby(statement, lambda a: (a.line, a.premises)):
        given = rf" \quad\text{{if }} {_chained(premises)}" if premises else ""
        rows.append(_chained(assertion.relation for assertion in group) + given)
    return stacked(rows)


def stacked(rows: list[str]) -> str:
    """Return formulas one below the other."""
    return r"\begin{array}{l}" + r" \\ ".join(rows) + r"\end{array}" if rows[1:] else "".join(rows)


def _chained(relations: Iterable[Relation]) -> str:
    text, last = "", None
    for relation in relations:
        if relation.left != last:
            text += (r",\quad " if text else "") + written(relation.left, True)
        text += f" {_SIGNS.get(relation.sign, relation.sign)} {written(relation.right, True)}"
        last = relation.right
    return text


def _arguments(node: Node) -> tuple[Node, ...]:
    """What fluctuates is the count, and not its mean."""
    is_random = node.head in ("var", "cov")
    return tuple(replace(x, head="N") if is_random and x.head == "Nbar" else x for x in node.args)


def _level(e: sp.Expr) -> int:
    return (
        SUM
        if e.is_Add or e.could_extract_minus_sign()
        else ATOM
        if (e.is_Atom and not e.is_Rational) or e.is_Integer
        else PRODUCT
    )


def _text(node: Node) -> tuple[str, int]:
    def inner(part: Node, level: int = SUM) -> str:
        text, precedence = _text(part)
        return text if precedence >= level else f"({text})"

    head, args = node.head, _arguments(node)
    if head in ("", "formula"):
        return text_of(e := node.expression()), _level(e)
    if head == "+":
        return " + ".join(inner(x) for x in args).replace("+ -", "- "), SUM
    if head == "*":
        parts = [f"/{inner(x.args[0], POWER)}" if x.head == "/" else f"*{inner(x, PRODUCT)}" for x in args]
        return ("1" + "".join(parts)).removeprefix("1*"), PRODUCT
    if head in ("-", "/"):
        return (f"-{inner(args[0], PRODUCT)}", SUM) if head == "-" else (f"1/{inner(args[0], POWER)}", PRODUCT)
    if head == "**":
        return f"{inner(args[0], ATOM)}^{inner(args[1], ATOM)}", POWER
    if head == "constant":
        return node.atom.name, ATOM
    if head == "at":
        return f"{node.atom} = {inner(args[0])}", ATOM
    if head.endswith("_"):
        return head + (index if (index := inner(args[0])).isalnum() else f"{{{index}}}"), ATOM
    if head in ("Sum", "Product", "Integral") and args[2:]:
        return f"{head}({inner(args[0])}, ({', '.join(map(inner, args[1:]))}))", ATOM
    return head + (f"({', '.join(map(inner, args))})" if args else ""), ATOM


def _latex(node: Node) -> tuple[str, int]:
    def inner(part: Node, level: int = SUM) -> str:
        text, precedence = _latex(part)
        return text if precedence >= level else rf"\left({text}\right)"

    def product(factors: list[Node]) -> str:
        texts = [inner(x, PRODUCT if factors[1:] else SUM) for x in factors] or ["1"]
        return texts[0] + "".join((r" \cdot " if x[0].isdigit() else r"\,") + x for x in texts[1:])

    head, args = node.head, _arguments(node)
    if head in ("", "formula"):
        return tex(e := node.expression()), _level(e)
    if head == "+":
        return " + ".join(inner(x) for x in args).replace("+ -", "- "), SUM
    if head == "-":
        return f"-{inner(args[0], PRODUCT)}", SUM
    if head in ("*", "/"):
        factors = list(args) if head == "*" else [node]
        end = max((i + 1 for i, x in enumerate(factors) if x.head == "/"), default=0)
        if not end:
            return product(factors), PRODUCT
        top, bottom = [x for x in factors[:end] if x.head != "/"], [x.args[0] for x in factors[:end] if x.head == "/"]
        rest = "".join(rf"\,{inner(x, PRODUCT)}" if x.head else rf" \cdot {inner(x, PRODUCT)}" for x in factors[end:])
        return rf"\frac{{{product(top)}}}{{{product(bottom)}}}{rest}", PRODUCT
    if head == "constant":
        return tex(node.atom), ATOM
    parts = list(map(inner, args))
    if head == "**":
        is_root = args[1].atom == sp.S.Half
        return (rf"\sqrt{{{parts[0]}}}" if is_root else f"{{{inner(args[0], ATOM)}}}^{{{parts[1]}}}"), POWER
    if head == "limit":
        return rf"\lim_{{{parts[1]} \to {parts[2]}}} {inner(args[0], PRODUCT)}", SUM
    if head == "Integral":
        ends = f"_{{{parts[2]}}}^{{{parts[3]}}}" if args[2:] else ""
        return rf"\int{ends} {inner(args[0], PRODUCT)}\,d{parts[1]}", SUM
    if head in ("Sum", "Product"):
        operator = r"\sum" if head == "Sum" else r"\prod"
        ends = rf" = {parts[2]}}}^{{{parts[3]}" if args[2:] else ""
        return rf"{operator}_{{{parts[1]}{ends}}} {inner(args[0], PRODUCT)}", SUM
    forms: dict[str, Callable[..., str]] = {
        "at": lambda x: f"{tex(node.atom)} = {x}",
        "abs": r"\left|{}\right|".format,
        "delta": r"\delta_{{{},{}}}".format,
        "binomial": r"\binom{{{}}}{{{}}}".format,
        "mean": lambda f, *size: rf"\left\langle {f} \right\rangle" + "".join(f"_{{{t}}}" for t in size),
        "harmonic": "H_{{{}}}".format,
        "floor": r"\lfloor {} \rfloor".format,
        "factorial": lambda _: f"{inner(args[0], ATOM)}!",
        "diff": lambda f, x: rf"\frac{{\partial {f}}}{{\partial {x}}}",
    }
    if head in forms:
        return forms[head](*parts), ATOM
    if head.endswith("_"):
        return f"{head}{{{parts[0]}}}", ATOM
    name = _NAMES.get(head) or tex(sp.Symbol(head))
    return name + (rf"\left({', '.join(parts)}\right)" if args else ""), ATOM
