#!/usr/bin/env python3
"""Times small requests for huge work under a memory cap, and another user's requests meanwhile."""

import json
import statistics
import sys
import tempfile
from pathlib import Path

from dev_server import Client, binary_from_arguments, bystander, running

CAP = 512_000_000
ROUNDS = 10
LIMIT_SECONDS = 1.0

SIGN = """mutation ($id: ID!, $text: String!) {
  identityUpdate(id: $id, input: { signature: $text }) { userErrors { message } }
}"""
CREATE = """mutation ($identity: ID!, $body: String!) {
  draftCreate(input: { identityId: $identity, body: $body }) { userErrors { message } }
}"""


def aliased(count: int, field: str) -> str:
    return " ".join(f"a{number}: {field}" for number in range(count))


def page(fields: str) -> str:
    return f"{{ drafts(first: 100) {{ nodes {{ {fields} }} }} }}"


# Each with whether it must be refused.
CASES = {
    "A 60 KB signature under 300 aliases": (page(f"identity {{ {aliased(300, 'signature')} }}"), True),
    "Every body": (page("body"), True),
    "Every first revision": (page("history { revision(number: 1) { snapshot } }"), True),
    "20 searches": (f"""{{ {aliased(20, 'drafts(search: "absent") { totalCount }')} }}""", True),
    "`bodyIsPlain`, which is answered": (page("bodyIsPlain"), False),
}


def fill(client: Client) -> None:
    identity = client.run("{ me { defaultIdentity { id } } }")["defaultIdentity"]["id"]
    client.run(SIGN, id=identity, text="s" * 60_000)
    for _ in range(100):
        client.run(CREATE, identity=identity, body="word " * 200_000)


def timed(client: Client, query: str, is_refused: bool) -> float:
    raw, seconds = client.post(query)
    codes = {error["extensions"]["code"] for error in json.loads(raw).get("errors", [])}
    if codes != ({"LIMIT_EXCEEDED"} if is_refused else set()):
        sys.exit(f"{query[:80]} was answered with {raw[:300]!r}")
    return seconds


def main() -> None:
    binary = binary_from_arguments(__doc__)
    slowest = 0.0
    with tempfile.TemporaryDirectory() as folder:
        with running(binary, Path(folder), prefix=["prlimit", f"--data={CAP}"]) as server:
            heavy, other = server.client("heavy"), server.client("alice")
            fill(heavy)
            print("| Request | Slowest answer | Another user: median | Slowest |\n|---|---|---|---|")
            for name, (query, is_refused) in CASES.items():
                with bystander(other) as waits:
                    worst = max(timed(heavy, query, is_refused) for _ in range(ROUNDS))
                figures = (worst, statistics.median(waits), max(waits))
                print(f"| {name} | " + " | ".join(f"{1000 * one:.0f} ms" for one in figures) + " |")
                slowest = max(slowest, *figures)
            print(f"\nPeak memory: {server.peak_megabytes():.0f} MB")
    sys.exit(slowest > LIMIT_SECONDS)


if __name__ == "__main__":
    main()
