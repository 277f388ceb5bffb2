#!/usr/bin/env python3
"""Measures what 1,000 one-line edits of a 100 KB draft cost to store and to read back."""

import hashlib
import random
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from dev_server import Client, binary_from_arguments, serving

SEED = 1
EDITS = 1_000
LINES = 1_250
LINE_BYTES = 80
ROUNDS = 200
GROWTH_LIMIT = 5_000_000
# As in src/domain/history/content.rs: revisions 1, 65, 129 and so on are stored whole.
CHAIN = 64
LAST = EDITS + 1
TIMED = {"first": 1, "last": LAST, "end of a chain": LAST // CHAIN * CHAIN}

CREATE = """mutation ($identity: ID!, $body: String!) {
  draftCreate(input: { identityId: $identity, body: $body }) { draft { id } userErrors { message } }
}"""
UPDATE = """mutation ($id: ID!, $base: Int!, $body: String!) {
  draftUpdate(id: $id, baseRevision: $base, input: { body: $body }) {
    draft { revision }
    userErrors { message }
  }
}"""
SNAPSHOT = """query ($id: ID!, $number: Int!) {
  history(id: $id) { revision(number: $number) { snapshot } }
}"""


def stored_bytes(folder: Path) -> int:
    """Counts a write-ahead log too, should one be left, so that no growth hides in it."""
    return sum(file.stat().st_size for file in folder.glob("postern.db*"))


def bodies() -> Iterator[str]:
    """The draft's first body, then one for each edit, which replaces a whole line."""
    rng = random.Random(SEED)

    def line() -> str:
        return "".join(rng.choices("abcdefghijklmnopqrstuvwxyz     ", k=LINE_BYTES - 1)) + "\n"

    lines = [line() for _ in range(LINES)]
    yield "".join(lines)
    for _ in range(EDITS):
        lines[rng.randrange(LINES)] = line()
        yield "".join(lines)


def digest(body: str) -> bytes:
    return hashlib.sha256(body.encode()).digest()


def read(client: Client, draft: str, number: int, written: dict[int, bytes]) -> float:
    """Returns the seconds that a revision took to read, once it has proved to be what was written."""
    history, seconds = client.timed(SNAPSHOT, id=draft, number=number)
    if digest(history["revision"]["snapshot"]["body"]) != written[number]:
        sys.exit(f"revision {number} is not what was written")
    return seconds


def measure(binary: Path, folder: Path) -> tuple[int, int, dict[str, list[float]]]:
    """Returns the file's size before and after the edits, and the times of each kind of read."""
    texts = bodies()
    first = next(texts)
    written = {1: digest(first)}
    with serving(binary, folder) as client:
        identity = client.run("{ me { defaultIdentity { id } } }")["defaultIdentity"]["id"]
        draft = client.run(CREATE, identity=identity, body=first)["draft"]["id"]
    before = stored_bytes(folder)

    with serving(binary, folder) as client:
        for base, body in enumerate(texts, start=1):
            saved = client.run(UPDATE, id=draft, base=base, body=body)
            written[saved["draft"]["revision"]] = digest(body)
    after = stored_bytes(folder)

    times: dict[str, list[float]] = {name: [] for name in TIMED}
    with serving(binary, folder) as client:
        for number in range(1, LAST + 1):
            read(client, draft, number, written)
        # In turns, so that other load on the machine falls on all three alike.
        for _ in range(ROUNDS):
            for name, number in TIMED.items():
                times[name].append(read(client, draft, number, written))
    return before, after, times


def main() -> int:
    binary = binary_from_arguments(__doc__)
    with tempfile.TemporaryDirectory(prefix="postern-bench-") as folder:
        before, after, times = measure(binary, Path(folder))

    growth = after - before
    print(f"{EDITS:,} one-line edits of a {LINES * LINE_BYTES:,}-byte draft, seed {SEED}")
    print(f"All {LAST:,} revisions read back as written")
    print(f"SQLite file: {before:,} bytes before, {after:,} after, growth {growth / 1e6:.2f} MB")
    for name, seconds in times.items():
        low, median, high = (1000 * value for value in statistics.quantiles(seconds, n=4))
        print(
            f"Revision {TIMED[name]} ({name}): median {median:.2f} ms, "
            f"quartiles {low:.2f} to {high:.2f}, {ROUNDS} reads"
        )
    if growth >= GROWTH_LIMIT:
        print(f"The growth must stay under {GROWTH_LIMIT / 1e6:.0f} MB", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
