"""Rules as LaTeX."""

from collections.abc import Iterable
from typing import assert_never

import sympy as sp

from analytic.exact.balls import Computed, decimal
from analytic.models.cliques import clique_noun
from analytic.models.distributions import Distribution
from analytic.models.move import Move
from analytic.models.picks import WrittenPick
from analytic.models.step import NeighborPick, NeighborSet, VertexPick
from analytic.notation import escaped, in_order, tex

_LINE = 200  # Characters of LaTeX that fill about one line.


def latex(value: object) -> str:
    """Return a number or distribution as LaTeX."""
    if isinstance(value, Distribution) and (arguments := value.arguments or value.binomial):
        return rf"\mathrm{{{value.family or 'Binomial'}}}({', '.join(map(tex, arguments))})"
    if isinstance(value, Distribution):
        return r"\{" + r",\ ".join(rf"{tex(v)}\colon {tex(p)}" for v, p in value.atoms) + r"\}"
    if isinstance(value, sp.Eq) and (digits := decimal(value.rhs)) is not None:
        exact = tex(value.lhs if value.rhs.has(Computed) else value)
        return rf"{exact} \approx {tex(digits)}"
    return tex(value) if isinstance(value, sp.Basic) else rf"\text{{{escaped(str(value))}}}"


def displayed(formula: sp.Basic, environment: str = "") -> str:
    """Set a formula on lines of its own, in an environment or between $$. A long sum is broken between its terms."""
    text = latex(formula)
    if isinstance(formula, sp.Eq) and formula.rhs.is_Add and formula.rhs.free_symbols and len(text) > _LINE:
        first, *others = map(tex, in_order(formula.rhs))
        lines = [first]
        for term in (term if term.startswith("-") else f"+ {term}" for term in others):
            lines[-1:] = [f"{lines[-1]} {term}"] if len(lines[-1] + term) < _LINE else [lines[-1], term]
        text = rf"\begin{{aligned}} {tex(formula.lhs)} = {{}}& " + " \\\\\n  & ".join(lines) + r" \end{aligned}"
    return f"\\begin{{{environment}}}\n  {text}\n\\end{{{environment}}}" if environment else f"$${text}$$"


def _vertex(name: str) -> str:
    return rf"\mathit{{{escaped(name)}}}" if name.isascii() else rf"\text{{{escaped(name)}}}"


def _how(pick: WrittenPick) -> str:
    match pick:
        case VertexPick():
            return r"\text{ uniformly}" if pick.preference.is_number else rf"\text{{ by }} {tex(pick.preference)}"
        case NeighborPick():
            return rf"\text{{, a {'successor' if pick.forward else 'neighbour'} of }} {_vertex(pick.of)}"
        case NeighborSet():
            text = rf"\text{{, each {'successor' if pick.forward else 'neighbour'} of }} {_vertex(pick.of)}"
            if pick.chance != 1:
                text += rf"\text{{ with probability }} {tex(pick.chance)}"
            return text + rf"\text{{, or else a vertex}}{_how(pick.stand_in)}" if pick.stand_in else text
        case _:
            assert_never(pick)


def move_row(move: Move) -> tuple[str, str]:
    """Return a label and the LaTeX for one move."""
    join = r"\to " if move.directed else r"\text{-}"
    added = [
        f"{_vertex(a)}{join}{_vertex(b)}" + ("" if weight == 1 else rf"\ ({latex(weight)})")
        for a, b, weight in move.links
    ]
    parts = [r",\ ".join([*added, *map(_vertex, move.alone)]) or r"\text{no edge}"]
    if move.corners:
        parts.insert(0, rf"\text{{choose a {clique_noun(len(move.corners))} }} {', '.join(map(_vertex, move.corners))}")
    parts += [rf"\text{{pick }} {_vertex(pick.name)}{_how(pick)}" for pick in move.picks]
    parts += [rf"\text{{spread }} {latex(part.amount)} \text{{ at }} {_vertex(part.vertex)}" for part in move.spreads]
    if move.reinforce != 0:
        parts.append(rf"\text{{reinforce by }} {latex(move.reinforce)}")
    if move.replace:
        parts.append(r"\text{retire it}")
    if move.reuse != 0:
        parts.append(rf"\text{{raise its attraction by }} {latex(move.reuse)}")
    parts += [r"\text{remove } " + r"\text{-}".join(map(_vertex, names)) for names in move.removals]
    chance = "" if move.probability == 1 else rf"\quad\text{{with probability }} {latex(move.probability)}"
    return "move", r";\quad ".join(parts) + chance


def display(rows: Iterable[tuple[str, str]]) -> str:
    """Return labelled rows of LaTeX as one displayed formula for Jupyter."""
    body = r" \\[6pt] ".join(rf"\text{{{escaped(label)}}} & \displaystyle {formula}" for label, formula in rows)
    return rf"$$\begin{{array}}{{ll}} {body} \end{{array}}$$"
