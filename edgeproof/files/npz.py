"""Our numpy archive: the arrays of a network as they are in memory."""

import json
import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import Any, BinaryIO

import numpy as np

from analytic.errors import InvalidInput
from edgeproof.files.listing import FORMAT, Listing, from_json, require_format, stored_labels, whole
from edgeproof.files.text import FileFault, require_room, size_text
from edgeproof.files.weights import Choice, Offer, choose_weight
from simulate.network import Network

MAX_NPZ_BYTES = 2 * 2**30
_ARRAYS = ("edgeproof_format", "edges", "weights", "vertices")
# What zipfile and numpy raise for a damaged, encrypted or pickled member.
_DAMAGE = (ValueError, OSError, EOFError, RuntimeError, MemoryError, TokenError, zipfile.BadZipFile, zlib.error)


def write_npz(network: Network, labels: list[int | str] | None, stream: BinaryIO) -> None:
    """Write the archive. Labels are JSON text, since an array of objects would need pickle."""
    arrays: dict[str, Any] = dict(zip(_ARRAYS, (FORMAT, network.edges, network.weights, network.vertices), strict=True))
    if network.directed:
        arrays["directed"] = True
    if labels is not None:
        arrays["labels"] = np.bytes_(json.dumps(labels))
    np.savez(stream, **arrays)


def _arrays(file: Path) -> dict[str, np.ndarray]:
    with zipfile.ZipFile(file) as archive:
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        if not set(_ARRAYS) <= members.keys():
            raise FileFault(
                "it is a zip archive that edgeproof did not write. Unpack it and give the file of edges; "
                "save a scipy matrix with scipy.io.mmwrite."
            )
        if (size := sum(member.file_size for member in members.values())) > MAX_NPZ_BYTES:
            raise FileFault(f"unpacked, it is larger than the limit of {size_text(MAX_NPZ_BYTES)}. Give a smaller one.")
        require_room(3 * size)
        wanted = [name for name in (*_ARRAYS, "labels", "directed") if name in members]
        return {name: np.lib.format.read_array(archive.open(members[name]), allow_pickle=False) for name in wanted}


def read_npz(file: Path, weight: Choice) -> Listing:
    """Read an archive that `write_npz` wrote."""
    try:
        arrays = _arrays(file)
    except FileFault:
        raise
    except _DAMAGE as error:
        raise FileFault(f"the archive is damaged or cut short ({error}). Write it again.") from None
    require_format(arrays["edgeproof_format"])
    vertices = whole(str(arrays["vertices"]), "vertices", None)
    weighted = choose_weight({-1: Offer("weight", [])}, weight, [])
    try:
        network = Network(arrays["edges"], arrays["weights"] if weighted else None, vertices=vertices)
    except InvalidInput as error:
        raise FileFault(str(error)) from None
    labels = None
    if "labels" in arrays:
        labels = stored_labels(from_json(arrays["labels"].tobytes().decode("ascii", "replace")), vertices)
    directed = str(arrays.get("directed")) == "True"
    return Listing(network.edges, network.weights, vertices, labels, directed, parallel=True, ours=True)
