"""The command line. Commands are imported when run, so that `--help` starts without sympy.

`COMMANDS` names the module of each. `common` has their options and output, `verdicts` prints findings, and `sharing`
hands the paper's claims to several processes.
"""

import codecs
import io
import os
import sys
import traceback
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import click

from edgeproof import __version__

FAILED = 4
# name: (module in edgeproof.cli, one line of help). The module has a click command of the same name.
COMMANDS = {
    "referee": ("referee", "Say which formulas of a manuscript are exact, approximate or wrong."),
    "verify": ("theory", "Verify the paper's claims, or a model's theory and claims."),
    "derive": ("derive", "Derive a model's master equations, laws and exponents."),
    "check": ("theory", "Prove or refute a statement about a model."),
    "models": ("theory", "List the models of the catalogue."),
    "sample": ("sample", "Sample one network and write it to a file."),
    "ensemble": ("ensembles", "Sample many networks, and print statistics with errors."),
    "sweep": ("ensembles", "Run an ensemble at each point of a grid of parameters."),
    "audit": ("audit", "Say whether a model could have made a network."),
    "attraction": ("attraction", "Measure how heavy pairs of coauthors attract newcomers."),
}
_PLAIN = {
    "−": "-",
    "∞": "oo",
    "±": "+/-",
    "→": "->",
    "²": "^2",
    "³": "^3",
    "√": "sqrt ",
    "≤": "<=",
    "≥": ">=",
    "·": "*",
    "≠": "!=",
    "≪": "<<",
    "≈": "~",
    "≅": "~=",
    "∝": "propto",
    "′": "'",
    "\u0304": "bar",
}


def _spelt(error: Any) -> tuple[str, int]:
    """Write in ASCII a character that the terminal's encoding lacks."""
    character = error.object[error.start]
    words = unicodedata.name(character, "").split()
    if words[:1] == ["GREEK"]:
        return words[-1].capitalize() if character.isupper() else words[-1].lower(), error.start + 1
    letter = unicodedata.normalize("NFD", character)[0]  # Without its accent.
    return _PLAIN.get(
        character, letter if letter.isascii() and letter.isalpha() else ascii(character)[1:-1]
    ), error.start + 1


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(import_module(f"edgeproof.cli.{COMMANDS[cmd_name][0]}"), cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])

    def make_context(self, *arguments: Any, **options: Any) -> click.Context:
        with _exit_codes():  # --help and --version print here.
            return super().make_context(*arguments, **options)

    def invoke(self, ctx: click.Context) -> Any:
        with _exit_codes(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *rest, **more: _tell(f"Warning: {message}")
            return super().invoke(ctx)


@contextmanager
def _exit_codes() -> Iterator[None]:
    """Turn every failure into a short message and a code that is no verdict. click and Python would exit with 1."""
    try:
        yield
    except (click.exceptions.Exit, SystemExit):
        raise
    except BaseException as error:
        code, message = _failure(error)
        if os.environ.get("EDGEPROOF_TRACEBACK"):
            message = "".join(traceback.format_exception(error)) + message
        if message:
            _tell(message)
        for stream in (sys.stdout, sys.stderr):
            _drop_if_stuck(stream)
        sys.exit(code)


def _failure(error: BaseException) -> tuple[int, str]:
    if isinstance(error, KeyboardInterrupt | click.Abort):
        return 130, "Interrupted."
    if isinstance(error, click.ClickException):
        error.show(text := io.StringIO())
        return 2, text.getvalue().rstrip()
    if isinstance(error, BrokenPipeError):  # A reader such as `head` has left, which needs no comment.
        return FAILED, ""
    if isinstance(error, OSError):
        return FAILED, f"Failed: {error.strerror or error}" + (f": {error.filename}." if error.filename else ".")
    if isinstance(error, MemoryError):
        return FAILED, "Failed: out of memory."
    if errors := sys.modules.get("analytic.errors"):  # Importing it may be what failed.
        if isinstance(error, errors.InvalidInput):
            return 2, f"Error: {error}"
        if isinstance(error, errors.Unsupported):
            return 3, f"Undecided: {error}"
    cause = traceback.format_exception_only(error)[-1].splitlines()[0][:200]
    return FAILED, f"Internal error: {cause}\nThis is no verdict. Set EDGEPROOF_TRACEBACK=1 to see where it arose."


def _tell(message: str) -> None:
    try:
        from edgeproof.terminal import tell
    except Exception:  # The installation is broken, which is what the message says.
        with suppress(OSError):
            print(ascii(message.splitlines()[0]), file=sys.stderr)
    else:
        tell(message)


def _drop_if_stuck(stream: Any) -> None:
    """Discard output that cannot be written, or Python would try again at exit and change the code."""
    try:
        stream.flush()
    except (OSError, AttributeError):
        with suppress(OSError, AttributeError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="edgeproof")
def main() -> None:
    """Derive, simulate and verify the theory of growing weighted networks.

    Exit codes: 0 proved or supported, 1 refuted, 2 bad input, 3 undecided, 4 any other failure.
    """
    codecs.register_error("edgeproof.spelt", _spelt)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="edgeproof.spelt")
