"""What the benchmarks share: a `postern dev` of their own, and a client for it."""

import argparse
import http.client
import json
import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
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

    def post(self, query: str, **variables: object) -> tuple[bytes, float]:
        """Returns the reply, and the seconds until its last byte."""
        body = json.dumps({"query": query, "variables": variables}).encode()
        started = time.perf_counter()
        self.connection.request("POST", "/graphql", body, self.headers)
        raw = self.connection.getresponse().read()
        return raw, time.perf_counter() - started

    def timed(self, query: str, **variables: object) -> tuple[Any, float]:
        """As `post`, for an operation that must succeed. Returns its one field."""
        raw, seconds = self.post(query, **variables)
        reply = json.loads(raw)
        field = next(iter((reply.get("data") or {}).values()), None)
        if field is None or reply.get("errors") or field.get("userErrors"):
            sys.exit(f"{query}\nwas answered with {raw[:500]!r}")
        return field, seconds

    def run(self, query: str, **variables: object) -> Any:
        return self.timed(query, **variables)[0]


class Server:
    """A running `postern dev`."""

    def __init__(self, binary: Path, folder: Path, address: str, pid: int) -> None:
        self.binary, self.folder, self.address, self.pid = binary, folder, address, pid

    def client(self, user: str, *roles: str) -> Client:
        who = ["--user", user, *(f"--role={role}" for role in roles)]
        command = [str(self.binary), "token", *who, "--data-dir", str(self.folder)]
        token = subprocess.check_output(command, env=environment({}), text=True)
        return Client(http.client.HTTPConnection(self.address, timeout=60), token.strip())

    def peak_megabytes(self) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def environment(settings: dict[str, str]) -> dict[str, str]:
    env = {name: value for name, value in os.environ.items() if not name.startswith("POSTERN_")}
    env |= {"POSTERN_LIMITS__REQUESTS_PER_SECOND": "0", "POSTERN_LOG__LEVEL": "warn"}
    # So that a repeated read is really made again.
    return env | {"POSTERN_CACHE__REPLY_BYTES": "0"} | settings


@contextmanager
def running(
    binary: Path, folder: Path, settings: dict[str, str] | None = None, prefix: Sequence[str] = ()
) -> Iterator[Server]:
    """Runs `postern dev`, and stops it cleanly so that SQLite folds its log into the file."""
    command = [*prefix, str(binary), "dev", "--port", "0", "--data-dir", str(folder)]
    env = environment(settings or {})
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            address = re.search(r"127\.0\.0\.1:\d+", process.stdout.readline())
            if address is None:
                sys.exit("postern dev printed no address")
            yield Server(binary, folder, address[0], process.pid)
        finally:
            process.terminate()
    if process.returncode != 0:
        sys.exit(f"postern dev ended with status {process.returncode}")


@contextmanager
def serving(binary: Path, folder: Path, *roles: str) -> Iterator[Client]:
    """Runs `postern dev` for alice."""
    with running(binary, folder) as server:
        client = server.client("alice", *roles)
        with closing(client.connection):
            yield client


@contextmanager
def bystander(client: Client) -> Iterator[list[float]]:
    """Lists another user's drafts again and again meanwhile, and collects how long each took."""
    waits: list[float] = []
    done = threading.Event()

    def ask() -> None:
        while not done.is_set():
            waits.append(client.timed("{ drafts { nodes { id subject } } }")[1])
            time.sleep(0.002)

    client.connection.close()
    with ThreadPoolExecutor(1) as pool:
        asking = pool.submit(ask)
        try:
            yield waits
        finally:
            done.set()
            asking.result()
