"""The records of bibliographies that are not tables: RIS, PubMed, Web of Science, Scopus and OpenAlex."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from edgeproof.coauthors.bibtex import BIBTEX_SIGN, read_bibtex
from edgeproof.coauthors.names import splitter
from edgeproof.coauthors.records import Record, first_year
from edgeproof.files.node_link import JSON_SIGN, parse_json
from edgeproof.files.tables import is_content, tidy_name
from edgeproof.files.text import FileFault, Text


@dataclass(frozen=True)
class _Tagged:
    """A format with a tag on each line. Short names come first, since full ones exist only for recent papers."""

    line: str
    opens: str
    authors: tuple[str, ...]
    dates: tuple[str, ...]
    key: str
    runs_on: bool = False  # An indented line is a further value.
    spelling: Callable[[str], str] = str

    def __call__(self, text: Text, notes: list[str]) -> Iterator[Record]:
        papers: list[tuple[int, dict[str, list[str]]]] = []
        pattern, wanted, tag = re.compile(self.line), {*self.authors, *self.dates, self.key}, "ER"
        for number, line in enumerate(text.lines(), 1):
            if found := pattern.match(line):
                if found[1] == self.opens or (tag in ("ER", "FN", "VR") and found[1] in wanted):
                    papers.append((number, defaultdict(list)))
                tag = found[1]
            if papers and tag in wanted and (found or (self.runs_on and line.startswith(" "))):
                papers[-1][1][tag].append(line[found.end() if found else 0 :].strip())
        for number, fields in papers:
            listed = next((fields[tag] for tag in self.authors if any(fields[tag])), [])
            time = first_year(*(date for tag in self.dates for date in fields[tag]))
            yield Record(
                f"line {number}", time, self.spelling(";".join(listed)).split(";"), key="".join(fields[self.key])
            )


def _scopus_text(text: Text, notes: list[str]) -> Iterator[Record]:
    """A record opens with a paragraph: the names, perhaps in full and their ids, the title, and (year) source."""
    papers = []
    for paragraph in re.split(r"\n\s*\n", text.whole()):
        names, *lines = map(tidy_name, paragraph.strip().split("\n"))
        full = next((line.partition(":")[2] for line in (names, *lines) if line.startswith("AUTHOR FULL NAMES:")), "")
        year = next((float(line[1:5]) for line in lines[:4] if re.match(r"\(\d{4}\)", line)), None)
        ids = next((line for line in lines[:2] if re.fullmatch(r"(\d{6,};? ?)+", line)), "")
        if full or ids or (year and not re.match(r"[A-Z ]+:", names)):
            papers.append((year, full or names, ids.removesuffix(";").split(";")))
    split = splitter([listed for _, listed, _ in papers], [])
    for number, (year, listed, known) in enumerate(papers, 1):
        yield Record(f"record {number}", year, split(listed), known)


def _openalex(text: Text, notes: list[str]) -> Iterator[Record]:
    """Works as the API gives them, in a list or under "results", or one on each line as in the snapshot."""
    first = next(filter(is_content, text.head), "").strip()
    lined = first.startswith("{") and first.endswith("}")
    pages = map(parse_json, filter(is_content, text.lines())) if lined else [parse_json(text.whole())]
    works: Any = (work for page in pages for work in (page if isinstance(page, list) else page.get("results", [page])))
    try:
        for number, work in enumerate(works, 1):
            people = [(part.get("author") or {}, part.get("raw_author_name")) for part in work["authorships"] or ()]
            yield Record(
                f"record {number}",
                first_year(work.get("publication_year"), work.get("publication_date")),
                [str(author.get("display_name") or raw or "") for author, raw in people],
                [str(author.get("id") or "") for author, _ in people],
                str(work.get("id") or ""),
            )
    except (KeyError, TypeError, AttributeError):
        raise FileFault('it is JSON, but not works of OpenAlex with their "authorships". Export it again.') from None


Reader = Callable[[Text, list[str]], Iterator[Record]]
_SIGNS: dict[str, Reader] = {
    JSON_SIGN: _openalex,
    r"^PMID- ": _Tagged(r"([A-Z]{2,4}) {0,2}- ", "PMID", ("AU", "FAU"), ("DP",), "PMID"),
    r"^[ \t]*TY {1,2}- ": _Tagged(r"\s*([A-Z][A-Z0-9]) {1,2}-(?: |$)", "TY", ("AU", "A1"), ("PY", "Y1", "DA"), "DO"),
    # Web of Science has its older records in capitals.
    r"\A\s*FN |^PT [A-Z] *$": _Tagged(
        r"([A-Z][A-Z0-9])(?: |$)", "PT", ("AU", "AF"), ("PY",), "UT", runs_on=True, spelling=str.upper
    ),
    r"^AUTHOR FULL NAMES:|\A\s*Scopus\s+EXPORT DATE:.*+(?!\s*(@|TY ))": _scopus_text,
    BIBTEX_SIGN: read_bibtex,
}


def export_reader(text: Text) -> Reader | None:
    """Return the reader for the kind of export that the text is, if it is one."""
    found = [(sign.start(), i) for i, pattern in enumerate(_SIGNS) if (sign := re.search(pattern, text.opening, re.M))]
    return list(_SIGNS.values())[min(found)[1]] if found else None
