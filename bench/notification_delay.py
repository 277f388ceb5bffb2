#!/usr/bin/env python3
"""Measures how long a due notification takes to become mail on an idle server."""

import random
import statistics
import sys
import tempfile
import time
from datetime import datetime, timezone
from pathlib import Path

from dev_server import Client, binary_from_arguments, serving

SEED = 1
ROUNDS = 20
LIMIT_SECONDS = 1.0
POLL_SECONDS = 0.001
# Longer than the workers' slow poll, so that a missed wake-up shows as a figure.
PATIENCE_SECONDS = 40.0

ENQUEUE = """mutation ($address: String!, $sendAfter: DateTime) {
  notificationEnqueue(input: { kind: TEST, addresses: [$address], sendAfter: $sendAfter }) {
    userErrors { message }
  }
}"""


def wait_until_idle(client: Client) -> None:
    """The sample data causes mail of its own at the first start."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while client.run("{ outboxStats { due } }")["due"]:
        if time.monotonic() > deadline:
            sys.exit("the queue did not empty")
        time.sleep(0.05)


def arrival(mail: Path, address: str) -> float:
    """Returns the time at which the mail to `address` was first seen, and empties the folder."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        files = list(mail.glob("*.eml"))
        seen = time.time()
        is_there = any(address.encode() in file.read_bytes() for file in files)
        for file in files:
            file.unlink()
        if is_there:
            return seen
        time.sleep(POLL_SECONDS)
    sys.exit(f"no mail to {address} came in {PATIENCE_SECONDS:.0f} s")


def immediate(client: Client, mail: Path, address: str) -> float:
    started = time.time()
    client.run(ENQUEUE, address=address)
    return arrival(mail, address) - started


def scheduled(client: Client, mail: Path, address: str, lead: float) -> float:
    # The API keeps milliseconds.
    due = round(time.time() + lead, 3)
    send_after = datetime.fromtimestamp(due, timezone.utc).isoformat(timespec="milliseconds")
    client.run(ENQUEUE, address=address, sendAfter=send_after)
    delay = arrival(mail, address) - due
    if delay < 0:
        sys.exit(f"a mail left {-1000 * delay:.1f} ms before its sendAfter")
    return delay


def measure(binary: Path, folder: Path) -> dict[str, list[float]]:
    # Uneven pauses, so that the rounds cannot fall into step with a timer in the server.
    rng = random.Random(SEED)
    mail = folder / "mail"
    now: list[float] = []
    later: list[float] = []
    with serving(binary, folder, "postern-admin") as client:
        for number in range(ROUNDS):
            wait_until_idle(client)
            time.sleep(rng.uniform(0.2, 0.6))
            now.append(immediate(client, mail, f"now-{number}@example.org"))
            later.append(scheduled(client, mail, f"later-{number}@example.org", rng.uniform(0.5, 1.5)))
    return {"From notificationEnqueue": now, "From sendAfter": later}


def main() -> int:
    binary = binary_from_arguments(__doc__)
    with tempfile.TemporaryDirectory(prefix="postern-bench-") as folder:
        delays = measure(binary, Path(folder))

    for name, seconds in delays.items():
        print(
            f"{name} to the .eml file: median {1000 * statistics.median(seconds):.1f} ms, "
            f"maximum {1000 * max(seconds):.1f} ms, {len(seconds)} mails"
        )
    if max(map(max, delays.values())) >= LIMIT_SECONDS:
        print(f"Every delay must stay under {LIMIT_SECONDS:.0f} s", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
