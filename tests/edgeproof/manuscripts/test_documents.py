"""The formulas of a manuscript are found, with their lines, and a guide finds its parts."""

import json

import pytest

import edgeproof as ep
from edgeproof.manuscripts import files
from edgeproof.manuscripts.guide import parts_of
from edgeproof.manuscripts.reader import read_document


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    (tmp_path / "paper").mkdir()
    monkeypatch.chdir(tmp_path / "paper")


def write(name, text, encoding="utf-8"):
    with open(name, "w", encoding=encoding) as file:
        file.write(text)
    return name


def found(name, text=None):
    document = read_document(name if text is None else write(name, text))
    return [(*formula.source[1:], formula.text.replace(" ", "")) for formula in document.formulas]


def test_displays_and_inline_relations_are_taken_with_their_lines():
    text = r"""A price of \$5, a lone $k$ and $a=1$$b=2$.
\begin{equation}
  c = 3 % d = 4
  \label{eq:c}
\end{equation}
$$e = 5$$ and \[ f = \text{$g$} \] and \(h < 6\).
% $i = 7$
\begin{verbatim} $j = 8$ \end{verbatim} \verb|$l = 9$| \iffalse $n = 1$ \fi \url{a%b} $o = 2$
\end{document}
$p = 3$"""
    assert found("a.tex", text) == [
        (1, 1, "a=1"), (1, 1, "b=2"), (2, 5, "c=3"), (6, 6, "e=5"), (6, 6, r"f=\text{$g$}"), (6, 6, "h<6"),
        (8, 8, "o=2"),
    ]  # fmt: skip


def test_rows_are_cut_into_chains_and_a_chain_goes_on_in_the_next_display():
    text = r"""\begin{align}
a &= b \\[5pt]
  &= c \nonumber \\
  & + \sum_{j=1} d, \\
-e &= \begin{cases} 1 & k = 1 \\ 2 & k > 1 \end{cases} \\ \intertext{and so $x = y$}
f &= g
\end{align}
By $z = 0$ this is
\begin{equation*}\begin{split} &= h \\ [i] &= j \end{split}\end{equation*}"""
    assert found("a.tex", text) == [
        (2, 4, r"a&=b\\&=c\\&+\sum_{j=1}d,"),
        (5, 5, r"-e&=\begin{cases}1&k=1\\2&k>1\end{cases}"),
        (6, 9, r"f&=g\\&=h"),
        (8, 8, "z=0"),
        (9, 9, "[i]&=j"),
    ]


def test_macros_are_expanded():
    write("mine.sty", r"\newcommand{\g}{\gamma} \def\@x#1{\ifx#1\relax\else\@x\fi} $unread = 1$")
    text = r"""\usepackage{amsmath,mine}
\def\be{\begin{equation}} \newcommand\ee{\end{equation}} \newcommand*{\avg}[1]{\langle #1 \rangle}
\newcommand{\p}[2][k]{p_{#1}^#2} \DeclareMathOperator{\E}{\mathbb{E}} \DeclarePairedDelimiter\abs{\lvert}{\rvert}
\let\old\frac \renewcommand{\frac}[2]{\old{#1}{#2}} \newcommand{\todo}[1]{} \newenvironment{eq}{\[}{\]}
\be \avg{\g} = \p2 + \p[m]{3}
\ee \todo{$x = 1$}
\begin{eq} \E k = \abs*{\frac12} \end{eq}"""
    assert found("a.tex", text) == [
        (5, 6, r"\langle\gamma\rangle=p_{k}^2+p_{m}^3"),
        (7, 7, r"\mathbb{E}k=\lvert\frac{1}{2}\rvert"),
    ]


def test_a_formula_that_never_closes_does_not_stop_the_rest():
    document = read_document(write("a.tex", "$a = 1\n\n\\[ b = 2\n\n$$c = 3$$"))
    assert [(formula.text, bool(formula.defect)) for formula in document.formulas] == [
        ("b = 2", True),
        ("c = 3", False),
    ]


def test_inputs_are_read_in_their_place(tmp_path):
    (tmp_path / "paper" / "parts").mkdir()
    write("parts/one.tex", "\n$$b = 2$$ \\input parts/two \n")
    write("parts/two.tex", "$$c = 3$$")
    document = read_document(write("a.tex", "\\input{epsf} $$a = 1$$\n\\include{parts/one}\n$$d = 4$$"))
    places = [str(formula.source).replace("\\", "/") for formula in document.formulas]
    assert places == ["a.tex:1", "parts/one.tex:2", "parts/two.tex:1", "a.tex:3"]


MARKDOWN = r"""---
title: "Growth & form"
---
It costs $5 or $6, 5% more. `$x = 1$` <!-- $y = 2$ -->
## Uniform *attachment* {#sec-uniform}

```python
print("$$z = 3$$")
```
* An item
  $$
  a
  =
  1
  $$ {#eq-a}

> $$b =
> 2$$ and $c\_k = 3$, \\(d = 4\\)

```math
e = 5
```
\newcommand{\f}{f}
\begin{align} \f &= 6 \\ g &= 7 \end{align}
"""


@pytest.mark.parametrize("name", ["a.md", "a.qmd"])
def test_markdown(name):
    assert found(name, MARKDOWN) == [
        (11, 15, "a=1"), (17, 18, "b=2"), (18, 18, "c_k=3"), (18, 18, "d=4"), (20, 22, "e=5"), (24, 24, "f&=6"),
        (24, 24, "g&=7"),
    ]  # fmt: skip
    document = read_document(name)
    named = [mark.name for mark in document.marks if mark.kind != "line"]
    assert (document.title, named) == ("Growth & form", ["Uniform attachment", "sec-uniform", "eq-a"])


def test_a_notebook_gives_the_lines_of_its_file_and_the_cell():
    cells = [
        {"cell_type": "code", "source": ["'$$x = 1$$'"], "outputs": [{"data": {"text/latex": "$y = 2$"}}]},
        {"cell_type": "markdown", "source": ["Text\n", "$$a\n", "= 1$$"]},
        {"cell_type": "markdown", "source": "$b = 2$\n"},
    ]
    text = json.dumps({"cells": cells}, indent=1)
    first, second = read_document(write("a.ipynb", text)).formulas
    lines = [line.strip() for line in text.splitlines()]
    assert lines[first.source.first - 1 : first.source.last] == [r'"$$a\n",', '"= 1$$"']
    assert "$b = 2$" in lines[second.source.first - 1]
    assert [(first.text, first.where), (second.text, second.where)] == [("a = 1", "cell 2"), ("b = 2", "cell 3")]


@pytest.mark.parametrize(("encoding", "notes"), [("utf-16", 0), ("latin-1", 1)])
def test_another_encoding_is_read(encoding, notes):
    document = read_document(write("a.tex", "\\section{Barabási} $$a = 1$$", encoding))
    assert (document.marks[0].name, len(document.formulas), len(document.notes)) == ("Barabási", 1, notes)


DOUBLING = "".join(rf"\def\{a}{{\{b}\{b}}}" for a, b in zip("abcdefghijklmnopqrs", "bcdefghijklmnopqrst", strict=True))


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.tex", "\\def\\x{\\x}\n$\\x = 1$", r"a.tex:2: the macro \\x expands without end"),
        ("a.tex", r"\newcommand{\x}[1]{\x{#1#1}} \x a", "without end"),
        ("a.tex", DOUBLING + r"$$\a = 1$$", "past the limit"),
        ("a.tex", "\n\\input{a}", "a.tex:2: the input 'a' makes a loop: a.tex → a.tex"),
        ("a.tex", r"\input{b}", "'b' does not exist"),
        ("a.tex", r"\input{../outside}", "leaves the manuscript's folder"),
        ("a.qmd", "{{< include ../outside.tex >}}", "leaves the manuscript's folder"),
        ("a.tex", "\0\1\2 binary", "not a text file"),
        ("a.pdf", "%PDF", "Give LaTeX"),
        ("a.ipynb", "{", "not valid JSON"),
        ("a.ipynb", "[]", "no list of cells"),
        ("a.ipynb", '{"cells": [{"cell_type": "markdown", "source": 1}]}', "cell 1 is not text"),
        pytest.param("a.tex", " " * (files.MAX_BYTES + 1), "limit of 4 MiB", id="large"),
    ],
)
def test_a_bad_manuscript_is_refused(name, text, cause):
    write("../outside.tex", "$$a = 1$$")
    with pytest.raises(ep.InvalidInput, match=cause):
        ep.referee(write(name, text), "two-end")


def test_a_link_out_of_the_folder_is_not_followed(tmp_path):
    (tmp_path / "paper" / "b.tex").symlink_to(tmp_path / write(tmp_path / "outside.tex", "$$a = 1$$"))
    with pytest.raises(ep.InvalidInput, match="leaves"):
        read_document(write("a.tex", r"\input{b}"))


THESIS = r"""$$a = 0$$
\section{Preferential attachment}\label{sec:pa}
$$a = 1$$
\input{b}
\section*{Random \emph{attachment}}
\begin{equation} a = 4 \label{eq:four} \end{equation}
$$a = 5$$
"""


@pytest.fixture
def thesis():
    write("b.tex", "$$a = 2$$\n\n$$a = 3$$")
    return read_document(write("a.tex", THESIS))


@pytest.mark.parametrize(
    ("start", "formula"),
    [("sec:pa", 1), ("random attachment", 4), ("Prefer", 1), ("eq:four", 4), (4, 2), ("7", 5), ("b.tex:2", 3), (8, 6)],
)
def test_where_a_part_begins(thesis, start, formula):
    assert parts_of(thesis, None, {"part": [{"from": start, "model": "two-end"}]})[1].start == formula


def test_a_guide_file(thesis, tmp_path):
    ep.save_model(ep.model("one-end"), tmp_path / "mine.toml")
    guide = """[notation]\n'A' = '?'\n'B' = 1\n'C' = ''
[[part]]\nfrom = "Random attachment"\n[[part]]\nfrom = 3\nmodel = "mine.toml"\nnotation = { 'B' = '2' }"""
    parts = parts_of(thesis, ep.model("two-end"), write(tmp_path / "guide.toml", guide))
    assert [(part.start, part.model, part.notation) for part in parts] == [
        (0, ep.model("two-end"), {"A": "?", "B": "1"}),
        (1, ep.model("one-end"), {"A": "?", "B": "2"}),
        (4, None, {"A": "?", "B": "1"}),
    ]


@pytest.mark.parametrize(
    ("guide", "cause"),
    [
        (
            {"part": [{"from": "Randon attachment"}]},
            "part 1: .* matches no heading .* Did you mean 'Random attachment'",
        ),
        ({"part": [{"from": "attachment"}]}, "several places: a.tex:2, a.tex:5"),
        ({"part": [{"from": 99}]}, "a.tex has 8 lines"),
        ({"part": [{"from": "c.tex:1"}]}, "not one file of the manuscript"),
        ({"part": [{"model": "two-end"}]}, "say where it begins"),
        ({"part": [{"from": 1, "model": "tow-end"}]}, "Did you mean 'two-end'"),
        ({"part": {"from": 1}}, r"\[\[part\]\]"),
        ({"notations": {}}, "Did you mean 'notation'"),
        ({"notation": {"A": None}}, "give a symbol and a formula"),
        ({}, "no model is named"),
        ("a.tex", "not valid TOML"),
    ],
)
def test_a_bad_guide_is_refused(thesis, guide, cause):
    with pytest.raises(ep.InvalidInput, match=cause):
        ep.referee("a.tex", guide=guide)
