"""GraphML and GEXF, streamed through expat, which gives line numbers and lets entities be refused unread."""

from dataclasses import replace
from xml.parsers import expat

from analytic.errors import brief
from analytic.tables.columns import plain
from edgeproof.files.listing import FORMAT, Listing, Records, from_json, require_format, stored_labels
from edgeproof.files.text import FileFault, Text
from edgeproof.files.weights import Choice

MAX_DEPTH = 100
_WITH_TEXT = ("data", "default", "nodelabel", "edgelabel")


def _direction(word: str) -> str:
    """Return "directed", "undirected", or "mutual", which in GEXF is an arc in each direction."""
    word = word.lower()
    if word in ("true", "1", "directed"):
        return "directed"
    return "mutual" if word == "mutual" else "undirected"


class _Reader:
    """The two formats share their nodes and edges, and differ in how they declare and give attributes."""

    def __init__(self) -> None:
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.characters
        self.parser.EntityDeclHandler = self.entity
        self.records = Records()
        self.open: list[tuple[str, dict[str, str]]] = []
        self.text: list[str] = []
        self.titles: dict[tuple[str, str], str] = {}  # (the element that it is for, id): name
        self.about: dict[str, str] = {}
        self.stored: list[object] = []
        self.root = ""
        self.graphs = 0
        self.default_direction = "undirected"
        self.directions: set[str] = set()  # Those that the edges have: "directed", "undirected" or "mutual".

    def fault(self, problem: str) -> FileFault:
        return FileFault(problem, self.parser.CurrentLineNumber)

    def entity(self, name: str, *_: object) -> None:
        raise self.fault(f"it declares the XML entity {brief(name)}, and none is allowed. Write its text in place.")

    def characters(self, text: str) -> None:
        if self.open[-1][0] in _WITH_TEXT:
            self.text.append(text)

    def title(self, owner: str, key: str) -> str:
        return self.titles.get((owner, key), self.titles.get(("all", key), key))

    def start(self, tag: str, given: dict[str, str]) -> None:
        tag, records, line = tag.rpartition(":")[2].lower(), self.records, self.parser.CurrentLineNumber
        parent = self.open[-1][0] if self.open else ""
        self.open.append((tag, given))
        if len(self.open) > MAX_DEPTH:
            raise self.fault(f"elements are nested more than {MAX_DEPTH} deep. Check that each is closed.")
        if tag in _WITH_TEXT:
            self.text = []
        elif tag == "edge" and parent in ("graph", "edges"):
            self.add_edge(given, line)
        elif tag == "node" and parent in ("graph", "nodes"):
            records.add_vertex(given.get("id"), given.get("label", ""), line)
        elif tag == "attvalue" and len(self.open) > 3 and self.open[-3][0] == "edge":
            name = self.title("edge", given.get("for", given.get("id", "")))
            records.set_attribute("weight" if name.lower() == "weight" else name, given.get("value", ""))
        elif tag in ("key", "attribute"):
            owner = self.declared_for(self.open)
            key = given.get("id", "")
            name = self.titles[owner.lower(), key] = given.get("attr.name") or given.get("title") or key
            if owner.lower() in ("edge", "all") and given.get("attr.type", given.get("type", "")).lower() == "boolean":
                records.flags.add(name)
        elif tag == "graph" and parent == self.root:
            self.graphs += 1
            if self.graphs > 1:
                raise self.fault("a second graph begins. Keep each in a file of its own.")
            self.default_direction = _direction(given.get("edgedefault", given.get("defaultedgetype", "")))
        elif tag == "hyperedge":
            raise self.fault("a hyperedge is not an edge. Replace it by edges between pairs.")
        if not parent:
            self.root = tag
            if tag not in ("graphml", "gexf"):
                raise self.fault(f"it is XML with the root {brief(tag)}. Save the network as GraphML or GEXF.")

    def declared_for(self, path: list[tuple[str, dict[str, str]]]) -> str:
        """Return the kind of element whose attribute is declared by the last element of the path."""
        tag, given = path[-1]
        if tag == "key":
            return given.get("for", "all")
        return path[-2][1].get("class", "") if len(path) > 1 else ""

    def add_edge(self, given: dict[str, str], line: int) -> None:
        self.records.add_edge(given.get("source"), given.get("target"), line)
        said = given.get("directed", given.get("type"))
        direction = self.default_direction if said is None else _direction(said)
        self.directions.add(direction)
        if direction != "directed":
            self.records.two_way.append(len(self.records.lines) - 1)
        if "weight" in given:
            self.records.set_attribute("weight", given["weight"])

    def add_drawn_label(self, label: str) -> None:
        """yEd keeps a label deep inside the drawing of its node or edge. The first one counts."""
        tag, given = next(((tag, given) for tag, given in reversed(self.open) if tag in ("node", "edge")), ("", {}))
        if tag == "node" and self.records.labels.get(given.get("id", "")) == "":
            self.records.labels[given["id"]] = label
        elif tag == "edge" and label and self.records.lines:
            self.records.attributes.setdefault("label", {}).setdefault(len(self.records.lines) - 1, label)

    def end(self, _: str) -> None:
        tag, given = self.open.pop()
        if tag not in _WITH_TEXT:
            return
        (parent, owner), value = self.open[-1], "".join(self.text)
        if tag in ("nodelabel", "edgelabel"):
            self.add_drawn_label(value.strip())
            self.text = []
            return
        if tag == "default":
            if self.declared_for(self.open) in ("edge", "all"):
                name = self.title("edge", owner.get("id", ""))
                self.records.defaults["weight" if self.root == "gexf" and name.lower() == "weight" else name] = value
            return
        name = self.title(parent, given.get("key", ""))
        if parent == "edge":
            self.records.set_attribute(name, value)
        elif parent == "graph":
            self.about[name] = value
        elif parent == "node" and owner.get("id") in self.records.labels:
            if name == "edgeproof_label":
                self.stored.append(from_json(value))
            elif plain(name) == "label" or (plain(name) == "name" and not self.records.labels[owner["id"]]):
                self.records.labels[owner["id"]] = value.strip()


def read_markup(source: Text, weight: Choice) -> Listing:
    """Read the one graph of a GraphML or GEXF file. Nested graphs are flattened."""
    reader, text = _Reader(), source.whole()
    opening = text.find("<")  # XML allows nothing before its declaration, but an editor may leave empty lines there.
    if text.startswith("<?xml", opening) and (close := text.find("?>")) > 0:
        text = "\n" * text.count("\n", 0, close) + text[close + 2 :]
    try:
        reader.parser.Parse(text, True)
    except expat.ExpatError as error:
        problem = f"it is not well-formed XML ({expat.ErrorString(error.code)}). Check that it is whole."
        raise FileFault(problem, error.lineno) from None
    if reader.root == "gexf" and "weight" in reader.records.attributes:
        reader.records.defaults.setdefault("weight", "1")  # GEXF's own default, on which Gephi's files rely.
    require_format(reader.about.get("edgeproof_format", FORMAT))
    directions = reader.directions or {reader.default_direction}
    # Mutual edges can be read either way, and lose nothing without their directions.
    directed = None if "mutual" in directions and "directed" not in directions else "directed" in directions
    listing = reader.records.listing(weight, directed, parallel=True)
    listing = replace(listing, ours="edgeproof_format" in reader.about)
    return replace(listing, labels=stored_labels(reader.stored, listing.vertices)) if reader.stored else listing
