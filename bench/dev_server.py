"""What the benchmarks share: a `postern dev` of their own, and a client for it."""

import argparse
import http.client
import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any


def binary_from_arguments(description: str | None) -> Path:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("binary", nargs="?", type=Path, default=Path("target/release/postern"))
    binary: Path = parser.parse_args().binary.resolve()
    if not binary.is_file():
        parser.error(f"there is no {binary}; run `cargo build --release`")
    return binary


class Client:
    """One signed-in connection, kept alive so that connecting is not timed."""

    def __init__(self, connection: http.client.HTTPConnection, token: str) -> None:
        self.connection = connection
        self.headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}

    def timed(self, query: str, **variables: object) -> tuple[Any, float]:
        """Returns the operation's one field, and the seconds until the reply's last byte."""
        body = json.dumps({"query": query, "variables": variables}).encode()
        started = time.perf_counter()
        self.connection.request("POST", "/graphql", body, self.headers)
        raw = self.connection.getresponse().read()
        seconds = time.perf_counter() - started
        reply = json.loads(raw)
        field = next(iter((reply.get("data") or {}).values()), None)
        if field is None or reply.get("errors") or field.get("userErrors"):
            sys.exit(f"{query}\nwas answered with {raw[:500]!r}")
        return field, seconds

    def run(self, query: str, **variables: object) -> Any:
        return self.timed(query, **variables)[0]


@contextmanager
def serving(binary: Path, folder: Path, *roles: str) -> Iterator[Client]:
    """Runs `postern dev` for alice, and stops it cleanly so that SQLite folds its log into the file."""
    env = {name: value for name, value in os.environ.items() if not name.startswith("POSTERN_")}
    env |= {"POSTERN_LIMITS__REQUESTS_PER_SECOND": "0", "POSTERN_LOG__LEVEL": "warn"}
    # So that a repeated read is really made again.
    env |= {"POSTERN_CACHE__REPLY_BYTES": "0"}
    where = ["--data-dir", str(folder)]
    who = ["--user", "alice", *(f"--role={role}" for role in roles)]
    token = subprocess.check_output([binary, "token", *who, *where], env=env, text=True)
    command = [str(binary), "dev", "--port", "0", *where]
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            address = re.search(r"127\.0\.0\.1:\d+", server.stdout.readline())
            if address is None:
                sys.exit("postern dev printed no address")
            with closing(http.client.HTTPConnection(address[0], timeout=60)) as connection:
                yield Client(connection, token.strip())
        finally:
            server.terminate()
    if server.returncode != 0:
        sys.exit(f"postern dev ended with status {server.returncode}")
