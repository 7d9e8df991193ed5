"""From findings to the page."""

import os
import platform
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import version
from itertools import groupby
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from analytic.axioms.theorems import THEOREMS
from analytic.errors import InvalidInput, brief
from edgeproof import __version__
from edgeproof.files.atomic import atomic_write, require_writable
from edgeproof.files.certificates import certificate_files
from edgeproof.files.text import PathLike
from edgeproof.findings import Evidence, Finding, Verdict, errata_of
from edgeproof.manuscripts.review import OUTCOMES, Review, outcome_of, remark_on
from edgeproof.report.figures import content_of, drawing
from edgeproof.report.mathml import as_written, mathml, scripted
from edgeproof.report.portraits import portrait

LIBRARIES = ("sympy", "mpmath", "python-flint", "z3-solver", "numpy", "scipy", "numba")
MISPRINT = "misprint: "
MEANINGS = {
    Verdict.PROVED: "an exact argument, checked by machine, for all admissible parameters",
    Verdict.SUPPORTED: (
        "rests on a mean-field step or on a cited theorem that is the claim itself, or numbers agree without a proof"
    ),
    Verdict.CONDITIONAL: "false as stated, and proved or supported under a named condition",
    Verdict.REFUTED: "false, with a counterexample",
    Verdict.UNDECIDED: "out of reach, with the reason",
}
BASES = {
    "algebra": "read off the rule, or worked out exactly",
    "solver": "decided by the z3 solver, with a certificate that any other SMT solver can check",
    "interval": "the same, given rigorous bounds on constants such as ln 2",
    "theorem": "a cited theorem, whose hypotheses were checked",
}


def write_report(
    findings: Iterable[Finding] | Review, path: PathLike, *, title: str | None = None, seed: int | None = None
) -> None:
    """Write findings to one self-contained HTML file: the errata, then the other claims, each with its proof.

    Parameters
    ----------
    findings : iterable of Finding, as from `verify`; or a Review
        The formulas of a review stand in the manuscript's order.
    path : str or path
        The file is replaced whole, or left as it was.
    title : str, optional
        The default is the name of the paper or the model that `verify` was given.
    seed : int, optional
        The seed that the findings were sampled with. The page records it beside the versions.
    """
    require_writable(path)
    heading = "" if title is None else str(title)
    if isinstance(findings, Review):
        page = _review_page(findings, heading)
    else:
        listed = list(findings) if isinstance(findings, Iterable) else [findings]
        if not listed or not all(isinstance(finding, Finding) for finding in listed):
            raise InvalidInput(f"findings = {brief(findings)}: give the findings of verify(), check() or audit()")
        page = _claims_page(listed, heading, seed)
    with atomic_write(path) as file:
        file.write(page.encode(errors="backslashreplace"))


@dataclass(frozen=True)
class Entry:
    """A finding in its place on the page. Anchors are numbered, since ids are users' text and need not be distinct."""

    anchor: str
    finding: Finding
    certificates: Mapping[str, str]


@dataclass(frozen=True)
class Plot:
    """A plot is drawn beside the first finding that it is evidence for. The others point there."""

    anchor: str
    evidence: Evidence


def _heading(finding: Finding) -> str:
    if finding.is_derived:
        return "Derived from the rule"
    return finding.origin.sections.get(finding.id.partition(".")[0], "") if finding.origin else ""


def _plots(entries: Iterable[Entry]) -> dict[Hashable, Plot]:
    plots: dict[Hashable, Plot] = {}
    for evidence in (evidence for entry in entries for evidence in entry.finding.evidence):
        if content := content_of(evidence.comparison):
            plots.setdefault(content, Plot(f"plot-{len(plots) + 1}", evidence))
    return plots


def _entries(findings: list[Finding], anchor: str) -> list[Entry]:
    files = certificate_files(findings)
    return [Entry(f"{anchor}-{n}", *pair) for n, pair in enumerate(zip(findings, files, strict=True), 1)]


def _claims_page(findings: list[Finding], title: str, seed: int | None) -> str:
    entries = _entries([finding.respelt() for finding in findings], "claim")
    by_identity = {id(entry.finding): entry for entry in entries}
    errata = [by_identity[id(finding)] for finding in errata_of(entry.finding for entry in entries)]
    others = [entry for entry in entries if not entry.finding.is_erratum]
    origins = {finding.origin for finding in findings}
    origin = origins.pop() if len(origins) == 1 else None
    return _rendered(
        "report.html",
        [*errata, *others],
        title=title or (origin.title if origin else "Findings"),
        origin=origin,
        portraits=[portrait(model, number) for number, model in enumerate(origin.models if origin else (), 1)],
        seed=seed,
        counts=Counter(finding.verdict for finding in findings),
        meanings=MEANINGS,
        errata=errata,
        sections=[(heading, list(group)) for heading, group in groupby(others, lambda entry: _heading(entry.finding))],
        misprints=[
            (e, note.removeprefix(MISPRINT)) for e in entries for note in e.finding.notes if note.startswith(MISPRINT)
        ],
    )


def _review_page(review: Review, title: str) -> str:
    shown = [replace(finding.respelt(), statement=finding.statement) for finding in review.findings]
    entries = _entries(shown, "formula")
    models = dict.fromkeys(section.model for section in review.sections if section.model is not None)
    return _rendered(
        "review.html",
        entries,
        title=title or review.title or Path(review.file).name,
        review=review,
        file_name=Path(review.file).name,
        place=lambda source: source._replace(file=os.path.relpath(source.file, Path(review.file).parent)),
        portraits={model: portrait(model, number) for number, model in enumerate(models, 1)},
        entry_of={id(finding): entry for finding, entry in zip(review.findings, entries, strict=True)},
        slips=[entry for entry in entries if entry.finding.verdict == Verdict.REFUTED],
        outcomes=OUTCOMES,
        outcome_of=outcome_of,
        remark_on=remark_on,
        as_written=as_written,
        identity=id,
    )


def _rendered(template: str, entries: list[Entry], **content: object) -> str:
    """Return a page. `entries` are its findings, in the order in which it shows them."""
    plots, findings = _plots(entries), [entry.finding for entry in entries]
    cited = dict.fromkeys(name for finding in findings for name in finding.theorems if name in THEOREMS)
    environment = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["scripted"] = scripted
    return environment.get_template(template).render(
        content,
        bases=BASES if any(finding.proof for finding in findings) else {},
        conflicts=[entry for entry in entries if entry.finding.is_contested],
        theorems={name: (f"theorem-{number}", THEOREMS[name]) for number, name in enumerate(cited, 1)},
        mathml=cache(mathml),
        plot_of=lambda evidence: plots.get(content_of(evidence.comparison)),
        drawing=drawing,
        versions={"edgeproof": __version__, "Python": platform.python_version()} | {n: version(n) for n in LIBRARIES},
    )
