"""Bytes and text from a user's file, however it was packed and encoded."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import IO, Any

from analytic.errors import InvalidInput, brief
from simulate.limits import require_memory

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
BLOCK = 2**16
_OPENING_BLOCKS = 8  # In which the format and the header are looked for.
LEGACY = "Windows-1252"
# Bytes that are not UTF-8 are first escaped. The five that Windows-1252 leaves out keep their own numbers.
_LEGACY_TABLE = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


_BREAK = re.compile(rb"\r{0,2}\n|\r")


class FileFault(InvalidInput):
    """Something is wrong inside a file. `reading` puts the file's name in front."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem if line is None else f"line {line}: {problem}")
        self.problem, self.line = problem, line


class Text:
    """A file's text in blocks of whole lines, so that a large one is never held twice, nor as a string a line."""

    def __init__(self, blocks: list[str], encoding: str = "utf-8") -> None:
        self.blocks, self.encoding = deque(blocks), encoding
        self.size = sum(map(len, blocks))
        self.count = sum(block.count("\n") for block in blocks) + 1
        self.opening = "".join(blocks[:_OPENING_BLOCKS])
        self.head = self.opening.split("\n")

    def lines(self) -> Iterator[str]:
        return chain.from_iterable(map(lines_of, self.blocks))

    def whole(self) -> str:
        return "".join(self.blocks)

    def require_room(self, per_character: int, per_line: int = 0) -> None:
        """Refuse to go on if reading would take more bytes than are free."""
        require_room(max(per_character * self.size, per_line * self.count))


def require_room(needed: int) -> None:
    """Refuse a file whose reading takes more bytes than are free."""
    try:
        require_memory(needed, "reading it", "close other programs, or give a smaller file")
    except InvalidInput as error:
        raise FileFault(f"{error}.") from None


def lines_of(block: str) -> list[str]:
    """Return the lines of a block."""
    return block.removesuffix("\n").split("\n")


@contextmanager
def reading(path: PathLike) -> Iterator[Path]:
    """Give the path, and put its name on the faults that the block raises."""
    file = as_path(path)
    try:
        yield file
    except FileFault as fault:
        raise InvalidInput(f"{file}: {fault}") from None
    except MemoryError:
        raise InvalidInput(f"{file}: memory ran out. Close other programs, or give a smaller file.") from None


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


def _read(stream: IO[bytes], limit_bytes: int) -> bytearray:
    """Read until just past the limit. A pipe or a packed file has no size to ask for."""
    data = bytearray()
    while len(data) <= limit_bytes and (piece := stream.read(2**20)):
        if len(data) // 2**25 < (len(data) + len(piece)) // 2**25:  # Free memory is looked at after every 32 MiB.
            require_room(len(data) + 2**26)
        data += piece
    return data


def read_bytes(path: PathLike, limit_bytes: int) -> bytearray:
    """Return the contents of a file, unpacked if it is gzip, bzip2 or xz. The limit holds before and after that."""
    file = as_path(path)
    too_large = f"is larger than the limit of {size_text(limit_bytes)}. Give a smaller file."
    try:
        if file.is_dir():
            raise InvalidInput(f"{file} is a folder. Give the name of a file.")
        if file.stat().st_size > limit_bytes:
            raise InvalidInput(f"{file} {too_large}")
        require_room(2 * file.stat().st_size)
        with file.open("rb") as stream:
            data = _read(stream, limit_bytes)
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
                    data = _read(stream, limit_bytes)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InvalidInput(f"{file} is damaged or cut short ({error}). Fetch or pack it again.") from None
            if len(data) > limit_bytes:
                raise InvalidInput(f"{file}, once unpacked, {too_large}")
            break
    return data


def _encoding(data: bytearray) -> str:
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


def decode(data: bytearray, name: object) -> Text:
    """Return the text of `data`, with every line ended by a line feed."""
    encoding = _encoding(data)
    if data.startswith(b"\x28\xb5\x2f\xfd") or data[257:262] == b"ustar":
        raise InvalidInput(f"{name} is a Zstandard or tar archive. Unpack it, and give the file inside.")
    try:
        data = data if encoding == "utf-8" else bytearray(data.decode(encoding), "utf-8")
    except (UnicodeError, LookupError):
        if encoding.startswith(("utf-16", "utf-32")):
            raise InvalidInput(f"{name} is not a text file, or is cut short. Save it again as UTF-8.") from None
    if 0 in data:
        raise InvalidInput(f"{name} is not a text file. Save it as plain text in UTF-8.")
    blocks, start = [], 0
    while start < len(data):
        end = found.end() if (found := _BREAK.search(data, start + BLOCK)) else len(data)
        try:
            block = data[start:end].decode()
        except UnicodeError:
            # Byte by byte, so that a file pasted together from UTF-8 and a code page spells each name one way.
            block, encoding = data[start:end].decode("utf-8", "surrogateescape").translate(_LEGACY_TABLE), LEGACY
        if "\r" in block:
            block = block.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        # Joined files have a byte-order mark at each seam, and DOS programs end a file with control-Z.
        block = block.lstrip("\ufeff").replace("\n\ufeff", "\n")
        blocks.append(block if end < len(data) else block.rstrip("\x1a"))
        start = end
    if (text := Text(blocks, encoding)).count - 1 > MAX_LINES:
        raise InvalidInput(f"{name} has more than the limit of {MAX_LINES:,} lines. Give a smaller file.")
    return text


def read_text(path: PathLike, limit_bytes: int) -> str:
    """Return the text of a file in UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252."""
    with reading(path) as file:
        return decode(read_bytes(file, limit_bytes), file).whole()
