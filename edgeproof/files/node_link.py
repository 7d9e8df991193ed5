"""Node-link JSON, as networkx, D3, Cytoscape, vis.js, graphology and VOSviewer write it."""

import json
import re
from dataclasses import replace
from itertools import compress
from operator import not_
from typing import Any

from analytic.errors import brief
from analytic.tables.columns import WEIGHT_NAMES, plain, usual_ends
from edgeproof.files.listing import Listing, Records
from edgeproof.files.matrices import guess_matrix
from edgeproof.files.tables import counted, tidy_name
from edgeproof.files.text import FileFault, Text
from edgeproof.files.weights import Choice

_PRELUDE = r"(?://.*\n)*\s*(?:(?:var|let|const) +\w+ *= *)?"  # Web pages keep their data in a script.
JSON_SIGN = rf'\A{_PRELUDE}(\{{\s*"|\[\s*[\[{{])'
_IDS = ("id", "key", "name", "label")
Item = dict[str, Any]


def parse_json(text: str) -> Any:
    """Return the value of JSON text, or raise at the line of the fault."""
    if prelude := re.match(_PRELUDE, text):
        text = "\n" * prelude[0].count("\n") + text[prelude.end() :].rstrip().removesuffix(";")
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        problem = getattr(error, "msg", "it is nested too deeply, or has a huge number")
        raise FileFault(
            f"it is not JSON ({problem}). Check that it is whole.", getattr(error, "lineno", None)
        ) from None


def _flat(item: Any) -> Item:
    """Return the attributes of a vertex or an edge, wherever its writer keeps them."""
    if isinstance(item, list):
        if len(item) > 3:
            raise FileFault(f"the list {brief(item)} is neither [source, target, weight] nor a row of a square matrix.")
        attributes = (
            item[2] if item[2:] and isinstance(item[2], dict) else dict(zip(["weight"], item[2:], strict=False))
        )
        return attributes | dict(zip(("source", "target"), item, strict=False))
    if not isinstance(item, dict):
        return {"id": item}
    inner = [item[key] for key in ("data", "attributes", "metadata") if isinstance(item.get(key), dict)]
    return {key: value for part in (*inner, item) for key, value in part.items()} if inner else item


def _lowered(item: Item) -> Item:
    return {key.lower(): value for key, value in reversed(item.items())}


def _name(value: Any) -> str | None:
    if isinstance(value, dict):  # D3 puts the vertex itself in place of its id.
        value = next((value[key] for key in ("id", "name", "index") if key in value), None)
    return None if value is None else str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _graph(value: Any) -> Item:
    """Return the object that has the "nodes" and the "edges", however it is wrapped and whatever it calls them."""
    graph = _lowered(value) if isinstance(value, dict) else {"elements": value}
    if isinstance(several := graph.get("graphs"), list):
        if len(several) != 1:
            raise FileFault(f"it holds {len(several)} graphs. Keep each in a file of its own.")
        graph["graph"] = several[0]
    for key in ("graph", "network", "data", "elements"):
        if isinstance(graph.get(key), dict) and not {"links", "edges"} & graph.keys():
            graph = graph | _lowered(graph[key])
    nodes, edges = graph.get("nodes", graph.get("vertices", graph.get("items", []))), graph.get("links")
    nodes = [_flat(node) | {"id": key} for key, node in nodes.items()] if isinstance(nodes, dict) else nodes
    edges = graph.get("edges") if edges is None else edges
    if edges is None and isinstance(mixed := graph.get("elements"), list):  # Cytoscape has one list for both.
        is_node = [isinstance(item, dict) and "data" in item and "source" not in _flat(item) for item in mixed]
        nodes, edges = list(compress(mixed, is_node)), list(compress(mixed, map(not_, is_node)))
    if not (isinstance(edges, list) and isinstance(nodes, list)):
        raise FileFault('it is JSON without a list of "links" or "edges". Save the network in the node-link form.')
    return graph | {"nodes": [_lowered(_flat(node)) for node in nodes], "edges": list(map(_flat, edges))}


def _declare(nodes: list[Item], used: set[str | None], records: Records) -> None:
    """Add the vertices, under the attribute, or else the positions, by which the edges know most of them."""
    others = [key for key, value in nodes[0].items() if isinstance(value, str) and key not in _IDS] if nodes else []
    keys = [key for key in (*_IDS, *others[:20]) if any(key in node for node in nodes)]
    names = [[_name(node.get(key)) for node in nodes] for key in keys]
    names.insert(sum(key in _IDS for key in keys), list(map(str, range(len(nodes)))))
    ids = max(names, key=lambda listed: (len(used.intersection(listed)), None not in listed))
    for node, name, first in zip(nodes, ids, names[0] if keys and keys[0] in _IDS else ids, strict=True):
        if name not in records.labels:
            records.add_vertex(name, _name(node.get("label", node.get("name"))) or first or "", None)
    if repeats := len(nodes) - len(records.labels):
        records.notes.append(f"{counted(repeats, 'node')} with the id of an earlier one, taken for the same vertex.")


def _declared_id(end: str | None, declared: dict[str, str]) -> str | None:
    """Return the id of the vertex that an end names, perhaps with differences that cannot be seen."""
    if not end:
        return end
    return declared.get(end) or declared.get(tidy_name(end), end)


def read_node_link(text: Text, weight: Choice) -> Listing:
    """Read "nodes" and "links" or "edges", where an end is a vertex's id, name or position; or read a matrix."""
    value, records = parse_json(text.whole()), Records()
    if isinstance(value, list) and value and all(isinstance(row, list) and len(row) == len(value) for row in value):
        rows = Text([",".join(map(json.dumps, row)) + "\n" for row in value])
        if matrix := guess_matrix(rows, weight, notes := list[str]()):
            return replace(matrix, notes=matrix.notes + notes)
    graph = _graph(value)
    links, keys = graph["edges"], list(graph["edges"][0]) if graph["edges"] else []
    source, target = (keys[i] for i in found) if (found := usual_ends(keys)) else ("source", "target")
    ends = [(_name(link.get(source)), _name(link.get(target))) for link in links]
    try:
        _declare(graph["nodes"], {end for pair in ends for end in pair}, records)
        declared = {tidy_name(name): name for name in records.labels} | {name: name for name in records.labels}
        for number, (link, pair) in enumerate(zip(links, ends, strict=True), 1):
            tail, head = (_declared_id(end, declared) for end in pair)
            records.add_edge(tail, head, number)
            for key, cell in link.items():
                # A list or an object matters only as a weight, where it is then refused.
                is_plain = not isinstance(cell, dict | list)
                if key not in (source, target) and (is_plain or plain(key) in WEIGHT_NAMES):
                    records.set_attribute(key, str(cell))
        if not graph["nodes"]:
            records.labels = dict.fromkeys(records.ends, "")
        said = graph.get("directed", _flat(graph.get("options")).get("type"))
        directed = said in (True, "directed") if said in (True, False, "directed", "undirected") else None
        usual = WEIGHT_NAMES if any(plain(key) in WEIGHT_NAMES for key in records.attributes) else ("value",)
        listing = records.listing(weight, directed, graph.get("multigraph") is True, usual)
    except FileFault as fault:  # JSON is often one line, so an edge is known by its place.
        raise FileFault(f"edge {fault.line}: {fault.problem}" if fault.line else fault.problem) from None
    return replace(listing, notes=[note.replace("first on line", "first in edge") for note in listing.notes])
