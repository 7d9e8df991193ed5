"""Formulas for a browser, which typesets them without a script: LaTeX as MathML, and those within sentences."""

import html
import re
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from analytic.language.spelling import MAX_LENGTH
from analytic.statements.printing import stacked

# The converter passes \href, \style and the characters of \text through, so the page gets only what is listed here.
_TAGS = {
    "math", "mrow", "mi", "mn", "mo", "mtext", "mspace", "mfrac", "msqrt", "mroot", "msub", "msup", "msubsup",
    "munder", "mover", "munderover", "mstyle", "mpadded", "mphantom", "mtable", "mtr", "mtd",
}  # fmt: skip
_ATTRIBUTES = {
    "accent", "columnalign", "display", "displaystyle", "fence", "form", "largeop", "linethickness", "lspace",
    "mathvariant", "maxsize", "minsize", "movablelimits", "rspace", "scriptlevel", "stretchy", "width",
}  # fmt: skip
_LAYOUT = r"\\!|\\(?:tag\*?|hspace\*?)\s*\{[^{}]*\}|\\boxed\b"
_SCRIPT = re.compile(
    r"(?<=[^\W\d_])(?<!\w\w)_(?:\{[^{}]{1,20}\}|[^\W_]{1,3}\b)"  # On a single letter, and so not within a name.
    r"|(?<=[\w)\]])\^(?:\((?:[^()]|\([^()]*\))*\)|[−-]?(?:\d+(?:\.\d+)?|[^\W\d_](?![\w(])))"
)


def mathml(latex: str, display: str = "block") -> Markup:
    """Return a formula, or nothing if it cannot be typeset faithfully."""
    try:
        return _written(convert_to_element(latex, display=display)) if latex.strip() else Markup()
    except Exception:  # The converter's errors have no common base, and the statement is also shown as text.
        return Markup()


def as_written(latex: str) -> Markup:
    """Return a formula of a manuscript, with its rows one below the other; or nothing if it cannot be typeset."""
    if len(latex) > MAX_LENGTH:
        return Markup()
    latex = re.sub(r"\\qq\s*\{([^{}]*)\}", r"\\quad\\text{\1}\\quad ", latex)
    rows, depth = [""], 0
    for piece in re.split(r"(\\begin|\\end|\\\\|\\&|&)", re.sub(_LAYOUT, " ", latex)):
        depth += (piece == "\\begin") - (piece == "\\end")
        if piece == "\\\\" and depth == 0:
            rows.append(r"\quad ")
        else:
            rows[-1] += " " if piece == "&" and depth == 0 else piece
    return mathml(stacked(rows))


def _written(element: Element) -> Markup:
    text = re.sub(r"&#x[0-9A-Fa-f]+;", lambda match: html.unescape(match[0]), element.text or "")
    if element.tag == "mtext":
        text = re.sub(r"\\([&%$#_{}])", r"\1", text)
    if element.tag not in _TAGS or re.search(r"\\[A-Za-z]", text):
        raise ValueError(f"{element.tag} {text} is not understood")
    if element.tag == "mi" and text in ("~", "∼"):  # The converter takes this relation for a letter.
        return Markup("<mo>∼</mo>")
    attributes = {name: value for name, value in element.items() if name in _ATTRIBUTES}
    # As in TeX: no space around brackets and the names of functions, and upright Greek capitals.
    if element.tag == "mo" and (text.isalpha() or text in ("(", ")", "[", "]", "/", "∞")):
        attributes |= {"lspace": "0", "rspace": "0"}
    if element.tag == "mi" and re.fullmatch("[Α-Ω]", text):
        attributes["mathvariant"] = "normal"
    listed = Markup().join(Markup(' {}="{}"').format(*pair) for pair in attributes.items())
    return Markup("<{0}{1}>{2}{3}</{0}>").format(element.tag, listed, text, Markup().join(map(_written, element)))


def scripted(text: str) -> Markup:
    """Return a sentence with its subscripts and powers set as such. Their marks stay in the text, unseen."""
    if "\\" in text:
        return Markup.escape(text)
    page, position = Markup(), 0
    for match in _SCRIPT.finditer(text):
        tag, script = "sub" if match[0][0] == "_" else "sup", match[0][1:]
        before, inner, after = (script[0], script[1:-1], script[-1]) if script[0] in "({" else ("", script, "")
        page += text[position : match.start()] + Markup("<{0}><i>{1}</i>{2}<i>{3}</i></{0}>").format(
            tag, match[0][0] + before, scripted(inner), after
        ).replace(Markup("<i></i>"), "")
        position = match.end()
    return page + text[position:]
