"""Checks passwords for Cyrus in place of saslauthd, on the Unix socket named by the argument.

The password of "master" is "master-secret". That of any other name is "secret", so that each test
can have a mailbox of its own; Cyrus's own password stores need every name added first.
"""

import socketserver
import sys
from pathlib import Path


class Check(socketserver.StreamRequestHandler):
    def field(self) -> bytes:
        """Each field, in both directions, follows its length in two bytes."""
        return self.rfile.read(int.from_bytes(self.rfile.read(2), "big"))

    def handle(self) -> None:
        name, password, _service, realm = (self.field() for _ in range(4))
        is_admin = name == b"master" and realm in (b"", b"localhost")
        verdict = b"OK" if password == (b"master-secret" if is_admin else b"secret") else b"NO"
        self.wfile.write(len(verdict).to_bytes(2, "big") + verdict)


def main() -> None:
    path = sys.argv[1]
    Path(path).unlink(missing_ok=True)
    socketserver.ThreadingUnixStreamServer(path, Check).serve_forever()


if __name__ == "__main__":
    main()
