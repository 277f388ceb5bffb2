#!/usr/bin/env python3
"""Times saving and merging bodies of 1 MB, and one user's mail while another's waits on a silent server."""

import random
import socket
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from dev_server import Client, Server, binary_from_arguments, running

BYTES = 1_000_000
ROUNDS = 3
WAITING = 100
LIMIT_SECONDS = 1.0

CREATE = """mutation ($input: DraftCreateInput!) {
  draftCreate(input: $input) { draft { id } userErrors { message } }
}"""
UPDATE = """mutation ($id: ID!, $body: String!, $window: ID!) {
  draftUpdate(id: $id, baseRevision: 1, input: { body: $body, editor: { id: $window, sequence: 1 } }) {
    userErrors { code }
  }
}"""
ADD = """mutation ($input: IdentityCreateInput!) {
  identityCreate(input: $input, skipCheck: true) { identity { id } userErrors { message } }
}"""
SEND = "mutation ($id: ID!) { draftSend(id: $id, revision: 1) { userErrors { message } } }"

rng = random.Random(1)
VOCABULARY = ["".join(rng.choices("abcdefghijklmnop", k=rng.randint(2, 9))) for _ in range(3_000)]

Change = Callable[[list[str]], list[str]]


def filled(piece: Callable[[], str]) -> list[str]:
    pieces: list[str] = []
    size = 0
    while size < BYTES:
        pieces.append(piece())
        size += len(pieces[-1])
    return pieces


def sentence() -> str:
    return " ".join(rng.choices(VOCABULARY, k=12))


def digit() -> str:
    return f"{rng.randrange(10)}\n"


def row() -> str:
    return f"<tr><td>{rng.choice(VOCABULARY)}</td><td>{rng.randrange(100)}</td></tr>"


def edits(offset: int) -> Change:
    """Replaces a word in 50 places."""

    def change(pieces: list[str]) -> list[str]:
        places = range(offset, len(pieces), len(pieces) // 50)
        return [piece.replace(" ", " new", 1) if at in places else piece for at, piece in enumerate(pieces)]

    return change


# A piece of the body, whether that is plain text, and what each of two windows does to it.
BODIES: dict[str, tuple[Callable[[], str], bool, Change, Change]] = {
    "Prose, 50 words changed by each": (lambda: sentence() + "\n", True, edits(1), edits(9)),
    "The same as one line of HTML": (lambda: f"<p>{sentence()}</p>", False, edits(1), edits(9)),
    "One digit a line, all replaced": (digit, True, lambda _: filled(digit), lambda _: filled(digit)),
    "An HTML table, sorted in two ways": (row, False, sorted, lambda rows: sorted(rows, reverse=True)),
}


def default_identity(client: Client) -> str:
    return str(client.run("{ me { defaultIdentity { id } } }")["defaultIdentity"]["id"])


def time_saves(client: Client) -> float:
    identity, slowest = default_identity(client), 0.0
    print("| Body | Save | Merge | Result |\n|---|---|---|---|")
    for name, (piece, is_plain, *changes) in BODIES.items():
        times: dict[int, float] = {0: 0.0, 1: 0.0}
        for _ in range(ROUNDS):
            pieces = filled(piece)
            bodies = ["".join(change(pieces)) for change in changes]
            first = {"identityId": identity, "body": "".join(pieces), "bodyIsPlain": is_plain}
            draft = client.run(CREATE, input=first)["draft"]["id"]
            for window, body in enumerate(bodies):
                reply, seconds = client.post(UPDATE, id=draft, body=body, window=window)
                if b'"userErrors":[]' not in reply and (window == 0 or b"CONFLICT" not in reply):
                    sys.exit(f"{name}: {reply[:300]!r}")
                times[window] = max(times[window], seconds)
        result = "`CONFLICT`" if b"CONFLICT" in reply else "Merged"
        print(f"| {name} | {1000 * times[0]:.0f} ms | {1000 * times[1]:.0f} ms | {result} |")
        slowest = max(slowest, *times.values())
    return slowest


def send(client: Client, identity: str) -> tuple[str, float]:
    """Returns the draft, and when it was sent."""
    people = [{"type": "TO", "address": "jo@a.example"}]
    draft = client.run(CREATE, input={"identityId": identity, "participants": people})["draft"]["id"]
    started = time.perf_counter()
    client.run(SEND, id=draft)
    return draft, started


def time_sends(server: Server) -> float:
    # The kernel accepts its connections, and nothing ever answers them.
    with socket.create_server(("127.0.0.1", 0), backlog=4 * WAITING) as silent:
        stuck = server.client("stuck")
        smtp = {"host": "127.0.0.1", "port": silent.getsockname()[1], "security": "NONE"}
        account = {"identifier": "stuck@work.example", "protocol": "SMTP", "smtp": smtp}
        identity = stuck.run(ADD, input=account)["identity"]["id"]
        for _ in range(WAITING):
            send(stuck, identity)
        other, slowest = server.client("alice"), 0.0
        for _ in range(20):
            draft, started = send(other, default_identity(other))
            while other.run("query ($id: ID!) { draft(id: $id) { status } }", id=draft)["status"] != "SENT":
                time.sleep(0.002)
            slowest = max(slowest, time.perf_counter() - started)
        waiting = stuck.run("{ drafts(status: [SCHEDULED, SENDING]) { totalCount } }")["totalCount"]
    print(f"\nThe slowest of 20 mails was SENT after {1000 * slowest:.0f} ms, while {waiting} drafts waited.")
    return slowest


def main() -> None:
    binary = binary_from_arguments(__doc__)
    settings = {"POSTERN_MAIL__ALLOW_PRIVATE_HOSTS": "true", "POSTERN_MAIL__ALLOW_PLAINTEXT": "true"}
    with tempfile.TemporaryDirectory() as folder, running(binary, Path(folder), settings) as server:
        slowest = max(time_saves(server.client("alice")), time_sends(server))
    sys.exit(slowest > LIMIT_SECONDS)


if __name__ == "__main__":
    main()
