"""Reading a network from a file, whose format is told from its contents."""

import logging
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from analytic.errors import InvalidInput, brief, suggestion
from analytic.tables.columns import usual_ends
from edgeproof.files.assembly import to_network
from edgeproof.files.challenges import DIMACS_SIGN, guess_metis, read_dimacs, read_metis
from edgeproof.files.edge_lists import read_edge_list
from edgeproof.files.gml import read_gml
from edgeproof.files.listing import Listing
from edgeproof.files.markup import read_markup
from edgeproof.files.matrices import guess_matrix, read_matrix
from edgeproof.files.matrix_market import read_matrix_market
from edgeproof.files.node_link import JSON_SIGN, read_node_link
from edgeproof.files.npz import read_npz
from edgeproof.files.pajek import read_pajek
from edgeproof.files.spreadsheets import is_spreadsheet, is_zip, read_document
from edgeproof.files.text import LEGACY, FileFault, PathLike, Text, as_path, reading
from edgeproof.files.weights import Choice
from simulate.network import Network

MAX_BYTES = 256 * 2**20


@dataclass(frozen=True)
class _Format:
    read: Callable[[Text, Choice], Listing]
    memory: int  # The bytes that reading takes for each character, beyond the text itself.
    sign: str = ""
    suffixes: tuple[str, ...] = ()


_MARKUP = _Format(read_markup, 9, r"\A\s*<(\?xml|!|(\w+:)?(graphml|gexf|html)\b)", (".graphml", ".gexf", ".xml"))
_FORMATS = {
    "edgelist": _Format(read_edge_list, 4),
    "matrix": _Format(read_matrix, 4),
    "graphml": _MARKUP,
    "gexf": _MARKUP,
    "mtx": _Format(read_matrix_market, 4, r"\A\s*%+ ?MatrixMarket", (".mtx",)),
    "json": _Format(read_node_link, 16, JSON_SIGN),
    "pajek": _Format(read_pajek, 30, r"^[ \t]*\*vertices\b", (".paj",)),
    "gml": _Format(read_gml, 9, r"^[ \t]*(creator .*)?graph\s*\[", (".gml",)),
    "dimacs": _Format(read_dimacs, 4, DIMACS_SIGN),
    "metis": _Format(read_metis, 8),
}
FORMATS = (*_FORMATS, "xlsx", "npz")
# Each of these would pass for an edge list, and give nonsense.
_OTHERS = {
    "Graphviz DOT": r"(\s*//.*\n)*\s*(strict +)?(di)?graph\b[^\n,;]*\s?\{",
    "UCINET DL": r"\s*dl[\s,]+n[rc]? *=",
    "GUESS GDF": r"\s*nodedef>",
    "LEDA": r"(#.*\n)*LEDA\.GRAPH",
    "a Git LFS pointer": r"version \S+git-lfs",
}


def _recognised(text: Text, suffix: str) -> _Format | None:
    """Return the format that the text or else the name announces. Plain tables of numbers and names have no sign."""
    for name, sign in _OTHERS.items():
        if re.match(sign, text.opening[:4096], re.IGNORECASE):
            raise FileFault(f"it is {name}. Save it in a format that is read: {', '.join(FORMATS)}.")
    if suffix == ".lgl" and text.opening.startswith("#"):
        raise FileFault(f"it is LGL. Save it in a format that is read: {', '.join(FORMATS)}.")
    for form in _FORMATS.values():
        if form.sign and re.search(form.sign, text.opening[: 2**19], re.IGNORECASE | re.MULTILINE):
            return form
    return next((form for form in _FORMATS.values() if suffix in form.suffixes), None)


def _listing(file: Path, weight: Choice, name: str | None) -> Listing:
    if name == "npz" or (is_zip(file) and not is_spreadsheet(file)):
        return read_npz(file, weight)
    notes: list[str] = []
    text = read_document(file, MAX_BYTES, "edge|link|matrix|adjacency", lambda names: bool(usual_ends(names)), notes)
    suffix = os.path.splitext(re.sub(r"\.(gz|bz2|xz)$", "", file.name.lower()))[1]
    form = _FORMATS.get(name or "") or _recognised(text, suffix)
    text.require_room((form or _FORMATS["edgelist"]).memory, per_line=48)
    if form:
        listing = form.read(text, weight)
    else:
        guessed = guess_matrix(text, weight, notes) or guess_metis(text, weight, suffix in (".graph", ".metis"))
        listing = guessed or read_edge_list(text, weight, guess=True)
    if text.encoding == LEGACY and any(not str(label).isascii() for label in listing.labels or ()):
        notes.append(f"The file is not UTF-8 and was read as {LEGACY}, which may misspell labels.")
    listing.notes.extend(notes)
    return listing


def read_with_notes(
    path: PathLike,
    weight: str | int | None = None,
    parallel: bool | None = None,
    *,
    format: str | None = None,
    directed: bool | None = None,
) -> tuple[Network, list[str]]:
    """Return what `read_network` does, and the sentences that it would log."""
    if weight is True or not isinstance(weight, str | int | None):
        raise InvalidInput(f"weight={brief(weight)}: give the name or number of a column, or False for no weights.")
    for name, value in (("parallel", parallel), ("directed", directed)):
        if not isinstance(value, bool | None):
            raise InvalidInput(f"{name}={brief(value)}: give True, False or None.")
    if format is not None and not (isinstance(format, str) and format.lower() in FORMATS):
        raise InvalidInput(f"format={brief(format)}: give the name of a format. {suggestion(format, FORMATS)}")
    with reading(path) as file:
        return to_network(_listing(file, weight, format and format.lower()), parallel, directed)


def read_network(
    path: PathLike,
    *,
    weight: str | int | None = None,
    parallel: bool | None = None,
    format: str | None = None,
    directed: bool | None = None,
) -> Network:
    """Read a network from an edge list, an adjacency matrix, a spreadsheet, or one of the formats named below.

    Loops are kept, and an undirected network that is listed in both directions has each edge counted once. Whatever
    was done to the file is logged as a warning by the logger "edgeproof.files", which Python prints on standard
    error unless logging is configured otherwise.

    Parameters
    ----------
    path : str or Path
        Text may be packed with gzip, bzip2 or xz, and may hold up to 256 MiB.
    weight : str, int or False, optional
        The name of the column or attribute that holds the weights, or its number from 1. False gives every edge
        listed the weight 1. By default it is the one called "weight" or else the only candidate.
    parallel : bool, optional
        Whether a repeated pair stays as parallel edges, or becomes one edge with the sum of the weights. By default
        it stays in an undirected multigraph: a file from `write_network`, GraphML, GEXF, or GML with "multigraph 1".
    format : str, optional
        "edgelist", "matrix", "graphml", "gexf", "mtx", "json", "pajek", "gml", "dimacs", "metis", "xlsx" or "npz".
        By default the contents decide. A spreadsheet may hold an "edgelist" or a "matrix".
    directed : bool, optional
        Whether to keep directions. By default they are kept only in a file from `write_network`.

    Returns
    -------
    Network
        Its `labels` are the file's names for the vertices, or None if those are 0, 1, 2, ...

    Raises
    ------
    InvalidInput
        If a weight is negative or missing (with its line), if several columns could be the weight, or if the file
        is malformed or past a limit.
    """
    network, notes = read_with_notes(path, weight, parallel, format=format, directed=directed)
    for note in notes:
        logging.getLogger("edgeproof.files").warning("%s: %s", as_path(path).name, note)
    return network
