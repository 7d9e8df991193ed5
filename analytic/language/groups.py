"""Brackets in a list of tokens."""

from collections.abc import Collection, Iterator, Sequence

from analytic.language.spelling import BEGIN_CASES, END_CASES

Tokens = tuple[str, ...]
BRACKETS = {
    "(": ")", "{": "}", "[": "]", "\\langle": "\\rangle", "\\lfloor": "\\rfloor", "\\lceil": "\\rceil",
    BEGIN_CASES: END_CASES,
}  # fmt: skip
CLOSING = frozenset(BRACKETS.values())


def token_at(tokens: Sequence[str], place: int) -> str:
    """Return the token at a place, or nothing if the place is outside the list."""
    return tokens[place] if 0 <= place < len(tokens) else ""


def is_name(token: str) -> bool:
    """Say whether a token is a name, and not a number, a sign or a command."""
    return token[:1].isascii() and token[:1].isalpha()


def depths(tokens: Sequence[str]) -> Iterator[int]:
    """Yield the number of brackets round each token. A bracket does not count as round itself."""
    depth = 0
    for token in tokens:
        if token in CLOSING:
            depth -= 1
        yield depth
        if token in BRACKETS:
            depth += 1


def end_of(tokens: Sequence[str], start: int) -> int:
    """Return the place after the group or single token at `start`. A group that never closes runs past the end."""
    if token_at(tokens, start) not in BRACKETS:
        return start + 1
    for place, depth in enumerate(depths(tokens[start:]), start):
        if depth == 0 and place > start:
            return place + 1
    return len(tokens) + 1


def argument_at(tokens: Sequence[str], start: int) -> tuple[list[str], int]:
    """Return the argument of a TeX command, which is what braces hold or else one token, and the place after it."""
    end = end_of(tokens, start)
    if token_at(tokens, start) == "{" and token_at(tokens, end - 1) == "}":
        return list(tokens[start + 1 : end - 1]), end
    return list(tokens[start:end]), end


def outermost(tokens: Sequence[str], wanted: Collection[str]) -> list[int]:
    """Return the places of the wanted tokens that stand outside all brackets."""
    return [place for place, depth in enumerate(depths(tokens)) if depth == 0 and tokens[place] in wanted]


def split(tokens: Sequence[str], separator: str) -> list[Tokens]:
    """Return the parts between the separators that stand outside all brackets."""
    cuts = outermost(tokens, [separator])
    return [tuple(tokens[start + 1 : end]) for start, end in zip([-1, *cuts], [*cuts, len(tokens)], strict=True)]


def braced(tokens: Sequence[str]) -> list[str]:
    """Return tokens as one group."""
    return ["{", *tokens, "}"]
