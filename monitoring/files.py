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


def sha256(path: Path, length: int = sys.maxsize) -> str:
    """Of the file, or of its first `length` bytes."""
    digest = hashlib.sha256()
    with require_file(path).open("rb") as file:
        while block := file.read(min(2**20, length - file.tell())):
            digest.update(block)
    return digest.hexdigest()
