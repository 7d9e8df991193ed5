"""Every claim of the paper, or the whole theory of one model, held against every route."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from analytic.errors import InvalidInput
from analytic.language.numbers import whole
from analytic.models.model import Model, origin_of, require_model
from edgeproof.claims.claim import SharedWork, merged
from edgeproof.claims.own_model import Task, claim_tasks, theory_tasks
from edgeproof.files.models import load_model
from edgeproof.findings import Finding, Origin
from edgeproof.paper import PAPER, PARTS
from simulate.limits import generator

SEED = 0
TABLES = Path(__file__).parent / "claims" / "paper"


def verify(
    model: Model | str | os.PathLike | None = None, *, seed: int | None = SEED, rng: object = None
) -> list[Finding]:
    """Return a finding for every claim of the paper, or for the claims and the theory of `model`.

    Each is decided by algebra, and held against enumerated histories and sampled networks. A route that
    contradicts the algebra leaves the finding undecided, with evidence whose outcome is "disagrees".

    Parameters
    ----------
    model : a model, a catalogue name or a path, optional
        Parameters left free stay free in the algebra, and take simple values for the other routes.
    seed : int
        The same seed gives the same findings.
    rng : int or numpy.random.Generator, optional
        In place of `seed`. A generator gives the seed.
    """
    if rng is not None and seed != SEED:
        raise InvalidInput(f"seed = {seed} and rng were both given; give one")
    if rng is not None:
        seed = int(rng) if isinstance(rng, int | np.integer) and rng >= 0 else int(generator(rng).integers(2**63))
    return findings(None if model is None else require_model(model), whole(seed, "seed"), lambda done, total: None)


def tasks_of(model: Model | None) -> list[Task]:
    """Return the work for one model, or for the paper."""
    if model is None:
        return [task for part in PARTS for task in tasks_of_part(part)]
    return claim_tasks(model) + theory_tasks(model)


def tasks_of_part(part: str) -> list[Task]:
    """Return the work for one of `PARTS`."""
    if part == "coauthorship":
        from edgeproof.coauthors.claim import attraction_finding  # scipy's fitting is slow to import.

        return [lambda run: attraction_finding()]
    if part.endswith(".toml"):
        return claim_tasks(load_model(TABLES / part, {}))
    return [claim.examine for claim in import_module(f"edgeproof.claims.{part}").CLAIMS]


def gathered(found: Iterable[Finding | None], model: Model | None = None) -> list[Finding]:
    """Return one finding for each id, which names its origin: the paper, or a model."""
    origin = PAPER
    if model is not None:
        origin = Origin(origin_of(model).name or repr(model), origin_of(model).description, models=(model,))
    groups: dict[tuple[str, bool], list[Finding]] = {}
    for finding in (finding for finding in found if finding is not None):
        groups.setdefault((finding.id, finding.is_derived), []).append(finding)
    return [replace(merged(group) if group[1:] else group[0], origin=origin) for group in groups.values()]


def findings(model: Model | None, seed: int, tick: Callable[[int, int], None]) -> list[Finding]:
    """Return what `verify` does, calling `tick(done, total)` on the way."""
    run, tasks = SharedWork(seed), tasks_of(model)
    found: list[Finding | None] = []
    for task in tasks:
        tick(len(found), len(tasks))
        found.append(task(run))
    return gathered(found, model)
