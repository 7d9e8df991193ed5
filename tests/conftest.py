"""Settings and fixtures for all tests."""

import os
import pickle
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

os.environ["MPLBACKEND"] = "agg"

# A test gives the same result on every run, however busy the machine is.
settings.register_profile(
    "repeatable", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def shared_data() -> Path:
    """The folder of published networks beside the checkout. They are not ours to redistribute."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real networks are not in ../shared/data, beside the checkout")
    return folder


@pytest.fixture(scope="session")
def paper(tmp_path_factory):
    """The findings of `verify()` by id. They are worked out once, however many processes run the tests."""
    import edgeproof as ep
    from edgeproof.files import atomic

    own = tmp_path_factory.getbasetemp()
    kept = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "paper.pickle"
    with mock.patch.object(atomic, "LOCK_SECONDS", 1200), atomic.exclusive(kept):
        if not kept.exists():
            kept.write_bytes(pickle.dumps(ep.verify()))
    return {finding.id: finding for finding in pickle.loads(kept.read_bytes())}


@pytest.fixture
def fresh_solutions():
    """Forget all that was derived, before and after a test that plants a fault in the deriving code."""
    from analytic.theories import choice
    from analytic.theories.growth import reading

    def forget():
        choice._solution_of.cache_clear()
        reading.events_of.cache_clear()

    forget()
    yield forget
    forget()


def pytest_collection_modifyitems(items):
    """Whichever test comes first pays for the findings of the paper."""
    for item in items:
        if "paper" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
