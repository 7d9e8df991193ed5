"""The author's macros. They are expanded by putting in their arguments, and TeX's programming is never carried out."""

import re
from dataclasses import dataclass

from analytic.errors import InvalidInput
from edgeproof.manuscripts.tokens import SPACE, Stream, Token, joined

MAX_TOKENS = 20_000  # That the macros on one line may make.
MAX_TOTAL = 1_000_000  # That all macros together may make.
DEFINING = (
    "\\newcommand", "\\renewcommand", "\\providecommand", "\\DeclareRobustCommand", "\\def", "\\gdef", "\\let",
    "\\DeclareMathOperator", "\\DeclarePairedDelimiter", "\\newenvironment", "\\renewenvironment",
)  # fmt: skip
_PROGRAMMING = re.compile(r"\\(?:if(?!f\b)|csname|expandafter|loop|futurelet|[a-z]*@)")
# The reader acts on these itself, however a class or a preamble styles them.
_STRUCTURE = re.compile(r"\\(?:begin|end|input|include|label|title|chapter|(?:sub)*section|paragraph)")


@dataclass(frozen=True)
class Macro:
    """A body in which #1 to #9 stand for `count` arguments. With a `default`, the first is optional."""

    body: tuple[Token, ...]
    count: int = 0
    default: tuple[Token, ...] | None = None
    may_have_star: bool = False


class Macros:
    r"""The macros defined so far. The two halves of an environment are named `\begin{name}` and `\end{name}`."""

    def __init__(self) -> None:
        self._table: dict[str, Macro] = {}
        self._line: tuple[Stream, int] | None = None
        self._made_on_line = self._made = 0

    def define(self, command: str, stream: Stream) -> None:
        """Read the definition that follows one of the commands in `DEFINING`."""
        stream.take("*")
        name = joined(stream.argument())
        while stream.take("@", after_spaces=False):  # The name is internal to a package, and no formula uses it.
            name += "@"
        if command in ("\\def", "\\gdef"):
            macro = _plain_definition(stream)
        elif command == "\\let":
            stream.take("=")
            target = stream.argument()
            macro = self._table.get(joined(target)) or Macro(tuple(x._replace(is_final=True) for x in target))
        elif command == "\\DeclareMathOperator":
            macro = Macro(tuple(stream.argument()))
        elif command == "\\DeclarePairedDelimiter":
            opening, closing = stream.argument(), stream.argument()
            macro = Macro((*opening, Token("#", 0), Token("1", 0), *closing), 1, may_have_star=True)
        else:
            count, default = joined(stream.option() or []), stream.option()
            body, arguments = tuple(stream.argument()), int(count) if re.fullmatch("[0-9]", count) else 0
            macro = Macro(body, arguments, None if default is None else tuple(default))
        if command.endswith("environment"):
            self._keep(f"\\end{{{name}}}", Macro(tuple(stream.argument())))
            name = f"\\begin{{{name}}}"
        if command != "\\providecommand" or name not in self._table:
            self._keep(name, macro)

    def _keep(self, name: str, macro: Macro | None) -> None:
        if macro is None or _PROGRAMMING.search(joined(macro.body)) or _STRUCTURE.fullmatch(name):
            self._table.pop(name, None)
        elif name.startswith("\\"):
            self._table[name] = macro

    def expand(self, name: str, line: int, stream: Stream) -> bool:
        """If a name is a macro, read its arguments and put its expansion into the stream. Say whether it is one."""
        if (macro := self._table.get(name)) is None:
            return False
        if macro.may_have_star:
            stream.take("*")
        arguments = []
        if macro.default is not None:
            given = stream.option()
            arguments.append([x._replace(line=line) for x in macro.default] if given is None else given)
        arguments += [stream.argument() for _ in range(macro.count - len(arguments))]
        expansion: list[Token] = []
        for token in macro.body:
            if expansion and expansion[-1].text == "#" and token.text in map(str, range(1, len(arguments) + 1)):
                expansion[-1:] = arguments[int(token.text) - 1]
            else:
                expansion.append(token._replace(line=line))
            if len(expansion) > MAX_TOKENS:
                break
        self._charge(len(expansion) + 1, name, line, stream)
        stream.push(expansion)
        return True

    def _charge(self, tokens: int, name: str, line: int, stream: Stream) -> None:
        if self._line != (stream, line):
            self._line, self._made_on_line = (stream, line), 0
        self._made_on_line += tokens
        self._made += tokens
        if self._made_on_line > MAX_TOKENS or self._made > MAX_TOTAL:
            place = f"{stream.page.path}:{stream.page.place(line)[0]}"
            limit = f"{MAX_TOKENS:,} tokens on a line and {MAX_TOTAL:,} in all"
            raise InvalidInput(f"{place}: the macro {name} expands without end, or past the limit of {limit}.")


def _plain_definition(stream: Stream) -> Macro | None:
    r"""Read what follows \def and a name. Arguments that end at a delimiter are beyond this reader."""
    pattern = []
    while (token := stream.next()) is not None and token.text != "{":
        if token.text != SPACE:
            pattern.append(token.text)
    body = tuple(stream.until("}"))
    return Macro(body, len(pattern) // 2) if re.fullmatch("(#[1-9])*", "".join(pattern)) else None
