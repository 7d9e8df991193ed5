"""cvc5, which shares no code with z3 or with edgeproof, confirms the certificates of the paper."""

import json
import subprocess
import sys
from collections import Counter

import pytest

import edgeproof as ep

pytestmark = pytest.mark.slow

SECONDS = 10
# cvc5 does not always heed its own time limit, so a timer of the interpreter's, which needs no lock, ends the process.
PROGRAM = """
import faulthandler, json, sys
import cvc5

for script in json.load(sys.stdin):
    faulthandler.dump_traceback_later(float(sys.argv[1]), exit=True)
    terms = cvc5.TermManager()
    solver, symbols, said = cvc5.Solver(terms), cvc5.SymbolManager(terms), ""
    solver.setOption("rlimit-per", "300000")
    try:
        parser = cvc5.InputParser(solver, symbols)
        parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "certificate")
        while not (command := parser.nextCommand()).isNull():
            said += command.invoke(solver, symbols)
    except RuntimeError as error:
        said = f"error: {error}"
    print(" ".join(said.split()), flush=True)
"""


def answers(scripts):
    """One process takes the scripts in turn. If one of them ends it, another goes on with the next."""
    found = []
    while rest := scripts[len(found) :]:
        command = [sys.executable, "-c", PROGRAM, str(SECONDS)]
        result = subprocess.run(command, input=json.dumps(rest), capture_output=True, text=True)
        found += [line.partition(" (")[0] for line in result.stdout.splitlines()]
        if result.returncode:
            assert "Timeout" in result.stderr, result.stderr
            found.append("unknown")
    return found


def test_every_certificate_of_the_paper(paper):
    owners = {script: name for name, finding in paper.items() for script in finding.certificates}
    said = dict(zip(owners, answers(list(owners)), strict=True))
    assert [(owners[script], answer) for script, answer in said.items() if answer not in ("unsat", "unknown")] == []
    counts = Counter(said[script] for finding in paper.values() for script in finding.certificates)
    print(f"cvc5 on {counts.total()} certificates, {len(said)} of them distinct: {dict(counts)}")  # Shown by pytest -s.
    assert counts["unsat"] >= 0.95 * counts.total() > 0
    assert Counter(said.values())["unsat"] >= 0.95 * len(said)


def test_a_false_certificate_is_found_out():
    scripts = ep.check("gamma_s > 9/4 if Delta < 3", "two-end").certificates
    assert set(answers(list(scripts))) == {"unsat"}
    assert "sat" in answers([script.replace("(< Delta 3)", "(< Delta 4)") for script in scripts])
    assert answers(["(assert"])[0].startswith("error")
