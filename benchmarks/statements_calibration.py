"""Hold `check` against the tests' own judges on generated statements.

statements_calibration.py [COUNT [SEED]]            statements on nine fixed models
statements_calibration.py rules [COUNT [SEED]]      statements on drawn rules, with a line of JSON for each
"""

import itertools
import json
import signal
import sys
import time
from collections import Counter
from pathlib import Path

from hypothesis import HealthCheck, Phase, given, seed, settings

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "analytic" / "generated"))
import drawn_verdicts
from statements import judged, statements, written

DECIDED = 0.98
SECONDS = 3  # Of this process's CPU time, for one statement on a drawn rule.


class OutOfTime(BaseException):
    """It is no `Exception`, so that the product cannot take it for a failure of its own."""


def limited_verdict(rule, statement) -> tuple[str, str, dict]:
    """Return the verdict of `check`; or "out of time", or "crash" for an error that is no refusal. It needs Unix."""
    is_late = False

    def interrupt(*_: object) -> None:
        nonlocal is_late
        is_late = True
        raise OutOfTime

    signal.signal(signal.SIGPROF, interrupt)
    try:
        try:
            signal.setitimer(signal.ITIMER_PROF, SECONDS, 0.5)  # It repeats, in case a finaliser swallows it.
            verdict = drawn_verdicts.verdict_on(rule, statement)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    except (Exception, OutOfTime) as error:
        verdict = "crash", repr(error), {}
    return ("out of time", "", {}) if is_late else verdict


def on_drawn_rules(count: int = 2000, seed: int = 1) -> int:
    outcomes: Counter[tuple[str, str]] = Counter()
    for rule, statement in itertools.islice(drawn_verdicts.cases(seed), count):
        start = time.process_time()
        verdict, reason, point = limited_verdict(rule, statement)
        seconds = round(time.process_time() - start, 2)
        judgement = "wrong" if verdict == "crash" else drawn_verdicts.judgement(rule, statement, verdict, point)
        outcomes[verdict, judgement] += 1
        line = {"judge": judgement, "verdict": verdict, "kind": statement.kind, "statement": str(statement)}
        print(
            json.dumps(line | {"rule": drawn_verdicts.written(rule), "reason": reason, "seconds": seconds}), flush=True
        )
    for (verdict, judgement), number in sorted(outcomes.items()):
        print(f"{verdict}, judge {judgement}: {number}", file=sys.stderr)
    return int(any(judgement == "wrong" for _, judgement in outcomes))


def on_fixed_models(count: int = 10_000, first_seed: int = 0) -> int:
    verdicts: Counter[str] = Counter()
    seen = set()

    @given(statements())
    def one(statement: tuple) -> None:
        if statement in seen or len(seen) == count:
            return
        seen.add(statement)
        start = time.process_time()
        try:
            finding, fault, lacks_value = judged(statement)
        except Exception as error:
            verdicts["wrong"] += 1
            print(f"wrong on {statement[0]}: {written(statement)}: {error!r}", flush=True)
            return
        kind = (
            "wrong"
            if fault
            else "without a value"
            if lacks_value and finding.verdict == "undecided"
            else finding.verdict.value
        )
        verdicts[kind] += 1
        if kind not in ("proved", "refuted", "without a value") or time.process_time() - start > 5:
            why = fault or finding.evidence[0].text
            print(
                f"{kind} ({time.process_time() - start:.0f} s) on {statement[0]}: {written(statement)}: {why}",
                flush=True,
            )

    batch = settings(
        max_examples=250, phases=[Phase.generate], database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )
    one = batch(one)
    for number in range(1000 * first_seed, 1000 * first_seed + 1000):
        if len(seen) < count:
            seed(number)(one)()
    share = (verdicts["proved"] + verdicts["refuted"]) / count
    print(f"{count:,} distinct statements: {dict(verdicts)}; {share:.1%} decided")
    return int(bool(verdicts["wrong"]) or share < DECIDED)


if __name__ == "__main__":
    if sys.argv[1:2] == ["rules"]:
        sys.exit(on_drawn_rules(*map(int, sys.argv[2:])))
    sys.exit(on_fixed_models(*map(int, sys.argv[1:])))
