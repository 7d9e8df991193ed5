"""The command `referee`, and what it prints for a reader."""

import sys
from collections import Counter
from pathlib import Path

import click
from rich.console import Console
from rich.text import Text

from analytic.errors import InvalidInput
from edgeproof import terminal
from edgeproof.cli import common
from edgeproof.files.atomic import require_writable
from edgeproof.findings import Finding
from edgeproof.manuscripts.refereeing import review_of
from edgeproof.manuscripts.review import Review, Skipped, outcome_of, remark_on

COLOURS = {"wrong": "red", "conditional": "yellow", "approximate": "cyan", "exact": "green", "skipped": "dim"}
HINT = "--verbose lists every formula, and --report FILE.html writes a page with every proof."
MAX_REASONS = 3
_ALSO_FAILS = "it also fails"  # So begin the notes on the weaker senses, which "wrong" implies.
_FACTOR = "the equation is wrong only by"  # The right formula implies this one.


@click.command()
@click.argument("file")
@click.argument("model", required=False)
@click.option("--guide", metavar="FILE.toml", help="Which model and which notation hold where.")
@click.option("--report", metavar="FILE.html", help="Also write one self-contained page, with every proof.")
@common.set_option
@common.json_option
@click.option("--verbose", "-v", is_flag=True, help="List every formula, with its reading or why it was skipped.")
@click.option("--workers", type=click.IntRange(min=1), help="Processes.  [default: the cores]")
def referee(
    file: str,
    model: str | None,
    guide: str | None,
    report: str | None,
    settings: tuple[str, ...],
    as_json: bool,
    verbose: bool,
    workers: int | None,
) -> None:
    """Say of each formula of FILE (LaTeX, Markdown, Quarto or a notebook) whether it holds for MODEL.

    The exit code is 1 if a formula is wrong, 3 if none was judged, and else 0.
    """
    if settings and model is None:
        raise click.UsageError(f"--set {settings[0]}: name a model to set it in")
    if report is not None:
        _require_new_page(report, file, guide, model)
    rule = None if model is None else common.chosen_model(model, settings)
    with terminal.progress("refereeing") as tick:
        review = review_of(file, rule, guide, workers, tick)
    if report is not None:
        from edgeproof.report import write_report

        write_report(review, report)
    for note in review.notes:
        terminal.tell(f"Note: {note}")
    if as_json:
        common.print_json(**review.to_dict())
    else:
        print_review(review, verbose=verbose)
    if review.counts["wrong"]:
        sys.exit(1)
    sys.exit(0 if review.findings else 3)


def _require_new_page(report: str, *inputs: str | None) -> None:
    if any(name and Path(name).resolve() == Path(report).resolve() for name in inputs):
        raise InvalidInput(f"--report {report} would overwrite an input; give another name, such as review.html")
    require_writable(report)


def print_review(review: Review, *, verbose: bool = False) -> None:
    """Print the slips, then what needs a premise, then the counts, and last the unknown symbols."""
    out = terminal.console()
    slips = [finding for finding in review.findings if outcome_of(finding) == "wrong"]
    if slips:
        _print_title(out, "Slips", len(slips))
    for finding in slips:
        _print_entry(out, finding, verbose=verbose)
        out.print()
    others = [entry for entry in review.entries if outcome_of(entry) != "wrong"]
    if not verbose:
        others = [entry for entry in others if outcome_of(entry) == "conditional"]
    if others:
        _print_title(out, "Other formulas" if verbose else "True only under a premise", len(others))
        for entry in others:
            _print_entry(out, entry, verbose=verbose)
        out.print()
    out.print(Text(review.summary(), "bold"))
    if review.counts["wrong"] > 2 and len({section.model for section in review.sections}) == 1:
        out.print("All were judged for one model. If a section is about another, name that in a --guide.")
    if not review.entries:
        out.print("No displayed formula was found, and no inline one about the model.")
    if not verbose:
        _print_reasons(out, review.skipped)
        if out.is_terminal and review.entries:
            out.print(Text(HINT, "dim"))
    if lines := review.guide_lines():
        out.print("\n# Unknown symbols. Say what each stands for, or '?' for a constant, and give the file as --guide.")
        for line in lines:
            out.print(line, soft_wrap=True)


def _print_title(out: Console, title: str, count: int) -> None:
    out.print(Text(f"{title} ({count})", "bold underline"), end="\n\n")


def _print_entry(out: Console, entry: Finding | Skipped, *, verbose: bool) -> None:
    """Print a formula with its place and its outcome. A slip, and with `verbose` any finding, has its reading too."""
    outcome = outcome_of(entry)
    label = f" ({entry.where})" if isinstance(entry, Finding) and entry.where else ""
    out.print(Text.assemble((str(entry.source), "bold"), label, ": ", (outcome, COLOURS[outcome])))
    common.print_indented(out, Text(entry.text if isinstance(entry, Skipped) else entry.statement))
    lines = [("reason" if isinstance(entry, Skipped) else "holds", remark_on(entry))]
    if isinstance(entry, Finding) and outcome == "wrong":
        implied = (_ALSO_FAILS, _FACTOR) if entry.correction else _ALSO_FAILS
        notes = [note for note in entry.notes if verbose or not note.startswith(implied)]
        lines = [("note", note) for note in notes] + [("fails", entry.counterexample), ("right", entry.correction)]
    if isinstance(entry, Finding) and (verbose or outcome == "wrong"):
        lines.append(("read", "; ".join(_readings(entry, verbose=verbose))))
    for name, words in lines:
        if words:
            common.print_indented(out, Text.assemble((f"{name}: ", "dim"), words), 4)


def _readings(finding: Finding, *, verbose: bool) -> list[str]:
    """Return how the symbols were read. Unless `verbose`, a letter or a parameter that means itself is left out."""
    return [
        f"{symbol} as {meaning}"
        for symbol, meaning in finding.reading.items()
        if verbose or not meaning.startswith((f"{symbol},", "the parameter"))
    ]


def _print_reasons(out: Console, skipped: list[Skipped]) -> None:
    """Print the commonest reasons for skipping, each with the first place that it applies to."""
    reasons = ["it has unknown symbols" if entry.unknown else entry.reason for entry in skipped]
    commonest = Counter(reasons).most_common(MAX_REASONS)
    for reason, count in commonest:
        place = skipped[reasons.index(reason)].source
        common.print_indented(out, Text(f"{count} skipped, {'as ' if count > 1 else ''}at {place}: {reason}", "dim"))
    if rest := len(skipped) - sum(count for _, count in commonest):
        common.print_indented(out, Text(f"{rest} skipped for other reasons", "dim"))
