"""The certificates of findings as files, which any SMT solver reads."""

import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from analytic.errors import InvalidInput
from edgeproof.files.atomic import unwinding
from edgeproof.files.text import PathLike, as_path
from edgeproof.findings import Finding

MAX_STEM = 80


def _stems(findings: Sequence[Finding]) -> Iterator[str]:
    """Yield a distinct, portable name for each finding. Ids are users' text, and some file systems ignore case."""
    taken: set[str] = set()
    for finding in findings:
        stem = base = re.sub(r"[^A-Za-z0-9._-]+", "_", finding.id)[:MAX_STEM].strip("._-") or "statement"
        copies = 1
        while stem.lower() in taken:
            copies += 1
            stem = f"{base}_{copies}"
        taken.add(stem.lower())
        yield stem


def certificate_files(findings: Sequence[Finding]) -> list[dict[str, str]]:
    """Return, for each finding, its certificates by the names of their files."""
    return [
        {f"{stem}-{number:02}.smt2": script for number, script in enumerate(finding.certificates, 1)}
        for stem, finding in zip(_stems(findings), findings, strict=True)
    ]


def require_folder(path: PathLike) -> Path:
    """Return a folder that exists or can be made, or raise InvalidInput. Call it before long work."""
    if not os.fspath(path):
        raise InvalidInput("the folder for the certificates has no name. Give one, such as certificates.")
    folder = as_path(path)
    nearest = next(place for place in (folder, *folder.absolute().parents) if os.path.lexists(place))
    if not nearest.is_dir():
        raise InvalidInput(f"{folder} cannot hold the certificates: {nearest} is not a folder. Choose another name.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InvalidInput(f"{folder} cannot be written: permission denied. Choose another folder.")
    return folder


def write_certificates(findings: Sequence[Finding], path: PathLike) -> int:
    """Write one file for each certificate, and return their number.

    All are drafted before any takes its place. They replace the earlier certificates of the same claims, none of
    which must be left to vouch for a statement that has changed. Other files stay.
    """
    folder, stems = require_folder(path), set(_stems(findings))
    files = {name: script for scripts in certificate_files(findings) for name, script in scripts.items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        earlier = [
            file for file in folder.iterdir() if (m := re.fullmatch(r"(.+)-\d\d+\.smt2", file.name)) and m[1] in stems
        ]
        if blocking := next((file for file in earlier if file.is_dir()), None):
            raise InvalidInput(
                f"{blocking} is a folder, where a certificate belongs. Move it, or choose another folder."
            )
        with unwinding(), tempfile.TemporaryDirectory(".part", ".", folder) as drafts:
            for name, script in files.items():
                Path(drafts, name).write_bytes(script.encode())
            for file in earlier:
                file.unlink()
            for name in files:
                os.replace(Path(drafts, name), folder / name)
    except OSError as error:
        raise InvalidInput(f"the certificates were not written to {folder}: {error.strerror or error}.") from error
    return len(files)
