"""A mail server that keeps each message as a file and sends none on. Usage: python -m deploy.mail FOLDER HOST PORT"""

import asyncio
import sys
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from aiosmtpd.smtp import SMTP, Envelope, Session

from monitoring.files import write_whole


@dataclass(frozen=True)
class Catcher:
    folder: Path

    async def handle_DATA(self, server: SMTP, session: Session, envelope: Envelope) -> str:
        name = f"{datetime.now(UTC):%Y-%m-%dT%H%M%S.%f}.eml"
        write_whole(self.folder / name, envelope.original_content or b"")
        return "250 OK"


async def serve(folder: Path, host: str, port: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    server = await asyncio.get_running_loop().create_server(
        lambda: SMTP(Catcher(folder), hostname="localhost", enable_SMTPUTF8=True), host, port
    )
    await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(serve(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3])))
