"""What an ensemble returns. Every error is one standard error, taken from the scatter between replicas."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from html import escape
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytic.measures.table import MEASURES


class Estimate(NamedTuple):
    """A mean over replicas, with its standard error."""

    mean: float
    error: float

    def __str__(self) -> str:
        return f"{self.mean:.6g} +/- {self.error:.2g}"


@dataclass(frozen=True, eq=False)
class Histogram:
    """The values of a quantity that occurred, in increasing order. All fields are arrays.

    Attributes
    ----------
    values, upper
        Equal where values are discrete. Where they are continuous, a bin runs from `values` up to `upper`.
    counts, count_errors
        The mean number of edges or vertices in one network, as in `Theory.expected_counts`.
    pmf, pmf_errors
        The share of all edges or vertices, as in `Law.pmf`.
    """

    values: NDArray[np.float64]
    upper: NDArray[np.float64]
    counts: NDArray[np.float64]
    count_errors: NDArray[np.float64]
    pmf: NDArray[np.float64]
    pmf_errors: NDArray[np.float64]

    def __post_init__(self) -> None:
        for part in fields(self):
            array = np.array(getattr(self, part.name), dtype=float)
            array.flags.writeable = False
            object.__setattr__(self, part.name, array)

    def to_dict(self) -> dict[str, list[float]]:
        """Return the columns as lists, which `pandas.DataFrame` accepts."""
        return {part.name: getattr(self, part.name).tolist() for part in fields(self)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Histogram) and self.to_dict() == other.to_dict()


@dataclass(frozen=True, repr=False)
class Ensemble:
    """Statistics of independent networks of one size.

    Attributes
    ----------
    size, replicas : int
    seed : int
        As `rng`, with the same model, size, replicas and snapshots, it gives this result again.
    weight, strength, degree
        Histograms, each with the arrays `values`, `upper`, `counts`, `count_errors`, `pmf` and `pmf_errors`. A directed
        rule adds `in_degree`, `out_degree`, `in_strength` and `out_strength`. `histograms` has them all by name.
    summary : dict
        (mean, error) of "vertices", "edges", "total_weight", and of "mean_" and "max_" of each quantity.
    snapshots : dict
        The same replicas earlier in their growth: an Ensemble for each size that was asked for.
    parameters : dict
        In a sweep, the values at this point of the grid.
    measures : dict
        For each measure that was asked for, what `Network.measure` gives, with (mean, error) in place of each number.
        A mean at the degree k is over the vertices of that degree in all replicas.
    """

    size: int
    replicas: int
    seed: int
    histograms: Mapping[str, Histogram]
    summary: Mapping[str, Estimate]
    snapshots: Mapping[int, "Ensemble"] = field(default_factory=dict)
    parameters: Mapping[str, Any] = field(default_factory=dict)
    measures: Mapping[str, Any] = field(default_factory=dict)

    def __getattr__(self, name: str) -> Histogram:
        if name not in vars(self).get("histograms", ()):
            raise AttributeError(f"this ensemble has no {name!r}")
        return self.histograms[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.histograms]

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data, as `--json` prints it."""
        data = {
            "parameters": {name: str(value) for name, value in self.parameters.items()},
            "size": self.size,
            "replicas": self.replicas,
            "seed": self.seed,
            "summary": {name: estimate._asdict() for name, estimate in self.summary.items()},
            **{name: histogram.to_dict() for name, histogram in self.histograms.items()},
            "snapshots": [snapshot.to_dict() for snapshot in self.snapshots.values()],
        }
        if self.measures:
            data["measures"] = {name: _rows(name, estimates) for name, estimates in self.measures.items()}
        return data

    def _numbers(self) -> dict[str, Estimate]:
        """Return the summary, and the measures that are one number."""
        return {**self.summary, **{name: x for name, x in self.measures.items() if isinstance(x, Estimate)}}

    def _heading(self) -> str:
        point = "".join(f"{name} = {value}, " for name, value in self.parameters.items())
        return f"{point}{self.replicas:,} replicas of size {self.size:,}, seed {self.seed}"

    def __repr__(self) -> str:
        return "\n".join([self._heading(), *(f"  {name}: {value}" for name, value in self._numbers().items())])

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{escape(name)}</th><td>{mean:.6g}</td><td>{error:.2g}</td></tr>"
            for name, (mean, error) in self._numbers().items()
        )
        head = "<tr><th></th><th>mean</th><th>standard error</th></tr>"
        return f"<table><caption>{escape(self._heading())}</caption>{head}{rows}</table>"


def _rows(name: str, estimates: Any) -> list[dict[str, Any]]:
    """Return the estimates of a measure as rows of its degrees, its mean and its error."""
    letters = MEASURES[name].letters
    by_degrees = estimates if letters else {(): estimates}
    return [
        dict(zip(letters, np.ravel(degrees).tolist(), strict=True)) | estimate._asdict()
        for degrees, estimate in by_degrees.items()
    ]


def measure_from_rows(name: str, rows: list[dict[str, Any]]) -> Any:
    """Read the estimates of a measure from the rows that `Ensemble.to_dict` gives."""
    letters = MEASURES[name].letters
    estimates = {tuple(int(row[x]) for x in letters): Estimate(float(row["mean"]), float(row["error"])) for row in rows}
    if len(letters) == 1:
        return {k: estimate for (k,), estimate in estimates.items()}
    return estimates if letters else estimates[()]
