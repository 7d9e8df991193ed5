"""The choice of a test for the runs of a generator, and the words for its outcome.

| the runs | are held against |
|---|---|
| several, of a size that can be enumerated | the exact probabilities, all together |
| 20 or more of another size | replicas, all together |
| any others | replicas, one by one as in `audit`, each at its share of the level |
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from analytic.errors import Unsupported
from analytic.models.configuration import Configuration
from analytic.models.features import Scope
from analytic.models.growth import Growth, step_of
from analytic.models.model import Model
from analytic.models.pseudofractal import Pseudofractal
from analytic.reference.enumeration import MAX_STEPS
from edgeproof.auditing.auditor import audit_observed, quick_p_value
from edgeproof.auditing.invariants import breach_finder
from edgeproof.auditing.observed import Observed
from edgeproof.auditing.outline import SCOPE as AUDIT
from edgeproof.auditing.outline import Outline
from edgeproof.auditing.replicas import Random
from edgeproof.auditing.wording import isolation_notes, name_of
from edgeproof.findings import Evidence, Finding, Verdict
from edgeproof.testing.neighbours import FITS, best_neighbour
from edgeproof.testing.runs import Result, Runs, against_enumeration, against_replicas, broken_invariant
from edgeproof.testing.sizes import Stop, other_size, stops_of

LARGE_SIZE = 20_000
GENERATION = 4
SMALL_STEPS, SMALL_CONFIGURATION = 3, 20
MANY_RUNS = 20
SCREEN_RUNS = 100
# A neighbour takes about as long to test as the model, so fewer are tried where that is long.
LEAST_NEIGHBOURS, MOST_NEIGHBOURS, NEIGHBOUR_WORK = 4, 20, 15_000
# The test reads a rule through the audit's outline of it. The literal process and the sampler have scopes of their own.
SCOPE = Scope("assert_follows", AUDIT.handles)


class Judgement(NamedTuple):
    """A finding, and the `complaint` that ends a sentence which begins with the generator's name. A pass has none."""

    finding: Finding
    complaint: str = ""


def require_features(model: Model) -> None:
    """Refuse a rule with a feature that the test does not know, before the generator is called."""
    if isinstance(model, Growth):
        SCOPE.require(step_of(model).features)


def default_size(model: Model, runs: int) -> int:
    """Return a large size for few runs. For many it is small, whether it is read as steps or as vertices."""
    if isinstance(model, Pseudofractal):
        return GENERATION
    if runs < MANY_RUNS:
        return LARGE_SIZE
    return _initial_vertices(model) + SMALL_STEPS if isinstance(model, Growth) else SMALL_CONFIGURATION


@dataclass(frozen=True)
class Examination:
    """A test at one `level` of whether `model` made the `runs` networks of a generator that was given `size`."""

    model: Model
    size: int
    runs: int
    level: float
    rng: np.random.Generator

    def of(self, networks: Iterator[Observed]) -> Judgement:
        """Test the networks. No more are drawn once one is known to be impossible."""
        model = self.model
        if self.runs == 1 or model.parameters or not isinstance(model, Growth | Configuration):
            return self._one_by_one(networks)
        is_small = isinstance(model, Growth) and self.size <= MAX_STEPS + _initial_vertices(model)
        if self.runs < MANY_RUNS and not is_small:
            return self._one_by_one(networks)

        runs, next_look = Runs(), MANY_RUNS
        for done, observed in enumerate(networks, 1):
            runs.add(observed)
            if done == next_look and 2 * done < self.runs:
                next_look *= 5
                if is_small and (result := self._impossible_already(runs, model)):
                    return self._judged(runs, result)
        if not stops_of(runs.networks, runs.counts, model, self.size):
            return self._of_another_size(runs)
        try:
            return self._judged(runs, self._together(runs, model, self.level))
        except Unsupported as reason:
            singly = self._one_by_one(itertools.chain(*map(itertools.repeat, runs.networks, runs.counts)))
            if singly.finding.verdict != Verdict.UNDECIDED:
                return singly
            finding = replace(self._opened(runs), evidence=(Evidence("sampling", "inconclusive", str(reason)),))
            return Judgement(finding, f"could not be tested: {reason}.")

    def _impossible_already(self, runs: Runs, model: Random) -> Result | None:
        """Find a run that is impossible, however the size is read."""
        with suppress(Unsupported):
            stops = stops_of(runs.networks, runs.counts, model, self.size)
            results = [against_enumeration(runs, model, stop, 1, self.rng) for stop in stops]
            if results and all(result.p_value == 0 for result in results):
                return results[0]
        return None

    def _together(self, runs: Runs, model: Random, level: float) -> Result:
        """Test each reading of the size until one passes. Failing only if all do keeps the level."""
        results = []
        for stop in stops_of(runs.networks, runs.counts, model, self.size):
            results.append(self._under(stop, runs, model, level))
            if results[-1].p_value >= level:
                break
        if not results:
            raise Unsupported("the networks have another size")
        return max(results, key=lambda result: result.p_value)

    def _under(self, stop: Stop, runs: Runs, model: Random, level: float) -> Result:
        try:
            return against_enumeration(runs, model, stop, level, self.rng)
        except Unsupported as reason:
            if breach := broken_invariant(runs, model):
                return breach
            if len(runs) < MANY_RUNS:
                raise Unsupported(f"{reason}, and a test against replicas needs {MANY_RUNS} runs") from None
            return against_replicas(runs, model, stop, level, self.rng)

    def _opened(self, runs: Runs) -> Finding:
        statement = f"{name_of(self.model)} made these {len(runs):,} networks"
        return Finding(statement, Verdict.UNDECIDED, notes=(*self.model.warnings, *runs.networks[0].notes), p_value=1.0)

    def _judged(self, runs: Runs, result: Result) -> Judgement:
        finding = replace(self._opened(runs), evidence=result.evidence(self.level), p_value=result.p_value)
        if result.p_value >= self.level:
            return Judgement(replace(finding, verdict=Verdict.SUPPORTED))
        notes = isolation_notes(runs.networks, self.model)
        if len(runs.networks) == 1 and result.p_value > 0:
            notes.append("All runs returned the same network. Does the generator draw from the rng that it is given?")
        finding = replace(
            finding, verdict=Verdict.REFUTED, counterexample=result.departures[0], notes=(*finding.notes, *notes)
        )

        most = int(np.clip(NEIGHBOUR_WORK / (1 + result.work), LEAST_NEIGHBOURS, MOST_NEIGHBOURS))
        return self._refuted(finding, result.departures, lambda rule: self._neighbour_p_value(runs, rule, result), most)

    def _neighbour_p_value(self, runs: Runs, neighbour: Growth, refutation: Result) -> float:
        """Test a neighbouring rule by the route that refuted the model. The cheap checks come first."""
        if breach_finder(neighbour)(refutation.impossible or runs.networks[0]):
            return 0.0
        is_exact = refutation.route == "enumeration"
        for part in [runs] if is_exact or len(runs) <= 2 * SCREEN_RUNS else [runs.first(SCREEN_RUNS), runs]:
            test = against_enumeration if is_exact else against_replicas
            stops = stops_of(part.networks, part.counts, neighbour, self.size)
            p_value = max((test(part, neighbour, stop, FITS, self.rng).p_value for stop in stops), default=0.0)
            if p_value < FITS / 10:
                return p_value
        return 0.0 if not is_exact and broken_invariant(runs, neighbour) else p_value

    def _of_another_size(self, runs: Runs) -> Judgement:
        fewest, most = (extreme(observed.network.vertices for observed in runs.networks) for extreme in (min, max))
        vertices = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
        finding = replace(self._opened(runs), notes=tuple(isolation_notes(runs.networks, self.model)))
        complaint = f"was given the size {self.size:,}, and returned networks of {vertices} vertices, whose totals"
        return Judgement(finding, f"{complaint} suit that size neither as steps nor as vertices.")

    def _one_by_one(self, networks: Iterable[Observed]) -> Judgement:
        """Audit each network at its share of the level. Return the first failure, or else the weakest pass."""
        passes = []
        for observed in networks:
            judgement = self._audited(observed)
            if judgement.complaint:
                return judgement
            passes.append(judgement.finding)
        weakest = min(passes, key=lambda finding: finding.p_value or 0)
        if self.runs == 1:
            return Judgement(weakest)
        note = f"Each of {self.runs:,} runs was audited at its share of the level. This one has the least p-value."
        return Judgement(replace(weakest, notes=(*weakest.notes, note)))

    def _audited(self, observed: Observed) -> Judgement:
        finding = audit_observed(observed, self.model, self.rng, self.level / self.runs)
        if finding.verdict == Verdict.REFUTED:
            return self._refuted(
                finding, [finding.counterexample], lambda rule: quick_p_value(observed, rule, self.rng)
            )
        complaints = []
        if finding.verdict == Verdict.UNDECIDED:
            complaints.append(f"could not be tested: {finding.evidence[-1].text}.")
        if other := other_size(observed, self.model, self.size, finding.estimates):
            complaints.append(f"was given the size {self.size}, and returned a network of {other}.")
        return Judgement(finding, " It ".join(complaints))

    def _refuted(
        self,
        finding: Finding,
        departures: list[str],
        p_value_of: Callable[[Growth], float],
        most: int = MOST_NEIGHBOURS,
    ) -> Judgement:
        """Word a refutation, and try at `most` so many neighbouring rules for one that fits by `p_value_of`."""
        lines = [f"does not follow the model: {departures[0]}.", *(f"Also, {text}." for text in departures[1:])]
        model = self.model
        if isinstance(model, Growth) and not model.parameters and (found := best_neighbour(model, p_value_of, most)):
            neighbour, p_value = found
            lines.append(f"A neighbouring rule fits (p = {p_value:.2g}), with {neighbour.change}: {neighbour.model!r}.")
            finding = replace(finding, notes=(*finding.notes, f"The rule with {neighbour.change} fits."))
        if finding.p_value:
            lines.append(f"A right generator fails like this with probability at most {self.level:g}.")
        else:
            lines.append("A right generator never fails like this.")
        return Judgement(finding, "\n".join(lines))


def _initial_vertices(model: Growth) -> int:
    return Outline(model, {}).initial.network.vertices
