#!/usr/bin/env python3
"""Imports 5,000 contacts, and completes recipients among them."""

import random
import statistics
import sys
import tempfile
from pathlib import Path

from dev_server import binary_from_arguments, serving

CONTACTS = 5000
SYLLABLES = ["an", "bé", "ca", "do", "el", "fi", "gü", "ha", "jo", "ka", "li", "ma", "nø", "ro", "sa", "te"]
IMPORT = """mutation($file: String!) {
  contactsImport(vcards: $file) { created updated userErrors { message } } }"""
SUGGEST = "query($search: String!) { recipientSuggestions(search: $search) { address label contactId } }"
CREATE = """mutation($input: DraftCreateInput!) {
  draftCreate(input: $input) { draft { id revision } userErrors { message } } }"""
SEND = "mutation($id: ID!) { draftSend(id: $id, revision: 1) { userErrors { message } } }"


def card(number: int, given: str, surname: str) -> str:
    lines = [
        "BEGIN:VCARD",
        "VERSION:3.0",
        f"UID:contact-{number}",
        f"N:{surname};{given};;;",
        f"FN:{given} {surname}",
        f"EMAIL;TYPE=INTERNET,WORK:p{number}@firm{number % 200}.example",
        f"TEL;TYPE=CELL:+47 555 {number:05}",
        f"ADR;TYPE=HOME:;;Street {number};Town;;1234;Norway",
        "END:VCARD",
    ]
    return "\r\n".join(lines) + "\r\n"


def main() -> None:
    binary, chance = binary_from_arguments(__doc__), random.Random(1)
    words = ["".join(chance.choices(SYLLABLES, k=3)).title() for _ in range(2 * CONTACTS)]
    file = "".join(card(number, *words[2 * number : 2 * number + 2]) for number in range(CONTACTS))
    with tempfile.TemporaryDirectory() as folder, serving(binary, Path(folder)) as client:
        imported, seconds = client.timed(IMPORT, file=file)
        if imported["created"] != CONTACTS:
            sys.exit(f"the import gave {imported}")
        print(f"{CONTACTS} contacts ({len(file.encode()) / 1e6:.1f} MB) were imported in {seconds:.2f} s.\n")

        identity = client.run("{ me { defaultIdentity { id } } }")["defaultIdentity"]["id"]
        for start in range(0, 500, 50):
            to = [{"type": "TO", "address": f"p{n}@firm{n % 200}.example"} for n in range(start, start + 50)]
            draft = client.run(CREATE, input={"identityId": identity, "participants": to})["draft"]
            client.run(SEND, id=draft["id"])
        while client.run("{ drafts(status: [SENT]) { totalCount } }")["totalCount"] < 10:
            pass

        print("| Typed | Median | 95th percentile |\n|---|---|---|")
        slowest = 0.0
        for name, letters in [("One letter", 1), ("Three letters", 3), ("A whole name", 6)]:
            times = []
            for word in chance.sample(words, 200):
                raw, taken = client.post(SUGGEST, search=word[:letters])
                if b'"contactId":"' not in raw:
                    sys.exit(f"{word} was answered with {raw[:300]!r}")
                times.append(taken * 1000)
            high = statistics.quantiles(times, n=20)[-1]
            slowest = max(slowest, high)
            print(f"| {name} | {statistics.median(times):.1f} ms | {high:.1f} ms |")
    sys.exit(seconds > 5 or slowest > 10)


if __name__ == "__main__":
    main()
