"""The one reader behind every command that takes a file."""

from monitoring.intake.reader.source import Headings, Source, open_source
from monitoring.intake.reader.table import Field, Kind, Typed

__all__ = ["Field", "Headings", "Kind", "Source", "Typed", "open_source"]
