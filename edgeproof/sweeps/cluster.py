"""The connection to a Dask scheduler."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from analytic.errors import InvalidInput, brief

SECONDS = 4


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """Give a client of the scheduler at `address`. Closing it withdraws its tasks, and leaves the cluster running."""
    try:
        import distributed
    except ImportError:
        raise InvalidInput('--scheduler needs Dask; in the checkout, run pip install ".[cluster]"') from None
    if not address.rpartition(":")[2].isdecimal():  # Given no address, Dask would start a cluster of its own.
        raise InvalidInput(f"--scheduler {brief(address)}: give a host and a port, as in tcp://HOST:8786")
    # Dask logs a traceback for each failure that it also raises.
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        try:
            client = distributed.Client(address, timeout=SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, OverflowError) as error:
            raise InvalidInput(
                f"--scheduler {brief(address)}: no Dask scheduler answered ({brief(error, 150)}). "
                "Check the address that `dask scheduler` printed, or leave the option out to use this machine."
            ) from None
        with client:
            yield client
    finally:
        logger.setLevel(level)
