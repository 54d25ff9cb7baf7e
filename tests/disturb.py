"""Commands in child processes that tell when they write, and can be killed or run out of room.

Children are forked from a server that has imported everything and opened no database, so each starts at once.
"""

import contextlib
import io
import itertools
import multiprocessing
import multiprocessing.forkserver
import os
import pkgutil
import resource
import sys
import tempfile
import time
import traceback
from dataclasses import dataclass
from importlib import import_module
from unittest import mock

import monitoring
from monitoring import cli, files
from monitoring.warehouse import connect
from monitoring.warehouse.database import Database
from monitoring.workspace import alerts

WRITES = ("warehouse", "checkpoint", "file")
PATIENCE_SECONDS = 300
MODULES = [each.name for each in pkgutil.walk_packages(monitoring.__path__, "monitoring.")]


@dataclass
class Span:
    """A stretch of a command: one of WRITES, "mail", or the whole "command"."""

    kind: str
    start: float
    seconds: float | None = None


class Child:
    """`kill` is (span, seconds after it starts). `room` is (span, the size of file allowed from then on)."""

    def __init__(self, arguments, scratch, smtp_url, *, kill=None, room=None):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["tests.preloaded"])
        # The server imports before it is told this process's path.
        with mock.patch.dict(os.environ, PYTHONPATH=os.pathsep.join(sys.path)):
            multiprocessing.forkserver.ensure_running()
        self.pipe, theirs = context.Pipe()
        self.kill, self.spans, self.status, self.said = kill, [], None, ""
        given = (list(map(str, arguments)), str(scratch), smtp_url, theirs, kill and kill[0], room)
        self.process = context.Process(target=_command, args=given, daemon=True)
        self.process.start()
        theirs.close()

    def wait(self):
        with self.pipe, contextlib.suppress(EOFError, ConnectionError):
            while self.pipe.poll(PATIENCE_SECONDS):
                self._hear(*self.pipe.recv())
            self.process.kill()
            raise TimeoutError("The command hangs.")
        self.process.join()
        self.status = self.process.exitcode
        return self

    @property
    def unfinished(self):
        """What it was in the middle of when it died."""
        return {span.kind for span in self.spans if span.seconds is None}

    def _hear(self, event, subject, moment):
        if event == "said":
            self.said = subject
        elif event == "end":
            self.spans[subject].seconds = moment - self.spans[subject].start
        else:
            self.spans.append(Span(subject, moment))
            if self.kill and self.kill[0] == len(self.spans) - 1:
                self.pipe.send("go")
                time.sleep(self.kill[1])
                self.process.kill()


def _command(arguments, scratch, smtp_url, pipe, pause_at, room):
    numbers = itertools.count()

    @contextlib.contextmanager
    def span(kind):
        number = next(numbers)
        pipe.send(("start", kind, time.monotonic()))
        if number == pause_at:
            pipe.recv()
        if room and number == room[0]:
            resource.setrlimit(resource.RLIMIT_FSIZE, (room[1], room[1]))
        try:
            yield
        finally:
            pipe.send(("end", number, time.monotonic()))

    os.environ["SCOREWATCH_SMTP_URL"], tempfile.tempdir = smtp_url, scratch
    _mark_writes(span)
    sys.stdout = sys.stderr = text = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    try:
        with span("command"):
            status = cli.main(arguments)
    except Exception:
        traceback.print_exc()
        status = 1
    pipe.send(("said", text.buffer.getvalue().decode(), None))
    os._exit(status)


def _mark_writes(span):
    """Put a span round each real write. Nothing else about it changes."""
    transaction, open_warehouse = Database.transaction, connect.open_warehouse

    @contextlib.contextmanager
    def marked_transaction(database):
        with span("warehouse"), transaction(database):
            yield

    @contextlib.contextmanager
    def marked_warehouse(*arguments, **options):
        # DuckDB checkpoints as it closes.
        with contextlib.ExitStack() as closing, open_warehouse(*arguments, **options) as database:
            yield database
            closing.enter_context(span("checkpoint"))

    def outside_a_transaction(write):
        def marked(database, *arguments, **options):
            with contextlib.nullcontext() if database._in_transaction else span("warehouse"):
                return write(database, *arguments, **options)

        return marked

    Database.transaction = marked_transaction
    Database.insert, Database.update = map(outside_a_transaction, (Database.insert, Database.update))
    swaps = [
        (open_warehouse, marked_warehouse),
        (connect._create, span("warehouse")(connect._create)),
        (files.write_whole, span("file")(files.write_whole)),
        (alerts.deliver, span("mail")(alerts.deliver)),
    ]
    for module, (plain, marked) in itertools.product(map(import_module, MODULES), swaps):
        if vars(module).get(plain.__name__) is plain:
            setattr(module, plain.__name__, marked)
