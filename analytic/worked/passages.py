"""A text of sentences and formulas, and its three settings: plain, Jupyter and LaTeX."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import sympy as sp

from analytic.models.distributions import Distribution
from analytic.models.typeset import displayed, latex
from analytic.notation import keyboard, prose

Part: TypeAlias = str | sp.Basic | Distribution


@dataclass(frozen=True)
class Passage:
    """Words, with symbols among them, and then the `formulas` that they announce."""

    parts: tuple[Part, ...]
    formulas: tuple[sp.Basic, ...] = ()
    is_heading: bool = False

    def __add__(self, other: "Passage") -> "Passage":
        return Passage(self.parts + other.parts, self.formulas + other.formulas)

    def showing(self, *formulas: sp.Basic) -> "Passage":
        """Return the passage with formulas after it."""
        return replace(self, formulas=self.formulas + formulas)

    def set_with(self, words: Callable[[str], str], symbols: Callable[[Any], str]) -> str:
        """Return the words, with one function applied to text and another to the symbols in it."""
        return "".join(words(part) if isinstance(part, str) else symbols(part) for part in self.parts)

    @property
    def sentence(self) -> str:
        """The words as plain text."""
        return self.set_with(str, keyboard)

    def __str__(self) -> str:
        return "\n".join([self.sentence, *(f"    {keyboard(formula)}" for formula in self.formulas)])


def say(template: str, *values: Part | Passage) -> Passage:
    """Return a sentence with a value in place of each {}."""
    first, *rest = template.split("{}")
    parts: list[Part] = [first]
    for value, words in zip(values, rest, strict=True):
        parts += [*(value.parts if isinstance(value, Passage) else [value]), words]
    return Passage(tuple(parts))


def heading(title: str) -> Passage:
    """Return the title of a part."""
    return Passage((title,), is_heading=True)


def listed(items: Iterable[Passage], comma: str = ", ", last: str = " and ") -> Passage:
    """Return "a, b and c"."""
    *others, final = items
    joints = [*(comma for _ in others[1:]), last] if others else []
    return sum((item + say(joint) for item, joint in zip(others, joints, strict=True)), Passage(())) + final


def equal(left: sp.Expr, right: sp.Expr) -> sp.Eq:
    """Return an equation as it stands."""
    return sp.Eq(left, right, evaluate=False)


@dataclass(frozen=True, repr=False)
class Derivation:
    """A worked argument. It prints as plain text and is typeset in Jupyter; each step has `sentence` and `formulas`."""

    title: str
    steps: tuple[Passage, ...]

    def __iter__(self) -> Iterator[Passage]:
        return iter(self.steps)

    def __len__(self) -> int:
        return len(self.steps)

    def __repr__(self) -> str:
        return "\n\n".join([self.title, *map(str, self.steps)])

    def to_latex(self) -> str:
        """Return a section for a paper. It needs only the amsmath package."""
        body = self._typeset(_raised, "equation*", r"\subsection*{%s}")
        return "\n\n".join([rf"\section*{{{prose(self.title)}}}", *body]) + "\n"

    def _repr_latex_(self) -> str:
        return "\n\n".join(self._typeset(prose, "", r"\textbf{%s}"))

    def _repr_markdown_(self) -> str:
        return "\n\n".join([f"**{self.title}**", *self._typeset(_markdown, "", "**%s**")])

    def _typeset(self, words: Callable[[str], str], environment: str, title: str) -> Iterator[str]:
        for step in self.steps:
            sentence = step.set_with(words, lambda symbol: f"${latex(symbol)}$")
            formulas = (displayed(formula, environment) for formula in step.formulas)
            yield title % sentence if step.is_heading else "\n".join([sentence, *formulas])


def _raised(text: str) -> str:
    """Return a sentence as LaTeX, with the powers that a theorem's words hold set as such."""
    parts = re.split(r"\^(\([^()]*\)|[0-9]+|[A-Za-zα-ω]\b)", text)
    return "".join(rf"\textsuperscript{{{prose(p.strip('()'))}}}" if i % 2 else prose(p) for i, p in enumerate(parts))


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>$&|#~]", lambda match: f"&#{ord(match[0])};", text)
