"""GraphML and GEXF, streamed through expat, which gives line numbers and lets entities be refused unread."""

from dataclasses import replace
from xml.parsers import expat

from analytic.errors import brief
from analytic.tables.columns import plain
from edgeproof.files.listing import FORMAT, Listing, Records, from_json, require_format, stored_labels
from edgeproof.files.text import FileFault, Text
from edgeproof.files.weights import Choice

MAX_DEPTH = 100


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
        self.arrows = self.directed = False

    def fault(self, problem: str) -> FileFault:
        return FileFault(problem, self.parser.CurrentLineNumber)

    def entity(self, name: str, *_: object) -> None:
        raise self.fault(f"it declares the XML entity {brief(name)}, and none is allowed. Write its text in place.")

    def characters(self, text: str) -> None:
        if self.open[-1][0] in ("data", "default"):
            self.text.append(text)

    def title(self, owner: str, key: str) -> str:
        return self.titles.get((owner, key), self.titles.get(("all", key), key))

    def start(self, tag: str, given: dict[str, str]) -> None:
        tag, records, line = tag.rpartition(":")[2].lower(), self.records, self.parser.CurrentLineNumber
        parent = self.open[-1][0] if self.open else ""
        self.open.append((tag, given))
        if len(self.open) > MAX_DEPTH:
            raise self.fault(f"elements are nested more than {MAX_DEPTH} deep. Check that each is closed.")
        if tag in ("data", "default"):
            self.text = []
        elif tag == "edge" and parent in ("graph", "edges"):
            records.add_edge(given.get("source"), given.get("target"), line)
            kind = given.get("directed", given.get("type"))
            if self.arrows if kind is None else kind.lower() in ("true", "1", "directed"):
                self.directed = True
            else:
                records.two_way.append(len(records.lines) - 1)
            if "weight" in given:
                records.set("weight", given["weight"])
        elif tag == "node" and parent in ("graph", "nodes"):
            records.add_vertex(given.get("id"), given.get("label", ""), line)
        elif tag == "attvalue" and len(self.open) > 3 and self.open[-3][0] == "edge":
            name = self.title("edge", given.get("for", given.get("id", "")))
            records.set("weight" if name.lower() == "weight" else name, given.get("value", ""))
        elif tag in ("key", "attribute"):
            owner = given.get("for", "all") if tag == "key" else self.open[-2][1].get("class", "") if parent else ""
            key = given.get("id", "")
            self.titles[owner.lower(), key] = given.get("attr.name") or given.get("title") or key
        elif tag == "graph" and parent == self.root:
            self.graphs += 1
            if self.graphs > 1:
                raise self.fault("a second graph begins. Keep each in a file of its own.")
            self.arrows = given.get("edgedefault", given.get("defaultedgetype", "")).lower() == "directed"
        elif tag == "hyperedge":
            raise self.fault("a hyperedge is not an edge. Replace it by edges between pairs.")
        if not parent:
            self.root = tag
            if tag not in ("graphml", "gexf"):
                raise self.fault(f"it is XML with the root {brief(tag)}. Save the network as GraphML or GEXF.")

    def end(self, _: str) -> None:
        tag, given = self.open.pop()
        if tag not in ("data", "default"):
            return
        (parent, owner), value = self.open[-1], "".join(self.text)
        if tag == "default":
            kind = (
                owner.get("for", "all") if parent == "key" else self.open[-2][1].get("class") if self.open[1:] else ""
            )
            if kind in ("edge", "all"):
                name = self.title("edge", owner.get("id", ""))
                self.records.defaults["weight" if self.root == "gexf" and name.lower() == "weight" else name] = value
            return
        name = self.title(parent, given.get("key", ""))
        if parent == "edge":
            self.records.set(name, value)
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
    listing = reader.records.listing(weight, reader.directed if reader.records.lines else reader.arrows, parallel=True)
    listing = replace(listing, ours="edgeproof_format" in reader.about)
    return replace(listing, labels=stored_labels(reader.stored, listing.vertices)) if reader.stored else listing
