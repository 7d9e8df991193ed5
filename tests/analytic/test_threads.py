"""Arb's precision belongs to the process, and threads share it."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy as sp
from flint import ctx

from analytic.budget import budget
from analytic.exact.balls import ball, precision
from edgeproof import Growth, Move, Unsupported, derive


@pytest.fixture
def hasty_threads():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    yield
    sys.setswitchinterval(interval)


@pytest.mark.slow
def test_threads_get_the_digits_that_one_thread_gets(hasty_threads):
    def digits(weight):
        """Scaling all weights by w scales the rate by √w, so these are eight derivations of one number."""
        rule = Growth(Move(f"u-x:{weight} v-x:{weight}", weight), preference="w^(1/2)")
        return sp.N(derive(rule).growth_rate / sp.sqrt(weight), 40)

    before, alone = ctx.prec, digits(11)
    with ThreadPoolExecutor(4) as pool:
        assert all(abs(value - alone) < 1e-38 for value in pool.map(digits, range(2, 10)))
    assert ctx.prec == before


def test_an_interrupted_thread_gives_up_its_turn():
    def spin():
        while True:
            with precision(300), precision(extra=7):
                pass

    before, errors = ctx.prec, []
    for _ in range(10):
        with pytest.raises(Unsupported, match="budget") as error, budget(0.001, "spinning"):
            spin()
        errors.append(error)  # A traceback keeps the interrupted frames alive.
    assert ctx.prec == before
    assert ThreadPoolExecutor(1).submit(ball, sp.pi, 200).result(timeout=20).rel_accuracy_bits() > 190
