"""The one reader behind every command that takes a file."""

from monitoring.intake.reader.source import Field, Kind, Source, Typed, open_source

__all__ = ["Field", "Kind", "Source", "Typed", "open_source"]
