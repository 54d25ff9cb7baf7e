"""When two spellings are the same name."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

# What SQL's trim() takes off: Unicode's space separators, but not tabs or line ends.
TRIMMED_SPACES = " \u00a0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))


def category_key(text: str) -> str:
    """A category without its case or surrounding spaces; equal to SQL's lower(trim(text))."""
    # Letter by letter, because str.lower() treats a final sigma and a dotted I unlike SQL does.
    return "".join(letter.lower()[0] for letter in text.strip(TRIMMED_SPACES))


def heading_key(heading: str) -> str:
    """A heading without its case or spacing, so that "Loan ID" finds loan_id."""
    return re.sub(r"[\s_.\-]+", "", unicodedata.normalize("NFKC", heading).casefold()) or heading


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, with a space before it; empty if none is near."""
    by_key = {heading_key(candidate): candidate for candidate in known}
    nearest = difflib.get_close_matches(heading_key(name), by_key, n=1)
    return f' Did you mean "{by_key[nearest[0]]}"?' if nearest else ""
