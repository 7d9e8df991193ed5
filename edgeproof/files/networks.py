"""Reading a network from a file, whose format is told from its contents."""

import logging
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from analytic.errors import InvalidInput, brief
from edgeproof.files.edge_lists import read_edge_list
from edgeproof.files.gml import read_gml
from edgeproof.files.listing import Listing, to_network
from edgeproof.files.markup import read_markup
from edgeproof.files.matrix_market import read_matrix_market
from edgeproof.files.npz import read_npz
from edgeproof.files.pajek import read_pajek
from edgeproof.files.tables import FileFault
from edgeproof.files.text import LEGACY, PathLike, as_path, decode, read_bytes
from edgeproof.files.weights import Choice
from simulate.network import Network

MAX_BYTES = 256 * 2**20

Reader = Callable[[str, Choice], Listing]
_SIGNS: tuple[tuple[str, tuple[str, ...], Reader], ...] = (
    (r"\A\s*<(\?xml|!|(\w+:)?(graphml|gexf|html)\b)", (".graphml", ".gexf", ".xml"), read_markup),
    (r"\A\s*%+ ?MatrixMarket", (".mtx",), read_matrix_market),
    (r"^[ \t]*\*vertices\b", (".paj",), read_pajek),
    (r"^[ \t]*(creator .*)?graph\s*\[", (".gml",), read_gml),
)
# Each of these would pass for an edge list, and give nonsense.
_OTHERS = {
    "JSON": r'\s*(\{\s*"|\[\s*[\[{])',
    "Graphviz DOT": r"(\s*//.*\n)*\s*(strict +)?(di)?graph\b[^\n,;]*\s?\{",
    "UCINET DL": r"\s*dl[\s,]+n[rc]? *=",
    "GUESS GDF": r"\s*nodedef>",
    "DIMACS": r"(c\b.*\n)*p \w+ \d+ \d+",
    "LEDA": r"(#.*\n)*LEDA\.GRAPH",
    "a Git LFS pointer": r"version \S+git-lfs",
}


def _reader(text: str, file: Path) -> Reader:
    opening = text[: 2**16]
    for name, sign in _OTHERS.items():
        if re.match(sign, opening[:4096], re.IGNORECASE):
            raise FileFault(f"it is {name}. Give an edge list, Matrix Market, GML, GraphML, GEXF or Pajek.")
    for sign, _, reader in _SIGNS:
        if re.search(sign, opening, re.IGNORECASE | re.MULTILINE):
            return reader
    suffix = os.path.splitext(re.sub(r"\.(gz|bz2|xz)$", "", file.name.lower()))[1]
    return next((reader for _, suffixes, reader in _SIGNS if suffix in suffixes), read_edge_list)


def _is_zip(file: Path) -> bool:
    with suppress(OSError):  # `read_bytes` will word the error.
        if file.is_file():  # Peeking into a pipe would use it up.
            with file.open("rb") as stream:
                return stream.read(4) == b"PK\x03\x04"
    return False


def _listing(file: Path, weight: Choice) -> Listing:
    if _is_zip(file):
        return read_npz(file, weight)
    text, encoding = decode(read_bytes(file, MAX_BYTES), file)
    listing = _reader(text, file)(text, weight)
    if encoding == LEGACY and any(not str(label).isascii() for label in listing.labels or ()):
        listing.notes.append(f"The file is not UTF-8 and was read as {LEGACY}, which may misspell labels.")
    return listing


def read_with_notes(
    path: PathLike, weight: str | int | None = None, parallel: bool | None = None
) -> tuple[Network, list[str]]:
    """Return what `read_network` does, and the sentences that it would log."""
    file = as_path(path)
    if weight is True or not isinstance(weight, str | int | None):
        raise InvalidInput(f"weight={brief(weight)}: give the name or number of a column, or False for no weights.")
    if not isinstance(parallel, bool | None):
        raise InvalidInput(f"parallel={brief(parallel)}: give True, False or None.")
    try:
        return to_network(_listing(file, weight), parallel)
    except FileFault as fault:
        raise InvalidInput(f"{file}: {fault}") from None


def read_network(path: PathLike, *, weight: str | int | None = None, parallel: bool | None = None) -> Network:
    """Read an undirected network from an edge list, Matrix Market, GML, GraphML, GEXF, Pajek or our npz.

    Directions are dropped, loops are kept, and a file that lists every edge in both directions has each counted
    once. Whatever of this was done to the file is logged as a warning by the logger "edgeproof.files", which
    Python prints on standard error unless logging is configured otherwise.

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
    network, notes = read_with_notes(path, weight, parallel)
    for note in notes:
        logging.getLogger("edgeproof.files").warning("%s: %s", as_path(path).name, note)
    return network
