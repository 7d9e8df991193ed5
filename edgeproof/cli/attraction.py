"""The `attraction` command."""

import sys

import click

from edgeproof.cli.common import EXIT_CODES, json_option, print_json
from edgeproof.coauthors import measure
from edgeproof.terminal import console


@click.command()
@click.argument("file")
@json_option
def attraction(file: str, as_json: bool) -> None:
    """Measure how heavy pairs of coauthors attract newcomers.

    FILE is an export (BibTeX, RIS, PubMed, Web of Science, Scopus or OpenAlex), or a table or spreadsheet with one
    paper a row: a year, time or date, and authors separated by semicolons. The last fit holds the authors' strength
    and the recency of a pair's last paper fixed, so it shows the effect of the pair itself.
    The exit code is 3 if it holds too little to fit a preference.
    """
    measured = measure.attraction(file)
    content = measured._to_dict()
    if as_json:
        print_json(**content)
    else:
        console().out(repr(measured))
    if not content["fits"]:
        sys.exit(EXIT_CODES["undecided"])
