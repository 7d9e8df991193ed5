"""Writing a file so that it is either whole or as it was."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from analytic.errors import InvalidInput
from edgeproof.files.text import PathLike, as_path


def require_writable(path: PathLike) -> Path:
    """Return the file that writing to `path` would replace, or raise InvalidInput. Call it before long work."""
    given = as_path(path)
    target = Path(os.path.realpath(given))  # A symbolic link stays one, and its target is replaced.
    try:
        if given.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise InvalidInput(f"{given} is a folder. Give the name of a file.")
        if not target.parent.is_dir():
            raise InvalidInput(f"{given} cannot be written: there is no folder {target.parent}. Create it first.")
        if given.exists() and not given.is_file():
            raise InvalidInput(f"{given} is a device or a pipe. Give the name of an ordinary file.")
        if not os.access(target.parent, os.W_OK | os.X_OK) or (target.exists() and not os.access(target, os.W_OK)):
            raise InvalidInput(f"{given} cannot be written: permission denied. Choose another name or folder.")
    except OSError as error:
        raise InvalidInput(f"{given} cannot be written: {error.strerror}.") from None
    return target


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Give a binary file that takes the place of `path` only if the block ends without an error."""
    target = require_writable(path)
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as stream:
            with suppress(OSError):  # There may be no old file, and some file systems have no modes.
                shutil.copymode(target, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise InvalidInput(f"{as_path(path)} was not written: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()
