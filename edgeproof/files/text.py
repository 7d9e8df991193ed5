"""Bytes and text from a user's file, however it was packed and encoded."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from analytic.errors import InvalidInput, brief

PathLike = str | os.PathLike[str]

_PACKERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_MARKS = (  # The little-endian mark of UTF-32 begins with that of UTF-16, so it comes first.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
MAX_LINES = 20_000_000
LEGACY = "Windows-1252"
# Bytes that are not UTF-8 are first escaped. The five that Windows-1252 leaves out keep their own numbers.
_LEGACY_TABLE = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


def as_path(path: object) -> Path:
    """Return `path` as a Path with `~` expanded, or raise InvalidInput."""
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(name, str) or not name or "\0" in name:
        raise InvalidInput(f"path={brief(path)} is not the name of a file. Give text or a pathlib.Path.")
    return Path(os.path.expanduser(name))


def size_text(size: int) -> str:
    """Return a number of bytes in the largest unit that divides it."""
    for unit, name in ((2**30, "GiB"), (2**20, "MiB"), (2**10, "KiB")):
        if size % unit == 0:
            return f"{size // unit} {name}"
    return f"{size:,} bytes"


def read_bytes(path: PathLike, limit_bytes: int) -> bytes:
    """Return the contents of a file, unpacked if it is gzip, bzip2 or xz. The limit holds before and after that."""
    file = as_path(path)
    too_large = f"is larger than the limit of {size_text(limit_bytes)}. Give a smaller file."
    try:
        if file.is_dir():
            raise InvalidInput(f"{file} is a folder. Give the name of a file.")
        if file.stat().st_size > limit_bytes:
            raise InvalidInput(f"{file} {too_large}")
        with file.open("rb") as stream:
            data = stream.read(limit_bytes + 1)  # A pipe or device has no size to ask for.
    except FileNotFoundError:
        raise InvalidInput(f"{file} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InvalidInput(f"{file} cannot be read: {error.strerror}.") from None
    if len(data) > limit_bytes:
        raise InvalidInput(f"{file} {too_large}")
    for magic, unpack in _PACKERS.items():
        if re.match(magic, data):
            try:
                with unpack(io.BytesIO(data)) as stream:
                    data = stream.read(limit_bytes + 1)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InvalidInput(f"{file} is damaged or cut short ({error}). Fetch or pack it again.") from None
            if len(data) > limit_bytes:
                raise InvalidInput(f"{file}, once unpacked, {too_large}")
            break
    return data


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # UTF-16 without a mark shows in the zero half of each Latin character.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", head)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return "utf-8"


def decode(data: bytes, name: object) -> tuple[str, str]:
    """Return the text of `data` with every line ended by a line feed, and the encoding that it was read in."""
    encoding = _encoding(data)
    if data.startswith(b"\x28\xb5\x2f\xfd") or data[257:262] == b"ustar":
        raise InvalidInput(f"{name} is a Zstandard or tar archive. Unpack it, and give the file inside.")
    try:
        text = data.decode(encoding)
    except (UnicodeError, LookupError):
        if encoding.startswith(("utf-16", "utf-32")):
            raise InvalidInput(f"{name} is not a text file, or is cut short. Save it again as UTF-8.") from None
        # Byte by byte, so that a file pasted together from UTF-8 and a code page spells each name one way.
        text, encoding = data.decode("utf-8", "surrogateescape").translate(_LEGACY_TABLE), LEGACY
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS programs end a file with control-Z.
    if "\0" in text:
        raise InvalidInput(f"{name} is not a text file. Save it as plain text in UTF-8.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES:
        raise InvalidInput(f"{name} has more than the limit of {MAX_LINES:,} lines. Give a smaller file.")
    return text, encoding


def read_text(path: PathLike, limit_bytes: int) -> str:
    """Return the text of a file in UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252."""
    return decode(read_bytes(path, limit_bytes), as_path(path))[0]
