"""The command line. Commands are imported when run, so that `--help` starts without sympy."""

import codecs
import io
import sys
import unicodedata
from importlib import import_module
from typing import Any

import click

from edgeproof import __version__

# name: (module in edgeproof.cli, one line of help). The module has a click command of the same name.
COMMANDS = {
    "verify": ("theory", "Verify the paper's claims, or a model's theory and claims."),
    "derive": ("theory", "Derive a model's master equations, laws and exponents."),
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
}


def _spelt(error: Any) -> tuple[str, int]:
    """Write in ASCII a character that the terminal's encoding lacks."""
    character = error.object[error.start]
    words = unicodedata.name(character, "").split()
    if words[:1] == ["GREEK"]:
        return words[-1].capitalize() if character.isupper() else words[-1].lower(), error.start + 1
    return _PLAIN.get(character, ascii(character)[1:-1]), error.start + 1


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

    def invoke(self, ctx: click.Context) -> Any:
        try:
            from edgeproof.cli.common import exit_codes

            with exit_codes():
                return super().invoke(ctx)
        except KeyboardInterrupt:  # click would exit with 1, which here means "refuted".
            click.echo("Interrupted.", err=True)
            ctx.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="edgeproof")
def main() -> None:
    """Derive, simulate and verify the theory of growing weighted networks.

    Exit codes: 0 proved or supported, 1 refuted, 2 bad input, 3 undecided.
    """
    codecs.register_error("edgeproof.spelt", _spelt)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="edgeproof.spelt")
