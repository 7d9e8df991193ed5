"""Formulas as LaTeX."""

from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter, translate


def _name(name: str) -> str | None:
    """Set a word upright. A letter or a Greek name, with or without a subscript, is left to sympy."""
    stem = name.split("_")[0].rstrip("0123456789'")
    return None if len(stem) <= 1 or translate(stem) != stem else r"\mathrm{" + name.replace("_", r"\_") + "}"


class _Printer(LatexPrinter):
    def _print_beta(self, e: sp.Expr, exp: str | None = None) -> str:
        """sympy 1.14 leaves the arguments of a Beta function as plain text."""
        power = f"^{{{exp}}}" if exp else ""
        return rf"\operatorname{{B}}{power}\left({self._print(e.args[0])}, {self._print(e.args[-1])}\right)"

    def _print_Symbol(self, e: sp.Symbol, *style: Any, **options: Any) -> str:
        return _name(e.name) or super()._print_Symbol(e, *style, **options)

    def _hprint_Function(self, func: str) -> str:
        return _name(func) or super()._hprint_Function(func)


def tex(expression: sp.Basic) -> str:
    """Return an expression as LaTeX."""
    return str(_Printer().doprint(expression))
