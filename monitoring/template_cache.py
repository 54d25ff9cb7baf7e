"""Compiled templates, kept beside Python's own bytecode. Compiling them takes a tenth of a month's run."""

import contextlib
import sys
import zlib
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket

FOLDER = Path(__file__).with_name("__pycache__")


class TemplateCache(jinja2.FileSystemBytecodeCache):
    """As with Python's, a file that cannot be read or written only costs time."""

    def __init__(self, *configured_in: str, folder: Path = FOLDER) -> None:
        # Jinja notices a changed template, but not changed options or filters, which are compiled in too.
        options = zlib.crc32(b"".join(Path(each).read_bytes() for each in configured_in))
        super().__init__(
            str(folder), f"jinja-{jinja2.__version__}-{options:x}-%s.{sys.implementation.cache_tag}"
        )

    def load_bytecode(self, bucket: Bucket) -> None:
        with contextlib.suppress(Exception):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        if not sys.dont_write_bytecode:
            with contextlib.suppress(OSError):
                super().dump_bytecode(bucket)
