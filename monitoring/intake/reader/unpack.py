"""What a file is, told by its content, and the data file inside a gzip or a zip."""

import gzip
import re
import zipfile
import zlib
from io import BufferedIOBase
from pathlib import Path
from typing import IO, Literal

from monitoring.errors import InputError
from monitoring.intake import limits
from monitoring.results import Note

Form = Literal["text", "parquet", "workbook"]

_DEEPEST = 3
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"}
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^/]*$|Thumbs\.db$|desktop\.ini$|~\$)|/$", re.IGNORECASE)
_PAPERS = re.compile(r"(^|/)(read_?me|licen[cs]e)[^/]*$|\.(pdf|docx?|md|html?|md5|sha\d*)$", re.IGNORECASE)
_NOT_READ = {
    rb"%PDF-": "a PDF",
    rb"BZh\d1AY": "a bzip2 archive",
    rb"\xfd7zXZ": "an xz archive",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb"(?s).{257}ustar[\x00 ]": "a tar archive",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": "a web page or XML",
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"[^"]*"\s*:': "JSON",
}
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError, ValueError)


def unpack(path: Path, name: str, folder: Path, notes: list[Note]) -> tuple[Path, Form]:
    """The data file and its form. Anything unpacked goes in `folder`."""
    size = path.stat().st_size
    for depth in range(_DEEPEST + 1):
        with path.open("rb") as file:
            start = file.read(512)
        inner = folder / f"unpacked-{depth}"
        try:
            if start.startswith(b"\x1f\x8b"):
                with path.open("rb") as raw, gzip.open(raw) as packed:
                    _copy(packed, raw, inner, name, size)
            elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                with path.open("rb") as raw, zipfile.ZipFile(raw) as archive:
                    if _WORKBOOK_PARTS & set(archive.namelist()):
                        _check_workbook(archive, name, size)
                        return path, "workbook"
                    member = _data_file(archive, name, notes)
                    _check_size(member.file_size, name, size)
                    with _open(archive, member, name) as content:
                        _copy(content, raw, inner, name, size)
            else:
                return path, _form(start, name)
        except _DAMAGE as error:
            raise InputError(
                f"{name} is cut off or damaged, and cannot be unpacked ({error}). Copy or export it again."
            ) from None
        path = inner
    raise InputError(f"{name} has archives within archives more than {_DEEPEST} deep. Unpack it first.")


def _form(start: bytes, name: str) -> Form:
    if re.match(rb"PAR1[\x00-\x08\x15-\x19]", start):
        return "parquet"
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return "workbook"
    for mark, what in _NOT_READ.items():
        if re.match(mark, start):
            raise InputError(f"{name} is {what}. Save it as CSV, Parquet or Excel, or a gzip or zip of one.")
    return "text"


def _data_file(archive: zipfile.ZipFile, name: str, notes: list[Note]) -> zipfile.ZipInfo:
    files = [each for each in archive.infolist() if not _LITTER.search(each.filename)]
    data = [each for each in files if not _PAPERS.search(each.filename)] or files
    if not data:
        raise InputError(f"{name} is an archive with no file in it.")
    if len(data) > 1:
        listed = ", ".join(each.filename for each in data[:5]) + (", ..." if len(data) > 5 else "")
        raise InputError(f"{name} holds {len(data):,} files ({listed}). Unpack it, and give one at a time.")
    if len(files) > 1:
        notes.append(
            Note.plain(f'Of the {len(files):,} files in the archive, "{data[0].filename}" was read.')
        )
    return data[0]


def _open(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> IO[bytes]:
    if member.flag_bits & 1:
        raise InputError(f"{name} is protected by a password. Unpack it first.")
    # zipfile bounds its memory for these two methods only.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{name} is packed by a method other than Deflate. Unpack it first.")
    if member.header_offset < 0:
        raise zipfile.BadZipFile("its start is missing")
    return archive.open(member)


def _copy(packed: IO[bytes] | BufferedIOBase, raw: IO[bytes], target: Path, name: str, size: int) -> None:
    """Counts what comes out against what has gone in, since a header can lie."""
    with target.open("wb") as file:
        while chunk := packed.read(2**20):
            _check_size(file.tell() + len(chunk), name, min(size, raw.tell()))
            file.write(chunk)


def _check_size(unpacked: int, name: str, size: int) -> None:
    if unpacked > limits.MAX_UNPACKED_BYTES:
        limit = f"{limits.MAX_UNPACKED_BYTES / 2**30:g} GB"
    elif unpacked > max(limits.ANY_PACKING_BYTES, size * limits.MAX_PACKING):
        limit = f"{limits.MAX_PACKING} times its size"
    else:
        return
    raise InputError(f"{name} unpacks to more than the limit of {limit}. If it is sound, unpack it first.")


def _check_workbook(archive: zipfile.ZipFile, name: str, size: int) -> None:
    declared = sum(member.file_size for member in archive.infolist())
    if declared > limits.MAX_WORKBOOK_BYTES:
        raise InputError(
            f"{name} unpacks to more than the limit of {limits.MAX_WORKBOOK_BYTES / 2**30:g} GB for a "
            "workbook. Save the sheet as CSV."
        )
    _check_size(declared, name, size)
    # A part that is longer than it declares fails its checksum here.
    for member in archive.infolist():
        with _open(archive, member, name) as part:
            while part.read(2**20):
                pass
