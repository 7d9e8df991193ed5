"""One pass through a manuscript, which collects its formulas, headings and labels. Prose is passed over."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Literal

from pylatexenc.latex2text import LatexNodes2Text

from analytic.errors import InvalidInput
from analytic.language.spelling import GREEK_NAMES, MAX_LENGTH
from edgeproof.files.text import PathLike
from edgeproof.findings import Source
from edgeproof.manuscripts import rows
from edgeproof.manuscripts.document import Document, Formula, Mark
from edgeproof.manuscripts.files import Folder, Page
from edgeproof.manuscripts.macros import DEFINING, Macros
from edgeproof.manuscripts.rows import ALIGNING, DISPLAYS, ROW_END
from edgeproof.manuscripts.tokens import PARAGRAPH, SPACE, Stream, Token, joined

MAX_FORMULAS = 5000
MAX_NESTING = 30  # Of files within files.
_HEADINGS = ("\\part", "\\chapter", "\\section", "\\subsection", "\\subsubsection", "\\paragraph")
_NOT_READ = ("verbatim", "Verbatim", "lstlisting", "minted", "comment", "tikzpicture", "thebibliography")
_CLOSING = {"\\[": "\\]", "\\(": "\\)", "$": "$", "$$": "$$", "\\begin{math}": "\\end{math}"}
_INLINE = ("\\(", "$", "\\begin{math}")
_LENGTH = r"-?[0-9.]+\s*[a-z]{2}|-?[0-9.]*\\(?:[a-z]+skip|jot)"
_UNCLOSED = "its closing delimiter is missing"


def read_document(path: PathLike) -> Document:
    """Return the formulas of a manuscript in LaTeX, Markdown, Quarto or a notebook."""
    folder = Folder(path)
    reader = _Reader(folder)
    reader.read(folder.page(folder.main))
    return replace(reader.document, notes=folder.notes)


class _Reader:
    def __init__(self, folder: Folder) -> None:
        self.folder, self.macros, self.document = folder, Macros(), Document(str(folder.main))
        self.open_files: list[Path] = []
        self.packages: set[str] = set()
        self.last_display: int | None = None  # The formula that the next display may continue.

    def read(self, page: Page) -> None:
        """Read one file, and those that it includes."""
        if len(self.open_files) == MAX_NESTING:
            raise InvalidInput(f"{page.path}: inputs are nested more than {MAX_NESTING} deep, which is the limit.")
        self.open_files.append(page.path)
        self.document.lengths[str(page.path)] = page.length
        stream = Stream(page)
        while (token := self.expanded(stream)) is not None and token.text not in ("\\end{document}", "\\endinput"):
            self.act_on(token, stream)
            stream.skip_prose()
        self.mark("line", "", Source(str(page.path), page.length, page.length))
        self.open_files.pop()

    def expanded(self, stream: Stream) -> Token | None:
        r"""Return the next token that is no macro and no definition. `\begin{name}` is one token."""
        while (token := stream.next()) is not None:
            if token.text in ("\\begin", "\\end"):
                token = token._replace(text=f"{token.text}{{{joined(stream.argument())}}}")
            if token.text in DEFINING:
                self.macros.define(token.text, stream)
            elif token.is_final or not self.macros.expand(token.text, token.line, stream):
                break
        return token

    def act_on(self, token: Token, stream: Stream) -> None:
        """Act on a token outside the formulas."""
        command, source = token.text, stream.page.source(token.line, token.line)
        environment = command.removeprefix("\\begin{").rstrip("*}") if command.startswith("\\begin{") else ""
        if command in _CLOSING or environment in DISPLAYS:
            self.formula(token, environment, stream)
        elif environment in _NOT_READ:
            stream.skip_past(rf"\\end\s*\{{{environment}\*?\}}")
        elif command in _HEADINGS:
            self.mark("heading", _title(stream), source)
            self.last_display = None
        elif command == "\\title":
            self.document.title = _title(stream)
        elif command == "\\label":
            self.mark("label", joined(stream.argument()), source)
        elif command in ("\\input", "\\include", "\\subfile", "\\import", "\\subimport"):
            self.mark("line", "", source)
            if page := self.folder.included(self.file_name(command, stream), source, self.open_files):
                self.read(page)
        elif command in ("\\usepackage", "\\RequirePackage"):
            self.use_packages(stream)
        else:
            _skip_hidden_text(command, stream)

    def mark(self, kind: Literal["heading", "label", "line"], name: str, source: Source) -> None:
        self.document.marks.append(Mark(kind, name, source, len(self.document.formulas)))

    def file_name(self, command: str, stream: Stream) -> str:
        """Read the name of a file to include: in braces, where macros may spell it, or up to a space."""
        folder = joined(stream.argument()) + "/" if command.endswith("import") else ""
        ends = ("}", PARAGRAPH) if stream.take("{") else (SPACE, PARAGRAPH, "}")
        stream.take(SPACE, after_spaces=False)
        name = []
        while (token := self.expanded(stream)) is not None and token.text not in ends:
            name.append(token)
        return folder + joined(name).strip('"')

    def use_packages(self, stream: Stream) -> None:
        """Take the macros of the author's own packages, and nothing else from them."""
        stream.option()
        for name in joined(stream.argument()).replace(" ", "").split(","):
            if name not in self.packages and (page := self.folder.package(name)):
                self.packages.add(name)
                package = Stream(page)
                while (token := package.next()) is not None:
                    if token.text in DEFINING:
                        self.macros.define(token.text, package)
                    package.skip_prose()

    def formula(self, opening: Token, environment: str, stream: Stream) -> None:
        """Read the mathematics that a delimiter opens."""
        delimiter = "$$" if opening.text == "$" and stream.take("$", after_spaces=False) else opening.text
        for _ in range(DISPLAYS.get(environment, 0)):
            stream.option()
            stream.argument()
        tokens, end = self.mathematics(_CLOSING.get(delimiter) or delimiter.replace("begin", "end", 1), stream)
        if delimiter in _INLINE:
            if end is not None and rows.relates(joined(tokens)):
                self.add(tokens, stream.page.source(opening.line, end.line), stream.page, is_inline=True)
            return
        chains = rows.chains(tokens)
        for chain in chains:
            lines = [token.line for token in chain if token.text != SPACE]
            first, last = (opening.line, end.line) if len(chains) == 1 and end else (min(lines), max(lines))
            self.add(chain, stream.page.source(first, last), stream.page, defect="" if end else _UNCLOSED)

    def mathematics(self, closing: str, stream: Stream) -> tuple[list[Token], Token | None]:
        """Return the tokens of a formula, and its closing delimiter; or None for that if the paragraph ends first."""
        tokens: list[Token] = []
        aligning: list[bool] = []  # Of each inner environment, whether it only lays out the rows of the whole display.
        text_depth = 0  # Within braces, as in \text{if $k > m$}, a dollar sign does not end the formula.
        while (token := self.expanded(stream)) is not None:
            text, (command, _, name) = token.text, token.text.rstrip("*}").partition("{")
            if text == closing and not (text == "$" and text_depth > 0):
                return tokens, token
            if closing == "$$" and text == "$" and stream.take("$", after_spaces=False):
                return tokens, token
            if text in (*_HEADINGS, "\\end{document}") or (text == PARAGRAPH and not closing.startswith("\\end")):
                stream.push([token])
                break
            text_depth += (text == "{") - (text == "}")
            if command == "\\begin":
                is_whole = not joined(tokens[-8:]).endswith(("\\{", "\\lbrace", "(", "[", "|")) and text_depth == 0
                aligning.append(name in ALIGNING | DISPLAYS and is_whole and all(aligning))
                if aligning[-1]:
                    _skip_option("[tbc]", stream)
                    for _ in range((ALIGNING | DISPLAYS)[name]):
                        stream.argument()
                    continue
            elif command == "\\end" and aligning and aligning.pop():
                continue
            elif text in ("\\intertext", "\\shortintertext"):
                stream.argument()
                token = token._replace(text=ROW_END)
            elif text == ROW_END:
                stream.take("*", after_spaces=False)
                _skip_option(_LENGTH, stream)
            tokens.append(token._replace(text=SPACE) if text == PARAGRAPH else token)
        return tokens, None

    def add(
        self, tokens: list[Token], source: Source, page: Page, *, is_inline: bool = False, defect: str = ""
    ) -> None:
        """Keep a formula. A display that goes on with the one before it is joined to that."""
        formulas, text = self.document.formulas, joined(tokens)
        labels = re.findall(r"\\label\s*\{([^{}]*)\}", text)
        for label in labels:
            self.mark("label", label, source)
        self.mark("line", "", source)
        text = rows.tidied(text)
        if not is_inline and self.last_display is not None and _continues(formulas[self.last_display], text, source):
            earlier = formulas[self.last_display]
            whole = earlier.source._replace(last=source.last)
            text = f"{earlier.text} {ROW_END} {text}"
            formulas[self.last_display] = replace(earlier, source=whole, text=text, defect=earlier.defect or defect)
            return
        if len(formulas) == MAX_FORMULAS:
            limit = f"the limit of {MAX_FORMULAS:,} formulas"
            raise InvalidInput(f"{self.document.file} has more than {limit}. Give a chapter at a time.")
        if not is_inline:
            self.last_display = len(formulas)
        cell = page.place(tokens[0].line)[1]
        formulas.append(Formula(source, text, is_inline, f"cell {cell}" if cell else "".join(labels[:1]), defect))


def _continues(earlier: Formula, text: str, source: Source) -> bool:
    if earlier.source.file != source.file or len(earlier.text) > MAX_LENGTH:
        return False
    return rows.goes_on(text) or rows.is_unfinished(earlier.text)


def _title(stream: Stream) -> str:
    """Read the argument of a heading, as plain words. Of its commands only accents and letters are kept."""
    stream.take("*")
    stream.option()
    latex = re.sub(r"\\(?:label|footnote|thanks)\s*\{[^{}]*\}", "", joined(stream.argument()[:400]))
    latex = re.sub(r"\\([A-Za-z]{3,})", lambda found: found[0] if found[1] in GREEK_NAMES else "", latex)
    if "\\" not in latex:
        return " ".join(re.sub("[{}$]", "", latex).replace("~", " ").split())
    try:
        return " ".join(LatexNodes2Text().latex_to_text(latex).split())
    except Exception:  # pylatexenc fails in many ways on a command that lacks its arguments.
        return latex


def _skip_hidden_text(command: str, stream: Stream) -> None:
    """Pass what looks like LaTeX, but is not typeset as that."""
    if command == "\\iffalse":
        depth = 1
        while depth and (token := stream.next()) is not None:
            if token.text.startswith("\\if") and token.text not in ("\\iff", "\\ifthenelse"):
                depth += 1
            elif token.text == "\\fi" or (token.text == "\\else" and depth == 1):
                depth -= 1
            stream.skip_prose()
    elif command in ("\\verb", "\\lstinline"):
        stream.take("*", after_spaces=False)
        if delimiter := stream.next():
            stream.skip_past(re.escape(delimiter.text.replace("{", "}")) + "|\n")
    elif command in ("\\url", "\\href"):
        stream.skip_past(r"\}|\n")


def _skip_option(pattern: str, stream: Stream) -> None:
    """Pass an option of the layout. Any other square bracket is a part of the formula."""
    if stream.take("["):
        option = stream.until("]")
        if option and not re.fullmatch(pattern, joined(option)):
            stream.push([Token("[", option[0].line), *option, Token("]", option[-1].line)])
