"""Names that a writer may take for words of the language, although a rule reads them otherwise."""

import difflib
import re
from collections.abc import Collection

import sympy as sp

from analytic.language.readings import Reading
from analytic.language.spelling import GREEK_NAMES, key

_OF_A_VERTEX = r"(_?[uvij]|_?in|_?out)?"
_MEANINGS = {
    rf"(k|(in_?|out_?)?deg(rees?)?){_OF_A_VERTEX}": "a degree",
    rf"(s|(in_?|out_?)?strengths?){_OF_A_VERTEX}": "a strength",
    r"weights?|w_?(uv|ij)|w_e": "the weight of an edge",
    rf"fit(ness)?{_OF_A_VERTEX}": "a fitness",
    rf"age{_OF_A_VERTEX}|birth|t_[uvij]": "an age",
    r"t|time": "the time",
    r"N|L|W|size|[NLW]_t": "a total of the network",
    r"dist(ance)?|clustering|triangles|betweenness|centrality|pagerank|rank": "a property of the network",
}
# Elsewhere these are ordinary parameters, as w_u is for the weight of a new edge at u.
_MEANINGS_IN_A_CHOICE = {r"d_[uvij]|d_(in|out)|K": "a degree", r"S": "a strength", r"w|w_[uvij]": "a weight"}
_ROLE_WORDS = (
    "strong random strongest strength rand rnd uniform preferential neighbor neighbour successor predecessor hub old "
    "existing target any"
)


def _nearest(name: str, words: Collection[str], likeness: float) -> str:
    return next(iter(difflib.get_close_matches(name.lower(), words, n=1, cutoff=likeness)), "")


def quantity_like(name: str, *, in_a_choice: bool = False) -> str:
    """Return the quantity of the network that a name looks like, in words; or nothing."""
    spelt = key(name)
    if len(spelt) > 3:
        spelt = _nearest(spelt, ("degree", "strength", "weight", "fitness"), 0.82) or spelt.lower()
    meanings = _MEANINGS | _MEANINGS_IN_A_CHOICE if in_a_choice else _MEANINGS
    return next((meaning for pattern, meaning in meanings.items() if re.fullmatch(pattern, spelt)), "")


def role_like(name: str, picked: Collection[str] = ()) -> str:
    """Return the word for an existing vertex that a name looks like; or nothing."""
    near = _nearest(name, ("strong", "random"), 0.7) or _nearest(name, _ROLE_WORDS.split(), 0.88)
    names = {other.lower(): other for other in picked if len(other) > 3 or other.lower() == name.lower()}
    return names.get(_nearest(name, names, 0.8), near)


def idle_words(preference: sp.Expr) -> list[sp.Symbol]:
    """Return the symbols that are words, or the usual letter of a fitness, and only scale a preference.

    Such a factor changes no choice, so its writer cannot have meant a constant.
    """
    found = []
    for symbol in sorted(preference.free_symbols - preference.atoms(Reading), key=str):
        stem = re.split(r"[_0-9]", key(symbol.name))[0]
        is_word = stem == "eta" or (len(stem) > 2 and stem not in GREEK_NAMES)
        if is_word and preference.as_independent(symbol, as_Add=False)[1].free_symbols == {symbol}:
            found.append(symbol)
    return found
