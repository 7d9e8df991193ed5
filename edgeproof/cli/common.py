"""What the commands share: options, progress, output and exit codes."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import click
from rich.console import Console
from rich.padding import Padding
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

from analytic.errors import InvalidInput, Unsupported, brief
from edgeproof.files.models import load_model
from edgeproof.findings import FORMAT, Finding

EXIT_CODES = {"proved": 0, "supported": 0, "refuted": 1, "conditional": 1, "undecided": 3}
COLOURS = {"proved": "green", "supported": "cyan", "refuted": "red", "conditional": "yellow", "undecided": "magenta"}

set_option = click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Set a parameter.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
seed_option = click.option("--seed", type=click.IntRange(min=0), help="Seed of the random numbers.")


def chosen_model(name_or_path: str, settings: Iterable[str]) -> Any:
    """Return the model named on the command line, with its `--set` values."""
    values = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals) or name in values:
            raise InvalidInput(f"--set {brief(setting)}: write NAME=VALUE, as in Delta=1, once for each parameter")
        values[name] = value
    return load_model(name_or_path, values)


@contextmanager
def exit_codes() -> Iterator[None]:
    """Turn our errors into one line on standard error and the documented exit code."""
    try:
        yield
    except InvalidInput as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(2)
    except Unsupported as reason:
        click.echo(f"Undecided: {reason}", err=True)
        sys.exit(3)


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """A reader such as `head` has left. Drop the rest, so that the exit code still gives the verdict."""
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def console() -> Console:
    """Return a console on standard output. Text is never read as markup, and is not wrapped in a pipe."""
    return _Console(markup=False, highlight=False, emoji=False, soft_wrap=not sys.stdout.isatty())


@contextmanager
def progress(title: str) -> Iterator[Callable[[float, float], None]]:
    """Show a bar on standard error, if it is a terminal. Yields a function of (done, total)."""
    errors = Console(stderr=True)
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def print_json(**content: object) -> None:
    """Print a result, with the version of its format."""
    console().out(json.dumps({"format": FORMAT, **content}, indent=2, allow_nan=False))


def print_indented(out: Console, text: Text, indent: int = 2) -> None:
    """Print text whose wrapped lines keep their indent."""
    out.print(Text(" " * indent) + text if out.soft_wrap else Padding(text, (0, 0, 0, indent), expand=False))


def print_finding(finding: Finding) -> None:
    """Print a verdict, its statement and its evidence."""
    out, verdict = console(), (finding.verdict.value, f"bold {COLOURS[finding.verdict]}")
    if finding.id:
        out.print(Text.assemble(verdict, " ", (finding._heading(), "bold")))
        print_indented(out, Text(finding.statement))
    else:
        out.print(Text.assemble(verdict, ": ", finding.statement))
    for label, words in finding._details():
        print_indented(out, Text.assemble((f"{label}: ", "dim"), words), 4 if finding.id else 2)


def conclude(finding: Finding, as_json: bool) -> NoReturn:
    """Print one finding, and exit with the code of its verdict."""
    if as_json:
        print_json(**finding.to_dict())
    else:
        print_finding(finding)
    sys.exit(EXIT_CODES[finding.verdict])
