"""An SMTP server that keeps each mail as <mail-dir>/<recipient>/<unique>.eml.

A recipient that starts with "refuse" gets 550. One that starts with "defer" gets 450 the first
time that this process sees it, and is accepted after that. A mail to one that starts with "unanswered"
is kept, and its connection is dropped without a reply.
"""

import argparse
import asyncio
import os
import time
import uuid
from pathlib import Path

from aiosmtpd.smtp import SMTP, Envelope, Session

SIZE_LIMIT = 50 * 1024 * 1024
NAME_MAX = 255


def folder_name(recipient: str) -> str:
    """Escapes only what could leave or hide the folder, so that people can still read the name."""
    name = recipient.lower().replace("%", "%25").replace("/", "%2F")
    return "%2E" + name[1:] if name.startswith(".") else name


class Sink:
    def __init__(self, mail_dir: Path, staging_dir: Path) -> None:
        self.mail_dir = mail_dir
        self.staging_dir = staging_dir
        self.deferred: set[str] = set()

    async def handle_RCPT(
        self, server: SMTP, session: Session, envelope: Envelope, address: str, options: list[str]
    ) -> str:
        name = folder_name(address)
        if name.startswith("refuse"):
            return "550 5.1.1 No such mailbox"
        if name.startswith("defer") and name not in self.deferred:
            self.deferred.add(name)
            return "450 4.2.0 Try again later"
        if len(os.fsencode(name)) > NAME_MAX:
            return "553 5.1.3 Address too long"
        envelope.rcpt_tos.append(address)
        return "250 2.1.5 OK"

    async def handle_DATA(self, server: SMTP, session: Session, envelope: Envelope) -> str:
        for recipient in envelope.rcpt_tos:
            self.store(recipient, envelope.original_content or b"")
        if server.transport and any(to.startswith("unanswered") for to in envelope.rcpt_tos):
            server.transport.close()
        return "250 2.0.0 Stored"

    def store(self, recipient: str, content: bytes) -> None:
        # The time comes first so that names sort in order of arrival.
        name = f"{time.time_ns()}-{uuid.uuid4().hex[:8]}.eml"
        # Written elsewhere and moved, so that a test that polls never reads half a mail.
        staged = self.staging_dir / name
        staged.write_bytes(content)
        folder = self.mail_dir / folder_name(recipient)
        folder.mkdir(parents=True, exist_ok=True)
        staged.rename(folder / name)


async def serve(sink: Sink, port: int) -> None:
    def connection() -> SMTP:
        # Without a host name, every connection would wait for a DNS look-up of ours.
        return SMTP(sink, hostname="localhost", data_size_limit=SIZE_LIMIT, enable_SMTPUTF8=True)

    server = await asyncio.get_running_loop().create_server(connection, "127.0.0.1", port)
    await server.serve_forever()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, required=True)
    parser.add_argument("--mail-dir", type=Path, required=True)
    parser.add_argument("--staging-dir", type=Path, required=True, help="on the same file system")
    args = parser.parse_args()
    asyncio.run(serve(Sink(args.mail_dir, args.staging_dir), args.port))


if __name__ == "__main__":
    main()
