"""An assertion that a generator follows a model."""

from collections.abc import Callable
from typing import Any

import numpy as np

from analytic.errors import InvalidInput, brief
from analytic.language.numbers import whole
from analytic.models.model import require_rule
from edgeproof.files.models import ModelLike
from edgeproof.findings import Finding

MAX_RUNS = 10_000_000


def assert_follows(
    generator: Callable[[int, np.random.Generator], Any],
    model: ModelLike,
    *,
    size: int | None = None,
    level: float = 0.001,
    rng: Any = None,
    runs: int = 1,
) -> Finding:
    """Fail unless the networks that ``generator(size, rng)`` returns could have come from `model`.

    One large network shows the faults that last. A fault that fades as the network grows, such as never choosing the
    newest edge, shows only in many small ones. So test both: once with the defaults, and once with ``runs=2000``.

    Parameters
    ----------
    generator : callable
        Takes a size and a `numpy.random.Generator`, and returns anything that `audit` takes. It may read the size as
        steps or as vertices, with or without the initial graph.
    model : Growth, Pseudofractal or Configuration, or the name or file of one
    size : int, optional
        The default is 20,000, or generation 4 of a pseudofractal. For 20 runs or more it is the vertices of the initial
        graph plus 3, or 20 for a Configuration.
    level : float
        The probability that a right generator fails, for the whole call.
    rng : int, numpy.random.Generator or None
        With None every call draws a new seed, which a failure reports.
    runs : int
        How often the generator is called. Where the model's networks of that size can be enumerated, the runs are held
        against their exact probabilities, up to the labels of vertices. Otherwise they are held against replicas.

    Returns
    -------
    Finding

    Raises
    ------
    AssertionError
        If the model is refuted, or if the networks have another size or could not be tested. The message leads with the
        strongest evidence, and names a neighbouring rule that fits, if there is one.

    Examples
    --------
    >>> import edgeproof as ep
    >>> model = ep.model("two-end", Delta=1)
    >>> assert_follows(lambda size, rng: ep.sample(model, size, rng=rng), model, size=500, rng=1).verdict
    'supported'
    >>> assert_follows(lambda size, rng: ep.sample(model, size, rng=rng), model, size=2, runs=100, rng=1).verdict
    'supported'
    """
    __tracebackhide__ = True  # pytest then shows the caller's line.
    # A suite that uses only the strategies does not pay for these imports.
    from edgeproof.auditing.auditor import observe, require_level
    from edgeproof.testing.examination import Examination, default_size, require_features
    from simulate import limits

    if not callable(generator):
        raise InvalidInput(f"generator = {brief(generator)}: give a function of (size, rng) that returns a network")
    rule, level = require_rule(model, "an audit"), require_level(level)
    require_features(rule)
    if (runs := whole(runs, "runs", 1)) > MAX_RUNS:
        raise InvalidInput(f"runs = {brief(runs)}: the limit is {MAX_RUNS:,}")
    size = default_size(rule, runs) if size is None else whole(size, "size")
    random = limits.generator(rng)
    seed = rng if isinstance(rng, int) else int(random.integers(2**32))
    theirs, ours = np.random.default_rng(seed).spawn(2)

    networks = (observe(generator(size, theirs), rule) for _ in range(runs))
    finding, complaint = Examination(rule, size, runs, level, ours).of(networks)
    if not complaint:
        return finding
    name = getattr(generator, "__name__", "<lambda>")
    subject = "The generator" if name == "<lambda>" else name
    arguments = f"size={size}, rng={seed}" if runs == 1 else f"size={size}, runs={runs}, rng={seed}"
    raise AssertionError(f"{subject} {complaint}\nTo repeat the run, pass {arguments}.\n\n{finding!r}")
