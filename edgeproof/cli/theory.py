"""The commands `verify`, `check` and `models`."""

import sys
from pathlib import Path

import click
from rich.table import Table

from analytic.errors import InvalidInput, brief
from analytic.models.model import origin_of
from edgeproof import terminal
from edgeproof.cli import common, verdicts
from edgeproof.files.atomic import require_writable
from edgeproof.files.certificates import require_folder, write_certificates
from edgeproof.files.models import catalogue, load_model
from edgeproof.findings import Finding
from edgeproof.latex import findings_latex

MAX_STATEMENT_BYTES = 1_000_000

proof_option = click.option("--proof", is_flag=True, help="Also print the proof, step by step.")
certificates_option = click.option("--certificates", metavar="DIR", help="Write the certificates as SMT-LIB 2 files.")


@click.command()
@click.argument("model", required=False)
@common.set_option
@common.json_option
@common.latex_option
@click.option("--verbose", "-v", is_flag=True, help="Print the evidence and the notes of every finding.")
@proof_option
@certificates_option
@click.option("--report", metavar="FILE.html", help="Also write one self-contained page, with every proof.")
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True, help="Seed of the samples.")
@click.option("--workers", type=click.IntRange(min=1), help="Processes for the paper.  [default: the cores, up to 4]")
def verify(
    model: str | None,
    settings: tuple[str, ...],
    as_json: bool,
    as_latex: bool,
    verbose: bool,
    proof: bool,
    certificates: str | None,
    report: str | None,
    seed: int,
    workers: int | None,
) -> None:
    """Verify the paper's claims, or the theory and the claims of MODEL (a catalogue name or a TOML file).

    For the paper, errata are results: the exit code is 1 only if algebra and simulation disagree.
    """
    common.one_format(as_json, as_latex)
    if settings and model is None:
        raise InvalidInput(f"--set {settings[0]}: name a model to set it in")
    if report is not None:
        if Path(report).is_dir() or not Path(report).parent.is_dir():
            raise InvalidInput(f"--report {report}: give the name of a file in a folder that exists")
        require_writable(report)
    if certificates is not None:
        require_folder(certificates)
    found = _paper_findings(seed, workers) if model is None else _model_findings(model, settings, seed)
    _keep_certificates(found, certificates)
    if report is not None:
        from edgeproof.report import write_report

        write_report(found, report, seed=seed)
    if as_json:
        common.print_json(seed=seed, findings=[finding.to_dict() for finding in found])
    elif as_latex:
        terminal.console().out(findings_latex(found))
    else:
        verdicts.print_findings(found, verbose=verbose or proof, proof=proof)
    sys.exit(_exit_code(found, of_paper=model is None))


def _paper_findings(seed: int, workers: int | None) -> list[Finding]:
    from edgeproof.cli.sharing import shared_out, usual_workers

    with terminal.progress("verifying") as tick:
        found = shared_out(seed, workers or usual_workers(), tick)
    from edgeproof.verification import gathered  # Only now, so that the other processes start early.

    return gathered(found)


def _model_findings(model: str, settings: tuple[str, ...], seed: int) -> list[Finding]:
    from edgeproof.verification import findings

    rule = common.chosen_model(model, settings)
    with terminal.progress("verifying") as tick:
        return findings(rule, seed, tick)


def _exit_code(found: list[Finding], *, of_paper: bool) -> int:
    """A part of a theory that is out of reach is no failure, unless nothing was solved at all."""
    claims = [finding for finding in found if not finding.is_derived]
    if any(f.is_contested for f in found) or (not of_paper and any(f.is_erratum for f in claims)):
        return 1
    is_solved = any(f for f in found if not (f.is_derived and f.id.endswith("equation")))
    return 3 if any(f.verdict == "undecided" for f in claims) or not is_solved else 0


def _keep_certificates(found: list[Finding], folder: str | None) -> None:
    if folder is None:
        return
    if count := write_certificates(found, folder):
        terminal.tell(f"Wrote {count} certificate{'s' if count > 1 else ''} to {folder}. Any solver must answer unsat.")
    else:
        terminal.tell(f"Wrote no certificate to {folder}, as no step was put to the solver.")


@click.command(context_settings={"ignore_unknown_options": True})  # A statement may begin with a minus sign.
@click.argument("statement")
@click.argument("model")
@common.set_option
@common.json_option
@common.latex_option
@proof_option
@certificates_option
@click.option(
    "--notation", "entries", multiple=True, metavar="KEY=FORMULA", help="Declare a symbol, as in 'E(t)=L(t)'."
)
@click.option("--sense", type=click.Choice(["exact", "leading", "continuum"]), help="Decide it in this sense alone.")
def check(
    statement: str,
    model: str,
    settings: tuple[str, ...],
    entries: tuple[str, ...],
    sense: str | None,
    as_json: bool,
    as_latex: bool,
    proof: bool,
    certificates: str | None,
) -> None:
    """Prove or refute STATEMENT, such as "gamma_k < gamma_w", for all the values that MODEL admits.

    STATEMENT may be LaTeX. If it is -, it is read from standard input.
    """
    from edgeproof import checking

    common.one_format(as_json, as_latex)
    if certificates is not None:
        require_folder(certificates)
    rule = common.chosen_model(model, settings)
    statement = _piped_statement() if statement == "-" else statement
    with terminal.progress("checking"):
        finding = checking.check(statement, rule, notation=_notation(entries), sense=sense)
    _keep_certificates([finding], certificates)
    if as_json:
        common.print_json(**finding.to_dict())
    elif as_latex:
        terminal.console().out(findings_latex([finding]))
    else:
        verdicts.print_checked(finding, proof=proof)
    sys.exit(common.EXIT_CODES[finding.verdict])


def _notation(entries: tuple[str, ...]) -> dict[str, str]:
    table: dict[str, str] = {}
    for entry in entries:
        key, sign, formula = (part.strip() for part in entry.partition("="))
        if not (key and sign and formula):
            raise InvalidInput(f"--notation {brief(entry)}: write KEY=FORMULA, as in --notation 'E(t)=L(t)'")
        if table.setdefault(key, formula) != formula:
            raise InvalidInput(f"--notation declares {brief(key)} twice; declare it once")
    return table


def _piped_statement() -> str:
    data = sys.stdin.buffer.read(MAX_STATEMENT_BYTES + 1) if sys.stdin else b""
    if len(data) > MAX_STATEMENT_BYTES:
        raise InvalidInput(f"standard input has more than {MAX_STATEMENT_BYTES:,} bytes; give one statement")
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise InvalidInput("standard input is not text in UTF-8; save the statement in that encoding") from None
    if not text.strip():
        raise InvalidInput("the statement is -, but standard input is empty; pipe a statement in, or write it for -")
    return text.replace("\r\n", "\n").strip()


@click.command()
def models() -> None:
    """List the models of the catalogue, with their parameters."""
    table = Table("model", "parameters", "description", box=None, pad_edge=False)
    table.columns[0].no_wrap = True
    for name in catalogue():
        rule = load_model(name, {})
        table.add_row(name, ", ".join(map(str, rule.parameters)), origin_of(rule).description)
    terminal.console().print(table, soft_wrap=False)
