"""One check's colour and its sentence."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    status: str
    text: str
