"""The command `derive`."""

from contextlib import suppress
from typing import Any

import click
import sympy as sp
from rich.text import Text
from sympy.core.function import AppliedUndef

import analytic
from analytic.exact.balls import Computed, decimal, presentable
from analytic.language.quantities import quantities
from analytic.laws.law import as_text
from analytic.notation import typed
from edgeproof import spelling, terminal
from edgeproof.cli import common
from edgeproof.latex import theory_latex


@click.command()
@click.argument("model")
@common.set_option
@common.json_option
@common.latex_option
def derive(model: str, settings: tuple[str, ...], as_json: bool, as_latex: bool) -> None:
    """Derive the master equations, laws, exponents and phase of MODEL (a catalogue name or a TOML file).

    With --latex, the whole argument is written out in sentences, as a section for a paper.
    """
    common.one_format(as_json, as_latex)
    rule = common.chosen_model(model, settings)
    theory = analytic.derive(rule)
    with terminal.progress("deriving"):
        steps, section = theory.steps(), theory_latex(theory) if as_latex else ""
    if as_json:
        lines = [{"title": step.title, "derived": step.derived, "text": as_text(step.content)} for step in steps]
        common.print_json(model=repr(rule), **_headlines(theory), steps=lines)
    elif as_latex:
        terminal.console().out(section)
    else:
        out = terminal.console()
        out.print(Text(repr(rule), "bold"))
        for step in steps:
            content = _line(step.content) if step.derived else (f"unsupported: {step.content}", "dim")
            common.print_indented(out, Text.assemble((f"{step.title}: ", "cyan"), content))


def _line(content: object) -> str:
    """Return a result as text. An equation between counts or shares has the paper's order, and can be pasted back."""
    between_counts = isinstance(content, sp.Eq) and content.rhs.has(AppliedUndef)
    return typed(content) if between_counts else spelling.typed(as_text(content))


def _headlines(theory: analytic.Theory) -> dict[str, str]:
    """Return the phase and the exponents that are within reach."""
    found = {}
    with suppress(analytic.Unsupported):
        found["phase"] = theory.phase
    for quantity in quantities(theory.model.directed):
        with suppress(analytic.Unsupported):
            found[quantity.exponent] = _plain(presentable(theory.exponent(quantity.name)))
    return found


def _plain(value: Any) -> str:
    """Return an exact formula, or the digits of a number that has none."""
    digits = decimal(value)
    return str(digits if digits is not None and value.has(Computed) else value)
