"""The `audit` command."""

import itertools
import secrets
from dataclasses import replace

import click

from analytic.models.model import require_rule
from edgeproof.auditing.auditor import audit_observed, observe, require_level
from edgeproof.cli.common import chosen_model, conclude, json_option, seed_option, set_option
from edgeproof.files.networks import FORMATS
from edgeproof.terminal import progress
from simulate.limits import generator

USUAL_WORK = 100  # Replicas. How many a fit takes is not known in advance, so the bar nears its end ever more slowly.


@click.command()
@click.argument("file")
@click.argument("model")
@set_option
@click.option("--weight", metavar="COLUMN", help="The name of the weight column, or its number from 1.")
@click.option("--unweighted", is_flag=True, help="Give every edge listed the weight 1.")
@click.option("--format", type=click.Choice(FORMATS), help="How to read FILE, if it does not say so itself.")
@click.option("--level", type=float, default=0.001, show_default=True, help="The probability of a false alarm.")
@seed_option
@json_option
def audit(
    file: str,
    model: str,
    settings: tuple[str, ...],
    weight: str | None,
    unweighted: bool,
    format: str | None,
    level: float,
    seed: int | None,
    as_json: bool,
) -> None:
    """Say whether a model could have made the network in FILE.

    MODEL is a name from the catalogue or a model file. Parameters that are not set are estimated.
    """
    if unweighted and weight is not None:
        raise click.UsageError("--weight and --unweighted contradict each other; give one")
    chosen = require_rule(chosen_model(model, settings), "an audit")
    level, done = require_level(level), itertools.count(1)
    column = False if unweighted else int(weight) if weight and weight.isdecimal() and len(weight) < 9 else weight
    used = secrets.randbits(32) if seed is None else seed
    with progress("Auditing") as report:
        observed = observe(file, chosen, weight=column, format=format)
        finding = audit_observed(
            observed, chosen, generator(used), level, lambda: report(n := next(done), n + USUAL_WORK)
        )
    if seed is None and any(evidence.route == "sampling" for evidence in finding.evidence):
        finding = replace(finding, notes=(*finding.notes, f"Repeat this run with --seed {used}."))
    conclude(finding, as_json)
