"""Markdown, Quarto and notebooks as LaTeX, line for line. Formulas, macros, headings and labels are kept."""

import bisect
import json
import json.scanner
import re
from collections.abc import Callable, Iterator
from typing import Any

from markdown_it import MarkdownIt

from edgeproof.files.text import FileFault, size_text

_MAX_FORMULA = 10_000  # Characters. A delimiter without a partner so near is an ordinary character.
_FENCES = {"math": "$$", "{math}": "$$", "{=latex}": "", "{=tex}": ""}  # Those that hold no code, and their delimiters.
_DISPLAYS = "equation|eqnarray|align|aligned|alignat|flalign|gather|multline|displaymath"
_IN_A_PARAGRAPH = r"(?:[^\n]|\n(?![ \t]*\n))"
_PIECES = re.compile(
    "|".join(
        [
            r"\$`(?P<quoted>[^`\n]+)`\$",
            rf"(?<!`)(?P<ticks>`{{1,3}})(?!`){_IN_A_PARAGRAPH}{{1,1000}}?(?P=ticks)",
            rf"\$\$(?P<display>.{{0,{_MAX_FORMULA}}}?)\$\$(?:\s*\{{#(?P<label>[\w:.-]+)\}}|[ \t]*\([\w:.-]+\)(?=\n))?",
            rf"\\\\?\[(?P<bracketed>(?:(?!(?<!\\)\\\[){_IN_A_PARAGRAPH}){{1,{_MAX_FORMULA}}}?)\\\\?\]",
            rf"\\\\?\((?P<round>(?:(?!\\\(){_IN_A_PARAGRAPH}){{1,1000}}?)\\\\?\)",
            rf"(?P<environment>\\begin\{{(?P<name>(?:{_DISPLAYS})\*?)\}}(?:(?!\\begin\{{(?P=name)\}}).){{0,{_MAX_FORMULA}}}?"
            r"\\end\{(?P=name)\})",
            r"(?P<definition>\\(?:(?:re)?newcommand|def|DeclareMathOperator)\b[^\n]*)",
            r"\{\{<\s*include\s+\"?(?P<include>[^\s\"{}\\%]+)\"?\s*>\}\}",
            r"\\.",
            rf"\$(?P<inline>(?:\\[^\n]|(?![$\\]){_IN_A_PARAGRAPH}){{1,1000}}+)\$(?![0-9])",  # Not from $5 to $6.
        ]
    ),
    re.DOTALL,
)


def latex_of_markdown(text: str) -> str:
    """Return LaTeX with the same mathematics on the same lines."""
    lines = _without_comments(text).split("\n")
    commands = _front_matter(lines)
    for token, following in _blocks("\n".join(lines)):
        first, end = token.map
        if token.type == "fence" and token.info.strip() in _FENCES:
            lines[first] = lines[end - 1] = _FENCES[token.info.strip()]
        elif token.type in ("fence", "code_block"):
            lines[first:end] = [""] * (end - first)
        elif token.type == "blockquote_open":
            lines[first:end] = [re.sub(r"^[\s>]*>", "", line) for line in lines[first:end]]
        elif token.type == "heading_open" and "$$" not in following.content and "\\[" not in following.content:
            commands[first] = _heading(following.content)
    mathematics = "".join(_mathematics("\n".join(lines))).split("\n")
    return "\n".join(commands.get(number, "") + line for number, line in enumerate(mathematics))


def _blocks(text: str) -> Iterator[tuple[Any, Any]]:
    """Yield each block with the token after it. Many renderers need no space after the # of a heading."""
    spaced = re.sub(r"(?m)^(#{2,6})(?=[A-Za-z])", r"\1 ", text)
    tokens = MarkdownIt("commonmark", {"html": False}).disable(["inline", "reference"]).parse(spaced)
    for token, following in zip(tokens, [*tokens[1:], None], strict=False):
        if token.map:
            yield token, following


def _without_comments(text: str) -> str:
    first, *others = text.split("<!--")
    kept = [first]
    for part in others:
        comment, end, rest = part.partition("-->")
        kept.append("\n" * comment.count("\n") + rest if end else f"<!--{part}")
    return "".join(kept)


def _front_matter(lines: list[str]) -> dict[int, str]:
    """Blank the YAML with which a file may begin. Return, by line, the commands for its title and its macros."""
    ends = [number for number, line in enumerate(lines[:200]) if line.rstrip() in ("---", "...")]
    commands = {}
    for number in range(ends[1] + 1 if len(ends) > 1 and ends[0] == 0 else 0):
        if title := re.match(r"""title:\s*["']?(.*[^\s"'])""", lines[number]):
            commands[number] = rf"\title{{{_words(title[1])}}}"
        elif definition := re.match(r"[\s-]*(\\(?:re)?newcommand.*)", lines[number]):
            commands[number] = definition[1]
        lines[number] = ""
    return commands


def _words(text: str) -> str:
    return " ".join(re.sub(r"[\\{}%$*`#]", "", text).replace("&", r"\&").split())


def _heading(content: str) -> str:
    title, _, attributes = content.partition(" {")
    label = re.search(r"#([\w:.-]+)", attributes)
    return rf"\section{{{_words(title)}}}" + (rf"\label{{{label[1]}}}" if label else "")


def _mathematics(text: str) -> Iterator[str]:
    """Yield the mathematics of a text in LaTeX's delimiters, and of the rest only the line breaks."""
    position = 0
    for found in _PIECES.finditer(text):
        latex = _translated(found)
        yield "\n" * text.count("\n", position, found.start()) + latex
        yield "\n" * (found[0].count("\n") - latex.count("\n"))
        position = found.end()
    yield "\n" * text.count("\n", position)


def _translated(found: re.Match[str]) -> str:
    def tidy(formula: str) -> str:  # Markdown's escapes go, and a blank line must not end the formula.
        unescaped = re.sub(r"(?<!\\)\\([_*])", r"\1", re.sub(r"(?<!\\)%", r"\\%", formula))
        return re.sub(r"\n(?=[ \t]*\n)", "\n%", unescaped)

    if display := found["display"] or found["bracketed"]:
        label = rf"\label{{{found['label']}}}" if found["label"] else ""
        return rf"\[{tidy(display)} {label}\]"
    if inline := found["inline"] or found["round"] or found["quoted"]:
        return rf"\({tidy(inline)} \)"
    if found["include"]:
        return rf"\input{{{found['include']}}}"
    if found["name"] == "aligned":
        return rf"\[{tidy(found['environment'])}\]"
    return tidy(found["environment"] or found["definition"] or "")


class _Located(str):
    """A string of a JSON file, and the place at which it starts there."""

    offset = 0


def _located_json(text: str) -> Any:
    decoder: Any = json.JSONDecoder()
    scan: Callable[..., tuple[str, int]] = decoder.parse_string

    def located(source: str, start: int, strict: bool) -> tuple[str, int]:
        value, end = scan(source, start, strict)
        string = _Located(value)
        string.offset = start
        return string, end

    decoder.parse_string = located
    decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]
    try:
        return decoder.decode(text)
    except (ValueError, RecursionError) as error:
        raise FileFault(f"it is no notebook, since it is not valid JSON ({error}).") from None


def latex_of_notebook(text: str, limit: int) -> tuple[str, list[tuple[int, int]]]:
    """Return the Markdown cells as LaTeX; and for each line of that, the line of the file and the cell's number."""
    notebook = _located_json(text)
    cells = notebook.get("cells") if isinstance(notebook, dict) else None
    if not isinstance(cells, list) or not all(isinstance(cell, dict) for cell in cells):
        raise FileFault("it has no list of cells. Save it in version 4 of the notebook format.")
    breaks = [found.start() for found in re.finditer("\n", text)]
    parts, lines, size = [], [], 0
    for number, cell in enumerate(cells, 1):
        if cell.get("cell_type") != "markdown":
            continue
        source = cell.get("source", [])
        pieces = source if isinstance(source, list) else [source]
        if not all(isinstance(piece, _Located) for piece in pieces):
            raise FileFault(f"the source of cell {number} is not text.")
        if (size := size + sum(map(len, pieces))) > limit:
            raise FileFault(f"its text is larger than the limit of {size_text(limit)}. Give a smaller notebook.")
        places = [(bisect.bisect(breaks, piece.offset) + 1, number) for piece in pieces] or [(1, number)]
        for piece, place in zip(pieces, places, strict=False):
            lines += [place] * piece.count("\n")
        lines += [places[-1]] * 2  # The cell's last line, and a blank one that ends the paragraph.
        parts.append(latex_of_markdown("".join(pieces).replace("\r", "")) + "\n\n")
    return "".join(parts), [*lines, (len(breaks) + 1, len(cells))]
