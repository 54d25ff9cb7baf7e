"""Files: the ones that ship with the package, and writing that a crash cannot leave half done."""

import hashlib
import os
import sys
from pathlib import Path

from monitoring.errors import InputError


def bundled(folder: str) -> Path:
    """`sql`, `dags` or `plugins`: inside the package when installed from a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "bundled" / folder
    return installed if installed.is_dir() else package.parent / folder


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace a file in one step. One that already has this content is left alone."""
    data = content.encode() if isinstance(content, str) else content
    if path.is_file() and path.read_bytes() == data:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def require_file(path: Path) -> Path:
    if not path.is_file():
        raise InputError(f"{path} is a folder, not a file." if path.is_dir() else f"There is no file {path}.")
    return path


def files_in(path: Path) -> list[Path]:
    """The file itself, or all that are under a folder."""
    return [each for each in [path, *sorted(path.rglob("*"))] if each.is_file()]


def is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (b"PAR1", b"PARE")


def is_hidden(inside: Path) -> bool:
    """Within a folder of parts, as Hadoop and Spark have it."""
    return any(name[0] == "." or (name[0] == "_" and "=" not in name) for name in inside.parts)


def sha256(path: Path, length: int = sys.maxsize) -> str:
    """Of a file or a folder of Parquet parts, or of the first `length` bytes to arrive."""
    if path.is_dir():
        return _sha256_of_parts(path, length)
    digest = hashlib.sha256()
    with require_file(path).open("rb") as file:
        while block := file.read(min(2**20, length - file.tell())):
            digest.update(block)
    return digest.hexdigest()


def _sha256_of_parts(folder: Path, length: int) -> str:
    """A part's partition counts, but not its name, which is new each time that a job writes it."""
    parts = []
    for path in sorted(files_in(folder), key=lambda each: each.stat().st_mtime_ns):
        length -= path.stat().st_size
        inside = path.relative_to(folder)
        if length >= 0 and not is_hidden(inside) and is_parquet(path):
            parts.append(f"{inside.parent.as_posix()}/{sha256(path)}")
    return hashlib.sha256(os.fsencode("\0".join(sorted(parts)))).hexdigest()
