"""GML. networkx.read_gml refuses repeated edges, repeated labels and accents, all of which published files have."""

import html
import re
from collections.abc import Iterator
from math import inf

from analytic.errors import brief
from analytic.tables.columns import WEIGHT_NAMES
from edgeproof.files.listing import Listing, Records
from edgeproof.files.text import FileFault, Text
from edgeproof.files.weights import Choice

# GML has no escapes, so a text may end in a backslash. But some programs put one before a quotation mark in a text.
_STANDARD_TOKEN = re.compile(r'\n|#.*|"[^"]*+"|[\[\]"]|[^\s\[\]"]+')
_ESCAPING_TOKEN = re.compile(r'\n|#.*|"(?:[^"\\]|\\"(?![ \t]*(?:\]|\n|$))|\\)*+"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_WHOLE = re.compile(r"[+-]?[0-9]{1,30}(\.0*)?")

Block = list[tuple[str, str]]


def _blocks(text: str, tokens: re.Pattern[str]) -> Iterator[tuple[str, Block, int]]:
    """Yield the kind, plain attributes and line of the graph and of each block directly in it, as each closes."""
    stack: list[tuple[str, Block, int]] = [("", [], 1)]
    key, line = "", 1
    for match in tokens.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token[0] == "#" and not key:
            continue
        elif not key and token == "]" and len(stack) > 1:
            block = stack.pop()
            if (len(stack) == 1 and block[0] == "graph") or (len(stack) == 2 and stack[1][0] == "graph"):
                yield block
            elif block[0] == "edge" and any(name.lower() == "source" for name, _ in block[1]):
                raise FileFault("an edge is not directly in the graph. Check the brackets before it.", block[2])
        elif not key:
            if not _KEY.fullmatch(token):
                raise FileFault(f"expected a GML key and found {brief(token)}. Check the quotes and brackets.", line)
            key = token
        elif token == "[":
            if len(stack) > 100:
                raise FileFault("brackets are nested more than 100 deep. Check that each is closed.", line)
            stack.append((key.lower(), [], line))
            key = ""
        elif token in ("]", '"'):
            raise FileFault(f"the value of {brief(key)} is missing, or its quote is not closed.", line)
        else:
            if token[0] == '"':
                line += token.count("\n")
                token = html.unescape(token[1:-1]) if ";" in token else token[1:-1]
            elif key.lower() in ("id", "source", "target") and _WHOLE.fullmatch(token):
                token = str(int(token.partition(".")[0]))
            stack[-1][1].append((key, token))
            key = ""
    if len(stack) > 1:
        raise FileFault(f"the {brief(stack[-1][0])} that opens here is never closed: is it cut short?", stack[-1][2])


def read_gml(text: Text, weight: Choice) -> Listing:
    """Read the one graph of a GML file."""
    whole = text.whole()
    try:
        return _listing(_blocks(whole, _STANDARD_TOKEN), weight)
    except FileFault as fault:
        if '\\"' not in whole:
            raise
        try:
            return _listing(_blocks(whole, _ESCAPING_TOKEN), weight)
        except FileFault as other:  # The reading that got further has found the real fault.
            raise max(fault, other, key=lambda each: each.line or inf) from None


def _listing(blocks: Iterator[tuple[str, Block, int]], weight: Choice) -> Listing:
    records, graph = Records(), None
    for kind, block, line in blocks:
        if graph is not None:
            raise FileFault("a second graph begins. Keep each in a file of its own.", line)
        values = {key.lower(): value for key, value in block}
        if kind == "graph":
            graph = values
        elif kind == "node":
            records.add_vertex(values.get("id"), values.get("label", values.get("name", "")), line)
        elif kind == "edge":
            records.add_edge(values.get("source"), values.get("target"), line)
            for key, value in block:
                if key.lower() not in ("source", "target"):
                    records.set_attribute(key, value)
    if graph is None:
        raise FileFault("there is no 'graph [' in it. Check that it is a network in GML.")
    return records.listing(
        weight, graph.get("directed") == "1", graph.get("multigraph") == "1", (*WEIGHT_NAMES, "value")
    )
