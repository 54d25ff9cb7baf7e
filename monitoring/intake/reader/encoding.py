"""Any text as UTF-8, checked from its first byte to its last."""

import codecs
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from monitoring.errors import InputError
from monitoring.intake.limits import LONGEST_LINE
from monitoring.intake.reader.code_pages import code_page
from monitoring.results import Note

_CHUNK = 2**18
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Which bytes of every four are zero, in text that is mostly digits and Latin letters.
_ZEROS = {(1, 2, 3): "utf-32-le", (0, 1, 2): "utf-32-be", (1, 3): "utf-16-le", (0, 2): "utf-16-be"}


@dataclass(frozen=True)
class Text:
    """A UTF-8 file, the number of its last line that holds anything, and whether a line end follows that."""

    path: Path
    lines: int
    is_ended: bool


class _UndecodableError(Exception):
    def __init__(self, line: int, at_end: bool) -> None:
        self.line, self.at_end = line, at_end


def as_utf8(path: Path, name: str, given: str | None, folder: Path, notes: list[Note]) -> Text:
    with path.open("rb") as file:
        start = file.read(4096)
    encoding = next((each for mark, each in _MARKS.items() if start.startswith(mark)), None)
    if given:
        _check_name(given, name)
    if not encoding and (encoding := _unmarked(start)):
        notes.append(Note.plain(f"The text was read as {encoding.upper()} (input.encoding)."))
    if not encoding:
        try:
            # No code page forms valid UTF-8 by chance, so the setting is for the files that need it.
            return _survey(path, name, "utf-8")
        except _UndecodableError as fault:
            if start.startswith(codecs.BOM_UTF8):
                raise _refusal(name, "UTF-8", fault) from None
            try:
                encoding = given or code_page(path, f"{name}, line {fault.line:,}")
            except InputError:
                if fault.at_end:
                    raise _refusal(name, "UTF-8", fault) from None
                raise
            if fault.at_end and not given and not _ends_in_letter(path):
                raise _refusal(name, "UTF-8", fault) from None
        if not given:
            notes.append(Note.plain(f"The text is not UTF-8, and was read as {encoding} (input.encoding)."))
    try:
        return _survey(path, name, encoding, folder / "utf-8")
    except _UndecodableError as fault:
        raise _refusal(name, encoding, fault) from None


def _ends_in_letter(path: Path) -> bool:
    """Whether the last byte is a small letter of Windows-1252, rather than the start of a UTF-8 accent."""
    with path.open("rb") as file:
        file.seek(-1, 2)
        last = file.read(1)
    return last >= b"\xdf" and last != b"\xe2"


def _check_name(encoding: str, name: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(
            f'{name}: input.encoding "{encoding}" is not known. Use a name such as utf-8 or windows-1252.'
        ) from None


def _unmarked(start: bytes) -> str | None:
    return _ZEROS.get(tuple(at for at in range(4) if start[at::4].count(0) > len(start) / 8))


def _refusal(name: str, encoding: str, fault: _UndecodableError) -> InputError:
    if fault.at_end:
        return InputError(
            f"{name} is cut off: it ends in the middle of a character, on line {fault.line:,}. "
            "Copy or export it again."
        )
    return InputError(
        f"{name}, line {fault.line:,}: the text is not {encoding}. Export the file again, or name its "
        "encoding under input.encoding."
    )


def _survey(path: Path, name: str, encoding: str, copy: Path | None = None) -> Text:
    """One pass in blocks, which costs a small part of what parsing does. `copy` gets the text as UTF-8."""
    decoder = codecs.getincrementaldecoder(encoding)()
    ends = last_filled = run = 0
    previous = ""
    with path.open("rb") as file, copy.open("wb") if copy else nullcontext() as target:
        while True:
            chunk = file.read(_CHUNK)
            try:
                text = decoder.decode(chunk, final=not chunk)
            except UnicodeError as error:
                sound = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
                line = ends + _line_ends(sound.decode(encoding, "replace")) + 1
                raise _UndecodableError(line, at_end=not chunk) from None
            if not chunk:
                return Text(copy or path, last_filled, is_ended=ends >= last_filled)
            if target:
                target.write(text.encode(errors="replace"))
            if previous == "\r":
                text = text.removeprefix("\n")
            previous = text[-1:]
            if "\0" in text:
                line = ends + _line_ends(text[: text.index("\0")]) + 1
                raise InputError(
                    f"{name}, line {line:,}: there are zero bytes, so the file is damaged, still being copied, "
                    "or not text. Give a whole CSV, Parquet or Excel file."
                )
            breaks = [at for at in (text.find("\n"), text.find("\r")) if at >= 0]
            run += min(breaks, default=len(text))
            if run > LONGEST_LINE:
                raise InputError(
                    f"{name}, line {ends + 1:,} is longer than the limit of {LONGEST_LINE:,} characters. "
                    "Check that the file has one line a row."
                )
            if breaks:
                run = len(text) - 1 - max(text.rfind("\n"), text.rfind("\r"))
            ends += _line_ends(text)
            if filled := len(text.rstrip("\r\n")):
                last_filled = ends - _line_ends(text[filled:]) + 1


def _line_ends(text: str) -> int:
    return text.count("\n") + (text.count("\r") - text.count("\r\n") if "\r" in text else 0)
