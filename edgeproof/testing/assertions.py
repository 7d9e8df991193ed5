"""An assertion that a generator follows a model."""

from collections.abc import Callable
from typing import Any

import numpy as np

from analytic.errors import InvalidInput, brief
from analytic.language.numbers import whole
from analytic.models.model import require_rule
from analytic.models.pseudofractal import Pseudofractal
from edgeproof.files.models import ModelLike
from edgeproof.findings import Finding, Verdict

DEFAULT_SIZE = 20_000
DEFAULT_GENERATION = 4


def assert_follows(
    generator: Callable[[int, np.random.Generator], Any],
    model: ModelLike,
    *,
    size: int | None = None,
    level: float = 0.001,
    rng: Any = None,
) -> Finding:
    """Fail unless the network that ``generator(size, rng)`` returns could have come from `model`.

    Parameters
    ----------
    generator : callable
        Takes a size and a `numpy.random.Generator`, and returns anything that `audit` takes. It may read the size as
        steps or as vertices, with or without the initial graph.
    model : Growth, Pseudofractal or Configuration, or the name or file of one
    size : int, optional
        The default is 20,000, or generation 4 of a pseudofractal. Four times the size shows half the error.
    level : float
        The probability that a right generator fails.
    rng : int, numpy.random.Generator or None
        With None every run draws a new seed, which a failure reports.

    Returns
    -------
    Finding

    Raises
    ------
    AssertionError
        If the model is refuted, or if the network has another size or could not be tested.

    Examples
    --------
    >>> import edgeproof as ep
    >>> model = ep.model("two-end", Delta=1)
    >>> assert_follows(lambda size, rng: ep.sample(model, size, rng=rng), model, size=500, rng=1).verdict
    'supported'
    """
    __tracebackhide__ = True  # pytest then shows the caller's line.
    # A suite that uses only the strategies does not pay for these imports.
    from edgeproof.auditing.auditor import audit_observed, observe, require_level
    from edgeproof.auditing.sizes import other_size
    from simulate import limits

    if not callable(generator):
        raise InvalidInput(f"generator = {brief(generator)}: give a function of (size, rng) that returns a network")
    model = require_rule(model, "an audit")
    usual = DEFAULT_GENERATION if isinstance(model, Pseudofractal) else DEFAULT_SIZE
    size, level = whole(usual if size is None else size, "size"), require_level(level)
    random = limits.generator(rng)
    seed = rng if isinstance(rng, int) else int(random.integers(2**32))
    theirs, ours = np.random.default_rng(seed).spawn(2)
    observed = observe(generator(size, theirs), model)
    finding = audit_observed(observed, model, ours, level)
    other = "" if finding.verdict == Verdict.REFUTED else other_size(observed, model, size, finding.estimates)
    if finding and not other:
        return finding
    name = getattr(generator, "__name__", "<lambda>")
    subject = "The generator" if name == "<lambda>" else name
    wrong_size = f"was given the size {brief(size)}, and returned a network of {other}."
    if finding.verdict == Verdict.UNDECIDED:
        heading = f"{subject} could not be tested: {finding.evidence[-1].text}." + f" It {wrong_size}" * bool(other)
    elif other:
        heading = f"{subject} {wrong_size}"
    else:
        odds = f"fails like this with probability at most {level:g}" if finding.p_value else "never fails like this"
        heading = f"{subject} does not follow the model: {finding.counterexample}.\nA right generator {odds}."
    raise AssertionError(f"{heading}\nTo repeat the run, pass size={size}, rng={seed}.\n\n{finding!r}")
