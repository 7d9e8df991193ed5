"""The file in which a sweep keeps its finished points."""

import json
import os
import secrets
import time
from dataclasses import replace
from typing import Any

from analytic.errors import InvalidInput, brief
from analytic.language.quantities import quantities
from analytic.models.model import Model
from edgeproof.files.atomic import atomic_write, exclusive, require_writable
from edgeproof.files.text import PathLike, read_text, size_text
from simulate.ensembles.plans import Plan
from simulate.ensembles.results import Ensemble, Estimate, Histogram, measure_from_rows
from simulate.ensembles.tallies import summaries

FORMAT = 1
MAX_BYTES = 2**30
# The file is rewritten whole, so that it is always valid. Pauses keep that within a tenth of the time of a sweep.
PAUSE_FACTOR = 10


class Checkpoint:
    """The points in a file, and those waiting to be written. With the path None it keeps nothing."""

    def __init__(self, path: PathLike | None) -> None:
        self._path = None if path is None else require_writable(path)
        self._settings: dict[str, Any] = {}
        self._points: list[dict[str, Any]] = []
        self._written, self._writing, self._due = 0, False, 0.0
        self._stamp = self._current_stamp()
        if self._path and self._stamp and self._path.stat().st_size:
            self._read(read_text(self._path, MAX_BYTES))

    @property
    def seed(self) -> int | None:
        """The seed of the sweep that wrote the file."""
        return self._settings.get("seed")

    def _current_stamp(self) -> tuple[int, int, int] | None:
        """Return what changes whenever the file is written, or None if there is no file."""
        if not (self._path and self._path.exists()):
            return None
        status = os.stat(self._path)
        return status.st_ino, status.st_mtime_ns, status.st_size

    def _read(self, text: str) -> None:
        try:
            content = json.loads(text)
            version = content["format"]
            if version == FORMAT:
                self._settings, self._points = dict(content["settings"]), list(content["points"])
                if type(self._settings["seed"]) is not int:
                    raise TypeError
                for point in self._points:  # Reading each part raises if it is damaged.
                    _ensemble(point), point["parameters"].items(), point["model"]
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError):
            raise InvalidInput(
                f"{self._path} is not the file of a sweep, or is damaged. Choose another name."
            ) from None
        if version != FORMAT:
            raise InvalidInput(f"{self._path} has format {brief(version)}; this version of edgeproof reads {FORMAT}")
        self._written = len(self._points)

    def resume(self, model: Model, plans: list[Plan], seed: int) -> dict[str, Ensemble]:
        """Return, by key, the results that the file has for `plans`. Refuse a file from other settings."""
        *snapshots, size = plans[0].sizes
        settings = {"model": repr(model), "varied": sorted(plans[0].parameters), "size": size}
        settings |= {"replicas": plans[0].replicas, "snapshots": snapshots, "seed": seed}
        for name, value in settings.items():
            if self._settings and self._settings.get(name) != value:
                raise self._mismatch(name, self._settings.get(name), value)
        if self._settings and self._settings.get("measures", []) != list(plans[0].measures):
            raise self._mismatch("measures", self._settings.get("measures", []), list(plans[0].measures))
        self._settings = settings | ({"measures": list(plans[0].measures)} if plans[0].measures else {})
        stored = {Plan.key_of(point["parameters"]): point for point in self._points}
        results = {}
        for plan in (plan for plan in plans if plan.key in stored):
            point = stored[plan.key]
            if point["model"] != repr(plan.model):
                raise self._mismatch("model", point["model"], repr(plan.model))
            results[plan.key] = replace(_ensemble(point), parameters=plan.parameters)
        return results

    def _mismatch(self, name: str, old: object, new: object) -> InvalidInput:
        return InvalidInput(
            f"{self._path} holds a sweep with {name} = {brief(old, 200)}, not {brief(new, 200)}. "
            "Repeat its settings to resume it, or choose another file."
        )

    def add(self, plan: Plan, result: Ensemble) -> None:
        """Keep a finished point."""
        if self._path:
            self._points.append({"model": repr(plan.model), **result.to_dict()})
            self.save_if_due()

    def save_if_due(self) -> None:
        """Write the new points, unless the last writing was too recent."""
        if time.monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        """Write the new points. If the file is no longer ours, write them beside it and stop."""
        if not self._path or self._written == len(self._points):
            return
        start = time.monotonic()
        points = sorted(self._points, key=lambda point: Plan.key_of(point["parameters"]))
        data = json.dumps({"format": FORMAT, "settings": self._settings, "points": points}).encode() + b"\n"
        if len(data) > MAX_BYTES:
            raise InvalidInput(f"{self._path} would pass {size_text(MAX_BYTES)}. Put the other points in a new file.")
        with exclusive(shared := self._path):
            if not self._writing and self._current_stamp() not in (self._stamp, None):
                self._path = shared.with_name(f"{shared.stem[:100]}-{secrets.token_hex(4)}{shared.suffix}")
            self._writing = True  # An interrupt can land between the writing and the new stamp.
            with atomic_write(self._path) as file:
                file.write(data)
            self._stamp, self._written, self._writing = self._current_stamp(), len(points), False
        if self._path != shared:
            raise InvalidInput(
                f"{shared} was changed by another program, so this sweep's points are in {self._path}. "
                "Resume from that file, and give each running sweep its own."
            )
        self._due = start + PAUSE_FACTOR * (time.monotonic() - start)


def _ensemble(data: dict[str, Any]) -> Ensemble:
    """Undo `Ensemble.to_dict`, apart from the parameters."""
    directed = all(quantity.name in data for quantity in quantities(True))
    histograms = {quantity.name: Histogram(**data[quantity.name]) for quantity in quantities(directed)}
    summary = {
        name: Estimate(*(float(data["summary"][name][part]) for part in Estimate._fields))
        for name in summaries(directed)
    }
    snapshots = {snapshot["size"]: _ensemble(snapshot) for snapshot in data["snapshots"]}
    measures = {name: measure_from_rows(name, rows) for name, rows in data.get("measures", {}).items()}
    return Ensemble(data["size"], data["replicas"], data["seed"], histograms, summary, snapshots, measures=measures)
