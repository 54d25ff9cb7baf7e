"""Which code page a text is in, when it is not Unicode."""

import re
from pathlib import Path

from monitoring.errors import InputError
from monitoring.intake.reader.code_pages_scripts import script_page

_MAX_WORDS = 5_000
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
# The second byte of a character may be a sign in ASCII.
_RUN = re.compile(rb"(?:[\x80-\xff][\x40-\x7e]?|[A-Za-z])+")
_LETTER = "[A-Za-zÀ-ÖØ-öø-ÿ]"
# What Western European text does not hold, but other code pages give when read as Windows-1252.
_NOT_WESTERN = re.compile(
    "|".join(
        [
            "[\ufffdýþðÝÞÐŸƒˆ˜¤¦¨¬¯¸]",
            "[À-ÖØ-öø-ÿ]{4}",
            "(?<![A-Za-zÀ-ÿ])[À-ÖØ-öø-ÿ]{3}(?![A-Za-zÀ-ÿ])",
            f"{_LETTER}[‚„†‡‰‹›•™¡¢£¥§©«±²³µ¶¹º»¼½¾¿÷]{_LETTER}",
            "[³¹¼¾£¥†‡][a-zà-ÿ]{2}|[a-zà-ÿ]{2}[¹¾¿†‡]",
            "[a-z][À-ÖØ-ÞŠŒŽ]",
            "[ìòù][a-z]|(?<![A-Za-zÀ-ÿ])[èÈ][a-z]|[a-z]è[aiouíá]|eò",
            "ñ(?![aeiouáéíóú])|ã[a-df-np-rt-z]|[œŒ](?![uiUIdlns])|ø[íá]|[íá]ø|[šžŠŽ]",
        ]
    )
)
_OTHERS = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp850", "mac_roman"]
_OTHERS += ["cp1252", "cp866", "koi8_r", "iso8859_2", "cp932", "gb18030", "big5", "cp949"]
# How well a reading must match a language, and by how much it must beat every other reading.
_COHERENT, _MARGIN = 0.5, 0.2


def code_page(path: Path, where: str) -> str:
    """Judged on the words that are not ASCII, from anywhere in the file. Refuses where there is doubt."""
    words = _words(path)
    odd = [word for word in words if _NOT_WESTERN.search(word.decode("cp1252", "replace"))]
    if odd and _is_other_script(words) and (page := script_page(b" ".join(_words(path, _RUN)))):
        return page
    if any(_is_utf8(word) and len(word.decode()) > 2 for word in words):
        raise InputError(
            f"{where}: the text is not UTF-8 here, though it is elsewhere. Export the file again in one "
            "encoding, or name its encoding under input.encoding."
        )
    if not odd:
        return "windows-1252"
    from charset_normalizer import from_bytes

    matches = list(from_bytes(b" ".join(words), cp_isolation=_OTHERS, preemptive_behaviour=False))
    if matches:
        best, rival = matches[0], max((match.coherence for match in matches[1:]), default=0)
        if len(words) >= 20 and best.coherence >= max(_COHERENT, rival + _MARGIN):
            return best.encoding
    readings: dict[str, str] = {}
    for page in [
        "cp1252",
        "cp1250",
        "cp1251",
        "gb18030",
        *(match.encoding for match in matches[:3]),
        "cp850",
    ]:
        readings.setdefault(odd[0][:40].decode(page, "replace"), page)
    shown = ", ".join(f'"{text}" in {page}' for text, page in readings.items() if "\ufffd" not in text)
    raise InputError(
        f"{where}: the text is not UTF-8, and its code page is unclear: one word reads {shown}. "
        "Name the encoding under input.encoding, or save the file as UTF-8."
    )


def _is_other_script(words: list[bytes]) -> bool:
    """Whether the words are not Latin ones with a few accents, nor UTF-8 with a few damaged bytes."""
    text = b"".join(words)
    in_utf8 = sum(len(word) for word in words if "\ufffd" not in word.decode(errors="replace"))
    return sum(byte > 127 for byte in text) > 0.4 * len(text) and 2 * in_utf8 < len(text)


def _words(path: Path, pattern: re.Pattern[bytes] = _WORD) -> list[bytes]:
    words: dict[bytes, None] = {}
    with path.open("rb") as file:
        while len(words) < _MAX_WORDS and (chunk := file.read(2**16) + file.readline(2**16)):
            if not chunk.isascii():
                words |= dict.fromkeys(word[:200] for word in pattern.findall(chunk) if not word.isascii())
    return list(words)


def _is_utf8(word: bytes) -> bool:
    """Whether a word is Latin letters with UTF-8 accents, which a code page all but never forms."""
    return re.fullmatch(rb"(?:[A-Za-z]|[\xc3-\xc5][\x80-\xbf]|\xe2[\x80-\x82][\x80-\xbf])+", word) is not None
